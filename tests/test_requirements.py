"""The lock files' exact versions lie within the ranges of pyproject.toml."""

import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
LOCKS = {
    "requirements.txt": [],
    "requirements-dev.txt": PYPROJECT["dependency-groups"]["dev"],
    "requirements-spark.txt": PYPROJECT["project"]["optional-dependencies"]["spark"],
}


@pytest.mark.parametrize("lock", LOCKS)
def test_a_lock_is_within_the_ranges(lock):
    lines = (ROOT / lock).read_text(encoding="utf-8").splitlines()
    locked = [Requirement(line) for line in lines]
    assert all([part.operator for part in each.specifier] == ["=="] for each in locked)
    for wanted in map(Requirement, PYPROJECT["project"]["dependencies"] + LOCKS[lock]):
        name = canonicalize_name(wanted.name)
        versions = [part.version for each in locked if each.name == name for part in each.specifier]
        assert versions and all(version in wanted.specifier for version in versions), wanted
        assert {part.operator for part in wanted.specifier} & {">=", "~="}, f"{name} has no floor"
