"""Monthly ledgers and balances add up to whole years, or say why they do not."""

import pytest

from tarifa.errors import DataError
from tarifa.expectations.suites import SUITES
from tarifa.load import inputs
from tarifa.quality.accepted_inputs import accept_inputs, files_with_lost_rows
from tests.harness import HEAD, loaded, some, warnings
from tests.quality import ledger_faults

LEDGER = """[files.expenses]
path = "g*.csv"
accounts = { 5501 = "commissions", "5*" = "ignore", "55*" = "expenses", 4100 = "premiums" }
"""
BALANCES = '[files.investments]\npath = "i.csv"\n'
HEADER = "Ejercicio,Mes,Cuenta,Centro de costo,Cargo,Abono\n"
YEAR = range(1, 13)


def entries(year=2023, months=YEAR):
    rows = ["5510,Ops,100,10", "5520,Ops,5,", "5501,Sales,30,0", "4100,,1,1001", "5900,Ops,7,0"]
    return "".join(f"{year},{month},{row}\n" for month in months for row in rows)


def balances(months=YEAR, cost=1):
    rows = (f"2023-{m:02},{990 + 10 * m},{1000 + 10 * m},6,{cost}\n" for m in months)
    return "Mes,Saldo inicial,Saldo final,Productos financieros,Gastos de inversión\n" + "".join(
        rows
    )


def spent(build):
    return dict(build.connection.execute("select year, amount from raw.expenses").fetchall())


def test_a_file_for_each_year_adds_up_and_every_row_is_accounted_for(tmp_path):
    files = {f"g{year}": HEADER + entries(year) for year in (2022, 2023)}
    build = loaded(tmp_path, HEAD + LEDGER + BALANCES, i=balances(), **files)
    assert spent(build) == {2022: 12 * 95, 2023: 12 * 95}
    accounts = build.frame("from raw.accounts where year = 2023").set_index("item").amount
    assert accounts.to_dict() == {"commissions": 360, "premiums": 12000}
    invested = "select (opening_assets, closing_assets, net_income) from raw.investments"
    assert build.scalar(invested) == (1000, 1120, 60)
    accept_inputs(build)
    assert (files_with_lost_rows(build), warnings(build)) == (0, "")


@pytest.mark.parametrize(
    ("more", "expected", "warning"),
    [
        (entries(2022, range(6, 13)), 1140, "2022 is left out, as it lacks these months: 1, 2,"),
        (entries(2024, {*YEAR} - {7}), 1140, "2024 is left out, as it lacks these months: 7."),
        ('2023,1,5501.0,Sales,9,0\n2023,2,"5,501",Sales,9,0\n', 1140, ""),
        (entries(2025, [1, 2]), 1140, ""),
        ("2023,13,5510,Ops,0,1080\n", 1140, "closes the year"),
        ("2023,13,5510,Ops,60,0\n", 1200, "counts as adjustments"),
        ("2023,Marzo,5510,Legal,60,0\n", None, "Legal has no entries in these months of 2023"),
    ],
)
def test_only_whole_years_count(tmp_path, more, expected, warning):
    build = loaded(tmp_path, HEAD + LEDGER, g=HEADER + entries() + more)
    assert expected is None or spent(build) == {2023: expected}
    said = warnings(build)
    assert warning in said if warning else not said


TO_DATE = {f"g{m}": HEADER + f"2023,{m},5510,Ops,{100 * m},0\n" for m in YEAR}


