"""The approved bases in a company's `bases/`, and which of them is in force."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime
from pathlib import Path
from typing import Any

from tarifa.errors import DataError
from tarifa.messages import Later, tr
from tarifa.settings import Company
from tarifa.warehouse.ownership import is_same_company

from .readers.folder import approval_files
from .sealed_toml import read_sealed

FORMAT = 1
_REMEDY = Later(
    "Put back the file that `tarifa approve` wrote. To change an assumption, edit company.toml, "
    "run the close and approve it."
)


@dataclass(frozen=True)
class Approval:
    file: str
    text: str = field(repr=False)
    close: date
    """The valuation date of the close that proposed it."""
    number: int
    """Among the approvals of that date, from 1."""
    approved_by: str
    approved_at: datetime
    document: dict[str, Any] = field(repr=False)
    sha256: str = ""

    @classmethod
    def parse(cls, file: str, text: str, sha256: str = "") -> "Approval":
        document = read_sealed(file, text, str(_REMEDY))
        if document["format"] > FORMAT:
            raise DataError(
                tr("{file} was written by a later version of tarifa. Upgrade tarifa.", file=file)
            )
        names = ("close", "number", "approved_by", "approved_at")
        given = {name: document[name] for name in names}
        return cls(file, text, document=document, sha256=sha256, **given)

    @property
    def name(self) -> str:
        return approval_name(self.close, self.number)

    @property
    def plans(self) -> dict[str, dict[str, Any]]:
        return dict(self.document.get("plans", {}))

    @property
    def tables(self) -> dict[str, dict[str, Any]]:
        """The company's graduated tables as they then stood, under names of their own."""
        return {self.kept(name): rates for name, rates in self.document.get("tables", {}).items()}

    def kept(self, table: str) -> str:
        """The name by which this basis knows a table."""
        return f"{table}@{self.name}" if table in self.document.get("tables", {}) else table


def approval_name(close: date, number: int) -> str:
    return close.isoformat() + f"_{number}" * (number > 1)


def read_approvals(folder: Path, company: Company) -> list[Approval]:
    """Oldest first."""
    found: dict[str, Approval] = {}
    for path in approval_files(folder):
        approval = _read(path, path.relative_to(folder).as_posix())
        _require_own(approval, company)
        if twin := found.get(approval.name):
            raise DataError(
                tr(
                    "{first} and {second} are both approval {number} of the close at {close}. Keep "
                    "only one.",
                    first=twin.file,
                    second=approval.file,
                    number=approval.number,
                    close=approval.close,
                )
            )
        found[approval.name] = approval
    return sorted(found.values(), key=lambda approval: (approval.close, approval.number))


def in_force(approvals: Iterable[Approval], as_of: date) -> Approval | None:
    """`approvals` are oldest first."""
    return next((each for each in reversed(list(approvals)) if each.close <= as_of), None)


def _read(path: Path, file: str) -> Approval:
    content = path.read_bytes()
    try:
        text = content.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise DataError(
            tr(
                "{file}, line {line}: it is not UTF-8 text. {remedy}",
                file=file,
                line=line,
                remedy=_REMEDY,
            )
        ) from None
    return Approval.parse(file, text.replace("\r\n", "\n"), hashlib.sha256(content).hexdigest())


def _require_own(approval: Approval, company: Company) -> None:
    document = approval.document
    if not is_same_company(document, company):
        whose = repr(document["company"])
        if document["synthetic"]:
            whose = tr("{company} (synthetic)", company=whose)
        raise DataError(
            tr(
                "{file} was approved for {whose}. Move it out of the folder or, if the company was "
                "renamed, list that name under former_names in company.toml.",
                file=approval.file,
                whose=whose,
            )
        )
    if document["currency"] != company.currency:
        raise DataError(
            tr(
                "{file} has its costs in {theirs}, and the company reports in {currency}. Move it "
                "out of the folder, run the close and approve again.",
                file=approval.file,
                theirs=document["currency"],
                currency=company.currency,
            )
        )
