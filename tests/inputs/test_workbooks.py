"""Inputs kept as .xlsx and .ods workbooks."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

import pytest
import xlsxwriter
from odf import opendocument, table, text
from openpyxl import Workbook

BUDGETS = [
    ["Plan"],
    [],
    [None, "Month", "Amount", "Currency"],
    [None, date(2026, 3, 1), 8.333, "EUR"],
]
RULES = ["vendor", "method", "team", "percent"]


class Percent(float):
    pass


class Formula(NamedTuple):
    saved: object


class Merged(str):
    """Covers the cell below too."""


def write_xlsx(path, sheets):
    with xlsxwriter.Workbook(path, {"default_date_format": "mmm-yy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for r, row in enumerate(rows):
                for c, value in enumerate(row):
                    if isinstance(value, Formula):
                        sheet.write_formula(r, c, "=Z1", None, value.saved)
                    elif isinstance(value, Percent):
                        sheet.write_number(r, c, value, book.add_format({"num_format": "0.0%"}))
                    elif isinstance(value, Merged):
                        sheet.merge_range(r, c, r + 1, c, str(value))
                    elif value is not None:
                        sheet.write(r, c, value)


def ods_cell(value, **more):
    if isinstance(value, Formula):
        return ods_cell(value.saved, formula="of:=[.Z1]")
    if isinstance(value, date):
        return table.TableCell(valuetype="date", datevalue=value.isoformat())
    if isinstance(value, int | float):
        kind = "percentage" if isinstance(value, Percent) else "float"
        return table.TableCell(valuetype=kind, value=value, **more)
    if value is None:
        return table.TableCell()
    if isinstance(value, Merged):
        more["numberrowsspanned"] = 2
    if value.startswith("#"):
        more["stringvalue"] = ""
    cell = table.TableCell(valuetype="string", **more)
    cell.addElement(text.P(text=value))
    return cell


def write_ods(path, sheets):
    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name))
        for row in rows:
            sheet.addElement(line := table.TableRow())
            for value in row or [None]:
                line.addElement(ods_cell(value))
    book.save(path)


@pytest.fixture(params=["xlsx", "ods"])
def save(request, tmp_path):
    write = {"xlsx": write_xlsx, "ods": write_ods}[request.param]
    return lambda name, **sheets: write(tmp_path / f"{name}.{request.param}", sheets)


def test_a_workbook_takes_the_place_of_the_empty_file_and_its_numbers_are_exact(read, save):
    save("Budgets", Notes=[["Ask Ana"]], Sheet1=BUDGETS)
    [budget] = read(",", budgets="month,amount,currency\n")["budgets"]
    assert (budget["line"], budget["month_start"]) == (4, date(2026, 3, 1))
    assert budget["amount"] == Decimal("8.333")
    assert read.warnings == []


def test_one_workbook_holds_many_inputs(read, save):
    save(
        "finance",
        Budgets=[["currency", date(2026, 1, 1), date(2026, 2, 1)], ["USD", Formula(0.1 + 0.2), 7]],
        Allocations=[
            RULES,
            [Merged("twilio"), "fixed", "A", Percent(0.07)],
            [None, "fixed", "B", Percent(0.005)],
        ],
        Invoice=[["vendor"]],
    )
    inputs = read()
    assert [budget["amount"] for budget in inputs["budgets"]] == [Decimal("0.3"), 7]
    parts = [(part["vendor"], part["percent"]) for part in inputs["allocations"]]
    assert parts == [("twilio", 7), ("twilio", Decimal("0.5"))]
    [warning] = read.warnings
    assert "sheet 'Invoice' is not read. Did you mean invoices?" in warning


def test_an_error_is_not_an_empty_cell(refusal, save):
    save("finance", allocations=[RULES, [], [None, "by_cost", None, Formula("#DIV/0!")]])
    assert "'allocations', line 3: percent holds the spreadsheet error #DIV/0! in D3" in refusal()


def test_an_input_that_is_there_twice_is_refused(refusal, save):
    save("budgets", Sheet1=BUDGETS)
    assert "are the same input" in refusal(budgets="month,amount,currency\n2026-01,5,USD")


def test_a_workbook_with_no_input_is_named(read, save):
    save("plan", Sheet1=BUDGETS)
    assert read() == {}
    assert "is not read. Name it, or a sheet" in read.warnings[0]


@pytest.mark.parametrize(
    ("cell", "value", "cause"),
    [("A2", "=B9", "formula with no saved value in A2"), ("XFD1048576", 1, "5,000,000 cells")],
)
def test_what_calamine_would_hide_or_choke_on(refusal, tmp_path, cell, value, cause):
    book = Workbook()
    book.active.append(RULES)
    book.active.append([None, "by_cost"])
    book.active[cell] = value
    book.save(tmp_path / "allocations.xlsx")
    assert cause in refusal()


@pytest.mark.parametrize(("size", "cause"), [(9, "read as a workbook"), (20_000_001, "of 20 MB")])
def test_a_broken_or_huge_file_is_refused(refusal, tmp_path, size, cause):
    (tmp_path / "finance.xlsx").write_bytes(b"x" * size)
    assert cause in refusal()
