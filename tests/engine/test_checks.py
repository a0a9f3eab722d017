"""Plugins' checks on the inputs of other methods."""

from dataclasses import replace

import polars as pl
import pytest

import compliance
from compliance import InputCheck, InputError, PluginError, Rule, Settings

LONG = Rule("long-pipe", "warning", "Pipe {pipe} is {length_km:.0f} km long.")


class Limits(Settings):
    doubt_km: float = 30
    refuse_km: float = 100


def inspect(inspection):
    pipes = inspection.input("pipes")
    too_long = pl.col("length_km") > inspection.settings.refuse_km
    if problems := pipes.problems(too_long, "too-long", "length_km", "no pipe of ours is so long", "Correct it."):
        raise InputError(problems)
    inspection.flag(LONG, "pipe {pipe}", pipes.frame.filter(pl.col("length_km") > inspection.settings.doubt_km))


LENGTHS = InputCheck("lengths", "Lengths of pipes", ["pipes"], inspect, Limits)


@pytest.mark.slow
def test_a_check_runs_only_where_it_is_named_and_is_in_the_trail(small, install):
    romanian = '"Pipe {pipe} is {length_km:.0f} km long." = "Conducta {pipe} are {length_km:.0f} km."'
    install(LENGTHS, files={"ro.toml": romanian})
    small.compute()
    assert "long-pipe" not in small.codes()

    small.add("compliance.toml", "[checks.lengths]", "doubt_m = 40000")
    html = small.html(overrides={"report.language": "ro"})
    assert small.show("findings").filter(code="long-pipe").select("about", "method").rows() == [("pipe P1", "lengths")]
    assert "Conducta P1 are 50 km." in html
    assert "extra: extra" in html
    assert compliance.replay(small.folder).outcome == "identical"


def test_the_problems_of_all_checks_are_reported_with_their_cells(small, install):
    install(LENGTHS, replace(LENGTHS, name="again"))
    small.add("compliance.toml", "[checks.lengths]", "refuse_km = 40", "[checks.again]", "refuse_km = 10")
    places = [(each.file, each.row, each.column, each.value) for each in small.problems()]
    first = ("pipes.csv", 2, "length_km", "50")
    assert places == [first, first, ("pipes.csv", 3, "length_km", "20")]


def test_a_check_with_nothing_to_look_at_or_a_misspelt_name_stops_the_run(small, install):
    install(replace(LENGTHS, tables=["leaks"]))
    small.add("compliance.toml", "[checks.lengths]")
    assert "it checks the table leaks, which no method reads" in small.problems()[0].message
    small.change("compliance.toml", "checks.lengths", "checks.lenghts")
    assert small.problems()[0].mend == "Did you mean lengths?"


def test_a_check_cannot_change_a_table(small, install):
    install(replace(LENGTHS, inspect=lambda inspection: inspection.input("pipes").add("twice_km", "length_km")))
    small.add("compliance.toml", "[checks.lengths]")
    with pytest.raises(PluginError, match=r"InputCheck lengths of plugin extra .* cannot be written"):
        small.compute()
