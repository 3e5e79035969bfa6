"""The example company's own names and reasons, in the language of the moment."""

import re
import tomllib

import pyarrow as pa
import pyarrow.compute as pc

from tarifa import data
from tarifa.messages import language
from tarifa.settings import read_text

_NAMED_COLUMNS = ("channel", "cost_center", "asset_class")
_QUOTED_OR_KEY = re.compile(r'(?m)(?<== ")[^"]+(?=")|(?<=\[")\w+(?="\])|^\w+(?= = )')


def settings_in_own_words(text: str) -> str:
    words = _words()
    return _QUOTED_OR_KEY.sub(lambda found: words.get(found[0], found[0]), text)


def file_in_own_words(table: pa.Table) -> pa.Table:
    words = _words()
    for position, name in enumerate(table.column_names):
        if words and name in _NAMED_COLUMNS:
            names = pc.unique(table[name])
            said = pa.array([words.get(each, each) for each in names.to_pylist()])
            column = said.take(pc.index_in(table[name], names))
            table = table.set_column(position, words.get(name, name), column)
    return table


def _words() -> dict[str, str]:
    if language() == "en":
        return {}
    return tomllib.loads(read_text(data.FOLDER / "example" / f"{language()}.toml"))
