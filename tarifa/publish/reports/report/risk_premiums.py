"""The test behind the verdict on risk premiums."""

from collections.abc import Iterator

from tarifa.messages import listed
from tarifa.publish.reports.page import Grid
from tarifa.publish.reports.published_close import PublishedClose
from tarifa.publish.reports.wording import number, percent

_TABLE = "adequacy.risk_premiums"


def plans_of(group: str) -> str:
    """No plan is in two groups, so a few of its plans name it."""
    codes = group.split("+")
    return " + ".join(codes) if len(codes) <= 4 else listed(codes, 3)


def risk_premiums(closed: PublishedClose) -> Iterator[Grid]:
    words, query = closed.words, f"from {_TABLE} where sufficient is not null order by plan_group"
    if groups := closed.has(_TABLE) and closed.rows(query):
        rows = [
            [
                plans_of(row["plan_group"]) if row["plan_group"] else words("total"),
                *(number(row[name]) for name in ("claim_count", "claims", "expected_claims")),
                *(percent(row[name]) for name in ("ratio", "chance")),
            ]
            for row in groups
        ]
        headers = ("count", "claims", "expected", "ratio", "chance")
        yield Grid(
            words("risk_premiums"),
            [*words.names("plans"), *(words(f"risk_premiums_{name}") for name in headers)],
            rows,
            has_total=groups[-1]["plan_group"] is None,
            note=words("risk_premiums_note"),
            flagged=[n for n, row in enumerate(groups) if not row["sufficient"]],
        )
