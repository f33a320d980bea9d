{#
    The union of one kind of staging model, stg_<vendor>__<kind>, over the vendors that have it.
    All have `coverage`. This is the list that a new vendor joins.
#}
{% macro each_vendor(kind) -%}
    {%- set vendors = {
        'staffify': ['cost', 'volume', 'names', 'balances', 'alerts', 'gaps'],
        'yappr': ['cost', 'volume', 'names', 'balances', 'alerts', 'invoices'],
        'zyphr': ['volume', 'alerts', 'gaps'],
        'firebender': ['cost', 'volume', 'activity'],
        'openai': ['cost', 'volume', 'names', 'activity', 'gaps'],
        'anthropic': ['cost', 'volume', 'names', 'activity'],
        'cursor': ['cost', 'volume', 'activity', 'alerts', 'gaps', 'seats'],
        'github': ['cost', 'volume', 'activity', 'alerts', 'gaps', 'seats'],
        'twilio': ['cost', 'volume', 'balances'],
    } -%}
    {%- for vendor, kinds in vendors.items() if kind == 'coverage' or kind in kinds %}
    {#- A float in one vendor's cost would make a float of them all. #}
    select * {{ 'replace (' ~ exact('cost') ~ ' as cost)' if kind == 'cost' }}
    from {{ ref('stg_' ~ vendor ~ '__' ~ kind) }}
    {{ 'union all by name' if not loop.last }}
    {%- endfor %}
{%- endmacro %}
