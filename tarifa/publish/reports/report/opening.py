"""The report's first sentences: what to book, why it moved, and what needs a decision."""

from collections.abc import Iterator

from tarifa.messages import joined, listed
from tarifa.publish.reports.approval import approvals
from tarifa.publish.reports.booked import Booked, added
from tarifa.publish.reports.omissions import omissions
from tarifa.publish.reports.page import Block, Bullets, Lead
from tarifa.publish.reports.published_close import PublishedClose
from tarifa.publish.reports.verdicts import data_verdict, verdicts
from tarifa.publish.reports.wording import Words, number
from tarifa.publish.warning_amounts import ranked_warnings

from .defaults import rests_on_defaults
from .why_it_moved import why_it_moved

_TESTS = ("reserves", "sufficiency", "premiums", "tariff")
_QUOTED_WARNINGS = _QUOTED_PLANS = 3


def opening(closed: PublishedClose) -> Iterator[Block]:
    words, booked = Words(closed.words.language, "opening"), Booked(closed)
    yield Lead(words("to_book"), " ".join(_to_book(booked, words)))
    yield Lead(words("moved"), " ".join(why_it_moved(booked, words)))
    decisions = [
        *_failures(closed, words),
        *_gaps(closed, words),
        *_approval(closed, words),
        *_warnings(closed, words),
    ]
    yield Bullets(words("decide"), decisions) if decisions else Lead(words("decide"), words("calm"))


def _to_book(booked: Booked, words: Words) -> Iterator[str]:
    closed, now = booked.closed, booked.closed.history[-1]
    if now["total_reserve"] is None:
        yield words("nothing_to_book")
        return
    yield words(f"book_{booked.basis}", amount=closed.money(now["total_reserve"]))
    if round(now.get("recoverable") or 0):
        yield words("book_recoverable", amount=closed.money(now["recoverable"]))
    yield from omissions(booked)
    if now.get("margin_is_estimate"):
        yield closed.words("margin_is_estimate")
    if rests_on_defaults(closed, "best_estimate"):
        if booked.basis == "best_estimate":
            yield words("defaults_best_estimate")
        elif now["deficiency"] is not None:
            yield words("defaults_net_premium")


def _failures(closed: PublishedClose, words: Words) -> Iterator[str]:
    now = closed.history[-1]
    for verdict in (data_verdict(now, closed.words), *verdicts(now, closed.words)):
        if verdict.passed:
            continue
        advice = [verdict.test]
        if verdict.test == "data":
            advice = [
                name for name in ("broken_files", "stale_files", "rows_rejected") if now.get(name)
            ]
        elif verdict.test == "reserves" and not now["plans_deficient"]:
            advice = ["untested"]
        deficiency = closed.money(now["deficiency"] or 0)
        yield " ".join([f"{verdict}.", *(words(f"do_{a}", amount=deficiency) for a in advice)])


def _gaps(closed: PublishedClose, words: Words) -> Iterator[str]:
    """What the close did not do, which its silence must not pass for a good result."""
    if rows := closed.rows("select sum_assured from reserves.unvalued order by policy_id"):
        known = all(row["sum_assured"] is not None for row in rows)
        amount = closed.money(added(rows, "sum_assured") or 0)
        yield words(
            "unvalued" if known else "unvalued_no_sum", count=number(len(rows)), amount=amount
        )
    if skipped := closed.rows("from audit.stages where status = 'skipped' order by position"):
        names = [words.term("stage", row["stage"]).lower() for row in skipped]
        yield words("skipped", stages=joined(names))
    made = {verdict.test for verdict in verdicts(closed.history[-1], closed.words)}
    if untested := [words(f"test_{test}") for test in _TESTS if test not in made]:
        yield words("no_verdict", tests=joined(untested))


def _approval(closed: PublishedClose, words: Words) -> Iterator[str]:
    if not (plans := approvals(closed)):
        if closed.rows("select plan from assumptions.basis limit 1"):
            yield words("no_approval")
        return
    if others := [code for code, row in plans.items() if not row["is_approved"]]:
        yield words("approve_plans", plans=listed(others, _QUOTED_PLANS))
    costs = closed.rows("from adequacy.adoption_cost order by plan")
    if round(change := added(costs, "best_estimate_change") or 0):
        yield words("proposal", change=closed.money(change, "+"))


def _warnings(closed: PublishedClose, words: Words) -> Iterator[str]:
    if not (found := ranked_warnings(closed.connection)):
        return
    sized = [warning for warning in found if warning.at_stake is not None]
    quoted = sized[:_QUOTED_WARNINGS]
    for message, amount, plans, _ in quoted:
        short = message.replace(listed(plans), listed(plans, _QUOTED_PLANS)) if plans else message
        yield words("warning", amount=closed.money(amount or 0), message=short)
    if len(found) > len(quoted):
        text = words("other_warnings" if quoted else "all_warnings", count=len(found) - len(quoted))
        unsized = sum(warning.is_unknown for warning in found)
        yield text + words("unsized", count=unsized) * bool(unsized)
