"""The example's report, rate book and technical notes, against its warehouse."""

import re
import shutil

import duckdb
import openpyxl
import pandas as pd
import pytest

from tarifa.messages import speaking
from tarifa.publish.reports.published_close import PublishedClose
from tarifa.publish.reports.report.document import write_report
from tarifa.publish.reports.technical_notes.document import write_technical_notes
from tests.harness import Close, some
from tests.pages import Page, blocks


@pytest.fixture(scope="module")
def folder(example):
    return example.out / "closes" / "2024-12-31"


def test_the_report_is_one_file_that_needs_nothing_else(folder):
    page = Page(folder / "report.html")
    assert not {"script", "link", "img", "iframe"} & set(page.tags)
    addresses = [value for name, value in page.attributes if name.endswith(("href", "src"))]
    assert all(address.startswith("#") for address in some(addresses))
    assert "http" not in (folder / "report.html").read_text().replace("http-equiv", "")
    assert page.tags.count("svg") == 12
    assert "not shown" not in page.text
    assert not re.search(r"\b(nan|None(?! of )|inf)\b|\(s\)", page.text)


def test_the_report_opens_with_the_verdicts_and_the_changes(example, folder):
    page = Page(folder / "report.html")
    then, now = example.frame("from history.closes").total_reserve
    assert page.row("Total to book") == [f"{now:,.0f}", f"{then:,.0f}", f"{now - then:+,.0f}"]
    parts = [
        "Synthetic data",
        f"Book reserves of {now:,.0f}",
        "Contents",
        "Reserves Adequate",
        "Risk premiums Sufficient",
        "Mortality The",
    ]
    places = [page.text.index(part) for part in parts]
    assert places == sorted(places)


def test_the_reports_tables_are_the_warehouses(example, folder):
    page = Page(folder / "report.html")
    (closing,) = example.frame(
        "select count(*) as n, sum(sum_assured) as s, sum(booked_reserve) as r "
        "from reserves.policies"
    ).itertuples(index=False)
    assert page.row("In force at the close") == [f"{figure:,.0f}" for figure in closing]
    best = example.value("select sum(best_estimate) from adequacy.policies")
    assert f"{best:,.0f}" in [row[2] for row in page.rows if row[0] == "Total"]
    last = example.value("select ibnr from reserves.ibnr where origin = '2024Q4' and booked")
    assert page.row("2024Q4")[-1] == f"{last / 1000:,.0f}"


def test_the_rate_book_holds_the_warehouses_numbers(example, folder):
    book = openpyxl.load_workbook(folder / "rate_book.xlsx")
    assert book.sheetnames == ["About", "Rates", "Size bands", "Guaranteed values", "Assumptions"]
    assert "synthetic" in book["About"]["B3"].value
    assert all(sheet.freeze_panes == "B2" for sheet in some(book.worksheets[1:]))
    assert [book["Rates"][cell].number_format for cell in ("E2", "K2")] == [
        "#,##0.0000",
        "+0.00%;-0.00%;0.00%",
    ]
    for name, header, query in [
        ("Rates", "Yearly premium", "select plan, age, tariff_premium from pricing.rates"),
        ("Rates", "Monthly premium", "select plan, age, monthly_premium from pricing.rates"),
        ("Guaranteed values", "Paid-up sum", "select plan, age, paid_up_sum from reserves.factors"),
    ]:
        names, *rows = book[name].values
        shown = pd.DataFrame(rows, columns=names).groupby(["Plan", "Age at issue"])[header].sum()
        stored = example.frame(query).groupby(["plan", "age"]).sum().iloc[:, 0]
        assert shown[shown > 0].to_dict() == pytest.approx(stored[stored > 0].to_dict(), rel=1e-12)
    assert book["Assumptions"].max_row - 1 == example.value(
        "select count(*) from assumptions.basis"
    )


