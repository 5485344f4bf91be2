import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from networks import InputError
from networks.fit import fit_file, fit_forms

TRUE = {"constant": -5, "flow": 2, "storage": 0.01, "flow2": -0.001, "storage2": -1e-6, "flow_storage": 4e-4}


def record(hours=2400):
    random = np.random.default_rng(1)
    q = 100 + 40 * np.sin(np.arange(hours) * np.pi / 12) + random.uniform(-25, 25, hours)
    s = 500 + 400 * np.sin(np.arange(hours) / 300)
    mw = -5 + 2 * q + 0.01 * s - 0.001 * q**2 - 1e-6 * s**2 + 4e-4 * q * s
    return pd.DataFrame({"power": mw, "turbine_flow": q, "storage": s})


def fitted(tmp_path, table, *curve, **options):
    table.to_csv(tmp_path / "High_Lake_2020.csv", index=False)
    return fit_file(tmp_path / "High_Lake_2020.csv", *curve, **options)


def test_line_and_adjusted_r2_by_hand():
    fits = fit_forms(pd.DataFrame({"flow": [1.0, 2, 3, 4], "power": [2.0, 3, 5, 6]}))
    # Slope 7/5 and intercept 1/2 leave squares of 0.2 out of 10. Through the origin the slope is 47/30.
    assert fits["linear"].coefficients["flow"] == pytest.approx(1.4)
    assert fits["linear"].coefficients["constant"] == pytest.approx(0.5)
    assert fits["linear"].adjusted_r2 == pytest.approx(1 - (0.2 / 2) / (10 / 3))
    assert fits["flow"].coefficients["flow"] == pytest.approx(47 / 30)


@pytest.mark.parametrize("scale", [1, 1e7])
def test_a_known_quadratic_is_recovered_in_any_unit_of_storage(tmp_path, scale):
    table = record()
    dam = fitted(tmp_path, table.assign(storage=scale * table["storage"]))
    powers = {"storage": 1, "flow_storage": 1, "storage2": 2}
    expected = {name: value / scale ** powers.get(name, 0) for name, value in TRUE.items()}
    assert dam.fits["quadratic"].coefficients == pytest.approx(expected, rel=1e-6, abs=0)
    assert (dam.dam, dam.observations.shifts, dam.observations.dropped) == ("High Lake", (), {})


def test_levels_become_storage_above_the_bottom_of_the_curve(tmp_path):
    table = record()
    table["forebay"] = 300 + table.pop("storage") / 20
    table.loc[[5, 6], "forebay"] = [0, 1200]
    (tmp_path / "curve.txt").write_text("Elevation\tVolume\n300\t7000\n350\t8000\n")
    dam = fitted(tmp_path, table, tmp_path / "curve.txt")
    assert dam.fits["quadratic"].coefficients == pytest.approx(TRUE, rel=1e-6)
    assert sum(dam.observations.dropped.values()) == 2


def test_missing_values_are_dropped_and_counted(tmp_path):
    table = record().astype(object)
    table.loc[[10, 20, 30, 40], "power"] = [-99_999, 42_000, 999, "n/a"]
    table.loc[[50, 60], "turbine_flow"] = [-901, None]
    dam = fitted(tmp_path, table)
    assert dam.observations.dropped == {"blank": 2, "missing-value code or impossible value": 4}
    assert dam.fits["quadratic"].coefficients == pytest.approx(TRUE, rel=1e-6)


def test_zero_power_is_reported_and_can_be_dropped(tmp_path):
    table = record()
    table.loc[100:102, "power"] = 0
    assert fitted(tmp_path, table).observations.idle_hours == 3
    assert fitted(tmp_path, table, running_only=True).observations.dropped == {"not running": 3}


@pytest.mark.parametrize("lag", [-1, 5, 24])
def test_power_that_falls_out_of_step_is_found(tmp_path, lag):
    table = record()
    table.loc[1000:, "power"] = table["power"].shift(lag)[1000:]
    dam = fitted(tmp_path, table)
    (shift,) = dam.observations.shifts
    assert shift.rows == lag
    assert abs(shift.hours - 1400) <= abs(lag) + 1
    assert dam.fits["quadratic"].adjusted_r2 > 0.999


def test_noise_is_not_taken_for_a_shift(tmp_path):
    table = record()
    table["power"] += np.random.default_rng(2).normal(0, 40, len(table))
    assert fitted(tmp_path, table).observations.shifts == ()


def test_times_put_rows_in_order_and_show_gaps(tmp_path):
    table = record()
    table["power"] = table["power"].shift(2)
    table["time"] = pd.date_range("2020-01-01", periods=len(table), freq="h")
    dam = fitted(tmp_path, table.drop(range(500, 510))[::-1])
    assert [(shift.first, shift.rows) for shift in dam.observations.shifts] == [("2020-01-01 00:00", 2)]
    assert dam.fits["quadratic"].coefficients == pytest.approx(TRUE, rel=1e-6)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: t.drop(columns="power"), "row 1, column power: this column is missing"),
        (lambda t: t.astype(object).assign(power=[1, "lots", *t["power"][2:]]), "row 3, column power"),
        (lambda t: t[:4], "only 4 of its 4 rows"),
        (lambda t: t[:0], "only 0 of its 0 rows"),
        (lambda t: t.assign(power=None), "only 0 of its 2400 rows"),
        (lambda t: t.assign(turbine_flow=7), "the flow never changes"),
        (lambda t: t.assign(time=pd.date_range("2020", periods=len(t), freq="15min")), "row 3, column time"),
    ],
)
def test_a_bad_table_is_explained(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        fitted(tmp_path, change(record()))


def test_a_curve_that_falls_is_refused(tmp_path):
    (tmp_path / "curve.csv").write_text("level,storage\n1,10\n2,30\n3,20\n")
    with pytest.raises(InputError, match=r"curve\.csv, row 4, column storage"):
        fitted(tmp_path, record().rename(columns={"storage": "level"}), tmp_path / "curve.csv")


def test_bad_matlab_files_are_explained(tmp_path):
    (tmp_path / "text.mat").write_text("not a MATLAB file")
    savemat(tmp_path / "narrow.mat", {"x": np.ones((50, 3))})
    savemat(tmp_path / "timeless.mat", {"x": np.ones((50, 11))})
    problems = {
        "text": "cannot be read",
        "narrow": "10 or 11",
        "timeless": "in sequence",
        "absent": "cannot be read",
    }
    for name, message in problems.items():
        with pytest.raises(InputError, match=message):
            fit_file(tmp_path / f"{name}.mat")


def test_grand_coulee_gives_the_figures_of_an_independent_analysis(shared):
    file = shared / "data/columbia/hourly/Grand_Coulee_2007_2016.mat"
    dam = fit_file(file)
    assert len(dam.observations.hours) == 86_694
    assert [round(fit.adjusted_r2, 4) for fit in dam.fits.values()] == [0.9939, 0.9911, 0.9757]
    assert {shift.rows for shift in dam.observations.shifts} == {-1, 23, 24}

    running = fit_file(file, running_only=True, flow_unit="cfs", volume_unit="acre-ft").fits["linear"]
    assert running.coefficients["flow"] == pytest.approx(23.968e-3, rel=1e-3)
    assert running.coefficients["storage"] == pytest.approx(142.14e-6, rel=1e-3)
