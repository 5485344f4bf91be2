"""Every column is merged, stepped and exported as the schema declares."""

from dataclasses import replace
from functools import cache
from math import inf, nan

import numpy as np
import pandas as pd
import pytest
from builders import make_case

from networks.aggregate import merge_dams, merge_nodes
from networks.errors import InputError
from networks.importers.pypsa.outward import gather, parts, policies, power, rivers, tranches
from networks.schema import BY_YEAR, MAIN, Column
from networks.schema.columns import assets, handled, name_column, number
from networks.schema.handling import (
    AGREE,
    KEPT,
    NO_EFFECT,
    SAME,
    Attribute,
    LeftOut,
    Mean,
    Refused,
    Rule,
    Step,
    Sum,
)
from networks.schema.kinds import BUILT
from reductions.temporal.hours import hours

MERGING = ("nodes", "fuels", "dams", *BUILT)
# All but those that say which row, or whose row, it is.
COLUMNS = [
    (table.name, column)
    for table in MAIN.values()
    for column in handled(table)
    if column.name not in (*table.index, "dam", "kind")
]


def columns(part, *kinds, tables=MAIN):
    """Those whose merge (0), step (1) or export (2) is of one of these kinds."""
    return [
        pytest.param(table, column, id=f"{table}.{column.name}")
        for table, column in COLUMNS
        if table in tables and (column.handling[part] in kinds or type(column.handling[part]) in kinds)
    ]


def changed(case, table, **cells):
    return case.replace(**{table: getattr(case, table).assign(**cells)})


@cache
def pairs():
    """Two like rows in each table that merges. The second has three times the weight of the first."""
    sizes = [{"node": "a", "initial_mw": 20}, {"node": "b", "initial_mw": 60}]
    return make_case(
        {"a": [1, 1], "b": [3, 3], "c": 1},
        [size | {"technology": "gas", "fuel": size["node"], "heat_rate": 8} for size in sizes],
        years=2,
        fuels=[{"fuel": fuel, "price_per_mmbtu": 1} for fuel in "ab"],
        storage=[size | {"duration_hours": 2} for size in sizes],
        lines=[{"from": size["node"], "to": "c", "initial_mw": size["initial_mw"]} for size in sizes],
        dams=[{"max_mw": 20, "downstream": "d1"}, {"max_mw": 60}],
        production=[{"dam": dam, "flow": 1} for dam in ("d0", "d1")],
        inflow={"d0": 5},
    )


def merged(case, table):
    return merge_dams(case, {"one": ["d0", "d1"]}) if table == "dams" else merge_nodes(case, {"b": "a"})


def merged_cells(table, column, first, second):
    """What the pair's cells become: one cell, two if they stay apart, or none if the merge is refused."""
    try:
        case = changed(
            pairs(), table, **{column.name: [first, second, first][: len(getattr(pairs(), table))]}
        )
        return getattr(merged(case, table), table)[column.name].drop("c", errors="ignore").tolist()
    except InputError:
        return []


def unlike(column):
    """Two different values, of which the first is the default if there is one."""
    if column.refers_to == "dams":
        return "", "d0"
    first = 0.2 if column.default is None else column.default
    return {"flag": (False, True), "text": ("a", "c")}.get(
        column.kind, (first, 2026.5 if column.low == 1 else 0.6)
    )


def test_a_column_cannot_be_declared_without_all_three():
    for handling in ((), (Sum(), SAME), (Sum(), SAME, None), (SAME, Sum(), NO_EFFECT)):
        with pytest.raises(TypeError, match="must say how"):
            number("x", handling, "a number")
    with pytest.raises(TypeError, match="must say how"):
        handled(assets("things", "", name_column("thing", ""), Column("x", "number", "a number")))


def test_each_way_to_merge_is_declared_where_it_can_work():
    for table, column in ((name, each) for name in MAIN for each in handled(MAIN[name])):
        merge = column.handling[0]
        assert (merge is not KEPT) if table in MERGING else not isinstance(merge, Sum | Mean), column.name
        assert not isinstance(merge, Refused) or table == "dams" or column.refers_to == "dams", column.name
        assert column.refers_to != "dams" or isinstance(merge, Refused | Rule), column.name
        assert not column.series or (isinstance(merge, Rule) and column.handling[1] is SAME), column.name


