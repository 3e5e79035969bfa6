"""Whether a close is signed. Its folder says so in three places, and any one is enough."""

import json
from contextlib import suppress
from datetime import date
from pathlib import Path

from .checksums import recorded
from .folder import SIGNATURE, WAREHOUSE, DamagedError, OutFolder, published, run_of
from .sql import has_table, records


def is_signed(close: Path) -> bool:
    """Of a close's folder, in `closes/` or in `versions/`."""
    is_listed = (close / SIGNATURE).exists() or SIGNATURE in recorded(close)
    return is_listed or bool((run_of(close / WAREHOUSE) or {}).get("signed_by"))


def is_date_signed(out: OutFolder, as_of: date) -> bool:
    """A signed close that has been lost is still remembered by the history."""
    kept = out.close(as_of)
    return is_signed(kept.parent) or (as_of in signers_in_history(out) and not run_of(kept))


def signer(out: OutFolder, as_of: date) -> str | None:
    kept = out.close(as_of)
    with suppress(OSError, ValueError, KeyError, TypeError):
        return str(json.loads(kept.with_name(SIGNATURE).read_bytes())["by"])
    return (run_of(kept) or {}).get("signed_by") or signers_in_history(out).get(as_of)


def signers_in_history(out: OutFolder) -> dict[date, str]:
    if out.warehouse.exists():
        with suppress(DamagedError), published(out.warehouse) as latest:
            has_history = has_table(latest, "history.closes")
            rows = records(latest, "from history.closes") if has_history else []
            return {row["as_of"]: row["signed_by"] for row in rows if row.get("signed_by")}
    return {}
