"""The keys that the source uses, and the English that it says without one.

`python -m tests.messages.sources PATH...` lists what is still to do in those files or folders.
"""

import ast
import re
import sys
from pathlib import Path
from string import Formatter

from tarifa.messages.catalogues import translations
from tests.pages import ROOT

FOLDERS = [ROOT / name for name in ("tarifa", "assets", "expectations", "pipelines")]
# How many leading arguments of each are templates. `Refusal` is the mathematics' error.
_MARKERS = {"tr": 1, "trn": 2, "Later": 1, "Refusal": 1}
# These describe the warehouse or the Dagster UI, or report a fault of the program itself.
_ENGLISH = {"Column", "Table", "number", "Field", "RuntimeError", "AssertionError", "TypeError"}
_PROSE = re.compile(r"(?<![\w.])[A-Za-z][a-z]* [a-z]+,? [a-z]{2,}\b(?![(._])")
_SQL = re.compile(
    r"(?:^|[\s(])(?:select|insert into|delete from|create (?:or|table|temp|schema|view)|case when"
    r"|is (?:not )?(?:null|distinct)|(?:order|group|partition) by|(?:semi|left|anti) join"
    r"|update "
    r"\{|from \{\} (?:where|limit)|alter table|drop (?:table|view)|attach |not in \(|comment on )"
)
_LEFT_IN_ENGLISH = "# english"


def files(paths):
    return [file for p in paths for file in ([p] if p.is_file() else sorted(p.rglob("*.py")))]


def _called(node):
    return ast.unparse(node.func).split(".")[-1] if isinstance(node, ast.Call) else None


def calls(path):
    """For each marked text: its line, its templates, and the values given, or None if unknown."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if (name := _called(node)) in _MARKERS:
            texts = [getattr(text, "value", None) for text in node.args[: _MARKERS[name]]]
            given = {keyword.arg for keyword in node.keywords} | (
                {"count"} if name == "trn" else set()
            )
            is_whole = name != "Later" and None not in given
            if texts and all(isinstance(text, str) for text in texts):
                yield node.lineno, tuple(texts), given if is_whole else None


def gaps(template):
    return {
        (name, spec, how) for _, name, spec, how in Formatter().parse(template) if name is not None
    }


def faults(path):
    """Keys with no Spanish, and gaps that differ between the languages or have no value."""
    for line, texts, given in calls(path):
        spanish, english = translations("es").get(texts[0]), gaps(texts[-1])
        if not spanish or len(spanish) != len(texts):
            yield f"{path}:{line}: no Spanish for {texts}"
        elif gaps(spanish[-1]) != english or not gaps(spanish[0]) <= english | gaps(texts[0]):
            yield f"{path}:{line}: the Spanish has other gaps: {texts[0]}"
        names = {re.split(r"[.\[]", gap[0])[0] for text in texts for gap in gaps(text)}
        if "" in names or (given is not None and not names <= given):
            yield f"{path}:{line}: a gap has no name or no value: {texts[0]}"


def unmarked(path):
    """Text of three words or more. A statement with `# english` on a line is passed over."""
    source = path.read_text(encoding="utf-8")
    if path.name.endswith("tables.py") or source.count(f"\n{_LEFT_IN_ENGLISH}: all"):
        return
    lines = source.splitlines()

    def search(node):
        name = _called(node)
        is_docstring = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
        if is_docstring or name in _ENGLISH or isinstance(node, ast.Assert):
            return
        if isinstance(node, ast.keyword) and node.arg == "description":
            return
        if isinstance(node, ast.stmt) and not hasattr(node, "body"):  # noqa: SIM102
            if any(_LEFT_IN_ENGLISH in line for line in lines[node.lineno - 1 : node.end_lineno]):
                return
        children = list(ast.iter_child_nodes(node))
        if name in _MARKERS:
            marked = node.args[: _MARKERS[name]]
            children = [c for c in children if not (c in marked and isinstance(c, ast.Constant))]
        if isinstance(node, ast.JoinedStr | ast.Constant):
            parts = getattr(node, "values", [node])
            text = "".join(str(p.value) if isinstance(p, ast.Constant) else "{}" for p in parts)
            if _PROSE.search(text.replace("{}", "x")) and not _SQL.search(text):
                yield f"{path}:{node.lineno}: not marked: {text[:90]!r}"
            children = [part.value for part in parts if isinstance(part, ast.FormattedValue)]
        for child in children:
            yield from search(child)

    yield from search(ast.parse(source))


if __name__ == "__main__":
    for each in files(map(Path, sys.argv[1:])):
        for found in (*faults(each), *unmarked(each)):
            print(found)
