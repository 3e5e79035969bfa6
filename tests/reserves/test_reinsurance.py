"""Treaties on a small book whose figures can be worked out by hand."""

import duckdb
import pytest

from tarifa.adequacy.booking.step import write_booking_inputs
from tarifa.adequacy.gross_premium.step import write_gross_premium_valuation
from tarifa.adequacy.sufficiency import write_sufficiency
from tarifa.assumptions.adoption import write_basis
from tarifa.errors import DataError
from tarifa.load.earlier_closes import copy_from_earlier_closes
from tarifa.reserves.factors import write_factors
from tarifa.reserves.ibnr import write_ibnr
from tarifa.reserves.reinsurance import review_reinsurance
from tarifa.reserves.tables import POLICY_MOVEMENTS
from tarifa.settings import SettingError
from tarifa.studies.own_tables import write_own_tables
from tests.harness import FLAT, HEAD, loaded, modelled, run_models, some, valued, warnings
from tests.reserves.test_openings import case, kept

pytestmark = pytest.mark.slow

TERM = """kind = "term"
term = 10
ages = [30, 45]
table = "FLAT"
interest = 0
best_estimate = { lapse = 0, interest = 0, premium_expense = 0.1, policy_expense = 0 }
"""
PLANS = f"""{HEAD}study.expected_table = "FLAT"
ibnr.from_claims = false
ibnr.relative_error = 0.25
adequacy = {{ discount = 0.1, discount_by_currency = {{ USD = 0.04 }} }}
[plans.T]
{TERM}
[plans.F]
{TERM}
[plans.ACCIDENT]
coverage = "accident"
{TERM}
[plans.G]
kind = "short_term"
loss_ratio = 0.6
loaded_loss_ratio = 0.9
"""


def treaty(name, kind, *keys, default_probability=0.01):
    lines = [f'kind = "{kind}"', f'reinsurer = "{name} Re"', *keys]
    if default_probability is not None:
        lines.append(f"default_probability = {default_probability}")
    return f"[treaties.{name}]\n" + "\n".join(lines) + "\n"


