"""A history derived from extracts: one small company, with a policy for each thing that can
happen."""

import pytest

from tarifa.studies.observations import Observations
from tests.harness import valued, warnings

pytestmark = pytest.mark.slow

SETTINGS = """
    name = "Test Life"
    as_of = 2024-12-31
    instalments.fortnightly = 0.08
    [files]
    extracts = { path = "in_force_*.csv", surcharged = true }
    movements.path = "endorsements.csv"
    [plans]
    T = { kind = "term", term = 10, table = "EM_82_89", interest = 0.05 }
    E = { kind = "endowment", term = 20, table = "EM_82_89", interest = 0.05, surrender = 1 }
    Y = { kind = "renewable_term", renew_to_age = 70, table = "EM_82_89", interest = 0.05 }
    G = { kind = "short_term", loss_ratio = 0.6 }
    [plans.ACC]
    kind = "short_term"
    coverage = "accident"
    loss_ratio = 0.5
    administration_loading = 0.1
    [plans.E15]
    kind = "endowment"
    term = 15
    premium_term = 5
    table = "EM_82_89"
    interest = 0.05
    surrender = 1
"""
DATES = ("202212", "202312", "202406", "202412")
ROW = {
    "certificate": "",
    "cover": "basic",
    "issue_date": "2020-03-15",
    "plan": "T",
    "issue_age": 40,
    "sum_assured": 100000,
    "instalment": 3000,
    "frequency": 1,
    "term": "",
    "premium_term": "",
    "extra_mortality": "",
    "ceded_sum": "",
    "status": "active",
    "exit_date": "",
}
PAID_UP = {"plan": "E", "status": "paid_up", "sum_assured": 20000, "instalment": 0}
GROUP = {"plan": "G", "frequency": 12, "instalment": 110, "issue_date": "2022-01-16"}
RIDER = {"cover": "ACC", "instalment": 365, "issue_date": "2020-03-15"}
# Each cover's row in each extract, as changes to ROW. None is absence.
COVERS = [
    ("stays", [{}] * 4),
    ("stays", [RIDER] * 4),
    ("rated", [{"extra_mortality": 0.5, "ceded_sum": 40000}] * 4),
    ("vanishes", [{}, {}, None, None]),
    ("lapses", [{}, {}, None, None]),
    ("lapses", [RIDER, RIDER, None, None]),
    ("lapse_captured_late", [{}, {}, None, None]),
    ("lapse_not_shown", [{}] * 4),
    ("round_trip", [{}] * 4),
    ("returns", [{}, None, {}, {}]),
    ("claimed", [{}, {}, {}, None]),
    ("claim_not_shown", [{}] * 4),
    ("died_before_change", [{}, {"sum_assured": 150000}, None, None]),
    ("by_status", [{}, {}, *[{"status": "surrender", "exit_date": "2024-02-01"}] * 2]),
    ("raised", [{}, {}, {"sum_assured": 120000}, {"sum_assured": 120000}]),
    ("converted", [{"plan": "E"}, {"plan": "E"}, PAID_UP, PAID_UP]),
    ("long_paid_up", [PAID_UP] * 4),
    ("expires", [*[{"issue_date": "2014-05-01"}] * 2, None, None]),
    ("new", [None, None, *[{"issue_date": "2024-02-10"}] * 2]),
    ("renews", [{"plan": "Y", "issue_date": "2015-08-01"}] * 4),
    ("own_terms", [{"plan": "E", "term": 15, "premium_term": 5}] * 4),
    ("plans_terms", [{"plan": "E15"}] * 4),
    ("fortnightly", [{"plan": "E", "frequency": 24, "instalment": 135}] * 4),
    ("group", [GROUP | {"certificate": 1}] * 4),
    ("group", [GROUP | {"certificate": 2}] * 4),
]
ENDORSEMENTS = """
    policy_id,date,reported_date,movement,sum_assured
    lapses,2024-03-15,2024-03-20,lapse,0
    lapse_captured_late,2024-06-28,2024-07-03,lapse,0
    lapse_not_shown,2024-03-15,2024-03-20,lapse,0
    round_trip,2024-02-15,2024-02-20,lapse,0
    round_trip,2024-04-01,2024-04-06,reinstatement,0
    returns,2023-11-15,2023-11-20,lapse,0
    returns,2024-01-10,2024-01-15,reinstatement,0
    died_before_change,2023-02-01,2024-03-01,death,0
    raised,2024-04-01,2024-04-06,sum_change,120000
    converted,2024-03-15,2024-03-20,paid_up,20000
    new,2024-02-10,2024-02-10,issue,100000
    brief,2023-01-20,2023-01-20,issue,50000
    brief,2023-06-20,2023-06-25,lapse,0
    never_shown,2024-08-01,2024-08-01,issue,50000
    stray,2024-08-01,2024-08-01,lapse,0
"""
CLAIMS = """
    policy_id,occurred,reported,amount
    claimed,2024-09-09,2024-10-01,100000
    claim_not_shown,2024-12-01,2024-12-20,100000
    long_gone,2021-01-01,2021-02-01,70000
"""


