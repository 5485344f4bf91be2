"""Each change gives the case that one gets by writing the changed tables out by hand."""

import numpy as np
import pandas as pd
import pytest
import yaml
from builders import make_case
from pytest import approx

from networks import InputError, read_case
from networks.aggregate import merge_dams
from networks.catalogue import bundled_studies
from networks.importers.wecc import build_wecc
from networks.importers.wecc.river import SIX_DAMS
from networks.schema import MAIN, SERIES
from networks.weather import in_weather
from scenarios.studies.cases import prepare
from scenarios.studies.study import read_study

GAS = {"generator": "Gas", "technology": "gas_cc", "fuel": "gas", "heat_rate": 7, "annual_cost_per_mw": 10}
WIND = {"generator": "Wind", "technology": "wind", "availability": "breeze", "annual_cost_per_mw": 20}
FAR = WIND | {"generator": "Far wind", "node": "B", "max_mw": 50}
TABLES = {
    "generators": [GAS, WIND, FAR],
    "fuels": [{"fuel": "gas", "price_per_mmbtu": 3}],
    "lines": [{"line": "AB", "from": "A", "to": "B", "initial_mw": 5}],
    "generators_by_year": [
        {"generator": "Wind", "year": 2025, "annual_cost_per_mw": 20},
        {"generator": "Wind", "year": 2027, "annual_cost_per_mw": 10},
    ],
    "standards": [{"standard": "RPS", "technologies": "wind", "year": y, "share": 0.1} for y in (2026, 2027)],
    "availability": {"breeze": [0.2, 0.4]},
    "carbon_price": 10,
    "years": 3,
}
LOAD = {"A": [[10, 20], [30, 40], [50, 60]], "B": [1, 2]}
BASE = make_case(LOAD, **TABLES)


def prepared(study, base=BASE):
    study = read_study(yaml.safe_load(study) if isinstance(study, str) else study)
    return {each.name: each for each in prepare(study, base, lambda case: case, [])}


def changed(*changes, base=BASE):
    scenario = {"name": "x", "changes": [yaml.safe_load(f"{{{change}}}") for change in changes]}
    return prepared({"scenarios": [scenario], "run": "x"}, base)["x"].case


def assert_same(case, expected):
    assert case.settings == expected.settings
    for name in ("hours", *MAIN, *SERIES):
        pd.testing.assert_frame_equal(getattr(case, name), getattr(expected, name), obj=name)
    assert case.by_year.keys() == expected.by_year.keys()
    for name, table in case.by_year.items():
        pd.testing.assert_frame_equal(table, expected.by_year[name])


@pytest.mark.parametrize("name", ["tutorial", "river-tutorial"])
def test_a_change_leaves_all_else_as_it_was(name):
    base = read_case(name)
    expected = base.with_settings(discount_rate=0.05)
    assert_same(changed("set: {discount_rate: 5%}", base=base), expected)


@pytest.mark.parametrize(
    ("change", "by_hand"),
    [
        ("set: {carbon_price: {2025: 0, 2027: 9}}", {"carbon_price": {2025: 0, 2027: 9}}),
        ("scale: {carbon_price: {2025: 1, 2027: 3}}", {"carbon_price": {2025: 10, 2026: 20, 2027: 30}}),
        ("set: {carbon_price: }", {"carbon_price": 0}),
        (
            "table: generators, where: {technology: wind, node: B}, set: {max_mw: , ramp: 30%}",
            {"generators": [GAS, WIND, FAR | {"max_mw": None, "ramp": 0.3}]},
        ),
        (
            "table: generators, where: {technology: 'gas_*'}, scale: {heat_rate: 2}",
            {"generators": [GAS | {"heat_rate": 14}, WIND, FAR]},
        ),
        (
            "table: generators, where: {generator: {not: [Gas, Far wind]}}, set: {annual_cost_per_mw: 7}",
            {"generators": [GAS, WIND | {"annual_cost_per_mw": 7}, FAR], "generators_by_year": None},
        ),
        (
            "table: generators, where: {generator: Wind}, remove: true",
            {"generators": [GAS, FAR], "generators_by_year": None},
        ),
        (
            "table: generators, add: {generator: '001', node: B, technology: '=sun', availability: 0.5}",
            {
                "generators": [
                    GAS,
                    WIND,
                    FAR,
                    {"generator": "001", "node": "B", "technology": "=sun", "availability": 0.5},
                ]
            },
        ),
        (
            "table: standards, where: {year: {from: 2027}}, scale: {share: 3}",
            {"standards": [TABLES["standards"][0], TABLES["standards"][1] | {"share": 0.1 * 3}]},
        ),
        (
            "series: availability, years: 2026, set: 1",
            {"availability": {"breeze": [[0.2, 0.4], [1, 1], [0.2, 0.4]]}},
        ),
    ],
)
def test_a_change_is_the_edit_that_it_stands_for(change, by_hand):
    assert_same(changed(change), make_case(LOAD, **TABLES | by_hand))