SINCE_2022 = ('plans = "T"', "issued_from = 2022-01-01")
RETENTION = ("retention = 1_000_000", 'currency = "MXN"')
COLUMNS = """[files]
policies.columns = { ceded_sum = "ceded_sum" }
claims.columns = { claim_status = "claim_status", currency = "currency" }
"""
TREATIES = (
    treaty("QUOTA", "quota_share", "share = 0.25", "order = 2", *SINCE_2022)
    + 'table = "RE"\nmultiplier = 1.5\nibnr_shares = { stated = 0.3 }\n'
    + treaty("SURPLUS", "surplus", *RETENTION, *SINCE_2022, default_probability=0.02)
    + "maximum = 2_000_000\norder = 1\nibnr_shares = { stated = 0 }\n"
    + treaty("FILE", "ceded_sums", 'plans = "F"', "frequency = 4", "ibnr_shares = { stated = 0 }")
    + treaty("LEAD", "quota_share", 'plans = "G"', "share = 0.3", "order = 1")
    + "ibnr_shares = { stated = 0 }\n"
    + treaty("FOLLOW", "quota_share", 'plans = "G"', "share = 0.2", "order = 1")
    + "ibnr_shares = { stated = 0 }\n"
)
TRIANGLE = "origin,1,2\n2023,1000,2000\n2024,1000,\n"
FILES = {
    "policies": """
        policy_id,issue_date,plan,issue_age,sum_assured,annual_premium,currency,ceded_sum
        small,2022-07-01,T,40,400000,6000,MXN,
        large,2022-07-01,T,40,2000000,30000,MXN,
        huge,2022-07-01,T,40,5000000,75000,MXN,
        dollars,2022-07-01,T,40,100000,1500,USD,
        raised,2022-07-01,T,40,1000000,15000,MXN,
        died,2022-07-01,T,40,2000000,30000,MXN,
        old,2021-07-01,T,40,2000000,30000,MXN,
        filed,2022-07-01,F,40,1000000,15000,MXN,400000
        accident,2022-07-01,ACCIDENT,40,2000000,30000,MXN,
        group,2024-07-01,G,40,1000000,3650,MXN,
        """,
    "movements": """
        policy_id,date,movement,sum_assured
        raised,2024-09-01,sum_change,2000000
        died,2024-10-01,death,
        """,
    "claims": """
        policy_id,occurred,reported,amount,claim_status,currency
        died,2024-10-01,2024-10-05,2000000,pending,MXN
        raised,2024-03-01,2024-03-05,8000,pending,MXN
        ,2024-03-01,2024-03-05,20,pending,USD
        """,
    "tables__FLAT": FLAT,
    "tables__RE": FLAT.replace("0.01", "0.004"),
    "indices__usd": "date,value\n2022-06-30,20\n2023-12-31,22\n2024-12-31,25\n",
    "triangles__stated": TRIANGLE,
    "triangles__estimated": TRIANGLE,
}
UNEARNED = 182 / 365
AT_RISK = 1 - 0.01 * UNEARNED
"""With a flat table and no interest, the reserve is the unearned part of this year's deaths."""
SURPLUS = {"large": 1e6, "huge": 2e6, "dollars": 1.25e6, "raised": 1e6}
QUOTA = {"small": 1e5, "large": 2.5e5, "huge": 7.5e5, "dollars": 312_500, "raised": 2.5e5}
GROUP = 3650 * UNEARNED * 0.6
UNEXPIRED = {
    "SURPLUS": sum(SURPLUS.values()) * AT_RISK * 0.01 * UNEARNED,
    "QUOTA": sum(QUOTA.values()) * AT_RISK * 0.004 * 1.5 * UNEARNED,
    "FILE": 400_000 * AT_RISK * 0.01 * (0.75 - 183 / 365),
    "LEAD": 0.3 * GROUP,
    "FOLLOW": 0.2 * GROUP,
}
BOOK_AT_RISK = 16.9e6 * AT_RISK + 1e6 - GROUP
BOOK_SHARE = ((5.25e6 + 1_662_500 + 400_000) * AT_RISK + 0.5 * (1e6 - GROUP)) / BOOK_AT_RISK
FAULTS = {
    "gross_less_ceded_is_retained": "update reserves.summary set retained = retained + 0.01",
    "recoverables_add_up": "update reserves.summary set recoverable = recoverable + 0.01",
}


def booked(build, basis):
    booking = build.company.booking.model_copy(update={"basis": basis})
    build.company = build.company.model_copy(update={"booking": booking})
    write_booking_inputs(build)
    tests = run_models(build, "adequacy,tag:after_python", *FAULTS)
    assert [test.name for test in some(tests) if test.failing_rows] == []
    tables = ("summary", "net_premium_summary", "recoverables", "technical", "technical_policies")
    return {name: build.frame(f"from reserves.{name}") for name in tables} | {
        "tests": {test.name: test.sql for test in tests},
        "terms": build.frame("from staging.booking_terms"),
    }


@pytest.fixture(scope="module")
def build(tmp_path_factory):
    build = valued(tmp_path_factory.mktemp("ceded"), PLANS + COLUMNS + TREATIES, **FILES)
    assert build.failed == {}
    steps = (write_own_tables, write_basis, write_ibnr, write_sufficiency)
    for write in (*steps, write_gross_premium_valuation):
        write(build)
    return build


@pytest.fixture(scope="module")
def bases(build):
    return {basis: booked(build, basis) for basis in ("best_estimate", "net_premium")}


@pytest.fixture
def undone(build):
    """The build, with a test's changes to it rolled back."""
    build.connection.begin()
    yield build
    build.connection.rollback()


def by(frame, key, value):
    return frame.groupby(key)[value].sum().to_dict()


