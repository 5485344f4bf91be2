import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from builders import make_case
from case_files import FILES, TABLES, YAML, content, faults_of, write_files

import networks
from networks import InputError, build_case, catalogue, read_case
from networks.derived.capacity_limits import capacity_range
from networks.schema import manual


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    return read_case(write_files(tmp_path_factory.mktemp("case")))


def test_blank_cells_take_their_defaults(case):
    assert case.nodes["load_scale"].tolist() == [1.5, 1]
    assert case.generators.loc["Mill", ["initial_mw", "min_growth_mw", "fuel"]].tolist() == [0, 0, ""]
    assert case.generators["availability"].tolist() == [1, "breeze"]
    top = case.dams.loc["Top", ["technology", "initial_release", "initial_storage", "run_of_river"]]
    assert top.tolist() == ["hydro", 2, 0, False]
    assert np.isnan(case.dams.at["Foot", "max_storage"])
    assert case.production.loc[("Top", "linear")].tolist() == [-1.5, 0.75, 0, 0, 0, 0]
    assert case.standards.to_numpy().tolist() == [["Clean", "wind+hydro", 2026, 0.25, "", ""]]
    assert case.notes == ()


@pytest.mark.parametrize("span", ["2025-2026", "2025 to 2026", "2025–2026"])
def test_the_horizon_may_be_a_span(span, tmp_path):
    folder = write_files(tmp_path, {"case.yaml": ("{first: 2025, count: 2}", span)})
    assert read_case(folder).years.tolist() == [2025, 2026]


def test_a_blank_ramp_is_no_limit_for_that_row_only(case):
    np.testing.assert_array_equal(case.generators["ramp"], [0.25, np.nan])


def test_series_and_values_by_year_reach_the_hours(case):
    assert case.hours["year"].tolist() == [2025] * 3 + [2026] * 3
    assert case.hours["time"].iloc[-1] == pd.Timestamp("2026-02-01")
    assert case.hours["weight"].tolist() == [2920] * 6
    assert case.demand()["Town"].tolist() == pytest.approx([1100.55, 1210, 1320, 1200.6, 1320, 1440])
    assert case.inflow.to_dict("list") == {"Top": [5.5, 5.5, -1] * 2, "Foot": [0] * 6}
    assert case.running_cost()["Steam"].tolist() == [18.75, 18.75, 30] * 2
    assert case.annual_cost("generators")["Mill"].tolist() == [1800.5, 1800.5]


def test_tables_in_memory_give_the_same_case(case, tmp_path):
    tables = {file.removesuffix(".csv"): pd.read_csv(write_files(tmp_path) / file) for file in TABLES}
    tables["nodes"] = tables["nodes"].set_index("node")
    assert content(build_case(case.settings.model_dump(), **tables)) == content(case)
    with pytest.raises(InputError, match="Did you mean 'lines'"):
        build_case(case.settings.model_dump(), line=tables.pop("lines"), **tables)


def test_absent_tables_are_empty_with_every_column(case):
    bare = make_case({"A": [1]})
    for table in ("generators", "fuels", "lines", "dams", "production", "standards"):
        pd.testing.assert_frame_equal(
            getattr(bare, table), getattr(case, table)[:0], check_index_type=False, obj=table
        )
    assert bare.availability.shape == bare.inflow.shape == (1, 0)


def test_the_design_example(shared):
    case = read_case(shared / "design/examples/two-nodes")
    assert case.hours["weight"].tolist() == [1] * 144
    assert case.carbon_price().tolist() == [0, 30, 60]
    assert case.inflow["Lower"].tolist() == ([20] * 24 + [-5] * 24) * 3


