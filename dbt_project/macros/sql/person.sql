{#
    Who a row is of, as `user_email`: the address that people.csv gives for what the vendor calls
    them, or else their address, or else `<vendor>:<name>` for someone known only by a login or id.
#}
{% macro person(vendor, address='null', name='null') -%}
    {%- set known_as = [clean_email(name ~ '::varchar'), clean_email(address ~ '::varchar')] -%}
    coalesce(
        (
            select min([aliases.email]) from {{ ref('int_aliases') }} as aliases
            where aliases.vendor = '{{ vendor }}' and aliases.alias in ({{ known_as | join(', ') }})
        ),
        [coalesce({{ known_as[1] }}, '{{ vendor }}:' || {{ known_as[0] }})]
    )[1]
{%- endmacro %}

{# The same for many rows that have an address: select this, from rows joined by `with_aliases`. #}
{% macro aliased(address) -%}
    if(aliases.alias is null, {{ clean_email(address) }}, aliases.email)
{%- endmacro %}

{% macro with_aliases(vendor, address) -%}
    left join {{ ref('int_aliases') }} as aliases
        on aliases.vendor = '{{ vendor }}' and aliases.alias = {{ clean_email(address) }}
{%- endmacro %}
