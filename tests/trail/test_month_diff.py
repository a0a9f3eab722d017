"""`diff` and a revision's report show what bears on the month, and count the rest."""

import csv
import io
import json
import random
from collections import Counter

import polars as pl
import pytest

from compliance.basics.errors import PluginError
from compliance.reporting.changed_numbers import ChangedNumber, numbers_of
from compliance.reporting.language import Language
from compliance.trail.diff_rows import WHOLE_ROW, Compared, changed_rows
from projects import MONTH
from years import DECEMBER, add_december

DECEMBERS_ROWS = {"pressures": 93, "temperatures": 62, "quantities": 62}
BOOKINGS = "point,direction,kind,first_day,last_day,capacity_nm3_h"
LEAKS = "event,start,end,hole_diameter_mm,pressure_barg,temperature_c"


def cells(project, *columns):
    project.compute()
    last = len(project.runs())
    return project.diff(last - 1, last, month_only=True).cells.select(columns or ("before", "after")).rows()


@pytest.fixture
def long_tables(monkeypatch):
    monkeypatch.setattr("compliance.trail.manifest.WHOLE_UP_TO_ROWS", 100)


def test_one_corrected_cell_is_not_lost_among_decembers_rows(submitted, cli, long_tables):
    add_december(submitted)
    submitted.change("pressures.csv", "11-09 07:00,A,50", "11-09 07:00,A,50.5")
    page = submitted.html(reason="Gauge A misread")
    assert "Input cells that changed: 1<" in page and "other months are not shown: 217 (pressures 93;" in page

    text = cli("diff", submitted.folder, 1, 2).out
    assert "Cells that changed: 1\n" in text and "other months: 217 (" in text and "2026-12" not in text
    as_json = json.loads(cli("diff", submitted.folder, 1, 2, "--format", "json").out)
    assert [cell["after"] for cell in as_json["cells"]] == ["50.5"]
    assert {row["table"]: row["count"] for row in as_json["left_out"]} == DECEMBERS_ROWS
    as_csv = cli("diff", submitted.folder, 1, 2, "--format", "csv", "--all")
    kinds = Counter(row["kind"] for row in csv.DictReader(io.StringIO(as_csv.out)))
    assert kinds == {"cells": 218, "results": len(as_json["results"])} and not as_csv.err


@pytest.mark.slow
def test_a_cell_in_another_unit_is_never_shown_without_it(small, cli):
    small.compute()
    small.change("pipes.csv", "length_km", "length_m")
    small.change("pipes.csv", "P1,A,B,50,", "P1,A,B,51000,")
    small.change("pipes.csv", "P2,B,C,20,", "P2,B,C,20000,")
    assert cells(small, "before", "before_unit", "after", "after_unit") == [("50", "km", "51000", "m")]
    shown = numbers_of(small.diff(1, 2).cells.row(0, named=True), Language("en"))
    assert shown == ChangedNumber("50", "51", "km", "50 [km] → 51000 [m]")
    assert "50 [km]  51000 [m]  50 -> 51 km" in cli("diff", small.folder, 1, 2).out


@pytest.mark.slow
def test_rows_outside_the_month_bear_on_it_where_a_figure_uses_them(small):
    add_december(small)
    small.add("compliance.toml", 'fill = "linear"')
    small.change("pressures.csv", "12-01 07:00,B,45", "12-01 07:20,B,45")
    small.change("pressures.csv", "2026-11-01 07:00,C,40", "2026-10-30 08:00,C,40\n2026-10-29 08:00,C,40")
    small.compute()
    small.change("pressures.csv", "12-01 07:00,A,50", "12-01 07:00,A,51")
    small.change("pressures.csv", "12-01 07:20,B,45", "12-01 07:20,B,46")
    small.change("pressures.csv", "10-30 08:00,C,40", "10-30 08:00,C,41")
    small.change("quantities.csv", "10-31,E1,entry,3000000", "10-31,E1,entry,3000001")
    # No figure of November uses these.
    small.change("pressures.csv", "10-29 08:00,C,40", "10-29 08:00,C,39")
    small.change("pressures.csv", "12-02 07:00,A,50", "12-02 07:00,A,49")
    small.change("quantities.csv", "12-01,E1,entry,3000000", "12-01,E1,entry,2999999")
    assert sorted(cells(small, "after")) == [("3000001",), ("41",), ("46",), ("51",)]


@pytest.mark.slow
def test_events_and_bookings_bear_on_the_months_that_they_touch(small):
    small.add("compliance.toml", "[methods.leak-loss]", "[methods.gte-capacity]")
    small.write("points.csv", "point,direction,technical_nm3_h", "X,exit,9000")
    leaks = ["L1,2026-09-01 08:00,,1,40,10", "L2,2026-09-01 08:00,2026-09-02 08:00,2,40,10"]
    bookings = [f"X,exit,contract,2026-10-01,2027-09-30,{size}" for size in (100, 100, 300)]
    small.write("leaks.csv", LEAKS, *leaks)
    small.write("bookings.csv", BOOKINGS, *bookings)
    small.compute()
    small.write("leaks.csv", LEAKS, *(leak.replace(",40,", ",41,") for leak in leaks), "L3,2026-12-05 08:00,,1,40,10")
    inserted = ["X,exit,pso,2027-01-01,2027-01-31,5", "X,exit,pso,2026-11-30,2026-12-31,7"]
    small.write("bookings.csv", BOOKINGS, *inserted, *bookings[:2], bookings[2].replace("300", "350"))
    assert set(cells(small, "key", "before", "after", "row")) == {
        ("event=L1", "40", "41", 2),
        ("row=5", "300", "350", 6),
        ("row=2", None, "present", 3),
    }