# fmt: off
WRONG = [
    ("case.yaml", YAML + "discount_rat: 0.1", 5, None, "Did you mean 'discount_rate'"),
    ("case.yaml", YAML + "name: Again", 5, None, "given twice, first in row 2"),
    ("case.yaml", YAML + "discount_rate: 7", 5, None, "less than 1"),
    ("case.yaml", YAML + "value_of_lost_load: .nan", 5, None, "value_of_lost_load"),
    ("case.yaml", YAML + "carbon_price: {2025: -3}", 5, None, "carbon_price.2025"),
    ("case.yaml", YAML + "carbon_price: lots", 5, None, "valid number"),
    ("case.yaml", YAML + "series_years: {inflows: 1980}", 5, None, "Did you mean 'inflow'"),
    ("case.yaml", YAML + "time_zone: Mars/Base", 5, None, "not a time zone"),
    ("case.yaml", YAML + "encoding: klingon", 5, None, "not a known encoding"),
    ("case.yaml", YAML + "year_hours: [1", 5, None, "not valid YAML"),
    ("case.yaml", YAML + "x: " + "[" * 50 + "]" * 50, None, None, "nested over"),
    ("case.yaml", YAML + "x: &x [*x]", None, None, "aliases"),
    ("case.yaml", "", None, None, "holds no keys"),
    ("case.yaml", ("count: 2", "count: 2000"), 3, None, "limit of 200"),
    ("case.yaml", ("count: 2", "count: 2, lst: 2"), 3, None, "unknown key"),
    ("case.yaml", ("format: 1", "format: 2"), 1, None, "should be 1"),
    ("case.yaml", ("format: 1\n", ""), None, None, "Add `format: 1`"),
    ("case.yaml", ("hm3", "litres"), 4, None, "acre-ft"),
    ("case.yaml", ("units", "#"), None, None, "a case with dams needs it"),
    ("nodes.csv", None, None, None, "missing"),
    ("nodes.csv", ("Town,", "Town,\nTown,"), 4, "node", "duplicate of row 3"),
    ("generators.csv", ("Steam,Town", "Steam,Twon"), 2, "node", "Did you mean 'Town'"),
    ("generators.csv", ("Steam,Town", "Steam,"), 2, "node", "blank"),
    ("generators.csv", ("ramp", "rampp"), 1, "rampp", "Did you mean 'ramp'"),
    ("generators.csv", ("max_growth", "Ramp"), 1, "Ramp", "twice"),
    ("generators.csv", (",100,", ",-100,"), 2, "initial_mw", "below 0"),
    ("generators.csv", (",100,", ",nan,"), 2, "initial_mw", "not a number"),
    ("generators.csv", (",100,", ",1e999,"), 2, "initial_mw", "not a finite"),
    ("generators.csv", (",50", ",inf"), 3, "max_mw", "blank for no limit"),
    ("generators.csv", (",50", ",50,7"), 3, None, "under no header"),
    ("generators.csv", ("wind,,", "wind,60,"), 3, "initial_mw", "above max_mw"),
    ("generators.csv", (",900,", ",-900,"), 3, "annual_cost_per_mw", "below 0"),
    ("generators.csv", ("breeze", "breze"), 3, "availability", "Did you mean 'breeze'"),
    ("generators.csv", ("breeze", "85"), 3, "availability", "write 0.85"),
    ("generators.csv", ("gas,7.5", "gaz,7.5"), 2, "fuel", "Did you mean 'gas'"),
    ("generators.csv", ("Mill", '"Mill'), 3, None, "never closed"),
    ("generators.csv", ("heat_rate", "fixed_cost_per_kw_year"), 2, "annual_cost_per_mw", "as well as"),
    ("lines.csv", ("Côte,Town", "Town,Town"), 2, "to", "two different nodes"),
    ("lines.csv", "line,from\nLink,Town\n", 1, "to", "missing"),
    ("generators.csv", ("Steam", "St\x1beam"), 2, "generator", "control character"),
    ("lines.csv", "", None, None, "is empty"),
    ("dams.csv", ("Foot,Côte,,", "Foot,Côte,Top,"), 3, "downstream", "loop: Top -> Foot -> Top"),
    ("dams.csv", ("Côte,Foot", "Côte,Top"), 2, "downstream", "loop: Top -> Top"),
    ("dams.csv", ("Foot,Côte,,0", "Foot,Côte,,5"), 3, "dam", "no linear or flow row"),
    ("dams.csv", "dam,node,run_of_river\nTop,Town,ture\n", 2, "run_of_river", "Did you mean 'true'"),
    ("dams.csv", "dam,node,max_storage,initial_storage\nTop,Town,1,2\n", 2, "initial_storage", "above"),
    ("dams.csv", "dam,node,max_release,min_release\nTop,Town,1,2\n", 2, "min_release", "above"),
    ("production.csv", ("linear", "flow"), 2, "constant", "no constant term"),
    ("production.csv", ("linear", "liner"), 2, "form", "Did you mean 'linear'"),
    ("standards.csv", ("hydro", "hidro"), 2, "technologies", "Did you mean 'hydro'"),
    ("standards.csv", ("2026", "2025.5"), 2, "year", "not a year"),
    ("nodes_by_year.csv", ("2028", "2024"), 3, "year", "duplicate"),
    ("fuels_by_year.csv", ("oil", "gas"), 2, "price_per_mmbtu", "from a series"),
    ("load.csv", ("2025-01-31 23:00,20,1100\n", ""), 3, "time", "no value for 2025-01-31 23:00"),
    ("load.csv", ("2025-02-01 00:00", "2025-01-31 23:00"), 4, "time", "duplicate of row 3"),
    ("load.csv", (",20,", ",,"), 3, "Côte", "series_gaps"),
    ("load.csv", (",20,", ",-20,"), 3, "Côte", "below 0"),
    ("load.csv", ("2025-01-31 23", "2025-02-31 23"), 3, "time", "not a time"),
    ("load.csv", "time,Town\n2025-02-01,1\n", 1, None, "'Côte' of nodes.csv has no column"),
    ("load.csv", "time,Côte,Town\n", None, None, "no rows"),
    ("availability.csv", ("0.25", "1.25"), 3, "breeze", "above 1"),
    ("availability.csv", ("2025-02-01 00:00,1\n", ""), 3, "time", "ends too soon"),
    ("inflow.csv", ("Top", "Tip"), 1, "Tip", "Did you mean 'Top'"),
    ("inflow.csv", ("time", "when"), 1, "time", "missing"),
    ("inflow.csv", ("2025-01-31,5.5\n", ""), 2, "time", "starts too late"),
    ("lines.tsv", FILES["lines.csv"], None, None, "also in lines.csv"),
    ("case.yml", YAML, None, None, "also in case.yaml"),
]
# fmt: on


