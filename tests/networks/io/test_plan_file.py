import numpy as np
import pytest
from builders import make_case, make_plan
from hypothesis import given
from hypothesis import strategies as st

from networks import InputError, Plan, check_plan, read_plan, write_plan
from networks.derived.capacity_limits import Limits

CASE = make_case(
    {"A": [60], "B": [60]},
    [
        {"generator": "=old", "initial_mw": 100, "max_growth": 0.1, "max_retirement": 0.2},
        {"generator": "001", "max_growth": 0.37, "min_growth_mw": 10.26, "max_mw": 30},
    ],
    lines=[{"line": "001", "from": "A", "to": "B", "initial_mw": 50.4, "max_growth": 0}],
    years=3,
)
TEXT = "kind,name,year,capacity_mw\n" + "".join(
    f"{asset},{year},{mw}\n"
    for asset, mw in (("generator,=old", 100), ("generator,001", 10), ("line,001", 50.4))
    for year in (2025, 2026, 2027)
)


def test_a_plan_comes_back_digit_for_digit_with_its_names_as_text(tmp_path):
    plan = make_plan(CASE, **{"=old": [100 / 1.1, 80.123456789012345, 70]})
    write_plan(plan, tmp_path / "plan.csv")
    assert ",'=old," in (tmp_path / "plan.csv").read_text()
    assert read_plan(tmp_path, CASE).to_frame().equals(plan.to_frame())
    with pytest.raises(InputError, match="already exists"):
        write_plan(plan, tmp_path / "plan.csv")


def test_a_checked_plan_is_in_the_order_of_the_case():
    plan = make_plan(CASE)
    assert check_plan(Plan(plan.generators.iloc[::-1, ::-1], plan.lines), CASE).generators.equals(
        plan.generators
    )


@pytest.mark.slow
@given(st.lists(st.sampled_from([0, 0.3, 1]), min_size=3, max_size=3), st.integers(0, 4))
def test_a_plan_on_its_limits_is_accepted_however_it_is_rounded(shares, digits):
    plan = make_plan(CASE)
    held = CASE.generators["initial_mw"].to_numpy()
    for year, share in enumerate(shares):
        low, high = Limits.of(CASE, "generators").next_range(year, held, held)
        plan.generators.iloc[year] = held = low + share * (high - low)
    rounded = Plan(plan.generators.round(digits), plan.lines.round(digits))
    np.testing.assert_array_equal(check_plan(rounded, CASE).generators, rounded.generators)


@pytest.mark.parametrize(
    ("old", "new", "row", "words"),
    [
        ("=old,2025,100", "=old,2025,111", 2, "growth limit (max_growth) allows. Lower it to 110.000"),
        ("=old,2025,100", "=old,2025,110.2", 2, "growth limit"),
        ("=old,2025,100", "=old,2025,900", 2, "growth limit"),
        ("=old,2027,100", "=old,2027,78", 4, "retirement limit (max_retirement) allows. Raise it to 80.000"),
        ("generator,001,2027,10", "generator,001,2027,31", 7, "max_mw"),
        ("generator,001,2027,10", "generator,001,2027,-0.4", 7, "negative"),
        ("2027,50.4", "2027,49", 10, "cannot be retired"),
        ("2026,50.4", "2026,", 9, "blank"),
        ("2026,50.4", "2026,inf", 9, "not a number"),
        ("line,001,2026,50.4\n", "", None, "line '001' has no row for 2026"),
        ("2027,50.4", "2027,50.4\nline,001,2027,50.4", 11, "duplicate of row 10"),
        ("2027,50.4", "2027,50.4\nline,001,2028,50.4", 11, "outside the horizon"),
        ("2027,50.4", "2027,50.4\nline,01,2027,1", 11, "Did you mean '001'"),
        ("2027,50.4", "2027,50.4\ndam,x,2027,1", 11, "not generator or line"),
    ],
)
def test_a_wrong_plan_is_refused_by_its_row(tmp_path, old, new, row, words):
    (tmp_path / "mine.csv").write_text(TEXT.replace(old, new))
    with pytest.raises(InputError) as caught:
        read_plan(tmp_path / "mine.csv", CASE)
    (fault,) = caught.value.faults
    assert (fault.file, fault.row) == ("mine.csv", row)
    assert words in str(fault)


def test_rounding_does_not_add_up_over_the_years():
    case = make_case({"A": [200]}, [{"initial_mw": 10.4, "max_growth": 0, "min_growth_mw": 0.1}], years=3)
    check_plan(make_plan(case, g0=[11, 11, 11]), case)
    with pytest.raises(InputError, match="12 MW in 2027"):
        check_plan(make_plan(case, g0=[11, 11, 12]), case)
