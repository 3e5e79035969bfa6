"""Which column of a catalogue gives which key of a plan."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import BaseModel

from tarifa.errors import suggestion
from tarifa.messages import tr
from tarifa.settings import Plan
from tarifa.settings.parsing import sections_in
from tarifa.settings.short_term import ShortTermPlan

from .readers.formats.sheet import Sheet
from .readers.source import Source
from .readers.values.numbers import parse_number
from .readers.values.spellings import key, spelling

_OWN = {"plan": str, "type": str, "on_sale": bool, "min_age": int, "max_age": int}
_NOT_ONE_VALUE = ("ages", "terms", "premium_terms", "bands")
_HEADERS = {  # english
    "plan": "plan code,code,clave,clave plan,cve plan,codigo,codigo plan",
    "type": "plan type,tipo,tipo plan,tipo seguro",
    "on_sale": "en venta,a la venta",
    "currency": "moneda,divisa",
    "table": "mortality table,tabla,tabla mortalidad",
    "interest": "technical interest,interes,interes tecnico,tasa tecnica,tasa interes tecnico",
    "term": "plazo,plazo seguro",
    "premium_term": "plazo pago,plazo pagos,plazo primas",
    "min_age": "minimum age,edad minima",
    "max_age": "maximum age,edad maxima",
    "reserve_method": "metodo reserva",
    "loss_ratio": "siniestralidad,siniestralidad esperada",
    "classes.female.age_setback": "female setback,desc edad mujer,descuento edad mujer",
    "classes.nonsmoker.age_setback": (
        "nonsmoker setback,desc edad no fumador,descuento edad no fumador"
    ),
}
_CHANGES_A_FIGURE = re.compile(
    r"\b(tasa|interes|interest|rate|tabla|table|mortal|plazo|term|edad|age\b|moneda|currency|"
    r"reserv|metodo|method|sistema|valua|rescate|surrender|recargo|loading|gasto|expense|comision|"
    r"commission|factor|crec|increment|growth|venta|sale|estatus|status|tipo|type|cobertura|cover|"
    r"dividend|pago|prima|premium|difer|defer)"
)


@cache
def plan_keys() -> dict[str, type]:
    """What a column can give, with its type. `object` is a number or a word."""
    return _OWN | dict(_keys(Plan)) | dict(_keys(ShortTermPlan))


def _keys(model: type[BaseModel]) -> Iterator[tuple[str, type]]:
    for name, field in model.model_fields.items():
        if name in _NOT_ONE_VALUE:
            continue
        if section := next(sections_in(field.annotation), None):
            yield from ((f"{name}.{inner}", kind) for inner, kind in _keys(section))
        else:
            yield name, _scalar(field.annotation)


def _scalar(annotation: Any) -> type:
    if get_origin(annotation) is Literal:
        return type(get_args(annotation)[0])
    if get_origin(annotation) is Annotated or get_args(annotation):
        return _scalar(get_args(annotation)[0])
    return annotation if annotation in (int, float, bool, str) else object


@cache
def _meanings() -> dict[str, str]:
    known = {key(h): name for name, headers in _HEADERS.items() for h in headers.split(",")}
    return {key(name): name for name in plan_keys()} | known


def meanings(source: Source, cells: Sequence[str]) -> dict[int, str]:
    """The key that each header stands for, by position."""
    options = source.options
    named = {key(header): name for name, header in options.columns.items()}
    ignored, found = set(map(key, options.ignore)), {}
    for position, cell in enumerate(cells):
        usual = None if key(cell) in ignored else _meanings().get(key(cell))
        if name := named.get(key(cell)) or (usual not in options.columns and usual):
            found[position] = name
    return found


def match_columns(sheet: Sheet) -> dict[str, int]:
    """Each key's position."""
    source, line = sheet.source, sheet.header_line
    options, found = source.options, dict[str, int]()
    for name in (*options.columns, *options.codes, *options.scales, *options.values):
        if name not in plan_keys():
            hint = suggestion(name, plan_keys())[:300]
            raise source.fault(
                tr(
                    "company.toml maps '{name}', which no column can give; {hint}",
                    name=name,
                    hint=hint,
                )
            )
    for position, name in meanings(source, sheet.header).items():
        if name in found:
            first, second = sheet.header[found[name]], sheet.header[position]
            advice = source.header_advice(f'"{name}"')
            raise source.fault(
                tr(
                    "'{first}' and '{second}' could each be {name}. Remove one. Or: {advice}",
                    first=first,
                    second=second,
                    name=name,
                    advice=advice,
                ),
                line,
            )
        if name in options.values:
            cause = tr(
                "company.toml gives a value of '{name}', and the file has that column too. Remove "
                "the value, or list the column under `ignore`.",
                name=name,
            )
            raise source.fault(cause)
        found[name] = position
    ages = ("min_age", "max_age")
    for name in ("plan", *options.columns, *(ages if found.keys() & ages else ())):
        if name not in found and name not in options.values:
            listed = ", ".join(filter(None, sheet.header))[:300]
            advice = source.header_advice(name)
            cause = tr(
                "no column named {name}. Its columns are {columns}.",
                name=options.columns.get(name, name),
                columns=listed,
            )
            raise source.fault(f"{cause} {advice}", line)
    return found


def may_change_a_figure(header: str, cells: Sequence[str]) -> bool:
    """By its name, or because it holds numbers."""
    words, given = spelling(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header)), [c for c in cells if c]
    numeric = all(parse_number(cell).readings for cell in given)
    return bool(given) and (numeric or bool(_CHANGES_A_FIGURE.search(words)))
