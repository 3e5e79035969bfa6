"""An open pipeline for a life insurer's close.

The public Python interface is:

- `close`, which runs a close and returns a `CloseResult`;
- `definitions`, which gives a company's Dagster definitions;
- `DataError`, which both raise when the files or settings stop the work;
- the mathematics in `tarifa.actuarial`.

Every other module is private.
"""

from .errors import DataError

__version__ = "0.3.0"
__all__ = ["CloseResult", "DataError", "close", "definitions"]

TYPE_CHECKING = False  # typing takes longer to import than all the rest
if TYPE_CHECKING:
    from .pipelines.interface import CloseResult, close, definitions
else:

    def __getattr__(name: str) -> object:
        """The pipeline takes seconds to import, so it waits until it is asked for."""
        if name not in __all__:
            raise AttributeError(f"module 'tarifa' has no attribute '{name}'")  # english
        from .pipelines import interface

        return getattr(interface, name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
