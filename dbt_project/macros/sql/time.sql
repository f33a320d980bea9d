{# A time with a zone as a plain UTC time. A cast would follow the machine's zone. #}
{% macro utc(moment) -%}
    make_timestamp(epoch_us({{ moment }}))
{%- endmacro %}

{% macro today() -%}
    make_timestamp(epoch_us(now()))::date
{%- endmacro %}
