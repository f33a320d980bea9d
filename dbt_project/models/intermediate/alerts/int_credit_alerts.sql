-- A balance that several keys see raises its alerts once, under the first of them that has a key.

with credit as (
    select
        runway.*,
        balances.is_refilled,
        coalesce(balances.low_balance_threshold, {{ var('low_balance_amount') }}) as threshold,
        {{ divide('greatest(runway.balance, 0)', 'runway.daily_spend') }} as days_of_use,
        {{ money_text('runway.balance', 'runway.currency') }} as balance_text
    from {{ ref('rpt_credit_runway') }} as runway
    inner join {{ ref('fct_balances') }} as balances using (vendor, account)
    inner join {{ ref('dim_account') }} as accounts using (vendor, account)
    where accounts.is_configured and balances.is_latest
    qualify
        runway.account = min(runway.account) over (partition by runway.vendor, runway.balance_owner)
)

select
    'low_balance' as alert_type,
    vendor,
    account,
    case
        when is_refilled then 1
        when days_of_use < {{ var('low_balance_critical_days') }} then 3
        else 2
    end as severity,
    concat(
        'has ', balance_text, ' of credit left',
        ', enough for about ' || {{ days_text('days_of_use::bigint') }}, '.',
        if(is_refilled, ' It is topped up automatically.', '')
    ) as message
from credit
where is_prepaid and (days_of_use < {{ var('low_balance_warning_days') }} or balance < threshold)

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
    if(expires_at::date < {{ today() }}, 3, 2) as severity,
    format(
        'has {} of credit that {} on {}.',
        balance_text, if(severity = 3, 'expired', 'expires'), expires_at::date
    ) as message
from credit
where balance > 0 and expires_at::date <= {{ today() }} + {{ var('credit_expiry_days') }}
