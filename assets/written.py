"""What publishing wrote, for the documents' assets to report later in the same run."""

import json

from tarifa.warehouse.folder import OutFolder

_NOTE = "documents.json"


def note_written(out: OutFolder, run_id: str, parts: dict[str, list[str]]) -> None:
    (out.work / _NOTE).write_text(json.dumps({run_id: parts}), encoding="utf-8")


def written(out: OutFolder, run_id: str) -> dict[str, list[str]]:
    try:
        found: dict[str, list[str]] = json.loads((out.work / _NOTE).read_bytes())[run_id]
    except (FileNotFoundError, KeyError, ValueError):
        return {}
    return found
