"""What the files leave open about the plans: a catalogue's columns, its types, and riders."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from tarifa.load.catalogue import TRUTH
from tarifa.load.catalogue_columns import may_change_a_figure, meanings
from tarifa.load.readers.values.numbers import parse_number
from tarifa.load.readers.values.spellings import CODES, key
from tarifa.messages import Later, tr

from .listing_questions import OR_IGNORE, counted
from .series import Series
from .toml_lines import choice, comment, dotted, question, quoted, section

_KINDS = (
    'kind = "term", term = 20',
    'kind = "endowment", to_age = 65',
    'kind = "whole_life", premium_term = 20',
    'kind = "short_term", loss_ratio = 0.6',
)
_BASIS = Later('table = "NAME", interest = 0.04')


def _positions(catalogue: Series) -> dict[str, int]:
    return {name: n for n, name in meanings(catalogue.sheets[0].source, catalogue.header).items()}


def catalogue_lines(catalogue: Series) -> Iterator[str]:
    positions = _positions(catalogue)
    yield "ignore = []"
    for n, header in enumerate(catalogue.header):
        if n not in positions.values() and may_change_a_figure(header, catalogue.column(n)):
            text = tr(
                "Which key of a plan is {header}? {or_ignore}", header=header, or_ignore=OR_IGNORE
            )
            yield from question(
                text,
                dotted("columns", header),
                tr('columns."KEY" = {header}', header=quoted(header)),
            )
    for name, n in positions.items():
        numbers = [parse_number(cell) for cell in catalogue.column(n)]
        plain = [value for x in numbers if not x.is_share for value in x.readings.values()]
        if plain and ("%" in catalogue.header[n] or (name == "interest" and max(plain) >= 1)):
            text = tr(
                "Is {header} in percent (0.01), or a fraction (1)?", header=catalogue.header[n]
            )
            yield from choice(text, dotted("scales", name), "0.01", "1")
    for code, (count, _) in catalogue.described_codes(positions.get("on_sale")).items():
        if key(code) not in TRUTH:
            text = tr("Is a plan marked {code} on sale?", code=counted(code, count))
            yield from choice(text, dotted("codes", "on_sale", code), '"yes"', '"no"')
    yield from section("catalogue", "defaults")
    yield from comment(tr("Add what all plans share, such as ages, surrender, or pricing."))
    for name, text, example in [
        ("table", tr("What is the plans' technical table?"), tr('"NAME"')),
        ("interest", tr("What is the plans' technical interest?"), "0.04"),
    ]:
        if name not in positions:
            yield from choice(text, name, example)
    if "reserve_method" not in positions:
        text = tr("How are the reserves calculated? The manual lists the modified systems.")
        yield from choice(text, "reserve_method", '"net_level"')
    if "type" not in positions and "kind" not in positions:
        yield from choice(tr("What kind are the plans, and of what term?"), "kind", '"whole_life"')
    if types := catalogue.described_codes(positions.get("type")):
        yield from section("catalogue", "types")
        yield from comment(
            tr("A type holds keys of a plan, such as: {examples}.", examples="; ".join(_KINDS))
        )
    for code, (count, _) in types.items():
        asked = tr("What are the plans of type {code}?", code=counted(code, count))
        yield from choice(asked, dotted(code), '{ kind = "...", term = ... }')


def plan_lines(books: Sequence[Series], catalogue: Series | None) -> Iterator[str]:
    """The plans and riders that the policies name and no catalogue has."""
    listed = set(map(key, catalogue.column(_positions(catalogue)["plan"]))) if catalogue else set()
    rows = Counter[tuple[str, str]]()
    for book in books:
        plans, covers = (book.column(book.position(name)) for name in ("plan", "cover"))
        rows.update(zip(plans, covers, strict=True))
    covers_of = defaultdict(set)
    for plan, cover in rows:
        covers_of[plan].add(cover)
    codes, riders = Counter[str](), Counter[str]()
    for (plan, cover), count in rows.items():
        # A rider whose rows repeat the basic cover's plan needs a plan of its own code.
        if cover and key(cover) not in CODES["cover"] and len(covers_of[plan]) > 1:
            riders[cover] += count
        else:
            codes[plan] += count
    lines = []
    for code, count in sorted(codes.items()):
        if code and key(code) not in listed and code not in riders:
            answers = (f"{{ {_KINDS[0]}, {_BASIS} }}", f"{{ {_KINDS[-1]} }}")
            lines += choice(
                tr("What is plan {code}?", code=counted(code, count)), dotted(code), *answers
            )
    for code, count in sorted(riders.items()):
        if key(code) not in listed:
            text = tr(
                "What does cover {code} insure, and what share of its premium goes in claims? If "
                'it is the basic cover, delete the line, and put {setting} = "basic" under each '
                "file that has it.",
                code=counted(code, count),
                setting=dotted("codes", "cover", code),
            )
            answer = '{ kind = "short_term", coverage = "accident", loss_ratio = 0.5 }'
            lines += choice(text, dotted(code), answer)
    yield from [*section("plans"), *lines] if lines else ()