@pytest.mark.parametrize(
    ("more", "files", "cause"),
    [
        ("2023,1,7000,Ops,1,0\n", {}, "g.csv, line 62: account 7000 is not mapped"),
        ("2023,12,5510,Ops,0,1080\n", {}, "line 62: month 12 takes back most of the expenses"),
        ("2023,13,5510,Ops,60,1140\n", {}, "both adjustments and the entry that closes"),
        ("2023,12,5500,Ops,1500,0\n", {}, "account 5500 is the sum of the accounts under it"),
        (entries(months=[3]), {}, "month 3 of 2023 is there more than once"),
        ("", {"g2": HEADER + entries(months=[12])}, "g2.csv has this account in month 12"),
        ("", {"accounts": "year,item,amount\n2023,premiums,5\n"}, "accounts.csv gives the same"),
        ("", TO_DATE | {"g": HEADER}, "like totals for the year to date"),
        ("", {"g": HEADER + "2023,1,5510,Ops,9,-1\n"}, "its amounts are all negative"),
        ("", {"g": "year,month,account,debit\n2023,1,5510,1\n"}, "no credit column"),
    ],
)
def test_what_would_give_a_wrong_year_stops_the_close(tmp_path, more, files, cause):
    with pytest.raises(DataError, match=cause):
        loaded(tmp_path, HEAD + LEDGER, **{"g": HEADER + entries() + more} | files)


def test_negative_costs_are_reversed_as_the_error_advises(tmp_path):
    with pytest.raises(DataError, match="costs = -1"):
        loaded(tmp_path, HEAD + BALANCES, i=balances(cost=-1))
    build = loaded(tmp_path, HEAD + BALANCES + "scales = { costs = -1 }", i=balances(cost=-1))
    assert build.scalar("select net_income from raw.investments") == 60


def test_balances_must_be_whole_and_chain(tmp_path):
    build = loaded(tmp_path, HEAD + BALANCES, i=balances(range(2, 13)).replace("05,1040", "05,940"))
    assert not build.count(inputs.INVESTMENTS)
    assert "line 5 opens at 940.00, but the month before closed at 1,040.00" in warnings(build)
    assert "2023 is left out, as it lacks these months: 1." in warnings(build)


def test_a_total_row_is_passed_over_and_an_unknown_cost_is_not_zero(tmp_path):
    build = loaded(tmp_path, HEAD + BALANCES, i=balances() + "Total,,,72,12\n")
    assert (build.scalar("select net_income from raw.investments"), warnings(build)) == (60, "")
    build = loaded(tmp_path, HEAD + BALANCES, i=balances(cost="n/d"))
    assert (build.count("work.unreadable"), build.count(inputs.INVESTMENTS)) == (12, 0)


def test_classes_come_and_go_and_their_total_counts_once(tmp_path):
    rows = [f"2023,{m},Bonds,100,100,1" for m in YEAR] + ["2023,12,Shares,0,50,2"]
    rows += [f"2023,{m},Total,100,{100 + 50 * (m == 12)},{1 + 2 * (m == 12)}" for m in YEAR]
    text = "\n".join(["year,month,asset_class,opening,closing,income", *rows])
    build = loaded(tmp_path, HEAD + BALANCES, i=text)
    found = build.connection.execute("select asset_class, net_income from raw.investments")
    assert dict(found.fetchall()) == {"Bonds": 12, "Shares": 2}


def test_yearly_files_read_as_before_and_ask_about_what_they_pass_over(tmp_path):
    build = loaded(
        tmp_path,
        expenses="year,cost_center,amount,abono\n2023,Ops,9,1\n",
        investments="year,opening_assets,closing_assets,net_income,costs\n2023,90,99,5,1\n",
    )
    assert (spent(build), build.scalar("select net_income from raw.investments")) == ({2023: 9}, 5)
    assert all(
        f"does '{name}' change the amounts?" in warnings(build) for name in ("abono", "costs")
    )


def test_each_rule_of_the_monthly_files_has_a_bad_row(tmp_path):
    build = loaded(tmp_path, HEAD + ledger_faults.SETTINGS, **ledger_faults.FILES)
    for table in (inputs.EXPENSE_ENTRIES, inputs.INVESTMENT_BALANCES):
        assert [
            rule.name for rule in some(SUITES[table]) if not build.records(rule.query(table))
        ] == []
