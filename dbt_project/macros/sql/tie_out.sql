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

published as (
    select account, usage_date, 'metered_value' as measure, metered_value as amount
    from {{ ref('fct_cost') }}
    anti join {{ ref('stg_bills__charged_days') }} using (usage_date, vendor, account)
    where vendor = '{{ vendor }}' and basis = 'reported'
    union all
    select account, usage_date, metric, quantity
    from {{ ref('fct_volume') }}
    where vendor = '{{ vendor }}' and metric in (select column_name from (describe from raw_totals))
)

select account, usage_date, measure, sum(amount) as difference
from (from published union all select * replace (-amount as amount) from expected)
group by all
having difference != 0
{%- endmacro %}
