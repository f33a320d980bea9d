-- One row a period with its invoices added up, and one for each run of days within a month that is
-- billed but on no invoice.

{{ config(materialized='table') }}

with invoices as (
    select
        *,
        arg_max(currency, (amount, currency)) over (
            partition by vendor, account, period_start, period_end
        ) as main_currency
    from {{ ref('int_invoices') }}
),

rates as (
    select * from {{ ref('int_daily_rates') }}
),

-- A period's second currency, which is rare, is converted at the rate of its last day.
converted as (
    select
        invoices.*,
        if(
            invoices.currency = invoices.main_currency, 1,
            {{ divide('own.fx_rate', 'main.fx_rate') }}
        ) as rate
    from invoices
    asof left join rates as own
        on invoices.currency = own.currency and invoices.period_end >= own.usage_date
    asof left join rates as main
        on invoices.main_currency = main.currency and invoices.period_end >= main.usage_date
),

invoiced as (
    select
        vendor,
        account,
        period_start,
        period_end,
        main_currency as currency,
        string_agg(distinct invoice, ', ' order by invoice) as invoices,
        {{ exact('sum(amount * rate)') }} as invoiced,
        {{ exact('sum(tax * rate)') }} as tax
    from converted
    group by all
),

-- A period that is exactly a fee's, is no month long and overlaps another, is for that fee alone.
periods as (
    select
        invoiced.*,
        invoiced.period_end - invoiced.period_start not between 27 and 30
        and exists (
            select 1 from {{ ref('int_billed_cost') }} as fees
            where
                {{ same_account('fees', 'invoiced') }}
                and fees.covers_from = invoiced.period_start
                and fees.covers_to = invoiced.period_end
        ) and exists (
            select 1 from invoiced as other
            where
                other.vendor = invoiced.vendor
                and other.account is not distinct from invoiced.account
                and other.period_start <= invoiced.period_end
                and other.period_end >= invoiced.period_start
                and (other.period_start, other.period_end)
                != (invoiced.period_start, invoiced.period_end)
        ) as is_fee_alone
    from invoiced
),

open_days as (
    select
        days.*,
        date_trunc('month', days.usage_date) as month_start,
        days.usage_date - row_number() over (
            partition by days.vendor, days.account order by days.usage_date
        )::integer as run
    from {{ ref('int_expected_days') }} as days
    anti join periods
        on
            {{ same_account('days', 'periods') }}
            and days.usage_date between periods.period_start and periods.period_end
            and not periods.is_fee_alone
),

billed as (
    select
        billed.billed_on as usage_date,
        billed.vendor,
        billed.account,
        max(billed.currency) as currency
    from {{ ref('int_billed_cost') }} as billed
    anti join periods on {{ is_fee_of('billed', 'periods') }}
    group by all
)

select * from periods
union all by name
select
    open_days.vendor,
    open_days.account,
    min(open_days.usage_date) as period_start,
    max(open_days.usage_date) as period_end,
    max(billed.currency) as currency,
    false as is_fee_alone
from open_days
left join billed using (usage_date, vendor, account)
group by open_days.vendor, open_days.account, open_days.month_start, open_days.run
having count(billed.vendor) > 0
