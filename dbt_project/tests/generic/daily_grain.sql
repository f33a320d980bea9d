{#
    `grain` for a large table whose usage_date is never NULL. DuckDB runs out of memory on a hundred
    million groups of text, but not of numbers, so only rows that share a hash are compared.
#}
{% test daily_grain(model, by) %}

with suspects as (
    select
        usage_date,
        hash({{ by | join(', ') }}) as digest
    from {{ model }}
    group by all
    having count(*) > 1
)

select
    usage_date,
    {{ by | join(', ') }}
from {{ model }}
inner join suspects using (usage_date)
where hash({{ by | join(', ') }}) = suspects.digest
group by all
having count(*) > 1

{% endtest %}
