"""Which files of a company's folder hold each kind of input."""

from pathlib import Path

from tarifa import data
from tarifa.errors import DataError

from .kinds import Kind
from .source import Source

_TABULAR = {".csv", ".tsv", ".txt", ".xls", ".xlsx", ".xlsm", ".ods", ".parquet", ".xml"}


def sources(kind: Kind, folder: Path, currency: str) -> list[Source]:
    """The company's own files of this kind, and the bundled ones that they do not replace."""
    if kind.folder is None:
        own = [path for path in tabular(folder) if path.stem.lower() == kind.name]
    else:
        own = tabular(folder / kind.folder)
    found: dict[str, Source] = {}
    for path in own:
        source = Source(path, path.relative_to(folder).as_posix())
        if twin := found.get(path.stem.lower()):
            raise DataError(f"{twin.label} and {source.label} have one name. Keep only one.")
        found[path.stem.lower()] = source
    if kind.folder and (kind.name != "index" or currency == data.INDEX_CURRENCY):
        for path in tabular(data.FOLDER / kind.folder):
            found.setdefault(path.stem.lower(), Source(path, f"bundled:{kind.folder}/{path.name}"))
    return list(found.values())


def tabular(folder: Path) -> list[Path]:
    """Leaves out hidden files, and the lock files of open workbooks."""
    paths = sorted(folder.iterdir()) if folder.is_dir() else []
    return [p for p in paths if p.suffix.lower() in _TABULAR and not p.name.startswith((".", "~$"))]
