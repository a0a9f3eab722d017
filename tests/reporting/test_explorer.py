"""The HTML report in Chromium."""

import json

import numpy as np
import pytest
from playwright.sync_api import expect, sync_playwright
from pytest import approx

import compliance
from projects import DAYS, MONTH, needs

QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture
def visit():
    with sync_playwright() as playwright:
        page = (
            playwright.chromium.launch(executable_path=needs("chromium"), args=QUIET)
            .new_context(offline=True)
            .new_page()
        )
        complaints = []
        page.on("pageerror", lambda error: complaints.append(str(error)))
        page.on("console", lambda message: complaints.append(message.text))

        def opened(reports):
            page.goto(next(file for file in reports.files if file.suffix == ".html").as_uri())
            return page

        yield opened
        assert complaints == []


@pytest.mark.slow
def test_from_a_headline_figure_to_its_source_cell_by_keyboard(small, visit):
    small.change("pipes.csv", "P1,", "<img src=x onerror=alert(1)>,")
    page = visit(small.run(MONTH, reports=["html"]).reports)
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    dialog = page.get_by_role("dialog")
    expect(dialog).to_contain_text("Art. 47")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(dialog).to_contain_text("LP = A × L × p_med / (ρ_s × R_g × Z_med × T_med)")
    expect(dialog).to_contain_text("<img src=x onerror=alert(1)>")
    dialog.locator("summary", has_text="p_med:").first.press("Enter")
    expect(dialog).to_contain_text("= 2 / 3 × (5000000 + 4500000² / (5000000 + 4500000)) = 4754385.965 Pa")
    expect(dialog).to_contain_text("pressures.csv, cell C2, pressure_bara: 50")
    page.keyboard.press("Escape")
    expect(dialog).to_be_hidden()


@pytest.mark.slow
def test_the_page_works_out_every_stored_number_and_opens_every_step(demo_copy, visit):
    project = compliance.Project(demo_copy)
    page = visit(project.report(formats=["html"], language="ro"))
    worked_out = page.evaluate(
        """async () => {
            const trail = await openTrail(), found = {};
            for (const [table, about] of Object.entries(trail.tables))
                for (const [name, column] of Object.entries(about.columns)) {
                    if (column.kind && about.rows) cellNode(trail, table, name, 0, "", true);
                    if (column.type === "number")
                        found[`${table}.${name}`] = Array.from({length: about.rows}, (_, row) => trail.value(table, name, row));
                }
            return JSON.stringify(found);
        }"""
    )
    worked_out = json.loads(worked_out)
    compared = 0
    for table in project.tables()["table"]:
        for stored in (column for column in project.show(table) if column.dtype.is_float()):
            found = np.array(worked_out[f"{table}.{stored.name}"], float)
            assert found == approx(stored.to_numpy(), rel=1e-9, abs=1e-6, nan_ok=True), f"{table}.{stored.name}"
            compared += 1
    assert compared > 500


@pytest.mark.slow
def test_charts_share_no_id_and_use_the_pages_font(small, visit):
    page = visit(small.run(MONTH, reports=["html"]).reports)
    assert page.locator("svg.chart").count() > 1
    assert page.locator("svg style").count() == 0
    ids = page.eval_on_selector_all("[id]", "elements => elements.map((element) => element.id)")
    assert len(ids) == len(set(ids))
    expect(page.locator("svg text", has_text="Gas day").first).to_have_css("font-family", '"Report Sans"')


@pytest.mark.slow
def test_a_value_of_a_matrix_shows_its_cell_and_its_labels_theirs(small, visit):
    small.write("pressures.csv", "Presiuni [bara]", "time,A,B,C", *(f"{day} 07:00,50,45,40" for day in DAYS))
    page = visit(small.run(MONTH, reports=["html"]).reports)
    shown = page.evaluate(
        """async () => {
            const trail = await openTrail();
            const lines = (name) => reading(trail, "pressures", name, 31).map((line) => line.textContent);
            return [...lines("pressure_bara"), ...lines("node")];
        }"""
    )
    assert shown == [
        "pressures.csv, cell C3, B: 45",
        "pressures.csv, cell A1, from the title: Presiuni [bara]",
        "pressures.csv, cell C2, from the header: B",
    ]
