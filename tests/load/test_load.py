import pytest

from tarifa.errors import DataError
from tarifa.load.readers import Kind
from tarifa.load.step import load
from tarifa.publish.catalog import TABLES
from tarifa.studies.tables import POLICY_HISTORY
from tarifa.studies.warnings import CAUTIONS
from tarifa.warehouse.build import Build
from tarifa.warehouse.cautions import warn_of
from tarifa.warehouse.sql import connect
from tests.harness import HEAD, loaded, warnings, write_company

POLICY = "policy_id,issue_date\nA,2020-01-01\n"


def test_unused_files_and_columns_are_named(tmp_path):
    build = loaded(tmp_path, policies="policy_id,issue_date,agent\n", movments="a,b\n")
    assert "columns not used: agent" in warnings(build)
    assert "movments.csv is not an input and was not read; did you mean 'movements'?" in warnings(
        build
    )


@pytest.mark.parametrize(("as_of", "stale"), [("2024-01-31", False), ("2024-12-31", True)])
def test_a_ledger_that_stops_early_draws_a_warning(tmp_path, as_of, stale):
    rows = "".join(f"A,{2020 + n // 12}-{n % 12 + 1:02}-28,correction\n" for n in range(48))
    settings = HEAD.replace("2024-12-31", as_of)
    build = loaded(
        tmp_path, settings, policies=POLICY, movements=f"policy_id,date,movement\n{rows * 2}"
    )
    warn_of(build, POLICY_HISTORY, [c for c in CAUTIONS if "dated after" in c.message.key])
    assert ("dated after 2023-12-28" in warnings(build)) == stale


def test_an_input_edited_during_the_load_stops_it(tmp_path, monkeypatch):
    company = write_company(tmp_path, policies=POLICY, movements="policy_id,date,movement\n")
    read = Kind.read

    def read_then_edit(kind, connection, source):
        if kind.name == "movements":
            (company / "policies.csv").write_text(POLICY + "B,2021-01-01\n")
        return read(kind, connection, source)

    monkeypatch.setattr(Kind, "read", read_then_edit)
    with pytest.raises(DataError, match=r"policies\.csv changed while the files were being read"):
        load(Build.empty(connect(), TABLES), company)


def test_settings_settle_what_files_leave_open(tmp_path):
    settings = f"""{HEAD}
        inputs.date_order = "day_first"
        plans."Vida-A" = {{ kind = "whole_life", table = "T_F", interest = 0.05 }}
        files."tables/T".per_thousand = true
        [files.policies]
        columns = {{ policy_id = "folio" }}
        ignore = "agente"
        codes.plan = {{ 7 = "Vida-A" }}
        [files.movements]
        date_order = "month_first"
        codes.movement = {{ ALTA = "ignore", 9 = "Corrección" }}
    """
    build = loaded(
        tmp_path,
        settings,
        Pólizas="Folio,Emisión,Plan,Sexo,Agente\nA,01/02/2020,7,H,x\nB,01/02/2020,vida a,M,y\n",
        movimientos="Póliza,Fecha,Movimiento,Sexo\nA,01/02/2021,9,M\nB,01/02/2020,Alta,\n",
        tables__T="edad,hombres,mujeres\n40,2,1\n",
    )
    rows = build.frame("select issue_date::varchar, plan, sex from raw.policies")
    assert rows.to_numpy().tolist() == [["2020-02-01", "Vida-A", sex] for sex in "MF"]
    rows = build.frame("select date::varchar, movement, sex from raw.movements")
    assert rows.to_numpy().tolist() == [["2021-01-02", "correction", "F"]]
    rates = build.frame(
        "select mortality_table, qx from raw.mortality_tables where file = 'tables/T.csv'"
    )
    assert dict(rates.to_numpy()) == {"T_M": 0.002, "T_F": 0.001}
    assert (build.scalar("select line from audit.skipped_rows"), warnings(build)) == (3, "")


def test_every_file_that_cannot_be_read_is_named_at_once(tmp_path):
    files = {"policies": "policy_id,issue_date\nA,01/02/2020\n", "tables__T": "age,qx\n40,3\n"}
    with pytest.raises(DataError, match=r"(?s)policies\.csv, line 2.*tables/T\.csv, line 2"):
        loaded(tmp_path, **files)


def test_settings_for_a_file_that_is_not_there_are_refused(tmp_path):
    with pytest.raises(DataError, match=r"line 3: files\.polices: .* did you mean 'policies'"):
        loaded(tmp_path, HEAD + "files.polices.sheet = 'A'", policies=POLICY)


def test_the_companys_index_replaces_the_bundled_one(tmp_path):
    build = loaded(tmp_path, indices__INPC="date,value\n2020-12-31,1\n")
    counts = build.frame("from raw.indices").index_name.value_counts().to_dict()
    assert counts == {"inpc": 1, "udi": 300, "usd": 300}


def test_peso_indices_are_not_given_to_a_dollar_company(tmp_path):
    build = loaded(tmp_path, HEAD + 'currency = "usd"')
    assert build.scalar("select count(*) from raw.indices") == 0