def test_each_treaty_takes_from_what_the_one_before_leaves(build):
    policies = build.frame("from reserves.policies").set_index("policy_id")
    ceded = {name: SURPLUS.get(name, 0) + quota for name, quota in QUOTA.items()}
    ceded |= {"old": 0, "accident": 0, "filed": 400_000, "group": 500_000}
    assert policies.ceded_sum.to_dict() == pytest.approx(ceded)
    large = policies.loc["large"]
    surplus, quota = (AT_RISK * UNEARNED * premium for premium in (1e6 * 0.01, 2.5e5 * 0.006))
    assert large.retained_sum == 750_000
    assert large.ceded_reserve == pytest.approx(surplus + quota)
    assert large.recoverable == pytest.approx(0.98 * surplus + 0.99 * quota)


@pytest.mark.parametrize(
    ("basis", "ibnr"), [("net_premium", 1000), ("best_estimate", 1000 / 1.1**0.5)]
)
def test_recoverables_by_line_and_treaty(bases, basis, ibnr):
    rows, summary = bases[basis]["recoverables"], bases[basis]["summary"]
    lines = dict(list(rows.groupby("line")))
    assert by(lines["unexpired_risk"], "treaty", "ceded") == pytest.approx(UNEXPIRED)
    # The second claim came before its policy's sum passed the retention.
    claims = {"SURPLUS": 1e6, "QUOTA": 250_000 + 2000}
    assert by(lines["claims_payable"], "treaty", "ceded") == pytest.approx(claims)
    triangles = {"stated": 0.3 * ibnr, "estimated": BOOK_SHARE * ibnr}
    assert by(lines["ibnr"], "triangle", "ceded") == pytest.approx(triangles)
    assert by(summary, "triangle", "ceded") == pytest.approx(triangles)
    (payable,) = summary.query("reserve == 'claims_payable'").itertuples()
    assert (payable.amount, payable.ceded, payable.retained) == (2_008_500, 1_252_000, 756_500)
    assert payable.recoverable == pytest.approx(980_000 + 0.99 * 252_000)


def test_the_net_premium_summary_is_the_same_whichever_basis_is_booked(bases):
    one, other = (by(b["net_premium_summary"], "reserve", "recoverable") for b in bases.values())
    assert one == other
    unexpired = 0.99 * sum(UNEXPIRED.values()) - 0.01 * UNEXPIRED["SURPLUS"]
    assert one["mathematical"] == pytest.approx(unexpired)


def test_deviations_are_those_of_the_share_retained(bases):
    tables = bases["best_estimate"]
    groups = by(tables["technical"], "risk_group", "deviation")
    assert groups["stated"] / groups["estimated"] == pytest.approx(0.7 / (1 - BOOK_SHARE))
    assert groups["short_term"] == pytest.approx(3650 * UNEARNED * 0.3 * 0.5)
    policies = by(tables["technical_policies"], "policy_id", "deviation")
    assert policies["large"] == pytest.approx(policies["small"] * 750_000 / 300_000)


def test_the_estimated_capital_takes_the_retained_deviations(build, bases):
    groups = by(bases["best_estimate"]["technical"], "risk_group", "deviation")
    shocks = build.scalar("select sum(capital) from adequacy.reserves where scenario = 'base'")
    capital = bases["best_estimate"]["terms"].solvency_capital[0]
    others = sum(groups[name] ** 2 for name in ("stated", "estimated", "short_term"))
    assert capital**2 - shocks**2 == pytest.approx(others)


def test_the_movement_report_has_the_ceded_and_retained_sums(build):
    lines = build.frame("from reserves.movements where plan = 'T' and currency = 'MXN'")
    ceded, retained = (by(lines, "movement", name) for name in ("ceded_sum", "retained_sum"))
    assert (ceded["sum_up"], retained["sum_up"]) == (1_000_000, 0)
    assert (ceded["death"], retained["death"]) == (-1_250_000, -750_000)
    dollars = build.frame("from reserves.movements where currency = 'USD'")
    moved = by(dollars, "movement", "ceded_sum")["currency_revaluation"]
    assert moved == pytest.approx(62_500 * (25 - 22))


