"""The cross-check's part of the report, from verdicts that the tests dictate."""

import re
from dataclasses import replace
from html import unescape
from types import SimpleNamespace

import numpy as np
import polars as pl
import pytest
from matplotlib.figure import Figure

from compliance import FlowStatus, Report
from compliance.plugin.registry import Registry
from compliance.reporting.jinja import template_environment
from compliance.reporting.language import Language
from compliance.reporting.network_map import drawn_network
from compliance.reporting.sections import SectionWriter
from compliance.reporting.translations import language_of
from compliance.trail import store
from compliance.trail.record import Record
from compliance_crosscheck import section, section_faults, section_reach
from compliance_crosscheck.estimator import examination
from compliance_crosscheck.map import suspects_map
from compliance_crosscheck.verdict import Fitted, NoReplayError, Place, Reach, Shape
from given_verdicts import Line, true_pressures
from texts import ROOT, catalogue


@pytest.fixture
def line(tmp_path, monkeypatch):
    """Its charts are drawn on axes that a test can read, and not written out, which would take most of the time."""
    line = Line(tmp_path / "line")
    line.charts = []

    def chart(_report, draw, caption, height_mm):
        figure = Figure()
        draw(figure.add_axes((0, 0, 1, 1)))
        line.charts.append(figure.axes)
        return caption

    monkeypatch.setattr(examination, "examine", line.examine)
    monkeypatch.setattr(Report, "chart", chart)
    return line


def rendered(line, code="en"):
    with store.reading(line.folder) as trail:
        record = Record(trail, 1)
        registry = Registry()
        language = language_of(record, registry, code)
        blocks = SectionWriter(record, registry, language, template_environment(), [], []).section("cross-check", "Gas")
    return SimpleNamespace(
        html=str(blocks["body"]),
        body=words(blocks["body"]),
        headline=words(blocks["headline"]),
        untranslated=language.untranslated - {"Gas"},
    )


def words(html):
    return " ".join(unescape(re.sub(r"</?(span|b)\b[^>]*>", "", str(html))).replace("<", " <").split())


def test_a_sound_month_says_so_first_and_says_what_it_could_not_see(line):
    line.changes["reach"] = Reach(np.array([1e4, 3e4, np.inf]), np.full(2, 0.004), np.full(1, 0.01), np.full(3, 0.2))
    line.run()
    page = rendered(line)

    assert page.body.startswith("<p>The readings stand up. The gas days from 1 Nov 2026 to 5 Nov 2026")
    assert "The readings stand up" in page.headline
    assert "Instruments that nothing checks: 1." in page.headline
    assert "never in their place, and it changes no reading" in page.body
    assert "Gauges that nothing checks: C" in page.body
    # 0.4 % of 4.8 million Sm³.
    assert "0.30 bar" in page.body and "19,200 Sm³ a day" in page.body
    assert "A gauge's bias is 0.1 bar" in page.body
    assert "Proposed substitutes" not in page.body and "rival" not in page.body
    assert 'data-figure="check_month.steady_error_sm3.0"' in page.html
    assert rendered(line, "ro").untranslated == set()


def test_a_large_map_names_its_entries_stations_and_largest_points():
    """On a made-up line of 40 nodes, with a gauge at every other one."""
    nodes = [f"N{number}" for number in range(40)]
    pipes = pl.DataFrame({"pipe": nodes[1:], "from_node": nodes[:-1], "to_node": nodes[1:]})
    frames = {
        "pipes": pipes,
        "check_friction": pipes,
        # It has the name of a pipe, far from it.
        "links": pl.DataFrame({"link": "N2", "kind": "compressor", "from_node": "N20", "to_node": "N21"}),
        "check_gauges": pl.DataFrame({"node": nodes[::2], "checked": True}),
        "check_meters": pl.DataFrame(
            {"node": nodes, "direction": ["entry"] + ["exit"] * 39, "mean_flow_sm3_d": np.arange(1.0, 41)}
        ),
        "check_suspects": pl.DataFrame(schema=dict.fromkeys(("fault", "rank", "item", "item_type", "node"), pl.String)),
    }
    frames["check_suspects"] = frames["check_suspects"].cast({"fault": pl.Int64, "rank": pl.Int64})

    def network(lines, _caption, nodes, marks, height_mm):
        return drawn_network(lines, nodes, marks, unit="", height_mm=height_mm, language=Language("en", []))

    report = SimpleNamespace(frame=frames.get, has=lambda name: len(frames[name]) > 0, text=str, network=network)
    labels = re.findall(">([^<>]+)</text>", suspects_map(report).svg)
    assert labels[:4] == ["N0", "N2", "N39", "N38"]
    assert "N10" not in labels


