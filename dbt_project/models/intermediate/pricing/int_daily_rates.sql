-- Each day's rate from each currency: that day's, or the latest before it.

{{ config(materialized='table') }}

with rates as (
    select * from {{ ref('int_exchange_rates') }}
),

currencies as (
    select distinct currency from rates
),

days as (
    select
        dates.date_day as usage_date,
        currencies.currency
    from {{ ref('dim_date') }} as dates
    cross join currencies
)

select
    days.*,
    rates.fx_rate,
    rates.rate_date
from days
asof join rates on days.currency = rates.currency and days.usage_date >= rates.rate_date