def extracts(covers, dates=DATES):
    files = {}
    for number, day in enumerate(dates):
        rows = [
            {"policy_id": name} | ROW | rows[number]
            for name, rows in covers
            if rows[number] is not None
        ]
        lines = [rows[0].keys(), *(row.values() for row in rows)]
        files[f"in_force_{day}"] = "".join(",".join(map(str, line)) + "\n" for line in lines)
    return files


@pytest.fixture(scope="module")
def build(tmp_path_factory):
    files = extracts(COVERS) | {"endorsements": ENDORSEMENTS, "claims": CLAIMS}
    return valued(tmp_path_factory.mktemp("extracts"), SETTINGS, **files)


def story(build, policy):
    rows = build.records(
        "from studies.policy_history where policy_id = ? order by sequence", policy
    )
    return [
        f"{r['opened_by']} {r['valid_from']}"
        + f", {r['ended_by']} {r['valid_to']}" * bool(r["valid_to"])
        for r in rows
    ]


def reserve(build, policy):
    return build.records("from reserves.policies where policy_id = ?", policy)[0]


FIRST = "first_extract 2022-12-31"


@pytest.mark.parametrize(
    ("policy", "expected"),
    {
        "stays": [FIRST],
        "vanishes": [f"{FIRST}, unknown 2024-03-31"],
        "lapses": [f"{FIRST}, lapse 2024-03-15"],
        "lapses/ACC": [f"{FIRST}, lapse 2024-03-15"],
        "lapse_captured_late": [f"{FIRST}, lapse 2024-06-28"],
        "lapse_not_shown": [FIRST],
        "round_trip": [f"{FIRST}, lapse 2024-02-15", "reinstatement 2024-04-01"],
        "returns": [f"{FIRST}, lapse 2023-11-15", "reinstatement 2024-01-10"],
        "claimed": [f"{FIRST}, death 2024-09-09"],
        "claim_not_shown": [FIRST],
        "died_before_change": [f"{FIRST}, death 2023-02-01"],
        "by_status": [f"{FIRST}, surrender 2024-02-01"],
        "raised": [f"{FIRST}, sum_change 2024-04-01", "sum_change 2024-04-01"],
        "converted": [f"{FIRST}, paid_up 2024-03-15", "paid_up 2024-03-15"],
        "expires": [f"{FIRST}, expiry 2024-05-01"],
        "new": ["issue 2024-02-10"],
        "renews": [
            f"{FIRST}, expiry 2023-08-01",
            "renewal 2023-08-01, expiry 2024-08-01",
            "renewal 2024-08-01",
        ],
        "brief": ["issue 2023-01-20, lapse 2023-06-20"],
        "never_shown": ["issue 2024-08-01, unknown 2024-08-01"],
        "stray": [],
    }.items(),
)
def test_each_covers_history(build, policy, expected):
    assert story(build, policy) == expected


def test_every_check_passes(build):
    assert build.failed == {}


@pytest.mark.parametrize(("section", "number"), [("opening", 1), ("closing", 3)])
def test_the_report_agrees_with_the_extracts(build, section, number):
    rows = [ROW | rows[number] for _, rows in COVERS if rows[number] is not None]
    sums = [row["sum_assured"] for row in rows if row["status"] in ("active", "paid_up")]
    query = "select sum(policies), sum(sum_assured) from reserves.movements where section = ?"
    assert build.connection.execute(query, [section]).fetchone() == (len(sums), sum(sums))


def test_a_change_that_a_late_death_undid_is_restated(build):
    (row,) = build.records("from reserves.movements where movement = 'restatement'")
    assert (row["policies"], row["sum_assured"]) == (0, -50000)


def test_disagreements_are_listed_with_their_lines(build):
    rows = build.records("from studies.disagreements")
    assert {(row["policy_id"], row["kind"]) for row in rows} == {
        ("vanishes", "no_cause"),
        ("lapse_captured_late", "other_month"),
        ("lapse_not_shown", "not_in_extract"),
        ("claim_not_shown", "not_in_extract"),
        ("died_before_change", "no_movement"),
        ("brief", "only_in_movements"),
        ("never_shown", "only_in_movements"),
        ("never_shown", "no_cause"),
        ("stray", "no_such_policy"),
    }
    lines = {row["policy_id"]: (row["file"], row["line"]) for row in rows}
    assert lines["lapse_not_shown"] == ("endorsements.csv", 4)
    assert lines["claim_not_shown"] == ("claims.csv", 3)
    for words in ("only the movements name: 2", "no known cause: 2", "disagree: 5"):
        assert words in warnings(build)


