with periods as (
    select * from {{ ref('int_invoice_coverage') }}
),

rates as (
    select * from {{ ref('int_daily_rates') }}
),

-- Invoices are compared before tax, and a fee that has an invoice of its own is on no other.
billed as (
    select
        billed.*,
        periods.vendor is not null as has_own_invoice
    from {{ ref('int_billed_cost') }} as billed
    left join periods on {{ is_fee_of('billed', 'periods') }}
    where billed.charge_category != 'tax'
),

charges as (
    select
        periods.*,
        billed.vendor is not null as is_billed,
        if(
            billed.currency = periods.currency, billed.billed_cost,
            {{ divide('billed.billed_cost * own.fx_rate', 'wanted.fx_rate') }}
        ) as amount
    from periods
    left join billed
        on
            {{ same_account('billed', 'periods') }}
            and billed.billed_on between periods.period_start and periods.period_end
            and if(
                periods.is_fee_alone, {{ is_fee_of('billed', 'periods') }},
                not billed.has_own_invoice
            )
    left join rates as own on billed.billed_on = own.usage_date and billed.currency = own.currency
    left join rates as wanted
        on billed.billed_on = wanted.usage_date and periods.currency = wanted.currency
),

totals as (
    select
        * exclude (is_billed, amount, is_known),
        is_known is true and not bool_or(is_billed and amount is null) as is_complete,
        {{ exact('coalesce(sum(amount), if(is_complete, 0, null))') }} as computed
    from charges
    group by
        vendor, account, period_start, period_end, currency, invoices, invoiced, tax, is_fee_alone,
        is_known
)

select
    vendor,
    account,
    period_start,
    period_end,
    currency,
    invoiced,
    computed,
    {{ exact('if(is_complete, invoiced - computed, null)') }} as difference,
    case
        when not is_complete then 'incomplete'
        when invoiced is null then 'no_invoice'
        when
            abs(difference) <= greatest(
                {{ var('invoice_tolerance') }},
                abs(invoiced) * {{ var('invoice_tolerance_percent') }} * 0.01
            )
            then 'matches'
        else 'differs'
    end as status,
    tax,
    invoices
from totals
