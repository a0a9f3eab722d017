"""The first page's four answers. The trail is made once, and only the page's HTML is rendered from it."""

import json
import re
from html import unescape

import pytest
from markupsafe import escape

import compliance
from compliance.plugin.registry import Registry
from compliance.reporting import fonts
from compliance.reporting.headlines import headlines
from compliance.reporting.html import build_page
from compliance.reporting.language import Language
from compliance.reporting.pdf import pdf_renderer
from compliance.reporting.view import Report
from compliance.trail import store
from compliance.trail.record import Record
from compliance.trail.signoff import SignOff
from projects import MONTH, SmallProject, linepack_of
from years import DECEMBER, add_december

HELD = linepack_of(50, 45, 50, 500) + linepack_of(45, 40, 20, 400)
ONE_MODEL = 'compare_with = "none"'
UNCERTAINTIES = [
    f"{instrument}_{kind}_{unit} = 0.1"
    for instrument, unit in (("pressure", "bar"), ("temperature", "delta_k"), ("meter", "percent"))
    for kind in ("bias", "noise")
]
SECTION = """
{% block headline %}
{{ tile("Thousands held", report.rows("linepack_month")[0].opening_linepack_sm3, 1, scale=1000, unit="k") }}
{{ tile("Last day", report.rows("linepack_system")[-1].linepack_sm3, 0) }}
<div class="tile"><div class="value">{{ show(report.rows("linepack_month")[0].mean_linepack_sm3, 0, scale=10) }}</div>
  <div class="label">By hand</div></div>
{% for number in range(20) %}{{ tile("Filler", number, unit="") }}{% endfor %}
<p>Our own words</p>
{{ readings_verdict("Ours hold", "sound") }}{{ readings_verdict("Ours fail", "faulty", "At A.") }}
{% endblock %}
{% block body %}{% endblock %}
"""


@pytest.fixture(autouse=True)
def _without_charts(monkeypatch):
    monkeypatch.setattr(Report, "chart", lambda *_given, **_named: "")


@pytest.fixture(scope="module")
def months(built_once):
    """Run 1 is November, 2 is December, and 3 its first ten days. Each day takes in 3,000,000 Sm³."""

    def build(folder):
        project = SmallProject(folder)
        project.add("compliance.toml", ONE_MODEL, "[report]", 'prepared_by = "Dispatching"')
        project.add("compliance.toml", "[methods.gas-balance.uncertainty]", *UNCERTAINTIES)
        project.write("pipes.csv", "Register of pipes", project.read("pipes.csv"))
        project.write("leaks.csv", "event,start,hole_diameter_mm,pressure_barg,temperature_c")
        for name in ("README.md", "key.p12", "logo.png", "bulletin.pdf", ".old.csv", "~$old.xlsx"):
            project.write(name, "x")
        project.change("quantities.csv", "E2,entry", "E2,exit")
        add_december(project)
        for month, through in ((MONTH, None), (DECEMBER, None), (DECEMBER, "2026-12-10")):
            project.run(month, reports=(), through=through)

    return SmallProject.opened(built_once("first page", build))


def page_of(project, run, code="en"):
    with store.reading(project.folder) as trail:
        record = Record(trail, run)
        return build_page(record, SignOff.of(record), Registry(), code).html(fonts.asset_urls(), "print")


def first_page(html):
    page = html[html.index('<section id="first-page">') : html.index('id="end-of-first-page"')]
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", page)).split())


def test_a_first_month_says_what_it_lacks_and_names_no_login(months):
    html = page_of(months, 1)
    text = first_page(html)
    assert "no valid run for all of October 2026" in text and "Last month" not in text
    assert "The readings were not cross-checked" in text and "rests on estimates: 0.00 %" in text
    assert re.search(r"computed [^.]* \d\d:\d\d\. Prepared by Dispatching\.", text)
    assert re.search(r"Prepared by Dispatching\.\s+The run was made under the computer account", html)
    assert "computer account" not in text


def test_with_no_price_the_losses_show_no_cost(small):
    small.add("compliance.toml", "[methods.leak-loss]")
    small.write(
        "leaks.csv", "event,start,end,hole_diameter_mm,pressure_barg,temperature_c", "L1,2026-11-03 08:00,,2,40,10"
    )
    small.compute()
    losses = page_of(small, 1).partition("Energy lost")[2].partition("Largest leaks")[0]
    assert "Volume lost per defect" in losses and "Cost" not in losses and "EUR" not in losses


def test_a_run_without_readings_warns_of_no_fault_in_them(tmp_path):
    project = compliance.Project(tmp_path)
    gas = "molar_mass_kg_kmol = 16.6\ncritical_pressure_bara = 46\ncritical_temperature_k = 192"
    (tmp_path / "compliance.toml").write_text(
        f'[operator]\nname = "Made up"\ntimezone = "UTC"\n[gas]\n{gas}\n[methods.pipe-sizing]\n'
    )
    (tmp_path / "lines.csv").write_text(
        "line,diameter_mm,length_km,inlet_pressure_bara,outlet_pressure_bara\nL,500,50,50,40\n"
    )
    project.run(MONTH, reports=())
    text = first_page(page_of(project, 1))
    assert "There are no readings to cross-check" in text and "unseen" not in text


