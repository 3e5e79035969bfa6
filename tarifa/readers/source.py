"""A file to read, and what reading it found."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Source:
    path: Path
    label: str
    """How messages and the warehouse name the file."""

    @property
    def name(self) -> str:
        """The name of the table, index or triangle that the file holds."""
        return self.path.stem

    def fingerprint(self) -> tuple[str, int]:
        """The SHA-256 of the file, and its number of lines."""
        digest, lines, last = hashlib.sha256(), 0, b"\n"
        with self.path.open("rb") as file:
            while block := file.read(1 << 20):
                digest.update(block)
                lines += block.count(b"\n")
                last = block[-1:]
        return digest.hexdigest(), lines + (last != b"\n")


@dataclass(frozen=True)
class Reading:
    sha256: str
    rows: int
    ignored_columns: list[str] = field(default_factory=list)
