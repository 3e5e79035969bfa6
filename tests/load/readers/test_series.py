"""Tables, indices, curves and triangles."""

import os
from pathlib import Path

import pytest

from tarifa.load.readers import limits

PUBLIC = os.environ.get("TARIFA_PUBLIC_DATA")
ULTIMATE = ["40,,0.002", "41,,0.003"]
SELECT = ["40,1,0.1", "40,2,0.2", "42,,0.3"]
TRIANGLE = ["2020,1,10.0", "2020,2,15.0", "2021,1,0.0"]


def xtbml(*tables, content="Insured Lives Mortality"):
    parts = "".join(
        f"<Table>{''.join(f'<AxisDef id={axis!r}/>' for axis in axes)}{values}</Table>"
        for axes, values in tables
    )
    return f"<XTbML><ContentType>{content}</ContentType>{parts}</XTbML>"


BY_AGE = (["Age"], '<Axis><Y t="42">0.3</Y></Axis>')
BY_DURATION = (
    ["Age", "Duration"],
    '<Axis t="40"><Axis><Y t="1">0.1</Y><Y t="2">0.2</Y><Y t="3"/></Axis></Axis>',
)


@pytest.mark.parametrize(
    ("kind", "content", "flags", "rows"),
    [
        ("table", "Edad;qx\n40;0,002\n41;0,003\n", [], ULTIMATE),
        ("table", "x,1000 qx\n40,2\n41,3\n", [], ULTIMATE),
        ("table", "Tasas al millar\nedad,q(x)\n40,2\n41,3\n", [], ULTIMATE),
        ("table", "age,qx\n40,2\n41,3\n", ["--per-thousand"], ULTIMATE),
        ("table", "age,qx (%)\n40,0.2\n41,0.3\n", [], ULTIMATE),
        ("table", "age,px\n40,0.998\n41,0.997\n", [], ULTIMATE),
        ("table", "edad,qx H,qx M\n40,0.1,0.002\n41,0.1,0.003\n", ["--column", "F"], ULTIMATE),
        ("table", "age,M,F\n40,0.002,0.1\n41,0.003,0.1\n", ["--column", "male"], ULTIMATE),
        ("table", "age,sex,qx\n40,F,0.002\n40,M,0.1\n41,F,0.003\n", ["--column", "F"], ULTIMATE),
        ("table", 'age,lx\n98,"1,000"\n99,750\n100,0\n101,\n', [], ["98,,0.25", "99,,1.0"]),
        ("table", "age,qx\n98,0.5\n99,1\n100,\n,\n", [], ["98,,0.5", "99,,1.0"]),
        ("table", "age,policy_year,qx\n40,1,0.1\n40,2,0.2\n42,,0.3\n", [], SELECT),
        ("table", "age,1,2,ultimate\n40,0.1,0.2,0.3\n", [], SELECT),
        ("table", "x,q[x],q[x]+1,qx+2\n40,0.1,0.2,0.3\n", [], SELECT),
        ("table", xtbml(BY_DURATION, BY_AGE), [], SELECT),
        (
            "index",
            "date,value\n2020-01-01,1\n2020-02-01,2\n",
            [],
            ["2020-01-31,1.0", "2020-02-29,2.0"],
        ),
        (
            "index",
            "date,value\n2020-01-01,1\n2020-04-01,2\n",
            [],
            ["2020-03-31,1.0", "2020-06-30,2.0"],
        ),
        (
            "index",
            "date,value\n2020-01-02,2\n2020-01-01,1\n",
            [],
            ["2020-01-01,1.0", "2020-01-02,2.0"],
        ),
        ("index", "Mes,INPC\ndic-19,1\nene-20,N/E\n", [], ["2019-12-31,1.0"]),
        (
            "index",
            "fecha,x\n01/12/2019,1\n01/01/2020,2\n",
            [],
            ["2019-12-31,1.0", "2020-01-31,2.0"],
        ),
        ("index", "Banco de México\nFecha,SF1\n02/03/2020,1\n", [], ["2020-03-02,1.0"]),
        ("index", "Periodo,x\n2019/04,1\n2020/01,2\n", [], ["2019-12-31,1.0", "2020-03-31,2.0"]),
        ("index", "date,a,b\n2020-01-31,1,2\n", ["--column", "B"], ["2020-01-31,2.0"]),
        ("curve", "plazo,tasa (%)\n1,7.5\n0.5,7%\n", [], ["0.5,0.07", "1.0,0.075"]),
        ("triangle", "origin,1,2\n2020,10,15\n2021,0,\nTotal,10,15\n", [], TRIANGLE),
        (
            "triangle",
            "Pagos\n;Desarrollo 1;Desarrollo 2;Prima\n2020;10;15;9\n2021;$ -;;9\n",
            [],
            TRIANGLE,
        ),
        (
            "triangle",
            "origen,desarrollo,monto\n2020,2,5\n2021,1,0\n2020,1,10\n",
            ["--incremental"],
            TRIANGLE,
        ),
        ("triangle", "origin,3,6\n4T2020,0,5\n", [], ["2020Q4,3,0.0", "2020Q4,6,5.0"]),
        ("triangle", "origin,development,amount\njul-2003,0,7\n", [], ["2003-07,0,7.0"]),
    ],
)
def test_what_is_understood(read, kind, content, flags, rows):
    assert read(kind, content, *flags) == rows


