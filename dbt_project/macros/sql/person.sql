{#
    Who a row is of, as `user_email`: the address that people.csv gives for what the vendor calls
    them, or else their address, or else `<vendor>:<name>` for someone known only by a login or id.
#}
{% macro person(vendor, address='null', name='null') -%}
    {%- set known_as = [clean_email(name ~ '::varchar'), clean_email(address ~ '::varchar')] -%}
    coalesce(
        (
            select arg_min(aliases.email, (aliases.vendor is null, aliases.line))
            from {{ source('inputs', 'people') }} as aliases
            where
                coalesce(aliases.vendor, '{{ vendor }}') = '{{ vendor }}'
                and aliases.alias in ({{ known_as | join(', ') }})
        ),
        {{ known_as[1] }},
        '{{ vendor }}:' || {{ known_as[0] }}
    )
{%- endmacro %}
