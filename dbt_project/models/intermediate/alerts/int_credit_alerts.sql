with credit as (
    select
        runway.*,
        {{ money_text('runway.balance', 'runway.currency') }} as balance_text
    from {{ ref('rpt_credit_runway') }} as runway
    inner join {{ ref('dim_account') }} as accounts using (vendor, account)
    where accounts.is_configured
)

select
    'low_balance' as alert_type,
    vendor,
    account,
    if(days_left < {{ var('low_balance_critical_days') }}, 3, 2) as severity,
    format(
        'has {} of credit left, enough for about {}.',
        balance_text, {{ days_text('days_left::bigint') }}
    ) as message
from credit
where is_prepaid and days_left < {{ var('low_balance_warning_days') }}

union all

select
    'paused_account' as alert_type,
    vendor,
    account,
    3 as severity,
    format('is paused by the vendor. Its balance is {}.', balance_text) as message
from credit
where is_paused

union all

select
    'expiring_credit' as alert_type,
    vendor,
    account,
    2 as severity,
    format('has {} of credit that expires on {}.', balance_text, expires_at::date) as message
from credit
where balance > 0 and expires_at::date <= {{ today() }} + {{ var('credit_expiry_days') }}
