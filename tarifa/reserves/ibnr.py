"""IBNR on each triangle, as it stood at the valuation date."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import get_args

import numpy as np
import pandas as pd

from tarifa import actuarial
from tarifa.errors import suggestion
from tarifa.load.claims_triangle import built_from_claims
from tarifa.load.inputs import TRIANGLES
from tarifa.messages import listed, said, tr
from tarifa.plans.product import Floats
from tarifa.settings import SettingError
from tarifa.settings.valuation import Development, IbnrMethod
from tarifa.warehouse.build import Build, SkipStep

from .ibnr_expected import ReportedClaims
from .ibnr_known_cells import known_at_valuation
from .ibnr_payments import pattern, payments, period_months
from .ibnr_tables import IBNR, IBNR_BACK_TEST, IBNR_FACTORS, IBNR_PAYMENTS, IBNR_TOTALS


@dataclass(frozen=True, eq=False)
class _Triangle:
    amounts: pd.DataFrame
    """Oldest origin first."""
    premiums: pd.Series
    settings: Development
    claims: ReportedClaims | None = None
    """Those that it was built from."""

    @cached_property
    def ladder(self) -> actuarial.ChainLadder:
        s = self.settings
        return actuarial.chain_ladder(
            self.amounts, s.average, floor_factors=s.floor_factors, tail=s.tail
        )

    def expected(self, method: IbnrMethod) -> tuple[Floats, Floats]:
        """Each origin's IBNR, and the loss ratio behind it or NaN."""
        ladder, ratio = self.ladder, self.settings.loss_ratio
        premiums = self.premiums[self.amounts.index].to_numpy(dtype=float)
        if method == "chain_ladder":
            return ladder.ibnr, np.full(premiums.size, np.nan)
        if method == "expected_claims":
            if self.claims is None:
                raise actuarial.ActuarialError(
                    tr(
                        "it needs the dates of single claims, so it suits only the triangle built "
                        "from the claims file. Set it as ibnr.triangles.claims.method"
                    )
                )
            ultimate = (ladder.latest + self.claims.ibnr[0]) * self.settings.tail
            return ultimate - ladder.latest, np.full(premiums.size, np.nan)
        if method == "cape_cod":
            ratio = actuarial.cape_cod_loss_ratio(ladder, premiums)
        elif ratio is None:
            raise actuarial.ActuarialError(tr("it needs a loss_ratio"))
        elif ratio == "own":
            ratio = ladder.ultimate / np.where(premiums > 0, premiums, np.inf)
        ratios = np.full(premiums.size, ratio, dtype=float)
        return actuarial.bornhuetter_ferguson(ladder, premiums, ratios), ratios

    def standard_error(self, method: IbnrMethod) -> float | None:
        if method == "expected_claims" and self.claims:
            return self.claims.ibnr[1] * self.settings.tail
        return self.ladder.standard_error if method == "chain_ladder" else None

    def run_off(self, cells: pd.DataFrame) -> pd.DataFrame:
        """Rows of `staging.ibnr_payments`."""
        ladder, settings = self.ladder, self.settings
        ibnr = self.expected(settings.method)[0]
        error = self.standard_error(settings.method)
        if settings.relative_error:
            error = settings.relative_error * abs(ibnr.sum())
        elif error is None:
            error = actuarial.chain_ladder(self.amounts, tail=settings.tail).standard_error
        columns = {
            "amount": np.append(payments(self.amounts, ladder.to_ultimate, ibnr), 0.0),
            "new_claims": pattern(ladder.to_ultimate) * (ladder.latest + ibnr).mean(),
            "period": np.arange(ladder.to_ultimate.size + 1) + 1,
        }
        return pd.DataFrame(columns).assign(months=period_months(cells), standard_error=error)


