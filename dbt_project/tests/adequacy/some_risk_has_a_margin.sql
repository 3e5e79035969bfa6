{{ config(meta={
    'description': 'No reserve has a deviation, so the risk margin would be 0. Check booking.loaded_table and the shares ceded.',
    'dagster': {'ref': {'name': 'technical'}}
}) }}

select count(*) as risk_groups
from {{ ref('technical') }}
where line <> 'claims_payable'
having max(deviation) = 0 and max(abs(best_estimate)) > 0
