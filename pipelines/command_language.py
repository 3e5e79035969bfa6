"""The language that a command speaks."""

import argparse
import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import pairwise
from pathlib import Path

from tarifa.errors import DataError
from tarifa.messages import Later, translated
from tarifa.messages.folders import language_of

ARGPARSE_TEXTS = (
    Later("usage: "),
    Later("positional arguments"),
    Later("options"),
    Later("show this help message and exit"),
    Later("argument %(argument_name)s: %(message)s"),
    Later("the following arguments are required: %s"),
    Later("unrecognized arguments: %s"),
    Later("invalid choice: %(value)r (choose from %(choices)s)"),
    Later("expected one argument"),
    Later("ignored explicit argument %r"),
)


def language_asked(arguments: Sequence[str]) -> str | None:
    """`--language`, found before parsing, as the help and errors of usage need it."""
    spaced = [part for argument in arguments for part in argument.split("=", 1)]
    return "es" if ("--language", "es") in pairwise(spaced) else None


@contextmanager
def argparse_translated() -> Iterator[None]:
    """argparse asks gettext for its own texts, and Python comes with no catalogue of them."""
    names = vars(argparse)
    before, names["_"] = names["_"], translated
    try:
        yield
    finally:
        names["_"] = before


def language_for(options: argparse.Namespace) -> str | None:
    """That of `--language`, or else of the company or the close that the command works on."""
    if options.language:
        return str(options.language)
    if getattr(options, "company", None):
        return language_of(options.company)
    if "file" in options:
        folders = options.file.absolute().parents
        return next((language_of(f) for f in folders if (f / "company.toml").is_file()), None)
    if "folder" in options:
        return language_of(options.folder)
    return _language_of_latest_close(options.out) if "out" in options else None


def _language_of_latest_close(root: Path) -> str | None:
    from tarifa.warehouse.folder import OutFolder, run_of

    with suppress(DataError, OSError):  # the command itself says what is wrong with it
        if run := run_of(OutFolder(root).warehouse):
            reports = json.loads(run["settings"]).get("reports", {})
            return "es" if reports.get("language") == "es" else None
    return None