def write_ibnr(build: Build) -> None:
    with build.step(IBNR, IBNR_TOTALS, IBNR_FACTORS, IBNR_BACK_TEST, IBNR_PAYMENTS):
        cells = build.frame(f"from {TRIANGLES} order by period_start, line")
        names = {section for name in set(cells["triangle"]) for section in _sections(name)}
        for name in build.company.ibnr.triangles.keys() - names:
            hint = suggestion(name, names) if names else tr("there are none")
            raise SettingError(
                ("ibnr", "triangles", name), tr("there is no such triangle; {hint}", hint=hint)
            )
        for key, rows in cells.groupby("triangle"):
            name, premiums = str(key), rows.groupby("origin")["premium"].max()
            amounts = known_at_valuation(build, name, rows)
            if not amounts.empty:
                triangle = _Triangle(amounts, premiums, _settings(build, name))
                if built_from_claims(build, name):
                    triangle = _with_claims(build, triangle, rows)
                methods = list(_project(build, name, triangle))
                _write_factors(build, name, triangle)
                if triangle.settings.booked:
                    build.append(IBNR_PAYMENTS, triangle.run_off(rows).assign(triangle=name))
                for tested in _back_test(triangle, _diagonals(amounts, rows), methods):
                    build.append(IBNR_BACK_TEST, tested.assign(triangle=name))
        _warn_of_counting_twice(build)
        if not build.count(IBNR):
            raise SkipStep(tr("there is no triangle, and no claims to build one from"))


def _sections(name: str) -> list[str]:
    """Those of `ibnr.triangles` that apply: a file's own, and then that of its part."""
    return list(dict.fromkeys([name.partition("/")[0], name]))


def _stated(build: Build, name: str) -> dict[str, tuple[str, object]]:
    """Each key that is set for this triangle, with its section and its value."""
    own = build.company.ibnr.triangles
    return {
        key: (section, value)
        for section in _sections(name)
        for key, value in own.get(section, Development()).model_dump(exclude_unset=True).items()
    }


def _settings(build: Build, name: str) -> Development:
    stated = {key: value for key, (_, value) in _stated(build, name).items()}
    return build.company.ibnr.model_copy(update=stated)


def _with_claims(build: Build, triangle: _Triangle, cells: pd.DataFrame) -> _Triangle:
    """Where the triangle is too thin, expected claims are the default method."""
    claims = ReportedClaims(build, sorted(cells.groupby("origin")["period_start"].min()))
    triangle, settings = replace(triangle, claims=claims), triangle.settings
    if settings.method == "expected_claims" or not claims.too_thin:
        return triangle
    if "method" in settings.model_fields_set:
        other = float(triangle.expected("expected_claims")[0].sum())
        build.warn(
            IBNR,
            tr(
                "The triangle built from the claims has too few claims or periods for a reliable "
                "chain ladder. The method expected_claims would give an IBNR of {ibnr:,.0f}. To "
                "book that, name that method in ibnr.triangles.claims.method.",
                ibnr=other,
            ),
            at_stake=abs(other - triangle.ladder.ibnr.sum()),
        )
        return triangle
    build.warn(
        IBNR,
        tr(
            "The triangle built from the claims has too few claims or periods for the chain "
            "ladder, so the IBNR is the expected claims times the share still unreported. Set "
            "ibnr.method to choose the method yourself."
        ),
    )
    return replace(triangle, settings=settings.model_copy(update={"method": "expected_claims"}))


def _warn_of_counting_twice(build: Build) -> None:
    """No figure shows whether two triangles are two lines, or one line's paid and incurred."""
    rows = build.records(f"select triangle, ibnr from {IBNR_TOTALS} where booked order by triangle")
    booked = {row["triangle"]: row["ibnr"] or 0.0 for row in rows}
    given = [name for name in booked if name != "claims" or not build.company.ibnr.from_claims]
    if len(given) > 1 and any("booked" not in _stated(build, name) for name in given):
        build.warn(
            IBNR,
            tr(
                "The IBNR of these triangles is added up: {triangles}. If two hold the same "
                "claims, as paid and incurred or a total and its parts do, those count twice. Set "
                "ibnr.triangles.NAME.booked to true or false for each.",
                triangles=listed(given),
            ),
            at_stake=sum(abs(booked[name]) for name in given),
        )