@pytest.mark.parametrize("table", MERGING)
@pytest.mark.parametrize("form", ["numbers", "blanks", "by year"])
def test_sums_and_means(table, form):
    case, expected, rows = pairs(), {}, getattr(pairs(), table)
    for _, column in (each.values for each in columns(0, Sum, Mean, tables=[table])):
        merge, second = column.handling[0], 0.6
        if column.name == ("max_mw" if table == "dams" else "initial_mw"):
            expected[column.name] = 80
            continue
        # A store that rents its energy capacity stays apart from one that does not.
        if form == "blanks" and column.default is None and column.name != "annual_cost_per_mwh":
            second = nan
        counted = merge.blank if np.isnan(second) else second
        expected[column.name] = 0.2 + counted if isinstance(merge, Sum) else 0.2 / 4 + counted * 3 / 4
        values = [0.2, second, 0.2][: len(rows)]
        case = changed(case, table, **{column.name: values})
        if form == "by year" and column.by_year:
            yearly = pd.DataFrame([np.array(values) / 2, values], case.years, rows.index)
            case = case.with_yearly(table, column.name, yearly)
    after = merged(case, table)
    for name, value in expected.items():
        assert after.yearly(table, name).iloc[-1, 0] == pytest.approx(
            nan if value == inf else value, nan_ok=True
        ), name


@pytest.mark.parametrize(("table", "column"), columns(0, AGREE, Refused, tables=MERGING))
def test_rows_that_must_agree_or_are_refused_do_not_merge(table, column):
    assert len(merged_cells(table, column, *unlike(column))) == (0 if table == "dams" else 2)


@pytest.mark.parametrize(("table", "column"), columns(0, Rule, tables=MERGING))
def test_no_rule_just_keeps_the_first_members_value(table, column):
    first, second = unlike(column)
    first, second = {
        "fuel": ("a", "b"),
        "from": ("c", "a"),
        "to": ("a", "c"),
        "downstream": ("d1", ""),
        "run_of_river": (True, False),
        "max_turbine_flow": (1.0, 9.0),
        "lead_years": (0.0, 1.0),
        "load_scale": (0.2, 0.6),
        "travel_hours": (4.0, 0.0),
        "first_build_year": (2025.0, 2026.0),
    }.get(column.name, (first, second))
    assert merged_cells(table, column, first, second) != [first]


@cache
def everything():
    """A case with a row in every table, in which each column can matter."""
    plant = {"initial_mw": 20, "max_growth": 0.5, "max_mw": 90, "max_retirement": 0.1}
    rent, capital = {"annual_cost_per_mw": 50}, {"capital_cost_per_kw": 2, "lifetime_years": 9}
    line = {"from": "a", "to": "b", "initial_mw": 20}
    dam = {"max_mw": 90, "max_storage": 50, "initial_storage": 20, "max_turbine_flow": 30}
    curved = {"constant": 1, "flow": 1, "storage": 0.01, "flow2": -0.001}
    return make_case(
        {"a": [9, 7, 5, 8, 6, 9], "b": 3},
        [
            plant | rent | {"fuel": "gas", "heat_rate": 8, "emissions_t_per_mwh": 1, "technology": "gas"},
            plant | capital | {"technology": "wind"},
            {"initial_mw": 5, "max_growth": 0, "max_retirement": 0, "commitment": True},
        ],
        years=2,
        production_form="quadratic",
        fuels=[{"fuel": "gas", "price_per_mmbtu": 3}],
        storage=[plant | rent | {"duration_hours": 2}, plant | capital | {"capital_cost_per_kwh": 1}],
        lines=[line | rent | {"max_growth": 0.5}, line | capital, line | {"reactance": 1, "max_growth": 0}],
        dams=[dam | {"downstream": "d1", "travel_hours": 1}, dam, dam, dam, dam],
        production=[curved, {"dam": "d1", "flow": 1}],
        segments=[{"dam": "d2", "from_flow": 9 * at, "mw_per_flow": 2 - at} for at in range(2)],
        planes=[{"dam": "d3", "flow": 1}, {"dam": "d3", "flow": 0.5, "constant": 2, "storage": 0.1}],
        levels=[{"dam": "d4", "storage": 50 * at, "level_m": 90 + at} for at in range(2)],
        tailwater=[{"dam": "d4", "flow": 30 * at, "level_m": 10 + at} for at in range(2)],
        efficiency=[{"dam": "d4", "flow": 30 * at, "efficiency": 0.9 - at / 10} for at in range(2)],
        inflow={"d0": 5},
        pumps=[{"from": "d1", "to": "d0", "max_flow": 5, "mw_per_flow": 2}],
        reserves=[{"reserve": "spinning", "up_mw": 1}],
        retirements=[{"kind": "generator", "name": "g0", "year": 2026, "mw": 5}],
        flexible_demand=[{"share": 0.5, "cost_per_mwh": 90}],
        standards=[{"technologies": "wind", "share": 0.3, "until_next": "lapse"}],
        carbon_caps=[{"max_t": 900}],
        credits=[{"technologies": "wind", "per_mwh": 1}],
        resources=[{"technologies": "wind", "max_mw": 70}],
        margins=[{"share": 0.1}],
        operating_reserves=[{"mw": 1}],
    )


