"""`tarifa sign`: freeze a close, with who signed it, when, and a copy of its inputs."""

import json
import shutil
from collections.abc import Iterator, Mapping
from datetime import UTC, date, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from tarifa import __version__
from tarifa.errors import DataError
from tarifa.load.catalogue import CompanyRead, read_company
from tarifa.load.input_copy import copy_inputs, copy_own_files
from tarifa.messages import language, listed, tr
from tarifa.settings import Company, read_settings
from tarifa.warehouse import audit
from tarifa.warehouse.checksums import checksum, checksums, files_in, is_untouched, record, recorded
from tarifa.warehouse.folder import SIGNATURE, SIGNED_INPUTS, WAREHOUSE, OutFolder, published
from tarifa.warehouse.ownership import is_same_company, latest_close
from tarifa.warehouse.publishing import drafting
from tarifa.warehouse.signatures import is_signed
from tarifa.warehouse.sql import Connection, add_missing_columns, connect, has_table, records
from tarifa.warehouse.users_files import WAREHOUSE_LOG, carry, is_litter

from .documents import rewrite_documents
from .history import write_latest
from .own_tables import OWN_FILES
from .reports.verdicts import data_verdict
from .reports.wording import Words
from .tables import CLOSES
from .verifying import fingerprint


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
            _require_signable(run, company.company, kept.parent)
            failed = has_table(close, str(audit.VERDICTS)) and records(
                close, f"from {audit.VERDICTS} where not passed and test <> 'data' order by test"
            )
            despite = _failed_data_verdict(close, as_of)
            shutil.copytree(kept.parent, draft, symlinks=True, dirs_exist_ok=True)
            warnings = _keep_inputs(folder, company, close, draft)
        verdicts = filter(None, [despite, *(row["text"] for row in failed or ())])
        warnings += [tr("signed with {verdict}", verdict=verdict) for verdict in verdicts]
        now = datetime.now(UTC).replace(microsecond=0)
        _mark(draft, by, now, despite)
        warnings += _bring_documents_into_line(draft, run["version"])
        signature = {"as_of": as_of.isoformat(), "by": by, "at": now.isoformat()}
        _write_signature(draft, signature | ({"despite": despite} if despite else {}))
        write_latest(draft / WAREHOUSE, out, company.company, is_new=False)
    signed = tr(
        "{company} at {day} is signed by {signer}, in {folder}.",
        company=company.company.label,
        day=as_of,
        signer=by,
        folder=kept.parent,
    )
    warned = (tr("warning: {message}", message=warning) for warning in warnings)
    return "\n".join([*warned, signed, fingerprint(kept.parent)])


def _require_signable(run: dict[str, object], company: Company, close: Path) -> None:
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
    if is_signed(close):
        raise DataError(tr("The close at {date} is signed.", date=run["as_of"]))
    is_edited = WAREHOUSE in recorded(close) and not is_untouched(close, WAREHOUSE)
    if is_edited or (close / WAREHOUSE_LOG).exists():
        raise DataError(
            tr(
                "{file} has been changed since the close was run. Run that close again: the "
                "changed file will be kept. Nothing was signed.",
                file=close / WAREHOUSE,
            )
        )


def _keep_inputs(folder: Path, company: CompanyRead, close: Connection, draft: Path) -> list[str]:
    """Copies them into the draft, if they are still the close's. Returns any warnings."""
    own = close.execute(f"from {OWN_FILES}").fetchall() if has_table(close, str(OWN_FILES)) else []
    with TemporaryDirectory(dir=draft.parent) as private:
        copy = Path(private) / SIGNED_INPUTS
        found = copy_inputs(folder, company, copy, close)
        if changed := found.changes + copy_own_files(folder, copy, dict(own)):
            raise DataError(
                tr(
                    "The inputs have changed since the close at {day} was run: {changes}. Put them "
                    "back, or run that close again. Nothing was signed.",
                    day=company.company.as_of,
                    changes="; ".join(changed),
                )
            )
        names = files_in(copy)
        for path in (copy, *copy.rglob("*")):
            path.chmod(0o700 if path.is_dir() else 0o600)  # they hold personal data
        record(draft, {f"{SIGNED_INPUTS}/{name}": checksum(copy / name) for name in names})
        carry([f"{SIGNED_INPUTS}/{name}" for name in names], copy.parent, draft)
        if in_the_way := files_in(copy):
            raise DataError(
                tr(
                    "The close's folder has files of yours where the copy of its inputs must go: "
                    "{files}. Rename them. Nothing was signed.",
                    files=listed(f"{SIGNED_INPUTS}/{name}" for name in in_the_way),
                )
            )
    (draft / SIGNED_INPUTS).chmod(0o700)
    if not found.passed_over:
        return []
    return [
        tr(
            "The close did not use these files or settings as they are today, and is signed as it "
            "stands: {names}. See docs/upgrading.md.",
            names=listed(found.passed_over),
        )
    ]


def _failed_data_verdict(close: Connection, as_of: date) -> str | None:
    """From the headlines, since the first version stored no verdicts."""
    (headlines,) = records(close, f"from {CLOSES} where as_of = ?", as_of)
    verdict = data_verdict(headlines, Words(language()))
    return None if verdict.passed else str(verdict)


def _mark(draft: Path, by: str, now: datetime, despite: str | None) -> None:
    with connect(draft / WAREHOUSE) as connection:
        for table in (audit.RUN, CLOSES):
            add_missing_columns(connection, table, audit.SIGNED)
            connection.execute(
                f"""update {table} set signed_by = ?, signed_at = ?, signed_despite = ?
                where as_of = ?::date""",
                [by, now.replace(tzinfo=None), despite, draft.name],
            )
        connection.execute("checkpoint")
    record(draft, checksums(draft, [WAREHOUSE]))


def _bring_documents_into_line(draft: Path, version: str) -> Iterator[str]:
    """They are written again, to say that the close is signed. Yields a warning for any left.

    Another version's are not: today's code might give figures that the signer has not seen.
    """
    if version != __version__:
        yield tr(
            "The documents are as tarifa {version} wrote them, so they do not say that the close "
            "is signed.",
            version=version,
        )
    elif left := rewrite_documents(draft)[1]:
        yield tr(
            "These documents have been edited, and are signed as they stand: {files}.",
            files=listed(left),
        )


def _write_signature(draft: Path, signature: Mapping[str, str]) -> None:
    files = checksums(draft, (name for name in files_in(draft) if not is_litter(name)))
    text = json.dumps({**signature, "files": files}, ensure_ascii=False, indent=2)
    # A file's name need not be valid Unicode.
    (draft / SIGNATURE).write_text(f"{text}\n", encoding="utf-8", errors="backslashreplace")
    record(draft, checksums(draft, [SIGNATURE]))