def test_an_unknown_exit_is_neither_a_death_nor_a_lapse(build):
    assert build.scalar("select sum(deaths) from studies.mortality") == 2
    lapses = build.frame("select plan, sum(lapses) as lapses from studies.lapse group by 1")
    assert dict(lapses.query("lapses > 0").to_numpy()) == {"T": 5, "E": 1, "ACC": 1, "unknown": 1}


def test_observation_starts_after_the_first_extract(build):
    assert build.scalar("select min(calendar_year) from studies.mortality_detail") == 2023
    exposure = build.scalar("select sum(exposure) from studies.mortality where plan = 'E15'")
    assert exposure == pytest.approx(73 / 365 + 1 + 292 / 365)


def test_a_paid_up_sum_is_not_reduced_again(build):
    converted, earlier = reserve(build, "converted"), reserve(build, "long_paid_up")
    assert converted["sum_assured"] == earlier["sum_assured"] == 20000
    assert converted["booked_reserve"] == earlier["booked_reserve"] > 0


def test_own_terms_give_the_reserve_of_a_plan_on_those_terms(build):
    own, plans = reserve(build, "own_terms"), reserve(build, "plans_terms")
    assert own["plan"] == "E"
    assert own["booked_reserve"] == plans["booked_reserve"]
    assert own["surrender_value"] == plans["surrender_value"] > 0


def test_extra_mortality_enters_expected_deaths_and_not_the_reserve(build):
    rated = reserve(build, "rated")
    assert rated["booked_reserve"] == reserve(build, "stays")["booked_reserve"]
    assert rated["ceded_sum"] == 40000
    (cell,) = build.records(
        """select sum(expected_deaths) / max(qx) - sum(exposure) as extra
        from studies.mortality, (select mortality_table, age, qx from raw.mortality_tables)
        where plan = 'T' and policy_year = 4 and mortality_table = 'CNSF_2000_I' and age = 43"""
    )
    assert cell["extra"] == pytest.approx(0.5)


def test_instalments_lose_their_surcharge(build):
    policy = reserve(build, "fortnightly")
    assert policy["annual_premium"] == pytest.approx(135 * 24 / 1.08)
    # 291 of the year's 365 days have passed. The 21st instalment falls due on day 305.
    net = build.scalar(
        "select 100 * net_premium from reserves.factors where plan = 'E' and age = 40 and own_term "
        "is null"
    )
    assert policy["deferred_premium"] == pytest.approx(net * 60 / 365)


def test_short_term_cover_is_valued_from_its_premium(build):
    rider, certificate = reserve(build, "stays/ACC"), reserve(build, "group/1")
    assert (rider["plan"], rider["counts_as"], rider["policy_number"]) == ("ACC", "rider", "stays")
    assert (rider["booked_reserve"], rider["expense_reserve"]) == pytest.approx((74 * 0.5, 7.4))
    assert certificate["counts_as"] == "certificate"
    assert certificate["booked_reserve"] == pytest.approx(100 * 16 / 31 * 0.6)


def test_renewable_cover_is_valued_at_its_attained_age(build):
    assert (reserve(build, "renews")["age"], reserve(build, "renews")["policy_year"]) == (49, 1)


def test_one_extract_gives_a_valuation_and_stops_on_cover_past_its_term(tmp_path):
    covers = [("sound", [{}]), ("overdue", [{"issue_date": "2014-05-01"}])]
    settings = SETTINGS.replace('movements.path = "endorsements.csv"', "")
    build = valued(tmp_path, settings, **extracts(covers, DATES[-1:]))
    assert reserve(build, "sound")["booked_reserve"] > 0
    assert "One extract gives a valuation, but no study" in warnings(build)
    assert build.count("studies.mortality") == build.count("studies.lapse") == 0
    (row,) = build.failed["unvalued_policies_are_tolerated"].sample
    assert (row["file"], row["line"]) == ("in_force_202412.csv", 3)
    assert "its cover has ended" in row["reason"]


@pytest.mark.parametrize(("setting", "lapses"), [("", 0), ('study.unknown_exits = "lapse"', 1)])
def test_without_movements_an_exit_is_a_lapse_only_by_a_setting(tmp_path, setting, lapses):
    covers = [("stays", [{}] * 2), ("vanishes", [{}, None])]
    settings = setting + SETTINGS.replace('movements.path = "endorsements.csv"', "")
    build = valued(tmp_path, settings, **extracts(covers, DATES[1::2]))
    assert build.scalar("select sum(lapses) from studies.lapse") == lapses
    assert ("no assumption is taken from it" in warnings(build)) == (not lapses)
    observed = Observations.read(build)
    assert observed.lives.empty
    assert "No file says which exits were deaths" in warnings(build)
