"""Last month's results."""

from dataclasses import replace

import polars as pl
import pytest

import compliance
from compliance import Column, Method, ResultTable, Settings, Source, first_of, fixed, formula, tables
from projects import SETTINGS

CITES = Source("Test", "Test").at()
PREVIOUS = tables.last_month("tally", Column("so_far_sm3", "So far"))


class TallySettings(Settings):
    volume_sm3: float = 1234.567


@formula("S", unit="Sm3", cites=CITES, takes={"a": "Sm3", "b": "Sm3"})
def added(a, b):
    """Sum."""
    return a + b


def tally(run):
    table = run.table("tally", pl.DataFrame({"month": [run.calendar.month]}))
    earlier = first_of(run.input(PREVIOUS.name).lookup("so_far_sm3", ()), fixed(0, "Sm3", "None", CITES))
    table.compute("so_far_sm3", added, a=earlier, b=run.setting("volume_sm3"))


TALLY = Method("tally", "Tally", tally, [ResultTable("tally", "Tally", ("month",))], TallySettings, [PREVIOUS])


@pytest.fixture
def tallied(small, install):
    install(TALLY)
    small.write("compliance.toml", SETTINGS.replace("anre-linepack", "tally"))
    return small


def test_a_month_that_was_not_submitted_is_a_warning_and_replays(tallied):
    tallied.run("2026-10", reports=())
    tallied.compute()
    (finding,) = tallied.show("findings").to_dicts()
    assert finding["severity"] == "warning"
    assert "No submitted run of 2026-10 has the table tally" in finding["message"]
    assert compliance.replay(tallied.folder).outcome == "identical"


@pytest.mark.slow
def test_a_submitted_month_is_carried_whatever_the_projects_decimal_mark(tallied, keys):
    tallied.add("compliance.toml", "[inputs]", 'decimal_mark = ","')
    tallied.run("2026-10", reports=())
    tallied.sign("preparer", keys.key("preparer"), acknowledge="The first month")
    tallied.sign("approver", keys.key("approver"))
    tallied.submit("October")
    tallied.compute()
    assert tallied.row("tally")["so_far_sm3"] == 2 * 1234.567
    assert tallied.codes() == set()
    assert "previous-month/tally.csv" in str(tallied.explain("tally.so_far_sm3"))


def test_a_carried_table_that_is_needed_says_to_submit(small, install):
    install(replace(TALLY, inputs=[replace(PREVIOUS, optional=False)]))
    small.add("compliance.toml", "[methods.tally]")
    (problem,) = small.problems()
    assert "submit the month before" in problem.mend


@pytest.mark.slow
def test_line_pack_notes_that_it_was_not_compared_only_if_the_month_before_was_run(tallied):
    tallied.write("compliance.toml", SETTINGS)
    tallied.compute()
    assert not any(code.startswith("previous-month") for code in tallied.codes())

    tallied.write("compliance.toml", SETTINGS.replace("anre-linepack", "tally"))
    tallied.run("2026-10", reports=())
    tallied.write("compliance.toml", SETTINGS)
    findings = tallied.compute().findings.filter(code="previous-month-not-submitted")
    assert findings["severity"].to_list() == ["info"]
    assert compliance.replay(tallied.folder).outcome == "identical"
