"""The movement report opens with what was known on its opening date."""

import duckdb
import pandas as pd
import pytest

from tarifa.errors import DataError
from tarifa.load.earlier_closes import copy_from_earlier_closes
from tarifa.publish import warehouse_files
from tarifa.reserves.factors import write_factors
from tarifa.reserves.tables import POLICY_MOVEMENTS
from tarifa.warehouse.audit import FORMAT_VERSION
from tarifa.warehouse.folder import OutFolder
from tests.harness import CASES, loaded, modelled, run_models, valued, warnings

pytestmark = pytest.mark.slow

LINE = """select * exclude (section, movement, date) from reserves.policy_movements
    where {} order by policy_id"""
OPENING, CLOSING = (LINE.format(f"section = '{name}'") for name in ("opening", "closing"))
RESTATED = LINE.format("movement = 'restatement'")


def case(name):
    folder = CASES / "valuation" / name
    files = {path.stem: path.read_text() for path in folder.glob("*.csv")}
    return {"settings": (folder / "company.toml").read_text(), **files}


@pytest.fixture(scope="module")
def earlier(tmp_path_factory):
    return valued(tmp_path_factory.mktemp("earlier"), **case("arrears_2023"))


def kept(build, folder, *, in_parquet=False, currency="MXN", skip_reason=None):
    """An output folder with the parts of this build's close that a later one reads."""
    out, day = OutFolder(folder / "out"), build.company.as_of
    out.close(day).parent.mkdir(parents=True)
    file = None
    if in_parquet:
        (path,) = warehouse_files.export_parquet(
            build.connection, [POLICY_MOVEMENTS], out.close(day)
        ).values()
        file = path.relative_to(out.closes).as_posix()
    else:
        warehouse_files.export(build.connection, [POLICY_MOVEMENTS], out.close(day))
    with duckdb.connect(out.close(day)) as close:
        close.execute("create schema audit; create schema assumptions")
        close.execute(
            """create table audit.run as select ? as format_version, 'Arrears' as company,
            false as synthetic, ? as as_of, ? as currency""",
            [FORMAT_VERSION, day, currency],
        )
        close.execute(
            """create table audit.tables as select 'reserves.policy_movements' as table_name,
            ?::varchar as skip_reason, ?::varchar as parquet""",
            [skip_reason, file],
        )
        close.execute("create table audit.inputs (kind varchar, rows bigint)")
        close.execute(
            """create schema if not exists reserves; create table reserves.ibnr
            (triangle varchar, origin varchar, latest double, ibnr double, booked boolean)"""
        )
        close.register("basis", build.frame("select * exclude as_of from raw.previous_basis"))
        close.execute("create table assumptions.basis as from basis")
    return out


def later(folder, out):
    build = loaded(folder / "company", **case("arrears_2024"))
    copy_from_earlier_closes(build, out)
    return build


def test_a_late_payment_is_restated_and_the_opening_is_the_kept_closing(earlier, tmp_path):
    build = modelled(later(tmp_path, kept(earlier, tmp_path)), tmp_path, "tag:before_python")
    write_factors(build)
    models = ("+movements", "movements_reconcile", "--exclude", "tag:before_python")
    assert [test.failing_rows for test in run_models(build, *models)] == [0]
    opening, restated = build.frame(OPENING), build.frame(RESTATED)
    pd.testing.assert_frame_equal(opening, earlier.frame(CLOSING), check_dtype=False)
    assert opening.booked_reserve.sum() == pytest.approx(67_218, abs=0.5)
    assert restated.booked_reserve.sum() == pytest.approx(80_424 - 67_218, abs=1)
    assert not restated[["policies", "sum_assured", "reserve"]].any(axis=None)
    assert f"adds {restated.booked_reserve.sum():,.2f} to the booked" in warnings(build)


def test_a_close_on_spark_is_read_from_its_parquet(earlier, tmp_path):
    out = kept(earlier, tmp_path, in_parquet=True)
    held = later(tmp_path, out).scalar("select sum(booked_reserve) from raw.previous_closing")
    assert held == pytest.approx(67_218, abs=0.5)
    next(out.closes.rglob("*.parquet")).unlink()
    with pytest.raises(DataError, match="which is missing"):
        later(tmp_path, out)


@pytest.mark.parametrize("unfit", [{"currency": "USD"}, {"skip_reason": "there are no plans"}])
def test_a_close_with_no_comparable_closing_is_not_used(earlier, tmp_path, unfit):
    build = later(tmp_path, kept(earlier, tmp_path, **unfit))
    assert not build.scalar("select has_previous_closing from raw.settings")
    assert ("is in USD" in warnings(build)) == ("currency" in unfit)


def test_a_lapse_stood_until_an_earlier_death_was_reported(tmp_path):
    build = valued(tmp_path, **case("late"))
    assert not build.failed
    opening, restated = build.frame(OPENING), build.frame(RESTATED)
    assert list(opening.policy_id) == ["B"]
    assert opening.booked_reserve.item() == pytest.approx(157_884, abs=0.5)
    assert (restated.policy_id.item(), restated.policies.item()) == ("A", 1)
