"""The whole cross-check, on short made-up months whose truth is known."""

import shutil
from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl
import pytest
from pytest import approx

import compliance
from months.events import Absolute, Dead, Drift, Gap, Loss, MeterError, Opening, Outage, ReportedLeak, Step, Stuck
from months.maker import Month
from months.networks import RING, STATIONS, Link


def warnings(project):
    findings = project.show("findings")
    return findings.filter(findings["severity"] != "info")


def likeliest(project):
    """The first explanation of each fault, by its item."""
    return {row["item"]: row for row in project.show("check_suspects").filter(rank=1).iter_rows(named=True)}


def assert_linepack_is_right(month, project):
    days = project.show("check_days")
    true = month.true_linepack_sm3
    error = days["linepack_sm3"].to_numpy() - true
    interval = days["linepack_interval_sm3"].to_numpy()
    assert np.mean(np.abs(error) <= interval) >= 0.9
    assert np.max(interval / true) < 0.005
    assert np.sqrt(np.mean(np.diff(error) ** 2)) < 0.0005 * true.mean()


def assert_starts(fault, month, day, within=1):
    assert abs((fault["first_day"] - month.day(day)).days) <= within


@pytest.mark.parametrize(
    "month",
    [
        pytest.param(Month(metered_pipes=("BC",)), id="all gauges, and a meter in a pipe"),
        pytest.param(Month(STATIONS, ungauged=("B", "E", "H")), id="stations, storage and few gauges"),
        pytest.param(Month(RING, hourly_quantities=False), id="a ring with daily quantities"),
        pytest.param(Month(first_day=date(2027, 11, 1), timezone="America/Chicago"), id="a day of 25 hours"),
    ],
)
@pytest.mark.slow
def test_a_sound_month_has_no_warning_and_its_interval_covers_the_truth(month, tmp_path):
    project = month.run(tmp_path)
    assert warnings(project)["message"].to_list() == []
    assert likeliest(project) == {}
    assert_linepack_is_right(month, project)


@pytest.mark.slow
def test_what_the_operator_has_recorded_is_no_fault(tmp_path):
    events = (Outage("CE", 2.2, until=5.3), ReportedLeak("BC", 6.25, size=5, until=10), Gap("D", 8.1, until=8.8))
    month = Month(RING, events)
    project = month.run(tmp_path)
    assert likeliest(project) == {}
    assert_linepack_is_right(month, project)


@pytest.mark.parametrize(
    ("fault", "shape", "size_bar"),
    [
        (Step("C", 5.4, -0.6), "step", -0.6),
        (Drift("D", 3, 0.9), "drift", 0.9),
        (Absolute("B", -1), "absolute", 1.01325),
    ],
)
@pytest.mark.slow
def test_a_bad_gauge_is_named_and_does_not_spoil_the_estimate(fault, shape, size_bar, tmp_path):
    month = Month(events=(fault,))
    project = month.run(tmp_path)
    (found,) = likeliest(project).values()
    assert (found["kind"], found["item"], found["shape"]) == ("gauge", fault.item, shape)
    assert found["size_bar"] == approx(size_bar, rel=0.2)
    assert_starts(found, month, max(fault.day, 0), within=2)
    assert len(warnings(project).filter(method="cross-check")) == 1
    assert_linepack_is_right(month, project)


@pytest.mark.slow
def test_a_meter_that_reads_high_is_named_with_the_gas_that_it_invents(tmp_path):
    month = Month(events=(MeterError("Exit E", 6, 0.04),))
    project = month.run(tmp_path)
    (found,) = likeliest(project).values()
    delivered_sm3_d = -month.truth.inflows_sm3_s["Exit E"][month.truth.days > 6].mean() * 86_400
    assert (found["kind"], found["item"]) == ("meter", "Exit E")
    assert found["size_sm3_d"] == approx(-0.04 * delivered_sm3_d, rel=0.2)
    assert_starts(found, month, 6)
    assert_linepack_is_right(month, project)


@pytest.mark.slow
def test_a_loss_beside_a_meter_has_that_meter_as_its_rival(tmp_path):
    month = Month(events=(Loss("F", 5.5, 100_000),))
    project = month.run(tmp_path)
    (found,) = likeliest(project).values()
    assert found["size_sm3_d"] == approx(100_000, rel=0.2)
    assert_starts(found, month, 5.5)
    rivals = project.show("check_suspects").select("kind", "item").rows()
    assert ("meter", "Exit F") in rivals
    assert {("loss", "F"), ("loss", "CF")} & set(rivals)


