"""Tell the reader of a close that tarifa has changed since the closes that it is set against."""

from datetime import date

from tarifa import __version__
from tarifa.messages import tr
from tarifa.warehouse.folder import OutFolder, run_of


def version_change(out: OutFolder, as_of: date) -> str | None:
    """About the close that this one follows or replaces. Failing both, about the latest."""
    days = out.kept_dates()
    earlier = [day for day in days if day < as_of][-1:]
    for day in [*earlier, *(day for day in days if day == as_of)] or days[-1:]:
        if (run := run_of(out.close(day))) and run["version"] != __version__:
            return tr(
                "The version of tarifa has changed: the close at {day} was made by {then}, and "
                "this one by {now}. Corrections can move figures, and count as part of the change "
                "between the two closes. docs/upgrading.md says which, and how to measure them.",
                day=day,
                then=run["version"],
                now=__version__,
            )
    return None
