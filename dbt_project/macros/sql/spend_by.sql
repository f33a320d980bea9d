{# Monthly spend by some columns of int_monthly_cost. NULL in them holds the unattributed rest. #}
{% macro spend_by(columns) -%}
    select
        cost.month_start,
        cost.{{ columns | join(', cost.') }},
        cost.reporting_currency,
        {{ exact('sum(cost.spend)') }} as spend,
        bool_or(cost.has_unpriced_use) as has_unpriced_use,
        coverage.is_complete is true as is_complete
    from {{ ref('int_monthly_cost') }} as cost
    left join {{ ref('int_month_coverage') }} as coverage
        on
            cost.month_start = coverage.month_start
            and coverage.vendor {{ '= cost.vendor' if 'vendor' in columns else 'is null' }}
    group by all
{%- endmacro %}

{# Whether two rows are of the same month, and both of all spend, one vendor's or one team's. #}
{% macro same_scope(one, other) -%}
    {{ one }}.month_start = {{ other }}.month_start
    and {{ one }}.scope = {{ other }}.scope
    and {{ one }}.vendor is not distinct from {{ other }}.vendor
    and {{ one }}.team is not distinct from {{ other }}.team
{%- endmacro %}

{# Whether two rows are of the same day, account and product. #}
{% macro same_charge(one, other) -%}
    {{ one }}.usage_date = {{ other }}.usage_date
    and {{ one }}.vendor = {{ other }}.vendor
    and {{ one }}.account = {{ other }}.account
    and {{ one }}.product is not distinct from {{ other }}.product
{%- endmacro %}
