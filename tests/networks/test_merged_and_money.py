"""Merged cells, currency signs and an accountant's forms."""

import io

import openpyxl
import pytest
import xlwt
from builders import make_case
from case_files import YAML, write_files

from networks import InputError, read_case
from networks.io.workbook_writer import write_workbook


def saved(suffix, rows, merges):
    """A workbook. Each merge is its first and last row, then its first and last column, from 0."""
    out = io.BytesIO()
    if suffix == "xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        for top, foot, left, right in merges:
            book.active.merge_cells(None, top + 1, left + 1, foot + 1, right + 1)
    else:
        book = xlwt.Workbook()
        sheet = book.add_sheet("One", cell_overwrite_ok=True)
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                sheet.write(row, column, cell)
        for merge in merges:
            sheet.merge(*merge)
    book.save(out)
    return out.getvalue()


@pytest.mark.parametrize("suffix", ["xlsx", "xls"])
def test_a_merged_value_counts_in_each_of_its_cells(tmp_path, suffix):
    lines = [
        ["Our lines"],
        ["line", None, "from", "to", "initial_mw", "max_mw", "annual_cost_per_mw"],
        [None, None, None, None, "MW", "MW", "$/MW"],
        ["In service"],
        ["Link", None, "Côte", "Town", 1200, None, 70],
        ["Spur", None, None, None, 5, 9],
    ]
    merges = [(0, 0, 0, 6), (1, 2, 0, 1), (1, 2, 2, 2), (1, 2, 3, 3), (3, 3, 0, 6), (4, 4, 0, 1)]
    merges += [(4, 5, 2, 2), (4, 5, 3, 3), (4, 4, 4, 5), (4, 7, 6, 6)]
    load = [["date", "hour", "Load"], [None, None, "Côte", "Town"], ["2025-01-31", 22, 10, 7], [None, 23, 20]]
    changes = {
        "lines.csv": None,
        "load.csv": None,
        f"lines.{suffix}": saved(suffix, lines, merges),
        f"load.{suffix}": saved(
            suffix, load, [(0, 1, 0, 0), (0, 1, 1, 1), (0, 0, 2, 3), (2, 3, 0, 0), (2, 3, 3, 3)]
        ),
    }
    case = read_case(write_files(tmp_path, changes))
    assert case.lines[["to", "initial_mw", "max_mw", "annual_cost_per_mw"]].to_numpy().tolist() == [
        ["Town", 1200, 1200, 70],
        ["Town", 5, 9, 70],
    ]
    assert case.load[:2].to_dict("list") == {"Côte": [10, 20], "Town": [7, 7]}


def test_a_merged_setting_serves_each_of_its_keys(tmp_path):
    write_workbook(make_case({"A": [1]}), tmp_path / "case.xlsx")
    book = openpyxl.load_workbook(tmp_path / "case.xlsx")
    sheet = book["case"]
    sheet.append(["carbon_shortfall_cost", 77])
    sheet.append(["reserve_shortfall_cost"])
    sheet.merge_cells(None, sheet.max_row - 1, 2, sheet.max_row, 2)
    book.save(tmp_path / "case.xlsx")
    assert read_case(tmp_path / "case.xlsx").settings.reserve_shortfall_cost == 77


def costs(*cells):
    case = make_case({"A": [1]}, [{"variable_cost_per_mwh": cell} for cell in cells])
    return case.generators["variable_cost_per_mwh"].tolist(), case.notes


@pytest.mark.parametrize(
    ("value", "cells"),
    [
        (1234.5, "R$ 1,234.5|₹1,234.50|1,234.5 kr|kr. 1234.5|US$1234.5|1234.5\xa0zł|R 1 234.5|$1234.5/MWh"),
        (1234.5, "R$ 1.234,50|1 234,5 Kč|BRL 1234,5"),
        (-5, "($5)|$ (5.00)|(5) €|-R$ 5|kr -5|5 €-|−₹5"),
        (0, "$-| $ -   |- €|R$ -|$ -??|-"),
        (5, "kr 5,-|5:-"),
    ],
)
def test_money_as_spreadsheets_show_it(value, cells):
    assert set(costs(*cells.split("|"))[0]) == {value}


@pytest.mark.parametrize("cell", ["1$0", "$5k", "5¢", "R5", "$"])
def test_what_is_not_money(cell):
    with pytest.raises(InputError, match="is not a number"):
        costs(cell)


def test_two_currencies_get_a_note_and_settings_take_signs(tmp_path):
    assert any("in $ and €" in note for note in costs("$5", "6 EUR", "USD 7")[1])
    text = YAML + "value_of_lost_load: R$ 9 000\nstandard_shortfall_cost: $ -"
    settings = read_case(write_files(tmp_path, {"case.yaml": text})).settings
    assert (settings.value_of_lost_load, settings.standard_shortfall_cost) == (9000, 0)
