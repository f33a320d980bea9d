-- Cost with its team, and in the reporting currency: one way for the past and for the forecast.

with charges as (
    select * from {{ ref('int_cost') }}
),

daily_rates as (
    select * from {{ ref('int_daily_rates') }}
),

settings as (
    select * from {{ source('usagemart', 'settings') }}
),

-- Use at an unknown price stays in a row of its own, so that no sum hides it.
summed as (
    select
        * exclude (cost, metered_value, pricing_quantity),
        cost is null as is_unpriced,
        {{ exact('sum(cost)') }} as cost,
        {{ exact('sum(metered_value)') }} as metered_value,
        {{ exact('sum(pricing_quantity)') }} as pricing_quantity
    from charges
    group by all
)

select
    summed.* exclude (is_unpriced),  -- noqa: RF02
    settings.reporting_currency,
    {{ exact('summed.cost * daily_rates.fx_rate') }} as reporting_cost,
    daily_rates.fx_rate,
    if(summed.currency = settings.reporting_currency, null, daily_rates.rate_date) as fx_rate_date,
    {{ team_of('summed') }} as team
from summed
cross join settings
left join daily_rates using (usage_date, currency)
{{ with_teams('summed') }}
where summed.is_unpriced or summed.cost != 0 or summed.metered_value != 0
