"""The queue's pages, on the small made-up project: A (50 bara), B (45) and C (40), read daily at 07:00."""

import html
import re
import shutil

import polars as pl
import pytest

import compliance
from browsing import Visitor, hidden, words
from compliance.inputs.entered import FILES
from projects import DAYS, MONTH, SETTINGS, linepack_of

BASE = f"/months/{MONTH}"
QUEUE = f"{BASE}/queue"
PRESSURE = "pressures.pressure_bara"


def link(page, label):
    return html.unescape(re.search(rf'href="([^"]*)"[^>]*>{re.escape(label)}', page.text)[1])


def fields(page, form):
    """The hidden ones of the form that is sent to this address."""
    inside = page.text.partition(f'method="post" action="{form}"')[2].partition("</form>")[0]
    pairs = re.findall(r'type="hidden" name="([^"]*)" value="([^"]*)"', inside)
    return {html.unescape(name): html.unescape(value) for name, value in pairs}


def substitute(visitor, **typed):
    usual = {"reads": PRESSURE, "item": "B", "days": "2026-11-03", "value": "44", "unit": "bara", "reason": "Dial"}
    return visitor.post(f"{QUEUE}/substitute", **usual | typed)


@pytest.fixture
def no_reports(monkeypatch):
    """A PDF takes seconds."""
    monkeypatch.setitem(compliance.Project.run.__kwdefaults__, "reports", ())
    monkeypatch.setitem(compliance.Project.report.__kwdefaults__, "formats", ())


def test_a_gap_is_charted_filled_in_a_form_and_run(small, no_reports):
    small.change("pressures.csv", "2026-11-03 07:00,B,45\n", "")
    visitor = Visitor(small.folder)
    queue = visitor.post(f"{BASE}/run")
    assert "The month was not run" in words(queue)
    assert "Pressure at B (bara)" in words(queue)
    assert 'class="span"' in queue.text

    form = visitor.get(link(queue, "Enter a substitute"))
    assert "45 2 Nov 2026 07:00 no reading 45 4 Nov 2026 07:00" in words(form)
    assert hidden(form, "value") == ""
    typed = fields(form, f"{QUEUE}/substitute") | {"value": "43,5", "unit": "barg"}
    refused = visitor.post(f"{QUEUE}/substitute", **typed)
    assert "Give the reason" in words(refused)
    assert hidden(refused, "value") == "43,5"

    queue = visitor.post(f"{QUEUE}/substitute", **typed, reason="=Dial <b>gauge</b>")
    assert queue.url.path == QUEUE
    assert "Problems" not in words(queue)
    assert "its reason: =Dial <b>gauge</b>" in words(queue)
    assert visitor.post(f"{BASE}/run").url.path.endswith("/review")
    assert small.row("linepack_pipes", 3, pipe="P1")["linepack_sm3"] == pytest.approx(
        linepack_of(50, 44.51325, 50, 500)
    )
    trail = str(small.explain("linepack_pipes.linepack_sm3", {"gas_day": "2026-11-03", "pipe": "P1"}, depth=20))
    assert FILES["substitutes"] in trail
    assert small.codes() & {"input-unread-file", "input-unread-column", "input-unread-data"} == set()
    assert compliance.replay(small.folder).outcome == "identical"

    entries = visitor.get(f"{QUEUE}/entries")
    assert "43.5 barg" in words(entries)
    visitor.post(f"{QUEUE}/entries/remove", table="substitutes", entry=hidden(entries, "entry"))
    assert "Missing readings" in words(visitor.get(QUEUE))


def test_each_kind_of_gap_offers_its_own_mend(small):
    small.change("temperatures.csv", "2026-11-05 07:00,S1,Z,9\n", "")
    small.change("quantities.csv", "2026-11-07,E1,entry,3000000,10", "2026-11-07,E1,entry,3000000,")
    visitor = Visitor(small.folder, language="ro")
    queue = visitor.post(f"{BASE}/check")
    assert "(°C)" in words(queue)
    assert "reads=temperatures.temperature_k&amp;item=S1&amp;days=2026-11-05" in queue.text
    # A day's gas is that which entered on the day before.
    assert "reads=quantities.gcv_kwh_sm3&amp;item=system&amp;days=2026-11-08" in queue.text
    assert 'class="sheet"' in queue.text
    substitute(visitor, reads="temperatures.temperature_k", item="S1", days="2026-11-05", value="-1,5", unit="°C")
    substitute(visitor, reads="quantities.gcv_kwh_sm3", days="2026-11-08", value="10,625", unit="kWh/Sm3")
    entered = visitor.bench.checks[MONTH].workspace.frames["substitutes"]
    assert entered["temperature_k"].to_list() == [pytest.approx(271.65), None]
    assert entered["gcv_kwh_sm3"].to_list() == [None, 10.625]
    assert visitor.bench.checks[MONTH].problems == ()


