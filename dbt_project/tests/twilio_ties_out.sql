with days as (
    select
        account,
        sid,
        day as usage_date,
        sum(price) filter (where category = 'totalprice') as total,
        sum(count) filter (where category in ('calls', 'calls-client', 'calls-sip')) as calls,
        sum(count) filter (where category = 'sms') as sms
    from {{ source('twilio', 'usage_records') }}
    group by all
),

subaccounts as (
    select
        owners.owner_account_sid as sid,
        days.usage_date,
        sum(days.total) as total,
        sum(days.calls) as calls,
        sum(days.sms) as sms
    from days
    inner join {{ source('twilio', 'accounts') }} as owners using (account, sid)
    where owners.owner_account_sid != owners.sid
    group by all
),

-- A day without a total has only its parts, beside a row of unknown cost.
parts as (
    select
        account,
        usage_date,
        sum(metered_value) as total
    from {{ ref('stg_twilio__cost') }}
    group by all
),

raw_totals as (
    select
        days.account,
        days.usage_date,
        coalesce(days.total - coalesce(subaccounts.total, 0), parts.total) as metered_value,
        coalesce(days.calls, 0) - coalesce(subaccounts.calls, 0) as calls,
        coalesce(days.sms, 0) - coalesce(subaccounts.sms, 0) as sms
    from days
    left join subaccounts using (sid, usage_date)
    left join parts using (account, usage_date)
),

{{ tie_out('twilio') }}