@pytest.mark.parametrize("table", MAIN)
def test_each_number_scales_with_the_step_as_declared(table):
    numbers = [column for own, column in COLUMNS if own == table and column.kind == "number"]
    for value, share in ((0.25, 0.75), (0.5, nan)):
        after = getattr(
            hours(changed(everything(), table, **{c.name: value for c in numbers}), None, 3).case, table
        )
        expected = {SAME: value, Step.PER_HOUR: 3 * value, Step.SHARE_PER_HOUR: share, Step.DELAY: value / 3}
        for column in numbers:
            assert after[column.name].iloc[0] == pytest.approx(expected[column.handling[1]], nan_ok=True)


def exported(case):
    """Without the places on the map."""
    found = gather(case)
    rows = {
        (kind, name): row | {"x": 0, "y": 0} if kind == "Bus" else row
        for kind in found.rows
        for name, row in found.rows[kind].items()
    }
    return repr((rows, found.constant, found.ledger.differences()))


@cache
def unchanged_export(years):
    case = everything().first_years(years)
    return case, exported(case)


def changes_the_export(table, column):
    """Whether some other value does, over two years or over one."""
    names = {"dams": ["d1", "d4"], "nodes": ["b", "a"], "fuels": [""]}.get(column.refers_to, ["b"])
    values = {"flag": [True], "text": column.choices or names, "year": [2025, 2026]}.get(
        column.kind, [0.4, 25.0, 2026.0]
    )
    values = {"technologies": ["gas"], "name": ["g1"]}.get(column.name, values)
    for years in (2, 1):
        case, before = unchanged_export(years)
        rows = getattr(case, table)
        for value in values:
            if column.name in ("downstream", "spill_to", "draws_from"):
                value = rows[column.name].mask(rows.index == "d0", value)
            elif "dam" in rows and (table, column.name) != ("planes", "flow"):  # one point of a curve
                value = [*rows[column.name].iloc[:-1], value]
            if exported(changed(case, table, **{column.name: value})) != before:
                return True
    return False


def is_left_out(table):
    return isinstance(handled(MAIN[table])[0].handling[2], LeftOut)


EXPORTED_TABLES = [table for table in MAIN if not is_left_out(table)]


@pytest.mark.parametrize(
    ("table", "column"), columns(2, Rule, Attribute, LeftOut, NO_EFFECT, tables=EXPORTED_TABLES)
)
def test_the_export_drops_no_column_in_silence(table, column):
    pytest.importorskip("networkx")
    export = column.handling[2]
    assert changes_the_export(table, column) == (export is not NO_EFFECT)
    if isinstance(export, Rule):
        assert any(hasattr(home, export.name) for home in (parts.Parts, policies, power, rivers, tranches))
    if isinstance(export, Attribute):
        assert any(export.name in row for rows in gather(everything()).rows.values() for row in rows.values())


def test_the_rows_of_a_table_that_is_left_out_are_listed():
    pytest.importorskip("networkx")
    listed = {
        each.what: each.names for each in gather(everything()).ledger.differences() if each.kind == "left out"
    }
    for table in filter(is_left_out, MAIN):
        what = handled(MAIN[table])[0].handling[2].what or table
        assert listed.get(what, ()) == tuple(getattr(everything(), table).index)


def test_a_new_column_needs_only_its_declaration(monkeypatch):
    pytest.importorskip("networkx")
    new = number("most", (Mean(blank=1), Step.SHARE_PER_HOUR, LeftOut()), "a share", by_year=True)
    rows = [
        {"node": node, "technology": "gas", "initial_mw": mw}
        for node, mw in (("a", 10), ("b", 20), ("b", 30))
    ]
    case = changed(make_case({"a": [1, 2, 3], "b": 1}, rows, years=2), "generators", most=nan)
    for tables in (MAIN, BY_YEAR):
        monkeypatch.setitem(
            tables, "generators", replace(tables["generators"], columns=(*tables["generators"].columns, new))
        )
    assert not [each for each in gather(case).ledger.differences() if "most" in each.what]

    case = changed(case, "generators", most=[0.1, 1, nan])
    assert merge_nodes(case, {"b": "a"}).generators["most"].tolist() == pytest.approx([0.85])
    yearly = pd.DataFrame({"g2": [0.2, 0.5]}, case.years)
    case = changed(case, "generators", most=[0.1, nan, nan]).with_yearly("generators", "most", yearly)
    assert hours(case, None, 3).case.yearly("generators", "most")["g2"].tolist() == pytest.approx([0.6, 1])
    assert "Left out: `most` in `generators.csv` (g0, g2)." in map(str, gather(case).ledger.differences())
