"""The advice in a refusal or warning works: each setting is parsed from the message, and tried."""

import ast
import inspect
import re
import tomllib
from datetime import date
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple
from unittest.mock import patch

import pytest

from tarifa.errors import DataError
from tarifa.load import readers
from tarifa.load.file_tables import UNREADABLE
from tarifa.load.readers.faults import refuse_faults
from tarifa.load.readers.source import Source
from tarifa.settings.files import FileOptions
from tarifa.warehouse.sql import connect, create_tables
from tests.harness import some

READERS = Path(readers.__file__).parent
WORDED_IN = ("kinds/curve*", "kinds/mortality_*", "kinds/triangle*", "kinds/indices", "formats/soa")
ADVICE = re.compile(r"Set (\w+) = (.+?) under \[files\.")
VALUE = re.compile(r'\{.*?\}(?: *\})?|\[.*?\]|"[^"]*"|true|false|\d{4}-\d\d-\d\d|\d+')
SHOWN = {
    "table": "age, policy_year, qx",
    "curve": "term, round(rate, 4)",
    "index": "date, value",
    "triangle": "origin, period_end, amount",
    "policies": "issue_date, sex, sum_assured, annual_premium",
}


class Case(NamedTuple):
    kind: str
    content: str
    last_row: str
    """Of the table that is read in the end, in order of its values."""
    choices: tuple[int, ...] = (0,)
    """For each message in turn, which of the values that it offers is taken."""
    names: tuple[str, ...] = ()
    """What the user writes for each HEADER or NAME."""
    as_of: date | None = None


def xtbml(*rates, scaling=0):
    return "<XTbML>{}</XTbML>".format(
        "".join(
            f"<Table><ScalingFactor>{scaling}</ScalingFactor><AxisDef id='Age'/>"
            f"<Values><Axis><Y t='40'>{rate}</Y></Axis></Values></Table>"
            for rate in rates
        )
    )


def select_every(step):
    rows = [f"{age},1,0.1\n" for age in range(40, 41 + 2 * step, step)]
    return "age,policy_year,qx\n" + "".join(rows) + "41,,0.2\n"


LONG = "origin,development,amount\n"
DATED = "date,term,rate\n2024-11-29,1,0.1\n2025-01-31,1,0.2\n"
POLICY = "policy_id,issue_date,{}\nP1,{}\n"
CASES = {
    "unknown columns": Case("table", "a,b\n40,0.1\n", "40 None 0.1", names=("a", "b")),
    "rates to ignore": Case("table", "age,qx,raw\n40,0.1,0.2\n", "40 None 0.1"),
    "rates to pick": Case("table", "age,qx,raw\n40,0.1,0.2\n", "40 None 0.2", (1,), ("raw",)),
    "two tables": Case("table", "age,qx A,qx B\n40,0.1,0.2\n", "40 None 0.2", names=("qx B",)),
    "twins": Case("table", "age,qx,age,qx\n40,0.1,40,0.2\n", "40 None 0.2", names=("2",)),
    "labelled twins": Case(
        "table", "A,,B,\nage,qx,age,qx\n40,0.1,41,0.2\n", "41 None 0.2", names=("B qx",)
    ),
    "years": Case("table", "year,age,qx\n2020,40,0.1\n2021,40,0.2\n", "40 None 0.2"),
    "survivors": Case("table", "age,qx\n40,100\n41,50\n42,10\n", "42 None 1.0"),
    "per thousand": Case("table", "age,qx\n40,2\n41,3\n", "41 None 0.003"),
    "by issue age": Case("table", "Age,0,1,2\n40,0.1,0.2,0.3\n", "42 None 0.3"),
    "by attained age": Case("table", "Age,0,1,2\n40,0.1,0.2,0.3\n", "40 None 0.3", (1,)),
    "ultimate ages": Case(
        "table",
        "age,policy_year,qx\n"
        + "".join(
            f"{age},{year},0.{age}{year or 4}\n" for age in (40, 41) for year in (1, 2, 3, "")
        ),
        "44 None 0.414",
        (1,),
    ),
    "central ages": Case("table", select_every(5), "52 1 0.1"),
    "no central age": Case("table", select_every(4), "51 1 0.1", (0, 0)),
    "numbered tables": Case("table", xtbml(0.1, 0.2), "40 None 0.1"),
    "scaling factor": Case("table", xtbml(2, scaling=3), "40 None 0.002"),
    "two curves": Case("curve", "term,A,B\n1,0.1,0.2\n", "1.0 0.2", names=("B",)),
    "two dates": Case("curve", DATED, "1.0 0.2"),
    "an old curve": Case("curve", DATED, "1.0 0.1", as_of=date(2024, 12, 31)),
    "two columns of dates": Case(
        "curve", "date,fecha,term,rate\n2024-12-31,2025-01-02,1,0.1\n", "1.0 0.1", names=("date",)
    ),
    "units": Case("curve", "term,rate\n3,10\n120,9\n", "10.0 0.09", (1, 0)),
    "simple rates": Case("curve", "term,rate\n364D,0.0838\n3650D,0.1244\n", "10.0 0.085"),
    "terms in days": Case("curve", "term,rate\n365D,0.1\n", "1.0 0.1014"),
    "no date": Case("index", "al,value\n2024-12-31,7\n", "2024-12-31 7.0", names=("al",)),
    "two series": Case("index", "date,A,B\n2024-12-31,7,8\n", "2024-12-31 8.0", names=("B",)),
    "months": Case("index", "date,value\n2024/01,7\n2024/02,8\n", "2024-02-29 8.0"),
    "quarters": Case("index", "date,value\n2024/01,7\n2024/02,8\n", "2024-06-30 8.0", (1,)),
    "day first": Case("index", "date,value\n03/04/2024,7\n", "2024-04-03 7.0"),
    "month first": Case("index", "date,value\n03/04/2024,7\n", "2024-03-04 7.0", (1,)),
    "two amounts": Case(
        "triangle", "origin,development,A,B\n2024,1,5,6\n", "2024 2024-12-31 6.0", names=("B",)
    ),
    "two lines": Case("triangle", f"line,{LONG}A,2024,1,5\nB,2024,1,6\n", "2024 2024-12-31 6.0"),
    "a gap": Case("triangle", LONG + "2021,1,5\n2021,2,6\n2021,4,7\n", "2021 2024-12-31 18.0"),
    "increments": Case(
        "triangle", "origin,1,2,3\n2022,90,20,5\n2023,80,10,\n", "2023 2024-12-31 90.0"
    ),
    "a blank increment": Case(
        "triangle", "Incremental\norigin,1,2,3\n2022,90,,5\n", "2022 2024-12-31 95.0", (0, 0)
    ),
    "zeros among increments": Case(
        "triangle",
        "Incremental\norigin,1,2\n2023,90,20\n2024,80,0\n",
        "2024 2024-12-31 80.0",
        (0, 0),
    ),
    "zeros for the future": Case(
        "triangle", "origin,1,2,3\n2022,5,6,7\n2023,5,6,0\n2024,4,0,0\n", "2024 2024-12-31 4.0"
    ),
    "half years of development": Case(
        "triangle",
        "origin,1,2,3,4,5,6\n2022,1,2,3,4,5,6\n2023,1,2,3,4,,\n2024,1,2,,,,\n",
        "2024 2024-12-31 2.0",
    ),
    "quarters of origin": Case(
        "triangle", "origin,1\n2023-4,5\n2024-1,6\n2024-2,7\n", "2024Q2 2024-06-30 7.0"
    ),
    "quarters of development": Case(
        "triangle", LONG + "2024,2024/01,5\n2024,2024/02,6\n", "2024 2024-06-30 6.0", (1,)
    ),
    "development dates": Case(
        "triangle", LONG + "2028,28-12-31,5\n2028,29-12-31,6\n", "2028 2029-12-31 6.0", (1,)
    ),
    "a date's order": Case(
        "policies", POLICY.format("sex", "03/04/2020,F"), "2020-04-03 F None None"
    ),
    "a decimal mark": Case(
        "policies", POLICY.format("sum_assured", "2020-04-03,1.234"), "2020-04-03 None 1.234 None"
    ),
    "a misspelt header": Case(
        "policies", POLICY.format("sum_asured", "2020-04-03,5"), "2020-04-03 None 5.0 None"
    ),
    "a missing header": Case(
        "policies", "ref,issue_date\nP1,2020-04-03\n", "2020-04-03 None None None", names=("ref",)
    ),
    "a title's unit": Case(
        "policies",
        "En miles\n" + POLICY.format("sum_assured", "2020-04-03,5"),
        "2020-04-03 None 5000.0 None",
    ),
}


