"""Every line of a file is a row, a part of a note or a named fault. Ids keep their digits."""

import random

import pytest

from tarifa.load.file_tables import UNREADABLE
from tarifa.load.readers import KINDS
from tarifa.load.readers.source import Source
from tarifa.warehouse.sql import connect, create_tables
from tests.harness import CASES

FILES = CASES / "files"
NOTES = ['"two\nlines"', '"Calle 5, Centro\nLeón, Gto., México, 37000"', '"paid\n\n2020, late"']


def test_two_ditto_marks_are_refused_by_line(read):
    found = read("policies", FILES / "stray_quotes.csv")
    assert "line 3: a quote is not closed" in found
    assert "line 4: " in found
    assert len(read("policies", (FILES / "stray_quotes.csv").read_text().replace('"', ""))) == 4


def test_ditto_marks_far_apart(read):
    rows = (f"{n},2020-01-15,1000,{chr(34) if n in (9, 899) else 'x'}\n" for n in range(1000))
    found = read("policies", "policy_id,issue_date,sum_assured,nota\n" + "".join(rows))
    assert [line.split(", ")[1][:8] for line in found.splitlines()] == ["line 11:", "line 901"]


@pytest.mark.parametrize(
    ("kind", "header", "row"),
    [
        ("curve", "term,rate", "{},0.05"),
        ("index", "date,value", "2020-01-1{},5"),
        ("table", "age,qx", "4{},0.01"),
        ("triangle", "origin,development,amount", "202{},1,5"),
    ],
)
def test_every_kind_of_file(read, kind, header, row):
    def file(*notes):
        return f"{header},nota\n" + "".join(f"{row.format(n)},{x}\n" for n, x in enumerate(notes))

    assert "a quote is not closed" in read(kind, file("x", '"', '"', "x"))
    assert len(read(kind, file("x", NOTES[0], "x", "x"))) == 4


@pytest.mark.parametrize("seed", range(60))
def test_no_row_is_lost(tmp_path, seed):
    draw = random.Random(seed)
    count, position = draw.choice([4, 30, 130, 1200]), draw.randrange(4)
    delimiter, ending = draw.choice(",;\t"), draw.choice(["\n", "\r\n"])
    marks = NOTES if seed % 3 == 0 else ['"', '"', '"open', 'shut"', NOTES[0]]
    places = [0, 1, count - 1, max(0, count - 101), max(0, count - 100), draw.randrange(count)]
    notes = {draw.choice(places): draw.choice(marks) for _ in range(4)}
    rows, starts, line = [["policy_id", "issue_date", "sum_assured"]], [], 2
    rows[0].insert(position, "nota")
    for n in range(count):
        rows.append([f"P{n}", "2020-01-15", "1000"])
        rows[-1].insert(position, notes.get(n, "x"))
        starts.append(line)
        line += 1 + notes.get(n, "").count("\n")
    path = tmp_path / "policies.csv"
    path.write_text("".join(delimiter.join(row) + "\n" for row in rows), newline=ending)
    kind = KINDS["policies"]
    with connect() as connection:
        create_tables(connection, [kind.table, UNREADABLE])
        kind.read(connection, Source(path, path.name))
        found = dict(connection.execute(f"select line, policy_id from {kind.table}").fetchall())
        faults = {row[0] for row in connection.execute(f"select line from {UNREADABLE}").fetchall()}
    assert [n for n, at in enumerate(starts) if found.get(at) != f"P{n}" and at not in faults] == []
    assert not (faults and marks is NOTES)


def test_an_open_ended_date_is_no_exit(read):
    (row,) = read("policies", FILES / "open_ended_date.csv")
    assert [cell for cell in row.split(",") if cell] == ["1", "2020-01-15", "active"]


@pytest.mark.parametrize("day", ["2020-01-15", "15/01/2020"])
def test_rounded_ids_draw_a_warning(read, day):
    read("policies", (FILES / "excel_mangled_ids.csv").read_text().replace("2020-01-15", day))
    assert "policy_id '4.68769E+17' on line 2 looks rounded" in read.notes
    for end, is_rounded in [("000", True), ("001", False)]:
        rows = "".join(f"46876912345678{n}{end},{day}\n" for n in range(3))
        assert len(read("policies", "policy_id,issue_date\n" + rows)) == 3
        assert ("looks rounded" in read.notes) == is_rounded
