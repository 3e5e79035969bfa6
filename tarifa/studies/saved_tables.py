"""The mortality tables that a close has graduated, read back without pandas."""

from collections import defaultdict

from tarifa.actuarial import MortalityTable
from tarifa.load.mortality_tables import read_rates
from tarifa.warehouse.sql import Connection

from .statistics_tables import OWN_TABLES


def own_tables(connection: Connection) -> dict[str, MortalityTable]:
    return read_rates(connection, str(OWN_TABLES), defaultdict(dict))
