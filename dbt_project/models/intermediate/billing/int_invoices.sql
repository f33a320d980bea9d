-- Each invoice with its account and currency. One that names no account is for all of a vendor's.
-- A vendor's own count only where none was entered. A credit note joins the last invoice that
-- it overlaps.

{{ config(materialized='table') }}

with accounts as (
    select
        vendor,
        if(count(distinct account) = 1, min(account), null) as only_account
    from {{ ref('int_expected_days') }}
    group by all
),

named as (
    select invoices.* replace (coalesce(invoices.account, accounts.only_account) as account)
    from {{ source('inputs', 'invoices') }} as invoices
    left join accounts using (vendor)
),

-- Where one period starts on the day that another ends, the vendor prints the day after the last.
entered as (
    select
        * replace (
            last_day - (
                last_day - first_day > 20 and (
                    list_contains(list(first_day) over long_periods, last_day)
                    or list_contains(list(last_day) over long_periods, first_day)
                )
            )::integer as last_day
        )
    from named
    window long_periods as (partition by vendor, account, last_day - first_day > 20)
),

loaded as (
    select own.*
    from ({{ each_vendor('invoices') }}) as own
    anti join entered
        on
            {{ same_account('own', 'entered') }}
            and own.first_day <= entered.last_day
            and own.last_day >= entered.first_day
),

either as (
    select * from entered
    union all by name
    select * from loaded
),

invoices as (
    select
        *,
        row_number() over (order by vendor, account, first_day, last_day, invoice, amount, line)
            as id
    from either
),

currencies as (
    select
        invoices.id,
        arg_max(billed.currency, (billed.billed_on, billed.currency)) as currency
    from invoices
    inner join {{ ref('fct_billed_cost') }} as billed on {{ same_account('billed', 'invoices') }}
    group by all
)

select
    invoices.vendor,
    invoices.account,
    invoices.invoice,
    coalesce(credited.first_day, invoices.first_day) as period_start,
    coalesce(credited.last_day, invoices.last_day) as period_end,
    coalesce(invoices.currency, currencies.currency, settings.reporting_currency) as currency,
    invoices.amount,
    invoices.tax
from invoices
cross join {{ source('usagemart', 'settings') }} as settings
left join currencies on invoices.id = currencies.id
left join invoices as credited
    on
        invoices.amount < 0
        and credited.amount > 0
        and invoices.vendor = credited.vendor
        and invoices.account is not distinct from credited.account
        and invoices.first_day <= credited.last_day
        and invoices.last_day >= credited.first_day
qualify
    row_number() over (
        partition by invoices.id
        order by
            (credited.first_day, credited.last_day) = (invoices.first_day, invoices.last_day) desc,
            credited.first_day desc, credited.last_day asc
    ) = 1
