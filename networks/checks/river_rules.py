"""Checks on a river: its paths, plants, pumps, curves and limits."""

from graphlib import CycleError, TopologicalSorter

import pandas as pd

from networks.case import Case
from networks.checks.draft import Draft
from networks.derived.policy_members import split_names
from networks.findings import MOST_ALIKE, Findings, quoted, suggest
from networks.schema import WATER_LIMITS

_OF_A_RESERVOIR = (
    "max_storage",
    "min_storage",
    "initial_storage",
    "final_storage",
    "end_water_value",
    "min_spill",
    "max_spill",
    "spill_travel_hours",
)
DESCRIPTIONS = ("production", "segments", "planes", "efficiency")  # of a plant's power


def _rivers_reach_the_sea(draft: Draft) -> None:
    dams = draft["dams"][draft["dams"]["dam"] != ""]
    above: dict[str, dict[str, tuple[int, str]]] = {name: {} for name in dams["dam"]}
    for row, name, drawn, below, spill_to in dams[
        ["dam", "draws_from", "downstream", "spill_to"]
    ].itertuples():
        ways = ((drawn, name, "draws_from"), (name, spill_to, "spill_to"), (name, below, "downstream"))
        for source, target, column in ways:
            if source in above and target in above and not (column == "draws_from" and source == target):
                above[target][source] = (row, column)
    for _ in range(MOST_ALIKE):
        if not (loop := _loop(above)):
            return
        row, column = above[loop[-1]].pop(loop[-2])
        fix = f"Leave {column} blank for the dam nearest the sea. Water goes back up only through pumps.csv."
        draft.fault("dams", row, column, f"the river runs in a loop: {' -> '.join(loop)}", fix)


def _loop(above: dict[str, dict[str, tuple[int, str]]]) -> list[str]:
    try:
        TopologicalSorter(above).prepare()
    except CycleError as error:
        return list(error.args[1])
    return []


def _plants_have_no_reservoir(draft: Draft) -> None:
    dams = draft["dams"]
    plants = dams["draws_from"] != ""
    if not plants.any():
        return
    for column in (*_OF_A_RESERVOIR, "spill_to"):
        given = dams[column] != "" if column == "spill_to" else dams[column] > 0
        for row, cells in draft.where("dams", plants & given, "plants with a reservoir's values"):
            problem = f"{cells['dam']!r} draws from {cells['draws_from']!r}, so it has no {column} of its own"
            draft.fault("dams", row, column, problem, f"Give it for {cells['draws_from']!r}.")
    places = [("dams", "draws_from"), ("dams", "downstream"), ("dams", "spill_to")]
    for table, column in (*places, ("pumps", "from"), ("pumps", "to"), ("levels", "dam")):
        wrong = draft[table][column].isin(dams.loc[plants, "dam"])
        for row, cells in draft.where(table, wrong, "plants named as reservoirs"):
            problem = f"{cells[column]!r} has draws_from, so it is a plant and not a reservoir"
            draft.fault(table, row, column, problem, "Name the dam that holds the water.")


def _one_description(draft: Draft) -> None:
    first: dict[str, str] = {}
    for table in DESCRIPTIONS:
        for row, name in draft[table]["dam"].drop_duplicates().items():
            if name and first.setdefault(name, table) != table:
                problem = f"{draft.tables[first[name]].file} already gives the power of {name!r}"
                draft.fault(table, row, "dam", problem, "Keep its rows in one of the two.")


def _curves_keep_their_shape(draft: Draft) -> None:
    for table, x, y, way, problem, fix in (
        ("levels", "storage", "level_m", 1, "the level falls as storage rises", "Check the row's values."),
        ("tailwater", "flow", "level_m", 1, "the tailwater falls as flow rises", "Check the row's values."),
        (
            "segments",
            "from_flow",
            "mw_per_flow",
            -1,
            "this segment is steeper than the one before, so the curve is not concave",
            "Join the two at their mean slope, or give the curve in efficiency.csv.",
        ),
    ):
        if len(draft[table]):
            points = draft[table].sort_values(x)
            wrong = (way * points.groupby("dam")[y].diff() < 0).sort_index()
            for row, cells in draft.where(table, wrong, "such points"):
                draft.fault(table, row, y, f"at {cells['dam']!r}, {problem}", fix)
    if len(points := draft["efficiency"].sort_values("flow")):
        falls = (points["flow"] * points["efficiency"]).groupby(points["dam"]).diff() < 0
        for row, cells in draft.where("efficiency", falls.sort_index(), "such points"):
            problem = f"at {cells['dam']!r}, the power falls as flow rises"
            draft.fault("efficiency", row, "efficiency", problem, "End the curve at its highest power.")
    if len(segments := draft["segments"]):
        least = segments.groupby("dam")["from_flow"].transform("min")
        for row, cells in draft.where(
            "segments", (segments["from_flow"] == least) & (least > 0), "late starts"
        ):
            problem = f"the first segment of {cells['dam']!r} does not start at 0"
            draft.fault("segments", row, "from_flow", problem, "Give the flow at which each segment starts.")
    if len(planes := draft["planes"]):
        anchored = planes.loc[~(planes["constant"] > 0) & ~(planes["storage"] > 0), "dam"]
        for row, cells in draft.where(
            "planes", ~planes["dam"].isin(anchored) & ~planes["dam"].duplicated(), "such dams"
        ):
            problem = f"the planes of {cells['dam']!r} would give power with the turbines shut"
            fix = "Add one with only `flow`: the most MW that a unit of flow ever gives."
            draft.fault("planes", row, "constant", problem, fix)


