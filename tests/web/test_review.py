import html
import re
import zipfile
from pathlib import Path

import pytest

from browsing import Visitor, words
from compliance.web.frame.bench import Bench
from projects import DAYS, MONTH, SmallProject, linepack_of

RUN = "/runs/2/review"
HELD = linepack_of(50, 45, 50, 500) + linepack_of(45, 40, 20, 400)
OWN = "Data;<b>Stoc</b>\n01.11.2026;" + f"{HELD + 100:.2f}".replace(".", ",")


@pytest.fixture(scope="module")
def two_months(built_once):
    """October has 51 bara at A. In November A has 50, and a substitute for the reading that 5 November lacks."""

    def build(folder):
        project = SmallProject(folder)
        files = {name: project.read(name) for name in ("pressures.csv", "temperatures.csv", "quantities.csv")}
        for name, text in files.items():
            header, *rows = text.splitlines()
            first = [row[10:].replace("A,50", "A,51") for row in rows if row.startswith("2026-11-01")]
            days = ["2026-09-30", *(f"2026-10-{day:02}" for day in range(1, 32))]
            october = [day + row for day in days for row in first if not any(each.startswith(day) for each in rows)]
            project.write(name, header, *october, *rows)
        project.run("2026-10", reports=())
        project.change("pressures.csv", "2026-11-05 07:00,A,50", "2026-11-05 07:00,A,")
        project.write("substitutes.csv", "gas_day,item,pressure_bara,reason", "2026-11-05,A,50,<i>Gauge out</i>")
        project.compute()

    return SmallProject.opened(built_once("two months", build))


@pytest.fixture(scope="module")
def visitor(two_months):
    return Visitor(Bench(two_months.folder, read_only=True), account="auditor1", roles=["auditor"])


def link(answer, text):
    return html.unescape(re.search(rf'href="([^"]*)"[^>]*>\s*{re.escape(text)}', answer.text)[1])


def prepared_page(visitor, address):
    waiting = visitor.get(address)
    fields = {
        name: html.unescape(value)
        for name, value in re.findall(r'name="(kind|subject|back)" value="([^"]*)"', waiting.text)
    }
    return visitor.post(re.search(r'action="([^"]*/prepare)"', waiting.text)[1], **fields)


def test_a_headline_leads_through_its_trail_to_a_cell(visitor):
    overview = visitor.get(f"/months/{MONTH}/review")
    assert "The folder has changed" not in overview.text
    assert "substitutes.csv was added" in words(visitor.get("/runs/1/review"))
    answer = visitor.get(link(overview, f"{HELD:,.0f} Sm³"))
    for _ in range(3):
        if "pipes.csv, cell D2" not in words(answer):
            answer = visitor.get(link(answer, "Follow it further"))
    assert "pipes.csv, cell D2, length_km: 50 km" in words(answer)


def test_a_table_is_filtered_and_paged(visitor):
    table = f"{RUN}/tables/linepack_pipes"
    assert "Page 2 of 2 Rows: 60." in words(visitor.get(table, page="9"))
    one = visitor.get(table, **{"key.pipe": "P2", "key.gas_day": "2026-11-03"})
    assert "Rows: 1." in words(one)
    assert "[z_at_max]" in words(one) and "[linepack_sm3]" not in words(one)
    findings = visitor.get(f"{RUN}/tables/findings", **{"key.severity": "warning"})
    assert "Warning Value entered by the operator linepack-substitute Node A" in words(findings)
    assert "3 Nov 2026 · P2" in words(visitor.get(link(one, f"{linepack_of(45, 40, 20, 400):,.0f}")))


@pytest.mark.parametrize(
    "address",
    [
        "/runs/3/review",
        f"{RUN}/tables/x",
        f"{RUN}/trail?figure=pipes.pipe&row=x",
        "/runs/2/files/pipes.csv",
        f"{RUN}/compare/x",
    ],
)
def test_what_is_not_there_is_said(visitor, address):
    assert visitor.get(address).status_code == 404


def test_readings_show_their_cells_a_gap_and_its_substitute(visitor):
    answer = visitor.get(link(visitor.get(f"{RUN}/readings"), "A<"))
    assert "no value pressures.csv, C" in words(answer)
    assert "50 Substitute <i>Gauge out</i> substitutes.csv, C2" in words(answer)
    assert "<i>Gauge" not in answer.text
    assert "Rows: 32." in words(answer)


@pytest.mark.slow
def test_all_readings_of_a_long_table_come_from_a_job_or_a_matching_check(small, monkeypatch):
    monkeypatch.setattr("compliance.trail.manifest.WHOLE_UP_TO_ROWS", 80)
    small.add("pressures.csv", *(f"{day} {row}" for day in DAYS[:30] for row in ("13:00,A,50.2", "19:00,A,50.5")))
    small.compute()
    visitor = Visitor(small.folder)
    address = "/runs/1/review/readings/pressures?key.node=A"
    assert "Only the readings that figures rest on" in words(visitor.get(address))
    visitor.bench.check(MONTH)
    assert re.search("from the last check.*Rows: 91", words(visitor.get(address)))
    small.change("pressures.csv", "50.5", "50.6")
    visitor.bench.check(MONTH)
    answer = prepared_page(visitor, address)
    assert re.search("read again from the files.*Rows: 91", words(answer))
    assert "50.6" not in words(answer).partition("As it is written")[2]


