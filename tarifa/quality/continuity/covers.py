"""Judge each pair of lists of covers: is what goes unexplained more than is usual?"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any

from tarifa.load.inputs import MOVEMENTS
from tarifa.load.previous_inputs import EARLIER_RATES
from tarifa.quality.tables import BROKEN_COVERS
from tarifa.settings.files import BreakTest
from tarifa.warehouse.build import Build

from .comparisons import (
    Comparison,
    Test,
    expected_count,
    monthly_rate,
    months_between,
    most_allowed,
)
from .cover_changes import COVERS, IS_NEW, IS_OLD, drop_cover_changes, find_cover_changes
from .cover_messages import described

Row = dict[str, Any]

_RATED: dict[BreakTest, float] = {"exits": 0.02, "entries": 0.01, "amounts": 0.01, "terms": 0.01}
"""The share that is usual in a month, in a series that has no movements and too few months."""
_WITH_MOVEMENTS = 0.0025
"""The same, in one that has movements."""
_WHOLE_PLAN = 5
"""A plan of this many covers does not vanish by chance."""
_SUM_MOVED = 0.02
"""The share of the whole sum assured that tenfold changes may move, however few they are."""
_LIVELY = 7
"""A month in which this many covers should come, go or change has none once in 1,100 times."""
_USUAL_ACTIVITY = 0.01
_EXITS_IGNORED = 3
"""If the movements end this many covers and none has gone, the extract is an old one."""

_PAIRS = f"""
    select p.*, old.covers, old.total_sum, coalesce(new.file, old.file) as file,
        coalesce(d.differences, 0) as differences, coalesce(d.entries, 0) as entries,
        coalesce(bool_or(d.has_exit) over (partition by kind, series) and since + 31 >= (
            select min(greatest(date, reported_date)) from {MOVEMENTS}), false) as has_movements,
        day = max(day) over (partition by kind, series) as is_latest
    from list_pairs as p
    join (select pair, sum(covers)::bigint as covers, sum(total_sum) as total_sum, min(file) as file
        from list_parts as c join list_pairs as p on {IS_OLD} group by pair) as old using (pair)
    left join (select pair, min(file) as file
        from list_parts as c join list_pairs as p on {IS_NEW} group by pair) as new using (pair)
    left join (select pair, count(*) as differences, bool_or(has_exit) as has_exit,
        count(*) filter (difference = 'entry') as entries
        from known group by pair) as d using (pair)
    order by pair"""
_FOUND = """
    select pair, test, count(*) as count, sum(sum_assured) as sum_assured,
        min(policy_id) as example, mode(file order by file) as file, coalesce(sum(wild), 0) as wild
    from (select pair, test, policy_id, any_value(file) as file, max(sum_assured) as sum_assured,
            max(moved) filter (moved >= 0.9 * sum_assured) as wild
        from unexplained group by all)
    group by all"""
_COLUMNS = """
    select column_name as name, count(*) as count, min((policy_id, was, now)) as example
    from unexplained where pair = ? and test = ? group by name order by count desc, name"""
_VANISHED_PLANS = f"""
    select pair from (select pair, plan, count(*) as covers from unexplained
        where test = 'exits' group by all having covers >= {_WHOLE_PLAN})
    semi join (select pair, plan, sum(covers) as covers
        from list_parts as c join list_pairs as p on {IS_OLD} group by all)
    using (pair, plan, covers)"""
_PAID_TO = " = ".join(
    f"""(select sum(hash(policy_id, paid_to)) from {COVERS} as c join list_pairs as p on {side}
    where pair = $1)"""
    for side in (IS_OLD, IS_NEW)
)
_EXITS_RECORDED = f"""
    select count(distinct policy_id) from {MOVEMENTS}
    semi join (from {COVERS} as c join list_pairs as p on {IS_NEW} where pair = $1 and in_force)
        using (policy_id)
    where movement in ('death', 'lapse', 'surrender', 'cancelled')
    and greatest(date, reported_date) between $2 and $3"""


@dataclass(frozen=True)
class _Pair:
    row: Row
    found: dict[str, Row]
    """What is unexplained, by test."""

    @property
    def series(self) -> tuple[str, str]:
        return self.row["kind"], self.row["series"]

    @property
    def months(self) -> float:
        return months_between(self.row["since"], self.row["day"])

    def count(self, test: str) -> int:
        return int(self.found[test]["count"]) if test in self.found else 0

    def rate(self, count: int) -> float:
        return monthly_rate(count, self.row["covers"], self.months)

    def expected(self, rates: Sequence[float], otherwise: float) -> float:
        return expected_count(rates, otherwise, self.row["covers"], self.months)


def compare_covers(build: Build) -> list[Comparison]:
    """Also records the covers that each finding is about."""
    found = list(_comparisons(build)) if find_cover_changes(build) else []
    drop_cover_changes(build)
    return found


def _comparisons(build: Build) -> Iterator[Comparison]:
    unexplained = build.records(_FOUND)
    pairs = [
        _Pair(row, {each["test"]: each for each in unexplained if each["pair"] == row["pair"]})
        for row in build.records(_PAIRS)
    ]
    earlier = build.records(f"select distinct * from {EARLIER_RATES}")
    vanished = {row["pair"] for row in build.records(_VANISHED_PLANS)}
    for pair in pairs:
        peers = [other for other in pairs if other is not pair and other.series == pair.series]
        broken: set[str] = {test for test in _RATED if _is_unusual(pair, test, peers, earlier)}
        broken |= {test for test in ("files", "columns") if pair.count(test)}
        if pair.row["pair"] in vanished or _has_shrunk(pair, build.company.inputs.max_shrinkage):
            broken.add("exits")
        if pair.found.get("amounts", {}).get("wild", 0) > _SUM_MOVED * (pair.row["total_sum"] or 0):
            broken.add("amounts")
        yield from _results(build, pair, broken)
        if pair.row["kind"] == "extracts":
            is_stale = not pair.row["differences"] and _should_differ(build, pair, peers)
            yield _result(build, pair, "unchanged", [], passed=not is_stale)


def _is_unusual(
    pair: _Pair, test: BreakTest, peers: Sequence[_Pair], earlier: Sequence[Row]
) -> bool:
    """The usual rate is the median of the series' other months, today's or earlier closes'."""
    has_movements, days = pair.row["has_movements"], {p.row["day"] for p in (pair, *peers)}
    rates = [p.rate(p.count(test)) for p in peers if p.row["has_movements"] == has_movements]
    rates += [
        monthly_rate(r["unexplained"], r["tested"], months_between(r["compared_with"], r["date"]))
        for r in earlier
        if (r["kind"], r["series"], r["test"]) == (*pair.series, test) and r["date"] not in days
    ]
    expected = pair.expected(rates, _WITH_MOVEMENTS if has_movements else _RATED[test])
    return pair.count(test) > most_allowed(expected, pair.row["covers"])


