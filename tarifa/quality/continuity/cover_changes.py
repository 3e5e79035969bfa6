"""Which covers differ from one list of them to the next, and which differences nothing explains.

A list is one book's extract of one day, or a policies file. A pair is a list and the one before it.
The work is done on the covers that differ, which are few unless a list is damaged.
"""

# english: all, as it is SQL

from tarifa.load.context import PLANS, SETTINGS
from tarifa.load.exchange_rates import LATEST_RATES
from tarifa.load.inputs import CLAIMS, EXTRACTS, IN_FORCE, INDICES, MOVEMENTS, POLICIES
from tarifa.load.previous_inputs import COVER_COLUMNS, PREVIOUS_COVERS
from tarifa.warehouse.build import Build

AMOUNTS = ("sum_assured", "annual_premium", "policy_fee", "ceded_sum")
_RENEWED = ("issue_date", "issue_age", "term", "premium_term")
"""The terms that a renewal may change."""
_TERMS = (
    *_RENEWED,
    "plan",
    "currency",
    "birth_date",
    "sex",
    "smoker",
    "frequency",
    "extra_mortality",
    "status",
)
_MOVING = ("paid_to", "expiry_date")
"""These change in any month, so only their loss is a fault."""
_WATCHED = (*AMOUNTS, *_TERMS, *_MOVING)
_WHEN_EMPTY = {"frequency": "1", "extra_mortality": "0", "ceded_sum": "0", "status": "'active'"}

_EARLY, _LATE = 92, 62
"""The days by which a movement may be dated before the earlier list, or after the later one."""
_ENDINGS = "('death', 'lapse', 'surrender', 'cancelled', 'not_taken', 'maturity', 'expiry')"
_CONVERSIONS = "('paid_up', 'extended_term', 'rider_cancelled')"

_COLUMNS = ", ".join(COVER_COLUMNS)
COVERS = f"""(select *, coalesce(status, 'active') in {IN_FORCE} as in_force from (
    select 'extracts' as kind, book as series, extract_date as day, false as is_kept, {_COLUMNS}
    from {EXTRACTS} where extract_date <= (select as_of from {SETTINGS})
    union all select 'policies', 'policies', (select as_of from {SETTINGS}), false, {_COLUMNS}
    from {POLICIES}
    union all select kind, series, date, true, {_COLUMNS} from {PREVIOUS_COVERS}))"""
"""`is_kept` marks the lists that the previous close read."""

_PARTS = f"""
    select kind, series, day, is_kept, file, plan, count(*) filter (in_force) as covers,
        sum(sum_assured * coalesce(rate, 1)) filter (in_force) as total_sum,
        list_filter([{", ".join(f"if(count(c.{n}) > 0, '{n}', null)" for n in _WATCHED)}],
            lambda name: name is not null) as filled
    from {COVERS} as c
    left join (select plan, currency as plans_currency from {PLANS}) using (plan)
    left join ({LATEST_RATES}) on unit = upper(coalesce(currency, plans_currency))
    group by kind, series, day, is_kept, file, plan"""

# Where the previous close read the earlier list, it is taken as that close read it. A series that
# has gone since then is paired with an empty list.
_PAIRS = f"""
    with lists as (select distinct kind, series, day, is_kept from list_parts),
    later as (
        select kind, series, day from lists where not is_kept
        union all select kind, series, as_of from lists, {SETTINGS}
        where (kind, series) not in (select (kind, series) from lists where not is_kept)
    )
    select row_number() over (order by kind, series, later.day) as pair, kind, series, later.day,
        max((lists.day, is_kept))[1] as since, max((lists.day, is_kept))[2] as since_kept
    from later join lists using (kind, series) where lists.day < later.day
    group by kind, series, later.day"""

_IS_LIST = "c.kind = p.kind and c.series = p.series and "
IS_OLD = _IS_LIST + "c.day = p.since and c.is_kept = p.since_kept"
IS_NEW = _IS_LIST + "c.day = p.day and not c.is_kept"
_HASH = ", ".join("paid_to is null" if name == "paid_to" else name for name in _WATCHED)


def _hashed(side: str) -> str:
    return f"""(select pair, policy_id, hash({_HASH}) as terms
        from {COVERS} as c join list_pairs as p on {side})"""


def _whole(side: str, name: str) -> str:
    return f"""(select pair, policy_id, c as {name} from {COVERS} as c
        join list_pairs as p on {side} semi join differing using (pair, policy_id))"""


