{{ config(
    materialized='table', tags='before_python',
    pre_hook="{{ join_as_written(true) }}", post_hook="{{ join_as_written(false) }}"
) }}

select distinct
    plan,
    rated_as,
    own_term,
    own_premium_term,
    age
from {{ ref('policy_contracts') }}
where
    coalesce(term, premium_term) is not null
    and coalesce(own_term, own_premium_term) is not null
    and rated_as is not null
    and age is not null
