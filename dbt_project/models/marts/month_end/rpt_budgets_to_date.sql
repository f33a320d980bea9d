-- Only months that have a budget count, so that spend is held against budgets of the same months.

with spans as (
    select
        budgets.*,
        spans.span,
        date_trunc(spans.span, budgets.month_start)::date as span_start
    from {{ ref('rpt_budgets') }} as budgets
    cross join (values ('quarter'), ('year')) as spans (span)
    where budgets.month_start <= {{ today() }}
)

select
    month_start,
    span,
    span_start,
    scope,
    vendor,
    team,
    currency,
    count(*) over so_far as months,
    {{ exact('sum(budget) over so_far') }} as budget,
    {{ exact('sum(spent) over so_far') }} as spent,
    bool_and((is_complete or is_forecast_complete is true) and not has_unpriced_use) over so_far
        as is_known
from spans
window so_far as (partition by span, span_start, scope, vendor, team, currency order by month_start)
