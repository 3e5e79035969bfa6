"""The readers' errors, warnings and reasons in Spanish."""

from datetime import date

import pytest

from tarifa.errors import DataError
from tarifa.load.file_tables import UNREADABLE
from tarifa.load.readers import KINDS, Source
from tarifa.messages import speaking
from tarifa.settings.files import FileOptions
from tarifa.warehouse.sql import connect, create_tables

HEADER = "policy_id,plan,issue_date,issue_age,sum_assured"


@pytest.fixture
def read(tmp_path):
    """Gives the reading, and the reasons stored for the unreadable cells."""

    def run(kind, text, key=None, **options):
        path = tmp_path / "datos.csv"
        path.write_text(text, encoding="utf-8")
        source = Source(
            path, path.name, key or kind, FileOptions(**options), as_of=date(2024, 12, 31)
        )
        with speaking("es"), connect() as connection:
            create_tables(connection, [*KINDS[kind].tables, UNREADABLE])
            reading = KINDS[kind].read(connection, source)
            reasons = connection.execute(f"select reason from {UNREADABLE} order by line")
            return reading, [reason for (reason,) in reasons.fetchall()]

    return run


def test_an_error_gives_its_place_and_its_advice(read):
    with pytest.raises(DataError) as refusal:
        read("policies", f"{HEADER}\n1,T,03/04/2020,30,1000\n")
    assert str(refusal.value) == (
        "datos.csv, línea 2, columna issue_date: '03/04/2020' podría ser 2020-04-03 o 2020-03-04. "
        'Indique date_order = "day_first" o "month_first" bajo [files.policies] en company.toml '
        "(en `tarifa read`, --date-order)."
    )


def test_a_warning_of_the_header_is_known_as_one(read):
    header = HEADER.replace("issue_age", "edad")
    reading, _ = read("policies", f"{header},{{agente}}\n1,T,2020-01-01,30,USD 1000,x\n")
    doubtful, unused, marked = reading.warnings
    assert 'Para confirmarlo: Indique columns = { issue_age = "edad" } bajo' in doubtful
    assert unused.startswith("columnas no utilizadas: {agente}.")
    assert "tiene montos marcados USD" in marked
    assert reading.of_the_header == {doubtful, unused}


def test_a_total_is_still_checked_against_the_rows(read):
    book = f"Cartera\n{HEADER}\n1,T,2020-01-01,30,1000\nTotal,,,,"
    reading, _ = read("policies", book + "1000\n")
    assert reading.form == "texto utf-8 separado por comas, encabezado en la línea 2"
    assert [why for _, why, _ in reading.skipped] == ["texto anterior al encabezado", "un total"]
    with pytest.raises(DataError, match=r"es 7777, pero las filas suman 1,000\.00"):
        read("policies", book + "7777\n")


def test_the_reasons_of_unreadable_cells_are_stored_in_spanish(read):
    rows = '1,T,ayer,30,1000.5\n2,T,2020-01-01,30,"7,25"\n3,T,2020-01-01,30,9.5,1\n'
    rows += "4,T,2020-01-01,30,8.5\n"
    assert read("policies", f"{HEADER}\n{rows}")[1] == [
        "no es una fecha",
        "no es un número con '.' como separador decimal, como los demás de la columna",
        "6 valores para 5 columnas; un valor que contiene el separador debe ir entre comillas",
    ]


def test_so_are_those_that_sql_finds(read):
    text = "year,month,cost_center,amount\n2024,1,,100\n"
    assert read("expenses", text, path="datos.csv")[1] == ["un gasto requiere centro de costos"]


@pytest.mark.parametrize(
    ("kind", "text", "said"),
    [
        ("table", "%PDF-1.4", "es un PDF. Los archivos de entrada"),
        ("table", "<XTbML><a></XTbML>", "no es XML válido: una etiqueta no corresponde"),
        ("curve", "term,rate\n28,0.1\n91,0.1\n", 'term_unit = "days", "months" o "years" bajo'),
        ("index", "date,value\n2024-01-31,130\n2024-02-29,100\n", "de base. Un índice de precios"),
    ],
)
def test_the_refusals_of_series(read, kind, text, said):
    with pytest.raises(DataError, match=said):
        read(kind, text, key=f"{KINDS[kind].folder}/inpc", path="datos.csv")
