"""Plans from a catalogue."""

import re
from pathlib import Path

import pytest
from openpyxl import Workbook

from tarifa.errors import DataError
from tarifa.load.catalogue import read_company
from tarifa.load.readers.folder import fingerprint
from tarifa.quality.accepted_inputs import accept_inputs, files_with_lost_rows
from tarifa.reserves.factors import write_factors
from tarifa.warehouse.build import Build
from tests.harness import HEAD, in_process, loaded, write_company

SETTINGS = (
    HEAD
    + """[catalogue.defaults]
ages = [18, 70]
classes.female.mortality_multiplier = 0.9
pricing.target.premium_share = 0.05
[catalogue.types]
TEMPORAL = { kind = "term", term = 20 }
"DOTAL 65" = { kind = "endowment", to_age = 65, ages = [18, 60] }
DEUDORES = { kind = "short_term", loss_ratio = 0.6 }
[files.plans]
path = "planes.csv"
"""
)
PLANS = """Clave plan,Descripción,Tipo,Moneda,Tabla,Interés técnico,Desc. edad mujer,En venta
T1,Uno,TEMPORAL,MN,CNSF_2000_I,5.5%,3,SI
T2,Dos,Temporal,DLS,CNSF_2000_I,0.04,3,NO
T3,Tres,TEMPORAL,MN,CNSF_2000_I,0.04,3,NO
D1,Cuatro,DOTAL 65,UDI,CNSF_2000_I,0.04,,SI
G1,Cinco,DEUDORES,MN,CNSF_2000_I,0.04,3,SI
"""
POLICIES = "policy_id,issue_date,plan,issue_age,sex,sum_assured\n1,2020-01-15,T2,30,F,1000\n"


def company(folder, settings=SETTINGS, plans=PLANS):
    return read_company(write_company(folder, settings, planes=plans)).company


def fault(folder, settings=SETTINGS, plans=PLANS):
    with pytest.raises(DataError) as raised:
        company(folder, settings, plans)
    return str(raised.value)


def test_defaults_then_type_then_row_then_the_plans_own_section(tmp_path):
    found = company(tmp_path, SETTINGS + "[plans.T3]\ninterest = 0.03\nto_age = 80\n")
    t1, t2, t3, d1 = found.plans.values()
    assert [(p.interest, p.currency) for p in (t1, t2, t3)] == [
        (0.055, "MXN"),
        (0.04, "USD"),
        (0.03, "MXN"),
    ]
    assert (t1.ages, d1.ages, t1.term, t3.term, t3.to_age) == ((18, 70), (18, 60), 20, None, 80)
    assert (t1.classes.female.age_setback, t1.classes.female.mortality_multiplier) == (3, 0.9)
    assert (t1.pricing.target.premium_share, t2.pricing) == (0.05, None)
    assert found.short_term_plans["G1"].loss_ratio == 0.6


def test_a_workbook_with_titles_and_mapped_columns(tmp_path):
    book = Workbook()
    for row in (
        ["Catálogo"],
        ["Producto", "Tipo", "Tabla", "i", "Plazo", "Edad mínima", "Edad máxima", "Abierto"],
        [101, "TEMPORAL", "CNSF_2000_I", 0.045, 10, 20, 50, "C"],
        ["Fuente: sistema de pólizas"],
    ):
        book.active.append(row)
    book.save(tmp_path / "planes.xlsx")
    mapped = 'columns = { plan = "Producto", interest = "i", on_sale = "Abierto" }\n'
    settings = SETTINGS.replace(".csv", ".xlsx") + mapped
    assert "'C' is neither yes nor no" in fault(tmp_path, settings)
    plan = company(tmp_path, settings + 'codes.on_sale = { C = "no" }').plans["101"]
    assert (plan.interest, plan.term, plan.ages, plan.pricing) == (0.045, 10, (20, 50), None)