def test_three_faults_in_a_month_are_found_one_after_another(tmp_path):
    month = Month(events=(Dead("B", 2.6, until=3.4), Stuck("F", 8.2), MeterError("Exit D", 5.3, -0.3)))
    project = month.run(tmp_path)
    found = likeliest(project)
    assert {item: fault["shape"] for item, fault in found.items()} == {"B": "dead", "F": "stuck", "Exit D": "step"}
    assert (found["B"]["first_day"], found["B"]["last_day"]) == (month.day(2), month.day(3))
    assert found["Exit D"]["size_sm3_d"] == approx(0.3 * 2.5e6, rel=0.2)
    assert len(warnings(project).filter(method="cross-check")) == 3
    assert_linepack_is_right(month, project)
    assert compliance.replay(tmp_path).outcome == "identical"


@pytest.mark.slow
def test_both_directions_of_a_two_way_meter_are_one_fault(tmp_path):
    project = Month(STATIONS, (MeterError("Storage", 3, 0.1),)).run(tmp_path)
    assert project.show("check_suspects").filter(rank=1)["item"].to_list() == ["Storage"]
    assert set(project.show("check_volumes")["direction"]) == {"entry", "exit"}


@pytest.mark.slow
def test_a_meter_that_stops_counting_is_one_fault_and_comes_before_a_loss(tmp_path):
    month = Month(events=(MeterError("Exit F", 5, -1, 8),))
    (found,) = likeliest(month.run(tmp_path)).values()
    assert (found["kind"], found["item"], found["shape"]) == ("meter", "Exit F", "dead")
    assert (found["first_day"], found["last_day"]) == (month.day(5), month.day(7))


@pytest.mark.slow
def test_gauges_that_are_read_once_a_day_do_not_pass_the_morning_off_as_the_days_mean(tmp_path):
    month = Month(hours_between_readings=24)
    project = month.run(tmp_path)
    assert likeliest(project) == {}
    assert project.show("check_days")["linepack_sm3"].to_numpy() == approx(month.true_linepack_sm3, rel=0.002)


@pytest.mark.slow
def test_a_real_dip_of_some_hours_is_no_dead_gauge(tmp_path):
    tie = Link("Tie", "regulator", "J", "H", 35, "closed")
    month = Month(replace(STATIONS, links=(*STATIONS.links[:2], tie)), (Opening("Tie", 4, until=8),), seed=4)
    assert likeliest(month.run(tmp_path)) == {}


@pytest.mark.slow
def test_the_long_pipe_balances_far_better_than_by_the_steady_formula(shared, tmp_path):
    folder = shutil.copytree(shared / "data" / "long-pipe", tmp_path / "pipe", copy_function=shutil.copyfile)
    folder.chmod(0o755)
    project = compliance.Project(folder)
    project.run("2026-11", through="2026-11-05", reports=())
    days = project.show("check_days")
    assert np.sqrt(np.mean((days["unaccounted_sm3"] / days["entries_sm3"]).to_numpy() ** 2)) < 0.0025
    assert likeliest(project) == {}


@pytest.mark.slow
def test_a_friction_that_no_pipe_has_is_a_warning(tmp_path):
    """The loss grows with the fifth power of 1 / D, so bores that are 30 % too wide need 3.7 times the friction."""
    month = Month()
    project = month.write(tmp_path)
    pipes = pl.read_csv(tmp_path / "pipes.csv")
    pipes.with_columns(pl.col("diameter_mm") * 1.3).write_csv(tmp_path / "pipes.csv")
    project.run(month.name, through=month.through, reports=())
    assert "check-odd-friction" in warnings(project)["code"]


@pytest.mark.slow
def test_a_gauge_that_is_absolute_all_month_is_found_with_only_daily_volumes(tmp_path):
    month = Month(STATIONS, (Absolute("E", -2),), hourly_quantities=False)
    (found,) = likeliest(month.run(tmp_path)).values()
    assert (found["item"], found["shape"]) == ("E", "absolute")
    assert found["size_bar"] == approx(1.01325, rel=0.1)
