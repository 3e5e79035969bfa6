"""A seeded random ledger full of awkward dates, and some policies worked out by hand."""

import random
from datetime import date

import duckdb
import pandas as pd
import pytest

from tarifa import actuarial as a
from tarifa import data
from tests.closes.day_by_day import DAY, anniversary, in_force, study
from tests.harness import close, write_company
from tests.published import bundled

START, AS_OF = date(2021, 3, 1), date(2024, 2, 29)
TERMS = {"T3": 3, "OV": None}
OPENING = date(2022, 6, 30)
TECHNICAL = 'table = "CNSF_2000_I", interest = 0.04'
NOTHING = "lapse = 0, premium_expense = 0, thousand_expense = 0, policy_expense = 0"
BASIS = (
    f'{TECHNICAL}, best_estimate = {{ {TECHNICAL}, {NOTHING} }}, current.claim_interest = "none"'
)
DIMENSION = 'año_"x"_{{y}}'
VARYING = '{ index = "fund", floor = true, paid_up = "variable" }'
PRICES = {2021: 100, 2022: 120, 2023: 90, 2024: 80}  # from each January on, and 84 at the close
SETTINGS = f"""
    name = "Awkward Life"
    as_of = {AS_OF}
    age_basis = "nearest"
    study = {{ years = 3, expected_table = "SELECT", dimensions = '{DIMENSION}' }}
    reserves = {{ max_unvalued = 1000, opening_date = {OPENING} }}
    cost_centers.office = {{ life_share = 0.5, first_year = 0.2, renewal = 0.8 }}
    [plans]
    T3 = {{ kind = "term", term = 3, {BASIS} }}
    OV = {{ kind = "whole_life", {BASIS} }}
    HAND = {{ kind = "endowment", term = 10, surrender = 1, {BASIS} }}
    YRT = {{ kind = "term", term = 1, {BASIS} }}
    BY_SEX = {{ kind = "endowment", term = 10, classes.female.age_setback = 3, {BASIS} }}
    IN_UDI = {{ kind = "endowment", term = 10, currency = "UDI", {BASIS} }}
    PENSION = {{ kind = "annuity_due", {BASIS} }}
    VARIABLE = {{ kind = "variable_life", surrender = 1, {BASIS}, fund = {VARYING} }}
    UNITS = {{ kind = "unit_linked", term = 10, fund.index = "fund", {BASIS} }}
    STEADY = {{ kind = "unit_linked", term = 10, fund.growth = 0.1, {BASIS} }}
    RECEIPT = {{ kind = "term", term = 1, valuation = "receipt", {BASIS} }}
    LIFE = {{ kind = "whole_life", {BASIS} }}
    RIDER = {{ kind = "term", to_age = 65, coverage = "accident", {BASIS} }}
"""
HAND = [
    {"policy_id": "000123"},
    {"policy_id": "1E5", "currency": "usd"},
    {"policy_id": "41_10_1", "issue_age": None, "birth_date": date(1980, 8, 1)},
    {"policy_id": "monthly", "frequency": "monthly", "paid_to": date(2030, 1, 15)},
    {"policy_id": "overdue", "paid_to": date(2022, 1, 15)},
    {"policy_id": "paid_up"},
    {"policy_id": "restored"},
    {"policy_id": "corrected", "issue_age": 30, DIMENSION: "o'k"},
    {"policy_id": "switched", "plan": "YRT", "issue_age": 40},
    {"policy_id": "renewed", "plan": "YRT", "issue_date": date(2022, 1, 15)},
    {"policy_id": "unrenewed", "plan": "YRT"},
    {"policy_id": "rider", "plan": "RIDER", "base_policy_id": "000123"},
    {"policy_id": "orphan", "plan": "RIDER", "base_policy_id": "cut_short"},
    {"policy_id": "busy", "issue_date": date(2022, 7, 15)},
    {
        "policy_id": "receipt",
        "plan": "RECEIPT",
        "issue_date": date(2024, 1, 15),
        "frequency": "quarterly",
    },
    {"policy_id": "maturing", "issue_date": date(2014, 6, 1)},
    {"policy_id": "dropped", "plan": "RIDER", "base_policy_id": "000123"},
    {"policy_id": "extended"},
    {"policy_id": "extended_to_date"},
    {"policy_id": "last_year"},
    {"policy_id": "expired"},
    {"policy_id": "no_value", "plan": "IN_UDI"},
    {"policy_id": "woman", "plan": "BY_SEX", "sex": "F", "issue_age": 43},
    {"policy_id": "no_sex", "plan": "BY_SEX"},
    {"policy_id": "udi", "plan": "IN_UDI"},
    {"policy_id": "pension", "plan": "PENSION"},
    {"policy_id": "variable", "plan": "VARIABLE"},
    {"policy_id": "variable_paid_up", "plan": "VARIABLE"},
    {"policy_id": "units", "plan": "UNITS"},
    {"policy_id": "units_paid_up", "plan": "UNITS"},
    {"policy_id": "no_price", "plan": "UNITS", "issue_date": date(2020, 1, 15)},
    {"policy_id": "steady", "plan": "STEADY"},
    {"policy_id": "cut_short", "status": "expiry", "exit_date": date(2023, 1, 1)},
]
HAND_MOVEMENTS = [
    ("paid_up", date(2023, 1, 15), "paid_up", {}),
    ("restored", date(2022, 1, 15), "lapse", {"sum_assured": 0}),
    ("restored", date(2022, 3, 1), "reinstatement", {}),
    ("corrected", date(2022, 5, 5), "correction", {"issue_age": 40}),
    ("switched", date(2021, 6, 1), "plan_change", {"plan": "HAND"}),
    ("renewed", date(2023, 1, 15), "renewal", {}),
    ("renewed", date(2023, 1, 15), "expiry", {}),
    ("renewed", date(2024, 1, 15), "renewal", {}),
    ("unrenewed", date(2023, 1, 1), "death", {}),
    ("000123", date(2023, 6, 1), "rider_cancelled", {}),
    ("extended", date(2023, 1, 15), "extended_term", {}),
    ("extended_to_date", date(2023, 1, 15), "extended_term", {"expiry_date": date(2026, 1, 15)}),
    ("last_year", date(2023, 1, 15), "extended_term", {"expiry_date": date(2024, 7, 15)}),
    ("expired", date(2023, 1, 15), "extended_term", {"expiry_date": AS_OF}),
    ("busy", date(2022, 10, 15), "sum_change", {"sum_assured": 3000}),
    ("busy", date(2023, 7, 15), "lapse", {}),
    ("busy", date(2023, 9, 1), "reinstatement", {}),
    ("busy", date(2023, 9, 1), "plan_change", {"plan": "LIFE"}),
    ("maturing", date(2022, 6, 1), "extended_term", {}),
    ("dropped", date(2023, 6, 1), "rider_cancelled", {}),
    ("no_value", date(2023, 1, 15), "extended_term", {}),
    ("variable_paid_up", date(2023, 1, 15), "paid_up", {"sum_assured": 100}),
    ("units_paid_up", date(2022, 6, 15), "paid_up", {"sum_assured": 300}),
]
FOLLOWS = {
    "active": [
        "lapse",
        "surrender",
        "cancelled",
        "paid_up",
        "sum_change",
        "death",
        "expiry",
        "extended_term",
    ],
    "extended_term": ["surrender", "reinstatement", "death"],
    "paid_up": ["surrender", "reinstatement", "death"],
    "lapse": ["reinstatement", "reinstatement", "death"],
}


