{# A time with a zone as a plain UTC time. A cast would follow the machine's zone. #}
{% macro utc(moment) -%}
    make_timestamp(epoch_us({{ moment }}))
{%- endmacro %}

{% macro today() -%}
    make_timestamp(epoch_us(now()))::date
{%- endmacro %}

{# Whether a day falls in the dates of an input's row, either of which may be open. #}
{% macro applies_on(day, input) -%}
    {{ day }} between coalesce({{ input }}.first_day, {{ day }})
    and coalesce({{ input }}.last_day, {{ day }})
{%- endmacro %}
