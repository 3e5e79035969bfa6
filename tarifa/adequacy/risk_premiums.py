"""Whether claims have exceeded the risk premiums earned by more than chance explains."""

from datetime import date
from typing import Any

import pandas as pd

from tarifa.load import context, inputs
from tarifa.load.claims_coverage import covered_from
from tarifa.load.missing_inputs import NO_PLANS, no_valuation
from tarifa.messages import Later, listed, tr
from tarifa.studies.tables import COMPLETION_DAYS, EXIT_CAUSES, POLICY_HISTORY
from tarifa.warehouse.build import Build, SkipStep

from .claim_chances import MOMENTS, Moments, exposed_amounts
from .expected_flows import HAS_EXITS
from .risk_premiums_tables import RISK_PREMIUMS
from .sufficiency import like_plans

_FALSE_ALARMS = 0.01
"""The most that chance may fail a company whose claims follow its tables exactly."""
_TOLERATED_GAP = 0.1
"""The share of deaths, or of the sums exposed, that a group may lack and still pass."""

NOTES = {
    "short_term": Later("short-term plans have no technical table"),
    "no_register": Later("the claims file does not give these riders' claims for a whole year"),
    "unrated": Later("over a tenth of the sums exposed have no technical rate"),
    "unrecorded": Later("the claims file has many more deaths than the policies' records"),
}
_ADVICE = {
    "no_register": Later("Add the riders' claims to the claims file, each with its policy_id."),
    "unrated": Later(
        "Check that those policies have an age, and that their plan's ages and table include it."
    ),
    "unrecorded": Later(
        "Record those deaths in the policy or movement files, and keep the policies that have "
        "ended there."
    ),
}

_STUDIED_DAYS = f"""
    select day::date as day from {context.SETTINGS},
        generate_series(greatest(window_start, observed_from), as_of, interval 1 day) as days(day)
    except select day from {context.STUDY_DAYS} where is_excluded"""
_REPORTED_SHARES = f"""
    select year(day) as year, total(1 / coalesce(factor, 1)) / count(*) as share
    from ({_STUDIED_DAYS}) left join (from {COMPLETION_DAYS} where period = 'study') using (day)
    group by all"""
_CLAIMS = f"""
    select * from {inputs.CLAIM_AMOUNTS}
    where reported <= $1 and occurred in ({_STUDIED_DAYS})"""
# The register holds amounts at the exchange rate of their day, and the study at today's.
_RIDER_CLAIMS = f"""
    with rates as (
        select upper(index_name) as currency, date, value from {inputs.INDICES} where date <= $1
    ), covered as (
        select h.plan, h.currency, h.exchange_rate, occurred, amount
        from ({_CLAIMS}) as c join {POLICY_HISTORY} as h using (policy_id)
        where is_taken and occurred >= greatest(valid_from, observed_from)
            and occurred <= coalesce(valid_to, $1)
        qualify row_number() over (partition by c.position order by sequence desc) = 1
    )
    select plan, year(occurred) as year, greatest(sum(sign(amount)), 0)::double as deaths,
        total(amount * coalesce(exchange_rate / value, 1)) as claims
    from covered as c asof left join rates as r on c.currency = r.currency and occurred >= date
    group by all"""
_REGISTERED_DEATHS = f"""
    select coalesce(h.plan, c.plan) as plan,
        count(distinct coalesce(policy_id, claim_id, position::varchar)) as deaths
    from ({_CLAIMS}) as c left join (
        select policy_id, arg_max(plan, sequence) as plan, max(observed_from) as observed_from
        from {POLICY_HISTORY} group by policy_id
    ) as h using (policy_id)
    where is_death and amount > 0 and coalesce(occurred >= observed_from, true) group by all"""


def write_risk_premiums(build: Build) -> None:
    with build.step(RISK_PREMIUMS):
        if reason := _why_skipped(build):
            raise SkipStep(reason)
        company, years = build.company, _by_plan_and_year(build)
        registered = build.records(_REGISTERED_DEATHS, company.as_of)
        rows, tested = [], []
        for codes in like_plans(company):
            own, key = years[years["plan"].isin(codes)], {"plan_group": "+".join(codes)}
            if own.empty:
                continue
            is_rider = company.plans[codes[0]].coverage != "death"
            seen = own.dropna(subset="claims")
            if seen["mean"].sum() > 0:
                deaths = sum(r["deaths"] for r in registered if r["plan"] in codes) * (not is_rider)
                rows.append(key | _compared(seen, deaths))
                tested.append(seen)
            elif seen.empty or own["unrated"].any():
                rows.append(key | {"note": "no_register" if seen.empty else "unrated"})
        if not tested:
            raise SkipStep(tr("no plan has exposure with a technical rate and known claims"))
        on_death = {
            c for c, p in company.plans.items() if p.coverage == "death" and p.pays_on_death
        }
        whole = _compared(pd.concat(tested), 0)
        # Claims whose policies were purged from the files belong to no group.
        if _is_unrecorded(
            sum(row["deaths"] for row in registered if row["plan"] in {None, *on_death}),
            years["all_deaths"][years["plan"].isin(on_death)].sum(),
        ):
            whole["note"] = "unrecorded"
        rows = _judged(rows, whole)
        _warn_of_untested(build, rows)
        if short_term := sorted(company.short_term_plans):
            rows.append({"plan_group": "+".join(short_term), "note": "short_term"})
        worded = [row | {"note": row["note"] and str(NOTES[row["note"]])} for row in rows]
        build.append(RISK_PREMIUMS, worded)


