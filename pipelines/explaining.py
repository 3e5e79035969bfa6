"""`tarifa explain`."""

from tarifa.errors import DataError
from tarifa.explain import explanation
from tarifa.warehouse.folder import OutFolder, published

from .printing import show_parquet


def explain(policy_id: str, out: OutFolder) -> None:
    with published(out.warehouse) as connection:
        show_parquet(connection, out)
        found = explanation(connection, policy_id)
    print(found.text, flush=True)
    if found.fault:
        raise DataError(found.fault)
