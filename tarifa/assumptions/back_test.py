"""The best estimate as it would have been set a year ago, against what then happened."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from tarifa import actuarial
from tarifa.load.missing_inputs import NO_PLANS
from tarifa.messages import Later, tr
from tarifa.studies import tables as studies
from tarifa.studies.inflation import inflation_by_year
from tarifa.studies.observations import Observations
from tarifa.warehouse.build import Build, SkipStep

from .basis_rows import to_rows
from .finances import pooled_costs
from .pools import UNKNOWN_PLAN, pool_of
from .proposal import Proposal, proposals
from .tables import BACK_TEST, BACK_TEST_BASIS

_TESTED = ("mortality", "selection", "lapse")
_MISSES = {
    "deaths": Later(
        "Last year's deaths were {ratio:.0%} of what the assumptions of a year ago expected, by "
        "count. See each plan in assumptions.back_test, and review the mortality assumption."
    ),
    "lapses": Later(
        "Last year's lapses were {ratio:.0%} of what the assumptions of a year ago expected, by "
        "count. See each plan in assumptions.back_test, and review the lapse assumption."
    ),
    "expenses": Later(
        "Last year's expenses were {ratio:.0%} of what the assumptions of a year ago expected. See "
        "the amounts in assumptions.back_test, and review the unit costs."
    ),
}


def write_back_test(build: Build) -> None:
    with build.step(BACK_TEST, BACK_TEST_BASIS):
        if not build.company.plans:
            raise SkipStep(NO_PLANS)
        if not build.company.study.back_test:
            raise SkipStep(tr("study.back_test is off"))
        earlier = proposals(build, "earlier")
        deaths, lapses = (
            pd.DataFrame(_deaths(build, earlier)),
            pd.DataFrame(_lapses(build, earlier)),
        )
        confidence = build.company.study.confidence
        for measure, plans in [("deaths", deaths), ("lapses", lapses)]:
            if len(plans):
                build.append(BACK_TEST, _compared(plans, confidence).assign(measure=measure))
        build.append(BACK_TEST, list(_expenses(build)))
        if not build.count(BACK_TEST):
            raise SkipStep(tr("there is no last year's experience to back-test on"))
        build.append(
            BACK_TEST_BASIS,
            [
                {"plan": code} | {name: row[name] for name in BACK_TEST_BASIS.column_names[1:]}
                for code, proposal in earlier.items()
                for row in to_rows({name: proposal.best_estimate[name] for name in _TESTED})
            ],
        )
        for row in build.records(
            f"from {BACK_TEST} where plan is null and not as_expected order by 1"
        ):
            gap = abs(row["actual"] - row["expected"]) if row["measure"] == "expenses" else None
            message = _MISSES[row["measure"]].say(ratio=row["actual_to_expected"])
            build.warn(BACK_TEST, message, at_stake=gap)


def _deaths(build: Build, earlier: dict[str, Proposal]) -> Iterator[dict[str, Any]]:
    """Those of the last twelve months, with the ones not yet reported."""
    for code, lives in Observations.read(build, "last_year").lives.groupby("plan"):
        if (proposal := earlier.get(str(code))) is None:
            continue
        basis, years = proposal.best_estimate, lives["policy_year"].to_numpy()
        q = proposal.observed.rates(lives, basis["mortality"]) * basis["mortality"].value[0]
        q = np.minimum(q * basis["selection"].by_year(years.max())[years - 1], 1.0)
        rated = lives[~np.isnan(q)]
        yield {
            "plan": code,
            "actual": rated["completed"].sum(),
            "expected": rated["exposure"] @ q[~np.isnan(q)],
            "squared": rated["completed_squared"].sum(),
        }


def _lapses(build: Build, earlier: dict[str, Proposal]) -> Iterator[dict[str, Any]]:
    """Those of the policy years that were completed since, which the earlier basis did not use."""
    cells = build.frame(
        f"""select plan, policy_year, total(lapse_exposure) as exposure, sum(net_lapses) as lapses
        from {studies.CELLS}
        where period = 'study' and complete_year and owes_premium and closed_lately
        and not exists (from {studies.EXIT_CAUSES} where not lapses_are_known)
        group by all having exposure > 0 order by all"""
    )
    known = cells[cells["plan"].isin(earlier)].astype({"lapses": float})
    if known.empty:
        return
    years = int(known["policy_year"].max())
    rates = {code: each.best_estimate["lapse"].by_year(years) for code, each in earlier.items()}
    pairs = zip(known["plan"], known["policy_year"], strict=True)
    known["rate"] = [rates[code][year - 1] for code, year in pairs]
    if build.company.assumptions.credibility == "variance" and UNKNOWN_PLAN not in earlier:
        observed = next(iter(earlier.values())).observed
        assured = known["plan"].map(lambda code: pool_of(observed, code) == "assured")
        known = _with_unknown(known, assured, cells[cells["plan"] == UNKNOWN_PLAN])
    for code, rows in known.groupby("plan"):
        yield {
            "plan": code,
            "actual": rows["lapses"].sum(),
            "expected": rows["exposure"] @ rows["rate"],
            "exposure": rows["exposure"].sum(),
        }


def _with_unknown(known: pd.DataFrame, sharing: pd.Series, unknown: pd.DataFrame) -> pd.DataFrame:
    """The basis counted the lapses of no known plan, so they are shared by expected lapses."""
    weight = known["exposure"] * known["rate"] * sharing
    share = (weight / weight.groupby(known["policy_year"]).transform("sum")).fillna(0.0)
    names = ["lapses", "exposure"]
    added = unknown.set_index("policy_year")[names].astype(float)
    return known.assign(
        **{n: known[n] + share * known["policy_year"].map(added[n]).fillna(0.0) for n in names}
    )


def _compared(plans: pd.DataFrame, confidence: float) -> pd.DataFrame:
    """With a row for all the plans together."""
    rows = pd.concat([plans, plans.drop(columns="plan").sum().to_frame().T], ignore_index=True)
    rows = rows[rows["expected"] > 0]
    actual, expected = rows["actual"], rows["expected"]
    if "exposure" in rows:
        bounds = actuarial.binomial_interval(actual, rows["exposure"], confidence)
        low, high = (bound * rows["exposure"] / expected for bound in bounds)
    else:
        size = (rows["squared"] / actual).fillna(1.0)
        low, high = actuarial.poisson_interval(actual, expected, confidence, size=size)
    return rows[["plan", "actual", "expected"]].assign(
        actual_to_expected=actual / expected,
        ratio_low=low,
        ratio_high=high,
        as_expected=(low <= 1) & (high >= 1),
    )


def _expenses(build: Build) -> Iterator[dict[str, Any]]:
    """The last whole year's, against its volumes at the unit costs of the years before."""
    year, settings = build.company.last_complete_year, build.company.assumptions
    spent = build.frame(f"from {studies.UNIT_COSTS} where year = ?", year)
    costs = pooled_costs(build, year - 1).dropna()
    if spent.empty or costs.empty:
        return
    rows = spent.drop(columns="unit_cost").merge(costs, how="left", on=["function", "driver"])
    inflation = settings.inflation
    inflation = inflation_by_year(build).get(year - 1, 0.0) if inflation is None else inflation
    # From today's prices back to those at the year's start, and then on by half a year.
    today = build.scalar(
        f"select max(closing_restatement) from {studies.PRICE_LEVELS} where year = ?", year - 1
    )
    prices = np.where(rows["driver"] == "premium", 1.0, (1 + inflation) ** 0.5 / (today or 1.0))
    actual, expected = rows["cost"].sum(), (rows["unit_cost"] * rows["volume"] * prices).sum()
    if expected > 0:
        yield {
            "measure": "expenses",
            "actual": actual,
            "expected": expected,
            "actual_to_expected": actual / expected,
            "as_expected": abs(actual / expected - 1) <= settings.large_move.share,
        }