def test_the_mortality_study_has_the_retained_amounts(build):
    # In their first year all are exposed in full, the dollars at today's rate.
    study = build.frame("from studies.mortality where plan = 'T'")
    first = study.query("policy_year == 1")
    retained = 300_000 + 750_000 * 3 + 2_250_000 + 937_500 + 2_000_000
    assert first.retained_exposure_amount.sum() == pytest.approx(retained)
    assert first.retained_expected_amount.sum() == pytest.approx(0.01 * retained)
    assert (study.death_amount.sum(), study.retained_death_amount.sum()) == (2e6, 750_000)


@pytest.mark.parametrize("name", FAULTS)
def test_the_checks_fail_on_a_bad_row(bases, undone, name):
    query = bases["net_premium"]["tests"][name]
    assert undone.records(query) == []
    undone.connection.execute(FAULTS[name])
    assert undone.records(query)


def test_enough_claims_give_the_share_of_the_ibnr(build, tmp_path):
    copy = modelled(build, tmp_path, "ibnr_shares")
    copy.connection.execute(
        """insert into raw.claim_amounts (policy_id, occurred, reported, amount)
        select 'small', date '2024-01-01' + n::integer, '2024-06-01', 100000 from range(28) as
        t(n)"""
    )
    run_models(copy, "claim_spans", "ibnr_shares")
    rows = copy.frame("from staging.ibnr_shares where triangle = 'estimated' and origin = 'claims'")
    shares = {"SURPLUS": 1e6 / 4_808_000, "QUOTA": 952_000 / 4_808_000}
    assert by(rows, "treaty", "share") == pytest.approx(shares)


def test_what_rests_on_a_reading_is_warned_of(build, bases):
    said = warnings(build)
    assert "Claims payable of 500.00 name no policy" in said
    assert f"The IBNR of estimated is ceded like the policies, at {BOOK_SHARE:.1%}" in said
    assert "The IBNR of stated is ceded" not in said
    assert "reat" not in said.replace("each treaty's", "")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("update raw.treaties set default_probability = 0.5", "0.5% is written 0.005"),
        ("insert into raw.treaties (treaty) values ('IDLE')", "policies in force: IDLE."),
        ("update staging.cessions set treaty = null where treaty = 'FILE'", "no treaty: 1."),
        (
            "delete from raw.treaties where treaty = 'FILE'; "
            "update studies.policy_history set ceded_share = 0 where policy_id = 'large'",
            "a ceded sum of 0: 1.",
        ),
        ("update studies.policy_history set has_base_policy = true", "surplus treaty: 5."),
    ],
)
def test_treaties_that_may_not_be_meant_are_warned_of(undone, change, message):
    undone.connection.execute(change)
    review_reinsurance(undone)
    assert message in warnings(undone)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("update raw.treaties set currency = 'EUR'", "no exchange rates for EUR"),
        ("update raw.triangles set triangle = 'state' where triangle = 'stated'", "no triangle"),
        ("update staging.ibnr_shares set share = 0.3", "take 150.0% of triangle"),
    ],
)
def test_treaties_that_do_not_fit_the_files_are_refused(undone, change, message):
    undone.connection.execute(change + " where triangle = 'stated'" * ("shares" in change))
    with pytest.raises(SettingError, match=message):
        review_reinsurance(undone)


def test_a_sum_is_never_ceded_twice_unasked_and_a_table_must_have_the_ages(tmp_path):
    settings = PLANS + COLUMNS + treaty("ALL", "surplus", *RETENTION, 'table = "RE"')
    files = FILES | {
        "tables__RE": "age,qx\n40,0.004\n41,0.004\n",
        "indices__usd": "date,value\n2023-12-31,22\n2024-12-31,25\n",
    }
    build = modelled(loaded(tmp_path, settings, **files), tmp_path, "tag:before_python")
    write_factors(build)
    run_models(build, "+ceded_valuations", "--exclude", "tag:before_python", "resource_type:test")
    cessions = build.frame("from staging.cessions where treaty = 'ALL'").set_index("policy_id")
    assert "accident" not in some(cessions.index)
    assert cessions.share["dollars"] == pytest.approx(1.2 / 2.2)
    assert cessions.query("predates_rates").index.tolist() == ["dollars"]
    with pytest.raises(SettingError, match="already have a ceded sum in the file, such as filed"):
        review_reinsurance(build)
    build.connection.execute("delete from staging.cessions where treaty is null")
    with pytest.raises(SettingError, match="no rate at age 42"):
        review_reinsurance(build)


