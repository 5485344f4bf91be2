"""The reader's rules for storage, policies, periods and weather."""

import re

import openpyxl
import pandas as pd
import pytest
from builders import make_case, make_plan
from case_files import FEATURES, FILES, YAML, content, faults_of, write_files

from networks import InputError, check_plan, read_case, read_plan, write_case, write_plan
from networks.io.workbook_writer import write_workbook
from networks.schema import SERIES, TABLES
from networks.weather import in_weather, probabilities

GAS = {"generator": "gas", "initial_mw": 100}
CELL = {"duration_hours": 2}
APART = {"annual_cost_per_mwh": 1}


def case_of(gas=(), **given):
    return make_case({"North": [5, 9], "South": 1}, [GAS | dict(gas)], **({"years": 3} | given))


def closing(*rows):
    keys = ("name", "year", "mw")
    return {"retirements": [{"kind": "generator"} | dict(zip(keys, row, strict=True)) for row in rows]}


def land(**limits):
    return {"resources": [{"technologies": "gas"} | limits]}


WRONG = [
    ({"periods": [2026]}, "case.yaml: `periods` does not fit the horizon"),
    ({"periods": [2025, 2027, 2026]}, "case.yaml: `periods` does not fit the horizon"),
    ({"periods": [2025, 2028]}, "rising years from 2025 up to 2027"),
    ({"accounting": "cash"}, "should be 'rental' or 'vintage'"),
    ({"weather": {"a": {"weight": 0}}}, "every `weather` has a weight of 0"),
    ({"weather": {"": {}}}, "a `weather` has no name"),
    ({"weather": {"a": {"yaer": 2025}}}, "`weather.a.yaer` is an unknown key. Did you mean 'year'?"),
    ({"weather": {"a": {"years": {"laod": 2025}}}}, "no such series. Did you mean 'load'?"),
    ({"weather": {"a": {"year": 1999}}}, "load.csv, column time: has 2025 to 2025, but the weather 'a' asks"),
    ({"storage": [{"duration_hours": 0}]}, "storage.csv, row 2, column duration_hours: is 0"),
    ({"storage": [CELL | {"charge_efficiency": 0}]}, "row 2, column charge_efficiency: is 0"),
    ({"storage": [CELL | {"discharge_efficiency": 90}]}, "for 90%, write 0.9"),
    ({"storage": [CELL | {"standing_loss": 1}]}, "column standing_loss: is all of it"),
    ({"storage": [CELL | {"initial_mwh": 5}]}, "column initial_mwh: is given as well as duration_hours"),
    ({"storage": [CELL | {"max_mwh": 5}]}, "column max_mwh: is given as well as duration_hours"),
    (
        {"storage": [APART | {"capital_cost_per_kwh": 1, "lifetime_years": 9}]},
        "as well as capital_cost_per_kwh",
    ),
    (
        {"storage": [{"capital_cost_per_kwh": 1}]},
        "column lifetime_years: capital_cost_per_kwh needs a lifetime",
    ),
    ({"storage": [{}]}, "energy capacity has neither a cost nor a limit"),
    ({"storage": [{"initial_mwh": 9, "max_mwh": 5}]}, "initial_mwh (9) is above max_mwh (5)"),
    (
        {"lines": [{"from": "North", "to": "South", "reactance": 0}]},
        "lines.csv, row 2, column reactance: is 0",
    ),
    ({"gas": {"lifetime_years": 0}, "accounting": "vintage"}, "row 2, column lifetime_years: is 0"),
    (
        {"gas": {"min_mw": 150, "lead_years": 1}},
        "in 2025, 'gas' must hold at least 150 and can hold at most 100",
    ),
    ({"flexible_demand": [{"share": 0.1, "shift_hours": 1.5}]}, "column shift_hours: is not whole"),
    ({"flexible_demand": [{"share": 0.1, "node": "north"}]}, "not in nodes.csv. Did you mean 'North'?"),
    ({"carbon_caps": [{"max_t": 1, "nodes": "North+Suoth"}]}, "the case's nodes. Did you mean 'South'?"),
    (
        {"carbon_caps": [{"max_t": 1, "first_year": 2027, "last_year": 2026}]},
        "first_year: is after last_year",
    ),
    ({"margins": [{"last_year": 2026.5}]}, "margins.csv, row 2, column last_year: is not a year"),
    ({"credits": [{"technologies": "gas+sun"}]}, "'sun' is not one of the case's technologies"),
    ({"operating_reserves": [{"direction": "both"}]}, "column direction: 'both' is not up or down"),
    (
        {"standards": [{"technologies": "gas", "share": 0.1, "nodes": "West"}]},
        "standards.csv, row 2, column nodes",
    ),
    (closing(("gaz", 2026, 1)), "column name: the case has no generator 'gaz'. Did you mean 'gas'?"),
    (closing(("gas", 2027, 50), ("gas", 2026, 60)), "row 2, column mw: 110 MW close by then"),
    (
        land(max_mw=80) | {"gas": {"max_retirement": 0.1}},
        "column max_mw: the assets of 'resource0' must hold 90",
    ),
    (land(max_build_mw=10) | {"gas": {"min_mw": 120}}, "resources.csv, row 2, column max_build_mw"),
]


