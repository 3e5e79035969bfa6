"""Curves of simple and continuous rates, and the shapes that give simple ones away."""

from math import log

import pytest

from tests.harness import CASES, quick_close, write_company

SIMPLE_RATES = CASES / "files" / "simple_rates"
DAYS = (28, 91, 364, 728, 1820, 3640, 7280, 10920)
MARKETS = {
    "flat": (8.5,) * 8,
    "inverted": (11.5, 11.5, 11.2, 10.4, 9.3, 9.1, 9.3, 9.3),
    "steep": (4.0, 4.1, 4.5, 5.0, 5.8, 6.8, 7.4, 7.6),
    "rising": (7.0, 7.2, 7.6, 8.016, 8.566, 8.982, 9.397, 9.641),
    "real": (4.2, 4.2, 4.3, 4.369, 4.461, 4.53, 4.6, 4.64),
    "with a dip": (4.2, 4.0, 3.7, 3.5, 3.6, 4.15, 4.7, 4.8),
}


def curve(rates, unit="D"):
    terms = DAYS if unit == "D" else [days / 365 for days in DAYS]
    return "term,rate (%)\n" + "".join(
        f"{term}{unit},{rate}\n" for term, rate in zip(terms, rates, strict=True)
    )


def simple(rates):
    return [
        ((1 + rate / 100) ** (days / 365) - 1) * 36_000 / days
        for days, rate in zip(DAYS, rates, strict=True)
    ]


def percents(rows):
    return [100 * float(row.split(",")[1]) for row in rows]


@pytest.mark.parametrize("unit", ["D", "Y"])
@pytest.mark.parametrize("market", MARKETS)
def test_only_simple_rates_are_questioned(read, market, unit):
    rates = MARKETS[market]
    assert percents(read("curve", curve(rates, unit))) == pytest.approx(rates)
    assert ("all in days" in read.notes) == (unit == "D")
    assert "line 1: its rates keep climbing" in read("curve", curve(simple(rates), unit))


@pytest.mark.parametrize(
    ("compounding", "quoted"),
    [
        ("yearly", list),
        ("simple_360", simple),
        ("continuous", lambda rates: [100 * log(1 + rate / 100) for rate in rates]),
    ],
)
def test_each_quote_gives_the_same_yearly_rates(read, compounding, quoted):
    rates = MARKETS["inverted"]
    found = read("curve", "TIIE\n" + curve(quoted(rates)), "--set", f"compounding={compounding}")
    assert percents(found) == pytest.approx(rates)
    assert "warning" not in read.notes


def test_a_rate_that_gives_no_discount_factor_is_refused(read):
    refusal = read("curve", "term,rate\n0,0.1\n10,-0.15\n", "--set", "compounding=simple_360")
    assert "line 3, column rate: '-0.15' gives no discount factor" in refusal


def test_a_curve_is_picked_by_its_label_whatever_its_rates_are_called(read):
    content = "MONEDA,PLAZO_DIAS,TASA_PCT\nMXN,365,7.6\nUSD,365,3.8\n"
    for name in ("USD", "USD TASA_PCT"):
        assert read("curve", content, "--column", name) == ["1.0,0.038"]


def test_a_vendors_curve_is_a_question(read):
    assert "is 8.50% compounded yearly" in read("curve", SIMPLE_RATES / "curves/mxn.csv")


@pytest.mark.slow
def test_the_answer_books_the_reserve_at_the_compound_rate(tmp_path):
    company = write_company(
        tmp_path / "company",
        (SIMPLE_RATES / "company.toml").read_text(encoding="utf-8")
        + '[files."curves/mxn"]\ncompounding = "simple_360"\n',
        policies=(SIMPLE_RATES / "policies.csv").read_text(encoding="utf-8"),
        curves__mxn=(SIMPLE_RATES / "curves/mxn.csv").read_text(encoding="utf-8"),
    )
    assert "378,967" in quick_close(company, tmp_path / "out").stdout
