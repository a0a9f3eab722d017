import re

import numpy as np
import openpyxl
import pytest
from pytest import approx

import compliance
from compliance.reporting import sheets
from forms import convert
from projects import MONTH, linepack_of


def recalculated(book, folder):
    """openpyxl saves formulas without their values, so LibreOffice must work each one out."""
    book.save(folder / "in.xlsx")
    convert(folder / "in.xlsx", "xlsx", folder / "out")
    return openpyxl.load_workbook(folder / "out" / "in.xlsx", data_only=True)


def column(sheet, name):
    return next(cells[3:] for cells in sheet.iter_cols() if cells[0].value == name)


@pytest.mark.slow
def test_libreoffice_recalculates_the_whole_demo_to_the_trail(demo_copy, tmp_path):
    project = compliance.Project(demo_copy)
    book = openpyxl.load_workbook(
        next(file for file in project.report(formats=["xlsx"]).files if file.suffix == ".xlsx")
    )
    assert all(
        cell.value.startswith("=") for name in ("linepack_sm3", "z") for cell in column(book["linepack_states"], name)
    )
    assert not any("the workbook is full" in str(cell.value) for row in book["About"] for cell in row)
    solved = column(book["flow_nodes"], "pressure_bara")[0]
    assert solved.data_type == "n" and solved.fill.fgColor.rgb.endswith("FFF6D6")
    values = recalculated(book, tmp_path)
    for table in project.tables().filter(rows_left_out=0)["table"]:
        for stored in project.show(table):
            if stored.dtype.is_float() and len(stored) and table in values:
                largest = stored.abs().max() or 0
                scale = max(1e-9 * largest * 1e-3, 1e-9)
                found = [cell.value for cell in column(values[table], stored.name)][: len(stored)]
                found = np.array([None if value == "" else value for value in found], float)
                assert found == approx(stored.to_numpy(), rel=1e-9, abs=scale, nan_ok=True), f"{table}.{stored.name}"


@pytest.mark.slow
def test_changing_a_pressure_changes_the_months_total(small, tmp_path):
    small.pressures({"A": 48.98675, "B": 43.98675, "C": 38.98675})
    small.change("pressures.csv", "pressure_bara", "pressure_barg")
    small.change("pipes.csv", "P1,", "=1+1 <&_x0041_,")
    # The formulas then name the sheet of settings in Romanian.
    small.run(MONTH, reports=["xlsx"], overrides={"report.language": "ro"})
    book = openpyxl.load_workbook(small.report_file("workbook.xlsx"))
    assert column(book["pipes"], "pipe")[0].data_type == "s"
    assert any("Setări!" in str(cell.value) for sheet in book for row in sheet for cell in row)
    column(book["pressures"], "pressure_barg")[0].value += 3
    values = recalculated(book, tmp_path)
    assert column(values["linepack_month"], "opening_linepack_sm3")[0].value == approx(
        linepack_of(53, 45, 50, 500) + linepack_of(45, 40, 20, 400)
    )
    assert column(values["pipes"], "pipe")[0].value.startswith("=1+1 <&_x")


@pytest.mark.slow
def test_a_full_sheet_is_trimmed_with_a_note_and_no_formula_reads_past_it(small, monkeypatch):
    monkeypatch.setattr(sheets, "LAST_ROW", 40)
    small.run(MONTH, reports=["xlsx"])
    book = openpyxl.load_workbook(small.report_file("workbook.xlsx"))
    assert any("Trimmed to 37 of 62 rows" in str(cell.value) for row in book["About"] for cell in row)
    totals = column(book["linepack_totals"], "linepack_sm3")
    assert (totals[0].data_type, totals[-1].data_type, book["linepack_states"].max_row) == ("f", "n", 40)


def rows_referred_to(book):
    """The sheet and the last row of every reference to another sheet."""
    for sheet in book:
        for cells in sheet.iter_rows():
            for formula in (cell.value for cell in cells if cell.data_type == "f"):
                for name, row in re.findall(r"'([^']+)'!(?:[A-Z]+\d+:)?[A-Z]+(\d+)", formula):
                    yield book[name], int(row)


@pytest.mark.slow
def test_a_large_run_keeps_its_results_whole_and_still_recalculates(small, monkeypatch, tmp_path):
    budget = 4000
    monkeypatch.setattr(sheets, "CELL_BUDGET", budget)
    small.run(MONTH, reports=["xlsx"])
    book = openpyxl.load_workbook(small.report_file("workbook.xlsx"))
    tables = [sheet for sheet in book if sheet.title not in ("About", "Settings")]
    assert sum((sheet.max_row - 3) * sheet.max_column for sheet in tables) <= budget
    assert len(column(book["linepack_pipes"], "pipe")) == len(small.show("linepack_pipes"))

    kept = len(column(book["linepack_states"], "pipe"))
    note = f"Trimmed to {kept} of 62 rows: the workbook is full."
    assert 0 < kept < 62 and book["linepack_states"]["A3"].value.startswith(note)
    assert any(note in str(cell.value) for row in book["About"] for cell in row)

    references = list(rows_referred_to(book))
    assert references and all(row <= sheet.max_row for sheet, row in references)
    first, *_, last = column(book["linepack_pipes"], "linepack_sm3")
    assert first.data_type == "f"
    assert last.data_type == "n" and last.fill.fgColor.rgb.endswith("FFF6D6")
    values = column(recalculated(book, tmp_path)["linepack_pipes"], "linepack_sm3")
    assert [cell.value for cell in values] == approx(small.show("linepack_pipes")["linepack_sm3"].to_list())


def test_a_budget_too_small_for_the_results_leaves_the_other_sheets_their_headings(small, monkeypatch):
    monkeypatch.setattr(sheets, "CELL_BUDGET", 300)
    small.run(MONTH, reports=["xlsx"])
    book = openpyxl.load_workbook(small.report_file("workbook.xlsx"))
    assert book["linepack_states"]["A3"].value.startswith("Trimmed to 0 of 62 rows")
    assert all(row <= sheet.max_row for sheet, row in rows_referred_to(book))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["{=1+1}", "<r>x & y</r>", "mailto:pipe"])
def test_a_name_stays_text_and_a_run_always_gives_the_same_workbook(small, name):
    small.change("pipes.csv", "P1,", f"{name},")
    small.run(MONTH, reports=["xlsx"])
    file = small.report_file("workbook.xlsx")
    cells = column(openpyxl.load_workbook(file)["pipes"], "pipe")
    assert [(each.data_type, each.hyperlink) for each in cells if each.value == name] == [("s", None)]
    first = file.read_bytes()
    file.unlink()
    small.report(formats=["xlsx"])
    assert file.read_bytes() == first
