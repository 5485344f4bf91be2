"""Every kind of page, in real Chromium."""

import csv
import io

import numpy as np
import pandas as pd
import pytest
from browser import chromium, visit
from reported import DAY, charts_in, fitted, swept, system

import tailrace
from tailrace.cli import run

pytestmark = pytest.mark.slow

ODD = {
    "Valley": "</title></script><script>console.error('ran')</script>",
    "Town": "<img src=x.png>",
    "Hill": "001",
    "Lake": '=SUM(1;2) & "Å"',
    "Weir": "<a href='x.html'>%{y}</a>",
    "gas": "<b>gas</b> &amp; $x$",
    "wind": "__proto__",
    "high": "=<i>high</i> %{x}",
    "Gas 1": "@gas<!--",
}

# What is drawn for each trace that is not hidden: bars, points, lines, areas or a heatmap's image.
MARKS = """() => Object.fromEntries([...document.querySelectorAll("figure")].map((figure) => {
  const kinds = ".point path, path.point, .js-line, .js-fill, .hm image";
  const marks = [...figure.querySelectorAll(`.cartesianlayer :is(${kinds})`)];
  const seen = marks.filter((mark) => mark.getBBox().width + mark.getBBox().height > 1);
  return [figure.dataset.chart, seen.length];
}))"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture(scope="module")
def odd():
    return system(lambda name: ODD.get(name, name))


def check(seen, path, count):
    marks = seen.page.evaluate(MARKS)
    assert list(marks) == list(charts_in(path)) and len(marks) == count
    assert all(marks.values()), marks
    assert seen.page.locator(".alert, body img, .plot a[*|href], .plot tspan[style*=bold]").count() == 0
    assert (seen.complaints, seen.requests) == ([], [])


def downloaded(seen, name):
    with seen.page.expect_download() as download:
        seen.page.locator(f"figure[data-chart={name}] figcaption button").click()
    assert download.value.suggested_filename == f"{name}.csv"
    return list(csv.reader(io.StringIO(download.value.path().read_text(encoding="utf-8-sig"))))


def texts(seen, name):
    return seen.page.locator(f"figure[data-chart={name}] svg text").all_text_contents()


def test_a_regret_run_is_drawn_offline_with_its_names_as_text(browser, odd, tmp_path):
    tailrace.write_case(odd, tmp_path / "case")
    tailrace.regret(tmp_path / "case", "days:1", workers=0, gap=1e-7, quiet=True, out=tmp_path / "out")
    with visit(browser, tmp_path / "out/report.html") as seen:
        assert seen.page.title() == seen.page.inner_text("h1") == f"Regret: {ODD['Valley']}"
        assert {ODD["gas"], ODD["wind"]} <= set(texts(seen, "capacity"))
        assert {ODD["Hill"], ODD["Town"]} <= set(texts(seen, "network_map"))
        assert {ODD["Lake"], ODD["Weir"]} <= set(texts(seen, "river_diagram"))
        assert f"best plan: {ODD['Town']}" in texts(seen, "lost_load")

        assert downloaded(seen, "reservoir_levels")[0][1] == f"'{ODD['Lake']} (acre-ft)"
        header, first, _ = downloaded(seen, "plan_differences")
        assert (header[2:], first[2:4]) == (["name", "year", "difference_mw"], ["'@gas<!--", "2025"])
        assert float(first[4]) == pytest.approx(-50)

        prices = seen.page.locator("figure[data-chart=price_duration]")
        prices.locator(".updatemenu-header").click()
        prices.locator(".updatemenu-dropdown-button").first.click()
        assert prices.locator(".plot").evaluate("plot => plot.layout.updatemenus[0].active") == 0
        with seen.page.expect_download() as picture:
            prices.locator(".modebar-btn").first.click()
        assert picture.value.path().read_bytes().startswith(b"\x89PNG")
        check(seen, tmp_path / "out/report.html", 16)


def test_a_schedule_is_drawn_and_fits_a_phone(browser, odd, tmp_path):
    prices = pd.DataFrame({"time": odd.hours["time"][:72], "price": DAY * 3})
    tailrace.schedule(odd, prices, end="2025-01-03", out=tmp_path / "out")
    with visit(browser, tmp_path / "out/report.html", width=390) as seen:
        check(seen, tmp_path / "out/report.html", 7)
        assert {ODD["Lake"], ODD["Weir"]} <= set(texts(seen, "river_power"))
        assert seen.page.evaluate("document.documentElement.scrollWidth") <= 390


def test_a_sweep_is_drawn_with_its_names_as_text(browser, tmp_path):
    swept(lambda name: ODD[name], out=tmp_path / "out", description=ODD["Town"])
    with visit(browser, tmp_path / "out/report.html") as seen:
        check(seen, tmp_path / "out/report.html", 9)
        assert ODD["high"] in seen.page.inner_text(".answer") and ODD["Town"] in seen.page.inner_text(
            "header"
        )
        assert {ODD["high"], ODD["gas"]} <= set(texts(seen, "scenario_capacity"))
        assert {ODD["high"], "112.1%", "43.1%"} <= set(texts(seen, "regret_in_each_future"))
        assert f"112.1% in {ODD['high']}" in texts(seen, "worst_regret")
        assert downloaded(seen, "scenario_capacity")[2][0] == f"'{ODD['high']}"


def test_an_equivalent_is_drawn(browser, tmp_path):
    fitted(lambda name: ODD.get(name, name), tmp_path / "out")
    with visit(browser, tmp_path / "out/report.html") as seen:
        check(seen, tmp_path / "out/report.html", 4)
        assert ODD["Weir"] in seen.page.inner_text(".remarks")


def test_a_production_fit_is_drawn(browser, tmp_path):
    flow, storage = np.random.default_rng(0).uniform(20, 200, (2, 200))
    hours = {"time": pd.date_range("2020-01-01", periods=200, freq="h"), "flow": flow, "storage": storage}
    pd.DataFrame(hours | {"power": flow * (1 + storage / 1000)}).to_csv(tmp_path / "dam.csv", index=False)
    assert run(["fit", str(tmp_path / "dam.csv"), "--dam", ODD["Lake"], "--out", str(tmp_path / "out")]) == 0
    with visit(browser, tmp_path / "out/fit.html") as seen:
        check(seen, tmp_path / "out/fit.html", 1)
        assert ODD["Lake"] in seen.page.inner_text("h3")
        assert len(downloaded(seen, "production_1")) == 201
