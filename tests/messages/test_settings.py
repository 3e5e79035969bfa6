"""Settings, quotations and the warehouse, in Spanish."""

import logging
import re
import tomllib
from datetime import date, datetime

import pytest
from pydantic import ValidationError

from tarifa.errors import DataError
from tarifa.messages import speaking
from tarifa.quote import Request, quotation
from tarifa.settings import Company, parse
from tarifa.settings.parsing import sections_in
from tarifa.settings.syntax_faults import syntax_fault
from tarifa.settings.value_faults import value_fault
from tarifa.warehouse.build import report_stage
from tarifa.warehouse.folder import OutFolder
from tests.harness import HEAD, write_company

PLAN = '[plans.A]\nkind = "endowment"\nterm = 10\ntable = "EM_82_89"\ninterest = 0.05\n'
ODD_VALUES = (
    *(True, -5, 10**12, 0.5, float("nan"), "", "x", "2024-13-01", "2024-02-30", "31/12/2024"),
    *("2024/12/31", "2024-12-31 x", date(1700, 1, 1), datetime(2024, 1, 1, 9)),
    *([], [[]], [1, 2, 3], list("abcdef"), {}, {"": []}),
)


def quoted(folder, plan):
    write_company(folder, HEAD + plan)
    request = Request("A", 40, 2e5, sex="F", worksheet=True)
    with speaking("es"):
        return quotation(folder, request, OutFolder(folder / "out"))


def sections(model):
    yield model
    for field in model.model_fields.values():
        for inner in sections_in(field.annotation):
            yield from sections(inner)


def refusals():
    for model in set(sections(Company)):
        for value in ODD_VALUES:
            names = model.model_fields.keys() - {"short_term_plans"}
            try:
                model.model_validate(dict.fromkeys(names, value))
            except ValidationError as error:
                yield from error.errors()


def test_each_refusal_of_pydantic_keeps_its_english_and_has_its_spanish():
    found = {d["msg"]: d for d in refusals() if d["type"] not in ("missing", "extra_forbidden")}
    assert len({details["type"] for details in found.values()}) > 15
    for english, details in found.items():
        assert value_fault(details) == english.removeprefix("Value error, ")
        if details["type"] != "value_error":
            with speaking("es"):
                assert re.match(r"(el texto |la lista |la tabla )?debe ", value_fault(details))


@pytest.mark.parametrize(
    ("text", "spanish"),
    [
        ("a = 7%", "sobra texto después del valor o de la sección (en la línea 1, columna 6)"),
        ("[a]\n[a]", "la sección ('a',) está declarada dos veces (en la línea 2, columna 3)"),
        ("a = ", "el valor no es válido (al final del archivo)"),
        ('a = "C:\\x.csv"', "hay una '\\' suelta"),
        ("a 1", "falta '=' después del nombre"),
    ],
)
def test_a_syntax_error_keeps_its_place_and_cause(text, spanish):
    with pytest.raises(tomllib.TOMLDecodeError) as raised:
        tomllib.loads(text)
    assert syntax_fault(raised.value) == str(raised.value)
    with speaking("es"):
        assert syntax_fault(raised.value).startswith(spanish)


def test_each_fault_of_the_settings_has_its_line():
    text = HEAD + PLAN.replace("0.05", "5") + 'valuation = "media"\nage = 3'
    with speaking("es"), pytest.raises(DataError) as raised:
        parse(Company, "company.toml", text)
    assert [line.removeprefix("company.toml, ") for line in str(raised.value).splitlines()] == [
        "línea 7: plans.A.interest: una tasa se escribe como fracción: 7% es 0.07 (se encontró 5)",
        "línea 8: plans.A.valuation: debe ser 'exact', 'mean' o 'receipt' (se encontró 'media')",
        "línea 9: plans.A.age: parámetro desconocido; ¿quiso decir 'ages'?",
    ]


def test_a_refusal_of_the_mathematics(tmp_path):
    with pytest.raises(DataError, match=r"60 años de cobertura .* no caben .*; acorte el plazo"):
        quoted(tmp_path, PLAN.replace("10", "60"))


def test_a_quotation_and_its_workings(tmp_path):
    more = "policy_fee = 500\nclasses.female.age_setback = 3\nchecks.raise_premium = true\n"
    text = quoted(tmp_path, PLAN + more + "pricing = { premium_expense = 0.2, average_sum = 1e5 }")
    assert "A, edad 40, sexo F, suma asegurada 200,000.00 MXN" in text
    amounts = text.splitlines()[3:9]
    assert amounts[1].split() == ["Derecho", "de", "póliza,", "incluido", "500.00"]
    assert len(set(map(len, amounts))) == 1
    assert "Memoria de cálculo" in text
    assert not re.search(r"\b(the|of|year|premium|value|rate|benefit|profit)\b", text, re.I)


def test_the_stages_lines(caplog):
    done = {"position": 5, "stage": "pricing", "status": "done", "seconds": 2, "skip_reason": None}
    skipped = done | {"position": 3, "stage": "studies", "status": "skipped"}
    with speaking("es"), caplog.at_level(logging.INFO, "tarifa.progress"):
        report_stage(skipped)
        report_stage(done)
    assert caplog.messages == [
        "[3/8] estudios     se omitió",
        "[5/8] tarificación terminó en 2.0 s",
    ]
