"""What a run says of settings that differ from a submitted run's."""

import copy
from datetime import date, time

import pytest

import compliance
from compliance.basics.gasdays import Calendar
from compliance.basics.origin import InputFile
from compliance.config.changes import changed_settings
from compliance.config.document import FILE
from compliance.config.project import load_config
from compliance.plugin.registry import Registry
from projects import MONTH, SETTINGS
from years import DECEMBER, add_december, messages

CODE = "revision-settings-differ"
NOVEMBER = Calendar(date(2026, 11, 1), "Europe/Bucharest", time(7))
LIMITS = ("pre_alert_min", "normal_min", "optimal_min", "target", "optimal_max", "normal_max", "pre_alert_max")


def band(first_day, least=1):
    limits = "".join(f"{name}_sm3 = {least + number}\n" for number, name in enumerate(LIMITS))
    return f"[[methods.anre-linepack.bands]]\nfirst_day = {first_day}\n{limits}"


@pytest.fixture(scope="module")
def config():
    registry = Registry()

    def loaded(added="", **overrides):
        found = load_config(InputFile(FILE, (SETTINGS + added).encode()), overrides, registry, MONTH)
        assert not found.problems
        return found

    return loaded


def changes(earlier, config):
    return [str(change) for change in changed_settings(earlier, config, NOVEMBER)]


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        ("", "window_minutes = 5", ["methods.anre-linepack.window_minutes: 30 → 5"]),
        ("roughness_mm = 0.02", "", ["methods.anre-linepack.roughness_mm: 0.02 → —"]),
        ("", "[methods.gas-balance]", ["methods: anre-linepack → anre-linepack, gas-balance"]),
        ("", "[from.2025-12.gas]\nmolar_mass_kg_kmol = 17", ["gas.molar_mass_kg_kmol: 16.62 → 17"]),
        ("", '[inputs.flows]\ndecimal_mark = ","', ['inputs.flows: — → {decimal_mark = ","}']),
        ("", "window_minutes = 30", []),
        ("roughness_mm = 0.07", "roughness_m = 0.00007", []),
        ("", "[from.2026-12.gas]\nmolar_mass_kg_kmol = 17", []),
        ("", '[report]\nlanguage = "ro"\n[signing]\nrequire_reviewer = true', []),
        (band("2026-10-01"), band("2026-10-01") + band("2026-12-01", 5), []),
        ("", band("2026-12-01"), []),
    ],
)
def test_only_what_can_change_a_figure_of_the_month_counts(config, before, after, expected):
    assert changes(config(before).describe(), config(after)) == expected


def test_a_band_that_begins_in_the_month_counts(config):
    (change,) = changes(config(band("2026-10-01")).describe(), config(band("2026-10-01") + band("2026-11-30")))
    assert change.startswith('methods.anre-linepack.bands.2: — → {first_day = "2026-11-30"')


def test_a_setting_that_a_later_release_added_counts_only_if_it_is_set(config):
    earlier = copy.deepcopy(config().describe())
    del earlier["methods"]["anre-linepack"]["spike_bar"]
    del earlier["inputs"]["gap_markers"]
    assert changes(earlier, config(**{"operator.name": "Renamed"})) == []
    assert changes(earlier, config("spike_bar = 2")) == ["methods.anre-linepack.spike_bar: — → 2"]


@pytest.mark.slow
def test_a_revision_names_each_setting_and_replays_without_the_trail(submitted, cli):
    submitted.change(FILE, "16.62", "17.1")
    submitted.add(FILE, 'fill = "linear"', "[report]", 'language = "ro"')
    checked = cli("check", submitted.folder, "--month", MONTH)
    assert checked.status == 0 and f"avertisment [{CODE}]" in checked.err
    result = submitted.run(MONTH, reports=["pdf", "html"], reason="New analysis")
    (message,) = messages(result.findings, CODE)
    assert ': gas.molar_mass_kg_kmol: 16.62 → 17.1; methods.anre-linepack.fill: "none" → "linear". ' in message
    assert "[from.2026-12.gas]" in message
    assert "ale cărei setări diferă" in submitted.report_file("report.html", 2).read_text("utf-8")
    (submitted.folder / "audit.sqlite").unlink()
    assert compliance.replay(submitted.report_file("report.pdf", 2)).outcome == "identical"


def test_to_ignore_a_file_counts_only_if_the_submitted_run_read_it(submitted):
    submitted.write("old copy.csv", submitted.read("pressures.csv"))
    assert not messages(submitted.check(MONTH, overrides={"inputs.ignore": "old copy.csv"}), CODE)
    submitted.write("pressures-2.csv", submitted.read("pressures.csv"))
    (message,) = messages(submitted.check(MONTH, overrides={"inputs.ignore": "pressures.csv"}), CODE)
    assert 'inputs.ignore: [] → ["pressures.csv"]' in message


@pytest.mark.slow
def test_an_opening_with_another_gas_names_the_cause(submitted):
    add_december(submitted)
    submitted.add(FILE, "[from.2026-12]", "gas.critical_temperature_k = 200", "methods.anre-linepack.spike_bar = 2")
    assert not messages(submitted.check(MONTH), CODE)
    (message,) = messages(submitted.run(DECEMBER, reports=()).findings, "linepack-opening-differs")
    assert "have changed since: gas.critical_temperature_k: 193.08 → 200. " in message
    assert compliance.replay(submitted.folder).outcome == "identical"
