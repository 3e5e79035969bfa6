"""What loading asks of extracts and covers, and that following its advice reads them rightly."""

import pytest

from tarifa.errors import DataError
from tests.harness import HEAD, loaded, warnings

PLANS = """
    [plans]
    T = { kind = "term", term = 10, table = "EM_82_89", interest = 0.05 }
    [plans.G]
    kind = "term"
    term = 10
    table = "EM_82_89"
    interest = 0.05
    benefit = { growth = "geometric", rate = 0.1 }
    [files.extracts]
    path = "x_*.csv"
"""


def extract(tmp_path, more="", rows=1, name="x_202412", **cells):
    row = {"issue_date": "2022-06-01", "plan": "T", "issue_age": 40, "sum_assured": 1210} | cells
    lines = [["policy_id", *row], *([f"P{n}", *map(str, row.values())] for n in range(rows))]
    text = "".join(",".join(line) + "\n" for line in lines)
    return loaded(tmp_path, HEAD + PLANS + more, **{name: text})


@pytest.mark.parametrize(
    ("cells", "question", "answer", "column", "value"),
    [
        (
            {"PRIMA": 110, "frequency": 12},
            "one instalment or a year's",
            'columns.annual_premium = "PRIMA"',
            "annual_premium",
            110,
        ),
        (
            {"instalment": 110, "frequency": 12},
            "include the surcharge",
            "surcharged = true",
            "annual_premium",
            1200,
        ),
        (
            {"instalment": 110},
            "not how many",
            "values.frequency = 2\nsurcharged = false",
            "annual_premium",
            220,
        ),
        (
            {"Sobreprima": 0.5},
            "is 'Sobreprima' the extra_mortality",
            'columns.extra_mortality = "Sobreprima"',
            "extra_mortality",
            0.5,
        ),
        (
            {"Años de pago": 5},
            "the premium_term",
            'columns.premium_term = "Años de pago"',
            "premium_term",
            5,
        ),
        ({"plan": "G"}, "files.extracts.grown", "grown = true", "sum_assured", 1000),
        ({"plan": "G"}, "files.extracts.grown", "grown = false", "sum_assured", 1210),
        (
            {"name": "x_today"},
            "extract's date",
            "values.extract_date = 2024-12-31",
            "issue_age",
            40,
        ),
        (
            {"rows": 5, "expiry_date": "2025-06-01"},
            "end of the policy year",
            'ignore = "expiry_date"',
            "term",
            None,
        ),
    ],
)
def test_a_question_and_its_answer(tmp_path, cells, question, answer, column, value):
    with pytest.raises(DataError, match=question):
        extract(tmp_path, **cells)
    found = extract(tmp_path, answer, **cells).scalar(f"select {column} from raw.extracts")
    assert found == pytest.approx(value)


def test_an_end_date_gives_the_term(tmp_path):
    assert extract(tmp_path, expiry_date="2037-05-31").scalar("select term from raw.extracts") == 15


@pytest.mark.parametrize(
    ("name", "fault"),
    [("x_202411", "last extract .* of 2024-11-30"), ("x_202506", "no extract by")],
)
def test_the_extracts_must_reach_the_valuation_date(tmp_path, name, fault):
    with pytest.raises(DataError, match=fault):
        extract(tmp_path, name=name)


def test_a_policies_file_reads_a_term_only_when_it_is_mapped(tmp_path):
    policies = "policy_id,issue_date,Plazo\nA,2020-01-01,15\n"
    build = loaded(tmp_path, policies=policies)
    assert build.scalar("select term from raw.policies") is None
    assert "is 'Plazo' the term? That would change the figures" in warnings(build)
    build = loaded(tmp_path, HEAD + 'files.policies.columns.term = "Plazo"', policies=policies)
    assert (build.scalar("select term from raw.policies"), warnings(build)) == (15, "")


def test_several_policy_files_of_different_layouts_and_movements_by_number(tmp_path):
    build = loaded(
        tmp_path,
        HEAD + 'files."policies/group".path = "group.csv"',
        policies="policy_id,issue_date\nA,2020-01-01\n",
        group="Póliza,Certificado,Cobertura,Emisión\nB,7,BAS,2020-01-01\nB,7,MA,2020-01-01\n",
        movements="policy_id,date,movement\nB,2021-01-01,lapse\n",
    )
    rows = build.records("select policy_id, base_policy_id from raw.policies order by 1")
    assert [tuple(row.values()) for row in rows] == [("A", None), ("B/7", None), ("B/7/MA", "B/7")]
    assert build.scalar("select policy_id from raw.movements") == "B/7"
