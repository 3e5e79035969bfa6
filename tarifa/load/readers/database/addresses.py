"""A database's URL, and a driver's words without the secret parts of it."""

import os
import re
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import quote

from tarifa.load.readers.source import Source
from tarifa.messages import tr

if TYPE_CHECKING:
    from sqlalchemy import URL

_SECRET_KEY = re.compile(r"(?i)password|passwd|pwd|secret|token|credential|odbc_connect|dsn")
_PREAMBLE = re.compile(  # english: libpq's words
    r"connection (failed|is bad): |connection to server (at|on socket) .*? failed: |FATAL: +"
)
_LONGEST_REASON = 400


def url_of(source: Source) -> "URL":
    import sqlalchemy  # slow to import

    variable = source.options.database or ""
    if not (given := os.environ.get(variable)):
        raise source.fault(
            tr("set the environment variable {variable} to the database's URL.", variable=variable)
        )
    try:
        url = sqlalchemy.make_url(given)
    except (sqlalchemy.exc.ArgumentError, ValueError):  # whose words may quote the password
        url = None
    if url is None or "@" in (url.host or ""):
        raise source.fault(
            tr(
                "{variable} must hold a URL such as postgresql://USER:PASSWORD@HOST/NAME. In the "
                "password, write @ as %40.",
                variable=variable,
            )
        )
    return _never_creating(source, url) if url.get_backend_name() in ("sqlite", "duckdb") else url


def _never_creating(source: Source, url: "URL") -> "URL":
    """Their drivers make an empty database of a file that is not there."""
    name = url.database or ":memory:"
    if name.startswith("file:") and "uri" in url.query:
        is_creating = url.query.get("mode", "rwc") == "rwc"
        return url.update_query_dict({"mode": "rw"}) if is_creating else url
    if not name.startswith((":memory:", "md:")) and not Path(name).is_file():
        raise source.fault(
            tr(
                "{variable} names the file {path}, which does not exist. In the URL, a relative "
                "path follows three slashes, and one from the root has a fourth.",
                variable=source.options.database,
                path=Path(name).absolute(),
            )
        )
    return url


def reason(error: BaseException, url: "URL") -> str:
    """The first line of what the driver says. Later ones may quote rows."""
    said = str(getattr(error, "orig", None) or error).strip() or type(error).__name__
    options = url.normalized_query
    secrets = [url.password, *(v for k in options if _SECRET_KEY.search(k) for v in options[k])]
    spelt = {form for secret in secrets if secret for form in (secret, quote(secret, safe=""))}
    hosts = ",".join([url.host or "", *options.get("host", ()), *options.get("hostaddr", ())])
    hidden = spelt | {re.sub(r":\d+$", "", host) for host in hosts.split(",") if host}
    for part in sorted(hidden, key=len, reverse=True):
        # A short one is hidden only as a word, or the gaps in other words would spell it out.
        is_long = part in spelt and len(part) > 5
        said = re.sub(
            re.escape(part) if is_long else rf"(?<!\w){re.escape(part)}(?!\w)", "***", said
        )
    return _PREAMBLE.sub("", said.splitlines()[0])[:_LONGEST_REASON].rstrip(". ")
