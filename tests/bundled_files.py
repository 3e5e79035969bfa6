"""Every company loads the bundled tables and indices, which `loaded` need read only once."""

from copy import deepcopy
from unittest.mock import patch

from tarifa.load.readers.kinds.registry import Kind
from tarifa.messages import language

_READ, _KEPT = Kind.read, {}


def _read(kind, connection, source):
    if not source.label.startswith("bundled:"):
        return _READ(kind, connection, source)
    asked = (source.label, source.path.read_bytes(), language())
    if asked in _KEPT:
        connection.from_arrow(_KEPT[asked][1]).insert_into(str(kind.table))
    else:
        reading = _READ(kind, connection, source)
        assert not reading.unreadable  # those cells go to another table
        rows = connection.execute(f"from {kind.table} where file = ?", [source.label])
        _KEPT[asked] = reading, rows.to_arrow_table()
    return deepcopy(_KEPT[asked][0])


def reading_bundled_files_once():
    return patch.object(Kind, "read", _read)
