{# Monthly spend by some columns of int_monthly_cost. NULL in them holds the unattributed rest. #}
{% macro spend_by(columns) -%}
    select
        month_start,
        {{ columns | join(', ') }},
        reporting_currency,
        {{ exact('sum(spend)') }} as spend,
        bool_or(has_unpriced_use) as has_unpriced_use
    from {{ ref('int_monthly_cost') }}
    group by all
{%- endmacro %}
