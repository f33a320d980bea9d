with charges as (
    select * from {{ ref('int_cost') }}
),

rates as (
    select * from {{ ref('int_exchange_rates') }}
),

settings as (
    select * from {{ source('usagemart', 'settings') }}
),

days as (
    select distinct
        usage_date,
        currency
    from charges
),

daily_rates as (
    select
        days.usage_date,
        days.currency,
        settings.reporting_currency,
        if(days.currency = settings.reporting_currency, 1, rates.fx_rate) as fx_rate,
        rates.rate_date as fx_rate_date
    from days
    cross join settings
    asof left join rates on days.currency = rates.currency and days.usage_date >= rates.rate_date
),

-- Use at an unknown price stays in a row of its own, so that no sum hides it.
summed as (
    select
        * exclude (cost, metered_value),
        cost is null as is_unpriced,
        {{ exact('sum(cost)') }} as cost,
        {{ exact('sum(metered_value)') }} as metered_value
    from charges
    group by all
)

select
    summed.* exclude (is_unpriced),
    daily_rates.reporting_currency,
    {{ exact('summed.cost * daily_rates.fx_rate') }} as reporting_cost,
    daily_rates.fx_rate,
    daily_rates.fx_rate_date
from summed
left join daily_rates using (usage_date, currency)
where summed.is_unpriced or summed.cost != 0 or summed.metered_value != 0