@pytest.mark.parametrize(
    ("file", "change", "row", "column", "words"), WRONG, ids=[w[0] + w[4] for w in WRONG]
)
def test_one_slip_is_one_fault_with_its_place_and_fix(tmp_path, file, change, row, column, words):
    (fault,) = faults_of(tmp_path, {file: change})
    assert (fault.file, fault.row, fault.column) == (file, row, column)
    assert words in str(fault)
    assert fault.fix


def test_every_fault_is_listed_at_once(tmp_path):
    changes = {
        "case.yaml": YAML + "colour: red",
        "generators.csv": ("Steam,Town,gas,100", "Steam,Twon,gas,-1"),
        "dams.csv": ("Foot,Côte,,", "Foot,Côte,Top,"),
        "load.csv": ("2025-01-31 23:00,20,1100\n", ""),
        "availability.csv": ("0.5", "2"),
    }
    assert sorted(fault.file for fault in faults_of(tmp_path, changes)) == sorted(
        [*changes, "generators.csv"]
    )


def test_a_flood_of_one_fault_is_counted():
    with pytest.raises(InputError) as caught:
        make_case({"A": [-1] * 500})
    assert len(caught.value.faults) == 11
    assert "490 more" in str(caught.value.faults[-1])


def test_capital_needs_a_lifetime():
    with pytest.raises(InputError, match="row 2, column lifetime_years"):
        make_case({"A": [1]}, [{"capital_cost_per_kw": 100}])
    case = make_case({"A": [1]}, [{"capital_cost_per_kw": 210, "lifetime_years": 2}], discount_rate=0.1)
    assert case.annual_cost("generators").iloc[0, 0] == pytest.approx(121_000)  # 121/1.1 + 121/1.21 = 210


def test_running_costs_and_prices_may_be_negative():
    generator = {"variable_cost_per_mwh": -5, "fuel": "waste", "heat_rate": 2}
    case = make_case({"A": [1]}, [generator], fuels=[{"fuel": "waste", "price_per_mmbtu": -1}])
    assert case.running_cost().iloc[0, 0] == -7