def test_a_node_with_no_gauge_leads_to_its_meter_and_a_volume_to_its_file(small):
    small.pressures({"A": 50, "B": 45})
    small.flows({"P2": 100_000})
    small.change("flows.csv", "2026-11-03 07:00,P2,100000\n", "")
    small.write("compliance.toml", SETTINGS, "[methods.gas-balance]")
    small.add("quantities.csv", *(f"{day},Town,exit,4000000," for day in DAYS if day.day != 9))
    visitor = Visitor(small.folder)
    queue = visitor.post(f"{BASE}/check")
    assert "Flow in pipe P2 (Sm³/h)" in words(queue)
    form = fields(visitor.get(link(queue, "Enter the flow in P2")), f"{QUEUE}/substitute")
    queue = visitor.post(f"{QUEUE}/substitute", **form, value="100 000", unit="Sm3/h", reason="From the log")
    assert "A metered volume has no substitute" in words(queue)
    assert "Volume at Town (Sm³)" in words(queue)
    assert [problem.days for problem in visitor.bench.checks[MONTH].problems] == [(DAYS[8],)]


@pytest.mark.slow
def test_a_row_that_a_method_refuses_is_taken_out_again(small):
    small.write("pressures.csv", "time,node,pressure_bara", *(f"{day} 07:00,A,50" for day in DAYS))
    small.add("pipes.csv", "P3,X,Y,5,400,0.05,Z,30,60")
    small.flows({"P1": 1000, "P2": 1000})
    visitor = Visitor(small.folder)
    visitor.post(f"{BASE}/check")
    refused = visitor.post(f"{QUEUE}/outage", pipe="P3", start="2026-10-01T09:00", reason="Mothballed")
    assert refused.status_code == 400
    assert hidden(refused, "reason") == "Mothballed"
    assert not (small.folder / FILES["outages"]).exists()
    assert visitor.bench.is_current(visitor.bench.checks[MONTH])

    typed = {"pipe": "P3", "start": "2026-10-25T03:30", "pressure": "0", "unit": "barg", "reason": "Vented"}
    assert "The second, in winter time" in words(visitor.post(f"{QUEUE}/outage", **typed))
    assert "Problems" not in words(visitor.post(f"{QUEUE}/outage", **typed, **{"start-pass": "second"}))
    assert "2026-10-25 03:30+02:00" in small.read(FILES["outages"])


def test_no_time_is_entered_by_a_stand_in_for_the_operators_clock(small):
    small.change("compliance.toml", "Europe/Bucharest", "Bucuresti")
    visitor = Visitor(small.folder)
    assert link(visitor.post(f"{BASE}/check"), "Open the settings") == f"{BASE}/settings/operator"
    refused = visitor.post(f"{QUEUE}/outage", pipe="P1", start="2026-11-03T09:00", reason="Repair")
    assert "Mend the operator's settings first" in words(refused)
    assert not (small.folder / FILES["outages"]).exists()


@pytest.mark.slow
def test_a_reason_answers_only_the_warnings_that_were_seen_and_is_offered_again(small, no_reports):
    small.write("substitutes.csv", "gas_day,item,pressure_bara,reason", "2026-11-03,B,44,Dial")
    visitor = Visitor(small.folder)
    code = "linepack-substitute"
    seen = {f"seen-{code}": hidden(visitor.post(f"{BASE}/check"), f"seen-{code}")}
    assert "Give a reason" in words(visitor.post(f"{QUEUE}/acknowledge", **seen))
    answered = visitor.post(f"{QUEUE}/acknowledge", **seen, **{f"answer-{code}": "Read on site"})
    assert "in run 1: Read on site" in words(answered)
    assert small.preview().warnings["answer"].to_list() == ["Read on site"]
    stored = words(Visitor(small.folder).get(QUEUE))
    assert "stored run 1" in stored
    assert "UTC" not in stored

    small.add("substitutes.csv", "2026-11-04,B,44,Dial")
    assert "out of date" in words(visitor.get(QUEUE))
    assert "Changed since run 1" in words(visitor.get(BASE))
    assert "Answered" not in words(visitor.get(QUEUE))
    refused = visitor.post(f"{QUEUE}/acknowledge", **seen, **{f"answer-{code}": "Typed too late"})
    assert "The warnings have changed" in words(refused)
    assert hidden(refused, f"answer-{code}") == "Typed too late"
    assert "gave in run 1: Read on site" in words(refused)
    assert " checked" not in refused.text
    assert len(small.runs()) == 1