def attempt(case, path, settings):
    """What is said, and the rows if the file is read."""
    kind = readers.KINDS[case.kind]
    options = FileOptions.model_validate(settings)
    source = Source(path, path.name, f"{kind.folder}/own", options, as_of=case.as_of)
    with connect() as connection:
        create_tables(connection, [*kind.tables, UNREADABLE])
        try:
            warnings = kind.read(connection, source).warnings
            refuse_faults(connection, kind)
        except DataError as error:
            return str(error), []
        known = "where amount is not null" * (case.kind == "triangle")
        query = f"select {SHOWN[case.kind]} from {kind.table} {known} order by all"
        return " ".join(warnings), connection.execute(query).fetchall()


@cache
def followed(name):
    """The last message, the rows, and the lines of source code whose advice was followed."""
    case, settings, worded, lines = CASES[name], {}, [], set()
    names, advise = iter(case.names), Source.advice

    def noting(source, key, values):
        frames = (f for f in inspect.stack(0)[1:] if not f.filename.endswith("source.py"))
        caller = next(frames)
        worded.append((advise(source, key, values), caller.filename, caller.lineno))
        return worded[-1][0]

    with TemporaryDirectory() as folder, patch.object(Source, "advice", noting):
        path = Path(folder) / "own.csv"
        path.write_text(case.content, encoding="utf-8")
        for choice in case.choices:
            message, _ = attempt(case, path, settings)
            offered = [(k, v) for k, text in ADVICE.findall(message) for v in VALUE.findall(text)]
            assert len(offered) > choice, message
            key, value = offered[choice]
            lines |= {(f, n) for text, f, n in worded if text in message and f"Set {key} " in text}
            value = re.sub("HEADER|NAME", lambda _: next(names), value)
            settings |= tomllib.loads(f"{key} = {value}")
        return *attempt(case, path, settings), lines


@pytest.mark.parametrize("name", CASES)
def test_following_the_advice_gives_the_right_value(name):
    message, rows, _ = followed(name)
    assert rows, message
    assert " ".join(map(str, rows[-1])) == CASES[name].last_row
    assert not ADVICE.search(message)


def test_every_advice_on_a_table_curve_index_or_triangle_is_followed():
    tried = {line for name in CASES for line in followed(name)[2]}
    calls = some(
        (str(path), node.lineno)
        for pattern in WORDED_IN
        for path in some(READERS.glob(f"{pattern}.py"))
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and getattr(node.func, "attr", "").endswith("advice")
    )
    assert set(calls) - tried == set()