def random_policy(rng, number):
    edges = [date(2020, 2, 29), START - DAY, START, AS_OF, date(2021, 2, 28), AS_OF + DAY]
    issue = rng.choice([*edges, *(date(2019, 1, 1) + rng.randrange(1900) * DAY for _ in range(9))])
    policy = {
        "policy_id": f"R{number}",
        "plan": rng.choice(list(TERMS)),
        "issue_date": issue,
        "issue_age": 40,
        "sum_assured": rng.randrange(1, 9) * 1000,
    }
    if rng.random() < 0.03:
        return policy, [{"date": issue + 10 * DAY, "movement": "not_taken"}]
    rows, status, day = [], "active", issue
    while status in FOLLOWS and rng.random() < 0.8:
        movement = rng.choice(FOLLOWS[status])
        near = [anniversary(issue, rng.randrange(1, 5)) + rng.choice([-1, 0, 0, 1]) * DAY] * 4
        options = [
            *near,
            *edges,
            START + DAY,
            day,
            *(day + rng.randrange(500) * DAY for _ in range(5)),
        ]
        # On one day, a change or an expiry is taken to come first and a death overrides an exit.
        same_day = movement not in ("sum_change", "expiry", "death") or not rows
        day = rng.choice([d for d in options if d > day or (d == day and same_day)] or [day + DAY])
        rows.append({"date": day, "movement": movement})
        if movement in ("sum_change", "paid_up"):
            rows[-1]["sum_assured"] = rng.randrange(1, 9) * 100
        if movement == "extended_term":
            rows[-1]["expiry_date"] = day + rng.randrange(1, 900) * DAY
        if movement == "death":
            rows[-1]["reported_date"] = day + rng.choice([0, 0, 30, 300]) * DAY
        status = {"sum_change": status, "reinstatement": "active"}.get(movement, movement)
    return policy, rows


