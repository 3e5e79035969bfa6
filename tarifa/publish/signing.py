"""`tarifa sign`: freeze a close, with who signed it, when, and a copy of its inputs."""

import json
import shutil
from datetime import UTC, date, datetime
from pathlib import Path

from tarifa.errors import DataError
from tarifa.load.catalogue import read_company
from tarifa.load.input_copy import copy_inputs, copy_own_files
from tarifa.messages import tr
from tarifa.settings import Company, read_settings
from tarifa.warehouse import audit
from tarifa.warehouse.folder import SIGNATURE, SIGNED_INPUTS, WAREHOUSE, OutFolder, published
from tarifa.warehouse.ownership import is_same_company, latest_close
from tarifa.warehouse.publishing import drafting
from tarifa.warehouse.sql import add_missing_columns, connect, has_table, records

from .documents import write_documents
from .history import write_latest
from .own_tables import OWN_FILES
from .tables import CLOSES


def sign(folder: Path, out: OutFolder, by: str, as_of: date | None = None) -> str:
    """By default the latest close. Returns what to tell the signer."""
    if not (latest := latest_close(out, read_settings(folder, as_of)[0])):
        raise DataError(
            tr(
                "{folder} holds no close of this company. `tarifa run` publishes one.",
                folder=out.root,
            )
        )
    as_of = as_of or latest["as_of"]
    company, kept = read_company(folder, as_of), out.close(as_of)
    with out.locked(), drafting(out, as_of) as draft:
        with published(kept) as close:
            (run,) = records(close, f"from {audit.RUN}")
            _require_signable(run, company.company)
            read = dict(close.execute("select file, sha256 from audit.inputs").fetchall())
            own = (
                close.execute(f"from {OWN_FILES}").fetchall()
                if has_table(close, str(OWN_FILES))
                else []
            )
            failed = has_table(close, str(audit.VERDICTS)) and records(
                close, f"select text from {audit.VERDICTS} where not passed order by test"
            )
        changed = copy_inputs(folder, company, draft / SIGNED_INPUTS, read, run["settings"])
        changed += copy_own_files(folder, draft / SIGNED_INPUTS, dict(own))
        if changed:
            raise DataError(
                tr(
                    "The inputs have changed since the close at {day} was run: {changes}. Put them "
                    "back, or run that close again. Nothing was signed.",
                    day=as_of,
                    changes="; ".join(changed),
                )
            )
        shutil.copyfile(kept, draft / WAREHOUSE)
        for parquet in kept.parent.glob("parquet-*"):
            shutil.copytree(parquet, draft / parquet.name)
        _mark(draft, by, as_of)
        write_documents(draft / WAREHOUSE)
        write_latest(draft / WAREHOUSE, out, company.company, is_new=False)
    lines = [
        tr(
            "{company} at {day} is signed by {signer}, in {folder}.",
            company=company.company.label,
            day=as_of,
            signer=by,
            folder=kept.parent,
        )
    ]
    return "\n".join(
        [
            *(tr("warning: signed with {verdict}", verdict=row["text"]) for row in failed or ()),
            *lines,
        ]
    )


def _require_signable(run: dict[str, object], company: Company) -> None:
    if not is_same_company(run, company):
        raise DataError(
            tr(
                "The close at {day} is that of {company!r}.",
                day=run["as_of"],
                company=run["company"],
            )
        )
    if run.get("signed_by"):
        raise DataError(
            tr(
                "The close at {day} is already signed by {signer}.",
                day=run["as_of"],
                signer=run["signed_by"],
            )
        )


def _mark(draft: Path, by: str, as_of: date) -> None:
    now = datetime.now(UTC).replace(microsecond=0)
    with connect(draft / WAREHOUSE) as connection:
        for table in (audit.RUN, CLOSES):
            add_missing_columns(connection, table, audit.SIGNED)
            connection.execute(
                f"update {table} set signed_by = ?, signed_at = ? where as_of = ?",
                [by, now.replace(tzinfo=None), as_of],
            )
        connection.execute("checkpoint")
    signature = {"as_of": as_of.isoformat(), "by": by, "at": now.isoformat()}
    text = json.dumps(signature, ensure_ascii=False, indent=2)
    (draft / SIGNATURE).write_text(f"{text}\n", encoding="utf-8")
