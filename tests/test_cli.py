import subprocess
import sys
from importlib import metadata

import pytest

from tarifa.load.readers import KINDS
from tarifa.load.readers.values.dates import ORDERS
from tarifa.pipelines.arguments import DATE_ORDERS
from tarifa.pipelines.arguments import KINDS as OFFERED
from tests.harness import HEAD, in_process, tarifa, write_company


def files(folder):
    return {path.name: path.read_bytes() for path in folder.rglob("*.*")}


def test_init_is_seeded_and_overwrites_nothing(tmp_path):
    for name, seed in [("a", 3), ("b", 3), ("c", 4)]:
        assert tarifa("init", tmp_path / name, "--policies", 200, "--seed", seed).returncode == 0
    first = files(tmp_path / "a")
    assert first == files(tmp_path / "b")
    assert first["policies.csv"] != files(tmp_path / "c")["policies.csv"]
    assert first["policies.csv"].count(b"\nSYN") == 200
    assert b"seed = 3" in first["planted.toml"]
    assert tarifa("init", tmp_path / "a").returncode == 1
    assert files(tmp_path / "a") == first


@pytest.mark.parametrize(
    "arguments",
    [
        [],
        ["run", "--as-of", "31/12/2024"],
        ["init", "x", "--policies", "0"],
        ["read", "x"],
        ["run", "--memory-limit", "3"],
        ["quote", "x", "A", "--age", "40", "--sum", "1,000"],
    ],
)
def test_wrong_usage_exits_2(arguments, tmp_path):
    assert tarifa(*arguments, cwd=tmp_path).returncode == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "nowhere"], "company.toml does not exist"),
        (["run", "typo"], "did you mean 'as_of'"),
        (["ui", "typo"], "did you mean 'as_of'"),
        (["run", "--out", "out/why?"], "cannot hold '?'"),
        (["sql", "select 1"], "There is no warehouse"),
    ],
)
def test_bad_input_exits_1_and_leaves_nothing_behind(arguments, message, tmp_path):
    write_company(tmp_path / "typo", 'name = "A"\nasof = 2024-12-31')
    result = tarifa(*arguments, cwd=tmp_path)
    assert (result.returncode, message in result.stderr) == (1, True)
    assert not (tmp_path / "out").exists()


def test_only_run_and_ui_import_the_heavy_libraries(tmp_path):
    script = """
import sys
from tarifa.pipelines.cli import main
assert main(["init", "company", "--policies", "1"]) == 0
assert main(["quote", "company", "TAR", "--age", "40", "--sum", "1"]) == 0
assert main(["read", "company/tariffs.csv", "--as", "tariffs"]) == 0
assert main(["check", "company"]) == 0
assert main(["survey", "company"]) == 0
assert main(["sql", "select 1"]) == 1
assert not {"dagster", "dbt", "great_expectations"} & set(sys.modules)
"""
    result = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert result.returncode == 0, result.stderr


def test_the_commands_choices_are_the_readers():
    assert (tuple(KINDS), ORDERS) == (OFFERED, DATE_ORDERS)


@pytest.mark.parametrize(("absent", "message"), [("extra", '".[spark]"'), ("java", "Java 17")])
def test_spark_says_what_to_install(absent, message, tmp_path, monkeypatch):
    def version(package):
        if absent == "extra":
            raise metadata.PackageNotFoundError(package)

    monkeypatch.setattr(metadata, "version", version)
    monkeypatch.setenv("JAVA_HOME", str(tmp_path))
    result = in_process(
        "run", write_company(tmp_path), "--out", tmp_path / "out", "--engine", "spark"
    )
    assert (result.returncode, message in result.stderr) == (1, True)


def test_check_obeys_the_memory_limit(tmp_path):
    rows = "".join(f"P{number},2020-01-01\n" for number in range(1000))
    for limit, status in [("1GB", 0), ("1MB", 1)]:
        settings = f'{HEAD}engine.memory_limit = "{limit}"'
        company = write_company(tmp_path, settings, policies=f"policy_id,issue_date\n{rows}")
        result = in_process("check", company)
        assert (result.returncode, "engine.memory_limit" in result.stderr) == (status, bool(status))
