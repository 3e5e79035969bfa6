"""Text whose columns the settings name: by their widths, or in their order."""

from collections import Counter
from collections.abc import Iterator
from itertools import accumulate, islice, pairwise

from tarifa.load.readers import limits
from tarifa.load.readers.source import Row, Source
from tarifa.messages import tr

from .delimited import text_lines, text_rows, tidy


def fixed_rows(source: Source, encoding: str, misfits: dict[int, str]) -> Iterator[Row]:
    """A line of another length is added to `misfits`, since its cells may have shifted."""
    *starts, length = accumulate(source.options.widths.values(), initial=0)
    spans = list(pairwise([*starts, None]))
    for line, ended in enumerate(text_lines(source, encoding), start=1):
        text = ended.rstrip("\r\n\x1a")
        if len(text) != length and tidy(text):
            misfits[line] = tr(
                "{found} characters, where `widths` adds up to {length}",
                found=len(text),
                length=length,
            )
        yield line, [tidy(text[start:stop]) for start, stop in spans]


def delimiter_of(source: Source, encoding: str) -> str:
    """The one that gives most rows a value for each name. Commas come last, as amounts have
    them."""
    width, fitting, usual = len(source.options.header), {}, 1
    for delimiter in "\t|;,":
        sample = islice(text_rows(source, encoding, delimiter, set()), limits.TITLE_ROWS)
        counts = Counter(
            width if len(cells) > width and not any(cells[width:]) else len(cells)
            for _, cells in sample
            if any(cells)
        )
        fitting[delimiter] = counts[width]
        usual = max([usual, *(count for count, _ in counts.most_common(1))])
        if 2 * counts[width] >= counts.total():
            return delimiter
    if not any(fitting.values()):
        raise source.fault(
            tr(
                "its rows have {found} values, and `header` names {width} columns.",
                found=usual,
                width=width,
            )
        )
    return max(fitting, key=fitting.__getitem__)
