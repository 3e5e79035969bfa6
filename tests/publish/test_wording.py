"""The documents' two languages say the same things, and know every code and message."""

import re
from typing import get_args

import pytest

from tarifa import actuarial
from tarifa.plans.basis import _KEYS
from tarifa.publish.reports.technical_notes.document import file_names
from tarifa.publish.reports.wording import Words, catalogue, number
from tarifa.settings import Plan
from tarifa.settings.valuation import Adequacy
from tarifa.warehouse.declarations import STAGES
from tests.harness import some


@pytest.mark.parametrize("name", ["report", "opening", "note", "rate_book", "reserves"])
def test_both_languages_have_the_same_gaps(name):
    for key, (english, spanish) in some(catalogue(name).items()):
        assert set(re.findall("{.*?}", english)) == set(re.findall("{.*?}", spanish)), key


def test_every_code_has_a_name():
    terms, note = catalogue("terms"), catalogue("note")
    assert set(terms["assumption"]) == {*_KEYS, "commission"}
    assert set(terms["scenario"]) == {"base", *dict(Adequacy().shocks)}
    assert tuple(terms["stage"]) == STAGES
    # A short-term plan has no technical note.
    for prefix, codes in [
        ("kind", Plan.model_fields["kind"].annotation),
        ("reserve", actuarial.ReserveMethod),
        ("valuation", Plan.model_fields["valuation"].annotation),
        ("expense", Plan.model_fields["expense_reserve"].annotation),
        ("method", actuarial.PricingMethod),
    ]:
        assert {f"{prefix}_{code}" for code in get_args(codes) if code != "short_term"} <= set(note)


def test_numbers_and_plurals():
    assert [number(-0.001, 2, "+"), number(-1234.5, 1)] == ["0.00", "\u22121,234.5"]
    counted = [Words("es", "note")("commissions", years=years) for years in (1, 2)]
    assert [text.split()[3] for text in counted] == ["año", "años"]


def test_no_plans_note_takes_anothers_file_or_leaves_the_folder():
    names = file_names(["DOT20", "ov", "OV", "../x", "a/x", "CON", "ñ" * 300])
    assert names["DOT20"] == "DOT20.html"
    assert len({name.lower() for name in names.values()} - {"con.html"}) == 7
    assert all(re.fullmatch(r"[\w-]{1,60}\.html", name) for name in names.values())
