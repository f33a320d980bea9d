{# For source freshness: when the vendor's least fresh account was last loaded. Off is fresh. #}
{% macro last_success(vendor) -%}
    select coalesce(min(coalesce(last_success_at, timestamp '1970-01-01')), {{ utc('now()') }})
    from meta.account_status
    where vendor = '{{ vendor }}' and is_configured
{%- endmacro %}