HALF = treaty("A", "quota_share", "share = 0.5")
OTHER = treaty("B", "quota_share", "share = 0.6")


@pytest.mark.parametrize(
    ("treaties", "message"),
    [
        (treaty("A", "ceded_sums", default_probability=None), "default_probability: a value is"),
        (treaty("A", "ceded_sums", default_probability=2), "1% is 0.01"),
        (treaty("A", "quota_share"), "give the share"),
        (treaty("A", "quota_share", "share = 40"), "less than or equal to 1"),
        (treaty("A", "surplus", "retention = 5"), "currency: give that of"),
        (treaty("A", "surplus"), "retention: give the sum"),
        (HALF + "retention = 5", "of kind quota_share has none"),
        (HALF + 'currency = "USD"', "list their plans"),
        (HALF + 'plans = ["T", "ACIDENT"]', r"line \d+: treaties.A.plans: .* 'ACCIDENT'"),
        (HALF + 'table = "NONE"', "there is no table 'NONE'"),
        (HALF + "issued_from = 2024-01-01\nissued_to = 2023-01-01", "before issued_from"),
        (HALF + OTHER, "A and B both cover plan T"),
        (f"{HALF}order = 1\n{OTHER}order = 1", "more than the whole of plan T"),
        (f"{HALF}order = 1\n" + treaty("B", "surplus", *RETENTION, "order = 1"), "differ in kind"),
    ],
)
def test_settings_that_leave_the_cession_open_are_refused(tmp_path, treaties, message):
    with pytest.raises(DataError, match=message):
        loaded(tmp_path, PLANS + treaties, tables__FLAT=FLAT)


def test_treaties_of_different_years_need_no_order(tmp_path):
    treaties = f"{HALF}issued_to = 2022-12-31\n{OTHER}issued_from = 2023-01-01"
    assert loaded(tmp_path, PLANS + treaties, tables__FLAT=FLAT).count("raw.treaties") == 2


def test_a_kept_close_opens_the_ceded_figures_if_it_has_them(tmp_path):
    files = case("arrears_2024")
    files["settings"] += HALF
    earlier = loaded(tmp_path / "earlier", **case("arrears_2023"))
    row = {"plan": "WL", "currency": "MXN", "coverage": "death", "section": "closing"}
    row |= dict.fromkeys(("reserve", "booked_reserve", "expense_reserve", "annual_premium"), 0)
    row |= {"policies": 1, "sum_assured": 1e6}
    earlier.append(POLICY_MOVEMENTS, [row | {"policy_id": name} for name in "AB"])
    out = kept(earlier, tmp_path)
    with duckdb.connect(out.close(earlier.company.as_of)) as close:
        for name in ("ceded_sum", "ceded_reserve", "retained_sum", "retained_reserve"):
            close.execute(f"alter table {POLICY_MOVEMENTS} drop column {name}")
    build = loaded(tmp_path / "company", **files)
    copy_from_earlier_closes(build, out)
    # A is kept as not reinsured. Of B, the close says nothing.
    build.connection.execute(
        "update raw.previous_closing set ceded_sum = 0, ceded_reserve = 0 where policy_id = 'A'"
    )
    build = modelled(build, tmp_path, "tag:before_python")
    write_factors(build)
    models = ("+movements", "movements_reconcile", "--exclude", "tag:before_python")
    assert [test.failing_rows for test in run_models(build, *models)] == [0]
    lines = build.frame(f"from {POLICY_MOVEMENTS}")
    opening, restated = lines[lines.section == "opening"], lines[lines.movement == "restatement"]
    assert by(opening, "policy_id", "ceded_sum") == {"A": 0, "B": 500_000}
    assert by(restated, "policy_id", "ceded_sum") == {"A": 500_000, "B": 0}
