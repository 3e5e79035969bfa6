"""The rows of a query, as a temporary Parquet file that any kind of reader takes.

The database's URL stays inside this module. No message holds it, or any part of it.
"""

import glob
import hashlib
import json
import os
import re
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from tarifa.messages import Later, tr
from tarifa.warehouse.sql import Connection, identifier, literal

from .formats.workbooks import native
from .source import Source

_BATCH = 10_000
_READ_ONLY = {  # english
    "postgresql": "set transaction read only",
    "oracle": "set transaction read only",
    "mysql": "set session transaction read only",
    "mariadb": "set session transaction read only",
    "sqlite": "pragma query_only = on",
}
_REFUSALS = {  # english: the keys, which are the drivers' words
    "password|authentication|access denied|login failed": Later(
        "it refuses the user or the password"
    ),
    "does not exist|unknown database|unable to open": Later(
        "the database or the user does not exist"
    ),
    "refused|timeout|timed out|resolve|no such file": Later("the server does not answer"),
}


@contextmanager
def fetched(connection: Connection, source: Source) -> Iterator[tuple[Source, str]]:
    """The source with a file, and a hash of the rows that does not depend on their order."""
    with TemporaryDirectory() as scratch:
        lines, file = Path(scratch) / "lines.json", Path(scratch) / "rows.parquet"
        names, sha256 = _download(source, lines)
        types = ", ".join(f"c{n}: 'VARCHAR'" for n in range(len(names)))
        named = ", ".join(f"c{n} as {identifier(name)}" for n, name in enumerate(names))
        connection.execute(
            f"""copy (select {named} from read_json({literal(glob.escape(str(lines)))},
                format = 'newline_delimited', columns = {{{types}}})) to {literal(file)}"""
        )
        lines.unlink()
        yield replace(source, path=file), sha256


def _download(source: Source, path: Path) -> tuple[list[str], str]:
    total = 0
    with closing(_batches(source)) as batches, path.open("wb") as file:
        (names,) = next(batches)
        if len({name.lower() for name in names} - {""}) < len(names):
            raise source.fault(
                tr("each column needs a name of its own: {names}.", names=", ".join(names))
            )
        keys = [f"c{n}" for n in range(len(names))]
        for batch in batches:
            for row in batch:
                line = json.dumps(dict(zip(keys, map(native, row), strict=True))).encode()
                total += int.from_bytes(hashlib.sha256(line).digest())
                file.write(line + b"\n")
    if not total:
        raise source.fault(
            tr("it returns no rows. If that is right, remove its section of `files`.")
        )
    return names, hashlib.sha256(json.dumps([names, total]).encode()).hexdigest()


def _batches(source: Source) -> Generator[Sequence[Any], None, None]:
    """The columns' names as a batch of one row, and then the rows. Nothing is ever committed."""
    import sqlalchemy  # slow to import

    variable = source.options.database or ""
    if not (given := os.environ.get(variable)):
        raise source.fault(
            tr("set the environment variable {variable} to the database's URL.", variable=variable)
        )
    # SQLAlchemy would not see the parameter in `:as_of::date`.
    query = sqlalchemy.text((source.options.query or "").replace(":as_of::", "(:as_of)::"))
    url, is_connected = None, False
    try:
        url = sqlalchemy.make_url(given)
        with sqlalchemy.create_engine(url, poolclass=sqlalchemy.NullPool).connect() as database:
            is_connected = True
            if statement := _READ_ONLY.get(database.dialect.name):
                database.exec_driver_sql(statement)
            streaming = database.execution_options(yield_per=_BATCH)
            with streaming.execute(query, {"as_of": source.as_of}) as result:
                yield [list(result.keys())]
                yield from result.partitions(_BATCH)
        return
    except Exception as error:  # each driver has errors of its own
        cause = _query_fault(error, url) if is_connected else _connection_fault(error, variable)
    # Outside the handler, so that the driver's error does not travel with ours.
    raise source.fault(cause)


def _connection_fault(error: Exception, variable: str) -> str:
    """In our own words, since a driver's name the host and the user."""
    if isinstance(error, ImportError):
        return tr(
            "the driver '{driver}' is not installed. For PostgreSQL, install tarifa[postgresql] "
            "and start the URL with postgresql+psycopg://.",
            driver=error.name,
        )
    said = str(error).lower()
    why = next((why for words, why in _REFUSALS.items() if re.search(words, said)), None)
    usual = tr("check that it holds a URL such as postgresql://USER:PASSWORD@HOST/NAME")
    return tr(
        "cannot connect to the database in {variable}: {cause}.",
        variable=variable,
        cause=why or usual,
    )


def _query_fault(error: Exception, url: Any) -> str:
    said = str(getattr(error, "orig", None) or error)
    hidden = [url.password, url.username, url.host, url.database, *url.query.values()]
    for part in sorted(map(str, filter(None, hidden)), key=len, reverse=True):
        said = re.sub(rf"(?<!\w){re.escape(part)}(?!\w)", "***", said)
    return tr("the database answers: {answer}", answer="".join(said.splitlines()[:1])[:300])
