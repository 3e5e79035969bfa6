"""The movements and the claims against the previous close's, and the claims against themselves."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from tarifa.load.context import SETTINGS
from tarifa.load.file_tables import FILES
from tarifa.load.inputs import CLAIMS, MOVEMENTS, POLICIES
from tarifa.load.previous_inputs import PREVIOUS_EVENTS, PREVIOUS_FILES
from tarifa.messages import Later, tr
from tarifa.quality.tables import BROKEN_COVERS
from tarifa.settings.files import BreakTest
from tarifa.warehouse.build import Build

from .comparisons import Comparison, most_allowed

_CARRIED_ON = ("movements", "claims", "payables", "triangle", "expenses", "investments", "accounts")
"""The kinds of file that a close is not the same without, and that no list of covers stands for."""
_SHORTEST_RUN = 3

_TODAY = f"""(
    select 'movements' as kind, policy_id, date, null as amount, file from {MOVEMENTS}
    union all select 'claims', policy_id, occurred, amount, file from {CLAIMS})"""
# A register may drop its oldest years, but not an unpaid claim, or the history of a listed policy.
_LOST = f"""(
    select old.* from {PREVIOUS_EVENTS} as old
    anti join {_TODAY} as new on old.kind = new.kind and old.date = new.date
        and old.policy_id is not distinct from new.policy_id
    where old.kind = $1 and (
        date >= (select least(min(date), any_value(as_of) - 730) from {_TODAY}, {SETTINGS}
            where kind = $1)
        or outstanding > 0
        or kind = 'movements' and policy_id in (select policy_id from {POLICIES})))"""
_BY_CLAIM = """(select policy_id, date, max(abs(amount)) as amount, min(file) as file from {rows}
    where kind = 'claims' and policy_id is not null and amount <> 0 group by all)"""
_RESCALED = f"""(
    select policy_id, date, new.file, greatest(old.amount, new.amount) as amount
    from {_BY_CLAIM.format(rows=PREVIOUS_EVENTS)} as old
    join {_BY_CLAIM.format(rows=_TODAY)} as new using (policy_id, date)
    where $1 = 'claims' and new.amount / old.amount not between 0.1 and 10)"""

_VALUES = ", ".join(n for n in CLAIMS.column_names if n not in ("file", "line", "position"))
# A claim and its rider's may be alike, so lone copies prove nothing. A run of them does, and so
# does a file in which nearly every row has one.
_REPEATED = f"""(
    with numbered as (
        select file, policy_id, occurred as date, coalesce(amount, paid, outstanding) as amount,
            row_number() over (partition by file order by line) as place,
            hash({_VALUES}) as cells
        from {CLAIMS} where $1 = 'claims'
    ), compared as (
        select *, place - min(place) over alike as distance, count(*) over alike > 1 as has_copy
        from numbered window alike as (partition by file, cells)
    ), runs as (
        select *, avg(has_copy::int) over (partition by file) as share,
            place - row_number() over (partition by file, distance order by place) as run
        from compared
    )
    from runs where distance > 0
    qualify share >= 0.9 or distance >= {_SHORTEST_RUN}
        and count(*) over (partition by file, distance, run) >= {_SHORTEST_RUN})"""

_FINDINGS: dict[BreakTest, tuple[str, Later]] = {
    "rows": (
        _LOST,
        Later(
            "{file} has lost {count:,} of the {rows:,} rows that the close at {since} read. The "
            "first is of {first}."
        ),
    ),
    "amounts": (
        _RESCALED,
        Later(
            "{file} gives {count:,} claims over ten times, or under a tenth of, their amounts at "
            "the close of {since}. The first is of {first}."
        ),
    ),
    "repeats": (
        _REPEATED,
        Later(
            "{file} has rows that repeat others ({count:,}), as if an export had been added twice. "
            "The first is of {first}."
        ),
    ),
}


def compare_registers(build: Build) -> Iterator[Comparison]:
    as_of = build.company.as_of
    since = build.scalar(f"select max(as_of) from {PREVIOUS_FILES}")
    files = "select kind, min(file) from {} group by kind"
    today, before = (
        dict(build.connection.execute(files.format(table)).fetchall())
        for table in (FILES, PREVIOUS_FILES)
    )
    for kind in (kind for kind in _CARRIED_ON if kind in before):
        result = Comparison(kind, kind, as_of, "files", before[kind], since)
        if kind not in today:
            gone = tr(
                "The close at {since} read {file}, and this one has no file of that kind.",
                since=since,
                file=before[kind],
            )
            _record_covers(build, result, f"(from {PREVIOUS_EVENTS} where kind = $1)")
            result = replace(result, passed=False, message=gone)
        yield result
    for kind in ("movements", "claims"):
        if kind in today and kind in before:
            rows = build.scalar(f"select count(*) from {PREVIOUS_EVENTS} where kind = ?", kind)
            yield _test(build, kind, "rows", since, rows)
            if kind == "claims":
                yield _test(build, kind, "amounts", since, rows)
    if "claims" in today:
        yield _test(build, "claims", "repeats", None, build.count(CLAIMS))


def _test(build: Build, kind: str, test: BreakTest, since: date | None, rows: int) -> Comparison:
    query, finding = _FINDINGS[test]
    (found,) = build.records(
        f"""select count(*) as count, min(date) as first, sum(abs(amount)) as amount, coalesce(
            min(file), (select min(file) from {FILES} where kind = $1)) as file from {query}""",
        kind,
    )
    result = Comparison(
        kind, kind, build.company.as_of, test, found["file"], since, rows, found["count"]
    )
    if found["count"] <= (0 if test == "repeats" else most_allowed(0, rows)):
        return result
    _record_covers(build, result, query)
    message = finding.say(**found, rows=rows, since=since)
    return replace(result, passed=False, message=message, at_stake=found["amount"])


def _record_covers(build: Build, result: Comparison, rows: str) -> None:
    """A lost movement bears on its policy's reserve. A claim has an amount of its own."""
    if result.kind == "movements":
        build.connection.execute(
            f"insert into {BROKEN_COVERS} select distinct $1, $1, $2, $3, policy_id from {rows}",
            [result.kind, result.date, result.test],
        )