def test_values_by_year():
    def rents(change):
        return changed(f"table: generators, {change}").annual_cost("generators").to_dict("list")

    assert rents("scale: {annual_cost_per_mw: 2}") == {
        "Gas": [20] * 3,
        "Wind": [40, 30, 20],
        "Far wind": [40] * 3,
    }
    assert rents("scale: {annual_cost_per_mw: {2025: 1, 2027: 3}}")["Wind"] == [20, 30, 30]
    assert rents("set: {annual_cost_per_mw: {2026: 4, 2028: 8}}")["Wind"] == [4, 4, 6]
    added = changed(
        "table: standards, add: {standard: New, technologies: wind, share: {2026: 0.2, 2030: 0.6}}"
    )
    assert added.standards.query("standard == 'New'").set_index("year")["share"].to_dict() == approx(
        {2026: 0.2, 2027: 0.3}
    )


@pytest.mark.parametrize(
    "years", ["2026-2030", "2026 to 2027", "[2026, 2027]", "{from: 2026}", "{not: 2025}"]
)
def test_ways_to_pick_years(years):
    case = changed(f"series: load, columns: A, years: {years}, scale: 50%")
    assert case.load["A"].tolist() == [10, 20, 15, 20, 25, 30]


def test_scaling_a_cell_that_names_a_series_spares_the_other_rows():
    case = changed("table: generators, where: {node: B}, scale: {availability: 2}")
    assert case.generator_availability()[:2].to_dict("list") == {
        "Gas": [1, 1],
        "Wind": [0.2, 0.4],
        "Far wind": [0.4, 0.8],
    }


def test_series_are_scaled_copied_and_swapped(tmp_path):
    def load(change):
        case = changed(f"series: load, {change}")
        assert case.load["B"].tolist() == [1, 2] * 3
        return case.load["A"].tolist()

    assert load("columns: A, years: {from: 2026}, scale: {2026: 2, 2027: 3}") == [10, 20, 60, 80, 150, 180]
    assert load("years: [2025, 2026], copy_year: 2027") == [50, 60] * 3
    file = tmp_path / "old.csv"
    file.write_text(
        "time;A\n" + "".join(f"01.01.{y} 0{h}:00;{y},{h}\n" for y in (1990, 1991, 1992) for h in (1, 0))
    )
    assert load(f"file: '{file}', series_years: 1990") == [1990, 1990.1, 1991, 1991.1, 1992, 1992.1]
    assert load(f"file: '{file}', series_years: 1991, years: [2026, 2027]") == [
        10,
        20,
        1991,
        1991.1,
        1992,
        1992.1,
    ]
    with pytest.raises(InputError, match=r"scenario 'x': old.csv.*`series_years: 1990` beside `file`"):
        load(f"file: '{file}'")


def test_a_change_reaches_every_weather_and_period():
    load = {"A": [[1, 2], [3, 4], [5, 6]], "A@wet": [[7, 8], [9, 10], [11, 12]]}
    retiring = [{"kind": "generator", "name": "Old", "year": 2027}]
    base = make_case(
        load,
        [{"generator": "Old", "initial_mw": 5}, {"generator": "New", "initial_mw": 5}],
        nodes=[{"node": "A"}],
        retirements=retiring,
        years=3,
        periods=[2025, 2027],
        weather={"dry": {}, "wet": {}},
    )
    case = changed("series: load, scale: {2025: 1, 2027: 2}", base=base)
    assert case.load["A"].tolist() == [1, 2, 10, 12]
    assert in_weather(case, "wet").load["A"].tolist() == [7, 8, 22, 24]
    assert changed("set: {weather: {wet: {weight: 1}}}", base=base).load["A"].tolist() == [7, 8, 11, 12]
    case = changed(
        "table: generators, where: {generator: Old}, remove: true",
        "table: retirements, add: {kind: generator, name: New, mw: {2026: 1, 2030: 2}}",
        base=base,
    )
    assert case.retirements[["name", "year", "mw"]].to_numpy().tolist() == [
        ["New", 2026, 1],
        ["New", 2030, 2],
    ]


