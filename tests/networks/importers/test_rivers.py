"""Reading rich rivers and prices, and importing real rivers."""

import numpy as np
import pandas as pd
import pytest
from case_files import content
from pytest import approx
from random_cases import random_case
from scipy.optimize import linprog
from scipy.sparse import lil_array

import networks
import tailrace
from networks import InputError, read_case, write_case
from networks.importers.rivers.brazil import build_brazil
from networks.importers.rivers.nordic import build_lule, build_skellefte
from networks.io.timeseries.dated import read_prices
from planner.hydro.production import Production

NORD_POOL = "data/nordic/prices/elspot-prices_{}_hourly_eur.csv.gz"


@pytest.fixture
def folder(tmp_path):
    return networks.new_case(tmp_path / "river", "river-tutorial")


def test_a_river_alone_has_the_real_hours_of_its_inflow(folder, tmp_path):
    case = read_case(folder)
    assert (len(case.hours), case.hours["weight"].sum(), case.river_only) == (168, 168, True)
    assert not {"load.csv", "generators.csv"} & {path.name for path in folder.iterdir()}
    part = case.take_hours(np.arange(5, 40))
    write_case(part, tmp_path / "part")
    assert content(read_case(tmp_path / "part")) == content(part)
    for name in ("inflow.csv", "limits.csv"):
        (folder / name).unlink()
    assert len(read_case(folder).hours) == 8760


def test_every_table_of_a_river_reads_back(tmp_path):
    case = next(c for s in range(9) if (c := random_case(s, 5, 2, rich=True)).hours["weight"].nunique() == 1)
    write_case(case, tmp_path / "case")
    assert content(read_case(tmp_path / "case")) == content(case)


@pytest.mark.parametrize(
    ("file", "row", "column", "value", "words"),
    [
        ("dams", 4, "downstream", "Tarn", "loop"),
        ("dams", 3, "spill_to", "Long Lake", "loop"),
        ("dams", 2, "downstream", "Tarn", "loop"),
        ("dams", 3, "spill_to", "See", "not in dams.csv"),
        ("dams", 0, "initial_storage", 9, "above max_storage"),
        ("dams", 0, "min_storage", 2, "above initial_storage"),
        ("dams", 0, "final_storage", 9, "above max_storage"),
        ("dams", 2, "max_storage", 1, "no max_storage of its own"),
        ("dams", 0, "downstream", "Long Lake canal", "not a reservoir"),
        ("dams", 0, "max_turbine_flow", None, "no max_turbine_flow"),
        ("dams", 0, "downstream", None, "no level below"),
        ("dams", 4, "max_spill", 2, "min_spill is above max_spill on 2025-05-15"),
        ("levels", 3, "level_m", 100, "level falls"),
        ("tailwater", 1, "level_m", 90, "tailwater falls"),
        ("efficiency", 3, "efficiency", 0.5, "power falls"),
        ("segments", 1, "mw_per_flow", 0.2, "not concave"),
        ("segments", 0, "from_flow", 5, "does not start at 0"),
        ("production", 0, "dam", "Gorge", "already gives the power"),
        ("pumps", 0, "to", "Long Lake", "starts and ends"),
        ("planes", 0, "dam,constant,flow", "Salmon Weir,2,1", "turbines shut"),
        ("reserves", 0, "reserve,dams", "r,Tarn+Gorg", "Did you mean 'Gorge'"),
        ("limits", 0, "Gorge:min_spil", 1, "Did you mean 'Gorge:min_spill'"),
        ("inflow", 0, "Long Lake canal", 1, "has no inflow"),
    ],
)
def test_a_wrong_river_is_refused_with_the_cause(folder, file, row, column, value, words):
    path = folder / f"{file}.csv"
    if path.exists():
        table = pd.read_csv(path, dtype=object)
        table[column] = table.get(column, 0 if "time" in table else None)
        table = table.astype(object)
        table.loc[row, column] = value
        table.to_csv(path, index=False)
    else:
        path.write_text(f"{column}\n{value}\n")
    with pytest.raises(InputError, match=words):
        read_case(folder)


def test_other_files_of_an_older_case_are_still_left_alone(folder):
    for name in ("reservoirs.csv", "plants.csv"):
        (folder / name).write_text("a\n1\n")
    assert sum("was not read" in note for note in read_case(folder).notes) == 2


def test_prices_are_matched_by_date_and_must_cover_the_period():
    case = read_case("river-tutorial")
    daily = pd.DataFrame({"time": pd.date_range("2025-05-11", periods=9), "Valley": range(9), "Other": -1})
    assert read_prices(daily, case)["Valley"].tolist() == np.repeat(range(1, 8), 24).tolist()
    assert (read_prices(daily, case, "other") == -1).all(axis=None)
    earlier = daily.assign(time=pd.date_range("2019-05-11", periods=9))
    assert read_prices(earlier, case, year=2019).equals(read_prices(daily, case))
    for wrong in (daily[:7], daily[2:], daily.drop(4), earlier, daily.replace({"Valley": {3: np.nan}})):
        with pytest.raises(InputError, match="does not cover the period"):
            read_prices(wrong, case)
    with pytest.raises(InputError, match="no column for the node 'Valley'"):
        read_prices(daily.rename(columns={"Valley": "Hill"}), case)


