{#
    Ends a test whose CTE `raw_totals` has account, usage_date and a column for each measure:
    `metered_value`, or a metric. Returns the days on which the vendor's facts differ from it.
#}
{% macro tie_out(vendor) -%}
expected as (
    unpivot (
        select account, usage_date, columns(* exclude (account, usage_date))::decimal(38, 12)
        from raw_totals
    )
    on columns(* exclude (account, usage_date)) into name measure value amount
),

-- From the columns and not the rows, so that a day's result depends on that day alone.
measures as (
    select unnest(json_keys(to_json(blank))) as name
    from (select any_value(columns(*)) from raw_totals where false) as blank
),

-- A bill's long row may be spread over days that are the API's.
reported as (
    select usage_date, vendor, account, metered_value
    from {{ ref('fct_cost') }}
    where basis = 'reported'
    union all
    select usage_date, vendor, account, -metered_value
    from {{ ref('int_spread_cost') }}
    where not is_to_come
),

published as (
    select account, usage_date, 'metered_value' as measure, metered_value as amount
    from reported
    left join {{ ref('stg_bills__charged_days') }} as bills using (usage_date, vendor, account)
    where vendor = '{{ vendor }}' and bills.usage_date is null
    union all
    select account, usage_date, metric, quantity
    from {{ ref('fct_volume') }}
    where vendor = '{{ vendor }}' and metric in (select name from measures)
)

select account, usage_date, measure, sum(amount) as difference
from (from published union all select * replace (-amount as amount) from expected)
group by all
having difference != 0
{%- endmacro %}
