"""Seeded properties of the number and date parsers."""

from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tarifa.load.readers.values.dates import parse_date, parse_period
from tarifa.load.readers.values.numbers import parse_number

seeded = settings(max_examples=400, derandomize=True, deadline=None)
SPANISH = "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre"


@seeded
@given(
    value=st.decimals(-(10**12), 10**12, places=4),
    places=st.integers(0, 4),
    marks=st.sampled_from([",.", ".,", " ,", "\xa0,", "'.", "_.", "_,"]),
    money=st.sampled_from(["{}", "${}", "$ {}", "{} MXN", "{} €"]),
    minus=st.sampled_from(["-{}", "({})", "{}-", "\u2212{}"]),
)
def test_a_number_is_read_back_under_the_mark_it_was_written_with(
    value, places, marks, money, minus
):
    value = round(value, places)
    digits = f"{abs(value):,f}".translate(str.maketrans(",.", marks)).replace("_", "")
    number = parse_number((minus if value < 0 else "{}").format(money.format(digits)))
    assert number.readings[marks[1]] == value
    if number.is_open:
        assert sum(digits.count(mark) for mark in ".,") == 1
        assert digits[-4] in ".,"


@seeded
@given(st.floats(-1e20, 1e20))
def test_a_float_is_read_back_exactly(value):
    assert float(parse_number(repr(value)).readings["."]) == value


@pytest.mark.parametrize(
    ("text", "value"), [("5.82%", "0.0582"), ("(1.5 %)", "-0.015"), ("3‰", "0.003"), ("$ -", "0")]
)
def test_shares_and_the_accounting_zero(text, value):
    assert parse_number(text).readings["."] == Decimal(value)


@pytest.mark.parametrize(
    "text",
    [
        "nan",
        "inf",
        "1_000",
        "1,00,0",
        "1.2.3",
        "--1",
        "(-1)",
        "(1",
        "1 2",
        "0x10",
        "1e999",
        "$",
        "٣",
    ],
)
def test_what_is_no_number(text):
    assert parse_number(text).readings == {}


@seeded
@given(
    day=st.dates(date(1930, 1, 1), date(2029, 12, 31)),
    form=st.sampled_from(
        [
            *(
                ("day_first", f)
                for f in (
                    "%d/%m/%Y",
                    "%d.%m.%Y",
                    "%d-%m-%y",
                    "{d}/{m}/%y",
                    "%d/%m/%Y 05:30:00 p. m.",
                )
            ),
            *(("month_first", f) for f in ("%m/%d/%Y", "{m}/{d}/%Y 12:00 AM")),
            *(
                (None, f)
                for f in (
                    "%Y-%m-%d",
                    "%Y/%m/%d",
                    "%Y%m%d",
                    "%Y-%m-%dT23:59:59.5-06:00",
                    "{serial}",
                    "{serial}.75",
                )
            ),
            *(
                (None, f)
                for f in (
                    "{d} de {mes} de %Y",
                    "%d-{mes:.3}-%y",
                    "%d/{mes:.3}./%Y",
                    "%B {d}, %Y",
                    "%d%b%Y",
                )
            ),
        ]
    ),
)
def test_a_date_is_read_back_under_the_order_it_was_written_in(day, form):
    serial, mes = (day - date(1899, 12, 30)).days, SPANISH.split()[day.month - 1]
    found = parse_date(day.strftime(form[1].format(d=day.day, m=day.month, serial=serial, mes=mes)))
    assert ({found[form[0]]} if form[0] else set(found.values())) == {day}


@pytest.mark.parametrize(
    "text", ["2020", "2020-02-30", "2020-13-01", "31/31/2020", "35", "mayo", "1/2", "9999-12-31"]
)
def test_what_is_no_date(text):
    assert parse_date(text) == {}


@pytest.mark.parametrize(
    ("text", "period"),
    [
        ("2020", (2020, 1, "year")),
        ("2020-03", (2020, 3, "month")),
        ("2020/03 /p1", (2020, 3, "either")),
        ("202011", (2020, 11, "month")),
        ("Dic-20", (2020, 12, "month")),
        ("3T2020", (2020, 3, "quarter")),
        ("2020 Q4", (2020, 4, "quarter")),
        ("2020Q5", None),
    ],
)
def test_periods(text, period):
    assert parse_period(text) == period


@seeded
@given(st.text("0123456789.,-/ :()%$eETmayo²\x01", max_size=14) | st.text(max_size=8))
def test_no_text_makes_a_parser_fail(text):
    assert all(value.is_finite() for value in parse_number(text).readings.values())
    assert all(1800 <= day.year < 2300 for day in parse_date(text).values())
    assert (parse_period(text) or (2000,))[0] in range(1800, 2200)
