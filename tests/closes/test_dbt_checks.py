"""Each of dbt's data tests, shown a bad row of the example."""

import shutil

import duckdb

from tarifa import dbt_project
from tests.adequacy.test_booking import FAULTS as ON_THE_OTHER_BASIS
from tests.reserves.test_reinsurance import FAULTS as WITH_TREATIES

FAULTS = {
    "every_policy_has_a_history": "insert into raw.policies (policy_id, issue_date) "
    "values ('lost', '2020-01-01')",
    "deaths_fall_in_cover": "update studies.policy_history set ended_by = 'lapse'",
    "deaths_reconcile": "update studies.mortality set deaths = 0 where policy_year = 3",
    "years_are_in_the_window": "update studies.mortality_detail set calendar_year = 2025",
    "lapses_reconcile": "delete from studies.lapse where policy_year = 3",
    "costs_reconcile": "update studies.unit_costs set cost = cost + 0.01 where driver = 'deaths'",
    "in_force_reconciles": "update reserves.reconciliation set sum_assured = 0 where position = 3",
    "reserves_are_numbers": "update reserves.policies set reserve = null where policy_year = 3",
    "movements_reconcile": "update reserves.movements set reserve = reserve + 0.1 "
    "where movement = 'death'",
    "movements_end_at_the_valuations": "delete from reserves.movements where plan = 'OV'",
    "unvalued_policies_are_tolerated": "insert into reserves.unvalued (policy_id) "
    "select min(policy_id) from reserves.policies",
    "closing_is_the_last_extract": "delete from reserves.policies where policy_id like '%07'",
    "renewals_follow_a_term": "update raw.movements set movement = 'renewal' "
    "where movement = 'sum_change'; update studies.policy_history set opened_by = 'renewal' "
    "where opened_by = 'sum_change'",
} | {
    f"{table.split('.')[1]}_grain": f"insert into {table} from {table} limit 1"
    for table in (
        "studies.policy_history",
        "studies.mortality",
        "studies.lapse",
        "studies.unit_costs",
        "studies.investment_yield",
        "reserves.policies",
    )
}


def test_every_dbt_test_fails_on_a_bad_row(example, tmp_path):
    work = example.out / ".tarifa"
    compiled = {path.stem: path for path in (work / "dbt/target/compiled").rglob("*.sql")}
    names = example.frame("from audit.checks where tool = 'dbt'").name
    assert set(names) == {*FAULTS, *ON_THE_OTHER_BASIS, *WITH_TREATIES}
    with duckdb.connect(shutil.copy(work / "build.duckdb", tmp_path)) as connection:
        for name, fault in FAULTS.items():
            connection.execute(f"begin; {fault}")
            assert connection.execute(compiled[name].read_text()).fetchall(), name
            connection.rollback()


def test_a_close_runs_every_data_test_of_the_project(example):
    written = {path.stem for path in (dbt_project.FOLDER / "tests").glob("*/*.sql")} - {"grain"}
    assert written < set(example.frame("from audit.checks where tool = 'dbt'").name)
