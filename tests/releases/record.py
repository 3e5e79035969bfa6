"""Record a release: `make release-record`. README.md says what is kept."""

import argparse
import os
import shutil
import subprocess
import sys
from datetime import UTC, date, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from tarifa.settings import read_settings
from tests.harness import Close
from tests.releases import interface
from tests.releases.leaks import leaks, traces
from tests.releases.messages import listening
from tests.releases.release import FOLDER, Release, releases

_ROOT = FOLDER.parents[1]
_COMMAND = "import sys; from tarifa.pipelines.cli import main; sys.exit(main())"
# Logs name the machine. The build is large, and each close starts a new one.
_LEFT_OUT = ("run.log", "dbt/dbt.log", "build.duckdb")


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.releases.record")
    parser.add_argument("commit", nargs="?", default="HEAD")
    parser.add_argument("--company", type=Path, help="default: that of the latest release")
    options = parser.parse_args()
    commit = _git("rev-parse", "--short=7", f"{options.commit}^{{commit}}")
    target = FOLDER / commit
    if target.exists():
        sys.exit(f"{commit} is already recorded, in {target}.")
    # The lists are made from the working tree, and the closes from an install of the commit.
    if changed := _git("diff", "--name-only", commit, "--", ".", ":!tests", ":!Makefile"):
        sys.exit(f"These files differ from {commit}. Commit them, or check it out:\n{changed}")
    # Dagster records absolute paths, and the usual temporary folder may be named for the user.
    with TemporaryDirectory(prefix="release-", dir="/tmp") as name:
        release = _record(commit, options.company or releases()[-1].company, Path(name))
        shutil.copytree(release.folder, target)
    print(f"Recorded {commit}. Commit {target.relative_to(_ROOT)}.")


def _record(commit, company, scratch):
    release = Release(scratch / "kept")
    shutil.copytree(company, release.company)
    company, out = shutil.copytree(company, scratch / "company"), scratch / "out"
    as_of = read_settings(company)[0].as_of
    dates = [date(as_of.year - 1, 12, 31), as_of]

    _install(commit, scratch)
    with listening(company) as messages:
        for day in dates:
            _tarifa(scratch, "run", "company", "--as-of", day.isoformat())
        # The later close stays unsigned, for a later version to sign.
        _tarifa(scratch, "sign", "company", "--as-of", dates[0].isoformat(), "--by", "Actuarial")
    if {message["event"] for message in messages} != {"failure", "breach"}:
        sys.exit("The company reported no breach. Lower some of its tariffs.")
    for name in _LEFT_OUT:
        (out / ".tarifa" / name).unlink(missing_ok=True)
    if found := leaks(out, traces()) | leaks(release.company, traces()):
        lines = "\n".join(f"{file}: {text}" for file, text in found.items())
        sys.exit(f"Nothing was recorded, as these files name this machine:\n{lines}")

    run = Close(out, "").frame("from audit.run").iloc[0]
    facts = {
        "commit": commit,
        "version": run.version,
        "warehouse_format": int(run.format_version),
        "closes": [day.isoformat() for day in dates],
        "signed": [dates[0].isoformat()],
        "recorded": datetime.now(UTC).isoformat(timespec="seconds"),
    }
    release.pack(out)
    release.write("release", facts)
    release.write("commands", interface.commands())
    release.write("settings", interface.settings())
    release.write("library", interface.library())
    release.write("tables", interface.tables(out / "warehouse.duckdb"))
    release.write("webhook", interface.webhook_fields(messages))
    return release


def _install(commit, scratch):
    _git("archive", "--output", scratch / "source.tar", commit)
    shutil.unpack_archive(scratch / "source.tar", scratch / "source")
    uv = Path(sys.executable).with_name("uv")
    options = ["--quiet", "--no-deps", "--python", sys.executable, "--target", scratch / "site"]
    subprocess.run([uv, "pip", "install", *options, scratch / "source"], check=True)


def _tarifa(scratch, *arguments):
    environment = {
        "PATH": os.defpath,
        "HOME": str(scratch / "home"),
        "PYTHONPATH": str(scratch / "site"),
        "PYTHONUTF8": "1",
        "DO_NOT_TRACK": "1",
        "GX_ANALYTICS_ENABLED": "false",
        "DAGSTER_DISABLE_TELEMETRY": "1",
    }
    command = [sys.executable, "-c", _COMMAND, *arguments]
    subprocess.run(command, cwd=scratch, env=environment, check=True)


def _git(*arguments):
    return subprocess.check_output(["git", *arguments], cwd=_ROOT, text=True).strip()


if __name__ == "__main__":
    main()
