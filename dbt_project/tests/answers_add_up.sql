with amounts as (
    select
        date_trunc('month', usage_date)::date as month_start,
        unnest(['rpt_spend_by_team', 'overall', 'vendor', 'team', currency]) as answer,
        unnest([spend, spend, spend, spend, cost]) as amount
    from (
        select
            usage_date,
            currency,
            sum(cost) as cost,
            sum(reporting_cost) as spend
        from {{ ref('fct_cost') }}
        group by all
    ) as days
    union all
    select
        month_start,
        'rpt_spend_by_team' as answer,
        -spend as amount
    from {{ ref('rpt_spend_by_team') }}
    union all
    select
        month_start,
        scope as answer,
        -spend as amount
    from {{ ref('rpt_monthly_spend') }}
    union all
    select
        date_trunc('month', ChargePeriodStart)::date as month_start,  -- noqa: CP02
        BillingCurrency as answer,  -- noqa: CP02
        -EffectiveCost as amount  -- noqa: CP02
    from {{ ref('rpt_focus') }}
)

select
    month_start,
    answer
from amounts
group by all
having sum(amount) != 0