@pytest.mark.parametrize(("given", "words"), WRONG, ids=[words for _, words in WRONG])
def test_one_slip_is_one_fault_with_a_fix(given, words):
    with pytest.raises(InputError) as caught:
        case_of(**given)
    (fault,) = caught.value.faults
    assert words in str(fault)
    assert fault.fix


def test_what_does_nothing_gets_a_note():
    case = case_of(
        {"availability": "wind", "min_up_hours": 2},
        availability={"wind": [1, 0]},
        periods=[2025, 2027],
        weather={"a": {}, "b": {}},
        carbon_caps=[{}],
        margins=[{"first_year": 2028}],
        standards=[{"technologies": "gas", "share": 0.1, "year": 2026}],
    )
    expected = "limits nothing|counts for no margin|do nothing|same as the first"
    assert [sum(words in note for note in case.notes) for words in expected.split("|")] == [1] * 4
    assert len(case.notes) == 4
    assert sum("binds in no period" in warning for warning in case.warnings) == 1
    assert sum("lapses in 2027" in warning for warning in case.warnings) == 1


def test_periods_need_only_their_own_years_of_a_series():
    case = make_case({"A": [[1, 2], [3, 4], [5, 6]]}, years=9, periods=[2025, 2027])
    assert case.load["A"].tolist() == [1, 2, 5, 6]
    assert case.spans().to_dict() == {2025: 2, 2027: 7}


WEATHER = {
    "case.yaml": YAML
    + "weather:\n  Usual: {year: 2001, weight: 75%}\n  Dry: {years: {Inflow: 2002}, weight: 25%}\n",
    "inflow.csv": "time,Top\n2001-01-01,7\n2002-01-01,3\n2003-01-01,1\n",
    "availability.csv": "time,breeze,Breeze @ dry\n2025-01-01,0.5,0.25\n",
}


@pytest.mark.slow
def test_each_weather_reads_its_own_year_and_columns(tmp_path):
    def read(*asked):
        case = read_case(tmp_path, asked)
        each = {name: in_weather(case, name) for name in probabilities(case)}
        return {
            name: (
                probabilities(case)[name],
                *own.inflow["Top"].unique(),
                *own.availability["breeze"].unique(),
            )
            for name, own in each.items()
        }

    write_files(tmp_path, WEATHER)
    assert read() == {"Usual": (0.75, 7, 0.5), "Dry": (0.25, 3, 0.25)}
    assert read("Dry", 2003) == {"Dry": (0.5, 3, 0.25), "2003": (0.5, 1, 0.5)}
    assert read("inflow=2002") == {"inflow=2002": (1, 3, 0.5)}
    with pytest.raises(InputError, match="no weather 'Dyr'"):
        read("Dyr")


@pytest.mark.parametrize(("file", "name"), [("availability.csv", "breeze"), ("inflow.csv", "Top")])
def test_a_column_for_a_misspelt_weather_is_refused(tmp_path, file, name):
    text = f"time,{name},{name}@Drry\n2001-01-01,1,0\n2002-01-01,1,0\n"
    keys = YAML + "weather: {Usual: {year: 2001}, Dry: {year: 2002}}"
    (fault,) = faults_of(tmp_path, WEATHER | {"case.yaml": keys, file: text})
    assert (fault.file, fault.row, fault.column) == (file, 1, f"{name}@Drry")
    assert "Did you mean 'Dry'?" in fault.fix


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    return read_case(write_files(tmp_path_factory.mktemp("case"), FEATURES))


