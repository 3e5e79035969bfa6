"""The starter closes as it is, explains itself, and leaves nothing to pass for a user's own."""

import re
import tomllib

import pytest

from tarifa.errors import DataError
from tarifa.example import write_starter
from tarifa.messages import LANGUAGES, speaking
from tarifa.settings import Company, parse
from tests.harness import close, in_process

COMMENTED_OUT = re.compile(r"(?m)^# (?=\[|[\w.]+ = )")
OWN = "policy_id,issue_date,plan,issue_age,sum_assured\nA1,2020-03-01,{},40,500000\n"


def settings(folder, language):
    with speaking(language):
        write_starter(folder / language)
    return (folder / language / "company.toml").read_text(encoding="utf-8")


@pytest.fixture
def starter(tmp_path):
    write_starter(tmp_path / "starter")
    return tmp_path / "starter"


def test_both_languages_have_the_same_settings(tmp_path):
    english, spanish = (settings(tmp_path, language) for language in ("en", "es"))
    for uncommented in ("# ", ""):
        one, other = (tomllib.loads(COMMENTED_OUT.sub(uncommented, t)) for t in (english, spanish))
        assert (one.pop("reports"), other.pop("reports")) == (
            {"language": "en"},
            {"language": "es"},
        )
        assert one == other
    assert not re.search(r"\b(the|of|and|your)\b", spanish)


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_setting_has_a_comment_and_works_uncommented(tmp_path, language):
    text = COMMENTED_OUT.sub("", settings(tmp_path, language))
    assert [line for line in text.splitlines() if line and "# " not in line and line != "#"] == []
    company = parse(Company, "company.toml", text)
    assert company.booking.is_best_estimate
    assert company.treaties.keys() == {"EXCEDENTE"}
    assert company.plans["DEMO_OV"].premium_term == 20


def test_it_passes_the_check_and_overwrites_nothing(starter):
    result = in_process("check", starter)
    assert (result.returncode, "warning" in result.stdout + result.stderr) == (0, False)
    with pytest.raises(DataError, match="not an empty folder"):
        write_starter(starter)


def test_a_file_or_plan_left_behind_is_refused_beside_the_users_policies(starter):
    (starter / "policies.csv").write_text(OWN.format("DEMO_T20"))
    for name in ("movements.csv", "claims.csv"):
        result = in_process("check", starter)
        assert (result.returncode, name in result.stdout + result.stderr) == (1, True)
        (starter / name).unlink()
    assert in_process("check", starter).returncode == 0
    (starter / "policies.csv").write_text(OWN.format("T20"))
    assert in_process("check", starter).returncode == 1


@pytest.mark.slow
def test_it_closes_with_every_verdict_passed(starter, tmp_path):
    closed = close(starter, tmp_path / "out")
    assert closed.frame("from audit.verdicts").passed.tolist() == [True] * 5
    assert closed.value("select count(distinct plan) from reserves.policies") == 3
