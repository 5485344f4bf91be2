"""Warnings on cases that cannot mean what they say, and the inputs that mend them."""

import json

import pytest
from builders import make_case

import tailrace
from networks import InputError, read_case, write_case
from tailrace.cli import run

PERIODS = {"first_year": 2030, "years": 16, "periods": [2030, 2035, 2040]}
GAS = {"generator": "gas", "initial_mw": 100, "annual_cost_per_mw": 1, "variable_cost_per_mwh": 30}
WIND = {"generator": "wind", "annual_cost_per_mw": 200, "availability": 0.4}


def with_standard(rule, *later):
    rows = [{"year": 2030, "share": 0.8, "until_next": rule}, {"year": 2045, "share": 1}, *later]
    standards = [{"standard": "CETA", "technologies": "wind"} | row for row in rows]
    return make_case({"West": [100, 100]}, [GAS, WIND], standards=standards, **PERIODS)


def plan(case, **options):
    return tailrace.plan(case, gap=1e-7, workers=0, quiet=True, **options)


@pytest.mark.parametrize(
    ("rule", "shares"),
    [
        (None, [0.8, 0, 0]),
        ("lapse", [0.8, 0, 0]),
        ("hold", [0.8] * 3),
        ("interpolate", [0.8, 0.8 + 0.2 / 3, 0.8 + 0.4 / 3]),
    ],
)
def test_a_standard_between_its_milestones(rule, shares, tmp_path):
    write_case(with_standard(rule), tmp_path / "case")
    case = read_case(tmp_path / "case")
    assert plan(case).plan.generators["wind"].tolist() == pytest.approx(
        [250 * share for share in shares], abs=1e-4
    )
    assert plan(case, years=2).plan.generators["wind"].iloc[-1] == pytest.approx(250 * shares[1], abs=1e-4)
    lapses = [warning for warning in case.warnings if "lapses in 2035, 2040" in warning]
    assert [each.partition(":")[0] for each in lapses] == ["standards.csv, row 2, column until_next"] * (
        not rule
    )


def test_a_milestone_that_binds_in_no_period():
    assert "row 3, column year: no period starts in 2045" in with_standard("hold").warnings[0]
    assert with_standard("interpolate").warnings == ()


def old_plant(**cells):
    old = {"generator": "old", "initial_mw": 100, "fixed_cost_per_kw_year": 35, "variable_cost_per_mwh": 35}
    new = {"generator": "new", "capital_cost_per_kw": 1500, "lifetime_years": 30, "variable_cost_per_mwh": 30}
    new["fixed_cost_per_kw_year"] = 35
    closes = [{"kind": "generator", "name": "old", "year": 2027}]
    return make_case(
        {"West": [300, 200]},
        [old | cells, new],
        years=3,
        accounting="vintage",
        retirements=closes,
        year_hours=8760,
    )


@pytest.mark.slow
def test_plant_that_grows_for_nothing_is_named_everywhere(tmp_path, capsys):
    write_case(old_plant(), folder := tmp_path / "case")
    said = "generators.csv, row 2, column max_build_mw: 'old' has no capital cost"
    assert run(["check", str(folder), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["warnings"][0].startswith(said)
    assert plan(folder, out=tmp_path / "out").warnings[0].startswith(said)
    assert "has no capital cost" in (tmp_path / "out" / "report.html").read_text("utf-8")
    report = tailrace.regret(folder, "no-ramps", workers=0, quiet=True)
    assert f"Warning: {said}" in " ".join(tailrace.format_result(report).split())


def test_the_cell_that_the_warning_names_stops_it():
    result = plan(old_plant(max_build_mw=0))
    assert result.warnings == ()
    assert result.plan.generators["old"].tolist() == pytest.approx([100, 100, 0], abs=1e-4)


@pytest.mark.parametrize(
    ("given", "cell"),
    [
        ({"lines": [{"from": "A", "to": "B"}]}, "lines.csv, row 2, column max_build_mw"),
        ({"storage": [{"duration_hours": 4}]}, "storage.csv, row 2, column max_build_mw"),
        ({"carbon_caps": [{"max_t": 1, "first_year": 2050}]}, "carbon_caps.csv, row 2, column first_year"),
        ({"carbon_caps": [{"budget_t": 1, "last_year": 2050}]}, "carbon_caps.csv, row 2, column last_year"),
        ({"margins": [{"last_year": 2020}]}, "margins.csv, row 2, column last_year"),
        (
            {"standards": [{"technologies": "gas", "year": 2050, "share": 1}]},
            "standards.csv, row 2, column year",
        ),
        (
            {"retirements": [{"kind": "generator", "name": "gas", "year": 2041}]},
            "retirements.csv, row 2, column year",
        ),
        (
            {"lines": [{"from": "A", "to": "B", "annual_cost_per_mw": 1, "first_build_year": 2042}]},
            "lines.csv, row 2, column first_build_year",
        ),
        (
            {
                "accounting": "vintage",
                "credits": [{"technologies": "gas", "share_of_capital": 0.3, "first_year": 2041}],
            },
            "credits.csv, row 2, column first_year",
        ),
    ],
)
def test_each_warning_names_its_cell(given, cell):
    [warning] = make_case({"A": [1], "B": [1]}, [GAS], **PERIODS, **given).warnings
    assert warning.startswith(cell)


def test_a_flood_of_free_plant_is_counted():
    warnings = make_case({"A": [1]}, [{}] * 8).warnings
    assert warnings[5:] == ("generators.csv: the same holds for 3 more, in rows 7, 8, 9.",)


@pytest.mark.parametrize("name", ["tutorial", "western-demo", "river-tutorial"])
def test_the_bundled_cases_mean_what_they_say(name):
    assert read_case(name).warnings == ()


def test_a_first_build_year_is_a_whole_year():
    with pytest.raises(InputError, match="row 2, column first_build_year: is not a year"):
        make_case({"A": [1]}, [GAS | {"first_build_year": 2030.5}])
