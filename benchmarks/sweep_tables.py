"""The SOA's tables in pymort, through the reader and the table rules, against a second parse."""

import math
import re
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

from tarifa.errors import DataError
from tarifa.expectations.series import TABLE_RULES
from tarifa.load.conditions import declared_conditions
from tarifa.load.context import SETTINGS
from tarifa.load.file_tables import UNREADABLE
from tarifa.load.inputs import MORTALITY_TABLES, POLICIES
from tarifa.load.mortality_tables import mortality_tables
from tarifa.load.readers.kinds.mortality_tables import read_table
from tarifa.load.readers.source import Source
from tarifa.settings.files import FileOptions
from tarifa.warehouse.sql import Connection, connect, create_tables

Rates = dict[tuple[int, int | None], float]

# Each is explained in docs/inputs.md.
_REFUSALS = (
    "it is no mortality table",
    "it is abridged",
    "it is not shaped as a mortality table",
    "an earlier age has a rate of 1",
    "its survivors rise",
    "must be from 0 to 130",
)
_QUESTIONS = ("age_groups", "ultimate_ages", "column")
# What these files' metadata leaves out, and their published sources show.
_ULTIMATE_BY_ISSUE_AGE = {"t3601", "t3602", "t3603", "t3604"}
_GROUPS_AT_FIRST_AGE = {"t353"}


def main(site_packages: Path) -> bool:
    """A question is answered as a user would, and the table is then compared like any other."""
    paths = sorted((site_packages / "pymort" / "table_xml").glob("*.xml"))
    with connect() as connection:
        create_tables(connection, [MORTALITY_TABLES, UNREADABLE, SETTINGS, POLICIES])
        connection.execute("begin")
        outcomes = {path.stem: _read(connection, path) for path in paths}
        connection.execute("commit")
        for name, reason in _rejected(connection):
            outcomes[name] = _refusal(reason)
        for path in paths:
            if outcomes[path.stem].startswith("read"):
                outcomes[path.stem] += (
                    "" if _agrees(connection, path, outcomes[path.stem]) else ", WRONGLY"
                )
        bad = [name for name, outcome in outcomes.items() if not outcome.startswith("read")]
        connection.execute(f"delete from {MORTALITY_TABLES} where mortality_table in ?", [bad])
        usable = mortality_tables(connection)
    print(f"{len(paths):,} tables in pymort")
    for outcome, count in sorted(Counter(outcomes.values()).items()):
        examples = [name for name in outcomes if outcomes[name] == outcome][:8]
        print(f"{count:7,} {outcome} ({', '.join(examples)})")
    wrong = sum("WRONGLY" in outcome for outcome in outcomes.values())
    print(
        f"{sum(bool(t.gaps_in) for t in usable.values()):7,} of those read start late or have gaps"
    )
    print(f"{wrong:7,} read wrongly")
    return bool(paths) and not wrong and not any("UNKNOWN" in o for o in outcomes.values())


def _read(connection: Connection, path: Path, answers: dict[str, str] | None = None) -> str:
    answers = answers or {}
    source = Source(path, path.stem, f"tables/{path.stem}", FileOptions.model_validate(answers))
    try:
        reading = read_table(connection, source)
    except DataError as error:
        asked = next((key for key in _QUESTIONS if f"Set {key} =" in str(error)), None)
        if not asked or asked in answers:
            return _refusal(str(error))
        answer = {
            "age_groups": "first" if path.stem in _GROUPS_AT_FIRST_AGE else "central",
            "ultimate_ages": "issue" if path.stem in _ULTIMATE_BY_ISSUE_AGE else "attained",
            "column": "2",
        }
        return _read(connection, path, answers | {asked: answer[asked]})
    if reading.unreadable:
        return _refusal(reading.unreadable[0][-1])
    return "read" + "".join(f", once told {key}" for key in answers)


def _refusal(message: str) -> str:
    return "refused: " + next((r for r in _REFUSALS if r in message), f"UNKNOWN {message}")


def _rejected(connection: Connection) -> list[tuple[str, str]]:
    return [
        (name, str(rule.reason))
        for rule in (*declared_conditions(MORTALITY_TABLES), *TABLE_RULES)
        for (name,) in connection.execute(
            f"with checked as (from {MORTALITY_TABLES}) "
            f"select distinct file from {rule.source} where {rule.where}"
        ).fetchall()
    ]


def _agrees(connection: Connection, path: Path, outcome: str) -> bool:
    query = f"select age, policy_year, qx from {MORTALITY_TABLES} where file = '{path.stem}'"
    found = {(age, year): q for age, year, q in connection.execute(query).fetchall()}
    right = _expected(path, second_only="column" in outcome)
    return found.keys() == right.keys() and all(
        math.isclose(found[key], q, abs_tol=1e-12) for key, q in right.items()
    )


def _expected(path: Path, second_only: bool) -> Rates:
    """By the file's own axes, increments and descriptions, with none of the reader's code."""
    root = ElementTree.parse(path).getroot()
    *select, last = root.findall("Table")[1:2] if second_only else root.findall("Table")
    rates: Rates = {}
    for table in select:
        rates |= _select(table)
    if path.stem not in _ULTIMATE_BY_ISSUE_AGE:
        shift = 0
    else:
        shift = int(select[0].findall(".//MaxScaleValue")[1].text or "")
    ultimate = {age + shift: q for age, q in _values(last).items()}
    if root.findtext(".//ContentType") == "Life Table" and max(ultimate.values()) > 1:
        ultimate = {x: 1 - ultimate.get(x + 1, 0) / lx for x, lx in ultimate.items() if lx}
    end = min((age for age, q in ultimate.items() if q == 1), default=math.inf)
    return rates | {(age, None): q for age, q in ultimate.items() if q or age <= end}


def _values(element: ElementTree.Element) -> dict[int, float]:
    return {
        int(y.attrib["t"]): float(y.text) for y in element.iter("Y") if y.text and y.text.strip()
    }


def _select(table: ElementTree.Element) -> Rates:
    rows = {int(a.attrib["t"]): _values(a) for a in table.findall("Values/Axis[@t]")}
    if not rows:
        return {(age, 1): q for age, q in _values(table).items()}
    ages, durations = table.findall(".//AxisDef")
    width, first = int(ages.findtext("Increment", "")), int(durations.findtext("MinScaleValue", ""))
    youngest = re.search(r"Minimum Select Age: (\d+)", table.findtext(".//TableDescription", ""))
    attained = "q[x-t]+t" in table.findtext(".//TableDescription", "")
    rates: Rates = {}
    for age, row in rows.items():
        group = [age]
        if width > 1 and youngest:
            start = age - age % width
            group = list(range(max(start, int(youngest[1])), start + width))
        for duration, q in row.items():
            passed = duration - first
            rates |= {(x - passed * attained, passed + 1): q for x in group}
    return rates
