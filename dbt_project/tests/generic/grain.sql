{% test grain(model, columns) %}
{{ config(meta={'description': 'Two rows share the grain of the table.'}) }}
select {{ columns | join(', ') }}
from {{ model }}
group by {{ columns | join(', ') }}
having count(*) > 1
{% endtest %}
