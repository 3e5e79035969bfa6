"""Charts as inline SVG, all in one style."""

import io
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from tarifa.publish.reports.wording import localised

BLUE, ORANGE, GREEN, RED, GREY, INK = (
    "#2f6da8",
    "#d9822b",
    "#2e8b6a",
    "#b3382c",
    "#8a96a3",
    "#1c2733",
)
PALETTE = (BLUE, ORANGE, GREEN, "#8360a8", "#c9b037", GREY)

_WIDTH = 8.6
_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "tarifa",
    "text.parse_math": False,  # or a plan's name could hold a formula
    "font.size": 8.5,
    "font.sans-serif": ["Helvetica", "Arial", "DejaVu Sans"],
    "text.color": INK,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "axes.edgecolor": GREY,
    "axes.labelcolor": "#5b6775",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "grid.color": "#e6eaef",
    "xtick.color": "#5b6775",
    "ytick.color": "#5b6775",
    "legend.frameon": False,
    "lines.linewidth": 1.6,
    "lines.markersize": 4,
}


@contextmanager
def styled() -> Iterator[None]:
    """Whatever the user's own matplotlibrc says. The browser supplies any glyph that is missing."""
    with mpl.rc_context(), warnings.catch_warnings():
        mpl.rcdefaults()
        mpl.rcParams.update(_STYLE)
        warnings.filterwarnings("ignore", "Glyph")
        yield


class Canvas:
    """Panels in rows, with margins in inches. Fixed margins draw several times as quickly."""

    def __init__(
        self,
        panels: int = 1,
        *,
        height: float = 2.1,
        left: float = 0.65,
        bottom: float = 0.45,
        per_row: int = 3,
    ) -> None:
        rows, columns = -(-panels // per_row), min(panels, per_row)
        self._height = rows * (height + bottom + 0.25) + 0.15
        self.figure = Figure(figsize=(_WIDTH, self._height))
        grid = self.figure.add_gridspec(
            rows,
            columns,
            left=left / _WIDTH,
            right=0.98,
            bottom=bottom / self._height,
            top=1 - 0.4 / self._height,
            wspace=0.11 * columns,
            hspace=(bottom + 0.25) / height,
        )
        self.panels = [self.figure.add_subplot(grid[n]) for n in range(panels)]
        self.axes = self.panels[0]
        for axes in self.panels:
            axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
            axes.yaxis.set_major_formatter(ticks())

    def svg(self) -> Markup:
        handles, labels = self.axes.get_legend_handles_labels()
        if labels:
            self.figure.legend(
                handles,
                labels,
                loc="upper right",
                ncols=len(labels),
                borderaxespad=0.1,
                columnspacing=1.2,
                handlelength=1.5,
                handletextpad=0.5,
            )
        text = io.StringIO()
        self.figure.savefig(text, format="svg", transparent=True)
        drawing = re.sub(r"(?s)<metadata>.*?</metadata>", "", text.getvalue())
        # Inside a page it needs no prologue or namespaces, and its ids would repeat.
        found = re.search(r'(?s)<svg [^>]*(viewBox="[^"]*")[^>]*>(.*)', drawing)
        assert found
        return Markup(f"<svg {found[1]}>" + re.sub(r'<g id="[^"]*"', "<g", found[2]))


def ticks(suffix: str = "", sign: str = "") -> Any:
    def label(value: float, _: object) -> str:
        rounded = round(value, 9) + 0
        return localised(f"{rounded:{sign if rounded else ''},.10g}") + suffix

    return label


def label_categories(axes: Axes, labels: Sequence[str], most: int = 12) -> None:
    step = -(-len(labels) // most)
    axes.set_xticks(range(0, len(labels), step), labels[::step])
    axes.set_xlim(-0.6, len(labels) - 0.4)


def sideways(axes: Axes, labels: Sequence[str], suffix: str = "", sign: str = "") -> None:
    """For horizontal bars, the first at the top."""
    axes.set_yticks(range(len(labels)), [shortened(label) for label in labels])
    axes.set_ylim(len(labels) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.grid(False, axis="y")
    axes.grid(True, axis="x")
    axes.xaxis.set_major_formatter(ticks(suffix, sign))


def margin_for(labels: Sequence[str]) -> float:
    return 0.3 + 0.075 * max(len(shortened(label)) for label in labels)


def shortened(label: str, most: int = 36) -> str:
    text = " ".join(label.split())
    return text if len(text) <= most else text[: most - 1] + "\u2026"


def whole_numbers(axes: Axes) -> None:
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
