import io

import numpy as np
import pandas as pd
import pytest

from networks import InputError, build_case, read_case, write_case
from networks.aggregate import merge_dams, merge_nodes, merged_assets
from networks.aggregate.operation import steady_operation

TIMES = pd.date_range("2030-01-01", periods=4, freq="h", name="time")
SETTINGS = {"format": 1, "years": {"first": 2030, "count": 2}, "year_hours": 4, "discount_rate": 0}
ZONES = {"A": "West", "B": "West"}


def table(text):
    return pd.read_csv(io.StringIO(text.replace(";", "\n")))


@pytest.fixture(scope="module")
def case():
    return build_case(
        SETTINGS | {"units": {"volume": "acre-ft", "flow": "acre-ft/h"}},
        nodes=table("node;A;B;C"),
        nodes_by_year=table("node,year,load_scale;A,2030,1;A,2031,2"),
        generators=table(
            "generator,node,technology,initial_mw,annual_cost_per_mw,capital_cost_per_kw,lifetime_years,fuel,"
            "heat_rate,ramp,availability,max_growth,max_mw;"
            "a,A,gas,100,4000,,,cheap,10,0.2,1,0.1,200;b,B,gas,300,,80,10,dear,6,,breeze,0.5,400;"
            "West gas,C,gas,50,1,,,cheap,8,,1,,;w1,A,wind,0,10,,,,,,0.2,,5;w2,B,wind,0,30,,,,,,0.4,,"
        ),
        fuels=table("fuel,price_per_mmbtu;cheap,2;dear,spot"),
        fuels_by_year=table("fuel,year,price_per_mmbtu;cheap,2030,2;cheap,2031,4"),
        lines=table("line,from,to,initial_mw,loss_at_capacity;ab,A,B,5,0;ac,A,C,10,0.02;cb,C,B,30,0.06"),
        dams=table(
            "dam,node,downstream,travel_hours,max_mw,max_storage,initial_storage,max_turbine_flow,min_release,"
            "run_of_river;Top,A,Mid,2,60,300,150,20,4,false;Mid,B,Low,1.5,40,100,50,40,6,true;"
            "Side,C,Low,1,,,0,,0,false;Low,C,,0,50,0,0,,0,true"
        ),
        production=table(
            "dam,form,constant,flow,storage;Top,linear,-6,3,0.04;Top,flow,,3,;Mid,flow,,1,;Low,flow,,0.5,"
        ),
        load=pd.DataFrame({"A": 10, "B": [1, 2, 3, 4], "C": 7}, TIMES),
        availability=pd.DataFrame({"breeze": [0, 0.2, 0.6, 1]}, TIMES),
        fuel_price=pd.DataFrame({"spot": [5, 5, 10, 10]}, TIMES),
        inflow=pd.DataFrame({"Top": 10, "Mid": 10, "Side": 3}, TIMES),
    )


def reread(case, folder):
    write_case(case, folder / "case")
    return read_case(folder / "case")


def test_nodes_merge_as_worked_by_hand(case, tmp_path):
    merged = reread(merge_nodes(case, ZONES), tmp_path)
    assert merged.demand()["West"].tolist() == [11, 12, 13, 14, 21, 22, 23, 24]
    name = merged_assets(case, ZONES)["generators"]["a"]
    assert name != "West gas"  # which C's generator has already
    gas = merged.generators.loc[name]
    assert gas[["initial_mw", "max_mw", "heat_rate", "ramp", "max_growth"]].tolist() == pytest.approx(
        [400, 600, 7, 0.8, 0.4]
    )
    assert merged.annual_cost("generators")[name].tolist() == pytest.approx([4000 / 4 + 8000 * 3 / 4] * 2)
    assert merged.generator_availability()[name][:4].tolist() == pytest.approx([0.25, 0.4, 0.7, 1])
    # A quarter burns 10 MMBtu at $2 and then $4, and the rest 6 MMBtu at $5 or $10.
    assert merged.running_cost()[name].tolist() == pytest.approx([27.5, 27.5, 50, 50, 32.5, 32.5, 55, 55])
    wind = merged.generators.loc["West wind"]
    assert (wind["availability"], wind["annual_cost_per_mw"]) == pytest.approx((0.3, 20))
    assert np.isnan(wind["max_mw"])
    assert merged.lines[["initial_mw", "loss_at_capacity"]].to_numpy().tolist() == [pytest.approx([40, 0.05])]
    assert merged_assets(case, ZONES)["lines"].to_dict() == {"ac": "West - C", "cb": "West - C"}
    assert merged.dams["node"].tolist() == ["West", "West", "C", "C"]


