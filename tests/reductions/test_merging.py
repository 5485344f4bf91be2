import numpy as np
import pandas as pd
import pytest
from builders import make_case, make_plan

import planner
from networks import InputError, check_plan
from networks.capacity import Limits
from reductions import parse
from reductions.share_out import share_out


def grid():
    gas = {"technology": "gas", "annual_cost_per_mw": 10, "variable_cost_per_mwh": 5, "max_growth": 0.5}
    return make_case(
        {"A": [100, 80], "B": [50, 60], "C": [200, 100], "D": [10, 10]},
        [gas | {"node": node, "initial_mw": size} for node, size in zip("ABC", (90, 30, 200), strict=True)],
        years=2,
        lines=[
            {"from": start, "to": end, "initial_mw": size, "annual_cost_per_mw": 1}
            for start, end, size in (("A", "B", 120), ("B", "C", 10), ("C", "A", 30), ("C", "D", 5))
        ],
    )


def river(**storage):
    below = {"top": "mid", "mid": "big", "side": "big", "big": "last", "last": "", "apart": ""}
    dams = [
        {"dam": dam, "downstream": below[dam], "max_mw": size, "max_storage": size, "initial_storage": 0}
        for dam, size in (
            {"top": 500, "mid": 2, "side": 30, "big": 900, "last": 1, "apart": 3} | storage
        ).items()
    ]
    production = [{"dam": dam, "flow": 1} for dam in below]
    return make_case(
        {"A": [9, 9]}, [{}], dams=dams, production=production, inflow=dict.fromkeys(below, (1, 1))
    )


def groups_of(case, spec):
    (found,) = parse(spec).apply(case).details[spec.partition(":")[0]].values()
    return {name: sorted(members) for name, members in found.items() if len(members) > 1}


def test_a_count_of_zones_joins_the_most_tightly_tied_nodes_first():
    # Line capacity over the smaller peak: A-B 2, then C-D 0.5, against 40 / 160 for AB-C.
    assert groups_of(grid(), "zones:3") == {"A": ["A", "B"]}
    assert groups_of(grid(), "zones:2") == {"A": ["A", "B"], "C": ["C", "D"]}
    assert groups_of(grid(), "zones:9") == {}


def test_islands_are_joined_last():
    case = make_case({"A": [9], "B": [8], "C": [1]}, [{}], lines=[{"from": "A", "to": "B"}])
    assert groups_of(case, "zones:2") == {"A": ["A", "B"]}
    assert groups_of(case, "zones:1") == {"A": ["A", "B", "C"]}


def test_a_count_of_dams_joins_small_pools_to_the_reservoir_above():
    assert groups_of(river(), "dams:4") == {"top": ["mid", "top"], "big": ["big", "last"]}
    assert groups_of(river(), "dams:2") == {"big": ["big", "last", "mid", "side", "top"]}


@pytest.mark.parametrize("count", range(1, 8))
def test_any_count_of_dams_keeps_capacity_storage_and_water(count):
    case = river()
    reduced = parse(f"dams:{count}").apply(case).case
    assert len(reduced.dams) == min(count, 6)
    assert reduced.dams[["max_mw", "max_storage"]].sum().tolist() == [1436, 1436]
    assert reduced.inflow.sum(axis=1).tolist() == [6, 6]


def test_groups_can_be_named_or_read_from_a_file(tmp_path):
    (tmp_path / "z.csv").write_text("node,zone,note\nA,West,x\nC,West,\n")
    (tmp_path / "d.csv").write_text("dam;group\ntop;Upper\nmid;Upper\n")
    assert groups_of(grid(), "zones:C/A") == {"C": ["A", "C"]}
    assert groups_of(grid(), f"zones:{tmp_path}/z.csv") == {"West": ["A", "C"]}
    assert groups_of(river(), f"dams:{tmp_path}/d.csv") == {"Upper": ["mid", "top"]}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "node,zone\nA,West\nb,West\n",
            "z.csv, row 3, column node: the case has no node 'b'. Did you mean 'B'",
        ),
        ("node,zone\nA,West\nA,East\n", "row 3.*duplicate"),
        ("node,zone\nA,\n", "row 2, column zone.*blank"),
        ("node,zones\nA,West\n", "Did you mean 'zone'"),
        ("node,zone\n", "z.csv: has no rows"),
        (None, "z.csv: cannot be read"),
    ],
)
def test_a_wrong_file_is_refused_by_the_check(tmp_path, text, words):
    if text is not None:
        (tmp_path / "z.csv").write_text(text)
    with pytest.raises(InputError, match=words):
        parse(f"zones:{tmp_path}/z.csv").check(grid())


