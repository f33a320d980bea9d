-- Cost with its team, and in the reporting currency: one way for the past and for the forecast.

with charges as (
    select * from {{ ref('int_cost') }}
),

daily_rates as (
    select * from {{ ref('int_daily_rates') }}
),

settings as (
    select * from {{ source('usagemart', 'settings') }}
),

teams as (
    select * from {{ source('inputs', 'teams') }}
),

named as (
    select * from {{ ref('int_named_members') }}
),

-- Use at an unknown price stays in a row of its own, so that no sum hides it.
summed as (
    select
        * exclude (cost, metered_value, pricing_quantity),
        cost is null as is_unpriced,
        {{ exact('sum(cost)') }} as cost,
        {{ exact('sum(metered_value)') }} as metered_value,
        {{ exact('sum(pricing_quantity)') }} as pricing_quantity
    from charges
    group by all
)

select
    summed.* exclude (is_unpriced),  -- noqa: RF02
    settings.reporting_currency,
    {{ exact('summed.cost * daily_rates.fx_rate') }} as reporting_cost,
    daily_rates.fx_rate,
    if(summed.currency = settings.reporting_currency, null, daily_rates.rate_date) as fx_rate_date,
    coalesce(
        by_user.team, by_agent.team, by_agent_name.team, summed.tagged_team,
        by_project.team, by_project_name.team
    ) as team
from summed
cross join settings
left join daily_rates using (usage_date, currency)
left join teams as by_user
    on
        by_user.kind = 'email'
        and summed.user_email = by_user.member
        and {{ applies_on('summed.usage_date', 'by_user') }}
left join teams as by_agent
    on
        by_agent.kind = 'agent'
        and lower(summed.agent_id) = by_agent.member
        and {{ applies_on('summed.usage_date', 'by_agent') }}
left join teams as by_project
    on
        by_project.kind = 'project'
        and lower(summed.project) = by_project.member
        and {{ applies_on('summed.usage_date', 'by_project') }}
left join named as by_agent_name
    on
        by_agent_name.kind = 'agent'
        and summed.vendor = by_agent_name.vendor
        and summed.agent_id = by_agent_name.id
        and {{ applies_on('summed.usage_date', 'by_agent_name') }}
left join named as by_project_name
    on
        by_project_name.kind = 'project'
        and summed.vendor = by_project_name.vendor
        and summed.project = by_project_name.id
        and {{ applies_on('summed.usage_date', 'by_project_name') }}
where summed.is_unpriced or summed.cost != 0 or summed.metered_value != 0
