"""The Spanish of the reserves, their adequacy and the dbt project."""

import re

import pytest

from tarifa.adequacy.period_accounts import period_accounts
from tarifa.engines.dbt_results import fault_of
from tarifa.engines.dbt_texts import TEST_DESCRIPTIONS, UNVALUED_REASONS
from tarifa.errors import DataError
from tarifa.messages import speaking, translated
from tarifa.reserves.ibnr import write_ibnr
from tarifa.reserves.payable_warnings import warn_of_payables
from tarifa.reserves.tables import POLICY_RESERVES, UNVALUED
from tarifa.reserves.warnings import CAUTIONS
from tarifa.warehouse.build import SkipStep
from tarifa.warehouse.cautions import warn_of
from tests.harness import HEAD, loaded, warnings
from tests.pages import ROOT

DBT = ROOT / "dbt_project"
TRIANGLE = "origin,0,1,2\n2022,10,,30\n2023,10,20,\n2024,10,,\n"
_QUOTED = r"'((?:[^']|'')*)'"


def descriptions():
    for path in sorted((DBT / "tests").glob("*/*.sql")):
        if path.parent.name != "generic":
            (text,) = re.findall(rf"'description': {_QUOTED}", path.read_text(encoding="utf-8"))
            yield text


def stored_texts():
    """Each constant of several words that a model, macro or test gives as a value."""
    for folder in ("models", "macros", "tests"):
        for path in sorted((DBT / folder).rglob("*.sql")):
            sql = re.sub(
                r"(?s)\{\{.*?\}\}|\{%.*?%\}|\{#.*?#\}|--[^\n]*", "", path.read_text("utf-8")
            )
            for text in re.findall(_QUOTED, sql):
                if re.search("[a-z] [a-z]", text):
                    yield text.replace("''", "'")


@pytest.mark.parametrize(
    ("found", "declared"), [(descriptions, TEST_DESCRIPTIONS), (stored_texts, UNVALUED_REASONS)]
)
def test_the_english_in_the_dbt_project_has_its_spanish(found, declared):
    texts = set(found())
    assert texts == {text.key for text in declared}
    with speaking("es"):
        assert [text for text in texts if translated(text) == text] == []


def test_a_dbt_test_is_described_in_spanish():
    meta = {"description": "The opening and the movements do not add up to the closing."}
    with speaking("es"):
        assert fault_of({"config": {"meta": meta}}).startswith("El saldo inicial más")


def test_a_triangle_is_warned_of_and_refused_in_spanish(tmp_path):
    build = loaded(tmp_path, HEAD + "ibnr.method = 'bornhuetter_ferguson'", triangles__a=TRIANGLE)
    with speaking("es"), pytest.raises(DataError, match="en el triángulo a, requiere un loss"):
        write_ibnr(build)
    build = loaded(tmp_path, triangles__a=TRIANGLE)
    with speaking("es"):
        write_ibnr(build)
    assert "Triángulo a: las celdas en blanco se omiten" in warnings(build)


def test_what_the_earnings_lack_is_listed_in_spanish(tmp_path):
    build = loaded(tmp_path, triangles__a=TRIANGLE)
    with speaking("es"), pytest.raises(SkipStep, match="inversiones y gastos asignados de 2024"):
        period_accounts(build)


def test_a_caution_has_its_plans_or_its_amount(tmp_path):
    build = loaded(tmp_path, triangles__a=TRIANGLE)
    build.connection.execute(
        f"""insert into {UNVALUED} (policy_id, sum_assured) values ('x', 700), ('y', 50);
        insert into {POLICY_RESERVES} (plan, annual_premium, net_premium, booked_reserve, overdue)
        values ('A', 1, 12, 30, true), ('B', 1, 12, 400, false)"""
    )
    with speaking("es"):
        for table in (POLICY_RESERVES, UNVALUED):
            warn_of(build, table, CAUTIONS)
    low, overdue, unvalued = build.records("from audit.warnings order by message")
    assert low["message"].startswith("A, B: las primas del archivo están muy por debajo")
    assert low["plans"] == ["A", "B"]
    assert "no tienen reserva: 2." in unvalued["message"]
    assert (overdue["at_stake"], unvalued["at_stake"]) == (30, 750)


def test_benefits_at_stake_are_in_the_reporting_currency(tmp_path):
    rows = "A,rescate,2022-01-15,10,usd\nB,rescate,2022-01-15,5,\n"
    build = loaded(tmp_path, payables="policy,item,due,amount,currency\n" + rows)
    build.connection.execute(
        """create table staging.index_periods as from (values
        ('USD', 17, date '2024-12-31'), ('USD', 20, date '2025-01-31')) as t(index_name, value,
        stop)"""
    )
    with speaking("es"):
        warn_of_payables(build)
    (row,) = build.records("from audit.warnings where table_name = 'reserves.payables'")
    assert "no muestra ningún pago: 2 (payables.csv:2)" in row["message"]
    assert row["at_stake"] == 205
