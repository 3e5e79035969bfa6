"""Tables and triangles as publishers and spreadsheets lay them out."""

import pytest

SIDE_BY_SIDE = "Edad,Hombres,,Edad,Mujeres\n15,0.0009,,12,0.0003\n,,,13,0.0004\n"
REPEATED = "Males,,,,Females,,\nage,qx,lx,,age,qx,lx\n60,0.008,90000,,60,0.005,93000\n"
CELLS = "{},100,150,165\n{},120,180,\n{},140,,\n"
YEARS = CELLS.format(2022, 2023, 2024)


@pytest.mark.parametrize(
    ("content", "men", "women"),
    [
        (SIDE_BY_SIDE, ["15,,0.0009"], ["12,,0.0003", "13,,0.0004"]),
        (REPEATED, ["60,,0.008"], ["60,,0.005"]),
        ("H,,M,\nx,qx,x,qx\n60,0.2,50,0.1\n", ["60,,0.2"], ["50,,0.1"]),
        ("Hombres,Edad,,Mujeres,Edad\n0.2,60,,0.1,50\n", ["60,,0.2"], ["50,,0.1"]),
        (",Males,,Females,\nage,qx,lx,qx,lx\n60,0.2,9,0.1,9\n", ["60,,0.2"], ["60,,0.1"]),
        ("Age,Males,,Females,\n,qx,lx,qx,lx\n60,0.2,9,0.1,9\n", ["60,,0.2"], ["60,,0.1"]),
        (
            "Males,,,Females,,\nage,1,ultimate,age,1,ultimate\n40,0.2,0.3,50,0.1,0.2\n",
            ["40,1,0.2", "41,,0.3"],
            ["50,1,0.1", "51,,0.2"],
        ),
    ],
)
def test_tables_side_by_side_keep_their_own_ages(read, content, men, women):
    assert read("table", content, "--column", "male") == men
    assert read("table", content, "--column", "female") == women


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        ('"","qx"\n"50",0.0041\n"51",0.0045\n', ["50,,0.0041", "51,,0.0045"]),
        ("Edad,\n,qx\n0,0.01\n", ["0,,0.01"]),
        (",age,qx\n0,50,0.1\n", ["50,,0.1"]),
        ("age,qx,age,qx\n40,0.1,42,0.3\n41,0.2,,\n", ["40,,0.1", "41,,0.2", "42,,0.3"]),
        ("age,qx,note,note\n40,0.1,a,b\n", ["40,,0.1"]),
        ("Age,qx\n97-98,0.26\n98-99,0.28\n99+,1.0\n", ["97,,0.26", "98,,0.28", "99,,1.0"]),
        *(
            (f"x,qx\n79 anos,0.049\n{last},1\n", ["79,,0.049", "80,,1.0"])
            for last in ("80 ou mais", "80 años y más", "80 et plus", "≥ 80", "80+ years")
        ),
        ("Age,Duration,,\n,1,2,Ultimate\n40,0.1,0.2,0.3\n", ["40,1,0.1", "40,2,0.2", "42,,0.3"]),
        ("Age,1,2,Age,Ultimate\n40,0.1,0.2,45,0.3\n", ["40,1,0.1", "40,2,0.2", "45,,0.3"]),
    ],
)
def test_tables_read_unaided(read, content, rows):
    assert read("table", content) == rows


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('"","qx"\n"1",0.0041\n"2",0.0045\n', "line 1: no column is named for the ages"),
        ("Age,qx\n96-97,0.26\n98-99,0.28\n", "line 2: it is abridged: its ages are 2 years"),
        ("Age,qx\n0-1,0.01\n1-5,0.02\n", "line 3: it is abridged: its ages are 4 years"),
        ("x,qx\n79,0.049\n80 o menos,1\n", "line 3, column age: '80 o menos'"),
        ("issue age,1,2,3\n40,0.1,0.2,0.3\n", "none is named as ultimate"),
    ],
)
def test_what_only_looks_like_those_is_refused(read, content, message):
    assert message in read("table", content)


def test_a_last_numbered_column_is_ultimate_once_the_ages_are_known(read):
    found = read("table", "Age,0,1,2\n40,0.001,0.0012,0.0015\n", "--set", "select_ages=attained")
    assert found == ["39,2,0.0012", "40,1,0.001", "40,,0.0015"]


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("Año de origen,Año de desarrollo,,\n,0,1,2\n", 1),
        ("Origen,Desarrollo,Desarrollo,Desarrollo\nOrigen,0,1,2\n", 1),
        ("Origen,Pagos (miles),,\n,0,1,2\n", 1000),
    ],
)
def test_a_triangles_header_may_take_two_rows(read, header, unit):
    found = read("triangle", header + YEARS)
    assert (len(found), found[2]) == (6, f"2022,2,{165.0 * unit}")


def test_a_first_row_with_no_origin_is_not_a_second_header(read):
    assert "line 2, column origin" in read(
        "triangle", "origin,development,amount\n,1,2\n2024,1,5\n"
    )


@pytest.mark.parametrize(
    "origins",
    ["2009/10 2010/11 2011/12", "2009-10 2010-11 2011-12", "FY2009-2010 2010-2011 2011/12"],
)
def test_financial_years_are_yearly_origins(read, origins):
    found = read("triangle", "origin,1,2,3\n" + CELLS.format(*origins.split()))
    assert [row[:7] for row in found] == ["2009/10"] * 3 + ["2010/11"] * 2 + ["2011/12"]
    assert "the triangle is taken whole" in read.notes


def test_months_that_could_each_be_a_financial_year_stay_months(read):
    found = read("triangle", "origin,1,2,3\n" + CELLS.format("2009-10", "2009-11", "2009-12"))
    assert (found[0], found[-1]) == ("2009-10,1,100.0", "2009-12,1,140.0")