def test_wrong_members_are_refused_by_the_check():
    with pytest.raises(InputError, match=r"part 'dams:top/mdi'.*Did you mean 'mid'"):
        parse("days:1+dams:top/mdi").check(river())
    with pytest.raises(InputError, match="flows to"):
        parse("dams:top/last").check(river())
    with pytest.raises(InputError, match="no node 'B'"):
        parse("zones:A/B+zones:B/C").check(grid())


def test_restore_shares_by_initial_capacity_and_leaves_inner_lines():
    case = grid()
    reduced = parse("zones:A/B").apply(case)
    plan = reduced.restore(make_plan(reduced.case, **{"A gas": [160, 80], "A - C": [40, 80], "g2": 210}))
    assert plan.generators.to_dict("list") == {"g0": [120, 60], "g1": [40, 20], "g2": [210, 210]}
    assert plan.lines.to_dict("list") == {"l0": [120, 120], "l1": [10, 20], "l2": [30, 60], "l3": [5, 5]}


@pytest.mark.parametrize("spec", ["zones:1", "zones:A/B+hours:2+zones:A/C"])
def test_a_restored_plan_can_be_costed_in_the_full_case(spec):
    case = grid()
    reduced = parse(spec).apply(case)
    coarse = planner.solve(reduced.case).plan
    plan = check_plan(reduced.restore(coarse), case)
    assert plan.generators.sum(axis=1).tolist() == pytest.approx(coarse.generators.sum(axis=1).tolist())
    assert planner.solve(case, plan).status == "optimal"


def shared_out(total, *members):
    case = make_case({"A": [1]}, members, years=len(total))
    return share_out(np.array(total, float), Limits.of(case, "generators"))


def test_what_one_member_cannot_take_is_spread_over_the_others():
    members = [{"initial_mw": 100, "max_growth": 0.1}, {"initial_mw": 75}, {"initial_mw": 25}]
    assert shared_out([310], *members) == pytest.approx(np.array([[110, 150, 50]]))


def test_a_member_retires_no_faster_than_it_may():
    members = [{"initial_mw": 100, "max_retirement": 0.1}, {"initial_mw": 100}]
    assert shared_out([120, 90], *members) == pytest.approx(np.array([[90, 30], [80, 10]]))


def test_a_member_grows_early_when_it_will_be_needed_later():
    # The second can only double, so to hold 300 in the second year it needs 150 in the first.
    members = [{"initial_mw": 100, "max_mw": 100}, {"initial_mw": 100, "max_growth": 1}]
    assert shared_out([200, 400], *members) == pytest.approx(np.array([[50, 150], [100, 300]]))


def test_a_total_out_of_reach_is_met_as_nearly_as_the_limits_allow():
    members = [{"max_growth": 0, "min_growth_mw": 5}, {"max_mw": 20}]
    assert shared_out([100, 100], *members) == pytest.approx(np.array([[5, 20], [10, 20]]))


@pytest.mark.parametrize("seed", range(10))
def test_a_total_that_some_plan_reaches_is_met_exactly_within_every_limit(seed):
    random = np.random.default_rng(seed)
    initial, growth = random.choice([0, 40, 300], 4), random.choice([0, 0.1, 0.6], 4)
    step, retire, most = (
        random.choice([0, 20], 4),
        random.choice([0, 0.2, 1], 4),
        initial + random.uniform(0, 400, 4),
    )

    def limits(before):
        return np.maximum(before - retire * initial, 0), np.minimum((1 + growth) * before + step, most)

    path = [initial]
    for _ in range(8):
        path.append(np.where(random.random(4) < 0.3, *limits(path[-1])))
    columns = {"initial_mw": initial, "max_growth": growth, "min_growth_mw": step, "max_retirement": retire}
    found = shared_out(np.sum(path[1:], axis=1), *pd.DataFrame(columns | {"max_mw": most}).to_dict("records"))
    low, high = limits(np.vstack([initial, found[:-1]]))
    assert ((low <= found) & (found <= high)).all()
    assert found.sum(axis=1) == pytest.approx(np.sum(path[1:], axis=1), abs=1e-5)
