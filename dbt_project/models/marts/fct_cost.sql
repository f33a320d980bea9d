with charges as (
    select * from {{ ref('int_cost') }}
),

rates as (
    select * from {{ ref('int_exchange_rates') }}
    where currency in (select charges.currency from charges)
),

settings as (
    select * from {{ source('usagemart', 'settings') }}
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
),

rated as (
    select
        summed.*,
        settings.reporting_currency,
        if(summed.currency = settings.reporting_currency, 1, rates.fx_rate) as fx_rate,
        rates.rate_date as fx_rate_date
    from summed
    cross join settings
    asof left join rates
        on summed.currency = rates.currency and summed.usage_date >= rates.rate_date
    where summed.is_unpriced or summed.cost != 0 or summed.metered_value != 0
)

select
    * exclude (is_unpriced),
    {{ exact('cost * fx_rate') }} as reporting_cost
from rated
order by usage_date, vendor, account
