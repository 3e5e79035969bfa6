"""Each family of plans, as a way to fill a contract's vectors."""

from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, Ints, floats, ratio, within
from ._contracts import Contract
from ._errors import Refusal
from ._shapes import Level, Loan, Shape
from ._tables import MortalityTable

PlanKind = Literal[
    "term",
    "whole_life",
    "endowment",
    "pure_endowment",
    "double_endowment",
    "annuity_due",
    "annuity_immediate",
    "unit_linked",
]
_LEVEL = Level()


def make_contract(
    kind: PlanKind,
    ages: ArrayLike,
    *,
    term: ArrayLike | None = None,
    premium_term: ArrayLike | None = None,
    deferral: ArrayLike = 0,
    table: MortalityTable | None = None,
    benefit: Shape = _LEVEL,
    premium: Shape = _LEVEL,
    allocations: ArrayLike | None = None,
) -> Contract:
    """A plan of any family. Spans are years: one number, or one for each age.

    `term` starts after `deferral`. Whole life, a double endowment's cover and an annuity with no
    term run to the last age of `table`. By default premiums last until the term ends, and an
    annuity's until its deferral does.

    A unit-linked contract is the part outside the fund: it pays each of the `allocations` (equal
    by default) into the fund, and on death those not yet made.
    """
    if kind not in get_args(PlanKind):
        raise Refusal("unknown kind of plan {name!r}", name=kind, argument="kind")
    issue_ages = np.atleast_1d(np.asarray(ages, dtype=np.int64))
    waiting = np.full(issue_ages.shape, deferral, dtype=np.int64)
    is_annuity = kind.startswith("annuity")
    lifelong = kind in ("whole_life", "double_endowment") or (is_annuity and term is None)
    _check_arguments(kind, term, benefit, premium, allocations, bool(waiting.any()))
    if lifelong and table is None:
        raise Refusal("lifelong cover needs a table, to say when it ends", argument="table")

    life = table.last_age + 1 - issue_ages if table else waiting
    ends = life if term is None else waiting + np.asarray(term, dtype=np.int64)
    cover = life if lifelong else ends
    if premium_term is None:
        premium_term = np.maximum(waiting, 1) if is_annuity else ends
    paying = np.full(issue_ages.shape, premium_term, dtype=np.int64)
    if (age := _first(issue_ages, cover < 1)) is not None:
        raise Refusal(
            "there is no year of cover at age {age}",
            age=age,
            argument="ages" if lifelong else "term",
        )
    if (age := _first(issue_ages, (waiting < 0) | (waiting >= cover))) is not None:
        raise Refusal("it is all deferred at age {age}", age=age, argument="deferral")
    if (age := _first(issue_ages, (ends <= waiting) | (ends > cover))) is not None:
        raise Refusal("the term is past the table at age {age}", age=age, argument="term")
    if (age := _first(issue_ages, paying < 1)) is not None:
        raise Refusal("there is no year of premiums at age {age}", age=age, argument="premium_term")
    if (age := _first(issue_ages, paying > cover)) is not None:
        raise Refusal(
            "the premiums outlast the cover at age {age}", age=age, argument="premium_term"
        )

    if kind == "unit_linked":
        death, survival = _allocated(allocations, cover)
    else:
        death, survival = _benefits(kind, benefit, waiting, ends, cover)
    if lifelong:
        survival[np.arange(cover.size), cover] = 0.0  # nobody lives to draw it
    pattern = _premium_pattern(premium, benefit, paying, int(cover.max()))
    for amounts, argument in [(np.hstack([death, survival]), "benefit"), (pattern, "premium")]:
        if (age := _first(issue_ages, (amounts < -1e-12).any(axis=1))) is not None:
            raise Refusal("it falls below 0 at age {age}", age=age, argument=argument)
        if (age := _first(issue_ages, ~(amounts > 0).any(axis=1))) is not None:
            raise Refusal("nothing is ever paid at age {age}", age=age, argument=argument)
    return Contract(
        ages=issue_ages,
        cover_years=cover,
        premium_years=paying,
        death_benefit=np.maximum(death, 0.0),
        survival_benefit=np.maximum(survival, 0.0),
        premium_pattern=np.maximum(pattern, 0.0),
        lifelong=lifelong,
    )


def _check_arguments(
    kind: PlanKind,
    term: object,
    benefit: Shape,
    premium: Shape,
    allocations: object,
    deferred: bool,
) -> None:
    linked, needs_term = kind == "unit_linked", not kind.startswith(("whole", "annuity"))
    if kind == "whole_life" and term is not None:
        raise Refusal("whole life has no term", argument="term")
    if needs_term and term is None:
        raise Refusal("a plan of kind {kind} needs a term", kind=kind, argument="term")
    if isinstance(benefit, Loan) and kind != "term":
        raise Refusal("a loan takes term cover", argument="benefit")
    if isinstance(premium, Loan):
        raise Refusal("a premium cannot follow a loan", argument="premium")
    if linked and benefit != _LEVEL:
        raise Refusal("the allocations set this benefit", argument="benefit")
    if linked and deferred:
        raise Refusal("a unit-linked plan cannot be deferred", argument="deferral")
    if not linked and allocations is not None:
        raise Refusal("only unit-linked plans allocate", argument="allocations")


def _first(ages: Ints, wrong: ArrayLike) -> int | None:
    return int(ages[np.argmax(wrong)]) if np.any(wrong) else None


def _benefits(
    kind: PlanKind, shape: Shape, waiting: Ints, ends: Ints, cover: Ints
) -> tuple[Floats, Floats]:
    """S and E."""
    time = np.arange(cover.max() + 1)
    # A death benefit is paid as its year ends, and so is an immediate annuity.
    number = time - waiting[:, None] + (kind == "annuity_due")
    count = (cover - waiting)[:, None]
    due = (number >= 1) & (number <= count)
    yearly = np.where(due, shape._amounts(np.clip(number, 1, count), time, count), 0.0)
    if kind.startswith("annuity"):
        return np.zeros_like(yearly[:, 1:]), yearly
    maturity = shape._maturity(ends - waiting, ends) * kind.endswith("endowment")
    survival = np.where(time == ends[:, None], maturity[:, None], 0.0)
    return yearly[:, 1:] * (kind != "pure_endowment"), survival


def _allocated(allocations: ArrayLike | None, cover: Ints) -> tuple[Floats, Floats]:
    years = int(cover.max())
    shares = ratio(within(cover, years), cover[:, None])
    if allocations is not None:
        given = floats(allocations)
        if given.shape != (years,) or (cover != years).any():
            raise Refusal("give one allocation for each year of the term", argument="allocations")
        if not (abs(given.sum() - 1) < 1e-6 and (given >= 0).all()):
            raise Refusal(
                "they must add up to 1, not {total:g}", total=given.sum(), argument="allocations"
            )
        shares[:] = given
    survival = np.pad(shares, ((0, 0), (0, 1)))
    return np.cumsum(survival[:, :0:-1], axis=1)[:, ::-1], survival


def _premium_pattern(shape: Shape, benefit: Shape, paying: Ints, years: int) -> Floats:
    year = np.broadcast_to(np.arange(1, years + 1), (paying.size, years))
    pattern = np.where(within(paying, years), shape._amounts(year, year, paying[:, None]), 0.0)
    if shape == _LEVEL and getattr(benefit, "start", 1) == 0:
        # Cover that starts from nothing charges nothing for its first year, unless paid at once.
        pattern[paying > 1, 0] = 0.0
    return pattern
