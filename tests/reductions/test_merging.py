import numpy as np
import pandas as pd
import pytest
from builders import make_case, make_plan

import planner
from networks import InputError, check_plan
from networks.derived.capacity_limits import Limits
from reductions import parse
from reductions.disaggregation import share_out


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


def zoned(generators, **given):
    return parse("zones:A/B").apply(make_case({"A": [30], "B": [10], "C": [5]}, generators, **given))


def test_a_policy_keeps_its_region_inside_a_zone():
    # Only B is capped, so its cheap coal gives 4, and A's gives the other 36 over a line that is not there.
    coal = {"technology": "coal", "emissions_t_per_mwh": 1}
    plant = [
        coal | {"variable_cost_per_mwh": 3},
        coal | {"node": "B", "variable_cost_per_mwh": 1},
        {"node": "C"},
    ]
    reduced = zoned(plant, carbon_caps=[{"nodes": "B+C", "max_t": 4}])
    assert planner.solve(reduced.case).cost == pytest.approx(4 + 36 * 3)
    assert "stay apart" in reduced.notes[-1]


def test_regions_flexible_load_and_margins_follow_their_nodes():
    flexible = [{"node": "B", "share": 0.4}]
    case = zoned([{}], flexible_demand=flexible, margins=[{"nodes": "B+C+A"}]).case
    assert case.flexible_demand[["node", "share"]].to_numpy().tolist() == [["A", pytest.approx(0.1)]]
    assert case.margins["nodes"].tolist() == ["A+C"]


def test_parallel_lines_merge_by_reactance_and_by_direction():
    lines = [
        {"from": "A", "to": "C", "reactance": 2, "initial_mw": 1},
        {"from": "C", "to": "B", "reactance": 6, "initial_mw": 2},
        {"from": "A", "to": "C", "reverse_share": 0.2, "initial_mw": 10},
        {"from": "B", "to": "C", "reverse_share": 0.6, "initial_mw": 30},
        {"from": "C", "to": "B", "reverse_share": 0, "initial_mw": 7},
    ]
    merged = zoned([{}], lines=lines).case.lines.fillna(0)
    assert merged["from"].tolist() == ["A", "A", "C"]
    found = merged[["initial_mw", "reactance", "reverse_share"]].to_numpy()
    assert found == pytest.approx(np.array([[3, 1.5, 1], [40, 0, 0.5], [7, 0, 0]]))


def test_a_merged_store_is_shared_out_with_its_energy_beside_its_power():
    store = {"annual_cost_per_mwh": 1}
    stores = [store | {"initial_mw": 10, "max_mw": 20}, store | {"node": "B", "initial_mw": 10}]
    reduced = zoned([{}], storage=[*stores, {"duration_hours": 4}])
    plan = reduced.restore(
        make_plan(reduced.case, **{"A storage": 80, "A storage_mwh": 400, "A storage+": 3})
    )
    assert plan.storage.iloc[0].tolist() == pytest.approx([20, 60, 3])
    assert plan.storage_energy.iloc[0].tolist() == pytest.approx([100, 300])


def test_old_plant_is_not_merged_with_candidates_and_closes_where_it_was_to():
    old = {"technology": "gas", "initial_mw": 50, "max_growth": 0}
    plant = [old, old | {"node": "B"}, {"technology": "gas", "annual_cost_per_mw": 9}]
    closing = [{"kind": "generator", "name": "g1", "year": 2026, "mw": 40}]
    reduced = zoned(plant, years=2, accounting="vintage", retirements=closing)
    assert reduced.case.annuity("generators").iloc[0].to_dict() == {"A gas": 0, "A gas+": 9}
    assert Limits.of(reduced.case, "generators").most[1, 0] == 60
    plan = reduced.restore(make_plan(reduced.case, **{"A gas": [100, 60]}))
    assert plan.generators.iloc[1].tolist() == pytest.approx([50, 10, 0])


def test_a_merged_minimum_is_no_more_than_the_mean_growth_can_reach():
    gas = {"technology": "gas"}
    plant = [
        gas | {"initial_mw": 90, "max_growth": 0, "min_mw": 90},
        gas | {"initial_mw": 10, "max_growth": 1},
    ]
    by_year = [{"generator": "g1", "year": 2025 + y, "min_mw": 20 + 20 * y} for y in (0, 1)]
    case = zoned(plant, years=2, generators_by_year=by_year).case
    assert case.yearly("generators", "min_mw")["A gas"].tolist() == pytest.approx([110, 121])


def test_a_dam_that_moves_out_of_a_region_is_reported():
    dams = [{"max_mw": 30, "downstream": "d1"}, {"node": "B", "max_mw": 10}]
    water = {"production": [{"dam": dam, "flow": 1} for dam in ("d0", "d1")], "inflow": {"d0": 1}}
    case = make_case({"A": [1], "B": [1]}, [{}], dams=dams, **water, margins=[{"nodes": "B"}])
    note = "Once merged, 0 MW of dams count for the margin 'margin0', in place of 10."
    assert note in parse("dams:1").apply(case).notes
