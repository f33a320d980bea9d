{# Whether a row is of an invoice's account. An invoice without one is for all of its vendor's. #}
{% macro same_account(row, invoice) -%}
    {{ row }}.vendor = {{ invoice }}.vendor
    and {{ row }}.account = coalesce({{ invoice }}.account, {{ row }}.account)
{%- endmacro %}

{# Whether a billed row is the fee for which a period was invoiced alone. #}
{% macro is_fee_of(billed, period) -%}
    {{ period }}.is_fee_alone
    and {{ same_account(billed, period) }}
    and {{ billed }}.covers_from = {{ period }}.period_start
    and {{ billed }}.covers_to = {{ period }}.period_end
{%- endmacro %}
