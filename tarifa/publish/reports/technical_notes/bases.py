"""A technical note's first sections: the cover, and the bases with their evidence."""

import json
from collections.abc import Iterator
from typing import Any

from tarifa.publish.reports.assumption_formats import shown
from tarifa.publish.reports.page import Block, Bullets, Grid
from tarifa.publish.reports.published_close import Row, grouped
from tarifa.publish.reports.wording import NOTHING, Words, number, percent, rate

from .plan_facts import NotedPlan


def cover(plan: NotedPlan) -> Iterator[Block]:
    words, settings, extent = plan.words, plan.settings, plan.extent
    yield words(f"kind_{settings['kind']}")
    for_life = settings["kind"] == "double_endowment" or not (
        settings["term"] or settings["to_age"] or settings["kind"] == "renewable_term"
    )
    facts = {
        "kind": words.term("kind", settings["kind"]),
        "coverage": settings["coverage"] * (settings["coverage"] != "death"),
        "currency": plan.currency,
        "ages": _span(words, extent["ages"]),
        "cover_years": words("for_life")
        if for_life
        else _years(words, extent["cover_years"], settings["to_age"]),
        "endowment_at": _stated_years(words, settings["term"], settings["to_age"])
        * (settings["kind"] == "double_endowment"),
        "renew_to_age": settings["renew_to_age"],
        "deferral": _stated_years(words, settings["deferral"], settings["deferred_to_age"]),
        "premium_years": _premium_years(plan, for_life),
        "benefit": _growth(words, settings["benefit"]),
        "premium": _growth(words, settings["premium"]),
        "allocations": ", ".join(map(rate, settings["allocations"] or ())),
    }
    if fund := settings["fund"]:
        facts |= {
            "fund_index": fund["index"],
            "fund_growth": None if fund["growth"] is None else rate(fund["growth"]),
            "fund_floor": words.term("answer", "True") * fund["floor"],
        }
    yield _facts(words, facts)


def _facts(words: Words, facts: dict[str, Any]) -> Grid:
    return Grid(
        "",
        (),
        [[words(f"fact_{name}"), str(text)] for name, text in facts.items() if text],
        labels=2,
    )


def _span(words: Words, ends: list[int]) -> str:
    return str(ends[0]) if ends[0] == ends[1] else words("span", first=ends[0], last=ends[1])


def _years(words: Words, ends: list[int], to_age: int | None) -> str:
    if to_age:
        return words("to_age", age=to_age)
    return words("one_year") if ends == [1, 1] else words("years", years=_span(words, ends))


def _stated_years(words: Words, years: int | None, to_age: int | None) -> str:
    return _years(words, [years or 0] * 2, to_age) if years or to_age else ""


def _premium_years(plan: NotedPlan, for_life: bool) -> str:
    words, extent, settings = plan.words, plan.extent, plan.settings
    if extent["premium_years"] == [1, 1]:
        return words("single_premium")
    if extent["premium_years"] == extent["cover_years"]:
        return words("for_life" if for_life else "whole_term")
    return _years(words, extent["premium_years"], settings["premium_to_age"])


def _growth(words: Words, growth: dict[str, Any]) -> str:
    kind = growth["growth"]
    default = {"stepped": 1.0, "loan": 0.15}.get(kind, 0.0)
    text = words(
        f"growth_{kind}",
        rate=rate(default if growth["rate"] is None else growth["rate"]),
        every=growth["every"] or 1,
    )
    if kind == "stepped" and growth["rate"] is None:
        text = words("growth_steps")
    return text + "".join(
        words(f"growth_{key}", value=rate(value) if key == "start" else value)
        for key in ("start", "from_year", "until")
        if (value := growth[key]) is not None
    )


def technical_basis(plan: NotedPlan) -> Iterator[Block]:
    words, settings = plan.words, plan.settings
    yield words("basis_text")
    facts = {
        "table": words(
            "of_table", level=rate(settings["mortality_multiplier"]), table=settings["table"]
        ),
        "classes": _classes(words, settings["classes"]),
        "interest": rate(settings["interest"]),
        "reserve_method": words.term("reserve_method", settings["reserve_method"]),
    }
    yield _facts(words, facts)


def _classes(words: Words, classes: dict[str, Any]) -> str:
    described = []
    for name, rating in classes.items():
        if rating:
            level, setback = rating.get("mortality_multiplier", 1), rating.get("age_setback")
            parts = [
                rating.get("table"),
                rate(level) * (level != 1),
                setback and words("setback", years=setback),
            ]
            described.append(f"{words.term('class', name)}: {', '.join(filter(None, parts))}")
    return "; ".join(described)


def assumptions(plan: NotedPlan) -> Iterator[Block]:
    words, by_name = plan.words, grouped(plan.basis, "assumption")
    name = "pricing" if plan.rate else "best_estimate"
    yield words(f"assumptions_{name}", years=plan.company["study"]["years"])
    yield Bullets(words("evidence"), list(_evidence(words, by_name)))
    columns = (
        "assumption",
        "origin",
        "policy_year",
        "observed",
        "volume",
        "credibility",
        "prior",
        "margin",
        "value",
    )
    rows = [
        _row(words, row, is_last=row is years[-1], is_first=row is years[0])
        for assumption, years in by_name.items()
        if assumption != "commission"
        for row in years
    ]
    yield Grid(
        words.term("basis", name),
        words.names(*columns),
        rows,
        labels=2,
        note=words("assumptions_note", currency=plan.currency),
    )


def _row(words: Words, row: Row, *, is_first: bool, is_last: bool) -> list[str]:
    name, year = row["assumption"], row["policy_year"]
    return [
        words.term("assumption", name) * is_first,
        words.term("origin", _origin(row)),
        NOTHING if year is None else f"{year}{'+' * is_last}",
        shown(name, row["observed"]),
        number(row["volume"]),
        number(row["credibility"], 2),
        *(shown(name, value) for value in (row["prior"], row["margin"] or None, row["value"])),
    ]


def _evidence(words: Words, by_name: dict[str, list[Row]]) -> Iterator[str]:
    """One sentence for each main assumption, and for each stated one that has a reason."""
    for name, rows in by_name.items():
        row, label = rows[0], words.term("assumption", name)
        if name not in ("mortality", "lapse", "interest", "policy_expense") and not row["reason"]:
            continue
        figures = {key: shown(name, row[key]) for key in ("observed", "prior", "value")}
        if row["origin"] == "study" and row["observed"] is not None and not row["reason"]:
            text = words(
                f"studied_{name}",
                volume=number(row["volume"]),
                z=number(row["credibility"], 2),
                **figures,
            )
        else:
            text = words(f"origin_{_origin(row)}")
        if name == "interest" and row["origin"] == "study" and rows[1:]:
            text += words("graded", rate=shown(name, rows[-1]["value"]), year=len(rows))
        elif row["origin"] == "study" and row.get("is_default"):
            text += words("default_prior")
        if name == "mortality":
            classes = _classes(words, json.loads(row["classes"] or "{}"))
            table = row["mortality_table"] + f" ({classes})" * bool(classes)
            text = words("of_table", level=percent(row["value"]), table=table) + f". {text}"
        if row["growth"]:
            text += words("cost_growth", rate=percent(row["growth"], 2))
        yield f"{label}: {text}" + words("reason", reason=row["reason"]) * bool(row["reason"])


def _origin(row: Row) -> str:
    return "default" if row["origin"] == "prior" and row.get("is_default") else row["origin"]
