import gzip
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from file_server import serving
from scipy import sparse
from scipy.optimize import linprog

from networks import InputError, read_case
from networks.aggregate.operation import steady_operation
from networks.fit import power
from networks.importers import wecc
from networks.importers.downloads import PinnedFiles
from networks.importers.wecc import build_wecc, import_wecc, river, weather

REGISTRY = pd.read_csv(Path(wecc.__file__).with_name("sources.csv"))


@pytest.fixture(scope="module")
def built(shared):
    return {size: build_wecc(size, shared / "data") for size in ("small", "full")}


@pytest.fixture(scope="module")
def full(built):
    return built["full"][0]


@pytest.fixture(scope="module")
def small(built):
    return built["small"][0]


@pytest.fixture(scope="module", params=["small", "full"])
def case(built, request):
    return built[request.param][0]


@pytest.mark.slow
def test_sizes(small, full):
    assert [(len(c.nodes), len(c.dams), len(c.hours)) for c in (small, full)] == [
        (3, 6, 175_200),
        (13, 35, 175_200),
    ]
    assert small.dams["run_of_river"].sum() == 2
    assert (small.dams["max_storage"] > 0).all()


def test_published_totals(case):
    load = case.demand().sum(axis=1)[:8760]
    assert (round(load.sum() / 1e6, 1), round(load.max() / 1e3, 1)) == (867.0, 150.5)
    assert round(case.dams["max_mw"].sum()) == 34_140
    assert case.demand().sum(axis=1)[-8760:].sum() == pytest.approx(1.19 * load.sum())


@pytest.mark.parametrize(("year", "twh", "peak"), [(2020, 864.2, 159.9), (2021, 875.4, 154.8)])
def test_other_weather_years(shared, year, twh, peak):
    files = PinnedFiles(REGISTRY, shared / "data")
    load, shares = weather.load(files, year), weather.availability(files, year)
    assert load.shape == (8760, 13)
    assert load.sum(axis=None) / 1e6 == pytest.approx(twh, abs=0.15)
    assert round(load.sum(axis=1).max() / 1e3, 1) == peak
    assert load["Montana"].max() < 2200
    assert shares.mean().between(0.17, 0.4).all()
    # Alberta's stamps jump in May 2020, but its people get up at the same time in both winters.
    rises = [
        part.groupby(part.index.hour).mean().diff().idxmax()
        for part in (load["Alberta"][:1400], load["Alberta"][-1400:])
    ]
    assert set(rises) <= {6, 7}


def test_the_sun_is_highest_about_noon_mountain_time(full):
    sun = full.availability["New Mexico solar"][:8760]
    assert np.average(np.arange(8760) % 24 + 0.5, weights=sun) == pytest.approx(12.1, abs=0.6)


def test_the_dams_agree_with_an_independent_table(shared, full):
    theirs = pd.read_csv(shared / "data/columbia/dams.csv", index_col="name")
    ours = full.dams.loc[theirs.index]
    assert ours["downstream"].tolist() == theirs["downstream"].fillna("").tolist()
    storage = theirs["active_storage_af"].fillna(theirs["pondage_af"]).dropna()
    np.testing.assert_allclose(ours["max_storage"][storage.index], storage / 1000)
    np.testing.assert_allclose(ours["max_mw"], theirs["nameplate_mw"])
    np.testing.assert_allclose(ours["min_release"], theirs["min_flow_cfs"].fillna(0) / 1000)
    np.testing.assert_allclose(
        ours["max_turbine_flow"].drop("Mica"), theirs["turbine_cfs"].drop("Mica") / 1000
    )
    np.testing.assert_allclose(river.figures()["observed_mw"][theirs.index], theirs["obs_mean_mw"])
    physics = (0.08467 * theirs["obs_efficiency"] * theirs["obs_head_ft"]).dropna()
    np.testing.assert_allclose(
        full.production.xs("flow", level="form")["flow"][physics.index], physics, rtol=0.08
    )


def test_inflows_keep_their_volume_and_their_negatives(shared, full):
    gauged = pd.read_csv(shared / "data/columbia/inflow/TDA6ARF_daily.csv.gz", index_col=0, parse_dates=True)
    gauged = gauged["1987":"2006"].iloc[:, 0].resample("YS").mean().to_numpy() / 1000
    ours = full.inflow.drop(columns="Bonneville").sum(axis=1).groupby(full.hours["year"]).mean()
    assert ours.mean() == pytest.approx(gauged.mean(), rel=0.02)
    assert np.corrcoef(ours, gauged)[0, 1] > 0.95
    assert (full.inflow["Ice Harbor"] < 0).mean() > 0.5


def test_no_dam_is_counted_again_as_other_hydro(full):
    # The US and Canadian lists' hydro, each less what it has at the Columbia's dams.
    other = full.generators.query("technology == 'other_hydro'")["initial_mw"].sum()
    assert other == pytest.approx(46_400 - 25_270 + 16_879 - 5_707, rel=0.01)