_DIFFERING = f"""
    select pair, policy_id from {_hashed(IS_OLD)} as old
    full join {_hashed(IS_NEW)} as new using (pair, policy_id)
    where old.terms is distinct from new.terms"""

_DIFFERENCES = f"""
    select pair, policy_id, p.kind, p.series, p.since, p.day, old, new, coalesce(new, old) as last,
        case when old.in_force and new.file is null then 'exit'
            when new.in_force and old.in_force is not true then 'entry'
            when old.file is not null and new.file is not null then 'change' end as difference,
        plan.kind in ('short_term', 'renewable_term') as renews,
        plan.kind = 'short_term' as is_short,
        coalesce(old.expiry_date, old.issue_date + to_years(coalesce(
            old.term, plan.term, plan.to_age - old.issue_age)))::date as ends,
        date_sub('year', old.issue_date, p.day + 31)
            > date_sub('year', old.issue_date, p.since - 31) as near_anniversary,
        coalesce(rate, 1) as rate, rate is null as is_local
    from {_whole(IS_OLD, "old")} full join {_whole(IS_NEW, "new")} using (pair, policy_id)
    join list_pairs as p using (pair)
    left join {PLANS} as plan on plan.plan = coalesce(new.plan, old.plan)
    left join ({LATEST_RATES})
        on unit = upper(coalesce(new.currency, old.currency, plan.currency))"""

_NOTICES = f"""
    select pair, d.policy_id,
        bool_or(movement in {_ENDINGS} or movement in {_CONVERSIONS} and is_recent) as has_exit,
        bool_or(movement = 'claim' and is_recent) as has_claim,
        bool_or(movement in ('issue', 'reinstatement', 'renewal') and is_recent) as has_entry,
        bool_or(movement = 'issue') as has_issue,
        bool_or(movement not in ('issue', 'claim') and is_recent) as has_change
    from (select pair, policy_id, since, day,
        unnest(list_distinct([policy_id, last.policy_number, last.base_policy_id])) as named
        from differences) as d
    join (
        select policy_id as named, movement, date, reported_date from {MOVEMENTS}
        union all select policy_id, 'claim', occurred, reported from {CLAIMS}) using (named),
    lateral (select greatest(date, reported_date) > since - {_EARLY} as is_recent)
    where least(date, reported_date) <= day + {_LATE} group by all"""

_ELSEWHERE = f"""
    select pair, policy_id,
        bool_or(is_own and c.day < since) as was_listed,
        bool_or(not is_own and if(difference = 'exit', c.day >= d.day - 4 and not is_kept,
            c.day between since - 31 and d.day - 1)) as has_moved
    from differences as d join {COVERS} as c using (policy_id),
    lateral (select c.kind = d.kind and c.series = d.series as is_own)
    where difference in ('exit', 'entry') group by all"""

_KNOWN = f"""
    select * from differences
    left join ({_NOTICES}) using (pair, policy_id)
    left join ({_ELSEWHERE}) using (pair, policy_id)"""

# A rider whose base policy comes or goes with it is explained as that policy is.
_COMINGS_AND_GOINGS = f"""
    with judged as (
        select *, coalesce(has_moved, false) or coalesce(if(difference = 'exit',
            has_exit or has_claim and is_short is not true or ends between since - 31 and day + 31
                or renews and not is_short and near_anniversary,
            has_entry or old.file is null and (
                new.issue_date > since - {_EARLY} or kind = 'policies' and has_exit)), false)
            as is_explained
        from known where difference in ('exit', 'entry')
    )
    select own.* from judged as own
    left join judged as base on base.pair = own.pair and base.policy_id = own.last.base_policy_id
        and base.difference = own.difference
    where not (own.is_explained or coalesce(base.is_explained, false))"""

_FILES = """
    select pair, file, sum(covers) as covers, flatten(list(filled)) as filled,
        count(*) over (partition by pair) as files
    from list_parts as c join list_pairs as p on {side} group by pair, file"""
_OLD_FILES, _NEW_FILES = (_FILES.format(side=side) for side in (IS_OLD, IS_NEW))
_TURNOVER = """(select pair, last.file, difference, count(*) as covers from differences
    where difference in ('exit', 'entry') group by all)"""

# The files of which every cover came or went, where the number of files changed with them.
_WHOLE_FILES = f"""
    select pair, file, difference from (
        select *, 'exit' as difference from ({_OLD_FILES})
        union all select *, 'entry' from ({_NEW_FILES}))
    semi join {_TURNOVER} using (pair, file, difference, covers) where files > 1"""