def _has_shrunk(pair: _Pair, most: float) -> bool:
    lost, covers = pair.count("exits") - pair.row["entries"], pair.row["covers"]
    return bool(pair.row["is_latest"] and lost > max(most * covers, most_allowed(0, covers)))


def _should_differ(build: Build, pair: _Pair, peers: Sequence[_Pair]) -> bool:
    """Of two lists with the same covers on the same terms: whether one must be a copy."""
    number, since, day = (pair.row[name] for name in ("pair", "since", "day"))
    if (day - since).days < 20 or not build.scalar(f"select {_PAID_TO}", number):
        return False
    usual = [peer.rate(peer.row["differences"]) for peer in peers]
    exits = build.scalar(_EXITS_RECORDED, number, since + timedelta(days=1), day)
    return bool(pair.expected(usual, _USUAL_ACTIVITY) >= _LIVELY or exits >= _EXITS_IGNORED)


def _results(build: Build, pair: _Pair, broken: set[str]) -> Iterator[Comparison]:
    """Where most covers that went came back under other ids, that is one break and not three."""
    tests: list[Test] = ["files", "columns", "exits", "entries", "new_portfolio"]
    gone, come = (
        pair.count(one) + pair.count(other)
        for one, other in (("exits", "files"), ("entries", "new_portfolio"))
    )
    if are_renamed := bool(broken & {"exits", "files"}) and 0.8 <= come / gone <= 1.25:
        tests = ["columns"]
    renamed = ["exits", "files", "entries", "new_portfolio"] * are_renamed
    result = _result(build, pair, "ids", renamed, passed=not are_renamed)
    yield replace(result, unexplained=gone * are_renamed)
    for test in (*tests, "amounts", "terms"):
        yield _result(build, pair, test, [test], passed=test not in broken)


def _result(
    build: Build, pair: _Pair, test: Test, about: Sequence[str], *, passed: bool
) -> Comparison:
    """`about` names the tests whose unexplained covers it concerns."""
    row, found = pair.row, [pair.found[name] for name in about if name in pair.found]
    is_told = not passed or (
        test == "new_portfolio" and pair.count(test) > most_allowed(0, row["covers"])
    )
    file = found[0]["file"] if found and test not in ("exits", "ids") else row["file"]
    result = Comparison(
        *pair.series, row["day"], test, file, row["since"], row["covers"], pair.count(test), passed
    )
    if not is_told:
        return result
    covers = "unexplained where pair = $1 and list_contains($2::varchar[], test)"  # english
    if not found:
        covers = (
            f"{COVERS} as c join list_pairs as p on {IS_NEW} where pair = $1 and $2 is not null"
        )
    build.connection.execute(
        f"insert into {BROKEN_COVERS} select distinct $3, $4, $5, $6, policy_id from {covers}",
        [row["pair"], list(about), *pair.series, row["day"], test],
    )
    columns = build.records(_COLUMNS, row["pair"], test)
    total = found[0]["sum_assured"] if found else row["total_sum"]
    return replace(result, message=described(result, found, columns, total, build.company.currency))
