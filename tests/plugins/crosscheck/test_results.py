"""The cross-check's tables and findings, from verdicts that the tests dictate."""

import json
from dataclasses import replace
from datetime import date
from types import SimpleNamespace

import numpy as np
import polars as pl
import pytest

import compliance_crosscheck
from compliance import FlowStatus, NotDifferentiableError, Sensitivities, replay
from compliance.basics.findings import placeholders
from compliance.reporting.language import TEMPLATES, Language, catalogue_of
from compliance.testing import Conformance
from compliance_crosscheck.estimator import examination
from compliance_crosscheck.results import proposals, tables, wording
from compliance_crosscheck.verdict import Fitted, NoReplayError, Place, Reach, Shape
from given_verdicts import DENSITY, FLOW_SM3_H, MONTH, Line, true_pressures

DAY_SM3 = 24 * FLOW_SM3_H


@pytest.fixture
def line(tmp_path, monkeypatch):
    line = Line(tmp_path / "line")
    monkeypatch.setattr(examination, "examine", line.examine)
    return line


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    """The same days with no fault. Its prescribed figures are what a faulty month's should be."""
    line = Line(tmp_path_factory.mktemp("sound"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(examination, "examine", line.examine)
        line.run()
    return line.project


@pytest.fixture(scope="module")
def troubled(tmp_path_factory):
    """Four faults that leave the prescribed line-pack alone, and instruments that are unchecked or scatter."""
    line = Line(tmp_path_factory.mktemp("troubled"))
    line.exits[2:] *= 0.99
    meter = line.suspect(Place.METER, 1, -0.01 / 0.99, 48, sm3_d=0.01 * DAY_SM3)
    loss = line.suspect(Place.NODE, 2, 0.01 * FLOW_SM3_H * DENSITY / 3600, 48, sm3_d=0.01 * DAY_SM3)
    line.faults.append([meter, replace(loss, odds=0.8)])
    line.faults.append([line.suspect(Place.PIPE, 1, -0.2, 36, 72, sm3_d=-24_000)])
    line.pipe_flows[61:] *= 1.25
    line.faults.append([line.suspect(Place.PIPE_METER, 0, 0.2, 60)])
    line.spoil_gauge("A", 2, 26, 44)
    unseen = Reach(np.array([np.inf, 2e4, np.inf]), np.array([0.004, np.inf]), np.full(1, 0.01), np.full(3, np.inf))
    scatter = {"gauges": 4.2, "meters": 2.5, "temperatures": 1.1}
    line.changes = {"reach": unseen, "scatter": scatter, "has_more_faults": True}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(examination, "examine", line.examine)
        line.run()
    return line.project


def said(project, code):
    """The one finding of this code."""
    return project.show("findings").filter(code=code)["message"].item()


def warnings(findings):
    return findings.filter(severity="warning")["message"].to_list()


def column(project, table, name):
    return project.show(table)[name].to_numpy()


def damage(line, sound, table, name):
    return column(line.project, table, name) - column(sound, table, name)


def shown(cli, project, table):
    return cli("show", project.folder, table, "--format", "csv").out.splitlines()


def test_a_sound_month_has_no_suspects_and_no_warning(sound, cli):
    assert warnings(sound.show("findings").filter(method="cross-check")) == []
    for table in ("check_suspects", "check_effects", "check_pressures", "check_substitutes", "check_volumes"):
        assert len(shown(cli, sound, table)) == 1


def test_the_tables_have_the_columns_that_are_declared(sound):
    for name, meanings in tables.MEANINGS.items():
        assert set(meanings) <= set(sound.show(name).columns), name


def test_the_interval_has_the_fit_and_the_stated_error_of_the_model(sound):
    days = sound.show("check_days")
    expected = 1.96 * np.hypot(1200, 0.001 * days["linepack_sm3"])
    assert days["linepack_interval_sm3"].to_numpy() == pytest.approx(np.asarray(expected))
    assert len(sound.show("check_hours")) == 5 * 24 + 1


def test_the_prescribed_figures_are_those_of_the_balance(sound):
    prescribed = column(sound, "check_days", "prescribed_unaccounted_sm3")
    assert prescribed == pytest.approx(column(sound, "balance_days", "unaccounted_sm3"))


def test_a_figure_leads_to_the_model_and_the_input_files(sound):
    text = str(sound.explain("check_days.unaccounted_sm3", {"gas_day": "2026-11-03"}))
    for expected in ("unsteady model", "pressures.csv", "quantities.csv", "temperatures.csv", "pipes.csv"):
        assert expected in text


def test_a_gauge_is_one_warning_with_the_damage_that_it_did(line, sound):
    line.spoil_gauge("B", -0.8, first_row=48)
    (message,) = warnings(line.run())

    assert message.startswith("The gauge at B reads 0.80 bar too low from 2026-11-03 to 2026-11-05.")
    assert "too low" in message.split("line-pack")[1]
    suspect = line.project.show("check_suspects").row(0, named=True)
    assert (suspect["kind"], suspect["item"], suspect["size_bar"], suspect["size_sm3_d"]) == ("gauge", "B", -0.8, None)
    errors = column(line.project, "check_effects", "linepack_error_sm3")
    assert errors == pytest.approx(damage(line, sound, "linepack_system", "linepack_sm3"), rel=0.01)
    caused = column(line.project, "check_days", "gauge_faults_sm3")
    assert caused == pytest.approx(damage(line, sound, "balance_days", "unaccounted_sm3"), abs=100)
    # The given verdict is the steady formula on the true pressures, so that formula has no error to be blamed for.
    assert column(line.project, "check_days", "steady_error_sm3") == pytest.approx(0, abs=100)


@pytest.mark.slow
def test_copying_the_proposed_rows_mends_the_prescribed_figures(line, sound, cli):
    line.spoil_gauge("B", 0.8, first_row=40)
    line.run()
    heading, *rows = shown(cli, line.project, "check_substitutes")
    assert len(rows) == 4, "three gas days, and the closing day"

    (line.folder / "substitutes.csv").write_text("\n".join([heading, rows[0]]))
    message = warnings(line.run())[0]
    assert "Substitutes stand in for its readings on 1 gas day, and not" in message
    assert "Those rows are in bara" in message
    assert len(line.project.show("check_substitutes")) == 3

    (line.folder / "substitutes.csv").write_text("\n".join([heading, *rows]))
    (message,) = warnings(line.run())
    assert "dealt with" in message
    assert "check_substitutes" not in message
    assert line.project.show("check_substitutes").is_empty()
    assert damage(line, sound, "balance_days", "unaccounted_sm3") == pytest.approx(0, abs=20)
    assert not column(line.project, "check_days", "gauge_faults_sm3").any()


def test_substitutes_are_held_against_the_best_estimate(line, sound):
    """B is faulty, and has bara entered as barg. A and C are sound: A has a dial's reading, and C a slip of 2 bar."""
    line.spoil_gauge("B", 0.8, first_row=90)
    line.write()
    bara = true_pressures(line.days)[::24]
    barg = bara - 1.01325
    rows = [(2, "A", barg[1, 0] + 0.2), (3, "C", barg[2, 2] - 2), (5, "B", bara[4, 1]), (6, "B", bara[5, 1])]
    text = "".join(f"2026-11-0{day},{node},{value},Made up\n" for day, node, value in rows)
    (line.folder / "substitutes.csv").write_text("gas_day,item,pressure_barg,reason\n" + text)
    gauge, at_b, at_c = warnings(line.run(write=False))

    assert "the figures are not mended" in gauge
    assert "dealt with" not in gauge
    assert "at B is up to 1.01 bar too high on 2 gas days, from 2026-11-05 to 2026-11-06" in at_b
    assert "in bara were entered as barg" in at_b
    assert "at C is up to 2.00 bar too low on 1 gas day, on 2026-11-03" in at_c
    assert "atmosphere" not in at_c
    stated = float(at_c.split("line-pack up to ")[1].split(" Sm³")[0].replace(",", ""))
    assert -stated == pytest.approx(damage(line, sound, "linepack_system", "linepack_sm3")[2], rel=0.02)


def test_dead_gauges_are_beyond_slopes_and_overlaps_count_once(line, sound):
    line.spoil_gauge("B", -50, 40, 59, shape=Shape.DEAD)
    line.spoil_gauge("C", -45, 40, 59, shape=Shape.DEAD)
    line.spoil_gauge("A", -58, 110, shape=Shape.DEAD)
    line.spoil_gauge("A", -58, 5, 10, shape=Shape.DEAD)
    line.faults[2:] = [[replace(line.faults[2][0], first_row=5)]]
    line.spoil_gauge("B", 1.013, 0, shape=Shape.ABSOLUTE)
    messages = warnings(line.run())
    assert len(messages) == 4
    assert "dead, isolated or vented" in messages[0]
    assert ["sound in between" in message for message in messages] == [False, False, True, False]
    assert line.project.show("check_substitutes").filter(item="A")["gas_day"].to_list() == [date(2026, 11, 6)]
    assert "as if absolute pressure were entered as gauge pressure. The fault may have begun before" in messages[3]
    caused = column(line.project, "check_days", "gauge_faults_sm3")
    assert caused == pytest.approx(damage(line, sound, "balance_days", "unaccounted_sm3"), rel=0.01, abs=200)


def test_a_fault_between_two_starts_of_a_day_spoils_nothing(troubled):
    message = said(troubled, "check-gauge-fault")
    assert "on 2026-11-02. The prescribed line-pack and the unaccounted gas do not rest on these readings" in message
    assert "A" not in troubled.show("check_substitutes")["item"]


def test_without_slopes_a_small_effect_is_not_guessed(line, monkeypatch):
    def no_slopes(*_arguments):
        raise NotDifferentiableError("a rule in words")

    monkeypatch.setattr(Sensitivities, "of", no_slopes)
    line.spoil_gauge("B", 0.8, 40, 60)
    assert "could not be worked out" in warnings(line.run())[0]
    assert line.project.show("check_days")["steady_error_sm3"].is_null().to_list() == [False, True, True, False, False]
    assert column(line.project, "check_substitutes", "pressure_bara") == pytest.approx(true_pressures(5)[48, 1], 1e-5)


def test_a_meter_names_its_rival_and_gets_corrected_volumes(troubled):
    message = said(troubled, "check-meter-fault")
    assert message.startswith("The exit meter of Out reads 1.0 % too low from 2026-11-03 to 2026-11-05.")
    assert "adds 144000 Sm³ to the unaccounted gas (0.600 % of the entries)" in message
    assert "an unmetered loss at C." in message
    rivals = troubled.show("check_suspects").filter(fault=1).select("kind", "item", "node", "size_sm3_d")
    assert rivals.rows() == [("meter", "Out", "C", 48_000), ("loss", "C", "C", 48_000)]
    assert column(troubled, "check_volumes", "volume_sm3") == pytest.approx([DAY_SM3] * 3)


def test_a_two_way_meter_is_one_fault_with_both_directions_corrected(line):
    line.write()
    with (line.folder / "quantities.csv").open("a") as file:
        file.writelines(f"2026-11-0{day},In,A,exit,{day * 1e5},10.5\n" for day in range(1, 6))
    line.changes = {"meter_bias": Fitted(np.zeros(3), np.ones(3))}
    line.changes["reach"] = Reach(np.ones(3), np.ones(3), np.ones(1), np.ones(3))
    exit_ = line.suspect(Place.METER, 1, 0.01, 96, sm3_d=-5000)
    line.faults.append([replace(line.suspect(Place.METER, 0, 0.01, 96, sm3_d=48_000), other_way=exit_)])
    (message,) = warnings(line.run(write=False))
    assert "in the other direction too. That makes 43000 Sm³ a day." in message
    volumes = line.project.show("check_volumes").select("direction", "volume_sm3")
    assert volumes.rows() == [("entry", 0.99 * DAY_SM3), ("exit", 495_000)]


def test_the_parts_add_up_to_the_prescribed_unaccounted_gas(troubled):
    month = troubled.show("check_month").row(0, named=True)
    parts = ("steady_error_sm3", "gauge_faults_sm3", "flow_faults_sm3", "unexplained_sm3")
    assert month["flow_faults_sm3"] == 144_000 - 36_000
    assert sum(month[part] for part in parts) == pytest.approx(month["prescribed_unaccounted_sm3"])


def test_a_negative_loss_is_a_gain_and_its_size_is_that_of_a_whole_day(troubled):
    message = said(troubled, "check-unmetered-gain")
    assert message.startswith("About 24000 Sm³ a day enters the network unmetered at or near BC")
    assert "takes 36000 Sm³ off" in message
    gain = troubled.show("check_suspects").filter(fault=2).select("size_sm3_d", "first_day", "last_day")
    assert gain.row(0) == (-24_000, date(2026, 11, 2), date(2026, 11, 3))


def test_a_pipes_meter_gets_substitutes_of_flow(troubled):
    assert said(troubled, "check-pipe-meter-fault").startswith("The flow meter of pipe AB reads 20.0 % too high")
    assert column(troubled, "check_substitutes", "flow_sm3_h") == pytest.approx([FLOW_SM3_H] * 3)
    assert troubled.show("check_flows").filter(fault=3)["modelled_sm3"].to_numpy() == pytest.approx(DAY_SM3)


def test_what_was_not_seen_is_said_once(troubled):
    # Faults were found at the gauge A and the meter Out, so they are not called unchecked.
    assert said(troubled, "check-unchecked-instruments").endswith("That goes for 1 gauge: C.")
    assert "Gauges: 4.2 times as much. Meters: 2.5 times as much. Either" in said(troubled, "check-scatter")
    assert "stopped after 4 faults" in said(troubled, "check-more-faults")
    gauges = troubled.show("check_gauges")
    assert gauges.select("least_fault_bar", "checked").rows() == [(None, False), (0.2, True), (None, False)]


def test_without_a_balance_a_missing_volume_is_a_gap(line):
    line.faults.append([line.suspect(Place.NODE, 1, -0.1, 72, sm3_d=-12_345)])
    line.write()
    settings = line.folder / "compliance.toml"
    text = settings.read_text().replace("[methods.gas-balance]", "")
    settings.write_text(text.replace("gas-balance.uncertainty", "cross-check.uncertainty"))
    quantities = pl.read_csv(line.folder / "quantities.csv")
    quantities.remove(point="In", gas_day="2026-11-03").write_csv(line.folder / "quantities.csv")
    line.run(write=False)
    # The entries are not known in all, so the fault is given no share of them.
    assert "changes the unaccounted gas by -24700 Sm³. " in said(line.project, "check-unmetered-gain")
    days = line.project.show("check_days")
    assert days["unaccounted_sm3"].is_null().to_list() == [False, False, True, False, False]
    assert not days["steady_error_sm3"].has_nulls()


def test_a_month_that_cannot_be_replayed_is_one_warning(line, monkeypatch):
    def fail(evidence, _progress):
        row = evidence.day_starts[0] + 30
        raise NoReplayError(SimpleNamespace(status=FlowStatus.INFEASIBLE, failed_at=row, culprits=np.array([2, 1])))

    monkeypatch.setattr(examination, "examine", fail)
    (message,) = warnings(line.run())
    assert "no solution on 2026-11-02 at 13:00. It fails at these nodes: C, B. The pressure would fall" in message
    stored = line.project.tables()["table"].to_list()
    assert "balance_days" in stored
    assert "check_suspects" not in stored


def test_every_sentence_and_meaning_has_its_romanian():
    known = catalogue_of(TEMPLATES, "ro") | catalogue_of("compliance_crosscheck", "ro")
    texts = {*wording.Say, proposals.REASON, *(table.meaning for table in tables.TABLES)}
    texts |= {meaning for meanings in tables.MEANINGS.values() for meaning in meanings.values()}
    assert texts - set(known) == set()
    assert all(placeholders(text) == placeholders(known[text]) for text in texts)


def test_the_sentences_of_a_warning_are_translated_one_by_one():
    period = [wording.Say.ON_DAY.filled(first=date(2026, 11, 2))]
    values = {
        "item": "B",
        "size": 0.8,
        "way": "too low",
        "period": period,
        "more": [wording.Say.DAILY.filled(volume=1e4)],
    }
    stored = json.loads(json.dumps(values, default=str))
    text = Language("ro", ["compliance_crosscheck"]).text(wording.GAUGE_FAULT.message, **stored)
    assert text == "Manometrul din B indică cu 0,80 bar prea puțin la 02.11.2026. Aceasta înseamnă 10.000 Sm³ pe zi."


def test_the_last_digits_of_the_fit_do_not_show_in_a_replay(line, monkeypatch):
    def on_another_machine(evidence, progress):
        verdict = line.examine(evidence, progress)
        nudged = {name: getattr(verdict, name) * (1 + 1e-12) for name in ("linepack", "gauge_pressures")}
        return replace(verdict, **nudged)

    line.spoil_gauge("B", 0.8, first_row=40)
    line.run()
    monkeypatch.setattr(examination, "examine", on_another_machine)
    assert replay(line.folder).outcome == "identical"


class TestConformance(Conformance):
    """On a month with a fault of each kind, so that every table has rows."""

    month = MONTH
    plugin = compliance_crosscheck

    @pytest.fixture(scope="class", autouse=True)
    @classmethod
    def _faulty_month(cls, tmp_path_factory):
        line = Line(tmp_path_factory.mktemp("faulty"), days=30)
        line.spoil_gauge("B", 0.8, first_row=400)
        meter = line.suspect(Place.METER, 0, 0.01, 100, sm3_d=0.01 * DAY_SM3)
        line.faults.append([meter, line.suspect(Place.NODE, 0, 0.4, 100, sm3_d=0.01 * DAY_SM3)])
        line.faults.append([line.suspect(Place.PIPE_METER, 0, 0.05, 600, shape=Shape.DRIFT)])
        line.write()
        cls.project = line.folder
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(examination, "examine", line.examine)
            yield
