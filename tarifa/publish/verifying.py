"""`tarifa verify`: whether each signed folder is as it was signed."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

from tarifa.errors import DataError
from tarifa.messages import tr
from tarifa.warehouse.checksums import checksum, checksums, files_in, recorded
from tarifa.warehouse.folder import (
    DATED,
    SIGNATURE,
    SIGNED_INPUTS,
    WAREHOUSE,
    OutFolder,
    published,
    run_of,
)
from tarifa.warehouse.signatures import is_signed, signers_in_history
from tarifa.warehouse.users_files import WAREHOUSE_LOG, is_litter


@dataclass
class _Finding:
    folder: Path
    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    is_whole_check: bool = True

    def __str__(self) -> str:
        if self.faults:
            verdict = tr("{folder} is NOT as it was signed.", folder=self.folder)
        elif self.is_whole_check:
            verdict = tr("{folder} is as it was signed.", folder=self.folder)
        else:
            verdict = tr("{folder} could be checked only in part.", folder=self.folder)
        return "\n  ".join([verdict, *self.faults, *self.notes])


def verify(out: OutFolder, as_of: date | None) -> tuple[str, bool]:
    """Every signed version, or those of one date. Returns what to say, and if all are sound."""
    day = as_of.isoformat() if as_of else DATED
    folders = [*sorted(out.closes.glob(day)), *sorted(out.root.glob(f"versions/{day}/*"))]
    findings = [_checked(folder) for folder in folders if is_signed(folder)]
    for signed, name in signers_in_history(out).items():
        if as_of in (None, signed) and not is_signed(folder := out.close(signed).parent):
            lost = tr("The history says that {name} signed it, and that close is gone.", name=name)
            findings.append(_Finding(folder, [lost]))
    if not findings:
        raise DataError(tr("{folder} holds no such signed close.", folder=out.root))
    return "\n".join(map(str, findings)), not any(finding.faults for finding in findings)


def fingerprint(close: Path) -> str:
    """The signature lists the checksum of every other file, so its own stands for them all."""
    return tr("Fingerprint: {checksum}", checksum=checksum(close / SIGNATURE))


def _checked(folder: Path) -> _Finding:
    try:
        signature = json.loads((folder / SIGNATURE).read_bytes())
        signed = tr("Signed by {name} at {time}.", name=signature["by"], time=signature["at"])
    except FileNotFoundError:
        return _Finding(folder, [tr("{file} is gone", file=SIGNATURE)])
    except (KeyError, TypeError, ValueError):
        return _Finding(folder, [tr("{file} differs", file=SIGNATURE)])
    finding = _Finding(folder, notes=[signed, fingerprint(folder)])
    if despite := signature.get("despite"):
        finding.notes.append(tr("signed with {verdict}", verdict=despite))
    run = run_of(folder / WAREHOUSE)
    if not _is_own_signature(folder, signature, run):
        finding.faults.append(tr("{file} differs", file=SIGNATURE))
    if isinstance(files := signature.get("files"), dict):
        _compare(finding, files)
    elif run:
        finding.is_whole_check = False
        finding.faults += _lost_inputs(folder)
        finding.notes.append(
            tr(
                "It was signed before tarifa 0.3, with no checksums. Its input files were checked, "
                "and its settings, warehouse and documents were not."
            )
        )
    else:
        finding.faults.append(tr("{file} is gone or damaged", file=WAREHOUSE))
    return finding


def _is_own_signature(folder: Path, signature: dict[str, Any], run: dict[str, Any] | None) -> bool:
    """By the folder's record of it, and by what the warehouse says."""
    now = checksum(folder / SIGNATURE)
    if recorded(folder).get(SIGNATURE, now) != now:
        return False
    if not (run and run.get("signed_at")):
        return run is None
    said = signature["by"], str(signature["at"])[:19], signature.get("as_of")
    return said == (run["signed_by"], run["signed_at"].isoformat(), run["as_of"].isoformat())


def _compare(finding: _Finding, signed: dict[str, str]) -> None:
    present = set(files_in(finding.folder)) - {SIGNATURE}
    for name in sorted(present | signed.keys()):
        if name not in present:
            finding.faults.append(tr("{file} is gone", file=name))
        elif name in signed:
            if checksum(finding.folder / name) != signed[name]:
                finding.faults.append(tr("{file} differs", file=name))
        elif not is_litter(name):
            # These would change a close of the inputs, or what the warehouse shows.
            matters = name.startswith(f"{SIGNED_INPUTS}/") or name == WAREHOUSE_LOG
            added = tr("{file} was added after the signing", file=name)
            (finding.faults if matters else finding.notes).append(added)


def _lost_inputs(folder: Path) -> Iterator[str]:
    """The files that the close read, and of which `inputs/` has no true copy."""
    inputs = folder / SIGNED_INPUTS
    copied = set(checksums(inputs, files_in(inputs)).values()) if inputs.is_dir() else set()
    with published(folder / WAREHOUSE) as close:
        read = close.execute("select file, sha256 from audit.inputs order by file").fetchall()
    for file, sha256 in read:
        if not file.startswith(("bundled:", "query:")) and sha256 not in copied:
            yield tr("{file} is gone or damaged", file=f"{SIGNED_INPUTS}/{file}")
