"""Which company's closes an output folder holds, and whether a date may be closed in it."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from tarifa.errors import DataError
from tarifa.messages import tr
from tarifa.settings import Company

from .folder import OutFolder, is_a_close, run_of
from .publishing import finish
from .signatures import is_date_signed, signer


def prepare_to_close(out: OutFolder, company: Company, reopen: str | None) -> None:
    """Refuses another company's folder, or a signed date, before the work and not after it."""
    if is_a_close(out.root):
        raise DataError(
            tr("{folder} is the folder of one close. Use another --out.", folder=out.root)
        )
    finish(out)
    latest_close(out, company)
    require_unsigned(out, company.as_of, reopen)


def latest_close(out: OutFolder, company: Company) -> dict[str, Any] | None:
    """The `audit.run` row of this company's latest close, with the `path` that holds it.

    A synthetic company's closes give way to any other company's. A real company's never do.
    """
    found = None
    kept = (run_of(path) for path in reversed(out.closes_before(date.max)))
    for run in filter(None, (run_of(out.warehouse), *_first_that_counts(kept, company))):
        if is_same_company(run, company):
            _require_currency(out, run, company)
            # A kept close outranks the latest warehouse, unless that is a copy of it or is later.
            if not found or (run["as_of"] >= found["as_of"] and not is_copy(run, found)):
                found = run
        elif not run["synthetic"]:
            raise DataError(
                tr(
                    "{folder} holds the closes of {company!r}. Use another --out or, if the "
                    "company was renamed, list that name under former_names in company.toml.",
                    folder=out.root,
                    company=run["company"],
                )
            )
    return found


def _first_that_counts(
    runs: Iterable[dict[str, Any] | None], company: Company
) -> list[dict[str, Any]]:
    """The first that is this company's, or any real company's."""
    for run in filter(None, runs):
        if is_same_company(run, company) or not run["synthetic"]:
            return [run]
    return []


def is_copy(one: dict[str, Any], other: dict[str, Any]) -> bool:
    return all(one.get(name) == other.get(name) for name in ("published_at", "signed_at"))


def is_same_company(row: dict[str, Any], company: Company) -> bool:
    names = (company.name, *company.former_names)
    return row["company"] in names and bool(row["synthetic"]) == company.synthetic


def _require_currency(out: OutFolder, run: dict[str, Any], company: Company) -> None:
    if run["currency"] != company.currency:
        raise DataError(
            tr(
                "{folder} holds closes in {kept}, and company.toml has the currency {currency}. "
                "Their history cannot mix. Use another --out.",
                folder=out.root,
                kept=run["currency"],
                currency=company.currency,
            )
        )


def require_unsigned(out: OutFolder, as_of: date, reopen: str | None) -> None:
    """`reopen` is the reason for closing the date again."""
    if not (reopen or "").strip() and is_date_signed(out, as_of):
        signed = tr("The close at {date} is signed.", date=as_of)
        if name := signer(out, as_of):
            signed = tr("The close at {date} is signed by {name}.", date=as_of, name=name)
        raise DataError(
            tr(
                "{signed} To close it again, add --reopen and a reason. The signed version will be "
                "kept.",
                signed=signed,
            )
        )
