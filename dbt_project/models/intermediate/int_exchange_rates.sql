-- The rate from each currency into the reporting currency, on each day that the ECB gives both.

with rates as (
    select * from {{ ref('stg_ecb__rates') }}
),

reporting as (
    select rates.*
    from rates
    inner join {{ source('usagemart', 'settings') }} as settings
        on rates.currency = settings.reporting_currency
)

select
    rates.rate_date,
    rates.currency,
    {{ divide('reporting.units_per_euro', 'rates.units_per_euro') }} as fx_rate
from rates
inner join reporting using (rate_date)
where rates.currency != reporting.currency
