"""The trail, the workbook and the receipt of a run whose tables were reshaped."""

import openpyxl
import pytest

import compliance
from compliance.basics.origin import ROW
from compliance.tables import QUANTITIES
from projects import DAYS, MONTH
from shaped import load


@pytest.fixture
def reshaped(small):
    days = ";".join(str(day) for day in range(1, 31))
    small.write(
        "quantities.csv",
        "Cantități noiembrie 2026 [mii Smc]",
        f"Punct;Sens;PCS [kWh/Smc];31;{days}",
        "E1;entry;10" + ";3000" * 31,
        "E2;;11" + ";1000" * 31,
        "E3;;11" + ";0" * 31,
    )
    small.write("pressures.csv", "time,A [bara],B [bara],C [bara]", *(f"{day} 07:00,50,45,40" for day in DAYS))
    return small


def test_each_value_is_explained_by_its_own_cell(reshaped):
    reshaped.run(MONTH, reports=["xlsx", "html"])
    key = {"gas_day": "2026-11-09", "point": "E2", "direction": "entry"}

    def notes(column):
        return reshaped.explain(f"quantities.{column}", key).notes

    title = "with the title in A1: Cantități noiembrie 2026 [mii Smc]"
    assert notes("volume_sm3") == ["quantities.csv, row 4, column 9 (M4): 1000 10³ Sm³ × 1000", title]
    assert notes("gas_day") == ["quantities.csv, from the header (M2): 9", title]
    assert notes("direction") == ["quantities.csv, from the cell above (B3): entry"]

    [file] = (reshaped.folder / "reports").rglob("workbook.xlsx")
    names, _, _, *rows = openpyxl.load_workbook(file)["quantities"].values
    named = [dict(zip(names, row, strict=True)) for row in rows]
    [row] = [each for each in named if each["volume_sm3 read at"].startswith("M4")]
    assert row["gas_day read at"] == "the header in M2; the title in A1"
    assert row["direction read at"] == "B3 (cell above)"
    assert row["point read at"] == "A4"
    assert compliance.replay(reshaped.folder).outcome == "identical"


def test_every_row_and_column_of_a_form_is_accounted_for():
    table = QUANTITIES.ask("volume_sm3")
    text = "noiembrie 2026 [Smc]\nNr.;Punct;Sens;29;30;31;Total\n1;Tuzla;entry;1;2;;3\n;Media;;1;2;;3\n;Întocmit\n"
    inputs = load(table, text)
    assert inputs.tables["quantities"].origin.cells[ROW].to_list() == [3, 3]
    receipt = str(inputs.accounts)
    for reason in ("row number", "total", "summary", "note or signature"):
        assert repr(reason) in receipt
