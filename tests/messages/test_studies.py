"""The studies, the assumptions and the pricing, in Spanish."""

import pytest

from tarifa.assumptions.approving import approve
from tarifa.errors import DataError
from tarifa.messages import speaking
from tarifa.studies import tables as studies
from tarifa.studies.warnings import review
from tarifa.warehouse.folder import OutFolder
from tests.assumptions.test_approval import FILE, MIDYEAR, closed
from tests.assumptions.test_approval import PLAN as APPROVED_PLAN
from tests.harness import FLAT, HEAD, lapsing, lives, loaded, priced, warnings

TERM = 'kind = "term", term = 10, ages = [40, 40], table = "FLAT", interest = 0.05'


@pytest.fixture(autouse=True)
def spanish():
    with speaking("es"):
        yield


def plans(codes, more):
    return "".join(f"plans.{code} = {{ {TERM}, {more} }}\n" for code in codes)


def test_a_warning_is_given_once_for_many_plans_and_names_its_assumptions(tmp_path):
    codes = [f"T{number:02}" for number in range(13)]
    build = priced(tmp_path, plans(codes, "pricing.horizon = 5"), tables__FLAT=FLAT)
    (row,) = build.records("from audit.warnings where table_name = 'assumptions.basis'")
    assert row["plans"] == codes
    assert (
        "T09 y 3 más: hay muy pocos datos para un estudio de mortalidad, caducidad y tasa de "
        "interés"
    ) in row["message"]
    assert "T09 y 3 más no se tarifican" in build.steps()["pricing.rates"]["skip_reason"]


def test_a_rejected_assumption_is_named_in_words_and_by_its_setting(tmp_path):
    cells = [lives(0, 1e4, plan="T"), lapsing(0, 1e4, plan="T")]
    settings = plans("T", "pricing.premium_expense = 0.1") + plans("U", "pricing.horizon = 5")
    said = warnings(priced(tmp_path, settings, [(studies.CELLS, cells)], tables__FLAT=FLAT))
    assert "T: la experiencia contradice el mejor estimador de mortalidad" in said
    assert "de caducidad. En uno o más años póliza, la tasa fue de 0.0% frente al 30.0%" in said
    assert "indique `lapse` en `best_estimate`" in said
    assert "T: no hay meta de utilidad" in said
    assert "U no se tarifica: " in said


def test_a_failed_check_says_what_was_compared_and_what_would_pass(tmp_path):
    cheap = "pricing = { premium_expense = 0.1, mortality_multiplier = 0.5 }"
    build = priced(tmp_path, plans("T", cheap), tables__FLAT=FLAT)
    details = build.frame("from pricing.checks").set_index("name").detail
    assert details["covers_net_premium"].startswith("Por millar, la cuota es ")
    assert details["covers_net_premium"].endswith("9.52. Una cuota de 9.5238 pasaría la prueba.")
    assert "con cualquier suma asegurada" in details["profit_on_small_policies"]


def test_a_study_says_what_is_missing(tmp_path):
    expenses = "year,cost_center,amount\n2023,Ventas,1\n2024,Sistemas,1\n"
    build = loaded(tmp_path, HEAD, expenses=expenses)
    spent = [{"year": 2023, "cost_center": "Ventas"}, {"year": 2024, "cost_center": "Sistemas"}]
    build.append(studies.EXPENSE_ALLOCATIONS, spent)
    build.connection.execute("create table staging.study_years as select 2024 as year")
    review(build, studies.EXPENSE_ALLOCATIONS)
    assert "centros de costo y años: Sistemas (2023), Ventas (2024)." in warnings(build)
    assert review(build, studies.INVESTMENT_YIELD) == "no hay inversiones en los años del estudio"


def test_an_approval_is_announced_and_a_later_edit_is_reported(tmp_path):
    out = OutFolder(tmp_path / "out")
    closed(tmp_path)
    assert "la base propuesta al 2024-12-31, aprobada por Ana." in approve(tmp_path, out, "Ana")
    assert (tmp_path / FILE).read_text(encoding="utf-8").startswith("# Base aprobada")
    edited = APPROVED_PLAN + "pricing.lapse = 0.5\n"
    (tmp_path / "company.toml").write_text(HEAD + edited, encoding="utf-8")
    with pytest.raises(DataError, match=r"se modificara lo siguiente: pricing.lapse \(T\)"):
        approve(tmp_path, out, "Ana")
    said = warnings(closed(tmp_path, MIDYEAR, plans=edited))
    assert f"Parámetros modificados desde que se aprobó {FILE}: pricing.lapse (T)." in said