@pytest.mark.slow
def test_the_small_case_keeps_load_capacity_storage_and_hydro_energy(small, full):
    np.testing.assert_allclose(small.demand().sum(axis=1), full.demand().sum(axis=1))
    np.testing.assert_allclose(small.inflow.sum(axis=1), full.inflow.sum(axis=1), atol=1e-6)
    assert small.dams["max_storage"].sum() == pytest.approx(full.dams["max_storage"].sum())
    capacity = [c.generators.groupby("technology")["initial_mw"].sum() for c in (small, full)]
    pd.testing.assert_series_equal(*capacity)
    available = [c.generator_availability().mean() @ c.generators["initial_mw"] for c in (small, full)]
    assert available[0] == pytest.approx(available[1], rel=1e-4)
    hydro = [(run := steady_operation(c)).mean(run.output).sum() for c in (small, full)]
    assert hydro[0] == pytest.approx(hydro[1], rel=0.01)


def test_the_linear_form_is_sound_at_its_corners(case):
    for name, row in case.production.xs("linear", level="form").iterrows():
        dam = case.dams.loc[name]
        assert power(row, 0, dam["max_storage"]) <= 0.0201 * dam["max_mw"]
        assert power(row, dam["min_release"], 0) >= -0.02 * dam["max_mw"]
    assert case.production.groupby("dam").size().eq(3).all()


@pytest.mark.slow
def test_minimum_releases_and_final_storage_can_be_met(case):
    """The river's balance, in steps of five days, has a solution."""
    inflow = case.inflow.groupby(np.arange(len(case.hours)) // 120).mean()
    steps, dams, volume = len(inflow), case.dams, 120 * case.volume_per_flow_hour
    above = np.array([dams["downstream"] == name for name in dams.index], float)
    change = sparse.kron(sparse.eye(steps) - sparse.eye(steps, k=-1), sparse.eye(len(dams))) / volume
    matrix = sparse.hstack([change, sparse.kron(sparse.eye(steps), np.eye(len(dams)) - above)])
    given, least = inflow.to_numpy(copy=True), np.zeros(inflow.shape)
    given[0] += dams["initial_storage"] / volume
    least[-1] = dams["initial_storage"]
    lower = np.r_[least.ravel(), np.tile(dams["min_release"], steps)]
    upper = np.r_[np.tile(dams["max_storage"], steps), np.full(inflow.size, np.inf)]
    assert linprog(np.zeros(len(lower)), A_eq=matrix, b_eq=given.ravel(), bounds=np.c_[lower, upper]).success


def test_the_existing_system_can_serve_each_nodes_hardest_hour(case):
    first = case.first_years(1)
    supply = (
        (first.generator_availability() * first.generators["initial_mw"])
        .T.groupby(first.generators["node"])
        .sum()
        .T
    )
    supply = supply.add(
        0.7 * first.dams.groupby("node")["max_mw"].sum().reindex(supply.columns, fill_value=0)
    )
    spare = (supply - first.demand())[first.nodes.index]
    lines = first.lines
    leaving = np.array([(lines["from"] == node) * 1.0 - (lines["to"] == node) for node in first.nodes.index])
    limits = 0.9 * np.c_[-lines["initial_mw"], lines["initial_mw"]]
    for hour in {*spare.idxmin(), spare.sum(axis=1).idxmin()}:
        assert linprog(np.zeros(len(lines)), A_ub=leaving, b_ub=spare.loc[hour], bounds=limits).success


def test_provenance_gives_a_reason_for_each_large_difference(built):
    text = built["full"][1]
    table = text.split("### Each dam's energy")[1].split("###")[0]
    rows = [
        [cell.strip() for cell in line.split("|")[1:-1]]
        for line in table.splitlines()
        if line.startswith("|")
    ][2:]
    assert len(rows) == 34
    large = [row for row in rows if row[4] and abs(int(row[4][:-1])) > 15]
    assert large
    assert all(row[5] for row in large)
    assert "| Load in 2019, TWh | 867.0 | 867.0 |" in text


@pytest.mark.slow
def test_downloading_gives_the_same_case(shared, small, full, tmp_path, monkeypatch):
    published = {}
    for row in REGISTRY.itertuples():
        content = (shared / "data" / row.file).read_bytes()
        packed_here = row.file.endswith(".gz") and not row.path.endswith(".gz")
        published[f"{row.repository}/{row.commit}/{row.path}"] = (
            gzip.decompress(content) if packed_here else content
        )
    with serving(published, tmp_path / "cache", monkeypatch):
        import_wecc(tmp_path / "case", years=2, dams=35)
    case = read_case(tmp_path / "case")
    pd.testing.assert_frame_equal(case.production, full.production)
    pd.testing.assert_frame_equal(case.inflow, full.first_years(2).inflow)
    pd.testing.assert_frame_equal(case.demand(), small.first_years(2).demand())
    pd.testing.assert_frame_equal(case.annual_cost("generators"), small.annual_cost("generators")[:2])
    assert "SHA-256" in (tmp_path / "case/PROVENANCE.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"size": "medium"}, "Choose small or full"),
        ({"years": 28}, "Choose 1 to 27"),
        ({"weather_year": 2018}, "Choose 2019 or 2020 or 2021"),
        ({"zones": 5}, "Choose 3 or 13"),
        ({"dams": 0}, "Choose 6 or 35"),
        ({}, "the file is missing"),
    ],
)
def test_bad_input_writes_nothing(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        import_wecc(tmp_path / "case", data=tmp_path, **options)
    assert not list(tmp_path.iterdir())
