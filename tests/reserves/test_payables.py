"""Claims, maturities and surrenders that are known and unpaid."""

import pytest

from tarifa.errors import DataError
from tarifa.expectations.gates import apply_gates, failed_in_sql
from tarifa.load.survey import survey
from tarifa.reserves.payable_warnings import warn_of_payables
from tests.harness import HEAD, in_process, loaded, valued, warnings, write_company
from tests.quality import payable_faults

pytestmark = pytest.mark.slow

SETTINGS = f"""{HEAD}
booking.basis = "best_estimate"
files.claims.path = "claims.csv"
plans.E = {{ kind = "endowment", term = 10, table = "EM_82_89", interest = 0.04 }}
"""
POLICIES = """
policy_id,issue_date,plan,issue_age,sum_assured,status,exit_date
MATURED,2014-12-15,E,30,1000,maturity,2024-12-15
CLAIMED,2014-12-15,E,30,1000,maturity,2024-12-15
LEFT,2020-01-01,E,30,1000,surrender,2024-12-20
PUT_OFF,2020-01-01,E,30,1000,surrender,2024-12-20
PAID,2020-01-01,E,30,1000,surrender,2024-06-20
IN_FORCE,2020-01-01,E,30,1000,active,
"""
PAYABLES = """Póliza,Concepto,Fecha de vencimiento,Importe,Moneda,Fecha de pago
MATURED,Vencimiento,15/12/2024,"1,000.00",,
LEFT,Rescate,20/12/2024,15,Dólares,18/01/2025
PAID,Rescate,20/06/2024,333,MN,31/12/2024
PUT_OFF,Rescate,20/01/2025,444,MN,
IN_FORCE,Rescate,31/12/2024,50,MN,
GONE,Rescate,20/12/2024,7,MN,
"""
CLAIMS = """
claim_id,policy_id,occurred,reported,amount,currency,status
1,X,2024-07-10,2024-08-01,100,USD,pending
2,Y,2024-07-10,2024-08-01,70,,pending
3,CLAIMED,2024-12-15,2024-12-15,1000,,paid
"""


@pytest.fixture(scope="module")
def build(tmp_path_factory):
    return valued(
        tmp_path_factory.mktemp("payables"),
        SETTINGS,
        policies=POLICIES,
        por_pagar=PAYABLES,
        claims=CLAIMS,
        indices__usd="date,value\n2024-06-30,18\n2024-12-31,20\n2025-06-30,30\n",
    )


def test_what_is_due_and_unpaid_is_booked_by_currency(build):
    assert build.connection.execute("from reserves.payables order by all").fetchall() == [
        ("claims", "MXN", 70),
        ("claims", "USD", 2000),
        ("maturities", "MXN", 1000),
        ("surrenders", "MXN", 57),
        ("surrenders", "USD", 300),
    ]


def warned_after(build, change):
    build.connection.execute(f"begin; delete from audit.warnings; {change}")
    warn_of_payables(build)
    found = warnings(build)
    build.connection.rollback()
    return found


def test_what_may_count_twice_or_not_at_all_is_named(build):
    found = warned_after(build, "")
    assert "still hold a reserve: 1 (por_pagar.csv:6)" in found
    assert "have already ended: 1 (por_pagar.csv:5)" in found
    assert "that no file has: 1 (por_pagar.csv:7)" in found
    assert "maturity or surrender: 1 (claims.csv:4)" in found
    assert len(found.splitlines()) == 4


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("delete from work.files where kind = 'payables'", "in the last month: 4."),
        ("update raw.payables set paid_date = null, due_date = '2022-01-01'", "no payments: 6"),
        ("insert into work.files select * replace ('b' as file) from work.files", "are added up"),
    ],
)
def test_a_file_that_is_absent_or_doubtful(build, change, message):
    assert message in warned_after(build, change)


def test_each_bad_row_is_named(tmp_path):
    build = loaded(tmp_path, payable_faults.SETTINGS, **payable_faults.FILES)
    assert not apply_gates(build, failed_in_sql)[1]
    found = build.connection.execute("select line, column_name from audit.rejected_rows").fetchall()
    rows = enumerate(payable_faults.ROWS, start=2)
    assert set(found) == {(line, column) for line, (column, _) in rows if column}


def test_a_status_is_not_passed_over(tmp_path):
    with pytest.raises(DataError, match="is 'Estatus' the paid_date"):
        loaded(tmp_path, payables="policy,item,due,amount,Estatus\nA,rescate,2024-12-15,5,pagado\n")


def test_a_lone_certificate_is_found(tmp_path):
    build = loaded(
        tmp_path,
        HEAD + 'files.policies.path = "policies.csv"',
        policies="policy_id,certificate,issue_date\nA,7,2020-01-01\n",
        payables="policy,item,due,amount\nA,rescate,2024-12-15,5\n",
    )
    assert build.scalar("select policy_id from raw.payables") == "A/7"


def test_the_commands_know_the_kind(tmp_path):
    company = write_company(tmp_path / "a", payables="policy_id,item,due_date,amount\n")
    assert "payables" in in_process("check", company).stdout
    (tmp_path / "b").mkdir()
    (tmp_path / "b" / "OPC.csv").write_text(PAYABLES, encoding="utf-8")
    assert "[files.payables]" in survey(tmp_path / "b")
    printed = in_process("read", tmp_path / "b" / "OPC.csv", "--as", "payables").stdout
    assert "LEFT,surrenders,2024-12-20,15.0,USD,2025-01-18" in printed
