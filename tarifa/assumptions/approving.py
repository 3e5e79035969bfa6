"""`tarifa approve`: the latest close's proposed basis, into the company's `bases/`."""

import json
import math
from datetime import UTC, datetime
from itertools import groupby
from pathlib import Path
from typing import Any

from tarifa.errors import DataError
from tarifa.load.approvals import FORMAT, approval_name, read_approvals
from tarifa.load.catalogue import read_company
from tarifa.load.readers.folder import BASES_FOLDER
from tarifa.load.sealed_toml import Sections, sealed_text
from tarifa.messages import Later, listed, tr, translated
from tarifa.settings import Classes, Company
from tarifa.studies.saved_tables import own_tables
from tarifa.warehouse import audit
from tarifa.warehouse.folder import OutFolder, published
from tarifa.warehouse.ownership import is_same_company
from tarifa.warehouse.sql import Connection, records

from . import settings_behind
from .approved_plans import ONCE, YEARLY
from .tables import PROPOSED, REPORTING_RATES

_PREFACE = (
    Later(
        "An approved basis, written by `tarifa approve`. Closes from this date on price and value "
        "on it."
    ),
    Later("Its values cannot be edited: change company.toml, run the close and approve that."),
    Later(
        "The keys are the columns of assumptions.basis. Lists are by year, and nan means no figure."
    ),
)


def approve(folder: Path, out: OutFolder, by: str) -> str:
    """Returns what to tell the user."""
    if not (by := by.strip()) or not by.isprintable():
        raise DataError(tr("Give the name of who approves the basis, on one line, with --by."))
    company = read_company(folder).company
    with published(out.warehouse) as close:
        (run,) = records(close, f"from {audit.RUN}")
        _require_current(close, run, company, out)
        sections = _sections(close, company)
    as_of, earlier = run["as_of"], read_approvals(folder, company)
    if earlier and earlier[-1].close > as_of:
        raise DataError(
            tr(
                "The latest close in {folder} is at {day}, and {file} is from a later one. Name "
                "the folder of the company's latest close with --out.",
                folder=out.root,
                day=as_of,
                file=earlier[-1].file,
            )
        )
    number = 1 + max((each.number for each in earlier if each.close == as_of), default=0)
    top = {
        "format": FORMAT,
        "company": company.name,
        "synthetic": company.synthetic,
        "currency": company.currency,
        "close": as_of,
        "close_published_at": run["published_at"].replace(tzinfo=UTC, microsecond=0),
        "number": number,
        "approved_by": by,
        "approved_at": datetime.now(UTC).replace(microsecond=0),
    }
    path = folder / BASES_FOLDER / f"{approval_name(as_of, number)}.toml"
    preface = "".join(f"# {line}\n" for line in _PREFACE)
    _write_new(path, preface + sealed_text({(): top} | sections))
    written = tr(
        "Wrote {file}: the basis proposed at {day}, approved by {name}.",
        file=path,
        day=as_of,
        name=by,
    )
    effect = tr(
        "Closes from {day} on will use it. Run that date again to put its own close on it.",
        day=as_of,
    )
    return f"{written}\n{effect}"


def _write_new(path: Path, text: str) -> None:
    """Whole or not at all, and never over another file."""
    if path.exists():
        raise DataError(
            tr("{file} exists, and holds another approval. Give it back its own name.", file=path)
        )
    path.parent.mkdir(exist_ok=True)
    draft = path.with_name(f".{path.name}")
    draft.write_text(text, encoding="utf-8", newline="\n")
    draft.rename(path)


def _require_current(
    close: Connection, run: dict[str, Any], company: Company, out: OutFolder
) -> None:
    day = run["as_of"]
    if not is_same_company(run, company) or run["currency"] != company.currency:
        raise DataError(
            tr(
                "{folder} holds the closes of {company!r}, in {currency}. Name the folder of this "
                "company's closes with --out.",
                folder=out.root,
                company=run["company"],
                currency=run["currency"],
            )
        )
    found = records(close, f"select * from {audit.TABLES} where table_name = ?", str(PROPOSED))
    if not found:
        raise DataError(
            tr(
                "The close at {day} is from an earlier version of tarifa. Run it again with "
                "--as-of {day}, and approve that.",
                day=day,
            )
        )
    if not found[0]["rows"]:
        raise DataError(
            tr(
                "The close at {day} proposes no basis: {reason}.",
                day=day,
                reason=translated(found[0]["skip_reason"]),
            )
        )
    then, now = json.loads(run["settings"]), json.loads(company.model_dump_json())
    edits = settings_behind.edited(*map(settings_behind.of_the_company, (then, now)))
    for code in then["plans"]:
        if code not in now["plans"]:
            edits.append(tr("the plan {plan}", plan=code))
            continue
        both = (settings_behind.of_a_plan(settings, code) for settings in (then, now))
        edits += [f"{key} ({code})" for key in settings_behind.edited(*both)]
    if edits:
        raise DataError(
            tr(
                "The close at {day} was run before these were edited: {settings}. Run it again "
                "with --as-of {day}, look at what it proposes, and approve that.",
                day=day,
                settings=listed(edits),
            )
        )


def _sections(close: Connection, company: Company) -> Sections:
    settings, named = settings_behind.stated(company), set()
    sections: Sections = {("settings",): settings_behind.of_the_company(settings)}
    rows = records(close, f"from {PROPOSED} order by plan, basis, assumption, policy_year")
    for (code, basis, name), years in groupby(
        rows, lambda row: (row["plan"], row["basis"], row["assumption"])
    ):
        if ("plans", code, "settings") not in sections:
            sections["plans", code, "settings"] = settings_behind.of_a_plan(settings, code)
        sections["plans", code, basis, name] = item = _item(list(years))
        if name == "mortality":
            classes = Classes.model_validate_json(item.get("classes", "{}"))
            named |= {item["mortality_table"], *classes.tables.values()}
    for row in records(close, f"from {REPORTING_RATES} order by plan, assumption, year"):
        rates = sections.setdefault(("plans", row["plan"], "reporting_rates"), {})
        rates.setdefault(row["assumption"], []).append(row["value"])
    for name, table in sorted(own_tables(close).items()):
        if name in named:
            sections["tables", name] = {"first_age": table.first_age, "qx": table.qx.tolist()}
    return sections


def _item(rows: list[dict[str, Any]]) -> dict[str, Any]:
    """One assumption, without the columns that say nothing."""
    item: dict[str, Any] = {}
    for key in YEARLY:
        nothing = 0.0 if key in ("credibility", "margin") else None
        if any(row[key] != nothing for row in rows):
            item[key] = [math.nan if row[key] is None else row[key] for row in rows]
    origins = [row["origin"] for row in rows]
    item["origin"] = origins if len(set(origins)) > 1 else origins[0]
    return item | {key: rows[0][key] for key in ONCE if rows[0][key] is not None}
