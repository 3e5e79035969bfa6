"""Long work shows a live line in a terminal, and plain lines anywhere else."""

import os
import pty
import re
import subprocess
from contextlib import suppress

from tarifa.messages import speaking
from tarifa.pipelines import progress_display
from tarifa.warehouse.progress import counted, progress
from tests.harness import HEAD, TARIFA, loaded, modelled, offline, tarifa, write_company

NAME = "[bold]Vida[/bold] :smile: " + "and a very long name " * 6
SETTINGS = HEAD.replace("Test Life", NAME)
TRIANGLE = "origin,1,2,3\n2022,100,150,160\n2023,110,170,\n2024,120,,\n"
ESCAPE = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]")


def in_a_terminal(*arguments):
    ours, theirs = pty.openpty()
    with offline() as env:
        plain = {k: v for k, v in env.items() if not k.startswith(("TTY_", "FORCE_COLOR"))}
        process = subprocess.Popen(
            [TARIFA, *arguments],
            env=plain | {"TERM": "xterm", "COLUMNS": "80"},
            stdout=theirs,
            stderr=theirs,
        )
        os.close(theirs)
        shown = b""
        with open(ours, "rb", buffering=0) as screen, suppress(OSError):  # noqa: PTH123
            while chunk := screen.read(4096):
                shown += chunk
        assert process.wait() == 0, shown
    return shown.decode()


def test_a_terminal_gets_a_live_line_first_and_the_same_text_as_a_pipe(tmp_path):
    company = write_company(tmp_path, SETTINGS, triangles__life=TRIANGLE)
    shown, piped = in_a_terminal("check", company), tarifa("check", company)
    assert "\x1b" not in piped.stdout + piped.stderr
    text = ESCAPE.sub("", shown)
    assert re.match(r". 0:00:00 .* tarifa check", text)
    assert NAME in piped.stdout
    for line in piped.stdout.splitlines():
        assert line in text
    assert shown.rindex("\x1b[?25h") > shown.rindex("\x1b[?25l"), "the cursor is shown again"


def test_a_log_hears_of_a_count_only_after_a_long_silence(capsys, monkeypatch):
    clock = [0]
    monkeypatch.setattr(progress_display, "monotonic", lambda: clock[0])
    with progress_display.plain_lines():
        progress.info("[1/8] load")
        for _ in counted(range(2000), "plans"):
            clock[0] += 1 / 32
        progress.info("[2/8] quality")
    assert capsys.readouterr().out.splitlines() == [
        "[1/8] load",
        "      plans: 960 of 2,000",
        "      plans: 1,920 of 2,000",
        "[2/8] quality",
    ]


def test_dbts_own_threads_count_in_the_language_of_the_close(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(progress_display, "_LONGEST_SILENCE_SECONDS", 0)
    build = loaded(tmp_path)
    with speaking("es"), progress_display.plain_lines():
        modelled(build, tmp_path, "tag:before_python").connection.close()
    assert re.search(r"known_policies: \d+ de \d+", capsys.readouterr().out)
