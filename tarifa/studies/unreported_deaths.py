"""The factors that gross up recent deaths for those not yet reported."""

from datetime import date

import numpy as np
import pandas as pd

from tarifa import actuarial
from tarifa.errors import suggestion
from tarifa.load import context, inputs
from tarifa.load.claims_coverage import covered_from
from tarifa.load.claims_triangle import first_whole_origin, increments, period_edges
from tarifa.load.missing_inputs import NO_POLICIES, has_policies
from tarifa.messages import tr
from tarifa.settings import SettingError
from tarifa.warehouse.build import Build, SkipStep

from .tables import COMPLETION, COMPLETION_DAYS

_FEWEST_DEATHS = 30

# A death's report date is the ledger's, or else that of its policy's first claim on that day.
_DEATHS = f"""(
    select day as occurred, coalesce(reported_date, first_claim) as reported, 1 as amount,
        reported_date is null as needs_claim
    from (
        select policy_id, date as day, reported_date from {inputs.MOVEMENTS}
        where movement = 'death'
        union all
        select policy_id, exit_date, null from {inputs.POLICIES}
        anti join {inputs.MOVEMENTS} using (policy_id) where status = 'death'
        union all
        select distinct policy_id, occurred, null from {inputs.CLAIM_AMOUNTS}
        anti join (from {inputs.MOVEMENTS} where movement = 'death') using (policy_id)
        where is_death and exists (from {inputs.EXTRACTS})
    ) left join (
        select policy_id, occurred as day, min(reported) as first_claim from {inputs.CLAIMS}
        group by all
    ) using (policy_id, day)
    where not exists (from {context.SETTINGS} where day < stated_observed_from))"""


def write_completion(build: Build) -> None:
    with build.step(COMPLETION, COMPLETION_DAYS):
        if not has_policies(build):
            raise SkipStep(NO_POLICIES)
        _warn_of_unseen_deaths(build)
        if not build.company.study.gross_up:
            return
        for period in build.records(f"from {context.PERIODS}"):
            rows = _factors(build, period["last_day"], warn=period["period"] == "study")
            if period["period"] == "study":
                build.append(COMPLETION, rows)
            for row in rows[rows["factor"] != 1].to_dict("records"):
                days = pd.date_range(row["first_day"], row["last_day"])
                key = {"period": period["period"], "factor": row["factor"]}
                build.append(COMPLETION_DAYS, pd.DataFrame(key | {"day": days}))


def _warn_of_unseen_deaths(build: Build) -> None:
    """Extracts with no ledger show that a policy left, and only its claim shows that it died."""
    first_day = build.scalar(
        f"""select greatest(window_start, observed_from) from {context.SETTINGS}
        where exists (from {inputs.EXTRACTS})
        and not exists (from {inputs.MOVEMENTS} where movement = 'death')"""
    )
    if first_day and (covered := covered_from(build)) and covered > first_day:
        build.warn(
            COMPLETION,
            tr(
                "Deaths are taken from the claims file, which covers reports from {day}. The study "
                "starts earlier, so it may miss deaths and understate mortality. Set "
                "study.observed_from to {day}.",
                day=covered,
            ),
        )


def _factors(build: Build, as_of: date, *, warn: bool) -> pd.DataFrame:
    """Each period's chain-ladder factor to ultimate, as it stood on that day."""
    name = build.company.study.gross_up_triangle
    triangle = _given(build, name, as_of) if name else _counted(build, as_of, warn=warn)
    if triangle.empty:
        return pd.DataFrame(columns=COMPLETION.column_names)
    ladder = actuarial.chain_ladder(triangle, floor_factors=True)
    return triangle.index.to_frame(index=False).assign(factor=ladder.cumulative_factors)


def _counted(build: Build, as_of: date, *, warn: bool) -> pd.DataFrame:
    edges = period_edges(build.company, as_of)
    whole = first_whole_origin(build, edges)
    dated_by_claims = f"""select count(*) from {_DEATHS}
        where needs_claim and reported is not null and occurred >= ? and occurred < ?"""
    if whole and build.scalar(dated_by_claims, edges[0], covered_from(build)):
        edges = edges[whole:]
    counts = increments(build, _DEATHS, edges) if len(edges) > 1 else np.zeros((0, 0))
    if counts.sum() < _FEWEST_DEATHS:
        if warn and counts[:, 1:].any():
            message = tr(
                "Recent deaths are not grossed up for late reporting, as there are too few deaths "
                "to measure the delay. The study may therefore understate mortality. To take the "
                "delay from a triangle, name one in study.gross_up_triangle."
            )
            build.warn(COMPLETION, message)
        return pd.DataFrame()
    lags = np.arange(len(counts))
    known = np.where(lags[:, None] + lags < lags.size, counts.cumsum(axis=1), np.nan)
    days = pd.to_datetime(edges)
    periods = [days[:-1], days[1:] - pd.Timedelta(days=1)]
    return pd.DataFrame(known, pd.MultiIndex.from_arrays(periods, names=["first_day", "last_day"]))


def _given(build: Build, name: str, as_of: date) -> pd.DataFrame:
    cells = build.frame(
        f"""select triangle, development, amount, period_end,
            coalesce(origin_start, min(period_start) over origins) as first_day,
            coalesce(origin_end, min(period_end) over origins) as last_day
        from {inputs.TRIANGLES} where period_start is not null
        window origins as (partition by triangle, origin)"""
    )
    if name not in (names := set(cells["triangle"])):
        hint = suggestion(name, names) if names else tr("add it to triangles/")
        cause = tr("there is no triangle '{name}' with dated origins; {hint}", name=name, hint=hint)
        raise SettingError(("study", "gross_up_triangle"), cause)
    cells = cells[
        (cells["triangle"] == name) & (cells["period_end"] <= pd.Timestamp(as_of))
    ].dropna()
    if as_of == build.company.as_of and cells["period_end"].max() != pd.Timestamp(as_of):
        cause = tr("triangle '{name}' has no diagonal that ends on {day}", name=name, day=as_of)
        raise SettingError(("study", "gross_up_triangle"), cause)
    if as_of == build.company.as_of and cells["last_day"].max() > pd.Timestamp(as_of):
        cause = tr(
            "the newest origin of triangle '{name}' ends after {day}; use shorter origins",
            name=name,
            day=as_of,
        )
        raise SettingError(("study", "gross_up_triangle"), cause)
    return cells.pivot(index=["first_day", "last_day"], columns="development", values="amount")
