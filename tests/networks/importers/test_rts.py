import gzip
import hashlib
import json

import numpy as np
import pandas as pd
import pytest
from file_server import serving
from same_case import assert_same_case

import tailrace
from networks import InputError, read_case
from networks.importers import rts
from networks.importers.rts import build_rts, import_rts
from tailrace.cli import run


def series(**mw):
    """28 February to 1 March. Each value holds all day, but for 0 in the first hour and on the leap day."""
    days = [(2020, 2, 28), (2020, 2, 29), (2020, 3, 1)]
    hours = pd.DataFrame([(*day, hour) for day in days for hour in range(1, 25)])
    hours.columns = ["Year", "Month", "Day", "Period"]
    on = (hours["Day"] != 29) & (hours.index > 0)
    return hours.assign(**{name: value * on for name, value in mw.items()})


def invented():
    steam = {
        "PMin MW": 50, "Min Down Time Hr": 1.5, "Min Up Time Hr": 3, "Ramp Rate MW/Min": 1,
        "Start Heat Cold MBTU": 300, "Non Fuel Start Cost $": 400, "Fuel Price $/MMBTU": 2,
        "Output_pct_0": 0.25, "Output_pct_1": 1, "Output_pct_2": None,
        "HR_avg_0": 16000, "HR_incr_1": 8000, "HR_incr_2": None,
        "VOM": 3, "Emissions CO2 Lbs/MMBTU": 220.46,
    }  # fmt: skip
    units = [
        ("steam", 1, "STEAM", "Coal", 200, steam),
        ("turbine", 2, "CT", "Gas CT", 40, steam | {"PMin MW": 4, "Fuel Price $/MMBTU": 9}),
        ("condenser", 2, "SYNC_COND", "Sync_Cond", 0, {}),
        ("river", 1, "ROR", "Hydro", 10, {}),
        ("field", 2, "PV", "Solar PV", 20, {}),
        ("meadow", 2, "PV", "Solar PV", 10, {}),
        ("roof", 3, "RTPV", "Solar RTPV", 5, {}),
        ("tower", 3, "CSP", "CSP", 10, {}),
        ("ridge", 3, "WIND", "Wind", 30, {}),
        ("store", 1, "STORAGE", "Storage", 10, {"Storage Roundtrip Efficiency": 80}),
    ]
    names = ("GEN UID", "Bus ID", "Unit Type", "Category", "PMax MW")
    tables = {
        "bus": {"Bus ID": [1, 2, 3], "MW Load": [10, 30, 7], "Area": [1, 1, 2], "lat": 35.0, "lng": -115.0},
        "branch": {
            "UID": ["a", "b"],
            "From Bus": [1, 2],
            "To Bus": [2, 3],
            "X": 0.1,
            "Cont Rating": [150, 90],
        },
        "dc_branch": {"UID": ["link"], "From Bus": 1, "To Bus": 3, "MW Load": 25},
        "gen": [dict(zip(names, unit, strict=True)) | more for *unit, more in units],
        "storage": {"GEN UID": "store", "Max Volume GWh": [0.09, 0.02], "position": ["tail", "head"]},
        "load": series(**{"1": 100, "2": 60}),
        "hydro": series(river=4),
        "pv": series(meadow=1, field=5),
        "rtpv": series(roof=1),
        "csp": series(tower=25),
        "wind": series(ridge=10),
    }
    return {name: pd.DataFrame(table).to_csv(index=False).encode() for name, table in tables.items()}


@pytest.fixture
def registry(tmp_path, monkeypatch):
    """The importer's registry, pinned to the invented files, with their `content`."""
    table = pd.read_csv(rts.SOURCES)
    content = table["table"].map(invented())
    table["sha256"] = [hashlib.sha256(each).hexdigest() for each in content]
    table.to_csv(tmp_path / "sources.csv", index=False)
    monkeypatch.setattr(rts, "SOURCES", tmp_path / "sources.csv")
    return table.assign(content=content)


def written(folder, places, contents):
    for place, content in zip(places, contents, strict=True):
        (folder / place).parent.mkdir(parents=True, exist_ok=True)
        (folder / place).write_bytes(gzip.compress(content) if place.endswith(".gz") else content)
    return folder


@pytest.fixture
def data(registry, tmp_path):
    return written(tmp_path / "data", registry["file"], registry["content"])


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("rts-year", {}),
        ("rts-year-batteries", {"batteries": "all"}),
        ("rts-year-commitment", {"commitment": True}),
    ],
)
@pytest.mark.slow
def test_the_public_files_give_the_benchmark_case(name, options, shared):
    assert_same_case(build_rts(shared / "data", **options)[0], read_case(shared / "data/benchmarks" / name))


def test_thermal_units_cost_what_they_burn_at_full_output(data):
    units = build_rts(data)[0].generators
    # 0.25 * 16 + 0.75 * 8 = 10 MMBtu a MWh, each of 0.1 t
    assert units.loc[["steam", "turbine"], "variable_cost_per_mwh"].tolist() == pytest.approx([23, 93])
    assert units.at["steam", "emissions_t_per_mwh"] == pytest.approx(1)
    assert units.at["steam", "ramp"] == pytest.approx(0.3) and np.isnan(units.at["turbine", "ramp"])
    assert units.loc["steam", ["initial_mw", "min_mw", "max_mw"]].tolist() == [200] * 3
    assert not units["commitment"].any() and not units["min_output"].any()
    assert not {"condenser", "store"} & set(units.index)


