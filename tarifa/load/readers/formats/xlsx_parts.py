"""What the XML in an .xlsx file says, and openpyxl does not tell when it reads row by row."""

import io
import re
import shutil
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field

from tarifa.load.readers import limits
from tarifa.load.readers.source import Source
from tarifa.messages import tr

_NO_RESULT = re.compile(
    rb'<c (?![^>]*t="str")[^>]*?r="([A-Z]+\d+)"[^>]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|'
    rb"<v></v>)?</c>"
)
_ZERO_RESULT = re.compile(
    rb'<c [^>]*?r="([A-Z]+\d+)"[^>]*>\s*<f[^>]*(?:/>|>[^<]*</f>)\s*<v>0(?:\.0)?</v>'
)
_TO_BE_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")
_MERGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument|drawingml)/")
_BLOCK, _OVERLAP = 1 << 22, 10_000


@dataclass
class SheetPart:
    merges: set[str] = field(default_factory=set)
    """Ranges, such as A2:A4."""
    uncalculated: set[str] = field(default_factory=set)
    """The cells whose formula has the 0 that a script stores in place of a result."""


def unpack(source: Source) -> tuple[io.BytesIO, dict[str, SheetPart]]:
    """The workbook in the usual dialect, and its sheets by their paths in the archive.

    Refuses what would be costly to open, and formulas that would read as blanks.
    """
    packed = io.BytesIO(source.path.read_bytes())
    with zipfile.ZipFile(packed) as archive:
        _refuse_large(source, archive)
        names = archive.namelist()
        book = b"".join(archive.read(name) for name in names if name.endswith("workbook.xml"))
        is_stale = bool(_TO_BE_CALCULATED.search(book))
        parts = {
            name: _sheet_part(source, _blocks(archive, name), is_stale)
            for name in names
            if name.endswith(".xml") and not name.endswith("sharedStrings.xml")
        }
        return _transitional(archive) if _STRICT.search(book) else packed, parts


def _refuse_large(source: Source, archive: zipfile.ZipFile) -> None:
    size = sum(part.file_size for part in archive.infolist())
    allowed = max(
        limits.WORKBOOK_FREE_BYTES, limits.WORKBOOK_EXPANSION * source.path.stat().st_size
    )
    if size > (allowed := min(allowed, limits.WORKBOOK_BYTES)):
        cause = tr(
            "it unpacks to {size:,} bytes, over the limit of {limit:,}. Save it as CSV.",
            size=size,
            limit=allowed,
        )
        raise source.fault(cause)


def _blocks(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    """They overlap, so that a cell is whole in one of them."""
    with archive.open(name) as part:
        tail = b""
        while block := part.read(_BLOCK):
            yield tail + block
            tail = block[-_OVERLAP:]


def _sheet_part(source: Source, blocks: Iterator[bytes], is_stale: bool) -> SheetPart:
    part = SheetPart()
    for block in blocks:
        part.merges.update(map(bytes.decode, _MERGE.findall(block)))
        if b"<f" not in block:
            continue
        if cell := _NO_RESULT.search(block):
            raise source.fault(
                tr(
                    "the formula in cell {cell} has no saved result. Open the "
                    "workbook in a spreadsheet and save it.",
                    cell=cell[1].decode(),
                )
            )
        if is_stale and b"</f>" in block:
            part.uncalculated.update(map(bytes.decode, _ZERO_RESULT.findall(block)))
    return part


def _transitional(archive: zipfile.ZipFile) -> io.BytesIO:
    """Strict Open XML has other namespaces, which each part declares at its start."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name in archive.namelist():
            with archive.open(name) as old, copy.open(name, "w", force_zip64=True) as new:
                new.write(
                    _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", old.read(_BLOCK))
                )
                shutil.copyfileobj(old, new)
    return packed
