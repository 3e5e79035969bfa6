"""Two closes of a synthetic book, with an approval between them and studies that move."""

from datetime import date, timedelta

import pandas as pd
import pytest

from tarifa.adequacy.gross_premium.step import write_gross_premium_valuation
from tarifa.assumptions.adoption import write_basis
from tarifa.pricing.rates import write_rates
from tests.harness import Close, in_process, quick_close, reopened, write_company

pytestmark = pytest.mark.slow

OPENING, CLOSING = date(2023, 12, 31), date(2024, 12, 31)
PLANS = ("MXN", "USD", "UDI")
SETTINGS = f"""name = "Approving Life"
synthetic = true
as_of = {OPENING}
reports.language = "es"
cost_centers.servicing.renewal = 1
study.fewest_deaths = 10
""" + "".join(
    f"""[plans.{plan}]
kind = "endowment"
term = 20
ages = [30, 60]
table = "CNSF_2000_I"
interest = 0.04
currency = "{plan}"
commission = 0.05
current.table = "OWN_MAKEHAM"
pricing.target.premium_share = 0.05
"""
    for plan in PLANS
)


def files():
    """The second year has more deaths, higher costs, a lower yield and a dearer dollar."""
    policies = [
        {
            "policy_id": f"{plan}-{number}",
            "plan": plan,
            "issue_date": date(2019, 6, 30) - timedelta(11 * number),
            "issue_age": 30 + number % 30,
            "sum_assured": 100_000,
            "annual_premium": 4_000,
        }
        for plan in PLANS
        for number in range(150)
    ]
    deaths = [
        {"policy_id": f"MXN-{4 * n}", "date": f"{2023 + (n > 11)}-05-20", "movement": "death"}
        for n in range(36)
    ]
    months = pd.DataFrame({"date": pd.date_range("2010-01-31", CLOSING, freq="ME")})
    years = pd.DataFrame({"year": range(2019, 2025)})
    is_last = years.year == CLOSING.year
    return {
        "policies": pd.DataFrame(policies),
        "movements": pd.DataFrame(deaths),
        "indices__USD": months.assign(value=17 + 2 * (months.date > str(OPENING))),
        "indices__UDI": months.assign(value=5 * 1.003**months.index),
        "indices__inpc": months.assign(value=100 * 1.00002 ** (months.index**2)),
        "expenses": years.assign(cost_center="servicing", amount=1e5 + 3e5 * is_last),
        "investments": years.assign(
            opening_assets=1e7, closing_assets=1.1e7, net_income=1e6 - 6e5 * is_last
        ),
    }


@pytest.fixture(scope="module")
def closes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("approved")
    company, out = write_company(folder / "company", SETTINGS, **files()), folder / "out"
    quick_close(company, out, documents=True)
    result = in_process("approve", company, "--by", "<b>Actuaría</b>", "--out", out)
    assert result.returncode == 0, result.stderr
    return Close(out / "closes" / str(OPENING), ""), quick_close(
        company, out, "--as-of", CLOSING, documents=True
    )


def test_no_assumption_moves_the_best_estimate(closes):
    steps = closes[1].frame("from adequacy.changes").pivot_table("amount", "plan", "step")
    quiet = steps[["corrections", "mortality", "lapse", "expenses", "curve", "unexplained"]]
    assert quiet.abs().max().max() < 0.01, quiet
    assert steps.currency["USD"] > 1000
    assert not closes[1].value("select bool_or(table_changed) from assumptions.changes")


def test_the_worse_studies_show_as_a_cost_of_adopting_them(closes):
    first, later = closes
    assert first.value("select count(*) from adequacy.adoption_cost") == 0
    cost = later.frame("from adequacy.adoption_cost").set_index("plan")
    held = later.frame("from adequacy.reserves where scenario = 'base'").set_index("plan")
    assert cost.best_estimate.to_dict() == held.best_estimate.to_dict()
    assert (cost.best_estimate_change > 0).all()
    assert (cost.lowest_tariff_change > 0).all()
    assert "La base propuesta movería" in later.stdout


def test_the_documents_say_who_approved(closes):
    first, later = closes
    folder = later.out / "closes" / str(CLOSING)
    for name in ("report.html", "technical_notes/MXN.html"):
        assert "&lt;b&gt;Actuaría&lt;/b&gt; aprobó" in (folder / name).read_text(encoding="utf-8")
        assert "aprobó" not in (first.out / name).read_text(encoding="utf-8")
    assert later.value("select file from audit.inputs where kind = 'basis'") == (
        f"bases/{OPENING}.toml"
    )


def test_explain_follows_the_approved_basis(closes):
    value = closes[1].value("select best_estimate from adequacy.policies where policy_id = 'USD-1'")
    assert f"{value:,.2f}" in in_process("explain", "USD-1", "--out", closes[1].out).stdout


def test_the_cost_is_what_a_close_with_no_approval_would_show(closes, tmp_path):
    later, rates = closes[1], "select plan, tariff_premium from pricing.rates order by plan, age"
    with reopened(later, tmp_path) as build:
        build.connection.execute("delete from raw.approved_basis")
        for write in (write_basis, write_rates, write_gross_premium_valuation):
            write(build)
        proposed = build.frame("from adequacy.reserves where scenario = 'base' order by plan")
        new = build.frame(rates)
    cost = later.frame("from adequacy.adoption_cost order by plan")
    assert len(cost) > 0
    assert cost.proposed_best_estimate.tolist() == pytest.approx(proposed.best_estimate.tolist())
    changes = (new.tariff_premium / later.frame(rates).tariff_premium - 1).groupby(new.plan).mean()
    assert cost.tariff_change.tolist() == pytest.approx(changes.tolist())
