"""A catalogue lists every plan ever filed. A close keeps those that it has a use for."""

from dataclasses import replace

from tarifa.messages import Later
from tarifa.settings import WrittenSettings
from tarifa.warehouse.build import Build

from .context import PLANS, SETTINGS
from .file_tables import FILES, SKIPPED_ROWS
from .readers import KINDS
from .readers.storing import insert

_REASON = Later("a plan that is not on sale and that no file names")


def drop_unused_plans(build: Build, written: WrittenSettings) -> None:
    if (file := written.catalogue) is None:
        return
    tables = [kind.table for kind in KINDS.values() if "plan" in kind.table.column_names]
    query = " union ".join(f"select distinct plan from {table}" for table in tables)
    named = {row["plan"] for row in build.records(query)}
    unused = [code for code, row in file.rows.items() if not (row.on_sale or code in named)]
    skipped = [(file.rows[code].line, str(_REASON), code) for code in unused]
    insert(build.connection, SKIPPED_ROWS, ("line", "reason", "text"), skipped, file=file.label)
    kept = replace(written, catalogue=replace(file, unused=tuple(unused)))
    execute = build.connection.execute
    execute(f"delete from {PLANS} where list_contains(?::varchar[], plan)", [unused])
    execute(f"update {FILES} set rows = rows - ? where file = ?", [len(unused), file.label])
    execute(f"update {SETTINGS} set catalogue = ?", [kept.stored_catalogue])
    build.company = kept.company(build.company.as_of)