@pytest.fixture(scope="module")
def book():
    rng = random.Random(7)
    drawn = [random_policy(rng, number) for number in range(1500)]
    return [policy for policy, _ in drawn], {policy["policy_id"]: rows for policy, rows in drawn}


@pytest.fixture(scope="module")
def result(book, tmp_path_factory):
    folder, (policies, movements) = tmp_path_factory.mktemp("ledger"), book
    usual = {"plan": "HAND", "issue_date": date(2021, 1, 15), "issue_age": 40, "sum_assured": 1000}
    rows = [{"policy_id": id_} | row for id_, rows in movements.items() for row in rows]
    rows += [{"policy_id": p, "date": d, "movement": m} | new for p, d, m, new in HAND_MOVEMENTS]
    ultimate = "".join(f"{age},,0.01\n" for age in range(20, 60))
    write_company(
        folder / "company",
        SETTINGS,
        policies=pd.DataFrame([*policies, *(usual | policy for policy in HAND)]),
        movements=pd.DataFrame(rows),
        tables__SELECT=f"age,policy_year,qx\n40,1,0.001\n{ultimate}",
        indices__fund=pd.DataFrame(
            {"date": day.date(), "value": 84 if day.date() == AS_OF else PRICES[day.year]}
            for day in pd.date_range("2021-01-31", AS_OF, freq="ME")
        ),
        expenses="year,cost_center,amount\n2021,office,0.07\n2023,office,10000\n2024,office,99999\n",
        investments="year,opening_assets,closing_assets,net_income\n2023,1000,1180,80\n2024,1,1,1\n",
    )
    return close(folder / "company", folder / "out")


def totals(rows):
    cells = rows.set_index(["policy_year", "calendar_year"]).fillna(0).stack()
    return {(name, *years): value for (*years, name), value in cells.items() if value}


def test_the_sql_agrees_with_a_day_by_day_walk(book, result):
    found = result.frame(
        """from (
            select policy_year, calendar_year,
                sum(columns('^(exposure|deaths|exposure_amount|death_amount)$'))
            from studies.mortality_detail where plan in ('T3', 'OV') group by all
        ) full join (
            select policy_year, calendar_year, sum(exposure) as lapse_exposure,
                sum(columns('lapses|^lapse_amount'))
            from studies.lapse_detail where plan in ('T3', 'OV') group by all
        ) using (policy_year, calendar_year)"""
    )
    expected = study(*book, TERMS, START, AS_OF)
    assert len(expected) > 100
    assert totals(found) == pytest.approx({k: v for k, v in expected.items() if v}, rel=1e-9)


def test_the_back_tests_exposure_is_that_of_a_study_made_a_year_ago(book, result):
    with duckdb.connect(result.out / ".tarifa" / "build.duckdb", read_only=True) as build:
        found = build.execute(
            """select policy_year, calendar_year, sum(mortality_exposure) as exposure,
                sum(columns('^(deaths|(exposure|death|lapse)_amount|lapse_exposure|.*lapses)$'))
            from staging.exposure_cells where period = 'earlier' and plan in ('T3', 'OV')
            group by all"""
        ).df()
    expected = study(*book, TERMS, date(2020, 3, 1), date(2023, 2, 28))
    assert totals(found) == pytest.approx({k: v for k, v in expected.items() if v}, rel=1e-9)