def _why_skipped(build: Build) -> str | None:
    if not build.company.plans:
        return str(NO_PLANS)
    if reason := no_valuation(build):
        return reason
    is_known = build.scalar(f"select bool_and(deaths_are_known) from {EXIT_CAUSES}")
    if is_known is False or not build.scalar(HAS_EXITS):
        return tr("the files do not show which policies ended by death")
    return None


def _by_plan_and_year(build: Build) -> pd.DataFrame:
    """The moments are of the claims reported by now. `claims` is NaN where they are unknown."""
    company, years = build.company, exposed_amounts(build)
    shares = build.frame(_REPORTED_SHARES).set_index("year")["share"]
    years["risk_premiums"] = years["mean"]
    years[MOMENTS] = years[MOMENTS].mul(years["year"].map(shares).fillna(1.0), axis=0)

    riders = [code for code, plan in company.plans.items() if plan.coverage != "death"]
    is_rider = years["plan"].isin(riders)
    if is_rider.any():  # a rider's claim need not end its cover, so only the register shows it
        claims = build.frame(_RIDER_CLAIMS, company.as_of).set_index(["plan", "year"])
        keys = pd.MultiIndex.from_frame(years.loc[is_rider, ["plan", "year"]])
        years.loc[is_rider, ["deaths", "claims"]] = claims.reindex(keys).fillna(0.0).to_numpy()
        coverages = {code: company.plans[code].coverage for code in riders}
        claimed = {coverages[code] for code, _ in claims.index if code in coverages}
        unknown = ~years["plan"].map(coverages).isin(claimed)
        unknown |= years["year"] < _first_registered_year(build)
        years.loc[is_rider & unknown, "claims"] = float("nan")
    return years


def _first_registered_year(build: Build) -> int:
    """The first calendar year whose studied days the claims file covers in full."""
    covered = covered_from(build) or date.min
    last_missed = f"select coalesce(max(year(day)), 0) from ({_STUDIED_DAYS}) where day < ?"
    return int(build.scalar(last_missed, covered)) + 1


def _is_unrecorded(registered: float, recorded: float) -> bool:
    return registered - recorded > max(_TOLERATED_GAP * recorded, 2)


def _compared(years: pd.DataFrame, registered_deaths: int) -> dict[str, Any]:
    total = years.drop(columns="plan").sum()
    moments = Moments(*total[MOMENTS])
    doubts = {
        "unrecorded": _is_unrecorded(registered_deaths, total["all_deaths"]),
        "unrated": total["unrated"] > _TOLERATED_GAP * total["exposed"],
    }
    return {
        "risk_premiums": total["risk_premiums"],
        "expected_claims": moments.mean,
        "claim_count": total["deaths"],
        "claims": total["claims"],
        "ratio": total["claims"] / moments.mean,
        "standard_deviation": moments.variance**0.5,
        "chance": moments.chance_of(total["claims"]),
        "note": next((name for name, holds in doubts.items() if holds), None),
    }


def thresholds(premiums: list[float]) -> list[float]:
    """The groups' and then the whole's, which add up to the false alarms allowed.

    The whole takes half. The groups share a quarter equally and a quarter by size, so that many
    small groups do not blunt the test of a large one.
    """
    shares = [(1 / len(premiums) + premium / sum(premiums)) / 4 for premium in premiums]
    return [_FALSE_ALARMS * share for share in (*shares, 1 / 2)]


def _judged(groups: list[dict[str, Any]], whole: dict[str, Any]) -> list[dict[str, Any]]:
    """Claims that are missing can only make things worse, so a doubt stops a pass but no
    failure."""
    tested = [row for row in groups if "chance" in row]
    limits = thresholds([row["risk_premiums"] for row in tested])
    for row, limit in zip([*tested, whole], limits, strict=True):
        row["threshold"] = limit
        if row["chance"] < limit:
            row.update(sufficient=False, note=None)
        elif not row["note"]:
            row["sufficient"] = True
    return [*groups, whole]


def _warn_of_untested(build: Build, rows: list[dict[str, Any]]) -> None:
    """Each row's `note` is still a key of `NOTES`."""
    *groups, whole = rows
    members = {"+".join(codes): codes for codes in like_plans(build.company)}
    for note in _ADVICE:
        untested = [row["plan_group"] for row in groups if row["note"] == note]
        if codes := [code for group in untested for code in members[group]]:
            build.warn(
                RISK_PREMIUMS,
                tr(
                    "The risk premiums of {plans} are not tested, as {reason}. {advice}",
                    plans=listed(codes),
                    reason=NOTES[note],
                    advice=_ADVICE[note],
                ),
            )
    if doubt := whole["note"]:
        build.warn(
            RISK_PREMIUMS,
            tr(
                "The company's risk premiums cannot be declared sufficient, as {reason}. {advice}",
                reason=NOTES[doubt],
                advice=_ADVICE[doubt],
            ),
        )
