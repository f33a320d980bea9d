with cost as (
    select
        currency,
        sum(cost) as cost,
        sum(reporting_cost) as spend
    from {{ ref('fct_cost') }}
    group by all
),

spend as (
    select
        'rpt_spend_by_team' as answer,
        sum(spend) as total
    from {{ ref('rpt_spend_by_team') }}
    union all
    select
        'rpt_monthly_spend ' || scope as answer,
        sum(spend) as total
    from {{ ref('rpt_monthly_spend') }}
    group by all
),

focus as (
    select
        BillingCurrency as currency,  -- noqa: CP02
        sum(EffectiveCost) as cost  -- noqa: CP02
    from {{ ref('rpt_focus') }}
    group by all
)

select answer
from spend
where coalesce(total, 0) != (select coalesce(sum(cost.spend), 0) from cost)
union all
select 'rpt_focus' as answer
from cost
full join focus using (currency)
where coalesce(cost.cost, 0) != coalesce(focus.cost, 0)