def river(*dams, inflow, **tables):
    production = [{"dam": dam["dam"], "flow": 1} for dam in dams]
    return make_case(
        {"A": [1] * 5},
        [GAS | {"fuel": "", "heat_rate": 0}],
        dams=dams,
        inflow=inflow,
        production=production,
        **tables,
    )


TOP = {"dam": "Top", "downstream": "Mid", "travel_hours": 1, "max_mw": 9}
MID = {"dam": "Mid", "downstream": "Low", "travel_hours": 1.5, "max_mw": 9}
LOW = {"dam": "Low", "max_mw": 9}
INFLOW = {"Top": 1, "Mid": [2, 2, 10, 2, 2], "Low": 100}
REMOVE_MID = "table: dams, where: {dam: Mid}, remove: true"


def test_a_removed_dam_passes_on_its_water_inflow_and_travel_time():
    extras = {
        "limits": {"Mid:min_release": 1, "Low:min_release": 2},
        "reserves": [{"reserve": "r", "dams": "Mid+Low"}],
    }
    case = changed(REMOVE_MID, base=river(TOP, MID, LOW, inflow=INFLOW, **extras))
    # The surge of hour 2 takes 1.5 hours, so half arrives in hour 3 and half in hour 4.
    expected = river(
        TOP | {"downstream": "Low", "travel_hours": 2.5},
        LOW,
        inflow={"Top": 1, "Low": [102, 102, 102, 106, 106]},
        limits={"Low:min_release": 2},
        reserves=[{"reserve": "r", "dams": "Low"}],
    )
    assert_same(case, expected)


@pytest.mark.parametrize(
    ("top", "mid", "after"),
    [
        ({"spill_to": "Low"}, {}, ("Low", 2.5, "Low", 1)),
        ({"spill_to": "sea"}, {}, ("Low", 2.5, "sea", 1)),
        ({"spill_travel_hours": 4}, {}, ("Low", 2.5, "", 5.5)),
        ({"downstream": "Low", "spill_to": "Mid"}, {}, ("Low", 1, "Low", 2.5)),
        ({"downstream": "Low", "spill_to": "Mid"}, {"downstream": ""}, ("Low", 1, "sea", 0)),
        (
            {"spill_to": "Mid"},
            {"downstream": "", "spill_to": "Low", "spill_travel_hours": 3},
            ("Low", 4, "Low", 4),
        ),
    ],
)
def test_spill_keeps_its_own_path_past_a_removed_dam(top, mid, after):
    case = changed(REMOVE_MID, base=river(TOP | top, MID | mid, LOW, inflow=INFLOW))
    assert (
        tuple(case.dams.loc["Top", ["downstream", "travel_hours", "spill_to", "spill_travel_hours"]]) == after
    )


def test_the_plant_above_a_removed_dam_gains_no_head():
    base = make_case(
        {"A": [1]},
        [{"generator": "g"}],
        dams=[
            TOP | {"max_turbine_flow": 5},
            MID | {"max_mw": 0},
            LOW | {"max_mw": 0},
            {"dam": "Side", "draws_from": "Mid"},
        ],
        efficiency=[{"dam": "Top", "flow": 5, "efficiency": 0.9}],
        levels=[{"dam": d, "storage": 0, "level_m": m} for d, m in (("Top", 100), ("Mid", 60), ("Low", 10))],
    )
    case = changed(REMOVE_MID, base=base)
    assert list(case.dams.index) == ["Top", "Low"]
    assert case.production_in_use().at["Top", "flow"] == approx(base.production_in_use().at["Top", "flow"])


def test_the_order_of_combining_is_of_no_account():
    study = yaml.safe_load("""
    scenarios:
      - {name: gone, changes: {table: dams, where: {dam: Mid}, remove: true}}
      - {name: dry, changes: {series: inflow, columns: Mid, scale: 0.5}}
      - {name: new, changes: {table: generators, add: {generator: New, node: A, annual_cost_per_mw: 8}}}
      - {name: dear, changes: {table: generators, scale: {annual_cost_per_mw: 2}}}
      - {name: one, combine: [gone, dry, new, dear]}
      - {name: other, combine: [dear, new, dry, gone]}
      - {name: on top, combine: [new, one], changes: {table: generators, scale: {annual_cost_per_mw: 3}}}
    run: [one, other, on top]
    """)
    found = prepared(study, river(TOP, MID, LOW, inflow=INFLOW))
    assert_same(found["one"].case, found["other"].case)
    assert found["one"].case.inflow["Low"].tolist() == [101, 101, 101, 103, 103]
    assert found["one"].case.generators["annual_cost_per_mw"].tolist() == [20, 8]
    assert found["on top"].case.generators["annual_cost_per_mw"].tolist() == [60, 24]
    assert "same as that of 'one'" in found["other"].notes[-1]


