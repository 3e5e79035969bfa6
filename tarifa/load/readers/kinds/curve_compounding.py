"""How a curve's rates are quoted, and their conversion to rates that compound yearly."""

import re
from collections.abc import Sequence
from decimal import Decimal
from math import expm1, log1p

from tarifa.load.readers.formats.sheet import Sheet
from tarifa.load.readers.source import Reading, shown
from tarifa.load.readers.values.spellings import spelling
from tarifa.messages import tr

from .curve_layouts import Point

_QUOTED_OTHERWISE = r"\b(cetes|tiie|simples?|continuous(ly)?|continuas?|act(ual)? 360)\b"
_PAR = r"\bpar yields?\b"


def compounded_yearly(
    sheet: Sheet,
    reading: Reading,
    points: Sequence[Point],
    quotes: Sequence[tuple[float | None, Decimal | None]],
    *,
    in_days: bool,
) -> list[Decimal | float | None]:
    """`quotes` has each point's term in years and its rate as a fraction, where they are read."""
    source, compounding = sheet.source, sheet.source.options.compounding
    words = spelling(" ".join([sheet.title, *{f"{p.header} {p.series}" for p in points}]))
    if said := re.search(_PAR, words):
        reading.warnings.append(
            tr(
                "it says '{words}', but its rates are read as spot rates. Convert them if they "
                "are not.",
                words=said[0],
            )
        )
    if compounding is None:
        known = {term: float(rate) for term, rate in quotes if term and rate is not None}
        _question_the_default(sheet, reading, known, words, in_days=in_days)
    rates: list[Decimal | float | None] = []
    for point, (term, rate) in zip(points, quotes, strict=True):
        if compounding in (None, "yearly") or term is None or rate is None:
            rates.append(rate)
            continue
        try:
            is_simple = compounding == "simple_360"
            rates.append(_from_simple(term, float(rate)) if is_simple else expm1(rate))
        except (ValueError, OverflowError):
            cause = tr(
                "'{cell}' gives no discount factor as a {compounding} rate. Correct it.",
                cell=shown(point.rate),
                compounding=compounding,
            )
            raise source.fault(cause, point.line, point.header) from None
    return rates


def _from_simple(years: float, rate: float) -> float:
    """One unit grows to 1 + rate * days / 360, and a year has 365 days."""
    accrued = rate * 365 / 360
    return expm1(log1p(accrued * years) / years if years else accrued)


def _question_the_default(
    sheet: Sheet, reading: Reading, rates: dict[float, float], words: str, *, in_days: bool
) -> None:
    source = sheet.source
    advice = source.choice_advice("compounding", "simple_360", "yearly", "continuous")
    if _looks_simple(rates, in_days=in_days):
        last = max(rates)
        cause = tr(
            "its rates keep climbing with the term, as simple rates do. At {years:.3g} years it "
            "has {rate:.2%}, which as a simple rate on 360 days is {yearly:.2%} compounded "
            "yearly. How are they quoted? {advice}",
            years=last,
            rate=rates[last],
            yearly=_from_simple(last, rates[last]),
            advice=advice,
        )
        raise source.fault(cause, sheet.header_line)
    if said := re.search(_QUOTED_OTHERWISE, words):
        reading.warnings.append(
            tr(
                "it says '{words}', but its rates are read as compounded yearly. {advice}",
                words=said[0],
                advice=advice,
            )
        )
    elif in_days:
        reading.warnings.append(
            tr(
                "its terms are all in days, as those of simple rates often are, but its rates are "
                "read as compounded yearly. {advice}",
                advice=advice,
            )
        )


def _looks_simple(rates: dict[float, float], *, in_days: bool) -> bool:
    """Compound rates level off at long terms. Simple ones go on rising, ever faster.

    So the longer half of the curve must rise, no slower than the shorter half, and lose most of
    that rise once it is converted. Terms in days are a sign too, and then less is asked.
    """
    terms = sorted(term for term in rates if term > 0)
    if len(terms) < (2 if in_days else 3):
        return False
    first, last = terms[0], terms[-1]
    middle = min(terms[1:-1] or [first], key=lambda term: abs(term - last / 2))
    least_rise, least_pace = (0.005, 0.75) if in_days else (0.01, 1.001)
    rise = rates[last] - rates[middle]
    earlier_slope = (rates[middle] - rates[first]) / (middle - first) if middle > first else 0
    if rise < least_rise or rise / (last - middle) < least_pace * earlier_slope:
        return False
    if rates[middle] <= 0 or rates[last] > 10:  # no quote is so high, and the gates refuse it
        return False
    return abs(_from_simple(last, rates[last]) - _from_simple(middle, rates[middle])) < rise / 2