def test_each_notes_worked_example_arrives_at_the_warehouses_figures(example, folder):
    cells = example.frame(
        """select plan, r.net_premium, tariff_premium, terminal_reserve
        from pricing.rates as r join reserves.factors as f using (plan, age)
        where policy_year = 1 and r.sex is not distinct from f.sex
            and r.smoker is not distinct from f.smoker
        qualify row_number() over (partition by plan order by abs(age - 40), r.sex, r.smoker) = 1"""
    )
    assert {path.stem for path in (folder / "technical_notes").iterdir()} == set(cells.plan)
    for cell in some(cells.itertuples()):
        text = Page(folder / "technical_notes" / f"{cell.plan}.html").text.replace(",", "")
        for start, stored in [
            (r"P = (?=\d)", cell.net_premium),
            ("G = ", cell.tariff_premium),
            ("V 1 = ", cell.terminal_reserve),
        ]:
            workings, result = re.search(
                start + r"([-+·/ ()\[\]\d.]+) = (-?[\d.]+\d)", text
            ).groups()
            assert float(result) == pytest.approx(stored, abs=5.1e-5), (cell.plan, start)
            # A reader with a calculator has only the rounded figures.
            by_hand = eval(workings.translate(str.maketrans("·[]", "*()")))
            assert by_hand == pytest.approx(stored, rel=1e-5, abs=2e-3), (cell.plan, start)
        assert not re.search(r"\b(nan|None)\b(?!:)|\(s\)", text)


def test_the_documents_in_spanish(example, tmp_path):
    warehouse = shutil.copy(example.out / "warehouse.duckdb", tmp_path)
    with duckdb.connect(warehouse) as connection:
        connection.execute("""update audit.run set settings = replace(settings, '"en"', '"es"')""")
        # A close stores these in its own language, which was English.
        connection.execute(
            """update audit.warnings set message = 'Aviso';
            update audit.stages set skip_reason = 'motivo' where skip_reason is not null;
            update audit.tables set skip_reason = 'motivo' where skip_reason is not null;
            update audit.checks set not_run_because = 'motivo' where passed is null;
            update adequacy.expected_flows set note = null;
            update adequacy.back_test set note = null"""
        )
    with PublishedClose.at(tmp_path / "warehouse.duckdb") as closed, speaking("es"):
        write_report(closed, tmp_path / "report.html")
        write_technical_notes(closed, tmp_path / "notes")
    pages = [Page(path) for path in tmp_path.rglob("*.html")]
    # The company's reasons stay as it wrote them.
    settings = (example.out / ".tarifa" / "example" / "company.toml").read_text()
    own_words = "|".join(re.findall(r'reason = "(.*?)"', settings))
    texts = [re.sub(own_words, "", page.text) for page in pages]
    assert not [text for text in texts if re.search(r"\b(the|of|and|year|with)\b", text)]
    assert "Seguro practicado" in Page(tmp_path / "report.html").text
    assert "Método de los comisionados" in Page(tmp_path / "notes" / "DOT20.html").text


@pytest.fixture(scope="module")
def moved(example, tmp_path_factory):
    """The example, had its lapses made large moves."""
    folder = tmp_path_factory.mktemp("moved")
    with duckdb.connect(shutil.copy(example.out / "warehouse.duckdb", folder)) as connection:
        connection.execute("update assumptions.changes set large_move = assumption = 'lapse'")
    return Close(folder, "")


def test_the_report_lists_large_moves_only_if_there_are_any(moved, folder):
    with PublishedClose.at(moved.out / "warehouse.duckdb") as closed:
        write_report(closed, moved.out / "report.html")
    text, title = Page(moved.out / "report.html").text, "Large moves in the best estimate"
    assert text.index("Risk premiums Sufficient") < text.index(title) < text.index("Mortality The")
    assert title not in Page(folder / "report.html").text


def test_the_ten_queries_find_rows(moved):
    queries = blocks("docs/queries.md", "sql")
    found = [len(moved.frame(query)) > 1 for query in queries]
    assert found == [True] * 10