def test_nord_pool_files_lose_and_double_no_hour(shared):
    lule = build_lule(shared / "data", 2016)
    prices = read_prices(shared / NORD_POOL.format(2016), lule.case)["SE1"].set_axis(lule.case.hours["time"])
    assert prices["2016-03-27 01:00":"2016-03-27 02:00"].tolist() == [15.11, 15.42]
    assert prices["2016-10-30 00:00":"2016-10-30 03:00"].tolist() == [32.15, 31.55, 31.55, 31.4]
    assert prices["2016-07-31 23:00":"2016-10-31 23:00"].mean() == approx(31.93, abs=0.005)
    assert lule.case.dams["max_mw"].sum() == 4236
    assert "| Porsi | mean_flow_m3s, head_m" in lule.files["PROVENANCE.md"]
    assert "estimated" in lule.case.notes[0]


@pytest.mark.slow
def test_the_skellefte_week_earns_what_a_separate_lp_does(shared, tmp_path):
    """This LP has flows by segment and volumes in hour equivalents, and reads the two original files."""
    sheet = pd.read_excel(shared / "data/nordic/skellefte/a5.xlsx", "model", header=None)
    paths = pd.read_csv(shared / "data/nordic/skellefte/plantdata.csv")
    plants = {row[0].translate(str.maketrans("åä", "aa")): row[1:10] for row in sheet.values[3:18]}
    price, column = sheet[17].values[1:169], np.arange(15 * 168 * 4).reshape(15, 168, 4)
    gain, bounds = np.zeros(column.shape), np.zeros((*column.shape, 2))
    balance, known = lil_array((15 * 168, column.size)), np.zeros((15, 168))
    limits, most = lil_array((16 * 168, column.size)), np.zeros((16, 168))
    for i, path in enumerate(paths.itertuples()):
        mw, flow, first, second, start, end, size, inflow, bend = plants[path.i]
        gain[i, :, :2] = np.outer(price, [1 / first, 1 / second])
        bounds[i, :, :, 1] = bend * mw * first, flow - bend * mw * first, np.inf, size
        bounds[i, -1, 3, 0], most[i] = end, mw
        known[i] += inflow + start * (np.arange(168) == 0)
        for t in range(168):
            limits[168 * i + t, column[i, t, :2]] = 1 / first, 1 / second
            balance[168 * i + t, column[i, t]] = 1
            if t:
                balance[168 * i + t, column[i, t - 1, 3]] = -1
            for kinds, minutes, before in (([0, 1], path.Rq, path.w), ([2], path.Rs, 0)) if path.Qned else ():
                for lag, share in (
                    (minutes // 60, 1 - minutes % 60 / 60),
                    (minutes // 60 + 1, minutes % 60 / 60),
                ):
                    if t >= lag:
                        balance[168 * (path.Qned - 1) + t, column[i, t - lag, kinds]] = -share
                    else:
                        known[path.Qned - 1, t] += share * before
    for t in range(168):
        limits[168 * 15 + t, column[14, t, :3]], most[15, t] = -1, -20
    answer = linprog(-gain.ravel(), limits, most.ravel(), balance, known.ravel(), bounds.reshape(-1, 2))

    build_skellefte(shared / "data").write(tmp_path / "case")
    result = tailrace.schedule(tmp_path / "case", tmp_path / "case/prices.csv")
    assert (result.status, len(result.shortfalls)) == ("optimal", 0)
    assert result.revenue == approx(-answer.fun, rel=1e-8)


def test_skellefte_s_curves_give_each_station_s_mw_when_full(shared):
    case = build_skellefte(shared / "data", 2018).case
    dams = case.dams
    assert dams["max_mw"].sum() == 1011
    assert case.inflow.mean().sum() == approx(158.5, rel=0.005)
    assert case.efficiency.groupby("dam")["efficiency"].max().between(0.75, 0.94).all()
    flow, storage = dams["max_turbine_flow"].to_numpy(), dams["max_storage"].to_numpy()
    assert Production(case).power(flow, storage, 0 * flow) == approx(dams["max_mw"].to_numpy(), rel=1e-3)


@pytest.mark.slow
def test_brazil_has_its_pumps_and_bypasses_and_conserves_water(shared):
    case = build_brazil(shared / "data", days=1).case
    river = case.river()
    assert (river.stores.sum(), (~river.stores).sum(), len(case.pumps)) == (161, 6, 4)
    assert case.dams["max_mw"].sum() == approx(109_921, abs=1)
    furnas = case.levels[case.levels["dam"] == "FURNAS"]["level_m"]
    assert (furnas.min(), furnas.max()) == approx((750, 768), abs=0.5)
    prices = shared / NORD_POOL.format(2018)
    result = tailrace.schedule(case, prices, price_column="SYS", head="fixed", step=6)
    assert result.status == "optimal"
    assert result.simulation.storage == approx(result.dataset["storage"].values, abs=1e-3)


def test_missing_or_damaged_data_is_bad_input(tmp_path):
    with pytest.raises(InputError, match="holds nordic/"):
        build_lule(tmp_path)
    (tmp_path / "nordic").mkdir()
    (tmp_path / "nordic/lule_stations.csv").write_text("a,b\n1,2\n")
    with pytest.raises(InputError, match="not as published"):
        build_lule(tmp_path)