@pytest.mark.parametrize("name", ["mortality", "lapse"])
def test_calendar_and_policy_years_add_up_to_the_same(result, name):
    sums = "select plan, sum(columns('^(exp|deaths|lapses)')) from studies.{} group by 1 order by 1"
    pd.testing.assert_frame_equal(*(result.frame(sums.format(t)) for t in (name, f"{name}_detail")))


def test_a_correction_reaches_back_to_issue_and_a_dimension_keeps_its_name(result):
    rows = result.frame("from studies.mortality_detail")
    corrected = rows[rows[DIMENSION] == "o'k"]
    assert (set(corrected.issue_age), corrected.policy_year.min()) == ({40}, 1)


def test_a_rider_ends_with_its_base_policy(result):
    (span,) = result.frame("from studies.policy_history where policy_id = 'orphan'").itertuples()
    assert (span.valid_to.date(), span.ended_by) == (date(2023, 1, 1), "expiry")
    assert "ended with their base policy: 1." in result.stdout


def test_expected_deaths_are_select_where_the_table_is(result):
    rates = result.frame(
        "select policy_year, sum(expected_deaths) / sum(exposure) as q from studies.mortality "
        "where plan = 'OV' and policy_year <= 2 group by 1 order by 1"
    )
    assert rates.q.tolist() == pytest.approx([0.001, 0.01])


@pytest.fixture(scope="module")
def valued(result):
    return result.frame("from reserves.policies").set_index("policy_id")


def endowment(age):
    basis = a.TechnicalBasis(bundled("CNSF_2000_I"), 0.04)
    return a.reserves(a.make_contract("endowment", age, term=10), basis)


UDI = pd.read_csv(data.FOLDER / "indices" / "udi.csv").set_index("date").value[str(AS_OF)]
ELAPSED = 45 / 366  # 15 January to 29 February 2024, in the fourth policy year


@pytest.mark.parametrize(
    ("policy", "age", "units"),
    [
        ("000123", 40, 1000),
        ("1E5", 40, 1000 * 17.0633),  # the FIX rate of that day
        ("41_10_1", 40, 1000),
        ("restored", 40, 1000),
        ("corrected", 40, 1000),
        ("switched", 40, 1000),
        ("woman", 40, 1000),
        ("udi", 40, 1000 * UDI),
    ],
)
def test_exact_reserves(valued, policy, age, units):
    found = endowment(age)
    opening = found.terminal_reserve[0, 3] + found.net_premium[0, 3]
    expected = opening * (1 - ELAPSED) + found.terminal_reserve[0, 4] * ELAPSED
    assert valued.booked_reserve[policy] == pytest.approx(units * expected)


def test_paid_to_is_kept_within_the_year_and_the_next_instalment(valued):
    premium = 1000 * endowment(40).net_premium[0, 3]
    assert valued.deferred_premium["monthly"] == pytest.approx(premium * 306 / 366)
    assert valued.deferred_premium["overdue"] == pytest.approx(premium)
    assert valued.index[valued.overdue].tolist() == ["overdue"]


def test_a_paid_up_policy_takes_its_guaranteed_sum(valued):
    found = endowment(40)
    single = found.single_premium[0]
    cover = 1000 * found.terminal_reserve[0, 2] / single[2]
    assert valued.sum_assured["paid_up"] == pytest.approx(cover)
    expected = cover * (single[3] * (1 - ELAPSED) + single[4] * ELAPSED)
    assert valued.booked_reserve["paid_up"] == pytest.approx(expected)


def between(initial, terminal):
    return initial * (1 - ELAPSED) + terminal * ELAPSED


def single_premium(kind, age, term=None):
    basis = a.TechnicalBasis(bundled("CNSF_2000_I"), 0.04)
    contract = a.make_contract(kind, age, term=term, table=basis.table)
    return a.reserves(contract, basis).single_premium[0, 0]