def _heads_are_known(draft: Draft) -> None:
    if draft["efficiency"].empty or not all(draft.tables[name].sound for name in ("levels", "tailwater")):
        return
    dams, levels, tailwater = draft["dams"], draft["levels"], draft["tailwater"]
    curved = dams["dam"].isin(draft["efficiency"]["dam"])
    home = dams["draws_from"].mask(lambda name: name == "")
    highest = home.fillna(dams["dam"]).map(levels.groupby("dam")["level_m"].max())
    lowest = dams["dam"].map(tailwater.groupby("dam")["level_m"].min())
    lowest = lowest.fillna(dams["downstream"].map(levels.groupby("dam")["level_m"].min()))
    for wrong, column, lack, fix in (
        (~(dams["max_turbine_flow"] > 0), "max_turbine_flow", "no max_turbine_flow", "Give one above 0."),
        (highest.isna(), "dam", "no level above it", "Add its reservoir to levels.csv."),
        (
            lowest.isna(),
            "dam",
            "no level below it",
            "Add it to tailwater.csv, or the dam downstream to levels.csv.",
        ),
        (highest <= lowest, "dam", "no head", "The level above it must be higher than the level below."),
    ):
        for row, cells in draft.where("dams", curved & wrong, "unknown heads"):
            draft.fault("dams", row, column, f"{cells['dam']!r} has an efficiency curve but {lack}", fix)
    ends = (
        levels.groupby("dam")["storage"].agg(["min", "max", "size"]).reindex(dams["dam"]).set_axis(dams.index)
    )
    short = (ends["size"] > 1) & ((ends["min"] > 0) | ~(ends["max"] >= dams["max_storage"]))
    draft.note("dams", short, "max_storage", "levels.csv spans less than this reservoir; it is level beyond")


def _reserves_can_be_held(draft: Draft) -> None:
    reserves, dams, known = draft["reserves"], draft["dams"], draft.names("dams")
    if reserves.empty or known is None:
        return
    powered = pd.concat([draft[table]["dam"] for table in DESCRIPTIONS])
    unsized = dams.loc[dams["max_mw"].isna() & dams["dam"].isin(powered), "dam"].tolist()
    for row, text, up in reserves[["dams", "up_mw"]].itertuples():
        for name in split_names(text) if text else known:
            if name not in known:
                problem = f"{quoted(name)} is not in {draft.tables['dams'].file}"
                draft.fault("reserves", row, "dams", problem, suggest(name, known, "Join them with +."))
            elif up > 0 and name in unsized:
                problem = f"{name!r} has no max_mw, so its room to rise is unknown"
                draft.fault("reserves", row, "up_mw", problem, "Give it one, or list the other dams.")


def limit_columns(draft: Draft) -> dict[str, None] | None:
    """The names that a column of `limits.csv` may have."""
    if draft.names("dams") is None:
        return None
    return {
        f"{name}:{limit}": None
        for name, drawn in zip(draft["dams"]["dam"], draft["dams"]["draws_from"], strict=True)
        for limit in WATER_LIMITS
        if not (drawn and limit in _OF_A_RESERVOIR)
    }


def check_series(case: Case, files: dict[str, str], findings: Findings) -> None:
    """What only the finished case shows: limits that cross in some hour, and inflow with nowhere to go."""
    for name in case.dams.index[case.dams["draws_from"] != ""]:
        if case.inflow[name].any():
            fix = f"Add it to the inflow of {case.dams.at[name, 'draws_from']!r}."
            findings.add(files["inflow"], "a plant with draws_from has no inflow", fix, column=name)
    for kind in ("storage", "release", "spill") if len(case.limits.columns) else ():
        crossed = pd.DataFrame(case.limit(f"min_{kind}") > case.limit(f"max_{kind}"), columns=case.dams.index)
        for name in crossed.columns[crossed.any()]:
            when = case.hours["time"].iloc[crossed[name].argmax()]
            problem = f"at {name!r}, min_{kind} is above max_{kind} on {when:%Y-%m-%d %H:%M}"
            findings.add(files["limits"], problem, "Lower the one, or raise the other, here or in dams.csv.")


RIVER_RULES = (
    _rivers_reach_the_sea,
    _plants_have_no_reservoir,
    _one_description,
    _curves_keep_their_shape,
    _heads_are_known,
    _reserves_can_be_held,
)
