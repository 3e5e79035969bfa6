"""The language of a company's folder, known even when its settings are at fault."""

import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .language import speaking

_SPANISH = re.compile(r"""(?m)^[^#\n]*\blanguage *= *["']es["']""")


def language_of(folder: Path) -> str | None:
    try:
        text = (folder / "company.toml").read_text(encoding="utf-8-sig", errors="replace")
        reports = tomllib.loads(text).get("reports")
    except OSError:
        return None
    except tomllib.TOMLDecodeError:
        return "es" if _SPANISH.search(text) else None
    return "es" if isinstance(reports, dict) and reports.get("language") == "es" else None


@contextmanager
def speaking_for(folder: Path) -> Iterator[None]:
    """As a decorator, it reads the folder's language again at each call."""
    with speaking(language_of(folder)):
        yield
