"""A stage whose inputs are absent is skipped, and the others still run."""

import os
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from tests.harness import HEAD, quick_close, write_company
from tests.pages import Page
from tests.webhook import webhook

pytestmark = pytest.mark.slow

PUBLIC = os.environ.get("TARIFA_PUBLIC_DATA")


@pytest.mark.skipif(not PUBLIC, reason="TARIFA_PUBLIC_DATA is not set")
def test_a_real_census_with_no_ages_sums_or_plans(tmp_path):
    result = quick_close(Path(PUBLIC) / "us_whole_life", tmp_path, documents=True)
    found = result.frame(
        """from (
            select policy_year, sum(exposure) as lapse_exposure, sum(lapses) as lapses
            from studies.lapse group by 1
        ) full join (
            select policy_year, sum(exposure) as mortality_exposure, sum(deaths) as deaths
            from studies.mortality group by 1
        ) using (policy_year) order by 1"""
    )
    expected = pd.read_csv(Path(PUBLIC) / "us_whole_life_expected.csv")
    pd.testing.assert_frame_equal(found, expected, check_dtype=False, rtol=0, atol=5e-5)
    assert result.value("select count(expected_deaths) from studies.mortality") == 0
    assert set(result.skipped()) == {"assumptions", "pricing", "reserves", "adequacy"}
    assert "skipped (company.toml has no plans" in result.stdout
    assert "Crude death rates" in Page(next(tmp_path.glob("closes/*/report.html"))).text


def test_plans_alone_give_a_rate_book_and_their_names_stay_text(tmp_path):
    code = "=T'10 {{ ñ }} <script>$x^$</script>"
    plan = f"""
        reports.language = "es"
        [plans."{code}"]
        kind = "term"
        term = 10
        table = "EM_82_89"
        interest = 0.05
        [plans."{code}".pricing]
        premium_expense = 0.2
        target.premium_share = 0.05
        reason = "=1+1 <b>"
    """
    odd = tmp_path / "año [1] o'k 100% {{x}}"
    with webhook() as (address, received):
        settings = HEAD.replace("Test", "<img src=x>") + f'notify.webhook = "{address}"' + plan
        company = write_company(
            odd / "company", settings, tariffs=f"plan,age,premium\n{code},40,1\n"
        )
        result = quick_close(company, odd / "out", documents=True)
    rates = result.frame("from pricing.rates")
    assert (set(rates.plan), rates.age.tolist()) == ({code}, list(range(15, 71)))
    assert (rates.tariff_premium > 0).all()
    assert set(result.skipped()) == {"studies"}
    assert "hay muy pocos datos para un estudio" in result.stdout

    (message,) = received
    assert (message["event"], message["breaches"][0]["test"]) == ("breach", "premiums")
    assert "secret-token" not in result.value("select settings from audit.run")

    folder = result.out / "closes" / "2024-12-31"
    pages = [Page(path) for path in sorted(folder.rglob("*.html"))]
    assert len(pages) == 2
    for each in pages:
        assert code in each.text
        assert not {"script", "img", "b"} & set(each.tags)
    assert "Estudios de experiencia: etapa omitida porque no hay pólizas" in pages[0].text
    book = openpyxl.load_workbook(folder / "rate_book.xlsx")
    assert book["Tarifas"]["A2"].value == code
    assert "f" not in {cell.data_type for sheet in book for row in sheet for cell in row}