def test_annex_d_lists_what_may_hold_data_and_counts_the_rest(months):
    annex = page_of(months, 1).partition('<section id="provenance">')[2]
    assert re.findall(r"<tr><td>(.*?)</td>", annex) == ["bulletin.pdf", ".old.csv"]
    # The empty table, the README, the key, the logo and the lock file. Then the title.
    assert "earlier reports: 5." in annex and "titles and signatures: 1." in annex


def test_totals_of_months_of_unlike_length_are_compared_by_the_day(months):
    text = first_page(page_of(months, 2))
    assert "Gas taken in 93,000,000 Sm³ 90,000,000 +3,000,000 +3.3 % 0.0 % Gas delivered" in text
    assert re.search(r"error can explain \(±\) [\d,]+ Sm³ [\d,]+ not compared How", text)
    assert f"Opening line-pack {HELD:,.0f} Sm³ {HELD:,.0f} 0 0.0 % Closing" in text
    assert "November 2026, from run 1, which had not been approved" in text
    so_far = first_page(page_of(months, 3))
    assert "Gas taken in 30,000,000 Sm³ 90,000,000 0.0 % Gas delivered" in so_far
    assert f"Opening line-pack {HELD:,.0f} Sm³ {HELD:,.0f} Line-pack at" in so_far


@pytest.mark.slow
def test_nothing_done_after_a_run_changes_its_page(months, tmp_path):
    project = months.copy_to(tmp_path / "later")
    before = page_of(project, 2)
    project.run(MONTH, reports=())
    with store.writing(project.folder) as trail:
        trail.append("signature", 1, {"role": "approver", "signer": {}})
    assert page_of(project, 2) == before
    project.run(DECEMBER, reports=())
    assert "from run 1, which had been approved but not submitted" in first_page(page_of(project, 5))
    project.tamper("UPDATE linepack_month SET opening_linepack_sm3 = 1 WHERE run = 1")
    assert "run 1 of November 2026 cannot be read" in first_page(page_of(project, 5))


@pytest.mark.slow
def test_a_third_partys_tiles_and_forty_warnings_fit_on_one_page(small, install):
    rules = [
        compliance.Rule(f"kind-{n}", "warning", "S.A. {name} is odd. Set a_b.", title=f"Odd {n}") for n in range(40)
    ]
    rules.append(compliance.Rule("kind-bad", "error", "It broke at {name}. Mend it."))

    def compute(run):
        for rule in rules:
            run.flag(rule, "all", name="St. A. Gaz")

    section = compliance.Section("plugin_extra")
    method = compliance.Method("odd", "Odd", compute, [], section=section, weighty=["kind-39"])
    declaration = "<p style='height: 25mm'>We declare</p>"
    files = {"section.html": SECTION, "templates/declaration.html": declaration}
    install(method, compliance.Templates("house", "Ours", "plugin_extra"), files=files)
    small.add("compliance.toml", ONE_MODEL, "[methods.odd]", "[report]", 'templates = ["house"]')
    add_december(small)
    small.run(MONTH, reports=())
    small.run(DECEMBER, reports=(), reason="Why. " * 200)
    html = page_of(small, 2)
    text = first_page(html)
    assert f"Thousands held {HELD / 1000:.1f} k {HELD / 1000:.1f} 0.0 0.0 %" in text
    assert f"Last day {HELD:,.0f} Sm³ {HELD:,.0f} 0 0.0 %" in text
    assert f"By hand {HELD / 10:,.0f} – –" in text
    assert "Further figures on the next page: 11." in text and "Our own words" in text
    assert "Ours fail. At A. Ours hold." in text
    assert text.index("It broke at St. A. Gaz. Mend it.") < text.index("Odd 39.") and "a_b" not in text
    assert f"Further warnings: {40 - text.count('is odd')}," in text
    assert "Why." not in text and "Why. " * 199 in html
    with pdf_renderer() as lay_out:
        boxes = lay_out(html[: html.index('<section class="method"')]).result().boxes
    assert {box.page for box in boxes.values()} == {0}
    with store.reading(small.folder) as trail:
        assert ("Did the readings stand up?", "Verdict", "Ours fail") in headlines(Record(trail, 2))


@pytest.mark.parametrize(
    ("template", "brief"),
    [
        ("See Art. {n} e.g. Now. Two. Three.", "See Art. 1 e.g. Now. Two."),
        ("One is {n}. Mend pipes.csv.", "One is 1."),
        ("One. " + "Long " * 60 + ".", "One."),
    ],
)
def test_a_finding_is_shortened_by_whole_sentences(template, brief):
    assert Language("en").finding_in_brief({"method": None, "_template": template, "_values": '{"n": 1}'}) == brief


def test_our_backticks_mark_code_and_those_of_a_user_stay_text():
    values = {"name": "`<b>`", "more": [["See `{table}`.", {"table": "a&b"}]]}
    row = {"method": None, "_template": "Give {name} its `{name}_m`. {more:sentences}", "_values": json.dumps(values)}
    finding = Language("en").finding(row)
    assert finding == "Give `<b>` its ``<b>`_m`. See `a&b`."
    assert finding.with_quotes() == 'Give `<b>` its "`<b>`_m". See "a&b".'
    opening = "Give `&lt;b&gt;` its <code>`&lt;b&gt;`_m</code>."
    assert escape(finding) == f"{opening} See <code>a&amp;b</code>."
    assert escape(Language("en").finding_in_brief(row)) == opening