def test_merging_nothing_changes_nothing(case):
    same = merge_dams(merge_nodes(case, {}), {})
    for name in ("generators", "lines", "dams", "production", "inflow"):
        pd.testing.assert_frame_equal(getattr(same, name).sort_index(), getattr(case, name).sort_index())
    for view in ("demand", "running_cost", "generator_availability"):
        pd.testing.assert_frame_equal(getattr(same, view)(), getattr(case, view)())


def test_one_zone_has_no_lines(case, tmp_path):
    merged = reread(merge_nodes(case, dict.fromkeys("ABC", "All")), tmp_path)
    assert merged.lines.empty
    assert merged.generators["initial_mw"].to_dict() == {"All gas": 450, "All wind": 0}


def test_a_case_with_only_the_required_tables():
    bare = build_case(
        SETTINGS,
        nodes=table("node;A;B"),
        generators=table("generator,node,technology,initial_mw;a,A,gas,1;b,B,gas,2"),
        load=pd.DataFrame({"A": 0, "B": 2}, TIMES),
    )
    merged = merge_dams(merge_nodes(bare, ZONES), {})
    assert merged.generators["initial_mw"].tolist() == [3]
    assert merged.running_cost().to_numpy().tolist() == [[0]] * 8


def test_dams_merge_as_worked_by_hand(case, tmp_path):
    merged = reread(merge_dams(case, {"Pair": ["Top", "Mid"]}), tmp_path)
    pair = merged.dams.loc["Pair"]
    assert pair[["node", "downstream", "run_of_river"]].tolist() == ["A", "Low", False]
    assert pair[["max_mw", "max_storage", "initial_storage", "min_release"]].tolist() == [100, 400, 200, 6]
    assert pair["travel_hours"] == 1.5 + round(0.6 * 2)
    # Top passes half of the pair's water and holds three quarters of its storage.
    assert merged.production.loc[("Pair", "flow"), "flow"] == pytest.approx(3 / 2 + 1)
    assert merged.production.loc[("Pair", "linear")][:3].tolist() == pytest.approx([-6, 2.5, 0.03])
    assert pair["max_turbine_flow"] == pytest.approx(100 / 2.5)
    assert merged.inflow["Pair"].eq(20).all()


@pytest.mark.parametrize(
    "members", [["Top", "Mid"], ["Mid", "Side"], ["Side", "Low"], ["Top", "Mid", "Side", "Low"]]
)
def test_merged_dams_keep_their_energy(case, tmp_path, members):
    run = steady_operation(reread(merge_dams(case, {"Group": members}), tmp_path))
    assert run.mean(run.output).sum() == pytest.approx(3 * 10 + 1 * 20 + 0.5 * 23)


def test_a_steady_reservoir_spills_when_full_and_passes_inflow_when_empty(case):
    inflow = case.inflow.assign(Top=[0.0, 0, 0, 0, 400, 400, 0, 0])
    run = steady_operation(case.replace(inflow=inflow))
    assert run.release["Top"].tolist() == [100, 50, 0, 0, 100, 400, 100, 100]
    assert run.storage["Top"].tolist() == [50, 0, 0, 0, 300, 300, 200, 100]


@pytest.mark.parametrize(
    ("groups", "message"),
    [
        ({"G": ["Top", "Low"]}, "flows to Mid and to the sea"),
        ({"G": ["Top", "Tap"]}, "no dam 'Tap'"),
        ({"G": ["Top"], "H": ["Top"]}, "listed twice"),
        ({"Low": ["Top", "Mid"]}, "cannot name a group"),
        ({"G": []}, "is empty"),
    ],
)
def test_bad_groups_are_explained(case, groups, message):
    with pytest.raises(InputError, match=message):
        merge_dams(case, groups)


def test_an_unknown_node_is_explained(case):
    with pytest.raises(InputError, match="no node 'D'"):
        merge_nodes(case, {"D": "West"})
