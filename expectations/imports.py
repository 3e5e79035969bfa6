"""Import Great Expectations without the libraries that it loads and the gates never use."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType
from typing import Any

# Spark's Connect client ends any process that has no main script, such as a run from the UI.
_HIDDEN = ("pyspark", "pyspark.sql.connect")
# These take a third of the import's time, and serve only the expectations about distributions.
_DEFERRED = ("scipy.stats", "altair")


class _Deferred(ModuleType):
    """Stands for a module, which it imports when first used."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        if sys.modules.get(self.__name__) is self:
            del sys.modules[self.__name__]
        return getattr(import_module(self.__name__), name)


@contextmanager
def light_import() -> Iterator[None]:
    """Later imports of those libraries, by anyone, get the real ones."""
    os.environ["GX_ANALYTICS_ENABLED"] = "false"  # it reads this as it is imported
    hidden = {name: sys.modules.get(name) for name in _HIDDEN}
    sys.modules.update(dict.fromkeys(_HIDDEN))  # type: ignore[arg-type]
    for name in _DEFERRED:
        sys.modules.setdefault(name, _Deferred(name))
    try:
        yield
    finally:
        for name in _DEFERRED:
            if isinstance(sys.modules.get(name), _Deferred):
                del sys.modules[name]
        for name, module in hidden.items():
            del sys.modules[name]
            if module:
                sys.modules[name] = module
