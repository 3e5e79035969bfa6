"""`tarifa compare`, on copies of the first release's closes that SQL has edited."""

import json
import re
import subprocess
import sys

import pytest

from tarifa.compare.settings import Change, changed_settings
from tarifa.publish.reports.wording import catalogue
from tarifa.settings import read_settings
from tarifa.warehouse.sql import connect, literal
from tests.compare.conftest import DAY
from tests.harness import EARLIER, in_process, some
from tests.releases.release import releases

RAISED = """
    update studies.policy_history set sum_assured = 300000 where policy_id = 'SYN0000006';
    update reserves.policies set booked_reserve = booked_reserve + 1000
        where policy_id = 'SYN0000006';
    update reserves.summary set amount = amount + 1000
        where plan = 'DOT10' and reserve = 'mathematical';
    update history.closes set total_reserve = total_reserve + 1000;"""


def assert_adds_up(text, change):
    """The tables by reserve, by plan and by kind of policy."""
    tables = [part for part in text.split("\n\n") if re.search(r"\nTotal to book +[\d-]", part)]
    assert len(tables) == 3
    for table in tables:
        *parts, total = (float(r.split()[-1].replace(",", "")) for r in table.splitlines()[2:])
        assert total == pytest.approx(change, abs=0.005)
        assert sum(parts) == pytest.approx(total, abs=0.005 * (len(parts) + 1))


def test_a_copy_differs_in_nothing_and_is_marked_synthetic(folder):
    text = folder.text()
    assert "Nothing differs" in text
    assert text.count("Release Life (synthetic data)") == 2


def test_a_change_outside_the_totals_is_not_called_nothing(folder):
    folder.edit("update pricing.rates set tariff_premium = tariff_premium + 0.01 where age = 40")
    text = folder.text()
    assert "Nothing differs" not in text
    assert "Tables' contents\n\npricing.rates\n" in text


def test_a_raised_sum_is_traced_from_its_file_to_the_total(folder):
    folder.edit(RAISED + "update audit.inputs set sha256 = 'x' where file = 'policies.csv'")
    text = folder.text()
    assert "policies.csv changed 401 (1 rejected) 401 (1 rejected)" in text
    assert "SYN0000006 DOT10 258,837.22 259,837.22 +1,000.00 sum_assured 270000 -> 300000" in text
    assert "No difference in: settings, version of tarifa, assumptions, verdicts." in text
    assert_adds_up(text, 1000)


def test_files_version_and_verdicts(folder):
    folder.edit(
        """update audit.inputs set file = 'claims.csv' where file = 'claims.tsv';
        update audit.run set version = '9.0';
        update history.closes set rows_rejected = 0"""
    )
    text = folder.text()
    assert "claims.csv added - 29\nclaims.tsv removed 29 -" in text
    assert "tarifa: 0.1.0 -> 9.0" in text
    assert re.search("A Data rows left out.*\nB Data accepted", text)


def test_policies_that_came_and_went_say_why(folder):
    folder.edit(
        """update reserves.policies set policy_id = 'O''1' where policy_id = 'SYN0000006';
        insert into reserves.unvalued values ('SYN0000006', 'DOT10', 1, 'no rate')"""
    )
    text = folder.text()
    assert "O'1 DOT10 - 258,837.22 +258,837.22 new: in A, not among the rows loaded" in text
    assert "DOT10 258,837.22 - -258,837.22 gone: in B, not valued (no rate)" in text


def test_two_dates_add_up(folder):
    totals = folder.edit("select total_reserve from history.closes order by as_of")
    text = folder.text("2022-12-31", DAY)
    assert_adds_up(text, totals[1][0] - totals[0][0])
    assert "as_of" not in text
    assert len(text.splitlines()) < 120


def test_a_change_of_booking_basis_adds_up_and_uses_the_technical_reserves(folder):
    ((before,),) = folder.edit("select sum(amount) from reserves.summary")
    ((after,),) = folder.edit(
        """create table reserves.technical_policies as
            select policy_id, plan, 100.0::double as reserve from reserves.policies;
        delete from reserves.summary where plan is not null;
        insert into reserves.summary select 'unexpired_risk', plan, null, sum(reserve)
            from reserves.technical_policies group by plan;
        alter table history.closes add column booking_basis varchar default 'best_estimate';
        update history.closes set total_reserve = (select sum(amount) from reserves.summary);
        select sum(amount) from reserves.summary"""
    )
    folder.set('{"booking": {"basis": "best_estimate"}}')
    text = folder.text()
    assert 'booking.basis: "net_premium" -> "best_estimate"' in text
    assert "includes that of basis" in text
    assert len(re.findall(r"SYN\d+ \S+ \S+ 100.00 \S+ same inputs", text)) == 10
    assert_adds_up(text, after - before)


def test_reserves_that_miss_their_total_are_refused(folder):
    folder.edit("update history.closes set total_reserve = total_reserve + 5")
    assert "The reserves of B add up to" in folder.run().stderr


def test_each_assumption_takes_one_line(folder):
    folder.edit(
        """update assumptions.basis
        set value = if(plan = 'DOT10' and policy_year = 2, 0.9, value * 1.01)
        where assumption = 'lapse' and basis = 'best_estimate';
        update assumptions.basis set mortality_table = 'OTHER'
        where assumption = 'mortality' and basis = 'pricing' and plan = 'DOT20'"""
    )
    lines = [line for line in folder.text().splitlines() if re.match("Best est|Pricing b", line)]
    assert len(lines) == 2
    assert re.fullmatch(r"Best estimate Lapse DOT10 2 \S+% 90.00% \d+", lines[0])
    assert re.fullmatch(r"Pricing basis Mortality DOT20 \S+% \w+ \S+% OTHER 1", lines[1])


