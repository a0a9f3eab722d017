"""A column that is not read is warned of if it may change a figure, and only then. All data are made up."""

import pytest

from compliance import tables
from compliance.config.inputs import InputSettings
from compliance.inputs.assembly import assemble
from compliance.inputs.conditions import Conditions
from compliance.inputs.grid import Grid, from_rows
from compliance_leaks.settings import LEAKS, VENTINGS
from one_table import values, warnings

PIPES = tables.PIPES.ask("length_km", optional=["roughness_mm"])
FILES = {
    "leaks": (LEAKS, "event;start;pipe;hole_diameter_mm", "D1;2026-11-05 10:00;P;3"),
    "ventings": (
        VENTINGS,
        "event;start;pipe;temperature_c;pressure_barg;final_pressure_barg",
        "R;2026-11-05 10:00;P;8;20;0",
    ),
    "pressures": (tables.PRESSURES, "time;node;pressure_bara", "2026-11-01 07:00;A;50"),
    "quantities": (tables.QUANTITIES.ask("volume_sm3"), "gas_day;point;direction;volume_sm3", "2026-11-01;A;entry;5"),
    "pipes": (PIPES, "pipe;length_km", "P;5"),
}


def with_column(file, heading, cell):
    table, header, row = FILES[file]
    return table, f"{header};{heading}\n{row};{cell}\n"


@pytest.mark.parametrize(
    ("file", "heading", "cell", "said"),
    [
        ("leaks", "Lichidat", "07.11.2026 14:30", "name it end"),
        ("leaks", "Closed out", "2026-11-07", "name it end"),
        ("leaks", "Montaj", "subteran", "name it placement"),
        ("leaks", "Amplasare", "sub drum", "name it placement"),
        ("leaks", "P linie (barg)", "40", "name it pressure_barg."),
        ("leaks", "P linie (atm)", "40", "convert its values"),
        ("ventings", "Între robinete (km)", "4,5", "name it length_km."),
        ("ventings", "L izolat [m]", "4500", "name it length_m."),
        ("ventings", "Lungimea golită", "4,5", "length_km"),
        ("ventings", "Distanța", "4,5 km", "length_km"),
        ("ventings", "Diametru (mm);Perete", "500;8", "wall thickness"),
        ("pipes", "roughnes_in", "0,001", "name it roughness_in."),
        ("pressures", "Dim", "MPa", "the unit"),
        ("pressures", "Ref", "UTC", "time zone"),
        ("pressures", "Offset", "+02:00", "time zone"),
        ("pressures", "Server time", "2026-11-01 05:00", "second column of times"),
        ("quantities", "Status", "estimat", "quality flag"),
        ("quantities", "Multiplicator", "1000", "a factor"),
        ("leaks", "Durata (ore)", "52,5", "Add a column end"),
        ("leaks", "Stare", "remediat", "Add a column end"),
        ("leaks", "Îngropat", "da", "Add a column placement"),
        ("ventings", "L", "4,5", "length_km"),
    ],
)
def test_a_column_that_may_matter_is_a_warning_until_it_is_ignored(file, heading, cell, said):
    table, text = with_column(file, heading, cell)
    unread = heading.rpartition(";")[2]
    [warning] = warnings(table, text)
    assert unread in warning and said in warning
    assert not warnings(table, text, ignore_columns=[unread])


@pytest.mark.parametrize(
    ("file", "heading", "cell"),
    [
        ("leaks", "Nr. crt.", "1"),
        ("leaks", "Observații", "07.11.2026"),
        ("leaks", "Echipa", "Bacău"),
        ("leaks", "Poziție (km)", "112,5"),
        ("leaks", "Cost (lei)", "5400"),
        ("ventings", "DN", "500"),
        ("pipes", "Presiune maximă (bar)", "63"),
        ("pipes", "Material", "L360"),
        ("pipes", "Unitatea", "Sector Iași"),
        ("pressures", "Gas day", "2026-11-01"),
        ("pressures", "Dim", "bar"),
        ("pressures", "Tag", "PT-101"),
        ("quantities", "Status", "valid"),
        ("quantities", "PCS (kWh/Smc)", "10,5"),
    ],
)
def test_a_column_that_cannot_matter_is_quiet(file, heading, cell):
    assert not warnings(*with_column(file, heading, cell))


def test_the_date_and_the_hour_of_a_repair_are_joined():
    table, text = with_column("leaks", "Data remedierii;Ora remedierii", "07.11.2026;14:30")
    ends = values(table, text + "D2;2026-11-05 10:00;P;3;-;\n", "end")
    assert [end and f"{end:%d %H:%M}" for end in ends] == ["07 14:30", None]


def test_every_row_and_column_is_accounted_for():
    header = ["time", "node", "pressure", "Quality", "Obs", "X"]
    rows = [["Report"], header, [None, None, "bara"], ["2026-11-01 07:00", "A", "50", "Good", "x", "y"], ["Total"]]
    conditions = Conditions("UTC", 1e5, None, InputSettings.model_validate({"ignore_columns": "X"}))
    [account] = assemble(tables.PRESSURES, [Grid("p.csv", from_rows(rows))], None, conditions).accounts
    assert account.rows_used == {2: "header", 3: "units"}
    assert account.rows_left == {"title": [1], "total": [5]}
    assert account.columns_used == {3: "quality flag"}
    assert account.columns_left == {4: "remarks", 5: "listed in ignore_columns"}
