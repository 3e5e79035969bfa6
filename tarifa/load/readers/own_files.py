"""The dbt models, tests and macros and the Great Expectations suites in a company's `own/`."""

from pathlib import Path

from tarifa.errors import DataError
from tarifa.messages import tr
from tarifa.settings import read_text

FOLDER = "own"
_DBT = (".sql", ".yml", ".yaml", ".md")
_PLACES = {"models": _DBT, "tests": _DBT, "macros": _DBT, "expectations": (".json",)}
_CODE = (".sql", ".yml", ".yaml", ".json", ".py")


def own_paths(folder: Path) -> list[Path]:
    """Files in the wrong place are listed too, so that they are refused and not passed over."""
    root, found = folder / FOLDER, []
    for path in sorted(root.rglob("*")):
        parts, suffix = path.relative_to(root).parts, path.suffix.lower()
        is_hidden = any(part.startswith((".", "~$")) for part in parts)
        is_read = suffix in _CODE or suffix in _PLACES.get(parts[0], ())
        if is_read and not is_hidden and path.is_file():
            found.append(path)
    return found


def read_own_files(folder: Path) -> dict[str, str]:
    """Each one's text, by its path from the company's folder."""
    files = {}
    for path in own_paths(folder):
        label = path.relative_to(folder)
        if path.suffix not in _PLACES.get(label.parts[1], ()):
            raise DataError(
                tr(
                    "{file} would not be run. dbt's .sql and .yml files go in own/models, "
                    "own/tests or own/macros, and suites' .json files in own/expectations. Move "
                    "it, or take it out of own/.",
                    file=label.as_posix(),
                )
            )
        files[label.as_posix()] = read_text(path)
    return files
