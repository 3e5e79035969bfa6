"""Which Python `make` builds its environment on. Each Python here is a stand-in, and so is uv."""

import re
import shutil
import subprocess
import tomllib
from pathlib import Path

import pytest
from packaging.specifiers import SpecifierSet

from tests.pages import page

ROOT = Path(__file__).parents[1]
RANGE = tomllib.loads(page("pyproject.toml"))["project"]["requires-python"]
FITTING = [f"3.{minor}" for minor in range(30) if f"3.{minor}" in SpecifierSet(RANGE)]

PYTHON = """#!/bin/sh
case "$*" in
  *version_info*) echo {version} ;;
  *sys.executable*) echo "$0" ;;
  *"import ensurepip"*) {has_venv} ;;
  "-m venv "*) mkdir -p "$3/bin" && cp "$0" "$3/bin/python" ;;
  "-m pip install "*) cp {index}/uv "${{0%/*}}" ;;
esac
"""


class Machine:
    """A copy of the Makefile, and a PATH with no Python but those that a test installs."""

    def __init__(self, folder):
        self.folder, self.venv = folder, folder / "my project" / ".venv"
        shutil.copytree(ROOT / "scripts", self.venv.with_name("scripts"))
        shutil.copy(ROOT / "Makefile", self.venv.parent)
        self.program("index/uv", "#!/bin/sh\necho 'error: no network' >&2; exit 2")
        (folder / "bin").mkdir()
        for tool in ("cp", "make", "mkdir", "mktemp", "rm", "sh", "touch"):
            (folder / "bin" / tool).symlink_to(shutil.which(tool))

    def program(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
        path.chmod(0o755)
        return path

    def python(self, name, version, has_venv="true"):
        index = self.folder / "index"
        return self.program(name, PYTHON.format(version=version, has_venv=has_venv, index=index))

    def make(self, *arguments):
        env = {"PATH": str(self.folder / "bin"), "HOME": str(self.folder)}
        command = ["make", *arguments, ".venv/uv"]
        return subprocess.run(
            command, cwd=self.venv.parent, env=env, capture_output=True, text=True
        )

    def made(self, *arguments):
        """The version of the environment's Python."""
        result = self.make(*arguments)
        assert (result.returncode, result.stderr) == (0, "")
        assert (self.venv / "bin" / "uv").exists()
        return re.search(r"echo (3\.\d+)", (self.venv / "bin" / "python").read_text())[1]

    def refusal(self, *arguments):
        result = self.make(*arguments)
        (line,) = [line for line in result.stderr.splitlines() if not line.startswith("make: ")]
        assert result.returncode != 0
        assert re.findall(r"3\.\d+", line)[: len(FITTING)] == FITTING
        return line


@pytest.fixture
def machine(tmp_path):
    return Machine(tmp_path)


@pytest.mark.parametrize("version", [f"3.{minor}" for minor in range(9, 16)])
def test_the_usual_python_is_taken_if_it_is_in_the_projects_range(machine, version):
    machine.python("bin/python3", version)
    machine.python("bin/python3.12", "3.12")
    assert machine.made() == (version if version in FITTING else "3.12")


def test_a_python_that_cannot_run_or_make_an_environment_is_passed_over(machine):
    machine.python("bin/python3", "3.13", has_venv="false")
    machine.program("bin/python3.13", "#!/bin/sh\necho 'pyenv: command not found' >&2; exit 127")
    machine.python(".pyenv/versions/3.10.4/bin/python", "3.10")
    machine.python(".pyenv/versions/3.12.1/bin/python", "3.12")
    assert machine.made() == "3.12"


@pytest.mark.parametrize("uv", ["bin/uv", "index/uv"], ids=["on the PATH", "installed for this"])
def test_uv_is_asked_for_a_python_in_the_range(machine, uv):
    machine.python("bin/python3", "3.14")
    fetched = machine.python("fetched/python", "3.13")
    machine.program(uv, f'#!/bin/sh\ncase "$*" in *"--python {RANGE} "*) echo {fetched} ;; esac')
    assert machine.made() == "3.13"


@pytest.mark.parametrize("version", ["3.10", "3.14", None])
def test_with_none_to_be_had_one_line_says_what_is_needed(machine, version):
    if version:
        machine.python("bin/python3", version)
    assert "PYTHON=" in machine.refusal()
    assert not machine.venv.exists()


def test_a_python_that_is_named_is_the_one_used(machine):
    machine.python("bin/python3", "3.11")
    assert machine.made() == "3.11"
    named = f"PYTHON={machine.python('my python/python', '3.13')}"
    assert machine.made(named) == "3.13"
    assert [machine.make("--question", *more).returncode for more in ([], [named])] == [0, 0]


@pytest.mark.parametrize(
    ("name", "said"), [("python3.14", "is 3.14"), ("bare", "venv"), ("absent", "does not run")]
)
def test_a_wrong_python_that_is_named_is_refused_and_costs_no_environment(machine, name, said):
    machine.python("bin/python3", "3.11")
    machine.python("bin/python3.14", "3.14")
    machine.python("bin/bare", "3.12", has_venv="false")
    machine.made()
    assert said in machine.refusal(f"PYTHON={name}")
    assert machine.made() == "3.11"


def test_an_environment_on_a_wrong_python_is_made_again_once_there_is_a_better(machine):
    machine.python("my project/.venv/bin/python", "3.14")
    for stamp in ("uv", "runtime"):
        (machine.venv / stamp).touch()
    machine.refusal()
    assert (machine.venv / "runtime").exists()
    machine.python("bin/python3.13", "3.13")
    assert machine.made() == "3.13"
    assert not (machine.venv / "runtime").exists()


@pytest.mark.parametrize("version", ["3.12", "3.14"])
def test_an_environment_that_the_user_made_is_never_deleted(machine, version):
    machine.python("bin/python3", "3.13")
    own = machine.python("my project/.venv/bin/python", version)
    text = own.read_text()
    assert machine.made() == version if version in FITTING else ".venv" in machine.refusal()
    assert own.read_text() == text


@pytest.mark.parametrize(
    "name", ["README.md", "README.es.md", "docs/tutorial.md", "docs/tutorial.es.md"]
)
def test_the_manual_states_the_projects_range(name):
    (stated,) = set(re.findall(r"Python (3\.\d+(?:(?:,| or| o) 3\.\d+)*)", page(name)))
    assert re.findall(r"3\.\d+", stated) == FITTING