_EXITS_AND_ENTRIES = f"""
    select pair, policy_id, case
            when difference = 'exit' then if(is_whole_file, 'files', 'exits')
            when old.file is null and not was_listed and (
                is_whole_file or has_issue and not has_exit or (pair, new.plan) not in (
                    select (pair, plan) from list_parts as c join list_pairs as p on {IS_OLD}))
            then 'new_portfolio' else 'entries' end as test,
        last.file, last.plan, last.sum_assured * rate as sum_assured
    from (
        select u.* replace (coalesce(was_listed, false) as was_listed),
            whole.file is not null as is_whole_file
        from ({_COMINGS_AND_GOINGS}) as u left join ({_WHOLE_FILES}) as whole
        on whole.pair = u.pair and whole.file = u.last.file and whole.difference = u.difference)"""

# What each index did between the two lists. An amount in local money may be tied to one.
_INDEX_MOVES = f"""
    select pair, list(move) as moves from (
        select pair, arg_max(value, date) filter (date <= day)
            / arg_max(value, date) filter (date <= since) as move
        from list_pairs join {INDICES} on date between since - 45 and day group by pair, index_name)
    group by pair"""


def _fault_in(name: str) -> str:
    """The test that a change in this column counts against, or null."""
    empty = _WHEN_EMPTY.get(name, "null")
    if name == "currency":
        empty = f"(select currency from {SETTINGS})"
    old, new = (f"coalesce({side}.{name}, {empty})" for side in ("old", "new"))
    is_lost = f"new.{name} is null and not list_contains(new_filled, '{name}')"
    if name != "status":  # a file's first exit fills that one
        is_lost += f" or old.{name} is null and not list_contains(old_filled, '{name}')"
        old_status, new_status = (f"coalesce({side}.status, 'active')" for side in ("old", "new"))
        is_explained = f"has_change or {old_status} <> {new_status}"
    else:
        is_explained = "has_change or not old.in_force and new.status is not null"
    if name in AMOUNTS:
        ratio = f"({new} / nullif({old}, 0))"
        otherwise = f"""if(abs({ratio} - 1) <= 0.01
            or is_short and {ratio} between greatest(0.05, pow(2 / 3, (day - since) / 30)) and 1.5
            or near_anniversary and {ratio} between 1 / 3 and 3
            or is_local and list_min([abs({ratio} / move - 1) for move in moves]) <= 0.02,
            null, 'amounts')"""
    elif name in _RENEWED:
        otherwise = "if(renews and (is_short or near_anniversary), null, 'terms')"
    else:
        otherwise = "null" if name in _MOVING else "'terms'"
    moved = f"abs({new} - {old}) * rate" if name == "sum_assured" else "null::double"
    return f"""{{
        'test': case when {old} is not distinct from {new} or {is_explained} then null
            when {is_lost} then 'columns' else {otherwise} end,
        'column_name': '{name}', 'was': old.{name}::varchar, 'now': new.{name}::varchar,
        'moved': {moved}}}"""


_CHANGES = f"""
    select pair, policy_id, file, plan, sum_assured, fault.* from (
        select known.pair, policy_id, new.file, new.plan,
            greatest(old.sum_assured, new.sum_assured) * rate as sum_assured,
            unnest([{", ".join(map(_fault_in, _WATCHED))}]) as fault
        from known
        join (select pair, file, filled as old_filled from ({_OLD_FILES})) as o
            on o.pair = known.pair and o.file = old.file
        join (select pair, file, filled as new_filled from ({_NEW_FILES})) as n
            on n.pair = known.pair and n.file = new.file
        left join ({_INDEX_MOVES}) as m on m.pair = known.pair
        where new.in_force)
    where fault.test is not null"""

_TABLES = {
    "list_parts": _PARTS,
    "list_pairs": _PAIRS,
    "differing": _DIFFERING,
    "differences": _DIFFERENCES,
    "known": _KNOWN,
    "unexplained": f"{_EXITS_AND_ENTRIES} union all by name {_CHANGES}",
}


def find_cover_changes(build: Build) -> bool:
    """Fills the temporary tables above. Returns whether there is any pair to compare."""
    for name, query in _TABLES.items():
        build.connection.execute(f"create or replace temp table {name} as {query}")
        if name == "list_pairs" and not build.count(name):
            return False
    return True


def drop_cover_changes(build: Build) -> None:
    build.connection.execute(";".join(f"drop table if exists temp.{name}" for name in _TABLES))
