"""The files that `tarifa init` writes."""

import re
import tomllib
from datetime import date

import numpy as np
import pandas as pd
import pytest

from tarifa.example import init
from tarifa.example.even_draws import evenly, evenly_normal
from tarifa.messages import speaking
from tarifa.settings import read_settings
from tests.harness import in_process
from tests.pages import page


def test_a_plain_company_has_a_policies_file_and_takes_an_older_planted_file(tmp_path):
    planted = tmp_path / "old.toml"
    planted.write_text(re.sub(r"even_draws.*\n", "", page("data/example/planted.toml")))
    result = in_process("init", tmp_path / "a", "--policies", 100, "--planted", planted)
    assert result.returncode == 0
    assert len(pd.read_csv(tmp_path / "a" / "policies.csv")) == 100
    assert len(pd.read_csv(tmp_path / "a" / "movements.csv")) > 20
    company, _ = read_settings(tmp_path / "a")
    assert (company.booking.basis, company.treaties) == ("net_premium", {})


@pytest.fixture(scope="module")
def spanish(tmp_path_factory):
    folder = tmp_path_factory.mktemp("es")
    with speaking("es"):
        init(folder, policies=300, exports=True, also_at=[date(2022, 6, 15)])
    return folder


def test_in_spanish_the_company_has_none_of_its_english_names_or_reasons(spanish):
    company, _ = read_settings(spanish)
    assert (company.name, company.reports.language) == ("Vida Ejemplo", "es")
    text = (spanish / "company.toml").read_text(encoding="utf-8")
    reasons = re.findall(r'reason = "(.*?)"', text)
    assert len(reasons) > 4
    assert not [each for each in reasons if re.search(r"\b(the|is|are|and)\b", each.lower())]
    assert set(pd.read_csv(spanish / "expenses.csv").cost_center) == set(company.cost_centers)
    assert "oficina_matriz" in company.cost_centers
    assert company.study.captive_assets[0] in set(
        pd.read_csv(spanish / "investments.csv").asset_class
    )
    extract = pd.read_csv(spanish / "extracts" / "in_force_202412.csv")
    assert set(extract[company.study.dimensions[0]]) == {"agentes", "banco", "directo"}


def test_each_spanish_word_stands_for_one_of_the_examples(tmp_path):
    init(tmp_path, policies=100, exports=True)
    names = ("company.toml", "planted.toml", "extracts/in_force_202412.csv")
    text = "".join((tmp_path / name).read_text() for name in names)
    assert [word for word in tomllib.loads(page("data/example/es.toml")) if word not in text] == []


def test_the_extracts_show_every_policy_and_any_date_asked_for(spanish):
    listed = pd.concat(map(pd.read_csv, spanish.glob("extracts/*")))
    assert listed.policy_id.nunique() == 300
    assert (spanish / "extracts" / "in_force_2022-06-15.csv").exists()
    assert "2022-06-15" in set(pd.read_csv(spanish / "curves" / "mxn.csv").date)


def test_an_even_draw_keeps_each_chance_and_comes_within_one_of_each_groups_total():
    rng = np.random.default_rng(1)
    chance, group, among = rng.random(60) / 2, rng.integers(0, 3, 60), np.arange(60) >= 10
    draws = np.array([evenly(rng, chance, among, group, rng.random(60)) for _ in range(2000)])
    chance, group = chance[among], group[among]
    assert (abs(draws.mean(axis=0) - chance) < 4 * np.sqrt(chance / 2000)).all()
    for members in (group == each for each in range(3)):
        assert abs(draws[:, members].sum(axis=1) - chance[members].sum()).max() < 1


def test_even_normal_values_are_standard_in_each_group():
    rng = np.random.default_rng(1)
    group = rng.integers(0, 20, 10_000)
    values = pd.Series(evenly_normal(rng, group)).groupby(group)
    assert values.mean().abs().max() < 0.01  # chance alone would give about 0.1
    assert values.std().to_numpy() == pytest.approx(1, abs=0.03)
