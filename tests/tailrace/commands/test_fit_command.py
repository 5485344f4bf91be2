import json
import re

import numpy as np
import pandas as pd
import pytest

from networks import new_case, read_case
from networks.fit import fit_file
from tailrace.cli import run
from tailrace.figures.production import production_figure


@pytest.fixture
def lake(tmp_path):
    random = np.random.default_rng(0)
    flow, storage = random.uniform(20, 200, 600), np.linspace(100, 900, 600)
    table = pd.DataFrame({"power": -10 + flow + 0.02 * storage, "flow": flow, "storage": storage})
    table["power"] = table["power"].shift(1, fill_value=-999)
    table.loc[7, "flow"] = -901
    table.to_csv(tmp_path / "High_Lake.csv", index=False)
    return tmp_path / "High_Lake.csv"


def test_the_rows_go_into_a_case_and_the_page_needs_no_network(lake, tmp_path, capsys):
    assert run(["fit", str(lake), "--out", str(tmp_path / "out"), "--json"]) == 0
    (dam,) = json.loads(capsys.readouterr().out)["dams"]
    assert dam["forms"]["linear"]["adjusted_r2"] == pytest.approx(1)
    folder = new_case(tmp_path / "case")
    rows = (tmp_path / "out/production.csv").read_text()
    (folder / "production.csv").write_text(rows + "Mill Weir,flow,0,0.38,0,0,0,0\n")
    row = read_case(folder).production.loc[("High Lake", "linear")]
    assert row[["constant", "flow", "storage"]].tolist() == pytest.approx([-10, 1, 0.02])
    page = (tmp_path / "out/fit.html").read_text(encoding="utf-8")
    assert "High Lake" in page
    assert not re.search(r"<script[^>]* src=", page)


def test_the_text_tells_what_was_dropped_and_moved(lake, capsys):
    assert run(["fit", str(lake)]) == 0
    text = " ".join(capsys.readouterr().out.split())
    assert "Dropped 1 row: missing-value code" in text
    assert "1 row late in 600 hours" in text


def test_the_figure_draws_the_forms_at_two_storages(lake):
    _, *lines = production_figure(fit_file(lake)).data
    assert [re.match(r"\w+", line.name)[0] for line in lines] == ["quadratic"] * 2 + ["linear"] * 2 + ["flow"]
    # The 5th and 95th percentiles of storage are about 140 and 860.
    assert [line.y[0] for line in lines[2:]] == pytest.approx([-7.2, 7.2, 0], abs=0.1)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (["absent.csv"], "absent.csv: cannot be read"),
        (["{lake}"], "several files are for this dam"),
        (["--dam", "A", "--dam", "B"], "--dam: is given 2 times for 1 file"),
        (["--flow-unit", "cfs"], "in its own units"),
        (["--curve", "{lake}"], "needs a record with levels"),
    ],
)
def test_bad_input_writes_nothing(lake, tmp_path, capsys, more, message):
    assert (
        run(["fit", str(lake), *(word.format(lake=lake) for word in more), "--out", str(tmp_path / "out")])
        == 2
    )
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_folder_in_use_is_left_alone(lake, tmp_path):
    assert run(["fit", str(lake), "--out", str(tmp_path)]) == 2
    assert list(tmp_path.iterdir()) == [lake]