def test_commitment_takes_cold_starts_and_whole_hours(data):
    units = build_rts(data, commitment=True)[0].generators
    assert units.index[units["commitment"]].tolist() == ["steam", "turbine"]
    columns = ["min_output", "start_cost_per_mw", "min_up_hours", "min_down_hours"]
    assert units.loc["steam", columns].tolist() == [0.25, (300 * 2 + 400) / 200, 3, 2]


def test_series_are_shared_among_buses_and_lose_the_leap_day(data):
    case = build_rts(data)[0]
    assert case.hours["time"].tolist() == pd.date_range("2030-02-28", periods=48, freq="h").tolist()
    assert case.load.to_numpy().tolist() == [[0, 0, 0]] + [[25, 75, 60]] * 47
    shares = {"river": 0.4, "field": 0.25, "meadow": 0.1, "roof": 0.2, "tower": 1, "ridge": 0.33333}
    candidates = {"new_PV_2": 0.25, "new_WIND_3": 0.33333}
    assert (
        case.generator_availability().iloc[-1].to_dict() == {"steam": 1, "turbine": 1} | shares | candidates
    )


def test_only_the_dc_link_has_no_reactance(data):
    lines = build_rts(data)[0].lines
    assert lines["max_mw"].to_dict() == lines["initial_mw"].to_dict() == {"a": 150, "b": 90, "link": 25}
    assert lines["reactance"].isna().tolist() == [False, False, True]


@pytest.mark.parametrize(("batteries", "nodes", "cost"), [("some", "1", 90_000), ("all", "123", 30_000)])
def test_batteries(batteries, nodes, cost, data):
    case, text = build_rts(data, batteries=batteries)
    assert case.storage.loc["store", ["duration_hours", "charge_efficiency"]].tolist() == [2, 0.8]
    new = case.storage.drop("store")
    assert new["node"].tolist() == list(nodes) and (new["annual_cost_per_mw"] == cost).all()
    assert f"${cost:,} a MW-year" in text


def test_the_command_writes_a_case_that_solves_and_its_provenance(data, registry, tmp_path, capsys):
    out = tmp_path / "case"
    flags = ["--batteries", "all", "--commitment", "--json"]
    assert run(["import", "rts", "--out", str(out), "--data", str(data), *flags]) == 0
    assert json.loads(capsys.readouterr().out)["status"] == "done"
    assert_same_case(read_case(out), build_rts(data, batteries="all", commitment=True)[0])
    text = (out / "PROVENANCE.md").read_text("utf-8")
    for fact in ("--batteries all --commitment", "DOE/NREL/ALLIANCE", "2 units are", *registry["sha256"]):
        assert fact in text
    assert tailrace.plan(out, workers=0).status == "optimal"


def test_every_layout_of_the_folder_gives_the_same_case(data, registry, tmp_path):
    clone = written(tmp_path / "clone", registry["path"], registry["content"])
    flat = written(tmp_path / "flat", registry["path"].str.split("/").str[-1], registry["content"])
    expected = build_rts(data)[0]
    for folder in (data / "rts", data / "rts/gmlc", clone, flat):
        assert_same_case(build_rts(folder)[0], expected)


def test_without_a_folder_each_file_is_downloaded_once(data, registry, tmp_path, monkeypatch):
    files = {f"{row.repository}/{row.commit}/{row.path}": row.content for row in registry.itertuples()}
    with serving(files, tmp_path / "cache", monkeypatch) as requests:
        assert_same_case(build_rts()[0], build_rts(data)[0])
        build_rts(batteries="all")
    assert sorted(requests) == sorted(files)


@pytest.mark.parametrize(("content", "problem"), [(None, "download failed"), (b"other", "hash differs")])
def test_a_bad_download_writes_nothing(content, problem, registry, tmp_path, monkeypatch):
    files = {f"{row.repository}/{row.commit}/{row.path}": content for row in registry.itertuples() if content}
    with serving(files, tmp_path / "cache", monkeypatch), pytest.raises(InputError, match=problem):
        import_rts(tmp_path / "case")
    assert not (tmp_path / "case").exists()


@pytest.mark.parametrize(
    ("file", "content", "problem"),
    [
        ("bus.csv", None, "the file is missing"),
        ("gen.csv", b"GEN UID\n", "hash differs"),
        ("DAY_AHEAD_wind.csv.gz", gzip.compress(b"Year")[:-6], "cannot be read"),
    ],
    ids=["missing", "changed", "cut short"],
)
def test_a_bad_file_is_named_with_its_address(file, content, problem, data, tmp_path, capsys):
    path = data / "rts/gmlc" / file
    path.unlink()
    if content:
        path.write_bytes(content)
    assert run(["import", "rts", "--out", str(tmp_path / "case"), "--data", str(data)]) == 2
    error = " ".join(capsys.readouterr().err.split())
    assert file in error and problem in error and "GridMod/RTS-GMLC" in error
    assert not (tmp_path / "case").exists()


def test_bad_arguments_are_refused(data, tmp_path):
    with pytest.raises(InputError, match="Choose some or all"):
        build_rts(data, batteries="many")
    with pytest.raises(InputError, match="no such folder"):
        build_rts(tmp_path / "nowhere")
    with pytest.raises(InputError, match="empty"):
        import_rts(data, data)
