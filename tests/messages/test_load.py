"""What loading, the quality gates and the survey say in Spanish."""

import tomllib

import pytest

from tarifa.errors import DataError
from tarifa.expectations.gates import apply_gates, failed_in_sql
from tarifa.expectations.rejection import report_rejected_rows
from tarifa.expectations.suites import SUITES
from tarifa.load import inputs
from tarifa.load.readers import KINDS
from tarifa.load.survey.column_meanings import described
from tarifa.load.survey.company_draft import survey
from tarifa.messages import speaking
from tarifa.pipelines.checking import check
from tarifa.warehouse.folder import OutFolder
from tests.harness import HEAD, loaded, warnings, write_company

POLICIES = "policy_id,issue_date,sum_assured\nA,2020-01-01,-5\nB,2020-01-01,100\n"
MOVEMENTS = "policy_id,date,movement\nA,2021-01-01,lapse\n"


@pytest.fixture(autouse=True)
def _in_spanish():
    with speaking("es"):
        yield


def test_rejected_rows_have_spanish_reasons_and_dagsters_checks_english_ones(tmp_path):
    settings = HEAD + "inputs.max_rejected_rows = 2\n"
    build = loaded(tmp_path, settings, policies=POLICIES, movements=MOVEMENTS)
    assert apply_gates(build, failed_in_sql)[1]
    assert set(build.frame("from audit.rejected_rows").reason) == {
        "debe ser 0 o más",
        "no existe esa póliza, una vez excluidas las demás filas rechazadas",
    }
    report = report_rejected_rows(build, OutFolder(tmp_path))
    assert "hallaron 2 problemas en 2 de las filas" in report
    assert "archivo línea columna valor motivo" in " ".join(report.split())
    assert "sum_assured: must be 0 or more" in [rule.fault for rule in SUITES[inputs.POLICIES]]


def test_check_shows_its_totals_and_faults(tmp_path, capsys):
    assert check(write_company(tmp_path, policies=POLICIES), None) == 1
    shown = capsys.readouterr()
    assert "2020-01-01 a 2020-01-01" in shown.out
    assert "suma asegurada prima anual" in " ".join(shown.out.split())
    assert "policies.csv, línea 2, columna sum_assured: '-5.0': debe ser 0 o más" in shown.err


def test_a_ledgers_warning_and_error(tmp_path):
    ledger = "year,month,cost_center,amount\n" + "".join(f"2023,{m},Ops,9\n" for m in range(1, 12))
    settings = HEAD + 'files.expenses.path = "expenses.csv"\n'
    found = warnings(loaded(tmp_path, settings, expenses=ledger))
    assert "se excluye 2023, pues le faltan estos meses: 12. Para usarlo, agréguelos." in found
    with pytest.raises(DataError, match="línea 13: el mes 12 revierte la mayor parte"):
        loaded(tmp_path, settings, expenses=ledger + "2023,12,Ops,-90\n")


def test_a_series_warns_once_of_an_unused_column(tmp_path):
    extract = "policy_id,issue_date,agent\nA,2020-01-01,x\n"
    settings = HEAD + 'files.extracts.path = "vigor_*.csv"\n'
    build = loaded(tmp_path, settings, vigor_202411=extract, vigor_202412=extract)
    (line,) = [line for line in warnings(build).splitlines() if "agent" in line]
    assert line.startswith("vigor_*.csv: columnas no ")


def test_the_survey_turns_a_readers_doubt_into_a_question(tmp_path):
    (tmp_path / "polizas.csv").write_text("policy_id,issue_date,sum_assured\nA,01/02/2020,100\n")
    (tmp_path / "curva.csv").write_text(
        "date,term,rate\n"
        + "".join(f"{day},{n},0.08\n" for day in ("2024-11-29", "2024-12-31") for n in (1, 5))
    )
    draft = survey(tmp_path)
    assert "# PREGUNTA: ¿Cuál es la fecha de valuación?" in draft
    assert tomllib.loads(draft)["files"]["policies"]["date_order"] == "???"
    assert "curves/curva" in draft
    assert "curve_date" not in draft


def test_every_column_that_the_survey_guesses_is_described():
    kinds = [*KINDS.values(), *(kind.monthly for kind in KINDS.values() if kind.monthly)]
    guessed = [column for kind in kinds for column in kind.columns if column.hints]
    assert guessed
    assert [column.name for column in guessed if described(column) == column.name] == []


def test_a_draft_that_asks_for_every_surcharge_is_valid_toml(tmp_path):
    (tmp_path / "vigor_202412.csv").write_text("poliza,fecha_emision,prima\nA,2020-01-01,5\n")
    assert tomllib.loads(survey(tmp_path))["instalments"]["fortnightly"] == "???"