def test_extended_term_holds_the_cover_left_and_its_endowment(valued):
    def cover(kind, to_age):
        return 1000 * between(*(single_premium(kind, age, to_age - age) for age in (43, 44)))

    assert valued.reserve["extended_to_date"] == pytest.approx(cover("term", 45))
    last_days = (date(2024, 7, 15) - AS_OF).days / 366
    assert valued.reserve["last_year"] == pytest.approx(
        1000 * single_premium("term", 43, 1) * last_days
    )
    spare = endowment(40).terminal_reserve[0, 2] - single_premium("term", 42, 8)
    bought = spare / single_premium("pure_endowment", 42, 8)
    expected = cover("term", 50) + bought * cover("pure_endowment", 50)
    assert valued.reserve["extended"] == pytest.approx(expected)


def test_an_annuity_holds_the_payments_to_come(valued):
    left = between(single_premium("annuity_due", 43) - 1, single_premium("annuity_due", 44))
    assert valued.booked_reserve["pension"] == pytest.approx(1000 * left)
    assert not valued.overdue["pension"]


def test_a_variable_face_is_that_of_the_last_anniversary(valued):
    basis = a.TechnicalBasis(bundled("CNSF_2000_I"), 0.04)
    life = a.reserves(a.make_contract("whole_life", 40, table=basis.table), basis)
    reserve, premium, face = life.terminal_reserve[0], life.net_premium[0, 0], 1.0
    for t, year in enumerate((2021, 2022, 2023)):
        face = (face * reserve[t] + premium) / (reserve[t] + premium)
        face *= PRICES[year + 1] / PRICES[year] / 1.04
    assert face < 1
    assert valued.death_benefit["variable"] == 1000
    assert valued.reserve["variable"] == pytest.approx(
        1000 * face * between(reserve[3] + premium, reserve[4])
    )
    cover = 100 * 80 / 90 / 1.04
    assert valued.death_benefit["variable_paid_up"] == pytest.approx(cover)
    assert valued.reserve["variable_paid_up"] == pytest.approx(
        cover * between(*life.single_premium[0, 3:5])
    )


@pytest.mark.parametrize(
    ("policy", "fund"),
    [
        ("units", sum(100 * 84 / price for price in PRICES.values())),
        ("steady", sum(100 * 1.1 ** (years + ELAPSED) for years in range(4))),
    ],
)
def test_units_are_valued_at_the_days_price(valued, policy, fund):
    basis = a.TechnicalBasis(bundled("CNSF_2000_I"), 0.04)
    cover = a.reserves(a.make_contract("unit_linked", 40, term=10), basis)
    outside = 1000 * between(cover.initial_reserve[0, 3], cover.terminal_reserve[0, 4])
    assert valued.reserve[policy] == pytest.approx(fund + outside)
    assert valued.death_benefit[policy] == pytest.approx(fund + 600)
    assert valued.reserve["units_paid_up"] == pytest.approx(300 * 84 / 120)


def test_a_renewal_is_valued_at_the_attained_age(valued):
    row, cost = valued.loc["renewed"], 1000 * bundled("CNSF_2000_I").qx[42 - 12] / 1.04
    assert (row.age, row.policy_year) == (42, 1)
    assert row.reserve == pytest.approx(cost * (1 - ELAPSED))


def test_a_receipt_holds_its_unexpired_share(valued):
    row, quarter = valued.loc["receipt"], 1000 * 0.003166 / 1.04 / 4
    assert (row.reserve, row.deferred_premium) == pytest.approx((quarter * 46 / 91, 0))


def test_the_projection_on_the_technical_basis_gives_back_every_reserve(result):
    """Two differ: one valued by receipt, and one whose floor the projection counts."""
    rows = result.frame("from reserves.policies join adequacy.policies using (policy_id, plan)")
    assert len(rows) == result.value("select count(*) from reserves.policies")
    assert set(rows.status) == {"active", "paid_up", "extended_term"}
    gap = (rows.best_estimate - rows.reserve + rows.deferred_premium).set_axis(rows.policy_id)
    assert gap[gap.abs() > 1e-8].index.tolist() == ["receipt", "variable"]
    assert gap["variable"] > 0


