"""What the files leave open about the plans: a catalogue's columns, its types, and riders."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from tarifa.load.catalogue import TRUTH
from tarifa.load.catalogue_columns import may_change_a_figure, meanings
from tarifa.load.readers.values.numbers import parse_number
from tarifa.load.readers.values.spellings import CODES, key

from .listing_questions import OR_IGNORE, counted
from .series import Series
from .toml_lines import choice, comment, dotted, question, quoted, section

_KINDS = (
    'kind = "term", term = 20',
    'kind = "endowment", to_age = 65',
    'kind = "whole_life", premium_term = 20',
    'kind = "short_term", loss_ratio = 0.6',
)
_BASIS = 'table = "NAME", interest = 0.04'


def _positions(catalogue: Series) -> dict[str, int]:
    return {name: n for n, name in meanings(catalogue.sheets[0].source, catalogue.header).items()}


def catalogue_lines(catalogue: Series) -> Iterator[str]:
    positions = _positions(catalogue)
    yield "ignore = []"
    for n, header in enumerate(catalogue.header):
        if n not in positions.values() and may_change_a_figure(header, catalogue.column(n)):
            text = f"Which key of a plan is {header}? {OR_IGNORE}"
            yield from question(
                text, dotted("columns", header), f'columns."KEY" = {quoted(header)}'
            )
    for name, n in positions.items():
        numbers = [parse_number(cell) for cell in catalogue.column(n)]
        plain = [value for x in numbers if not x.is_share for value in x.readings.values()]
        if plain and ("%" in catalogue.header[n] or (name == "interest" and max(plain) >= 1)):
            text = f"Is {catalogue.header[n]} in percent (0.01), or a fraction (1)?"
            yield from choice(text, dotted("scales", name), "0.01", "1")
    for code, (count, _) in catalogue.described_codes(positions.get("on_sale")).items():
        if key(code) not in TRUTH:
            text = f"Is a plan marked {counted(code, count, '')} on sale?"
            yield from choice(text, dotted("codes", "on_sale", code), '"yes"', '"no"')
    yield from section("catalogue", "defaults")
    yield from comment("Add what all plans share, such as ages, surrender, or pricing.")
    for name, example in [("table", '"NAME"'), ("interest", "0.04")]:
        if name not in positions:
            yield from choice(f"What is the plans' technical {name}?", name, example)
    if "reserve_method" not in positions:
        text = "How are the reserves calculated? The manual lists the modified systems."
        yield from choice(text, "reserve_method", '"net_level"')
    if "type" not in positions and "kind" not in positions:
        yield from choice("What kind are the plans, and of what term?", "kind", '"whole_life"')
    if types := catalogue.described_codes(positions.get("type")):
        yield from section("catalogue", "types")
        yield from comment(f"A type holds keys of a plan, such as: {'; '.join(_KINDS)}.")
    for code, (count, _) in types.items():
        asked = f"What are the plans of type {counted(code, count, '')}?"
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
            lines += choice(f"What is plan {counted(code, count, '')}?", dotted(code), *answers)
    for code, count in sorted(riders.items()):
        if key(code) not in listed:
            text = (
                f"What does cover {counted(code, count, '')} insure, and what share of its premium "
                "goes in claims? If it is the basic cover, delete the line, and put "
                f'{dotted("codes", "cover", code)} = "basic" under each file that has it.'
            )
            answer = '{ kind = "short_term", coverage = "accident", loss_ratio = 0.5 }'
            lines += choice(text, dotted(code), answer)
    yield from [*section("plans"), *lines] if lines else ()