@pytest.mark.slow
def test_every_table_comes_back_from_a_folder_and_a_workbook(tmp_path, case):
    assert {file[:-4] for file in FILES | FEATURES} > {*TABLES, *SERIES}
    assert in_weather(case, "Dry").load["Town"].tolist()[:3] == [1300, 1400.5, 1500]
    write_case(case, tmp_path / "case")
    write_workbook(case, tmp_path / "case.xlsx")
    assert {content(read_case(tmp_path / name)) for name in ("case", "case.xlsx")} == {content(case)}


@pytest.mark.slow
def test_every_table_reads_alike_as_a_european_spreadsheet_saves_it(tmp_path, case):
    def saved(text):
        header, *rows = text.replace(",", ";").replace("+", " + ").splitlines()
        body = re.sub(r"\b(\d)(\d{3})\.", r"\1 \2,", "\r\n".join(rows)).replace(".", ",")
        body = re.sub(r"(\d{4})-(\d\d)-(\d\d)", r"\3.\2.\1", body)
        return f"Draft 2\r\n\r\n{header.upper().replace('_', ' ')};Remarks\r\n{body};checked".encode("cp1252")

    files = {file: saved(text) if file.endswith(".csv") else text for file, text in FEATURES.items()}
    found = read_case(write_files(tmp_path, files))
    assert content(found) == content(case)


@pytest.mark.slow
def test_settings_in_a_sheet_may_lie_anywhere_and_be_spelt_out(tmp_path, case):
    settings = {
        "Format": 1,
        "name": "Brook",
        "years.first": 2025,
        "Years.Count": 10,
        "units": "{volume: hm3, flow: m3/s}",
        "periods": "2025; 2026; 2030",
        "accounting": "Vintage",
        "weather.Usual.weight": 3,
        "weather.Dry": "{weight: 1.5}",
    }
    book = openpyxl.Workbook()
    book.active.title = "Settings"
    for row in (
        ["Brook study", "draft"],
        [],
        [None, "Value", "Key"],
        *([None, v, k] for k, v in settings.items()),
    ):
        book.active.append(row)
    book.save(write_files(tmp_path, FEATURES | {"case.yaml": None}) / "case.xlsx")
    assert content(read_case(tmp_path)) == content(case)
    book.active.append([None, 5, "years"])
    book.active.append([None, 5, "[a]"])
    book.save(tmp_path / "case.xlsx")
    with pytest.raises(
        InputError, match=r"(?s)row 13: `years` is given twice, first in row 6.*`\[a\]` is an"
    ):
        read_case(tmp_path)


def test_a_plan_holds_stores_in_the_years_of_the_periods(tmp_path):
    case = case_of(
        storage=[{"storage": "=s", "max_mwh": 50}],
        periods=[2025, 2027],
        resources=[{"technologies": "gas+storage", "max_mw": 120}],
    )
    plan = make_plan(case, **{"=s": [5, 9], "=s_mwh": [20, 45.5]})
    write_plan(plan, tmp_path / "plan.csv")
    text = (tmp_path / "plan.csv").read_text()
    assert "storage_energy,'=s,2027,45.5\n" in text

    def read(old, new):
        (tmp_path / "plan.csv").write_text(text.replace(old, new))
        return read_plan(tmp_path, case).to_frame()

    for unit in ("MW", "MWh"):
        pd.testing.assert_frame_equal(read("capacity_mw", f"Capacity MW ({unit})"), plan.to_frame())
    for old, new, words in (
        ("45.5", "60", "'=s' has 60 MWh in 2027"),
        ("storage,'=s,2027", "storage,'=s,2026", "2026 is not the first year of one of the case's periods"),
        ("storage_energy,'=s,2027,45.5\n", "", "storage_energy '=s' has no row for 2027"),
    ):
        with pytest.raises(InputError, match=words):
            read(old, new)
    with pytest.raises(InputError, match="'resource0' has 130 MW in 2025, more than its max_mw"):
        check_plan(make_plan(case, **{"=s": 30}), case)


def test_a_reactance_may_be_marked_with_any_unit(tmp_path):
    lines = "line,from,to,reactance (ohm)\nLink,Côte,Town,12.5\n"
    assert read_case(write_files(tmp_path, {"lines.csv": lines})).lines["reactance"].tolist() == [12.5]