def _project(build: Build, name: str, triangle: _Triangle) -> Iterator[IbnrMethod]:
    """Writes each method that the triangle allows, and yields its name."""
    ladder, settings = triangle.ladder, triangle.settings
    for method in get_args(IbnrMethod):
        if method == "expected_claims" != settings.method:
            continue
        try:
            ibnr, loss_ratios = triangle.expected(method)
        except actuarial.ActuarialError as error:
            if method == settings.method:
                own = _stated(build, name).get("method")
                key = ("ibnr", "triangles", own[0]) if own else ("ibnr",)
                raise SettingError(
                    (*key, "method"),
                    tr("on triangle {name}, {cause}", name=name, cause=said(error)),
                ) from None
            continue
        row = {
            "triangle": name,
            "method": method,
            "booked": settings.booked and method == settings.method,
        }
        mack = method == "chain_ladder"
        by_origin = {
            "origin": triangle.amounts.index,
            "latest": ladder.latest,
            "cumulative_factor": ladder.cumulative_factors,
            "loss_ratio": loss_ratios,
            "ultimate": ladder.latest + ibnr,
            "ibnr": ibnr,
            "standard_error": ladder.standard_errors if mack else None,
        }
        build.append(IBNR, pd.DataFrame(row | by_origin))
        total = {"ibnr": ibnr.sum(), "standard_error": triangle.standard_error(method)}
        build.append(IBNR_TOTALS, [row | total])
        if method == "bornhuetter_ferguson" and settings.loss_ratio == "own":
            build.warn(
                IBNR,
                tr(
                    "Triangle {name}: with each origin's own loss ratio, Bornhuetter-Ferguson is "
                    "only the chain ladder again. For an independent estimate, set loss_ratio to "
                    "the ratio that you expect.",
                    name=name,
                ),
            )
        yield method


def _write_factors(build: Build, name: str, triangle: _Triangle) -> None:
    ladder, periods = triangle.ladder, triangle.amounts.columns
    lacking = (periods.size == 1 and triangle.settings.tail == 1) or ladder.undetermined.any()
    if lacking and triangle.settings.method != "expected_claims":
        unknown = periods[np.flatnonzero(ladder.undetermined)].tolist() or periods
        build.warn(
            IBNR,
            tr(
                "Triangle {name}: there is no data to develop period {periods}, so its factor is "
                "taken as 1. The IBNR may be too low: add older origins, or give a tail factor in "
                "ibnr.tail.",
                name=name,
                periods=listed(unknown),
            ),
        )
    factors = {
        "development": periods,
        "factor": np.append(ladder.factors, triangle.settings.tail),
        "cumulative_factor": ladder.to_ultimate,
    }
    build.append(IBNR_FACTORS, pd.DataFrame({"triangle": name} | factors))


def _diagonals(amounts: pd.DataFrame, cells: pd.DataFrame) -> Floats:
    """For each amount, a number that grows with its date and is equal along a diagonal."""
    if cells["period_end"].isna().all():
        return np.add.outer(*map(np.arange, amounts.shape)).astype(float)
    ranked = cells.assign(rank=cells["period_end"].rank(method="dense"))
    ranks = ranked.pivot(index="origin", columns="development", values="rank")
    return ranks.reindex_like(amounts).to_numpy(dtype=float)


def _back_test(
    triangle: _Triangle, diagonals: Floats, methods: list[IbnrMethod]
) -> Iterator[pd.DataFrame]:
    """The last diagonal, projected from the rest. Its two corners cannot be."""
    amounts = triangle.amounts
    last = diagonals[amounts.notna()].max()
    before = amounts.where(diagonals < last).dropna(how="all")
    before = before.iloc[:, : max(np.flatnonzero(before.notna().any()), default=-1) + 1]
    origins, periods = np.nonzero((diagonals == last) & amounts.notna().to_numpy())
    known = (
        (periods > 0)
        & (periods < before.shape[1])
        & amounts.notna().to_numpy()[origins, periods - 1]
    )
    origins, periods = origins[known], periods[known]
    if not origins.size:
        return
    earlier = _Triangle(before, triangle.premiums, triangle.settings)
    rows, to_ultimate = before.index.get_indexer(amounts.index[origins]), earlier.ladder.to_ultimate
    previous, actual = (amounts.to_numpy()[origins, periods - lag] for lag in (1, 0))
    if not (to_ultimate > 0).all():
        return
    for method in methods:
        try:
            ultimate = earlier.expected(method)[1] * earlier.premiums[before.index].to_numpy(
                dtype=float
            )
        except actuarial.ActuarialError:
            continue
        ultimate = earlier.ladder.ultimate if method == "chain_ladder" else ultimate
        projected = ultimate[rows] * (1 / to_ultimate[periods] - 1 / to_ultimate[periods - 1])
        found = {"projected": projected, "actual": actual - previous}
        yield pd.DataFrame({"method": method, "origin": amounts.index[origins], **found}).assign(
            difference=found["actual"] - projected
        )
