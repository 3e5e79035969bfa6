"""The price index's inflation, straight from the company's folder."""

from pathlib import Path

from tarifa.load.file_tables import UNREADABLE
from tarifa.load.inputs import INDICES
from tarifa.load.readers import KINDS
from tarifa.load.readers.faults import refuse_faults
from tarifa.load.readers.folder import sources
from tarifa.settings import Company
from tarifa.warehouse.sql import connect, create_tables


def read_inflation(folder: Path, company: Company) -> dict[int, float]:
    """December on December, for each year that has ended by the valuation date."""
    kind = KINDS["index"]
    with connect() as connection:
        create_tables(connection, [INDICES, UNREADABLE])
        for source in sources(kind, folder, company):
            if source.name.lower() == company.price_index:
                kind.read(connection, source)
        refuse_faults(connection, kind)
        query = f"""select year(date), arg_max(value, date) from {INDICES}
            where month(date) = 12 and year(date) <= {company.last_complete_year} group by 1"""
        december = dict(connection.execute(query).fetchall())
    return {
        year: level / december[year - 1] - 1
        for year, level in december.items()
        if year - 1 in december
    }
