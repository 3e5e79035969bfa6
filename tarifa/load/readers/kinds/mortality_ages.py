"""What a table's ages mean. Select rates are stored by issue age, and ultimate by attained age."""

from collections.abc import Iterable
from decimal import Decimal
from itertools import pairwise
from statistics import median, median_low
from typing import NamedTuple

from tarifa.load.readers.source import Source
from tarifa.messages import tr

_JUMP = 5
"""So many times the last select rate is too much for the next year's."""
_NEXT_YEAR = 1.35
"""The most that one more year usually multiplies a rate by, as selection ends."""


class Rate(NamedTuple):
    line: int
    age: int | None
    policy_year: int | None
    value: Decimal | None

    @classmethod
    def of(cls, line: int, age: str | None, year: str | int | None, value: str | None) -> "Rate":
        whole = [None if text is None else int(Decimal(text)) for text in (age, year)]
        return cls(line, whole[0], whole[1], None if value is None else Decimal(value))


def group_width(ages: Iterable[int | None]) -> int:
    """The usual step between three or more ages."""
    steps = [b - a for a, b in pairwise(sorted({age for age in ages if age is not None}))]
    return median_low(steps) if len(steps) > 1 else 1


def abridged(width: int) -> str:
    return tr(
        "it is abridged: its ages are {width} years apart. Give a yearly rate for each age, since "
        "none is interpolated.",
        width=width,
    )


def at_their_ages(
    source: Source,
    rates: list[Rate],
    select_ages: str | None,
    *,
    published: bool = False,
    warnings: list[str] | None = None,
) -> list[Rate]:
    """`select_ages` is what the file says of itself, if anything. Policy years count from 1.

    Give `warnings` if the layout leaves no doubt of the ultimate ages. A jump then goes there.
    """
    ultimate = [r for r in rates if r.policy_year is None]
    if (width := group_width(r.age for r in ultimate)) > 1:
        raise source.fault(abridged(width), ultimate[1].line)
    select = [r for r in rates if r.policy_year is not None]
    if not select:
        return rates
    select_ages = source.options.select_ages or select_ages
    if select_ages == "attained":
        select = [_older(r, 1 - (r.policy_year or 1)) for r in select]
        select = [r for r in select if r.age is None or r.age >= 0 or r.policy_year == 1]
    elif select_ages is None:
        _ask_if_attained(source, select)
    if source.options.ultimate_ages is None:
        _ask_about_ultimate(source, select, ultimate, published, warnings)
    return sorted([*_ungrouped(source, select), *ultimate], key=lambda r: r.line)


def ultimate_moved(rates: list[Rate], years: int) -> list[Rate]:
    """From the issue age to the age at which selection ends."""
    return [r if r.policy_year is not None else _older(r, years) for r in rates]


def ask_for_select_ages(source: Source) -> str:
    return tr(
        "Does a row hold the rates of one issue age, or of one attained age? {advice}",
        advice=source.choice_advice("select_ages", "issue", "attained"),
    )


def ask_for_ultimate_ages(source: Source) -> str:
    return tr(
        "Is an ultimate rate listed at its attained age, or at the issue age of the lives that "
        "reach it as selection ends? {advice}",
        advice=source.choice_advice("ultimate_ages", "attained", "issue"),
    )


def _older(rate: Rate, years: int) -> Rate:
    return rate if rate.age is None else rate._replace(age=rate.age + years)


def _ask_if_attained(source: Source, select: list[Rate]) -> None:
    """By attained age, the oldest issue age runs on down a diagonal."""
    first = {r.age: r for r in sorted(select, key=lambda r: -(r.policy_year or 0)) if r.age}
    oldest = max(filter(None, first), default=0)
    if (
        oldest - 1 in first
        and (first[oldest].policy_year or 0) > (first[oldest - 1].policy_year or 0) > 0
    ):
        cause = tr("its oldest age, {age}, has later select years but not the first.", age=oldest)
        raise source.fault(f"{cause} {ask_for_select_ages(source)}", first[oldest].line)


def _ask_about_ultimate(
    source: Source,
    select: list[Rate],
    ultimate: list[Rate],
    published: bool,
    warnings: list[str] | None,
) -> None:
    by_age = {r.age: float(r.value) for r in ultimate if r.age is not None and r.value}
    ends = {
        r.age: (r.policy_year, float(r.value), r.line)
        for r in sorted(select, key=lambda r: r.policy_year or 0)
        if r.age is not None and r.policy_year and r.value
    }
    if len(ends) > 1 and ends.keys() == by_age.keys():
        period = max(years for years, _, _ in ends.values())
        step = median(by_age[age] / last for age, (_, last, _) in ends.items())
        rises = len(set(by_age.values())) > 1
        if rises and step > 1 and (published or (period > 2 and step < _NEXT_YEAR)):
            cause = tr("its ultimate rates have the same ages as its select rates.")
            raise source.fault(f"{cause} {ask_for_ultimate_ages(source)}", ultimate[0].line)
    for age, (years, last, line) in ends.items():
        if _JUMP * last <= (following := by_age.get(age + years, 0)) < 1:
            cause = tr(
                "at issue age {age} the rate jumps from {last:g} to {following:g} as selection "
                "ends. Check both rates, and their units.",
                age=age,
                last=last,
                following=following,
            )
            if warnings is None:
                raise source.fault(f"{cause} {ask_for_ultimate_ages(source)}", line)
            warnings.append(cause)
            return


def _ungrouped(source: Source, select: list[Rate]) -> list[Rate]:
    """Each issue age takes the select rates of its group."""
    ages = sorted({r.age for r in select if r.age is not None})
    width, given = group_width(ages), source.options.age_groups
    if given and len(ages) == 2:
        width = ages[1] - ages[0]
    if width == 1 or given == "none":
        return select
    if given is None:
        raise source.fault(
            tr(
                "its select rates are for issue ages {width} years apart. Is each the central age "
                "of a group, the first age of one, or in none? {advice}",
                width=width,
                advice=source.choice_advice("age_groups", "central", "first", "none"),
            ),
            select[0].line,
        )
    if given == "central" and width % 2 == 0:
        raise source.fault(
            tr(
                "a group of {width} ages has no central age. List each group at its first age. "
                "{advice}",
                width=width,
                advice=source.advice("age_groups", '"first"'),
            ),
            select[0].line,
        )
    before = width // 2 if given == "central" else 0
    starts = [max(0, ages[0] - before), *(max(a + 1, b - before) for a, b in pairwise(ages))]
    # A group is never wider than the rest, so one that is missing stays a gap.
    groups = {
        age: range(start, min(end, age - before + width))
        for age, start, end in zip(ages, starts, [*starts[1:], ages[-1] + width], strict=True)
    }
    return [
        r._replace(age=age) for r in select for age in ([None] if r.age is None else groups[r.age])
    ]
