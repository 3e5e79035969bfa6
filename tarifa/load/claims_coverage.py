"""The first report date that the claims file covers."""

from datetime import date

import numpy as np

from tarifa.messages import tr
from tarifa.settings import SettingError
from tarifa.warehouse.build import Build

from .inputs import CLAIM_AMOUNTS
from .reporting_delays import chance_of_so_few_reports

_FALSE_ALARMS = 0.0005


def covered_from(build: Build) -> date | None:
    """As set, or else as the claims show. None if nothing says that reports are missing."""
    return build.company.ibnr.reported_from or _apparent_cut(build)


def check_coverage(build: Build, matters_after: date) -> None:
    stated, as_of = build.company.ibnr.reported_from, build.company.as_of
    if stated and stated > as_of and build.count(CLAIM_AMOUNTS):
        cause = tr(
            "it is after the valuation date, {as_of}; give a claims file that covers that date",
            as_of=as_of,
        )
        raise SettingError(("ibnr", "reported_from"), cause)
    cut = _apparent_cut(build)
    if cut and cut > matters_after and stated:
        build.warn(
            CLAIM_AMOUNTS,
            tr(
                "The claims file seems to lack the claims reported before {cut}, although "
                "ibnr.reported_from is {stated}. If so, the IBNR may be far too high: correct the "
                "setting.",
                cut=cut,
                stated=stated,
            ),
        )
    elif cut and cut > matters_after:
        build.warn(
            CLAIM_AMOUNTS,
            tr(
                "The claims file seems to lack the claims reported before {cut}: many occurred "
                "earlier, and few or none were reported earlier. It is taken to start on that day. "
                "Set ibnr.reported_from to the first report date that it covers.",
                cut=cut,
            ),
        )
    earlier = f"from {CLAIM_AMOUNTS} where reported < ? and occurred >= ?"
    if stated and (count := build.scalar(f"select count(*) {earlier}", stated, matters_after)):
        build.warn(
            CLAIM_AMOUNTS,
            tr(
                "Claims reported before ibnr.reported_from, and left out of the IBNR: {claims:,}. "
                "If the file is complete from an earlier date, correct the setting.",
                claims=count,
            ),
            at_stake=build.scalar(f"select abs(sum(amount)) {earlier}", stated, matters_after),
        )


def _apparent_cut(build: Build) -> date | None:
    """Tries the start of each month with a report, since a cut file may keep a few older claims."""
    stated = build.company.ibnr.reported_from or date.min
    claims = build.frame(
        f"""select occurred, reported from {CLAIM_AMOUNTS}
        where reported >= occurred and reported between ? and ? and coalesce(amount, 0) >= 0""",
        stated,
        build.company.as_of,
    )
    if claims.empty:
        return None
    occurred, reported = (claims[name].to_numpy().astype("datetime64[D]") for name in claims)
    early = np.sort(reported)[: len(reported) // 4 + 1]
    months = np.unique(early.astype("datetime64[M]")).astype("datetime64[D]")
    days = occurred.astype(int), reported.astype(int), int(np.datetime64(stated).astype(int))
    chances = [chance_of_so_few_reports(*days, day) for day in months.astype(int)]
    # The latest of equals, as the chances in a large file all round to 0.
    chance, month = min(zip(chances[::-1], months[::-1], strict=True), key=lambda pair: pair[0])
    return month.item() if chance < _FALSE_ALARMS else None
