-- What each recent spike is mostly made of: the person, agent, model and product that stand
-- furthest above their mean of the 28 days before, if that is a fifth of the excess or more.

with spikes as (
    select * from {{ ref('rpt_spend_spikes') }}
    where usage_date > {{ today() }} - {{ var('spike_alert_days') }}
),

-- What lasts longer than a day is no part of a spike.
longer as (
    select * from {{ ref('stg_bills__other_charges') }}
    where lasts_up_to != 'longer'
    union all by name
    select * from {{ ref('int_spread_cost') }}
),

used as (
    select * from {{ ref('fct_cost') }}
    where basis = 'reported'
    union all by name
    select
        longer.*,
        {{ exact('-longer.cost * rates.fx_rate') }} as reporting_cost
    from longer
    inner join {{ ref('int_daily_rates') }} as rates using (usage_date, currency)
),

cost as (
    select
        spikes.usage_date,
        spikes.vendor,
        spikes.account,
        spikes.reporting_currency,
        spikes.spend - spikes.expected_spend as spike_excess,
        cost.user_email as person,
        coalesce(agents.agent_name, cost.agent_id) as agent,
        cost.model,
        cost.product,
        sum(cost.reporting_cost * if(cost.usage_date = spikes.usage_date, 28, -1)) as excess
    from spikes
    inner join used as cost using (vendor, account)
    left join {{ ref('dim_agent') }} as agents using (vendor, agent_id)
    where
        cost.usage_date between spikes.usage_date - 28 and spikes.usage_date
        and cost.usage_date > {{ today() }} - {{ var('spike_alert_days') }} - 28
        and cost.charge_category = 'usage'
    group by all
),

drivers as (
    select
        * exclude (excess),
        {{ divide('sum(excess)', '28') }} as above
    from (unpivot cost on person, agent, model, product into name kind value driver)
    group by all
),

main_drivers as (
    select * from drivers
    where above >= spike_excess * 0.2
    qualify
        row_number() over (
            partition by usage_date, vendor, account, kind order by above desc, driver asc
        ) <= 2
)

select
    usage_date,
    vendor,
    account,
    string_agg(
        format('{} {} (+{})', kind, driver, {{ money_text('above', 'reporting_currency') }}), '; '
        order by list_position(['person', 'agent', 'model', 'product'], kind), -above, driver
    ) as drivers
from main_drivers
group by all