def test_a_grid_crosses_its_axes():
    found = prepared("""
    scenarios:
      - {name: Tax $value, values: [5, 7], changes: {set: {carbon_price: $value}}}
      - {name: Early, changes: {series: load, years: 2025, scale: 2}}
      - {name: Late, changes: {series: load, years: 2027, scale: 2}}
      - {name: Both, combine: Early + Late}
    grid: [[Tax $value], [base, Early]]
    """)
    assert {
        name: (each.case.settings.carbon_price, each.case.load["A"].sum()) for name, each in found.items()
    } == {
        "base": (10, 210),
        "Late": (10, 320),
        "Both": (10, 350),
        "Tax 5": (5, 210),
        "Tax 5 + Early": (5, 240),
        "Tax 7": (7, 210),
        "Tax 7 + Early": (7, 240),
    }


def faults_of(tmp_path, text):
    (tmp_path / "s.yaml").write_text(text)
    with pytest.raises(InputError) as caught:
        prepared(tmp_path / "s.yaml")
    assert all(fault.file == str(tmp_path / "s.yaml") and fault.fix for fault in caught.value.faults)
    return caught.value.faults


@pytest.mark.parametrize(
    ("first", "second", "said"),
    [
        ("set: {carbon_price: 1}", "scale: {carbon_price: 2}", "both change `carbon_price`"),
        (
            "series: load, scale: 2",
            "series: load, columns: B, years: 2026, set: 0",
            "the load of 'B' in 2026",
        ),
        (
            "table: generators, where: {technology: wind}, set: {annual_cost_per_mw: {2025: 1}}",
            "table: generators, where: {node: B}, set: {annual_cost_per_mw: 1}",
            "'a' (row 2) and 'b' (row 3) both change `annual_cost_per_mw` of generator 'Far wind'",
        ),
        ("table: fuels, add: {fuel: oil}", "table: fuels, add: {fuel: oil}", "'a' also adds fuel 'oil'"),
        ("table: lines, set: {max_mw: 6}", "table: lines, set: {initial_mw: 7}", "is above max_mw"),
    ],
)
def test_two_scenarios_that_cannot_be_combined(tmp_path, first, second, said):
    text = f"scenarios:\n- {{name: a, changes: {{{first}}}}}\n- {{name: b, changes: {{{second}}}}}\n"
    [fault] = faults_of(tmp_path, text + "run: [a, b, a + b]")
    assert said in fault.problem and "'a + b'" in fault.problem


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ("table: generator, set: {max_mw: 1}", "Did you mean 'generators'?"),
        ("table: generators_by_year, set: {year: 1}", "Name `generators`"),
        ("table: generators, wher: {node: A}, set: {max_mw: 1}", "Did you mean 'where'?"),
        ("table: generators, set: {maxmw: 1}", "Did you mean 'max_mw'?"),
        ("table: generators, where: {technology: [wind, Gas_cc]}, remove: true", "Did you mean 'gas_cc'?"),
        ("table: generators, where: {technology: gas_cc, node: B}, remove: true", "no row of generators"),
        ("table: generators, remove: Gas", "Pick the rows with `where`"),
        ("table: generators, set: {max_mw: -1}", "-1 is below 0"),
        ("table: generators, set: {max_mw: .inf}", "is not a number"),
        ("table: generators, set: {heat_rate: {2025: 1}}", "cannot vary by year"),
        ("table: generators, set: {generator: X}", "cannot be renamed"),
        ("table: generators, scale: {capital_cost_per_kw: 2}", "blank in every row"),
        ("table: standards, where: {year: 2026}, scale: {share: 20}", "year 2026, `share`: 2 is above"),
        ("series: load, scale: +10%", "110% for a tenth more"),
        ("series: load, scale: {2025: 1, 2027: -10%}", "a factor has no sign"),
        ("scale: {carbon_price: -0.5}", "a factor has no sign"),
        ("table: generators, set: {max_mw: 1,500}", "a comma cuts '500' off"),
        ("table: nodes, set: {load_scale: {2025: 1, 2027: 1,3}}", "a comma cuts '3' off"),
        ("set: {carbon_price: {2025: 1,000}}", "a comma cuts '000' off"),
        ("series: load, years: 2030-2039, scale: 2", "has no year '2030-2039'"),
        ("table: generators, where: {node: B}, set: {initial_mw: 60}", "(60) is above max_mw (50)"),
        ("table: generators, add: {generator: Gas, node: A}", "already has generator 'Gas'"),
        ("table: generators, add: {generator: New, node: C}", "'C' is not in nodes.csv"),
        ("table: generators, add: {generator: New}", "`node`: this cell is blank"),
        ("table: fuels, remove: true", "remove this generator too"),
        ("table: nodes, add: {node: C}", "'C' of nodes.csv has no column"),
        ("table: dams, set: {max_mw: 1}", "the case has no dams"),
        ("series: availability, columns: breez, set: 1", "Did you mean 'breeze'?"),
        ("series: load, years: 2030, scale: 2", "has no year '2030'"),
        ("series: load, file: nowhere.csv", "cannot be read"),
        ("series: load, scale: 2, set: 1", "Make it two changes"),
        ("set: {carbon_prize: 1}", "Did you mean 'carbon_price'?"),
        ("set: {max_growth: 0}", "Add `table: generators`"),
        ("set: {discount_rate: 7}", "less than 1"),
        ("set: {years: {first: 2025, count: 1}}", "share one horizon"),
        ("scale: {production: 2}", "holds no number"),
    ],
)
def test_a_fault_names_the_file_row_scenario_and_fix(tmp_path, change, said):
    text = f"scenarios:\n- name: Mine\n  changes:\n  - set: {{loss_segments: 2}}\n  - {{{change}}}\n"
    [fault] = faults_of(tmp_path, text)
    assert said in str(fault) and fault.problem.startswith("scenario 'Mine': ") and fault.row == 5


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("[]", "Start with `case:`"),
        ("scenarios: {a: {}}", "no list of `scenarios`"),
        ("scenarios: [{name: a}, {name: a}]", "another scenario has this name"),
        ("scenarios: [{name: a+b}]", "with no +"),
        ("scenarios: [{name: base, changes: {set: {carbon_price: 1}}}]", "kept for the unchanged case"),
        ("scenarios: [{name: a, combine: b}, {name: b, combine: a}]", "combines itself"),
        ("scenarios: [{name: a, values: [1]}]", "go together"),
        ("scenarios: [{name: dry}]\ngrid: [[dyr]]", "Did you mean 'dry'?"),
        ("scenarios: [{name: a}]\nrun: base\nfutures: [base, a]", "'a' is not run"),
        ("scenarios: [{name: a}]\nfull_model: false\nfutures: true", "in the full model"),
        ("scenarios: [{name: a}]\ngrid: [&x [a, base]" + ", *x" * 40 + "]", "the limit is 1,000"),
        ("scenarios: [{name: a, changes: {if_has: {dams: X}, set: {carbon_price: 1}}}]", "no change applies"),
        ("include: missing.yaml", "no such file"),
        ("scenarios: " + "[" * 30 + "]" * 30, "nested over 20 deep"),
    ],
)
def test_a_faulty_study(tmp_path, text, said):
    [fault] = faults_of(tmp_path, text)
    assert said in str(fault)


