-- The rate from each currency into the reporting currency, on each day that the ECB gives both.
-- Join it `asof`. The reporting currency itself has one row, older than any day.

with rates as (
    select * from {{ ref('stg_ecb__rates') }}
),

settings as (
    select * from {{ source('usagemart', 'settings') }}
),

reporting as (
    select rates.*
    from rates
    inner join settings on rates.currency = settings.reporting_currency
)

select
    rates.rate_date,
    rates.currency,
    {{ divide('reporting.units_per_euro', 'rates.units_per_euro') }} as fx_rate
from rates
inner join reporting using (rate_date)
where rates.currency != reporting.currency
union all
select
    date '1900-01-01' as rate_date,
    reporting_currency as currency,
    1 as fx_rate
from settings
