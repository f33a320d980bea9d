{# Each account's active and engaged people by day, week or month, which `column` starts. #}
{% macro staff_by(period, column) -%}
    select
        {{ 'usage_date' if period == 'day' else "date_trunc('" ~ period ~ "', usage_date)::date" }}
            as {{ column }},
        vendor,
        account,
        count(distinct user_email) filter (where is_active) as active_users,
        count(distinct user_email) filter (where is_engaged) as engaged_users
    from {{ ref('fct_user_activity') }}
    group by all
{%- endmacro %}
