import zipfile

import openpyxl
import pytest

from forms import convert, rows_of, write_workbook
from projects import linepack_of


def pipes_with_roughness(small, cell):
    header, first, second = rows_of(small.folder / "pipes.csv")
    first[header.index("roughness_mm")] = cell
    (small.folder / "pipes.csv").unlink()
    return [header, first, second]


def saved_by_openpyxl(path, sheets):
    book = openpyxl.Workbook()
    for row in sheets["Sheet"]:
        book.active.append(row)
    book.save(path)


@pytest.mark.parametrize("write", [write_workbook, saved_by_openpyxl])
def test_a_formula_saved_without_its_result_is_reported(small, write):
    write(small.folder / "pipes.xlsx", {"Sheet": pipes_with_roughness(small, "=0.1/2")})
    small.compute()
    assert "in 1 cell." in small.message("input-uncalculated-formulas")


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["xls", "ods", "xlsx"])
def test_an_error_cell_is_reported_and_a_calculated_formula_is_not(small, tmp_path, ending):
    rows = pipes_with_roughness(small, "=1/0")
    header, first, second = rows
    first[header.index("length_km")] = "=25*2"
    second[header.index("roughness_mm")] = "=1-1"
    second[header.index("zone")] = '=""'
    saved_by_openpyxl(tmp_path / "pipes.xlsx", {"Sheet": rows})
    convert(tmp_path / "pipes.xlsx", ending, small.folder)
    if ending == "ods":  # It keeps the error's text.
        assert [(problem.code, problem.row) for problem in small.problems()] == [("bad-number", 2)]
        return
    small.compute()
    assert "in 1 cell." in small.message("input-error-cells") and "input-uncalculated-formulas" not in small.codes()
    assert small.row("linepack_pipes", 1, pipe="P1")["linepack_sm3"] == pytest.approx(linepack_of(50, 45, 50, 500))


def test_an_ods_that_repeats_a_cell_past_the_limit_is_refused_unopened(small, monkeypatch):
    monkeypatch.setattr("python_calamine.CalamineWorkbook", None)
    cell = '<table:table-cell office:value-type="float" office:value="1" table:number-columns-repeated="1000"/>'
    with zipfile.ZipFile(small.folder / "flows.ods", "w") as archive:
        row = f'<table:table-row table:number-rows-repeated="90000">{cell}</table:table-row>'
        archive.writestr("content.xml", f"<table:table>{row}</table:table>")
    (problem,) = small.problems()
    assert problem.code == "too-large" and "90,000,000 cells" in problem.message
