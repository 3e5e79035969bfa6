"""The few lines that end a run, read back from the published close."""

from collections.abc import Iterator
from typing import Any

from tarifa.messages import Later, joined, language, tr, trn
from tarifa.settings import Company
from tarifa.warehouse.folder import OutFolder, published
from tarifa.warehouse.ownership import latest_close
from tarifa.warehouse.sql import records

from . import tables as history
from .replaced import what_moved
from .reports.verdicts import verdicts
from .reports.wording import Words
from .warning_amounts import RankedWarning, ranked_warnings

_FIGURES: dict[str, tuple[Later, Later | str]] = {
    "policies_in_force": (Later("Policies in force"), "{covers}"),
    "crude_mortality": (
        Later("Crude mortality"),
        Later("{value:.3%} by count ({deaths:,} deaths reported)"),
    ),
    "actual_to_expected": (Later("Mortality A/E"), Later("{value:.1%} of {table}, by count")),
    "first_year_lapse": (Later("First-year lapse"), Later("{value:.1%} by count")),
    "hardy_yield": (Later("Hardy yield"), Later("{value:.2%} in the latest year")),
    "tariff_change": (Later("Tariff change"), Later("{value:+.1%} on average over plans and ages")),
    "booked_reserve": (Later("Policy reserves"), "{amount}"),
    "expense_reserve": (Later("Expense reserves"), "{amount}"),
    "sufficiency_reserve": (Later("Sufficiency"), "{amount}"),
    "deficiency": (Later("Deficiency"), "{amount}"),
    "unexpired_risk": (Later("Unexpired risk"), Later("{amount}, with its margin and floors")),
    "ibnr": (Later("IBNR"), "{amount}"),
    "claims_payable": (Later("Claims payable"), "{amount}"),
    "total_reserve": (Later("Total to book"), "{amount}"),
    "booked_margin": (Later("Of it, risk margin"), "{amount}{estimate}"),
    "recoverable": (Later("Recoverable"), Later("{amount} from reinsurers, an asset")),
    "net_premium_total": (Later("Net premium basis"), Later("{amount}, not booked")),
}
_NARROWEST = 19
"""Of the column of labels."""
_NOT_SHOWN = {
    "net_premium": ("net_premium_total",),
    "best_estimate": ("booked_reserve", "expense_reserve", "sufficiency_reserve", "deficiency"),
}


def summary(out: OutFolder, company: Company) -> str:
    close = out.close(company.as_of)
    with published(close) as connection:
        (row,) = records(connection, f"from {history.CLOSES} where as_of = ?", company.as_of)
        warnings = [_warning(each, company.currency) for each in ranked_warnings(connection)]
    lines = [
        *_figures(row, company),
        *_verdicts(row, company.currency),
        *_files(out, company),
        *what_moved(out, company.as_of),
    ]
    width = max(_NARROWEST, *(len(label) + 1 for label, _ in lines))
    return "\n".join(
        [
            *(tr("warning: {message}", message=warning) for warning in warnings),
            *[""] * bool(warnings),
            tr("{company} at {day}", company=company.label, day=company.as_of),
            *(f"  {label:<{width}}{text}" for label, text in lines),
        ]
    )


def _warning(warning: RankedWarning, currency: str) -> str:
    size: str
    if warning.at_stake:
        size = tr(
            "[at stake: {amount:,.0f} {currency}]", amount=warning.at_stake, currency=currency
        )
    else:
        size = tr("[at stake: unknown, and may be large]") if warning.is_unknown else ""
    return f"{warning.message} {size}".rstrip()


def _figures(row: dict[str, Any], company: Company) -> Iterator[tuple[str, str]]:
    context = {
        "table": company.study.expected_table,
        "deaths": row["deaths"],
        "covers": _covers(row),
        "estimate": " " + tr("(an estimate)") if row["margin_is_estimate"] else "",
    }
    for name, (label, form) in _FIGURES.items():
        if (value := row[name]) is not None and name not in _NOT_SHOWN[company.booking.basis]:
            values = context | {"value": value, "amount": f"{value:,.0f} {company.currency}"}
            text = form.say(**values) if isinstance(form, Later) else form.format(**values)
            yield label.say(), text


def _verdicts(row: dict[str, Any], currency: str) -> Iterator[tuple[str, str]]:
    if broken := row["broken_files"]:
        yield (
            tr("NOT CONTINUOUS"),
            tr(
                "these files do not follow from the month before: {files}: see audit.continuity",
                files=broken,
            ),
        )
    if stale := row.get("stale_files"):
        yield (
            tr("OUT OF DATE"),
            tr(
                "these files stop short of {day}: {files}: see audit.reach",
                day=row["as_of"],
                files=stale,
            ),
        )
    if rejected := row["rows_rejected"]:
        amount = f"{row['sum_assured_rejected'] or 0:,.0f} {currency}"
        yield (
            tr("LEFT OUT"),
            tr(
                "{rows:,} rejected rows, with {amount} of sum assured: see audit.rejected_rows",
                rows=rejected,
                amount=amount,
            ),
        )
    for verdict in verdicts(row, Words(language())):
        yield verdict.subject, f"{verdict.outcome}: {verdict.detail}"


def _files(out: OutFolder, company: Company) -> Iterator[tuple[str, str]]:
    latest, documents = latest_close(out, company), out.documents(company.as_of)
    if latest and latest["as_of"] > company.as_of:
        yield tr("Warehouse"), tr("{path} keeps a later close", path=out.warehouse)
    else:
        yield tr("Warehouse"), str(out.warehouse)
    yield tr("This close"), str(out.close(company.as_of))
    yield tr("Report"), str(documents.report)
    yield tr("To book"), str(documents.reserves_book)


def _covers(row: dict[str, Any]) -> str:
    certificates, riders = row["certificates"], row["riders"]
    others = (
        [trn("{count:,} certificate", "{count:,} certificates", certificates)]
        if certificates
        else []
    )
    others += [trn("{count:,} rider", "{count:,} riders", riders)] if riders else []
    if not others:
        return f"{row['policies_in_force'] or 0:,}"
    return tr(
        "{policies:,}, with {others}", policies=row["basic_policies"] or 0, others=joined(others)
    )