def test_the_same_company_toml_in_a_later_version_is_no_difference(folder):
    release = next(each for each in releases() if each.folder.name == "dba6fff")
    ((stored,),) = folder.edit("select settings from audit.run")
    today = json.loads(read_settings(release.company)[0].model_dump_json())
    assert "booking" in today.keys() - json.loads(stored).keys()
    assert changed_settings(json.loads(stored), today) == [
        Change(("reports", "language"), "en", "es")
    ]


def test_settings_key_by_key(folder):
    folder.set(
        """{"reserves": {"grace_days": 30}, "cost_centers": {"sales": null},
        "plans": {"DOT20": {"mortality_multiplier": 2}, "DOT10": {"mortality_multiplier": 2}}}"""
    )
    text = folder.text()
    assert "reserves.grace_days: 45 -> 30" in text
    assert "cost_centers.sales: removed" in text
    assert re.search(r"plans\.\*\.mortality_multiplier: 1.0 -> 2 \(DOT.0, DOT.0\)", text)


def test_long_lists_are_cut_and_still_add_up(folder):
    folder.edit(
        f"""{RAISED} insert into reserves.summary select 'expense', 'P' || range, null, 1
            from range(300);
        update history.closes set total_reserve = total_reserve + 300;
        insert into audit.inputs (file, rows) select 'f' || range, 1 from range(100)"""
    )
    text = folder.text()
    assert "... and 70 more" in text
    assert len(text.splitlines()) < 100
    assert_adds_up(text, 1300)


def test_every_way_to_name_a_close(folder):
    second = folder.keep(2)
    folder.first.with_name("signature.json").write_text("{}")
    for name, path in [
        (f"{DAY}@previous", second),
        (f"{DAY}@signed", folder.first),
        (second.parent, second),
        (second, second),
    ]:
        assert folder.text(name, DAY).splitlines()[0].endswith(str(path))
    folder.current.with_name("signature.json").write_text("{}")
    assert "A and B are the same file" in folder.text(f"{DAY}@signed", DAY)


@pytest.mark.parametrize(
    ("name", "listed"),
    [
        ("2023-02-30", f"the closes of 2022-12-31, {DAY}."),
        ("31/12/2023", f"the closes of 2022-12-31, {DAY}."),
        (f"{DAY}@7", f"That date has {DAY}, {DAY}@1, {DAY}@previous."),
        (f"{DAY}@signed", f"That date has {DAY}, {DAY}@1, {DAY}@previous."),
        ("2022-12-31@previous", "That date has 2022-12-31."),
    ],
)
def test_a_wrong_name_lists_those_that_exist(folder, name, listed):
    result = folder.run(name)
    assert (result.returncode, result.stdout) == (1, "")
    assert listed in result.stderr


def test_a_version_is_found_when_the_current_close_is_lost(folder):
    folder.current.unlink()
    assert "Total a registrar" in folder.text(f"{DAY}@1", "2022-12-31")
    assert f"That date has {DAY}@1, {DAY}@previous." in folder.run().stderr


def test_two_companies_warn_and_two_currencies_refuse(folder):
    folder.edit("update audit.run set company = 'Release Mutual'")
    assert "WARNING" not in folder.text()
    folder.edit("update audit.run set company = 'Other'")
    folder.set('{"former_names": []}')
    assert "two different companies" in folder.text()
    folder.edit("update audit.run set currency = 'USD'")
    result = folder.run()
    assert (result.returncode, result.stdout) == (1, "")
    assert "A is in MXN and B in USD" in result.stderr


def test_tables_in_parquet_are_read_beside_a_replaced_version(folder):
    folder.edit(RAISED)
    expected = folder.text()
    for table in ("reserves.policies", "studies.policy_history"):
        file = folder.first.with_name("parquet-1") / f"{table}.parquet"
        file.parent.mkdir(exist_ok=True)
        folder.edit(
            f"""copy {table} to {literal(file)}; drop table {table};
            update audit.tables set parquet = '{DAY}/parquet-1/{file.name}'
            where table_name = '{table}'""",
            folder.first,
        )
    assert folder.text() == expected
    file.unlink()
    assert "is missing. It holds studies.policy_history" in folder.run().stderr


def test_it_reads_a_close_that_a_client_has_open_without_slow_imports(folder):
    folder.edit(RAISED)
    script = """import sys; from tarifa.pipelines.cli import main
main(sys.argv[1:]); print({"pandas", "dagster", "dbt"} & set(sys.modules))"""
    command = [sys.executable, "-c", script, "compare", f"{DAY}@1", DAY, "--out", folder.out]
    with connect(folder.current):
        result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "sum_assured 270000 -> 300000" in result.stdout
    assert result.stdout.endswith("set()\n")


def test_it_speaks_the_language_of_the_second_close(folder):
    assert "Total a registrar" in folder.text(DAY, "2022-12-31")
    for key, (english, spanish) in some(catalogue("compare").items()):
        assert set(re.findall("{.*?}", english)) == set(re.findall("{.*?}", spanish)), key


def test_the_examples_two_closes_add_up(example):
    result = in_process("compare", EARLIER, example.out, "--out", example.out)
    totals = example.frame("from history.closes order by as_of")["total_reserve"]
    assert_adds_up(result.stdout, totals.iloc[1] - totals.iloc[0])
    assert len(result.stdout.splitlines()) < 150
