{# The type of all money and quantities. #}
{% macro exact(number) -%}
    cast({{ number }} as decimal(28, 12))
{%- endmacro %}

{# A quotient rounded to 12 places, or NULL for a zero divisor. DuckDB's `/` gives a float. #}
{% macro divide(dividend, divisor) -%}
    {%- set top = "(cast(" ~ dividend ~ " as decimal(26, 12)) * 1000000000000)::hugeint" -%}
    {%- set bottom = "(cast(" ~ divisor ~ " as decimal(26, 12)) * 1000000000000)::hugeint" -%}
    cast(
        (
            ({{ top }} * 1000000000000 + sign({{ top }}) * (abs({{ bottom }}) // 2))
            // nullif({{ bottom }}, 0)
        )::decimal(28, 0) * 0.000000000001 as decimal(28, 12)
    )
{%- endmacro %}

{# The nth of `parts` near-equal shares of an amount. The shares add up to it exactly. #}
{% macro share(amount, n, parts) -%}
    {{ divide(amount ~ ' * ' ~ n, parts) }} - {{ divide(amount ~ ' * (' ~ n ~ ' - 1)', parts) }}
{%- endmacro %}

{# An amount times `part` over `whole`, to 12 places. It is exactly the amount if those are equal. #}
{% macro portion(amount, part, whole) -%}
    {%- set units = "(cast(" ~ amount ~ " as decimal(26, 12)) * 1000000000000)::hugeint" -%}
    {%- set top = "((" ~ part ~ ")::decimal(22, 6) * 1000000)::hugeint" -%}
    {%- set bottom = "((" ~ whole ~ ")::decimal(22, 6) * 1000000)::hugeint" -%}
    cast(
        ({{ units }} * {{ top }} // nullif({{ bottom }}, 0))::decimal(28, 0) * 0.000000000001
        as decimal(28, 12)
    )
{%- endmacro %}

{# As `share`, for an amount that is too large to be multiplied by n, such as a year's tokens. #}
{% macro large_share(amount, n, parts) -%}
    {{ portion(amount, n, parts) }} - {{ portion(amount, n ~ ' - 1', parts) }}
{%- endmacro %}
