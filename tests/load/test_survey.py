"""`tarifa survey`, on small synthetic exports."""

import re
import tomllib

import pytest

from tarifa.load.survey import survey
from tests.harness import in_process

EXTRACT = """POLIZA|COBERTURA|PLAN|MONEDA|FECHA_EMISION|SEXO|EDAD|SUMA_ASEGURADA|FORMA_PAGO|\
PRIMA|EXTRAPRIMA
1|BAS|T1|MN|05/01/2020|M|30|1000|MENSUAL|11|50
1|MA|T1|MN|05/01/2020|M|30|1000|MENSUAL|2.2|0
2|BAS|V9|MN|06/02/2021|M|40|2000|ANUAL|30|0
"""
MONTHS = range(1, 13)
EXPORTS = {
    "vigor/VIGOR_202411.txt": EXTRACT,
    "vigor/VIGOR_202412.txt": EXTRACT,
    "ENDOSOS_2024.csv": "POLIZA,TIPO_MOVIMIENTO,DESCRIPCION,FECHA_EFECTO\n"
    "7,B01,CADUCIDAD,25/03/2024\n1,N01,CAMBIO DE DOMICILIO,26/03/2024\n",
    "PLANES.csv": "Clave,Tipo,Tabla,Interés técnico,Folio\nT1,TEMPORAL,PROPIA,4.5,17\n",
    "PROPIA.csv": "Edad,qx\n" + "".join(f"{age},0.01\n" for age in range(101)),
    "SERIES.csv": "Fecha,UDI,FIX\n2024-11-30,8.2,20.4\n2024-12-31,8.3,20.5\n",
    "MAYOR.csv": "EJERCICIO,MES,CUENTA,CONCEPTO,CENTRO_COSTO,CARGO,ABONO\n"
    + "".join(f"2024,{month},5501,SUELDOS,OPERACIÓN,100,0\n" for month in MONTHS),
    "SALDOS.csv": "Año,Mes,Saldo inicial,Saldo final,Productos financieros\n"
    + "".join(f"2024,{month},{100 + month},{101 + month},1\n" for month in MONTHS),
    "DEUDORES_202412.DAT": "G001V920240115300005000\nG002V920240116310006000\n",
}
OWN_ANSWERS = {
    "codes.movement.N01": 'codes.movement.N01 = "ignore"',
    "accounts.5501": 'accounts.5501 = "expenses"',
    "columns.Folio": "",
    "TEMPORAL": 'TEMPORAL = { kind = "term", term = 20 }',
    "V9": 'V9 = { kind = "whole_life", table = "PROPIA", interest = 0.04 }',
    "monthly": "monthly = 0.1",
    "widths": "widths = "
    "{ policy_id = 4, plan = 2, issue_date = 8, issue_age = 2, sum_assured = 7 }",
}
"""The other questions take the first answer shown."""


def written(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return folder


def checked(folder, settings):
    return in_process("check", written(folder, {"company.toml": settings}))


def test_the_draft_stops_on_its_questions_and_passes_once_they_are_answered(tmp_path):
    draft = survey(written(tmp_path, EXPORTS))
    files = tomllib.loads(draft)["files"]
    assert {name: section["path"] for name, section in files.items()} == {
        "extracts": "vigor/VIGOR_*.txt",
        "extracts/DEUDORES": "DEUDORES_*.DAT",
        "movements": "ENDOSOS_*.csv",
        "plans": "PLANES.csv",
        "tables/PROPIA": "PROPIA.csv",
        "indices/udi": "SERIES.csv",
        "indices/usd": "SERIES.csv",
        "expenses": "MAYOR.csv",
        "investments": "SALDOS.csv",
    }
    assert "N01 (1 row)" in draft
    asked = re.findall(r'(?m)^(.*) = "\?\?\?"$', draft)
    assert set(asked) == {
        *OWN_ANSWERS,
        *("columns.issue_age", "columns.annual_premium", "columns.extra_mortality", "surcharged"),
        *("scales.extra_mortality", "date_order", "codes.sex.M", "codes.movement.B01", "MA"),
        *("scales.interest", "reserve_method", "column", "renewal"),
    }
    result = checked(tmp_path, draft)
    assert (result.returncode, result.stderr.count("is not answered")) == (1, len(asked))

    answered = re.sub(
        r'(?m)^#   (.*)\n(?:#   .*\n)*(.*) = "\?\?\?"$',
        lambda found: OWN_ANSWERS.get(found[2], found[1]),
        draft,
    ).replace('"PLANES.csv"\nignore = []', '"PLANES.csv"\nignore = ["Folio"]')
    result = checked(tmp_path, answered)
    assert result.returncode == 0, result.stderr
    assert "basic MXN 4 14,000 150" in " ".join(result.stdout.split())


@pytest.mark.parametrize("text", ['a"b\\', "x\n[engine]\nname = 'spark'", "\x7f\x08 # '''", "a.b"])
def test_the_files_text_stays_text(tmp_path, text):
    cell = '"' + text.replace('"', '""') + '"'
    rows = f"policy_id,date,movement,description\n1,2024-01-01,{cell},{cell}\n"
    draft = tomllib.loads(survey(written(tmp_path, {'m "[1]".csv': rows})))
    assert set(draft) == {"name", "as_of", "currency", "files"}
    assert draft["files"]["movements"]["codes"] == {"movement": {text: "???"}}


def test_a_copy_an_undated_extract_and_a_strange_file_are_asked_about(tmp_path):
    movements = EXPORTS["ENDOSOS_2024.csv"]
    exports = {"E_2024.csv": movements, "E_2024 copia.csv": movements, "CARTERA.txt": EXTRACT}
    files = tomllib.loads(survey(written(tmp_path, exports | {"x.csv": "a,b\nc,d\n"})))["files"]
    assert files["movements/2"]["path"] == "???"
    assert files["extracts"]["values"] == {"extract_date": "???"}
    assert files["extracts/x"]["columns"] == "???"
