with known (
    vendor, vendor_name, service, currency, reports_top_ups, reports_seat_use, focus_category
) as (
    values
    ('staffify', 'Staffify', 'Voice agents, SMS', 'EUR', false, false, 'AI and Machine Learning'),
    ('yappr', 'Yappr', 'Voice agents', 'USD', true, false, 'AI and Machine Learning'),
    ('zyphr', 'Zyphr', 'Notifications and sign-in', null, false, false, 'Integration'),
    ('firebender', 'Firebender', 'Coding assistant', 'USD', false, true, 'Developer Tools'),
    ('openai', 'OpenAI', 'AI models', 'USD', false, false, 'AI and Machine Learning'),
    ('anthropic', 'Anthropic', 'AI models', 'USD', false, false, 'AI and Machine Learning'),
    ('cursor', 'Cursor', 'Coding assistant', 'USD', false, true, 'Developer Tools'),
    ('github', 'GitHub', 'Code hosting, Copilot', 'USD', false, true, 'Developer Tools'),
    ('twilio', 'Twilio', 'Calls, SMS', null, false, false, 'Integration')
),

named as (
    select vendor from {{ source('bills', 'coverage') }}
    union distinct
    select vendor from {{ source('bills', 'counted') }}
    union distinct
    select vendor from {{ source('inputs', 'subscriptions') }}
    union distinct
    select vendor from {{ source('inputs', 'invoices') }}
)

select * from known
union all by name
select
    named.vendor,
    named.vendor as vendor_name,
    false as reports_top_ups,
    false as reports_seat_use
from named
anti join known using (vendor)
