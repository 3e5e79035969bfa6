"""The record of each file, made once the gates are passed."""

from tarifa.load.context import PLANS
from tarifa.load.file_tables import FILES
from tarifa.load.readers import KINDS, Kind
from tarifa.messages import tr
from tarifa.warehouse.build import Build

from .tables import INPUTS, REJECTED_ROWS

_UNEQUAL = "rows <> rows_loaded + rows_rejected"


def accept_inputs(build: Build) -> None:
    with build.step(INPUTS):
        build.connection.execute(f"insert into {INPUTS} by name {_counts()}")
        for message in _lost_in(build, str(INPUTS)):
            build.warn(INPUTS, message)


def lost_rows(build: Build) -> list[str]:
    """What to say of each file whose rows do not add up, without writing the record."""
    return _lost_in(build, f"({_counts()})")


def _lost_in(build: Build, counts: str) -> list[str]:
    return [
        tr(
            "{file}: {rows:,} rows were read, but {loaded:,} were loaded and {rejected:,} "
            "rejected. That is a fault in tarifa, so report it. Until it is mended, save the "
            "file in another layout.",
            file=row["file"],
            rows=row["rows"],
            loaded=row["rows_loaded"],
            rejected=row["rows_rejected"],
        )
        for row in build.records(f"from {counts} where {_UNEQUAL} order by file")
    ]


def _counts() -> str:
    """Each count is taken on its own."""
    loaded = " union all ".join(
        f"select file, count(distinct line) as rows_loaded from {_rows(kind)} "
        f"semi join (from {FILES} where kind = '{kind.name}') using (file) group by file"
        for kind in KINDS.values()
    )
    loaded += f""" union all select file, count(catalogue_line) from {PLANS}, {FILES}
        where files.kind = 'plans' group by file"""
    return f"""select files.* exclude (section), coalesce(rows_loaded, 0) as rows_loaded, (
            select count(distinct line) from {REJECTED_ROWS} as r where r.file = files.file
        ) as rows_rejected
        from {FILES} as files left join ({loaded}) using (file)"""


def _rows(kind: Kind) -> str:
    """A year that is added up from months repeats the line of one of them."""
    return f"({' union all '.join(f'select file, line from {table}' for table in kind.tables)})"


def files_with_lost_rows(build: Build) -> int:
    return int(build.scalar(f"select count(*) from {INPUTS} where {_UNEQUAL}"))
