"""The `PROVENANCE.md` of an imported case: its checks, assumptions and sources."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from string import Template

import pandas as pd

from networks.aggregate.operation import steady_operation
from networks.case import Case
from networks.fit import Observations, fit_forms
from networks.importers.downloads import PinnedFiles
from networks.importers.wecc import river
from networks.importers.wecc.regions import REGIONS

PUBLISHED_LOAD = {2019: (867.0, 150.5), 2020: (864.2, 159.9), 2021: (875.4, 154.8)}  # TWh, and peak GW
PUBLISHED_DAM_MW = 34_140
NOTABLE = 0.15
FISH_SPILL = 0.1  # of the outflow from April to August


def provenance(
    case: Case, full: Case, files: PinnedFiles, records: dict[str, Observations], weather_year: int
) -> str:
    """The text of the case's `PROVENANCE.md`.

    `full` is the case before any nodes or dams were merged.
    """
    years = river.inflow_years(len(case.years))
    operation = steady_operation(full)
    output = operation.mean(operation.output)
    regions = [(node, r.zone, r.areas, r.wind, r.solar, r.fuel) for node, r in REGIONS.items()]
    return Template(Path(__file__).with_name("provenance.md").read_text(encoding="utf-8")).substitute(
        name=case.name,
        horizon=f"{case.years[0]} to {case.years[-1]}",
        weather_year=weather_year,
        inflow_years=f"{years[0]} to {years[-1]}",
        checks=_checks(case, full, output.sum(), river.gauged_at_the_dalles(files, years), weather_year),
        energy=_energy(output, _flow_past(full)),
        fits=_fits(records),
        negative=f"{(full.inflow < 0).to_numpy().mean():.0%}",
        regions=_table(["Node", "Zone", "Load of", "Wind of", "Solar of", "Fuel prices of"], regions),
        groups=_table(
            ["Merged dam", "Members"], [(name, ", ".join(dams)) for name, dams in river.SIX_DAMS.items()]
        ),
        files=_table(
            ["File", "Address", "SHA-256"],
            [(file, files.url(file), files.registry.at[file, "sha256"]) for file in sorted(files.used)],
        ),
    )


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in [header, ["---"] * len(header), *rows])


def _flow_past(case: Case) -> pd.Series:
    flow = pd.Series(0.0, case.dams.index)
    for dam, inflow in case.inflow.mean().items():
        flow[case.river_to_sea(dam)] += inflow
    return flow


def _checks(case: Case, full: Case, full_mw: float, gauged: float, weather_year: int) -> str:
    load = case.first_years(1).demand().sum(axis=1)
    twh, peak = PUBLISHED_LOAD[weather_year]
    rows = [
        (f"Load in {weather_year}, TWh", load.sum() / 1e6, twh, "the sources' sum"),
        ("Peak load, GW", load.max() / 1e3, peak, "the sources' sum"),
        ("Columbia dams, MW", case.dams["max_mw"].sum(), PUBLISHED_DAM_MW, "the nameplates' sum"),
        ("Mean flow at The Dalles, kcfs", _flow_past(full)["The Dalles"], gauged, "BPA, in the same years"),
    ]
    if (len(case.nodes), len(case.dams)) != (len(full.nodes), len(full.dams)):
        operation = steady_operation(case)
        kept = {
            "Other generators, MW": [c.generators["initial_mw"].sum() for c in (case, full)],
            "Storage, kaf": [c.dams["max_storage"].sum() for c in (case, full)],
            "Columbia's estimated mean output, MW": [operation.mean(operation.output).sum(), full_mw],
        }
        rows += [(name, ours, theirs, "the full case") for name, (ours, theirs) in kept.items()]
    return _table(
        ["Check", "This case", "Expected", "Difference", "Expected from"],
        [
            (name, f"{ours:,.1f}", f"{theirs:,.1f}", f"{ours / theirs - 1:+z.1%}", by)
            for name, ours, theirs, by in rows
        ],
    )


def _energy(output: pd.Series, flow: pd.Series) -> str:
    rows = []
    for name, dam in river.figures().query("mw > 0").iterrows():
        observed = dam["reported_mw"] if pd.isna(dam["observed_mw"]) else dam["observed_mw"]
        cells = ["none", "", ""]
        if pd.notna(observed):
            difference = output[name] / observed - 1
            cells = [f"{observed:,.0f}", f"{difference:+z.0%}", _reason(dam, difference)]
        rows.append([name, f"{flow[name]:.1f}", f"{output[name]:,.0f}", *cells])
    return _table(
        [
            "Dam",
            "Mean flow, kcfs",
            "Estimate, MW",
            "Observed, MW",
            "Difference",
            "Likely reason, if over 15%",
        ],
        rows,
    )


def _reason(dam: pd.Series, difference: float) -> str:
    if abs(difference) <= NOTABLE:
        return ""
    if difference < 0:
        return "The rule of thumb often draws the reservoir down, which costs head"
    if dam["summer_spill"] >= FISH_SPILL:
        return f"The real dam spills {dam['summer_spill']:.0%} of its April to August flow, partly for fish"
    if pd.isna(dam["observed_mw"]):
        return "The observed figure is for two dry years, 2023 and 2024"
    return "These inflow years are wetter than the observed ones"


def _fits(records: dict[str, Observations]) -> str:
    rows = []
    for name, record in records.items():
        hours = record.hours.query("power > 0 and flow > 0")
        scores = [f"{fit.adjusted_r2:.4f}" for fit in fit_forms(hours).values()]
        moved = sum(shift.hours for shift in record.shifts)
        rows.append([name, f"{len(hours):,}", f"{sum(record.dropped.values()):,}", f"{moved:,}", *scores])
    return _table(["Dam", "Hours used", "Missing", "Out of step", "Quadratic", "Linear", "Flow"], rows)
