"""The few lines that end a run, read back from the published close."""

from collections.abc import Iterator
from typing import Any

from tarifa.settings import Company
from tarifa.warehouse import audit
from tarifa.warehouse.folder import OutFolder, published
from tarifa.warehouse.ownership import latest_close
from tarifa.warehouse.sql import records

from . import tables as history
from .replaced import what_moved
from .reports.verdicts import verdicts
from .reports.wording import Words

_FIGURES = {
    "policies_in_force": ("Policies in force", "{covers}"),
    "crude_mortality": ("Crude mortality", "{:.3%} ({deaths:,} deaths reported)"),
    "actual_to_expected": ("Mortality A/E", "{:.1%} of {table}"),
    "first_year_lapse": ("First-year lapse", "{:.1%}"),
    "hardy_yield": ("Hardy yield", "{:.2%} in the latest year"),
    "tariff_change": ("Tariff change", "{:+.1%} on average over plans and ages"),
    "booked_reserve": ("Policy reserves", "{:,.0f} {currency}"),
    "expense_reserve": ("Expense reserves", "{:,.0f} {currency}"),
    "sufficiency_reserve": ("Sufficiency", "{:,.0f} {currency}"),
    "deficiency": ("Deficiency", "{:,.0f} {currency}"),
    "unexpired_risk": ("Unexpired risk", "{:,.0f} {currency}, with its margin and floors"),
    "ibnr": ("IBNR", "{:,.0f} {currency}"),
    "claims_payable": ("Claims payable", "{:,.0f} {currency}"),
    "total_reserve": ("Total to book", "{:,.0f} {currency}"),
    "booked_margin": ("Of it, risk margin", "{:,.0f} {currency}{estimate}"),
    "recoverable": ("Recoverable", "{:,.0f} {currency} from reinsurers, an asset"),
    "net_premium_total": ("Net premium basis", "{:,.0f} {currency}, not booked"),
}
_NOT_SHOWN = {
    "net_premium": ("net_premium_total",),
    "best_estimate": ("booked_reserve", "expense_reserve", "sufficiency_reserve", "deficiency"),
}


def summary(out: OutFolder, company: Company) -> str:
    close = out.close(company.as_of)
    with published(close) as connection:
        (row,) = records(connection, f"from {history.CLOSES} where as_of = ?", company.as_of)
        warnings = [w["message"] for w in records(connection, f"from {audit.WARNINGS}")]
    context = row | {
        "table": company.study.expected_table,
        "currency": company.currency,
        "covers": _covers(row),
        "estimate": " (an estimate)" if row["margin_is_estimate"] else "",
    }
    figures = [
        (label, form.format(row[name], **context))
        for name, (label, form) in _FIGURES.items()
        if row[name] is not None and name not in _NOT_SHOWN[company.booking.basis]
    ]
    latest = latest_close(out, company)
    later = latest and latest["as_of"] > company.as_of
    files = [
        ("Warehouse", f"{out.warehouse}" + (" keeps a later close" if later else "")),
        ("This close", str(close)),
        ("Report", str(out.documents(company.as_of).report)),
        ("To book", str(out.documents(company.as_of).reserves_book)),
    ]
    files += what_moved(out, company.as_of)
    title = f"{company.label} at {company.as_of}"
    lines = [f"  {label:<19}{text}" for label, text in (*figures, *_verdicts(context), *files)]
    return "\n".join([*(f"warning: {w}" for w in warnings), *[""] * bool(warnings), title, *lines])


def _verdicts(row: dict[str, Any]) -> Iterator[tuple[str, str]]:
    if rejected := row["rows_rejected"]:
        amount = f"{row['sum_assured_rejected'] or 0:,.0f} {row['currency']} of sum assured"
        yield "LEFT OUT", f"{rejected:,} rejected rows, with {amount}: see audit.rejected_rows"
    for verdict in verdicts(row, Words("en")):
        yield verdict.subject, f"{verdict.outcome}: {verdict.detail}"


def _covers(row: dict[str, Any]) -> str:
    others = [f"{row[name]:,} {name}" for name in ("certificates", "riders") if row[name]]
    policies = row["basic_policies"] if others else row["policies_in_force"]
    return f"{policies or 0:,}" + f", with {' and '.join(others)}" * bool(others)