def test_a_submitted_month_asks_for_a_reason(submitted, no_reports):
    visitor = Visitor(submitted.folder)
    assert "Run 1 was made from these very files" in words(visitor.post(f"{BASE}/check"))
    assert "Give its reason" in words(visitor.post(f"{BASE}/run"))
    visitor.post(f"{BASE}/run", reason="Late export")
    assert submitted.runs()["reason"].to_list() == [None, "Late export"]


def test_a_run_with_settings_of_its_own_is_not_taken_for_the_checks(small):
    small.run(MONTH, reports=(), overrides={"gas.critical_pressure_bara": 47})
    page = words(Visitor(small.folder).post(f"{BASE}/check"))
    assert "Run 1 had settings changed for it alone" in page
    assert "these very files" not in page


def test_a_check_is_outdated_once_the_month_before_is_submitted(prepared, submitted):
    visitor = Visitor(prepared.folder)
    (prepared.folder / "compliance.toml").unlink()
    visitor.post("/months/2026-12/check")
    assert visitor.bench.is_current(visitor.bench.checks["2026-12"])
    (prepared.folder / "audit.sqlite").write_bytes((submitted.folder / "audit.sqlite").read_bytes())
    assert not visitor.bench.is_current(visitor.bench.checks["2026-12"])


def test_a_check_is_outdated_by_another_file_of_the_same_size_and_time(small, tmp_path):
    visitor = Visitor(small.folder)
    visitor.post(f"{BASE}/check")
    file = small.folder / "pressures.csv"
    other = tmp_path / "other.csv"
    other.write_bytes(file.read_bytes().replace(b",45", b",44"))
    shutil.copystat(file, other)
    other.replace(file)
    assert "out of date" in words(visitor.get(QUEUE))


def test_data_that_stops_early_offers_the_month_so_far(small):
    for name in ("pressures.csv", "temperatures.csv", "quantities.csv"):
        header, *rows = small.read(name).splitlines()
        small.write(name, header, *(row for row in rows if row < "2026-11-11"))
    visitor = Visitor(small.folder, roles={"reviewer"})
    assert "Check through 9 Nov 2026" in words(visitor.post(f"{BASE}/check"))
    queue = visitor.post(f"{BASE}/check", through="2026-11-09")
    assert "Only to the end of gas day 9 Nov 2026" in words(queue)
    assert "A preparer can" in words(queue)
    assert "Month so far" in words(visitor.get(BASE))
    assert "Choose a day of this month" in words(visitor.post(f"{BASE}/check", through="2026-12-09"))


def test_a_third_partys_findings_are_charted_and_paged_and_its_proposals_accepted(small, install):
    odd = compliance.Rule("odd", "warning", "Odd on {day:date}.")
    results = [compliance.ResultTable("better", "Better values", ("gas_day", "item"))]

    def compute(run):
        run.flag(odd, "B", pl.DataFrame({"day": DAYS[:25]}))
        rows = pl.DataFrame({"gas_day": DAYS[:2], "item": "B", "reason": "Fitted"})
        run.table("better", rows).record("pressure_kpaa", pl.lit(4450.0), unit="kPaa", meaning="Fitted pressure")

    install(compliance.Method("doubter", "Doubts", compute, results))
    small.write("compliance.toml", SETTINGS, "[methods.doubter]")
    visitor = Visitor(small.folder)
    assert "See all of this kind (25)" in words(visitor.post(f"{BASE}/check"))
    last = visitor.get(QUEUE, kind="warning-odd", page="9")
    assert "Page 3 of 3" in words(last)
    assert words(last).count("Pressure at B (bara)") == 5

    form = fields(visitor.get(link(last, "See the proposed values")), f"{QUEUE}/proposals")
    first = {"accept-2026-11-01": form["seen-2026-11-01"], "reason": "Agreed"}
    assert visitor.post(f"{QUEUE}/proposals", **form, **first).url.query == b"kind=warning-odd&page=3"
    assert "2026-11-01,B,44.5,bara" in small.read(FILES["substitutes"])
    assert visitor.post(f"{QUEUE}/proposals", **form, all="yes", reason="Agreed").status_code == 409
    assert "Accept all these days (1)" in words(visitor.get(f"{QUEUE}/proposals"))
