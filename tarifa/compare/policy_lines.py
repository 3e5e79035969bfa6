"""The part of a comparison's text that is about policies."""

from collections.abc import Iterator

from tabulate import tabulate

from tarifa.messages import translated
from tarifa.publish.reports.wording import Words, catalogue

from .formats import figures, headers, plain, table
from .policies import Records, changed_inputs, moved_policies
from .side import Side
from .totals import Amounts, together

_MOST_POLICIES = 10


def policy_lines(a: Side, b: Side, total: Amounts, words: Words) -> Iterator[str]:
    kinds, largest = moved_policies(a, b, _MOST_POLICIES)
    if not largest:
        return
    parts = [Amounts(row["before"], row["after"]) for row in kinds]
    rows = [
        [words(f"kind_{row['kind']}"), f"{row['policies']:,}", *figures(part)]
        for row, part in zip(kinds, parts, strict=True)
    ]
    pairs = zip(total, together(parts), strict=True)
    rest = Amounts(*((whole or 0) - (part or 0) for whole, part in pairs))
    rows.append([words("no_policy"), "", *figures(rest)])
    rows.append([words("total"), "", *figures(total)])
    yield table(rows, headers(words, "", "policies", "a", "b", "change"))
    old, new = (Records(side, [row["policy_id"] for row in largest]) for side in (a, b))
    rows = [
        [
            row["policy_id"],
            row["plan"],
            *figures(Amounts(row["before"], row["after"])),
            _why(words, row["kind"], row["policy_id"], old, new),
        ]
        for row in largest
    ]
    titles = headers(words, "policy", "plan", "a", "b", "change", "why")
    sides = ["left", "left", "right", "right", "right", "left"]
    yield "\n" + tabulate(rows, headers=titles, disable_numparse=True, colalign=sides)


def _why(words: Words, kind: str, policy_id: str, a: Records, b: Records) -> str:
    if kind == "gone":
        return words("why_gone", cause=_absence(words, b, policy_id))
    if kind == "new":
        issued = b.last_span(policy_id).get("issue_date")
        if issued and issued > a.as_of:
            return words("why_issued", day=issued)
        return words("why_new", cause=_absence(words, a, policy_id))
    found = [
        f"{name} {plain(old)} -> {plain(new)}" for name, old, new in changed_inputs(a, b, policy_id)
    ]
    found += [
        words(f"other_{events}")
        for events in ("movements", "claims")
        if a.events(events, policy_id) != b.events(events, policy_id)
    ]
    return "; ".join(found) or words("same_inputs")


def _absence(words: Words, close: Records, policy_id: str) -> str:
    for row in close.rows("reserves.unvalued", policy_id):
        return words("unvalued", reason=translated(row["reason"]))
    if (span := close.last_span(policy_id)).get("valid_to"):
        code, cause = f"code_{span['ended_by']}", span["ended_by"]
        if code in catalogue("explain"):
            cause = Words(words.language, "explain")(code)
        return words("ended", cause=cause, day=span["valid_to"])
    for row in close.rows("audit.rejected_rows", policy_id):
        return words("rejected", file=row["file"], line=row["line"])
    return words("not_valued" if close.inputs(policy_id) else "not_loaded")