@pytest.mark.slow
def test_the_examples_fit_both_western_cases(shared):
    full, _ = build_wecc("small", shared / "data", years=1, dams=35)
    small = merge_dams(full, SIX_DAMS)
    study = {"include": [name for name in bundled_studies() if name != "tutorial-study"]}
    merged, removed = prepared(study, small), prepared("include: lower-snake", full)
    assert len(merged) == 9
    assert not any(
        "the same as" in note for name, each in merged.items() if name != "fast growth" for note in each.notes
    )

    four = ["Lower Granite", "Little Goose", "Lower Monumental", "Ice Harbor"]
    gone = removed["no lower Snake"].case
    assert list(full.dams.index.difference(gone.dams.index)) == sorted(four)
    assert tuple(gone.dams.loc["Dworshak", ["downstream", "travel_hours"]]) == ("McNary", 5)
    assert gone.inflow.to_numpy().sum() == approx(full.inflow.to_numpy().sum(), rel=1e-4)

    idle = full.dams.copy()
    idle.loc[four, ["max_mw", "max_storage", "initial_storage"]] = 0
    again = merge_dams(full.replace(dams=idle, production=full.production.drop(four, level="dam")), SIX_DAMS)
    case, name = merged["no lower Snake"].case, "Snake and Deschutes"
    sizes = ["max_mw", "max_storage", "initial_storage"]
    assert case.dams.loc[name, sizes].tolist() == approx(again.dams.loc[name, sizes].tolist())
    # One year of inflows gives the members other shares of the flow than the twenty behind the example.
    flow = [
        each.production.at[(name, "flow"), "flow"] * each.dams.at[name, "max_turbine_flow"]
        for each in (case, again)
    ]
    assert np.isclose(*flow, rtol=0.01)
