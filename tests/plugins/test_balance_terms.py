"""Other methods' tables as terms of the gas balance."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import polars as pl
import pytest
from pytest import approx

from compliance import Method, PluginError, ResultTable, Source, fixed, formula, tables
from leak_by_hand import choked_kg_s
from projects import DAYS, RHO_S

CITES = Source("Test", "A made-up norm").at("§1")
LEAKED = choked_kg_s(2, 47.54386) * 86_400 / RHO_S


@pytest.fixture
def balanced(small):
    """5000 Sm³ a day is unaccounted for, before any term."""
    small.add("compliance.toml", "[methods.gas-balance]", "[methods.use]")
    small.add("quantities.csv", *(f"{day - timedelta(1)},X,exit,3995000,10.25" for day in DAYS))
    small.method = "gas-balance"
    return small


def using(table="use_days", days=lambda rows: rows, role=tables.BALANCE_TERM, **columns):
    def compute(run):
        made = run.table(table, days(run.calendar.days().select("gas_day")))
        for name, value in ({"volume_sm3": 3345} | columns).items():
            made.add(name, fixed(value, "MWh" if name.endswith("mwh") else "Sm3", "Norm", CITES))

    return Method("use", "Use", compute, [ResultTable(table, "Use by day", ("gas_day",), role=role, label="Own use")])


def with_a_leak(project):
    project.add("compliance.toml", "[methods.leak-loss]")
    project.write("leaks.csv", "event,start,end,hole_diameter_mm,pipe", "L,2026-11-09 07:00,2026-11-10 07:00,2,P1")


def test_each_term_is_subtracted_named_and_traced(balanced, install):
    install(using(energy_mwh=34), files={"ro.toml": '"Own use" = "Consum propriu"'})
    with_a_leak(balanced)
    html = balanced.html(overrides={"report.language": "ro"})
    month = balanced.row("balance_month")
    assert month["unaccounted_sm3"] == approx(150_000 - 100_350 - LEAKED)
    assert month["losses_mwh"] == approx(30 * 34 + LEAKED * 10.25e-3)
    terms = balanced.show("balance_month_terms").select("term", "label", "volume_sm3").rows()
    assert terms == [("use_days", "Own use", 100_350), ("leak_days", "Losses", approx(LEAKED))]
    assert "<td>Consum propriu</td>" in html
    assert "<td>Pierderi</td>" in html
    tree = str(balanced.explain("balance_days.unaccounted_sm3", {"gas_day": "2026-11-09"}, depth=12))
    assert "Test, §1" in tree
    assert "leaks.csv" in tree


def test_a_term_without_energy_leaves_the_energy_unknown_and_leaks_are_said_to_be_missing(balanced, install):
    install(using())
    balanced.compute()
    assert balanced.row("balance_month")["unaccounted_mwh"] is None
    assert {"balance-no-energy", "balance-no-leaks"} <= balanced.codes()


def test_a_plugin_that_gives_leak_days_with_no_role_still_counts(balanced, install):
    install(using("leak_days", role=None))
    balanced.compute(uncertainty={"loss_model_percent": 10})
    month = balanced.row("balance_month")
    assert month["unaccounted_sm3"] == approx(150_000 - 100_350)
    assert month["losses_uncertainty_sm3"] == approx(10_035)


def test_the_models_of_two_terms_err_independently_and_each_alike_all_month(balanced, install):
    install(using(uncertainty_sm3=20))
    with_a_leak(balanced)
    balanced.compute(uncertainty={"loss_model_percent": 10})
    assert balanced.show("balance_month_terms")["uncertainty_sm3"].to_list() == [approx(600), approx(LEAKED / 10)]
    assert balanced.row("balance_day_terms", 9, term="use_days")["interval_sm3"] == approx(1.96 * 20)
    assert balanced.row("balance_month")["unaccounted_uncertainty_sm3"] == approx(np.hypot(600, LEAKED / 10))
    assert "balance-term-uncertainty" not in balanced.codes()
    assert "losses" not in unstated_errors(balanced)


def unstated_errors(project):
    return set(project.show("findings").filter(code="balance-error-not-stated")["about"])


def test_an_interval_says_which_errors_it_leaves_out(balanced):
    balanced.change("compliance.toml", "[methods.use]", "[methods.gas-balance.uncertainty]\npressure_bias_bar = 0.1")
    with_a_leak(balanced)
    balanced.write("instruments.csv", "item,meter_bias_percent,temperature_bias_delta_k", "E1,1,", "S1,,1", "S2,,0")
    balanced.change("pressures.csv", "12-01 07:00,A,50", "12-01 07:00,A,49")
    html = balanced.html()
    assert unstated_errors(balanced) == {"losses", "line-pack", "quantities"}
    assert "The ± leaves out errors that are not stated: the error of the model of losses;" in html
    assert "set <code>loss_model_percent</code> under" in html
    assert "2 instruments, among them E2" in html
    assert "The line-pack at the end lies outside this range." in html


def test_a_term_that_rests_on_a_meter_shares_its_error(balanced, install):
    @formula("V_u", unit="Sm3", cites=CITES, takes={"V": "Sm3"})
    def quarter(V):
        """A quarter."""
        return V / 4

    def compute(run):
        entered = run.input("quantities").lookup("volume_sm3", "gas_day", where={"point": "E2"})
        run.table("use_days", run.calendar.days().select("gas_day")).compute("volume_sm3", quarter, V=entered)

    install(replace(using(), compute=compute, inputs=[tables.QUANTITIES.ask("volume_sm3")]))
    balanced.write("instruments.csv", "item,meter_bias_percent", "E2,1")
    balanced.compute(uncertainty={})
    # E2 brings 1 000 000 Sm³ a day. What its meter reads too much, a quarter is taken out again.
    assert balanced.row("balance_day_terms", 1)["uncertainty_sm3"] == approx(2500)
    assert balanced.row("balance_days", 1)["unaccounted_uncertainty_sm3"] == approx(7500)
    assert "Own use states no uncertainty of its own" in balanced.message("balance-term-uncertainty")


@pytest.mark.parametrize(
    ("method", "said"),
    [
        (using(days=lambda rows: rows.filter(pl.col("gas_day").dt.day() != 5)), "no row for the gas day 2026-11-05"),
        (using(volume_sm3=None), "left gaps in use_days.volume_sm3"),
        (replace(using(), compute=lambda run: run.table("use_days", run.calendar.days())), "needs a column volume_sm3"),
        (using(role=replace(tables.BALANCE_TERM, key=("month",))), "its key must be month"),
    ],
)
def test_a_table_that_does_not_fit_its_role_stops_the_run(balanced, install, method, said):
    install(method)
    with pytest.raises(PluginError, match=f"Method use of plugin extra .*{said}"):
        balanced.compute()


def test_a_role_given_as_text_is_refused():
    with pytest.raises(TypeError, match="must be a Role"):
        using(role="balance-term")
