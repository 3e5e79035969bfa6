"""What a rerun moved, against the version that it replaced."""

from collections.abc import Iterator
from datetime import date
from pathlib import Path

from tarifa.messages import language, tr
from tarifa.warehouse.folder import WAREHOUSE, OutFolder, published, run_of

from .reports.wording import Words

_MOST_FILES = 5


def what_moved(out: OutFolder, as_of: date) -> Iterator[tuple[str, str]]:
    """Lines of the run's summary."""
    if not (versions := out.versions(as_of)):
        return
    old, name = versions[-1] / WAREHOUSE, f"{as_of}@{versions[-1].name}"
    if not (run := run_of(old)):
        yield tr("Replaced"), tr("a damaged version, now in {folder}", folder=old.parent)
        return
    if signer := run.get("signed_by"):
        yield (
            tr("Replaced"),
            tr(
                "the version signed by {signer} and kept in {folder}",
                signer=signer,
                folder=old.parent,
            ),
        )
    else:
        yield tr("Replaced"), tr("the version kept in {folder}", folder=old.parent)
    (then, read), (now, reread) = _figures(old), _figures(out.close(as_of))
    changes = {name: now.get(name, 0.0) - then.get(name, 0.0) for name in now | then}
    moves = [
        f"{Words(language()).term('reserve', name)} {move:+,.2f}"
        for name, move in changes.items()
        if abs(move) >= 0.005
    ]
    moves += [tr("Total to book {change:+,.2f}", change=sum(changes.values()))] * bool(moves)
    yield tr("What moved"), "; ".join(moves) or tr("none of the reserves")
    if files := sorted({file for file, _ in read ^ reread}):
        yield (
            tr("Files changed"),
            ", ".join(files[:_MOST_FILES]) + ", ..." * (len(files) > _MOST_FILES),
        )
    yield tr("In detail"), f"tarifa compare {name} {as_of} --out {out.root}"  # english


def _figures(warehouse: Path) -> tuple[dict[str, float], set[tuple[str, str]]]:
    """Each reserve that it books, and each file that it read."""
    reserves = (
        "select reserve, coalesce(sum(amount), 0) from reserves.summary group by 1 order by 1"
    )
    with published(warehouse) as close:
        booked = dict(close.execute(reserves).fetchall())
        return booked, set(close.execute("select file, sha256 from audit.inputs").fetchall())