@pytest.mark.slow
def test_next_months_analyses_are_counted_with_their_results(small):
    def analyses(day, methane):
        shares = {"methane": methane, "ethane": 100 - methane}
        return [f"{point},{day},{name},{share}" for point in ("E1", "E2") for name, share in shares.items()]

    header = "point,gas_day,component,mole_percent"
    small.add("compliance.toml", 'gas = "entries"', "analysis_holds_d = 60", "[methods.gas-properties]")
    small.write("compositions.csv", header, *analyses("2026-10-20", 95))
    small.compute()
    small.write("compositions.csv", header, *analyses("2026-10-20", 96), *analyses("2026-12-08", 90))
    assert sorted(cells(small)) == [("5", "4"), ("5", "4"), ("95", "96"), ("95", "96")]
    diff = small.diff(1, 2, month_only=True)
    assert ("compositions", "other months", 4) in diff.left_out.rows()
    assert not diff.results["key"].str.contains("2026-12-08").any()


def test_files_that_were_renamed_split_or_sorted_change_no_cell(small_run):
    header, *rows = small_run.read("pressures.csv").splitlines()
    (small_run.folder / "pressures.csv").unlink()
    small_run.write("pressures-1.csv", header, *reversed(rows[:40]))
    small_run.write("pressures-2.csv", header, *rows[40:])
    (small_run.folder / "temperatures.csv").rename(small_run.folder / "temperaturi.csv")
    assert cells(small_run) == []


@pytest.mark.slow
def test_the_same_files_under_each_others_names_are_a_change(small):
    small.add("compliance.toml", "[inputs.pipes]", 'files = "pipes.csv"', "[methods.leak-loss]")
    header = "event,start,end,hole_diameter_mm,pressure_barg,temperature_c,length_km,diameter_mm"
    events = [f"{event},2026-11-03 08:00,2026-11-03 09:00,5,40,10,1,500" for event in "AB"]
    small.write("leaks.csv", header, events[0])
    small.write("emptyings.csv", header, events[1])
    small.compute()
    small.write("leaks.csv", header, events[1])
    small.write("emptyings.csv", header, events[0])
    assert len(cells(small)) == 4


def test_a_new_unit_changes_cells_and_a_new_atmosphere_does_not(small_run):
    small_run.change("pressures.csv", "pressure_bara", "pressure_barg")
    assert ("50.0 bara", "51.01325 bara") in cells(small_run)
    small_run.change("compliance.toml", "[gas]", "atmospheric_pressure_bara = 1\n[gas]")
    small_run.change("pressures.csv", "11-09 07:00,A,50", "11-09 07:00,A,50.5")
    assert cells(small_run) == [("50", "50.5")]


@pytest.mark.slow
def test_rows_that_cannot_be_read_again_are_counted_and_not_called_removed(small, long_tables, monkeypatch, cli):
    add_december(small)
    small.compute()
    small.change("pressures.csv", "11-09 07:00,A,50", "11-09 07:00,A,50.5")
    small.change("pressures.csv", "11-10 07:00,A,50", "11-10 07:00,A,")
    small.compute(fill="previous")

    def lacking(*arguments, **options):
        raise PluginError("not installed")

    monkeypatch.setattr("compliance.engine.runner.prepare", lacking)
    assert small.diff(1, 2).cells.select("before", "after").rows() == [("50", "50.5")]
    assert "Rows that were not compared: " in cli("diff", small.folder, 1, 2).out


def test_two_months_show_what_bears_on_either(small):
    add_december(small)
    small.add("pressures.csv", "2027-02-01 07:00,A,50")
    small.compute()
    for day, value in (("2026-11-09", 51), ("2026-12-09", 52), ("2027-02-01", 53)):
        small.change("pressures.csv", f"{day} 07:00,A,50", f"{day} 07:00,A,{value}")
    small.run(DECEMBER, reports=())
    diff = small.diff(1, 2, month_only=True)
    assert diff.cells["after"].to_list() == ["51", "52"] and diff.left_out.rows() == [("pressures", "other months", 1)]
    assert diff.settings.rows() == [("month", MONTH, DECEMBER)]


def test_rows_with_no_key_are_matched_by_what_they_hold():
    draw = random.Random(3)
    about = {"key": ["row"], "types": {"row": "integer"}, "columns": {"size": {"unit": "m"}}}
    table = Compared("register", about, ["point", "day", "size"])

    def frame(rows):
        return pl.DataFrame(rows, schema=["point", "day", "size"], orient="row").with_row_index("row", 1)

    for _ in range(15):
        old = [(draw.choice("AB"), draw.choice(["Mon", "Tue", None]), draw.randint(1, 2)) for _ in range(20)]
        new = [*old[1:], ("C", "Wed", 9)]
        new[0] = (*new[0][:2], 7)
        draw.shuffle(new)
        counts = {column: len(rows) for column, rows in changed_rows(table, frame(old), frame(new))}
        assert counts == {WHOLE_ROW: 2, "point": 0, "day": 0, "size": 1}
