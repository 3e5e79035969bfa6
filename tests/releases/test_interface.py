"""Nothing that a release offered has gone, and the comparison would notice if it had."""

import pytest

from tests.releases import interface
from tests.releases.comparison import breaks
from tests.releases.release import FOLDER, releases


def test_every_folder_is_a_release():
    folders = {path for path in FOLDER.iterdir() if path.is_dir() and path.name[0] not in "._"}
    assert folders == {release.folder for release in releases()} != set()


@pytest.mark.parametrize("part", ["commands", "settings", "library"])
def test_everything_is_still_offered(release, part):
    assert breaks(release.read(part), getattr(interface, part)()) == []


@pytest.mark.parametrize(
    ("part", "name", "doctored", "expected"),
    [
        ("commands", "tarifa erase", {}, "is gone"),
        ("commands", "tarifa run --fast", {"kind": "switch"}, "is gone"),
        ("commands", "tarifa run --engine", {"accepts": ["abacus"]}, "no longer accepts abacus"),
        ("commands", "tarifa run --engine", {"accepts": ["<str>"]}, "no longer accepts <str>"),
        ("commands", "tarifa quote #1", {"kind": "PLAN"}, "was PLAN and is now COMPANY"),
        ("settings", "company.toml.plans.*.colour", {}, "is gone"),
        ("settings", "company.toml.age_basis", {"accepts": ["x"]}, "no longer accepts x"),
        ("settings", "company.toml.study.years", {"accepts": ["<float>"]}, "no longer accepts"),
        ("library", "Reserves.colour", {"kind": "attribute"}, "is gone"),
        ("library", "Reserves.basis", {"kind": "method"}, "was method and is now attribute"),
        ("library", "ActuarialError", {"bases": ["KeyError"]}, "is no longer a KeyError"),
        ("library", "ReserveMethod", {"accepts": ["guess"]}, "no longer accepts guess"),
        ("library", "forward_rates", {"signature": "(terms, spot_rates)"}, "now requires years"),
        ("tables", "history.closes.colour", {"kind": "VARCHAR"}, "is gone"),
        ("tables", "history.closes.as_of", {"kind": "VARCHAR"}, "was VARCHAR and is now DATE"),
        ("webhook", "breach.breaches.*.colour", {"kind": "str"}, "is gone"),
    ],
)
def test_a_doctored_list_is_a_break(part, name, doctored, expected):
    real = releases()[0].read(part)
    (found,) = breaks(real | {name: real.get(name, {}) | doctored}, real)
    assert found.startswith(f"{name} {expected}")


@pytest.mark.parametrize(
    ("part", "name"), [("commands", "tarifa quote --age"), ("settings", "company.toml.as_of")]
)
def test_a_newly_required_value_is_a_break(part, name):
    real = releases()[0].read(part)
    absent = {key: entry for key, entry in real.items() if key != name}
    optional = real | {name: {k: v for k, v in real[name].items() if k != "required_in"}}
    assert breaks(absent, real) == breaks(optional, real) == [f"{name} is now required"]


@pytest.mark.parametrize(
    ("part", "added"),
    [
        ("commands", "tarifa quote"),
        ("commands", "tarifa run --engine"),
        ("settings", "company.toml.plans.*.model_office"),
        ("library", "Reserves"),
        ("tables", "history.closes.ibnr"),
    ],
)
def test_an_addition_is_no_break(part, added):
    real = releases()[0].read(part)
    assert added in real
    assert breaks({name: e for name, e in real.items() if not name.startswith(added)}, real) == []


@pytest.mark.parametrize(
    ("old", "new"),
    [(["a"], ["b", "a"]), (["a"], ["<str>"]), (["<int>"], ["<float>"]), (["<Any>"], ["<int>"])],
)
def test_accepting_more_is_no_break(old, new):
    assert breaks({"key": {"accepts": old}}, {"key": {"accepts": new}}) == []


@pytest.mark.parametrize(
    ("signature", "expected"),
    [
        ("(a, b=..., d=..., *, e=..., c=...)", []),
        ("(a=..., b=..., c=...)", []),
        ("(a, *, c=...)", ["no longer takes b"]),
        ("(a, d=..., *, c=...)", ["no longer takes b"]),
        ("(a, d=..., b=..., *, c=...)", ["takes b in another position"]),
        ("(b=..., a=..., *, c=...)", [f"takes {name} in another position" for name in "ab"]),
        ("(a, *, b=..., c=...)", ["now takes b as keyword-only"]),
        ("(a, /, b=..., *, c=...)", ["now takes a as positional-only"]),
        ("(a, b, *, c=...)", ["now requires b"]),
        ("(a, b=..., *, c=..., d)", ["now requires d"]),
    ],
)
def test_changes_to_a_signature(signature, expected):
    found = breaks({"f": {"signature": "(a, b=..., *, c=...)"}}, {"f": {"signature": signature}})
    assert found == [f"f {change}" for change in expected]