def lines(result, policy):
    rows = result.frame(f"from reserves.policy_movements where policy_id = '{policy}'")
    return rows.groupby(["section", "movement"]).sum(numeric_only=True)


def test_a_policy_issued_changed_lapsed_and_reinstated_in_one_period(result, valued):
    rows, found = lines(result, "busy"), endowment(40)
    assert {movement: (r.policies, r.sum_assured) for (_, movement), r in rows.iterrows()} == {
        "issue": (1, 1000),
        "sum_up": (0, 2000),
        "lapse": (-1, -3000),
        "reinstatement": (1, 3000),
        "reserve_growth": (0, 0),
        "in_force": (1, 3000),
    }
    premium, first_reserve, h = found.net_premium[0, 0], found.terminal_reserve[0, 1], 92 / 365
    reserve = rows.reserve.droplevel(0)
    assert reserve["issue"] == pytest.approx(1000 * premium)
    assert reserve["sum_up"] == pytest.approx(2000 * (premium * (1 - h) + first_reserve * h))
    assert reserve["lapse"] == pytest.approx(-3000 * first_reserve)
    assert reserve.drop("in_force").sum() == pytest.approx(valued.reserve["busy"])


def test_conversions_riders_and_currencies_have_their_own_lines(result):
    converted, full = lines(result, "paid_up").reserve, 1000 * endowment(40).terminal_reserve[0, 2]
    assert [converted["exit", "paid_up"], converted["entry", "paid_up"]] == pytest.approx(
        [-full, full]
    )
    assert lines(result, "dropped").policies["change", "rider_cancelled"] == -1
    dollars = result.frame("from raw.indices where index_name = 'usd'").set_index("date").value
    revalued = lines(result, "1E5").sum_assured["change", "currency_revaluation"]
    assert revalued == pytest.approx(1000 * (dollars[str(AS_OF)] - dollars[str(OPENING)]))


def test_the_reports_ends_are_the_policies_that_the_walk_finds_in_force(book, result):
    for section, day in [("opening", OPENING), ("closing", AS_OF)]:
        found = result.frame(
            "select policy_id, sum_assured from reserves.policy_movements "
            f"where section = '{section}' and policy_id like 'R%'"
        )
        assert dict(found.itertuples(index=False)) == in_force(*book, TERMS, day)


def test_cover_ends_without_a_ledger_row(valued):
    assert valued.index.intersection(["unrenewed", "cut_short", "expired"]).empty


def test_a_rider_is_valued_but_not_in_the_mortality_study(result, valued):
    assert valued.reserve["rider"] > 0
    assert "RIDER" not in set(result.frame("from studies.mortality").plan)


def test_what_is_left_out_is_said(result):
    unvalued = result.frame("from reserves.unvalued").set_index("policy_id").reason
    assert unvalued.index.tolist() == ["no_price", "no_sex", "no_value"]
    for reason, words in zip(unvalued, ["lacks a price", "by sex", "no expiry_date"], strict=True):
        assert words in reason
    for warning in ("could not be valued", "after the cover had ended", "grace period"):
        assert warning in result.stdout


def test_hardy_yield_of_finished_years(result):
    (row,) = result.frame("from studies.investment_yield").itertuples()
    assert (row.year, row.asset_class) == (2023, "total")
    assert row.hardy_yield == pytest.approx(0.076190, abs=1e-6)
    assert row.real_yield == pytest.approx((1 + 160 / 2100) / (132.373 / 126.478) - 1)


def test_costs_are_shared_by_their_rule_and_restated(result):
    cents = result.frame("from studies.expense_allocations where year = 2021 order by function")
    assert cents.cost.tolist() == [0.01, 0.03, 0.03]
    assert "The expenses have no rows for 2022" in result.stdout
    rows = result.frame("from studies.unit_costs where year = 2023").set_index("function")
    assert rows.cost.to_dict() == pytest.approx({"first_year": 1000, "renewal": 4000})
    prices = result.frame("from raw.indices where index_name = 'inpc'").set_index("date").value
    restatement = prices["2024-02-29"] / prices["2023"].mean()
    assert (rows.unit_cost * rows.volume).sum() == pytest.approx(5000 * restatement)