def test_the_month_before_is_set_beside_this_one(visitor):
    before = linepack_of(51, 45, 50, 500) + linepack_of(45, 40, 20, 400)
    text = words(visitor.get(f"{RUN}/month-before"))
    assert "No run of October 2026 is approved" in text
    assert f"Opening line-pack (Sm³) {HELD:,.0f} {before:,.0f} −{before - HELD:,.0f}" in text
    assert f" 4 {HELD:,.0f} {before:,.0f}" in text
    assert f" 5 {HELD:,.0f} * {before:,.0f}" in text
    assert f"31 – {before:,.0f} – –" in text
    assert "There is no run of September 2026" in words(visitor.get("/runs/1/review/month-before"))


def test_files_come_from_the_trail_and_the_report_is_sandboxed(submitted):
    names = ("report.pdf", "report.html", "workbook.xlsx", "linepack_system.csv")
    signed = {name: submitted.report_file(name).read_bytes() for name in names}
    for name in names:
        submitted.report_file(name).write_bytes(b"<script>edited</script>")
    visitor = Visitor(submitted.folder)
    for name in names:
        answer = visitor.get(f"/runs/1/files/{name}")
        assert answer.content == signed[name]
        assert answer.headers["content-disposition"].startswith("attachment")
    page = visitor.get("/runs/1/review/report/page")
    policy = page.headers["content-security-policy"]
    assert page.content == signed["report.html"]
    assert policy.startswith("sandbox allow-scripts") and "same-origin" not in policy and "'sha256-" in policy


def test_a_read_only_folder_gives_a_workbook_made_in_memory(visitor, two_months):
    assert "The file is ready" in words(prepared_page(visitor, "/runs/2/files/workbook.xlsx"))
    assert visitor.get("/runs/2/files/workbook.xlsx").content.startswith(b"PK")
    assert not two_months.report_file("workbook.xlsx", 2).exists()


def compared(visitor, ending, **fields):
    form = visitor.post(f"{RUN}/compare", files=[("table", ("own.csv", OWN.encode()))])
    assert "<b>Stoc" not in form.text
    choices = {"is-0": "gas_day", "is-1": "linepack_system.linepack_sm3", "unit-1": "Sm3", **fields}
    return visitor.post(form.url.path.replace("columns", ending), **choices)


def test_an_auditor_compares_and_nothing_is_stored(visitor, two_months):
    refused = compared(visitor, "columns", **{"unit-1": ""})
    assert "its unit is not chosen" in words(refused)
    assert 'value="linepack_system.linepack_sm3" selected' in refused.text
    answer = compared(visitor, "columns")
    assert f"1 Nov 2026 {HELD:,.0f} {HELD + 100:,.0f} −100" in words(answer)
    assert f"2 Nov 2026 {HELD:,.0f} – Only ours" in words(answer)
    assert len(visitor.get(link(answer, "All rows, as CSV")).text.splitlines()) == 31
    assert not (two_months.folder / ".comparisons").exists()


def test_kept_choices_need_no_choosing_and_the_second_editor_is_told(two_months, tmp_path):
    visitor = Visitor(two_months.copy_to(tmp_path / "copy").folder, language="ro")
    form = visitor.post(f"{RUN}/compare", files=[("table", ("own.csv", OWN.encode()))])
    choices = {"is-0": "gas_day", "is-1": "linepack_system.linepack_sm3"}
    address = form.url.path.replace("columns", "keep")
    assert "Păstrat, cu alegerile" in words(visitor.post(address, **choices, **{"unit-1": "Sm3"}))
    second = visitor.post(address, **choices, **{"unit-1": "Nm3"})
    assert 'class="notice error"' in second.text
    assert 'value="Nm3" selected' in second.text
    october = [("table", ("own.csv", OWN.replace(".11.", ".10.").encode()))]
    assert "cele alese pentru noiembrie 2026" in words(visitor.post("/runs/1/review/compare", files=october))
    assert "−100" in words(visitor.post(f"{RUN}/compare-kept", subject="linepack_system"))


def test_a_summary_leads_into_the_run_of_its_month(submitted):
    submitted.run_summary("2026-2027", reports=())
    visitor = Visitor(submitted.folder)
    answer = visitor.get(f"{RUN}/trail?figure=linepack_year.closing_linepack_sm3&row=0")
    assert "Yearly summary 2026-2027, run 2" in words(answer)
    assert link(answer, "Follow it further").startswith("/runs/1/review/trail")


def test_a_run_of_the_first_format_opens(tmp_path):
    zipfile.ZipFile(Path(__file__).parents[1] / "formats/format-1/project.zip").extractall(tmp_path)
    visitor = Visitor(next(tmp_path.rglob("audit.sqlite")).parent)
    for page in ("", "/report", "/tables", "/tables/findings", "/readings", "/month-before", "/compare"):
        assert visitor.get(f"/runs/1/review{page}").status_code == 200
