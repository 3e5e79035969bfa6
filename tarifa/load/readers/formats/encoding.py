"""One pass over a file's bytes: its hash, its lines and the encoding of its text."""

import codecs
import hashlib
import re
from dataclasses import dataclass

import numpy as np

from tarifa.load.readers.source import Source
from tarifa.messages import tr

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_UTF8_LETTER = re.compile(rb"\xc3[\x80-\xbf]")


@dataclass(frozen=True)
class Scan:
    sha256: str
    lines: int
    encoding: str
    ends_in_newline: bool


def file_hash(source: Source) -> str:
    with source.path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def scan(source: Source) -> Scan:
    """Text that is not valid UTF-8 is Windows-1252, unless the settings name its encoding."""
    digest, lines, last = hashlib.sha256(), 0, b"\n"
    decoder, bad_line, has_utf8 = codecs.getincrementaldecoder("utf-8")(), None, False
    with source.path.open("rb") as file:
        encoding = _marked(file.read(4096))
        file.seek(0)
        while block := file.read(1 << 20):
            digest.update(block)
            if not (block.isascii() and last.isascii()):
                has_utf8 = has_utf8 or bool(_UTF8_LETTER.search(block))
                try:
                    decoder.decode(block)
                except UnicodeDecodeError as error:
                    bad_line = bad_line or lines + error.object.count(b"\n", 0, error.start) + 1
                    decoder.reset()
            # Several times as quick as bytes.count.
            lines += int(np.count_nonzero(np.frombuffer(block, np.uint8) == 10))
            last = block[-1:]
    if decoder.getstate()[0]:
        bad_line = bad_line or lines + 1
    if not encoding and bad_line and has_utf8 and not source.options.encoding:
        cause = tr("part of the file is UTF-8 and this line is not. Save it all in one encoding.")
        raise source.fault(cause, bad_line)
    legacy = source.options.encoding or "cp1252"
    ended = last in b"\r\n" or (bool(encoding) and last == b"\0")
    return Scan(
        digest.hexdigest(),
        lines + (last != b"\n"),
        encoding or (legacy if bad_line else "utf-8-sig"),
        ended,
    )


def _marked(head: bytes) -> str | None:
    """By its byte-order mark, or by the zero bytes that UTF-16 puts beside Latin letters."""
    for mark, name in _MARKS.items():
        if head.startswith(mark):
            return name
    for name, zeros in [("utf-16-le", head[1::2]), ("utf-16-be", head[::2])]:
        if zeros.count(0) > len(zeros) / 2:
            return name
    return None
