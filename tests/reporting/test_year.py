"""The yearly summary. All data is made up."""

import math
import subprocess
import zipfile
from datetime import date, timedelta
from pathlib import Path

import polars as pl
import pytest

import compliance
from compliance.basics.findings import Rule, placeholders
from compliance.plugin.registry import Registry
from compliance.reporting.html import build_page
from compliance.reporting.language import TEMPLATES, Language, catalogue_of
from compliance.reporting.yearly import monthly_tables
from compliance.summary import findings
from compliance.trail import store
from compliance.trail.encoding import who_and_when
from compliance.trail.record import Record
from compliance.trail.signoff import SignOff
from compliance.trail.years import Year
from projects import SmallProject, linepack_of, needs

GAS_YEAR = "2027-2028"
"""It has a 29 February."""
MONTHS = [f"2027-{number}" for number in (10, 11, 12)] + [f"2028-0{number}" for number in range(1, 10)]


def linepack_on(day, raised=0):
    """By hand. Every pressure is higher by a bar for each month since December."""
    rise = day.month % 12 + raised
    return linepack_of(50 + rise, 45 + rise, 50, 500) + linepack_of(45 + rise, 40 + rise, 20, 400)


def write_readings(project, first, last, raised=0):
    days = pl.date_range(first - timedelta(1), last, eager=True)
    at_nodes = {"A": 50 + raised, "B": 45 + raised, "C": 40 + raised}
    rows = (f"{day} 07:00,{node},{p + day.month % 12}" for day in days for node, p in at_nodes.items())
    project.write("pressures.csv", "time,node,pressure_bara", *rows)
    project.write("temperatures.csv", "time,sensor,zone,temperature_c", *(f"{day} 07:00,S,Z,10" for day in days))
    project.write(
        "quantities.csv", "gas_day,point,direction,volume_sm3,gcv_kwh_sm3", *(f"{day},E,entry,1,10" for day in days)
    )


def text_of(pdf):
    return subprocess.run([needs("pdftotext"), pdf, "-"], capture_output=True, text=True).stdout


def note_step(project, kind, run, **body):
    """Enters a step of sign-off with no key and no PDF, which would take seconds for each month."""
    with store.writing(project.folder) as trail:
        month = trail.run_entry(run).body["month"]
        trail.append(kind, run, {**who_and_when(), "month": month, "signer": {"name": "Someone"}, **body})


def approved(project, month, *, submit=True, **options):
    run = project.run(month, reports=(), **options).number
    note_step(project, "signature", run, role="approver")
    if submit:
        note_step(project, "submission", run, reference=f"REF-{run}")
    return run


def codes_of(result):
    return result.findings["code"].to_list()


def build_signed(folder, keys):
    """January and February 2026 are approved, and March is not. Run 4 is their gas year's summary, approved."""
    project = SmallProject(folder)
    write_readings(project, date(2026, 1, 1), date(2026, 4, 1))
    for month in ("2026-01", "2026-02", "2026-03"):
        project.run(month, reports=())
    for role in ("preparer", "approver"):
        for run in (1, 2):
            project.sign(role, keys.key(role), run=run)
    project.run_summary("2025-2026", reports=())
    with pytest.raises(compliance.SigningError, match="summary-month-missing"):
        project.sign("preparer", keys.key("preparer"))
    project.acknowledge("The records begin in January")
    for role in ("preparer", "approver"):
        project.sign(role, keys.key(role))


@pytest.fixture
def signed(built_once, keys, tmp_path):
    built = built_once("signed-year", lambda folder: build_signed(folder, keys))
    return SmallProject.opened(built).copy_to(tmp_path / "signed")


def build_eleven(folder):
    """All of the gas year is submitted but its last month."""
    project = SmallProject(folder)
    write_readings(project, date(2027, 10, 1), date(2028, 11, 1))
    for month in MONTHS[:-1]:
        approved(project, month)


@pytest.fixture
def _eleven(built_once):
    return SmallProject.opened(built_once("eleven-months", build_eleven))


@pytest.fixture
def eleven(_eleven, tmp_path):
    return _eleven.copy_to(tmp_path / "eleven")


@pytest.fixture
def whole(built_once, _eleven, tmp_path):
    built = built_once("twelve-months", lambda folder: approved(_eleven.copy_to(folder), MONTHS[-1]))
    return SmallProject.opened(built).copy_to(tmp_path / "whole")


