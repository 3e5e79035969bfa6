"""The starter: a small synthetic company whose files and settings a user replaces.

Nothing that is left behind should pass for the user's own. So no real plan has its plans' codes,
and it has only files that name its policies: a close refuses those beside other policies.
"""

from pathlib import Path

from tarifa.errors import require_empty
from tarifa.messages import language
from tarifa.settings import SETTINGS_FILE, Company, parse, read_text

from .book import draw_book
from .planted import Planted
from .writing import PLANTED_FILE, SOURCES, write_files

_RATES = {"policies": 500, "first_year": 2016, "mean_age": 52, "seed": 7}


def write_starter(folder: Path) -> None:
    """Into a new or empty folder, with its comments in the language of the moment."""
    require_empty(folder)
    text = read_text(SOURCES / f"starter.{language()}.toml")
    company = parse(Company, SETTINGS_FILE, text)
    planted = parse(Planted, PLANTED_FILE, read_text(SOURCES / PLANTED_FILE))
    planted = planted.model_copy(update=_RATES | {"plans": dict.fromkeys(company.plans, 1.0)})
    files = draw_book(company, planted, PLANTED_FILE).policy_files()
    write_files(folder, files | {"policies": files["policies"].drop_columns("channel")})
    (folder / SETTINGS_FILE).write_text(text, encoding="utf-8")
