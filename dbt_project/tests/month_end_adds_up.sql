with months as (
    select
        month_start,
        sum(spend) as spend
    from {{ ref('int_monthly_cost') }}
    group by all
),

differences as (
    select
        'fct_allocated_cost' as answer,
        date_trunc('month', usage_date)::date as month_start,
        spend as amount
    from {{ ref('fct_allocated_cost') }}
    union all
    select
        'fct_allocated_cost' as answer,
        month_start,
        -spend as amount
    from months
    union all
    select
        'rpt_chargeback' as answer,
        coalesce(restates_month, month_start) as month_start,
        amount
    from {{ ref('rpt_chargeback') }}
    union all
    select
        'rpt_chargeback' as answer,
        month_start,
        {{ exact('-round(spend, 2)') }} as amount
    from months
    union all
    select
        'rpt_spend_changes' as answer,
        month_start,
        amount
    from {{ ref('rpt_spend_changes') }}
    union all
    select
        'rpt_spend_changes' as answer,
        month_start,
        -change as amount
    from {{ ref('rpt_monthly_spend') }}
    where scope = 'vendor'
)

select
    answer,
    month_start
from differences
group by all
having sum(amount) != 0