@pytest.mark.parametrize("file", ["standard.csv", "standards.ods", "standards (1).csv"])
def test_a_table_that_would_go_unread_is_refused(tmp_path, file):
    (fault,) = faults_of(tmp_path, {"standards.csv": None, file: FILES["standards.csv"]})
    assert fault.file == file
    assert "standards" in fault.fix


def test_notes_tell_of_the_description_stray_files_and_slips_of_units(tmp_path):
    changes = {
        "case.yaml": YAML + "description: Made up.",
        "lines_old.csv": "",
        "generators.csv": ("7.5", "7500"),
    }
    first, stray, slip = read_case(write_files(tmp_path, changes)).notes
    assert first == "Made up."
    assert stray.startswith("lines_old.csv")
    assert slip.startswith("generators.csv, row 2, column heat_rate: 7,500 looks like a slip")


def test_a_standard_after_the_horizon_is_left_out_with_a_note(tmp_path):
    case = read_case(write_files(tmp_path, {"standards.csv": ("2026", "2030")}))
    assert case.standards.empty
    assert any(note.startswith("standards.csv, row 2, column year") for note in case.notes)


def test_a_technology_spelt_two_ways_gets_a_note():
    (note,) = make_case({"A": [1]}, [{"technology": "wind"}, {"technology": "Wind"}]).notes
    assert note.startswith("generators.csv, row 3, column technology")


@pytest.mark.parametrize("name", networks.bundled_cases())
def test_bundled_cases_can_be_copied_and_read(tmp_path, name):
    assert content(read_case(networks.new_case(tmp_path / name, name))) == content(read_case(name))


def test_a_bundled_case_is_found_by_name_unless_a_folder_has_it(tmp_path, monkeypatch):
    (tmp_path / "shelf").mkdir()
    write_files(tmp_path / "shelf/tiny")
    monkeypatch.setattr(catalogue, "BUNDLED", tmp_path / "shelf")
    monkeypatch.chdir(tmp_path)
    assert networks.bundled_cases() == ["tiny"]
    assert read_case("tiny").name == "Brook"
    with pytest.raises(InputError, match="Did you mean 'tiny'"):
        read_case("tinny")
    networks.new_case("tiny", "tiny")
    Path("tiny/case.yaml").write_text(YAML.replace("name: Brook", ""))
    assert read_case("tiny").name == "tiny"
    with pytest.raises(InputError, match="not empty"):
        networks.new_case("tiny", "tiny")


def test_capacity_range():
    limited = {
        "initial_mw": 100,
        "max_growth": 0.5,
        "min_growth_mw": 10,
        "max_mw": 300,
        "max_retirement": 0.4,
    }
    line = {"from": "A", "to": "B", "initial_mw": 8, "max_growth": 1}
    case = make_case({"A": [1], "B": [1]}, [limited, {"initial_mw": 5}], lines=[line], years=3)
    low, high = capacity_range(case, "generators")
    assert low.to_dict("list") == {"g0": [60, 20, 0], "g1": [0, 0, 0]}
    assert high.to_dict("list") == {"g0": [160, 250, 300], "g1": [np.inf] * 3}
    assert [bound["l0"].tolist() for bound in capacity_range(case, "lines")] == [[8, 8, 8], [16, 32, 64]]


def test_summary(case):
    summary = json.loads(json.dumps(networks.summarise(case), allow_nan=False))
    assert summary["initial_mw"] == {"gas": 100, "wind": 0, "hydro": 30}
    assert summary["peak_load_mw"]["2026"] == pytest.approx(30 * 1.5 + 1200 * 1.2)
    assert summary["load_mwh"]["2025"] == pytest.approx(2920 * (60 * 1.5 + 3300.5 * 1.1))


def test_the_manual_is_in_step_with_the_declarations():
    page = (Path(__file__).parents[3] / "docs/reference/case-format.md").read_text("utf-8")
    assert "| `max_turbine_flow` |" in page
    assert manual.refreshed(page) == page, (
        "run: python -m networks.schema.manual docs/reference/case-format.md"
    )


def test_errors_and_files_import_without_pandas():
    script = "import sys, networks.errors, networks.io.files; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