@pytest.mark.parametrize(
    ("kind", "content", "message"),
    [
        (
            "table",
            "age,qx\n40,0.9\n41,3\n",
            "line 3, column qx: a rate of 3 is above 1. If the rates are per",
        ),
        ("table", "age,qx_male,qx_female\n40,0.1,0.2\n", "--column M or --column F"),
        (
            "table",
            "age,qx 1990,qx 2000\n40,0.1,0.2\n",
            "which of its tables to read: qx 1990, qx 2000",
        ),
        ("table", "age,1,2\n40,0.1,0.2\n", "none is named as ultimate"),
        ("table", xtbml(BY_DURATION), "not shaped as a mortality table"),
        ("table", xtbml((["Age", "Year"], BY_DURATION[1]), BY_AGE), "1: by Age and Year"),
        ("table", xtbml(BY_AGE, content="Projection Scale"), "its content is 'Projection Scale'"),
        ("table", '<!DOCTYPE a [<!ENTITY b "c">]><XTbML>&b;</XTbML>', "never expanded"),
        ("table", "<XTbML>" + "<a>" * limits.XML_DEPTH, "nested over 50 deep"),
        ("table", "<XTbML>\n<Table>", "line 2: not valid XML"),
        ("index", "date,value\n01/02/2020,1\n01/03/2020,1\n", "Set date_order"),
        ("index", "periodo,value\n2020/01,1\n2020/02,1\n", "could be a month or a quarter"),
        ("index", "date,a,b\n2020-01-31,1,2\n", "it holds 2 series (1: a; 2: b)"),
        ("index", "date,value\n2020-01-31,1_000\n", "line 2, column value: '1_000': not a number"),
        ("curve", "term,rate\n1,7.5\n", "must be from -0.2 to 0.99"),
        ("triangle", "origin,1,2,3\n2020,90,9,1\n2021,80,8,\n", "its amounts look incremental"),
        ("triangle", "origin,1\n2020,1\nsoon,1\n", "line 3: origin 'soon' is not a period"),
        ("triangle", "origin,1,2,4\n2020,1,1,1\n", "development periods are 1, 2, 4"),
        ("triangle", "origin,12,24\n2020Q1,1,1\n", "12 months long, and its origins 3"),
    ],
)
def test_what_is_refused(read, kind, content, message):
    assert message in read(kind, content)


def test_a_blank_increment_is_not_taken_as_zero(read):
    found = read("triangle", "origin,1,2,3\n2020,9,,1\n2021,8,1,\n", "--incremental")
    assert "line 2, column 2: an increment is blank" in found


@pytest.mark.skipif(not PUBLIC, reason="TARIFA_PUBLIC_DATA is not set")
@pytest.mark.parametrize(
    ("file", "column", "count", "row"),
    [
        ("indices/banxico_sie_INPC_SP1.csv", None, 686, "2018-06-30,99.376464931787"),
        ("indices/banxico_sie_INPC.xlsx", "SP1", 640, "2018-06-30,99.376465"),
        ("indices/banxico_sie_FIX_SF43718.csv", None, 6605, "2020-04-03,24.6938"),
        ("indices/banxico_sie_CETES28_SF43936.csv", None, 96, "2017-01-05,5.82"),
        ("indices/banxico_sie_tasas_multi.csv", "SF43936", None, "2017-01-05,5.82"),
        ("indices/banxico_UDIS.xlsx", None, 10_949, "2020-12-31,6.605597"),
        ("indices/banxico_tipoCambio.xls", "FIX", None, "1995-01-02,5.27"),
        ("indices/inegi_bie_INPC_2018.csv", None, 165, "2018-06-30,99.3764649"),
        (
            "indices/inegi_bie_utf16_consumo_trimestral.csv",
            "importado",
            104,
            "2000-03-31,732846.47",
        ),
        ("mortality/soa_t15004_CNSF2000-I.xml", None, 89, "40,,0.003166"),
        ("mortality/soa_t2696_EMSSAH97.xml", None, 96, "40,,0.00261"),
        ("mortality/soa_t17.csv", None, 101, "40,,0.00144"),
        ("mortality/soa_t1152.csv", None, None, "40,1,0.00026"),
        ("mortality/soa_t1152.csv", None, None, "40,,0.00092"),
        ("mortality/CNSFM-2013_Hoja1.csv", None, 111, "40,,0.001033"),
    ],
)
def test_files_as_their_publishers_give_them(read, file, column, count, row):
    kind, path = "index" if file.startswith("indices") else "table", Path(PUBLIC) / file
    if column:
        assert "Which series?" in read(kind, path)
    rows = read(kind, path, *(["--column", column] if column else []))
    assert [found for found in rows if found.startswith(row)]
    assert count in (None, len(rows))
