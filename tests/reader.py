"""Follow a page as its reader would: save its files, run its commands, and compare the answers."""

import re
import shlex
from pathlib import Path

from tests.harness import in_process, some
from tests.pages import page

_BLOCK = re.compile(r"(?:`([^`\n]+)`:\n\n)?```(\w+)\n(.*?)```", re.DOTALL)


def follow(name, command=in_process):
    """In the working folder. Returns the result of each command.

    A `csv` block is the file named just above it, and a `toml` block is added to that file.
    A `console` block holds lines, in order, of what the `sh` block before it printed.
    """
    results, latest, expected_to_fail = [], [], []
    for path, kind, text in _BLOCK.findall(page(name)):
        if kind in ("csv", "toml"):
            Path(path).parent.mkdir(parents=True, exist_ok=True)
            with Path(path).open("a" if kind == "toml" else "w", encoding="utf-8") as file:
                file.write(text)
        elif kind == "sh":
            lines = [shlex.split(line, comments=True) for line in text.splitlines()]
            assert {words[0] for words in lines} == {"tarifa"}
            latest = [command(*words[1:]) for words in lines]
            results += latest
        elif kind == "console":
            assert_shown(text, "".join(result.stdout + result.stderr for result in latest))
            expected_to_fail += latest[-1:] if text.startswith("error:") else []
    assert [result for result in results if result.returncode] == expected_to_fail
    return results


def assert_shown(shown, printed):
    rest = iter(line.split() for line in printed.splitlines())
    for line in some(shown.splitlines()):
        assert line.split() in rest, f"{line!r} is not in:\n{printed}"
