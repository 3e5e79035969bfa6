select
    triangle,
    least(1, {{ total_share('share') }}) as share,
    {{ total_share('recoverable_share') }} as recoverable_share
from {{ ref('ibnr_shares') }}
group by triangle
