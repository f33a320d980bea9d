-- Credits and tax at their share of all that this month will charge, less what it has of them.

with charges as (
    select * from {{ ref('int_monthly_charges') }}
    where month_start = date_trunc('month', {{ today() }})
    union all by name
    select * from {{ ref('int_projected_charges') }}
),

totals as (
    select
        vendor,
        account,
        currency,
        sum(cost) as total
    from charges
    group by all
)

select
    {{ today() }} as usage_date,
    rates.* exclude (amount, amount_so_far, base),  -- noqa: RF02
    'reported' as basis,
    {{ exact(
        'round(' ~ exact('totals.total') ~ ' * ' ~ divide('rates.amount', 'rates.base')
        ~ ' - rates.amount_so_far, 6)'
    ) }} as cost
from {{ ref('int_credit_and_tax_rates') }} as rates
inner join totals using (vendor, account, currency)
where sign(cost) = sign(rates.amount)
