{# The rows of a raw_bills table that count, each with what `counted` says of its file. #}
{% macro counted_rows(table) -%}
    select
        stored.*,
        counted.path,
        counted.delivery,
        counted.overlap,
        counted.changed_at
    from {{ source('bills', table) }} as stored
    inner join {{ source('bills', 'counted') }} as counted
        on
            stored.file_id = counted.file_id
            and stored.day = counted.day
            and stored.vendor = counted.vendor
            and stored.account = counted.account
            and stored.billing_period is not distinct from counted.billing_period
            and stored.first_at >= counted.from_at
            and stored.first_at < counted.to_at
            and list_contains(string_split(counted.but_for, chr(10)), stored.scope) is not true
{%- endmacro %}
