-- The latest snapshot of each billing period, with the alerts and forecast of the same run.

with usage as (
    select * from {{ source('zyphr', 'usage') }}
    qualify rank() over (partition by account, period_start order by observed_at desc) = 1
),

alerts as (
    select * from {{ source('zyphr', 'alerts') }}
    where scope = 'part'
    qualify
        row_number() over (
            partition by account, observed_at, metric order by threshold desc nulls last
        ) = 1
),

forecast as (
    select
        *,
        -- Money comes as text such as "$1,020.00". Any other spelling is left unread.
        regexp_extract(
            trim(estimated_cost),
            '^([$€£]) ?((?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?)$',
            ['symbol', 'digits']
        ) as money
    from {{ source('zyphr', 'overage_forecast') }}
)

select
    'zyphr' as vendor,
    usage.account,
    usage.plan,
    {{ utc('usage.period_start') }}::date as period_start,
    {{ utc('usage.period_end - to_microseconds(1)') }}::date as period_end,
    {{ utc('usage.observed_at') }} as observed_at,
    if(usage.metric = 'auth', 'auth_events', usage.metric) as metric,
    usage.used,
    if(usage."limit" >= 0, usage."limit", null) as plan_limit,
    alerts.level as vendor_alert_level,
    forecast.projected as forecast_used,
    forecast.overage as forecast_overage,
    try_cast(replace(forecast.money['digits'], ',', '') as decimal(28, 12)) as forecast_cost,
    case forecast.money['symbol']
        when '$' then 'USD'
        when '€' then 'EUR'
        when '£' then 'GBP'
    end as forecast_currency,
    forecast.estimated_cost as forecast_cost_text,
    usage.percentage as vendor_used_percent,
    alerts.threshold as vendor_alert_threshold,
    alerts.current_percentage as vendor_alert_percent,
    alerts.message as vendor_alert_message,
    if(forecast."limit" >= 0, forecast."limit", null) as forecast_limit,
    forecast.days_remaining,
    forecast.based_on_days
from usage
left join alerts using (account, observed_at, metric)
left join forecast using (account, observed_at, metric)
