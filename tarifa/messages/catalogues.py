"""The gettext catalogues, read with Babel."""

from functools import cache
from pathlib import Path


@cache
def translations(language: str) -> dict[str, tuple[str, ...]]:
    """Each key's text, or its singular and its plural."""
    from babel.messages.pofile import read_po  # English never waits for it

    found: dict[str, tuple[str, ...]] = {}
    for path in sorted((Path(__file__).parent / language).glob("*.po")):
        with path.open("rb") as file:
            for entry in read_po(file, abort_invalid=True):
                key, texts = _forms(entry.id)[0], _forms(entry.string or "")
                if key and all(texts):
                    found[key] = texts
    return found


def _forms(text: str | tuple[str, ...] | list[str]) -> tuple[str, ...]:
    return (text,) if isinstance(text, str) else tuple(text)