@pytest.mark.slow
def test_a_range_of_months_and_a_year_with_none_approved(small, cli):
    write_readings(small, date(2026, 1, 1), date(2026, 4, 1))
    assert cli("run", small.folder, "--month", "2026-03..2026-01").status == 2
    assert cli("run", small.folder, "--month", "2026-01..2026-03", "--reports", "none").status == 0
    assert small.runs()["month"].to_list() == ["2026-01", "2026-02", "2026-03"]
    with pytest.raises(compliance.ComplianceError, match="No month of 2026"):
        small.summary(2026)
    assert "No month from 2025-10 to 2026-09" in cli("summary", small.folder, "--gas-year", 2025).err


@pytest.mark.slow
def test_the_calendar_years_overview_stores_nothing(signed, cli):
    assert "left out: 2026-03, 2026-04" in cli("summary", signed.folder, "--year", 2026).err
    text = text_of(signed.folder / "reports" / "2026" / "summary.pdf")
    change = linepack_on(date(2026, 3, 1)) - linepack_on(date(2026, 1, 1))
    assert f"{change:,.0f}" in text and "Approved months: 2 of 12" in text
    assert len(signed.runs()) == 4


@pytest.mark.slow
def test_a_summary_is_submitted_verified_and_replayed_like_a_month(signed, keys):
    archive = signed.submit("YEAR-1")
    pdf = archive.with_name("report.pdf")
    assert archive == signed.folder / "reports" / "2025-2026" / "run-4" / "submission.zip"
    assert signed.runs().select("month", "status").row(-1) == ("2025-2026", "submitted")
    assert {"linepack_pipes.csv", "linepack_system.csv", "workbook.xlsx"} <= set(zipfile.ZipFile(archive).namelist())
    for path in (signed.folder, pdf, archive):
        assert compliance.verify(path, [keys.ca]).faults == []
        assert compliance.replay(path).outcome == "identical"
    text = " ".join(text_of(pdf).split())
    for expected in ("Gas year 2025–2026 · 2 of 12 months", "28 Feb 2026", "The records begin in January"):
        assert expected in text


@pytest.mark.slow
def test_a_month_approved_later_stops_the_summary(signed, keys):
    draft = signed.run_summary("2025-2026", reports=()).number
    note_step(signed, "signature", 3, role="approver")
    with pytest.raises(compliance.SigningError, match="out of date, so it cannot be signed"):
        signed.sign("preparer", keys.key("preparer"), acknowledge="Known")
    signed.reject("March has come", keys.key("reviewer"), run=draft)
    assert signed.runs()["status"][3:].to_list() == ["approved, out of date", "rejected"]
    with pytest.raises(compliance.SigningError, match="run 3 now stands for 2026-03, and it leaves the month out"):
        signed.submit("YEAR-1", run=4)


@pytest.mark.slow
def test_verify_compares_a_summary_with_its_months(signed, keys):
    signed.tamper("UPDATE linepack_system SET linepack_sm3 = 1 WHERE run = 2 AND _n = 3")
    faults = compliance.verify(signed.folder, [keys.ca]).faults
    assert any(fault.startswith("Run 4") and "linepack_system of run 2" in fault for fault in faults)


def test_a_whole_gas_year_has_every_day_and_pipe_and_its_totals(whole, cli):
    finished = cli("summary", whole.folder, "--gas-year", 2027, "--reports", "none")
    assert finished.status == 0 and whole.show("findings").is_empty()
    days = [date(2027, 10, 1) + timedelta(n) for n in range(366)]
    by_hand = [linepack_on(day) for day in days]
    system = whole.show("linepack_system")
    assert system["gas_day"].to_list() == days
    assert system["linepack_sm3"].to_list() == pytest.approx(by_hand)
    pipes = whole.show("linepack_pipes")
    assert len(pipes) == 2 * 366 and {"flow_sm3_h", "velocity_m_s", "temperature_k"} <= set(pipes.columns)
    assert pipes["linepack_sm3"].sum() == pytest.approx(math.fsum(by_hand))
    of_days = whole.row("linepack_system_year")
    assert of_days["mean_linepack_sm3"] == pytest.approx(math.fsum(by_hand) / 366)
    assert of_days["greatest_linepack_sm3"] == pytest.approx(max(by_hand))
    assert of_days["mean_target_sm3"] is None
    year = whole.row("linepack_year")
    assert (year["month_count"], year["break_linepack_sm3"]) == (12, 0)
    assert year["opening_linepack_sm3"] == pytest.approx(by_hand[0])
    # The pressures of one October are those of the next.
    assert year["linepack_change_sm3"] == pytest.approx(0, abs=1e-6)


