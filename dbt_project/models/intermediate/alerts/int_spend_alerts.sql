with plans as (
    select * from {{ ref('fct_plan_usage') }}
    where is_latest and period_end >= {{ today() }}
),

budgets as (
    select * from {{ ref('rpt_budgets') }}
    where month_start = date_trunc('month', {{ today() }})
)

select
    'plan_limit' as alert_type,
    vendor,
    account,
    metric || ' from ' || period_start as subject,
    list_position(['info', 'warning', 'critical', 'overage'], alert_level) as severity,
    format(
        'has used {:,} of the {:,} {} in its plan{}.', used, plan_limit, metric,
        coalesce(' (' || floor(used_percent)::bigint || '%)', '')
    ) as message
from plans
where alert_level is not null

union all by name

select
    'projected_overage' as alert_type,
    vendor,
    account,
    metric || ' from ' || period_start as subject,
    2 as severity,
    format(
        'is projected to go {:,} {} over its plan by {}{}.',
        forecast_overage::bigint, metric, period_end,
        coalesce(', which the vendor puts at ' || forecast_cost_text, '')
    ) as message
from plans
where forecast_overage > 0

union all by name

select
    'budget' as alert_type,
    vendor,
    concat_ws(' ', 'team ' || team, strftime(month_start, '%Y-%m')) as subject,
    if(spent > budget, 3, 2) as severity,
    format(
        '{}has cost {} this month and is heading for {}, against a budget of {}.{}',
        if(scope = 'overall', 'All use ', coalesce('Team ' || team || ' ', '')),
        coalesce({{ money_text('spent', 'currency') }}, 'an unknown amount'),
        {{ money_text('forecast', 'currency') }},
        {{ money_text('budget', 'currency') }},
        if(is_forecast_complete, '', ' Some cost is not known, so it may be more.')
    ) as message
from budgets
where greatest(spent, forecast) > budget

union all by name

select
    'spike' as alert_type,
    vendor,
    account,
    usage_date::varchar as subject,
    2 as severity,
    format(
        'cost {} on {}, where about {} was expected.{}',
        {{ money_text('spend', 'reporting_currency') }},
        usage_date,
        {{ money_text('expected_spend', 'reporting_currency') }},
        coalesce(' Mostly ' || drivers || '.', '')  -- noqa: RF02
    ) as message
from {{ ref('rpt_spend_spikes') }}
left join {{ ref('int_spike_drivers') }} using (usage_date, vendor, account)
where usage_date > {{ today() }} - {{ var('spike_alert_days') }}