def test_each_kind_of_fault_is_listed_mapped_and_drawn(line):
    line.spoil_gauge("B", 0.8, 48)
    line.exits[3:] -= 48_000 + 30_000
    meter = line.suspect(Place.METER, 1, -0.01, 72, sm3_d=48_000)
    loss = line.suspect(Place.PIPE, 1, 0.25, 72, sm3_d=30_000)
    line.faults += [
        [meter, replace(meter, shape=Shape.DRIFT), replace(loss, place=Place.NODE, number=2)],
        [loss, replace(loss, place=Place.NODE, number=0), replace(loss, place=Place.NODE, number=1)],
        [line.suspect(Place.PIPE_METER, 0, 0.05, 24)],
    ]
    line.run()
    page = rendered(line)

    assert "The readings show 4 faults" in page.headline
    assert "The gauge at B: a constant error" in page.body and "0.80 ± 0.08 bar" in page.body
    assert "The meter of Out (exit)" in page.body and "−1.0 ± 0.1 %" in page.body
    assert "An unmetered loss near BC" in page.body and "30,000 ± " in page.body
    assert "The flow meter of pipe AB" in page.body
    # The meter's second course is no rival of its first.
    assert re.findall("cannot tell it from: (.*?) <", page.body) == [
        "an unmetered loss near C",
        "an unmetered loss near A, B",
    ]
    assert {"1: B", "2: Out", "3: BC", "4: AB", "3: A", "3: B"} <= set(re.findall(">([^<>]+)</text>", page.html))
    assert "check_substitutes.csv into the project's substitutes.csv" in page.body
    assert "rows of check_volumes.csv" in page.body
    assert 'data-figure="check_suspects.size_bar.0"' in page.html

    (pressures, differences), (volumes, _), (missing, added_up), _, _ = line.charts
    assert pressures.lines[1].get_ydata() == pytest.approx(true_pressures(5)[:, 1], abs=1e-3)
    days, errors = differences.lines[0].get_data()
    assert errors == pytest.approx(np.where(days >= 3, 0.8, 0), abs=2e-3)
    measured, modelled = (patch.get_data().values for patch in volumes.patches[:2])
    assert modelled - measured == pytest.approx([0, 0, 0, 48, 48], abs=1e-2)
    # The meter's share of the missing gas is not laid at the loss's door.
    best = line.project.show("check_days")["unaccounted_sm3"].to_numpy()
    assert missing.patches[0].get_data().values[::2] == pytest.approx(best / 1e3 - [0, 0, 0, 48, 48], abs=1e-2)
    assert added_up.lines[1].get_ydata()[-1] == pytest.approx(60, abs=1e-2)

    romanian = rendered(line, "ro")
    assert romanian.untranslated == set()
    assert "0,80 ± 0,08 bar" in romanian.body


def test_a_search_that_stopped_at_its_limit_is_not_given_as_complete(line, monkeypatch):
    monkeypatch.setattr(section, "_MOST_CHARTS", 1)
    line.faults += [[line.suspect(Place.NODE, node, -0.1, 24, sm3_d=-9000)] for node in (0, 1)]
    line.changes["has_more_faults"] = True
    line.run()
    page = rendered(line)
    assert "more than 2 faults" in page.headline
    assert "An unmetered gain near A" in page.body
    assert "do not rely on the best estimate" in page.body
    assert "check_pressures.csv and check_flows.csv" in page.body


def test_a_day_with_no_balance_is_left_out_of_the_sums_and_said_to_be(line):
    line.write()
    # The readings that would close the last day have not come in yet.
    pressures = line.folder / "pressures.csv"
    rows = pressures.read_text().splitlines()
    pressures.write_text("\n".join(row for row in rows if not row.startswith("2026-11-06")))
    line.run(write=False)
    page = rendered(line)
    days = line.project.show("balance_days")["unaccounted_sm3"]
    assert "over the gas days that have a balance (days: 4)" in page.body
    assert f"{days.sum():,.0f}".replace("-", "−") in page.body
    assert "–" not in page.headline


def test_a_volume_that_the_balance_counts_as_zero_is_not_called_an_ordinary_error(line):
    line.write()
    quantities = line.folder / "quantities.csv"
    quantities.write_text(re.sub("2026-11-03,Out.*\n", "", quantities.read_text()))
    line.run(write=False, overrides={"methods.gas-balance.missing_quantity": "zero"})
    page = rendered(line)
    assert "The rest: missing volumes" in page.body
    assert "Missing volumes count as zero in it" in page.body
    assert rendered(line, "ro").untranslated == set()


def test_one_day_in_which_nothing_could_be_checked_does_not_stand_up(line):
    line.days = 1
    line.__post_init__()
    line.changes["reach"] = Reach(*(np.full(count, np.inf) for count in (3, 2, 1, 3)))
    line.run()
    page = rendered(line)
    assert "No reading could be checked" in page.headline
    assert "stand up" not in page.headline + page.body


def test_readings_that_need_an_impossible_friction_do_not_stand_up(line):
    line.changes["friction"] = Fitted(np.full(2, 9.0), np.full(2, 0.05))
    line.run()
    page = rendered(line)
    assert "The readings do not fit the pipes" in page.headline
    assert "which no real wall gives" in page.body


def test_a_run_with_no_estimate_gives_the_reason_and_no_verdict(line, monkeypatch):
    def fail(evidence, _progress):
        row = evidence.day_starts[0] + 30
        raise NoReplayError(SimpleNamespace(status=FlowStatus.INFEASIBLE, failed_at=row, culprits=[2]))

    monkeypatch.setattr(examination, "examine", fail)
    line.run()
    page = rendered(line)
    assert "The readings were not checked" in page.headline
    assert "has no solution on 2 Nov 2026 at 13:00" in page.body
    assert "<svg" not in page.html


def test_the_phrases_that_are_chosen_from_lists_are_translated():
    phrases = {*section_faults._COURSES.values(), *section_faults._COURSES_OF_A_LOSS.values()}
    phrases |= {kind.label for kind in section_reach._KINDS}
    phrases |= set(section._PARTS.values())
    assert set(section_faults._COURSES) == set(Shape)
    assert phrases <= set(catalogue(ROOT / "plugins" / "compliance_crosscheck"))