def test_explain_goes_on_into_the_months_run(whole):
    whole.run_summary(GAS_YEAR, reports=())
    tree = whole.explain("linepack_pipes.linepack_sm3", {"gas_day": "2028-02-29", "pipe": "P2"})
    assert tree.value == tree.children[0].value == pytest.approx(linepack_of(47, 42, 20, 400))
    assert "copied from run 5" in str(tree) and "Art. 37" in str(tree)
    assert {node.source["file"] for node in tree.walk() if node.source} >= {"pressures.csv", "pipes.csv"}
    assert len(whole.explain("linepack_year.linepack_change_sm3", all_terms=True).children) == 12


@pytest.mark.parametrize("status", ["not run", "not approved", "provisional"])
def test_a_month_that_is_left_out_is_named_and_is_no_zero(eleven, status):
    if status != "not run":
        eleven.run(MONTHS[-1], reports=(), through="2028-09-09" if status == "provisional" else None)
    result = eleven.run_summary(GAS_YEAR, reports=())
    assert codes_of(result) == ["summary-month-missing"]
    assert f"as {status}: 2028-09. The sums and daily records cover 11 of the 12" in result.findings["message"][0]
    assert eleven.row("summary_months", month="2028-09")["status"] == status
    assert eleven.show("linepack_system")["gas_day"].max() == date(2028, 8, 31)
    assert eleven.row("linepack_year")["month_count"] == 11


@pytest.mark.slow
def test_a_revised_month_dates_the_summary_and_its_revision_shows_the_breaks(whole):
    first = whole.run_summary(GAS_YEAR, reports=()).number
    note_step(whole, "submission", first, reference="YEAR-1")
    write_readings(whole, date(2028, 1, 1), date(2028, 2, 1), raised=1)
    revised = approved(whole, "2028-01", submit=False, reason="Gauges recalibrated")
    assert whole.runs()["status"][first - 1] == "submitted, out of date"
    with pytest.raises(compliance.SigningError, match="--reason"):
        whole.run_summary(GAS_YEAR, reports=())

    result = whole.run_summary(GAS_YEAR, reports=(), reason="January was revised")
    assert codes_of(result) == ["summary-break", "summary-break", "summary-revision-not-submitted"]
    assert whole.runs()["revision"][-1] == 1
    assert whole.row("summary_months", month="2028-01")["month_run"] == revised
    january = date(2028, 1, 1)
    size = linepack_on(january, raised=1) - linepack_on(january)
    assert whole.row("linepack_breaks", month="2028-01")["break_linepack_sm3"] == pytest.approx(size)
    year = whole.row("linepack_year")
    moved = year["closing_linepack_sm3"] - year["opening_linepack_sm3"]
    assert year["linepack_change_sm3"] + year["break_linepack_sm3"] == pytest.approx(moved, abs=1e-6)
    assert "linepack_system" in whole.diff(first, result.number, month_only=True).results["table"]

    with store.reading(whole.folder) as trail:
        record = Record(trail, None)
        page = build_page(record, SignOff.of(record), Registry(), "ro")
        assert "Discontinuități între luni" in page.html({}, "screen")
        assert page.language.untranslated == set()


@pytest.mark.slow
def test_an_approved_run_that_a_submission_has_overtaken_does_not_stand(eleven):
    submitted = approved(eleven, MONTHS[-1], submit=False)
    write_readings(eleven, date(2028, 9, 1), date(2028, 10, 1), raised=1)
    approved(eleven, MONTHS[-1], submit=False)
    note_step(eleven, "submission", submitted, reference="REF")
    draft = eleven.run(MONTHS[-1], reports=(), reason="Gauges recalibrated").number
    result = eleven.run_summary(GAS_YEAR, reports=())
    assert eleven.row("summary_months", month="2028-09")["month_run"] == submitted
    assert codes_of(result) == ["summary-later-run"] and f"later run {draft}" in result.findings["message"][0]


