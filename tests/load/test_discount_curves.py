"""Each currency is discounted at its own curve, of the valuation date."""

from datetime import date

import pytest

from tarifa.adequacy.gross_premium.discounting import stated_rates
from tarifa.errors import DataError
from tarifa.load.survey import survey
from tests.harness import HEAD, loaded, warnings

BOOKED = 'booking.basis = "best_estimate"\n'
NAMED = 'adequacy.discount = "c"\n'
PLAIN = "term,rate\n1,0.1\n"
HISTORY = "date,currency,1Y,10Y\n" + "".join(
    f"{day},{currency},{rate}%,{rate}%\n"
    for day, base in [("2024-11-29", 11), ("2024-12-31", 10), ("2025-01-02", 9)]
    for currency, rate in [("MXN", base), ("USD", base - 6)]
)
BOTH = """adequacy.discount = "mxn"\nadequacy.discount_by_currency.USD = "usd"
files."curves/mxn".path = "all.csv"\nfiles."curves/usd".path = "all.csv"\n"""


def taken(build):
    return build.connection.execute(
        "select distinct currency, date::varchar, rate from raw.curves order by all"
    ).fetchall()


def test_an_earlier_close_takes_its_own_dates_curves(tmp_path):
    build = loaded(tmp_path, HEAD.replace("12-31", "11-30") + BOOKED + BOTH, all=HISTORY)
    assert taken(build) == [("MXN", "2024-11-29", 0.11), ("USD", "2024-11-29", 0.05)]
    assert not warnings(build)


def test_a_file_for_each_date(tmp_path):
    files = {f"mxn_{m}": f"term,rate\n1,0.{m[-2:]}\n" for m in ("202411", "202412", "202501")}
    settings = NAMED + 'files."curves/c".path = "mxn_*.csv"'
    for day, rate in [("2024-11-30", 0.11), ("2024-12-31", 0.12)]:
        build = loaded(tmp_path, HEAD.replace("2024-12-31", day) + settings, **files)
        assert (taken(build), warnings(build)) == ([("MXN", day, rate)], "")
    for day in ("2024-10-31", "2025-02-28"):
        with pytest.raises(DataError, match=f"no rates at {day}"):
            loaded(tmp_path, HEAD.replace("2024-12-31", day) + settings)
    with pytest.raises(DataError, match=r"mxn_copy\.csv has none"):
        loaded(tmp_path, HEAD + settings, mxn_copy=PLAIN)


def test_a_later_curve_is_neither_taken_nor_advised(tmp_path):
    later = "date,term,rate\n2025-01-02,1,0.1\n"
    with pytest.raises(DataError, match=r"Its first are of 2025-01-02\.$"):
        loaded(tmp_path, HEAD + NAMED, curves__c=later)
    with pytest.raises(DataError, match="is after the valuation date"):
        loaded(tmp_path, HEAD + NAMED + 'files."curves/c".curve_date = 2025-01-02')


UDI = 'adequacy.discount_by_currency.UDI = "c"\n'


@pytest.mark.parametrize(
    ("settings", "content", "warning", "error"),
    [
        (NAMED, "currency,term,rate\nUSD,1,0.04\n", "labelled USD", "labelled USD"),
        (NAMED, "Curva de Udibonos\n" + PLAIN, "labelled UDI", "labelled UDI"),
        (UDI, "plazo,tasa nominal\n1,0.1\n", "labelled nominal", "labelled nominal"),
        (UDI, "term,pesos\n1,0.1\n", "labelled MXN", "labelled MXN"),
        (NAMED + UDI, PLAIN, "several currencies", "Give each its own"),
        (NAMED, "Curva al 29/11/2024\n" + PLAIN, "of 2024-11-29 is used", "too old"),
        (NAMED, "Curva al 31/01/2025\n" + PLAIN, "of 2025-01-31 is used", "too late"),
        (NAMED + 'files."curves/c".curve_date = 2024-11-30', PLAIN, "is used for", "too old"),
    ],
)
def test_a_wrong_curve_warns_and_is_not_booked_on(tmp_path, settings, content, warning, error):
    assert warning in warnings(loaded(tmp_path, HEAD + settings, curves__c=content))
    with pytest.raises(DataError, match=rf"company\.toml, line .*{error}"):
        loaded(tmp_path, HEAD + BOOKED + settings)


def test_a_misleading_label_can_be_overruled(tmp_path):
    settings = HEAD + BOOKED + NAMED + 'files."curves/c".values.currency = "MXN"'
    build = loaded(tmp_path, settings, curves__c="Treasury, 31/12/2024\n" + PLAIN)
    assert build.records("select date, currency from raw.curves") == [
        {"date": date(2024, 12, 31), "currency": "MXN"}
    ]


def test_no_date_and_a_nominal_level_are_questioned(tmp_path):
    found = warnings(
        loaded(tmp_path, HEAD + BOOKED + UDI + "adequacy.discount = 0.1", curves__c=PLAIN)
    )
    assert "has no date" in found
    assert "UDI needs a real rate" in found


def test_only_the_currency_with_an_ultimate_rate_is_extended(tmp_path):
    ultimate = "adequacy.ultimate_forward_rate.mxn = 0.06\n"
    build = loaded(tmp_path, HEAD + BOTH + ultimate, all=HISTORY)
    rates = stated_rates(build.company, build.frame("from raw.curves"))
    assert rates["MXN"][:10] == pytest.approx(0.1)
    assert rates["MXN"][60:] == pytest.approx(0.06, abs=1.1e-4)
    assert rates["USD"] == pytest.approx(0.04)
    with pytest.raises(DataError, match="MXN has none"):
        loaded(tmp_path, HEAD + ultimate + "adequacy.discount = 0.08")


def test_a_draft_fixes_no_date(tmp_path):
    (tmp_path / "curva.csv").write_text("fecha,plazo,tasa\n2024-11-29,1,9.5\n2024-12-31,1,9.1\n")
    draft = survey(tmp_path)
    assert "curve_date" not in draft
    assert "rate_unit" in draft