def test_the_advice_on_percentages_works_and_a_mixed_column_is_refused(tmp_path):
    percent, scales = PLANS.replace("0.04", "4"), 'scales = { "interest" = 0.01 }'
    assert scales in fault(tmp_path, plans=percent)
    plans = company(tmp_path, SETTINGS + scales, percent).plans
    assert (plans["T1"].interest, plans["T2"].interest) == (0.055, 0.04)
    assert "comes to 0.0400% a year" in fault(tmp_path, SETTINGS + scales)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("T3,", "T1,", "planes.csv, line 4, column Clave plan: T1 is also on line 2"),
        ("DOTAL 65,", "DOTAL 60,", "line 5, column Tipo: 'DOTAL 60' is not under"),
        ("Descripción", "Método", "line 1: 'Método' looks as if it would change the figures"),
        ("0.04,3,NO", "0.04,45,NO", "line 3, column Desc. edad mujer: classes.female.age_setback"),
        (",3,NO", ",3,", "line 3, column En venta: a value is required"),
        ("Uno", "U,no", "line 2: the row does not fit the header"),
        ("0.04", "", "line 3, column Interés técnico: interest: a value is required"),
        ("= 0.05", "= 5", "company.toml, line 6: catalogue.defaults.pricing.target.premium_share"),
        ("term = 20", "trem = 20", "company.toml, line 8: catalogue.types.TEMPORAL.trem: unknown"),
        (", ages = [18, 60]", "", "line 4: catalogue.defaults.ages: age 70 is not below to_age"),
        ("term = 20", "terms = [5, 10]", "line 8: catalogue.types.TEMPORAL.terms: a plan of the"),
        ('"planes.csv"', '"x.csv"', "line 12: files.plans.path: it must name one file"),
    ],
)
def test_a_fault_is_named_once_where_it_was_caused(tmp_path, old, new, message):
    text = fault(tmp_path, SETTINGS.replace(old, new), PLANS.replace(old, new))
    assert message in text
    assert "\n" not in text or "Uno" in old


def test_a_build_keeps_the_plans_in_use_and_never_reopens_the_file(tmp_path):
    build = loaded(tmp_path, SETTINGS, planes=PLANS, policies=POLICIES)
    before = fingerprint(tmp_path)
    (tmp_path / "planes.csv").unlink()
    assert fingerprint(tmp_path) != before
    assert list(Build(build.connection).company.all_plans) == ["T1", "T2", "D1", "G1"]
    assert list(build.frame("from raw.plans order by all").catalogue_line) == [5, 6, 2, 3]
    assert build.records("select line, text from audit.skipped_rows where file = 'planes.csv'") == [
        {"line": 4, "text": "T3"}
    ]
    (file,) = build.records("from work.files where kind = 'plans'")
    assert (file["rows"], len(file["sha256"])) == (4, 64)


def test_later_faults_name_the_row_or_the_type(tmp_path):
    with pytest.raises(DataError, match=r"planes\.csv, line 3, column Tabla: table: .*NONE"):
        loaded(
            tmp_path,
            SETTINGS,
            planes=PLANS.replace("DLS,CNSF_2000_I", "DLS,NONE"),
            policies=POLICIES,
        )
    build = loaded(tmp_path, SETTINGS.replace("term = 20", "term = 90"), planes=PLANS)
    with pytest.raises(DataError, match=r"company\.toml, line 8: catalogue\.types\.TEMPORAL\.term"):
        write_factors(build)


def test_a_plan_of_the_catalogue_is_quoted(tmp_path):
    write_company(tmp_path, SETTINGS, planes=PLANS)
    result = in_process("quote", tmp_path, "T2", "--age", 30, "--sum", 1000, "--sex", "F")
    assert "T2, age 30, sex F, sum assured 1,000.00 USD" in result.stdout


def test_the_manuals_example_loads(tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "catalogue.md").read_text(encoding="utf-8")
    plans, settings = re.findall(r"(?s)```\w+\n(.*?)```", page)
    build = loaded(tmp_path, HEAD + settings, planes=plans)
    assert list(build.company.plans) == ["TMP22MN"]
    accept_inputs(build)
    assert build.scalar("select rows_loaded from audit.inputs where kind = 'plans'") == 1
    assert files_with_lost_rows(build) == 0


def test_an_age_in_the_column_of_terms_is_not_read_as_years(tmp_path):
    plans = "plan,type,table,interest,term\nD,DOTAL 65,CNSF_2000_I,0.04,65\n"
    assert "line 2, column term: term: 65 is its type's to_age" in fault(tmp_path, plans=plans)


def test_read_knows_the_catalogues_codes(tmp_path):
    write_company(tmp_path, SETTINGS, planes=PLANS, policies=POLICIES.replace("T2", "t2"))
    assert ",T2," in in_process("read", tmp_path / "policies.csv", "--as", "policies").stdout


def test_a_catalogue_from_a_database(tmp_path, monkeypatch):
    (tmp_path / "plans.db").touch()
    monkeypatch.setenv("PLANS_URL", f"sqlite:///{tmp_path / 'plans.db'}")
    query = "select 'A' as clave, 'TEMPORAL' as tipo, 'CNSF_2000_I' as tabla, 0.04 as interes"
    settings = SETTINGS.replace('path = "planes.csv"', f'database = "PLANS_URL"\nquery = "{query}"')
    assert loaded(tmp_path, settings).company.plans["A"].interest == 0.04
