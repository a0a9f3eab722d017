"""A run through a gas day: its figures, its marks, and what may not be done with it. All data is made up."""

import csv
import io
import subprocess
import zipfile
from datetime import date, time, timedelta

import polars as pl
import pytest
from polars.testing import assert_frame_equal
from pytest import approx

import compliance
from compliance.basics.gasdays import Calendar, parse_through, through_by_month
from leak_by_hand import choked_kg_s
from projects import DAYS, MONTH, RHO_S, needs

NINTH = date(2026, 11, 9)


def cut_after(folder, day):
    """Leaves the files as they were when the gas day ended."""
    end = f"{day + timedelta(1)} 07:00"
    for file in folder.glob("*.csv"):
        header, *rows = csv.reader(io.StringIO(file.read_text("utf-8")))
        for column, last in (("time", end), ("start", end), ("gas_day", str(day))):
            if column in header:
                rows = [row for row in rows if row[header.index(column)].replace("T", " ")[: len(last)] <= last]
                with file.open("w", encoding="utf-8", newline="") as cut:
                    csv.writer(cut).writerows([header, *rows])


@pytest.mark.slow
def test_with_every_method_the_days_are_those_of_the_whole_month(demo_copy):
    project = compliance.Project(demo_copy)
    project.run(MONTH, reports=(), through=NINTH)
    daily = []
    for name, key in project.tables(run=2).filter(role="result").select("table", "key").iter_rows():
        so_far = project.show(name, run=2)
        # The cross-check fits all the days together, so a later day improves an earlier one's estimate.
        if "gas_day" in key.split() and not name.startswith("check_"):
            daily.append(name)
            assert_frame_equal(so_far, project.show(name, run=1).filter(pl.col("gas_day") <= NINTH), rel_tol=1e-9)
    assert {"linepack_system", "balance_days", "leak_days", "capacity_points"} <= set(daily)


def test_totals_are_of_the_days_so_far_whatever_follows(small):
    small.add("compliance.toml", "[methods.gas-balance]", "[methods.leak-loss]")
    small.add("quantities.csv", *(f"{day},X,exit,3999000,10.25" for day in DAYS))
    small.write(
        "leaks.csv", "event,start,end,hole_diameter_mm,pipe", "L,2026-11-08 07:00,,2,P1", "M,2026-11-20 07:00,,?,P9"
    )
    small.run(MONTH, reports=(), through="2026-11-09")
    lost = choked_kg_s(2, 47.54386) * 2 * 86_400 / RHO_S
    assert small.row("leak_month")["volume_sm3"] == approx(lost)
    assert small.row("balance_month")["unaccounted_sm3"] == approx(9 * 1000 - lost)
    assert small.message("leak-open").endswith("counted so far to the end of gas day 2026-11-09.")
    assert compliance.replay(small.folder).outcome == "identical"
    cut_after(small.folder, NINTH)
    small.run(MONTH, reports=(), through=NINTH)
    assert small.runs()["results_sha256"].n_unique() == 1


def test_the_hydraulic_model_waits_quietly_for_the_next_day(small):
    small.add("compliance.toml", 'model = "hydraulic"', "[methods.gas-balance]")
    small.pressures({"A": 50})
    rows = (f"{day},{row},1000000,10" for day in ["2026-10-31", *DAYS] for row in ("A,entry", "C,exit"))
    small.write("quantities.csv", "gas_day,point,direction,volume_sm3,gcv_kwh_sm3", *rows)
    page = small.html(through="2026-11-03")
    assert small.show("balance_days")["unaccounted_sm3"].to_list() == [approx(0, abs=1), approx(0, abs=1), None]
    assert {"linepack-closes-later", "balance-not-closed-yet"} <= small.codes()
    assert "warning" not in small.show("findings")["severity"]
    assert "Unaccounted gas through 2 Nov 2026" in page


@pytest.mark.slow
def test_it_is_marked_everywhere_and_goes_no_further_than_its_preparer(submitted, keys, cli):
    ran = cli("run", submitted.folder, "--month", MONTH, "--through", "2026-11-30", "--reports", "html,xlsx")
    assert "Stored provisional run 2 for 2026-11 through 2026-11-30" in ran.err
    assert ran.err.splitlines()[-1] == f"The report: {submitted.report_file('report.html', 2)}"
    listed = submitted.runs().select("status", "revision", "through").rows()
    assert listed == [("submitted", 0, None), ("provisional", 0, "2026-11-30")]
    assert "provisional" in cli("show", submitted.folder, "linepack_month").err
    assert "30 Nov 2026" in submitted.report_file("PROVISIONAL.txt", 2).read_text("utf-8")
    with zipfile.ZipFile(submitted.report_file("workbook.xlsx", 2)) as workbook:
        assert b"Provisional" in workbook.read("xl/sharedStrings.xml")
    submitted.report(formats=["html"], language="ro")
    assert ">PROVIZORIU<" in submitted.report_file("report-ro.html", 2).read_text("utf-8")

    submitted.sign("preparer", keys.key("preparer"))
    with pytest.raises(compliance.SigningError, match="provisional"):
        submitted.sign("approver", keys.key("approver"))
    with pytest.raises(compliance.SigningError, match="provisional"):
        submitted.submit("REF-2")
    assert compliance.verify(submitted.folder, [keys.ca]).passed
    pdf = submitted.report_file("report.pdf", 2)
    text = subprocess.run([needs("pdftotext"), pdf, "-"], capture_output=True, encoding="utf-8", check=True).stdout
    assert text.count("PROVISIONAL") == text.count("\f")


def test_a_day_on_which_clocks_change_keeps_its_length():
    calendar = Calendar(date(2026, 10, 1), "Europe/Bucharest", time(7), date(2026, 10, 24))
    assert calendar.end - calendar.start == timedelta(days=24, hours=1)
    assert calendar.days(closing=True)["gas_day"][-1] == date(2026, 10, 25)


def test_in_a_range_the_day_ends_the_last_month():
    assert through_by_month("2026-09..2026-11", "2026-11-09") == {MONTH: NINTH}
    with pytest.raises(compliance.UsageError, match="not a day of 2026-11"):
        through_by_month("2026-09..2026-11", "2026-10-09")


@pytest.mark.parametrize("day", ["9", "09.11.2026", "2026-11-31", "2026-12-01", "2026-11-09 07:00", ""])
def test_a_day_that_is_not_of_the_month_is_bad_usage(day):
    with pytest.raises(compliance.UsageError):
        parse_through(day, MONTH)
