"""The sentences on how the total to book changed since the close before.

A table of causes is quoted only if it starts and ends at what the two closes booked. The movement
report, for one, runs from the opening date, which is seldom that of last month's close.
"""

import math
from collections.abc import Iterator

from tarifa.messages import joined
from tarifa.publish.reports.booked import HEADLINES, Booked, added, basis_of
from tarifa.publish.reports.published_close import Row, grouped
from tarifa.publish.reports.wording import Words, number, percent

_NAMED = 4
_MOVEMENTS = """
    select if(movement = 'in_force', section, movement) as step,
        sum(booked_reserve order by plan, currency, coverage, position) as amount
    from reserves.movements group by step order by step"""
_CHANGES = """
    select step, sum(amount order by plan) as amount from adequacy.changes
    group by step order by step"""


def why_it_moved(booked: Booked, words: Words) -> Iterator[str]:
    closed, before = booked.closed, booked.previous
    if not before:
        yield closed.words("first_close")
        return
    day, was, now = (
        words.date(before["as_of"]),
        before["total_reserve"],
        _now(booked)["total_reserve"],
    )
    if was is None:
        yield words("none_before", date=day)
        return
    if now is None:
        yield words("none_now", date=day, before=closed.money(was))
        return
    change = now - was
    share = f" ({percent(change / was, sign='+')})" if was >= 1 else ""
    yield words(
        "same" if not round(change) else "rose" if change > 0 else "fell",
        date=day,
        before=closed.money(was),
        change=closed.money(change, "+") + share,
    )
    if basis_of(before) == booked.basis:
        yield from _by_reserve(booked, before, words)
        yield from _one_sided(booked, before, words)
        yield from _by_cause(booked, before, words)
    else:
        yield from _change_of_basis(booked, before, words)
        yield from _one_sided(booked, before, words)


def _now(booked: Booked) -> Row:
    return booked.closed.history[-1]


def _change_of_basis(booked: Booked, before: Row, words: Words) -> Iterator[str]:
    """The close that booked the best estimate has both totals, so it measures the method."""
    closed, now = booked.closed, _now(booked)
    yield closed.words(f"changed_to_{booked.basis}")
    both, direction = (now, 1) if booked.basis == "best_estimate" else (before, -1)
    if both.get("net_premium_total") is not None:
        method = direction * (both["total_reserve"] - both["net_premium_total"])
        yield words(
            "method",
            date=words.date(both["as_of"]),
            method=number(method, sign="+"),
            rest=number(now["total_reserve"] - before["total_reserve"] - method, sign="+"),
        )


def _by_reserve(booked: Booked, before: Row, words: Words) -> Iterator[str]:
    changes = {
        words(f"the_{reserve}"): (_now(booked).get(name) or 0) - (before.get(name) or 0)
        for reserve, name in HEADLINES[booked.basis].items()
    }
    if parts := _largest(changes, words, len(changes)):
        yield words("by_reserve", parts=parts)


def _one_sided(booked: Booked, before: Row, words: Words) -> Iterator[str]:
    """A reserve that one close could not work out has not moved: it is missing there."""
    now, then = _now(booked), HEADLINES[basis_of(before)]
    names = [
        words(f"the_{reserve}")
        for reserve, name in HEADLINES[booked.basis].items()
        if reserve in then
        and (now.get(name) is None) != (before.get(name) is None)
        and round(now.get(name) or before.get(name) or 0)
    ]
    if names:
        yield words("one_sided", reserves=joined(names))


def _by_cause(booked: Booked, before: Row, words: Words) -> Iterator[str]:
    closed, basis = booked.closed, booked.basis
    reserve, name = next(iter(HEADLINES[basis].items()))
    if before.get(name) is None or _now(booked).get(name) is None:
        return
    lines = [row for row in booked.movement if row["reserve"] == reserve]
    if basis == "net_premium":
        rows = closed.rows(_MOVEMENTS) if closed.opening_date == before["as_of"] else []
        covered, group = lines, "movement"
    else:
        rows = closed.rows(_CHANGES)
        covered, group = [row for row in lines if row.get("risk_group") != "short_term"], "change"
    steps = {row["step"]: row["amount"] or 0.0 for row in rows}
    ends = [(steps.pop("opening", 0.0), "previous"), (steps.pop("closing", 0.0), "amount")]
    if rows and all(math.isclose(x, added(covered, end) or 0, abs_tol=0.5) for x, end in ends):
        causes = {_in_a_sentence(words.term(group, step)): x for step, x in steps.items()}
        if parts := _largest(causes, words):
            change = number(added(covered, "to_post"), sign="+")
            yield words(f"causes_{basis}", change=change, parts=parts)
        return
    key = "plan" if basis == "net_premium" else "risk_group"
    changes = {
        code if key == "plan" else f"\u201c{words.term(key, code)}\u201d": added(own, "to_post")
        or 0.0
        for code, own in grouped([row for row in lines if row.get(key)], key).items()
    }
    if parts := _largest(changes, words):
        yield words(f"by_{key}", parts=parts)
    if basis == "net_premium" and closed.opening_date != before["as_of"]:
        yield words("other_opening", date=words.date(closed.opening_date))
    else:
        yield words("no_causes")


def _largest(changes: dict[str, float], words: Words, most: int = _NAMED) -> str:
    """The others come together at the end, so that the list adds up to the whole change."""
    names = sorted((n for n in changes if round(changes[n])), key=lambda n: -abs(changes[n]))
    shown = names if len(names) <= most + 1 else names[:most]
    parts = [(name, changes[name]) for name in shown]
    if others := names[len(shown) :]:
        parts.append((words("the_rest"), math.fsum(changes[name] for name in others)))
    return joined(f"{name} ({number(amount, sign='+')})" for name, amount in parts)


def _in_a_sentence(label: str) -> str:
    return label[:1].lower() + label[1:].replace(",", "")
