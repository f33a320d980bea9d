{# No two rows agree in all of these columns or expressions. NULL counts as a value. #}
{% test grain(model, by) %}

select {{ by | join(', ') }}
from {{ model }}
group by all
having count(*) > 1

{% endtest %}
