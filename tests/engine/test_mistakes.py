"""A mistake stops a plugin for API 2. One for API 1 ran with it, so it runs on with a warning."""

from dataclasses import replace

import polars as pl
import pytest

from compliance import (
    Column,
    CompressibilityModel,
    InputTable,
    Method,
    PluginError,
    ResultTable,
    RowCheck,
    Source,
    formula,
    tables,
)
from compliance.engine.mistakes import misnamed

CITES = Source("Test", "Test").at()


@formula("A", unit="m2", cites=CITES, takes={"D": "mm", "L": "m"})
def wrong_area(D, L):
    """An area, with the diameter in the wrong unit."""
    return D * L


@formula("Z", unit="1", cites=CITES, takes={"p": "bara", "T": "K"})
def wrong_z(p, T):
    """A ratio that is no pure number."""
    return p / T


def count(run):
    run.table("totals", pl.DataFrame({"month": [run.calendar.month]})).record("n", [1], unit="1", meaning="One")


def measure(run):
    count(run)
    pipes = run.input("pipes")
    table = run.table("areas", pipes.frame.select("pipe"), key=["pipe"])
    table.compute("area_m2", wrong_area, D=pipes.lookup("diameter_mm"), L=pipes.lookup("length_km"))


TOTALS = ResultTable("totals", "Totals", ("month",))
SOUND = Method("sound", "Sound", count, [TOTALS], inputs=[tables.PIPES.ask("length_km", "diameter_mm")])
SITES = InputTable(
    "sites", "Sites", ("site",), (Column("site", "Site", "text"), Column("area_m2", "Area")), optional=True
)
LARGE = RowCheck(pl.col("area_m2") > 1, "small", "area_m2", "too small", "Mend it.")
MISTAKES = {
    "names aera_m2, which is no column of sites. Did you mean area_m2?": replace(
        SOUND, inputs=[replace(SITES, checks=(replace(LARGE, holds=pl.col("aera_m2") > 1),))]
    ),
    "names area, which is no column of sites": replace(
        SOUND, inputs=[replace(SITES, checks=(replace(LARGE, column="area"),))]
    ),
    "refers to pipes.pipes, which is no column": replace(
        SOUND, inputs=[replace(SITES, columns=(Column("site", "Site", "text", refers_to=("pipes.pipes",)),))]
    ),
    "adds_up names m, which is no column of totals": replace(SOUND, results=[replace(TOTALS, adds_up=("m",))]),
    "In the formula wrong_area, the result has the unit 0.001 m^2": replace(SOUND, compute=measure),
}


@pytest.mark.parametrize("said", MISTAKES)
def test_a_mistake_stops_a_current_plugin(small, install, said):
    install(MISTAKES[said], COMPLIANCE_API=2)
    small.add("compliance.toml", "[methods.sound]")
    with pytest.raises(PluginError, match="Method sound of plugin extra") as failed:
        small.compute()
    assert said in str(failed.value)
    assert small.runs().is_empty()


@pytest.mark.parametrize("said", MISTAKES)
def test_a_mistake_is_a_warning_for_a_released_plugin(small, install, said):
    install(MISTAKES[said])
    small.add("compliance.toml", "[methods.sound]")
    findings = small.compute().findings.filter(code="plugin-mistake")
    assert findings["severity"].to_list() == ["warning"]
    assert said in findings["message"].item()


@pytest.mark.parametrize(
    ("name", "unit", "is_mistake"),
    [
        ("dose_mg_sm3", "kg/Sm3", True),
        ("mass_kg", "g", True),
        ("power_mw", "MWh/h", False),
        ("loss_sm3_km", "Sm3/km", False),
        ("coating_m2_km", "m2/km", False),
    ],
)
def test_a_name_that_promises_another_multiple_of_the_unit(name, unit, is_mistake):
    assert bool(misnamed(name, unit)) == is_mistake


def weigh_in_grams(run):
    run.table("totals", pl.DataFrame({"month": [run.calendar.month]})).record("m_kg", [1], unit="g", meaning="Mass")


def test_a_misnamed_column_stops_a_new_plugin(small, install):
    install(replace(SOUND, compute=weigh_in_grams), COMPLIANCE_API=4)
    small.add("compliance.toml", "[methods.sound]")
    with pytest.raises(PluginError, match="m_kg holds g"):
        small.compute()


def test_a_misnamed_column_is_a_warning_for_a_released_plugin(small, install):
    install(replace(SOUND, compute=weigh_in_grams), COMPLIANCE_API=3)
    small.add("compliance.toml", "[methods.sound]")
    small.compute()
    assert "m_kg holds g, which is not converted to the kg of its name" in small.message("plugin-mistake")


def test_a_check_on_a_column_that_was_not_asked_for_is_no_mistake(small, install):
    install(replace(SOUND, inputs=[replace(SITES, checks=(LARGE,)).ask(if_present=True)]), COMPLIANCE_API=2)
    small.add("compliance.toml", "[methods.sound]")
    small.compute()
    assert "plugin-mistake" not in small.codes()


def test_a_models_mistake_is_laid_at_its_own_door(small, install):
    install(CompressibilityModel("odd", "Odd", CITES, wrong_z))
    small.compute(compressibility="odd")
    assert "The plugin extra (extra 2.0) has a mistake in odd" in small.message("plugin-mistake")


def test_asking_for_a_misspelt_column_suggests_the_right_one():
    with pytest.raises(KeyError, match="Did you mean length_km"):
        tables.PIPES.ask("lenght_km")
