"""The rows of a query, as a temporary Parquet file that any kind of reader takes.

The database's URL stays inside this package. No message holds its password or its host.
"""

from .fetching import fetched
from .snapshots import one_snapshot

__all__ = ["fetched", "one_snapshot"]
