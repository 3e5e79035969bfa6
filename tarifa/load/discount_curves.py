"""Whether each curve that the settings discount at is of the right currency and date."""

from collections.abc import Mapping
from typing import Any

from tarifa.messages import joined, tr
from tarifa.plans.basis import INDEXED_UNIT
from tarifa.settings import SettingError
from tarifa.warehouse.build import Build

from .inputs import CURVES
from .readers.kinds.curve_labels import NOMINAL, is_fresh

_TOO_OLD = 28
"""Days. From then on it may be the last month's curve."""
_LEAST_INFLATION = 0.01


def check_discount_curves(build: Build) -> None:
    """A name that is no curve's is reported where its rates are needed."""
    company = build.company
    settings, home = company.adequacy, company.currency
    discounts = settings.discounts(home)
    named = {currency: name for currency, name in discounts.items() if isinstance(name, str)}
    for currency in sorted(settings.ultimate_forward_rate.keys() - named.keys()):
        key = ".".join(settings.discount_key(currency, home))
        raise SettingError(
            ("adequacy", "ultimate_forward_rate", currency),
            tr(
                "it extends a curve, and {currency} has none. Name one in {setting}, or remove "
                "this rate",
                currency=currency,
                setting=key,
            ),
        )
    curves = {
        row["curve"]: row
        for row in build.records(
            f"""select curve, min(file) as file, min(date) as date, min(currency) as currency,
            arg_max(rate, term) as last_rate from {CURVES} group by curve"""
        )
    }
    for currency, name in named.items():
        if name in curves:
            _check_currency(build, currency, curves[name], named)
            _check_date(build, currency, curves[name])
    if company.booking.is_best_estimate or INDEXED_UNIT in named:
        levels = discounts | {c: curves.get(n, {}).get("last_rate") for c, n in named.items()}
        _question_the_real_rate(build, levels.get(INDEXED_UNIT), levels.get("MXN"))


def _refuse_to_book(build: Build, currency: str, cause: str) -> None:
    company = build.company
    if company.booking.is_best_estimate:
        raise SettingError(company.adequacy.discount_key(currency, company.currency), cause)


def _section(curve: Mapping[str, Any]) -> str:
    return f'[files."curves/{curve["curve"]}"]'


def _check_currency(
    build: Build, currency: str, curve: Mapping[str, Any], named: Mapping[str, str]
) -> None:
    file, said = curve["file"], curve["currency"]
    sharing = [other for other, name in named.items() if name == curve["curve"]]
    if said not in (None, currency) and (said != NOMINAL or currency == INDEXED_UNIT):
        cause = tr(
            "{file} is labelled {said}, and is named for {currency}. Name a curve of {currency}. "
            'Or, if it is one, set values.currency = "{currency}" under {section}',
            file=file,
            said=said,
            currency=currency,
            section=_section(curve),
        )
        _refuse_to_book(build, currency, cause)
        build.warn(
            CURVES,
            tr(
                "{file} is labelled {said}, and is used to discount {currency}. Name a curve of "
                "{currency}.",
                file=file,
                said=said,
                currency=currency,
            ),
        )
    elif said in (None, NOMINAL) and len(sharing) > 1:
        both = joined(sharing)
        _refuse_to_book(
            build,
            currency,
            tr(
                "{file} is named for {currencies}. Give each its own curve",
                file=file,
                currencies=both,
            ),
        )
        build.warn(
            CURVES,
            tr(
                "{file} discounts several currencies: {currencies}. Give each its own curve.",
                file=file,
                currencies=", ".join(sharing),
            ),
        )


def _check_date(build: Build, currency: str, curve: Mapping[str, Any]) -> None:
    file, day, as_of = curve["file"], curve["date"], build.company.as_of
    if day is None:
        if build.company.booking.is_best_estimate:
            build.warn(
                CURVES,
                tr(
                    "{file} has no date, so nothing shows that its rates are those of {as_of}. "
                    "Give it a column of dates.",
                    file=file,
                    as_of=as_of,
                ),
            )
        return
    if not 0 <= (as_of - day).days < _TOO_OLD:
        section = _section(curve)
        cause = (
            tr(
                "{file} is of {day}, which is too late to book on at {as_of}. Give that day's "
                "rates, with a column of dates, and no curve_date under {section}",
                file=file,
                day=day,
                as_of=as_of,
                section=section,
            )
            if day > as_of
            else tr(
                "{file} is of {day}, which is too old to book on at {as_of}. Give that day's "
                "rates, with a column of dates, and no curve_date under {section}",
                file=file,
                day=day,
                as_of=as_of,
                section=section,
            )
        )
        _refuse_to_book(build, currency, cause)
    if not is_fresh(day, as_of):
        build.warn(
            CURVES,
            tr(
                "{file}: the curve of {day} is used for a valuation at {as_of}. Add the rates of "
                "the valuation date.",
                file=file,
                day=day,
                as_of=as_of,
            ),
        )


def _question_the_real_rate(build: Build, real: float | None, nominal: float | None) -> None:
    if real is not None and nominal is not None and nominal - real < _LEAST_INFLATION - 1e-9:
        build.warn(
            CURVES,
            tr(
                "UDI is discounted at {real:.2%} in the long term, and MXN at {nominal:.2%}. UDI "
                "needs a real rate, which is lower by the inflation expected. Check the rate or "
                "curve that is named for UDI.",
                real=real,
                nominal=nominal,
            ),
        )
