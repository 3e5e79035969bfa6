"""The language of a company's folder, known even when its settings are at fault."""

import re
import tomllib
from pathlib import Path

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
