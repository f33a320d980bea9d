with latest as (
    select * from {{ ref('stg_yappr__balances') }}
    qualify rank() over (partition by account order by observed_at desc) = 1
)

select
    'vendor_budget' as alert_type,
    vendor,
    account,
    strftime(observed_at, '%Y-%m') as subject,
    3 as severity,
    concat(
        'has reached the monthly budget that is set in its dashboard',
        ', ' || {{ money_text('monthly_budget', 'currency') }},
        '.'
    ) as message
from latest
-- The budget resets on the 1st, UTC.
where is_budget_reached and observed_at >= date_trunc('month', {{ today() }})
