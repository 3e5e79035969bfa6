{{ config(meta={
    'description': 'The bridge does not lead from the net premium total to the best-estimate total.',
    'dagster': {'ref': {'name': 'bridge'}}
}) }}

select {{ total("case when step = 'best_estimate' then -amount else amount end") }} as difference
from {{ ref('bridge') }}
having abs(difference) > 0.01 + 1e-9 * max(abs(amount))
