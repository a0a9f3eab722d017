"""A point that works both ways needs a row for each direction. All data is made up."""

from datetime import date, timedelta

import polars as pl
import pytest
from pytest import approx

from compliance import tables
from projects import DAYS

METERED = [day - timedelta(1) for day in DAYS]
"""From the eve of the month to its last day."""
WARNINGS = {"balance-missing-direction", "linepack-missing-entry", "linepack-missing-direction"}


@pytest.fixture
def balanced(small):
    small.add("compliance.toml", "[methods.gas-balance]")
    small.add("quantities.csv", *(f"{day},X,exit,4000000,10.25" for day in METERED))
    small.method = "gas-balance"
    return small


def both_ways(project, point="Border", days=METERED):
    project.add("quantities.csv", *(f"{day},{point},{way},200000,10" for day in days for way in ("entry", "exit")))


def test_a_lost_entry_row_beside_its_exit_row_stops_the_balance(balanced):
    both_ways(balanced)
    balanced.change("quantities.csv", "2026-11-12,Border,entry,200000,10\n", "")
    [problem] = balanced.problems()
    assert problem.message == "point Border has no entry row on 1 gas day, from 2026-11-12"

    balanced.compute(missing_quantity="zero")
    assert balanced.row("balance_days", 12)["unaccounted_sm3"] == approx(-200_000)
    assert "no entry row" in balanced.message("balance-missing-direction")
    assert "1 gas day, on 2026-11-12" in balanced.message("linepack-missing-entry")


def test_a_storage_with_one_row_a_day_keeps_its_figures_and_is_told(balanced):
    balanced.add("quantities.csv", *(f"{day},S,{'exit' if day.day <= 10 else 'entry'},900,10" for day in DAYS[:30]))
    balanced.compute()
    assert balanced.row("balance_month")["unaccounted_sm3"] == approx(20 * 900 - 10 * 900)
    told = balanced.message("balance-missing-direction")
    assert "no entry row on 10 gas days, first on 2026-11-01" in told
    assert "no exit row on 20 gas days, first on 2026-11-11" in told


def test_all_rows_given_or_a_turn_between_months_is_quiet(balanced):
    both_ways(balanced)
    balanced.add("quantities.csv", "2026-10-31,S,exit,900,10", *(f"{day},S,entry,900,10" for day in DAYS[:30]))
    balanced.compute()
    assert not balanced.codes() & WARNINGS


def test_the_entry_of_the_eve_is_missed_too(small):
    both_ways(small)
    small.change("quantities.csv", "2026-10-31,Border,entry,200000,10\n", "")
    small.compute()
    assert "1 gas day, on 2026-10-31" in small.message("linepack-missing-entry")


@pytest.mark.parametrize("other", ["entry", "fuel"])
def test_the_hydraulic_model_draws_no_silent_zero(small, other):
    small.pressures({"A": 50})
    rows = ("A,entry,1000000,10", "C,exit,1000000,10", f"C,{other},100,10")
    header = "gas_day,point,direction,volume_sm3,gcv_kwh_sm3"
    small.write("quantities.csv", header, *(f"{day},{row}" for day in METERED for row in rows))
    small.change("quantities.csv", "2026-11-12,C,exit,1000000,10\n", "")
    [problem] = small.problems(model="hydraulic")
    assert problem.message == "point C has no exit row on 1 gas day, from 2026-11-12"


@pytest.mark.parametrize(
    ("entry_days", "volume", "lacking", "gaps"),
    [
        ([1, 2, 3, 4, 5], 1, [], []),
        ([1, 2, 4, 5], 1, [3], [3]),
        # The point may have been made two-way on the 3rd.
        ([3, 4, 5], 1, [1, 2], []),
        ([2], 1, [1, 3, 4, 5], []),
        # A direction in which nothing flows is not in use, unless it is given as a rule.
        ([2], 0, [], []),
        ([1, 2, 4, 5], 0, [3], []),
    ],
)
def test_which_rows_are_lacking_and_which_were_lost(entry_days, volume, lacking, gaps):
    exits = [(date(2026, 11, day), "P", "exit", 1) for day in range(1, 6)]
    entries = [(date(2026, 11, day), "P", "entry", volume) for day in entry_days]
    rows = pl.DataFrame(exits + entries, schema=["gas_day", "point", "direction", "volume_sm3"], orient="row")
    found = tables.lacking_directions(rows, rows["gas_day"])
    assert found["gas_day"].dt.day().to_list() == lacking
    assert found.filter("is_gap")["gas_day"].dt.day().to_list() == gaps
