"""The folder that is kept for each release."""

import json
import tarfile
from dataclasses import dataclass
from pathlib import Path

FOLDER = Path(__file__).parent


@dataclass(frozen=True)
class Release:
    folder: Path

    @property
    def company(self):
        return self.folder / "company"

    @property
    def archive(self):
        return self.folder / "out.tar.xz"

    def read(self, name):
        return json.loads((self.folder / f"{name}.json").read_text(encoding="utf-8"))

    def write(self, name, entries):
        """An entry to a line, so that the file can be read and searched."""
        lines = [f"  {json.dumps(key)}: {json.dumps(entry)}" for key, entry in entries.items()]
        text = "{\n" + ",\n".join(lines) + "\n}\n"
        (self.folder / f"{name}.json").write_text(text, encoding="utf-8")

    def pack(self, out):
        with tarfile.open(self.archive, "w:xz", preset=9) as archive:
            archive.add(out, "out", filter=_without_owner)

    def unpack(self, folder):
        with tarfile.open(self.archive) as archive:
            # What `filter="data"` sets, in a way that Python before 3.11.4 passes over.
            archive.extraction_filter = getattr(tarfile, "data_filter", None)
            archive.extractall(folder)
        return folder / "out"


def releases():
    """Oldest first."""
    found = [Release(path.parent) for path in FOLDER.glob("*/release.json")]
    return sorted(found, key=lambda release: release.read("release")["recorded"])


def _without_owner(member):
    member.uid = member.gid = 0
    member.uname = member.gname = ""
    return member
