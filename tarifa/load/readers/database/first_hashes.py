"""A query's rows as the releases up to 71b21ad read and hashed them.

Their closes are signed with the rows that they read, faults included. So change nothing here.
"""

import glob
import hashlib
import json
import re
from pathlib import Path
from typing import TYPE_CHECKING

from tarifa.load.readers.formats.workbooks import native
from tarifa.load.readers.source import Source
from tarifa.warehouse.sql import literal

from .download import BATCH, Download, require_names

if TYPE_CHECKING:
    from sqlalchemy import Connection


def is_first_hash(recorded: str) -> bool:
    return bool(re.fullmatch("[0-9a-f]{64}", recorded))


def first_rows(source: Source, path: Path, database: "Connection") -> Download:
    import sqlalchemy  # slow to import

    query = sqlalchemy.text((source.options.query or "").replace(":as_of::", "(:as_of)::"))
    result = database.execute(
        query, {"as_of": source.as_of}, execution_options={"yield_per": BATCH}
    )
    total = 0
    with result, path.open("wb") as file:
        names = require_names(source, list(result.keys()))
        keys = [f"c{n}" for n in range(len(names))]
        for row in result:
            line = json.dumps(dict(zip(keys, map(native, row), strict=True))).encode()
            total += int.from_bytes(hashlib.sha256(line).digest())
            file.write(line + b"\n")
    types = ", ".join(f"{key}: 'VARCHAR'" for key in keys)
    rows = f"""read_json({literal(glob.escape(str(path)))}, format = 'newline_delimited',
        columns = {{{types}}}, hive_partitioning = false)"""
    sha256 = hashlib.sha256(json.dumps([names, total]).encode()).hexdigest()
    return Download(names, ["cell"] * len(names), rows, sha256)