@pytest.mark.slow
def test_a_method_that_some_months_lack_leaves_the_year_without_its_sum(eleven):
    eleven.add("compliance.toml", "[methods.gas-balance]")
    eleven.add("quantities.csv", *(f"2028-09-{day:02d},X,exit,1,10" for day in range(1, 31)))
    approved(eleven, MONTHS[-1])
    assert codes_of(eleven.run_summary(GAS_YEAR, reports=["html", "xlsx"])) == ["summary-table-missing"]
    assert eleven.show("balance_month")["entries_sm3"].to_list() == [None] * 11 + [30]
    assert eleven.row("balance_year")["entries_sm3"] is None
    assert "run 1 has no such column" in str(eleven.explain("balance_year.entries_sm3"))


class PriceSettings(compliance.Settings):
    currency: str = "EUR"
    guessed: bool = False


def spend(run):
    month = run.table("spent_month", pl.DataFrame({"month": [run.calendar.month]}))
    month.record("cost", [100.0], unit="currency", meaning="Cost")
    month.record("metered_sm3", [7.0], unit="Sm3", meaning="Metered")
    month.add("volume_sm3", "metered_sm3", estimate=run.settings.guessed)


def test_two_currencies_are_not_summed_and_an_estimate_marks_the_sum(small, install):
    spent = compliance.ResultTable("spent_month", "Spent", ("month",), adds_up=("cost", "volume_sm3"))
    install(compliance.Method("spending", "Spending", spend, [spent], PriceSettings))
    small.change("compliance.toml", "anre-linepack", "spending")
    approved(small, "2027-10", overrides={"methods.spending.guessed": True})
    approved(small, "2027-12", overrides={"methods.spending.currency": "RON"})
    assert "summary-figure-missing" in codes_of(small.run_summary(GAS_YEAR, reports=()))
    assert small.show("spent_year").select("cost", "volume_sm3").row(0) == (None, 14)
    assert small.explain("spent_year.volume_sm3").estimated
    with store.reading(small.folder) as trail:
        [table] = monthly_tables({"2027-10": Record(trail, 1), "2027-12": Record(trail, 2)}, Language("en"))
    assert [(line.unit, line.sum) for line in table.lines] == [("EUR / RON", None), ("Sm³", None), ("Sm³", 14)]
    assert compliance.replay(small.folder).outcome == "identical"


def test_a_trail_of_the_first_release_takes_a_summary(tmp_path):
    kept = Path(__file__).parents[1] / "formats" / "format-1"
    with zipfile.ZipFile(kept / "project.zip") as archive:
        archive.extractall(tmp_path)
    project = compliance.Project(tmp_path)
    project.run_summary("2026-2027", reports=())
    assert len(project.show("linepack_system")) == 30
    assert compliance.verify(tmp_path, [kept / "issuer.pem"]).faults == []


@pytest.mark.slow
def test_nothing_of_a_summary_is_carried_into_a_month_or_taken_for_its_input(whole):
    before = whole.run("2028-10", reports=()).number
    note_step(whole, "submission", whole.run_summary(GAS_YEAR, reports=["csv"]).number, reference="YEAR-1")
    note_step(whole, "submission", whole.run_summary(2028, reports=["csv"]).number, reference="YEAR-2")
    after = whole.run("2028-10", reports=()).number
    digests = whole.runs()["results_sha256"]
    assert digests[before - 1] == digests[after - 1]


def test_a_summary_takes_the_signing_rules_of_today(whole):
    whole.add("compliance.toml", "[signing]", "require_reviewer = true")
    whole.run_summary(GAS_YEAR, reports=())
    with store.reading(whole.folder) as trail:
        assert Record(trail, None).manifest["settings"]["signing"]["require_reviewer"]


@pytest.mark.parametrize(
    "options",
    [
        (),
        ("--year", 2028, "--gas-year", 2027),
        ("--gas-year", "2027-2029"),
        ("--gas-year", "2027-10"),
        ("--gas-year", 2027, "--language", "de"),
        ("--year", 2028, "--reason", "Why"),
    ],
)
def test_a_wrong_call_is_refused_and_stores_nothing(_eleven, cli, options):
    assert cli("summary", _eleven.folder, *options).status == 2
    assert len(_eleven.runs()) == 11


def test_the_ways_to_name_a_year():
    assert Year.named("2027/2028").months == Year.named(2027, gas_year=True).months == MONTHS
    assert Year.named(2027).last_day == date(2027, 12, 31)


def test_every_finding_has_its_romanian():
    romanian = catalogue_of(TEMPLATES, "ro")
    for rule in (each for each in vars(findings).values() if isinstance(each, Rule)):
        assert placeholders(romanian[rule.message]) == placeholders(rule.message)
