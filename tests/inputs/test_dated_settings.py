"""Settings that hold from some month on."""

import random
from datetime import date

import pytest
from pytest import approx

import compliance
from compliance.basics.origin import InputFile
from compliance.config.document import FILE, Document
from compliance.config.other_months import later_problems
from compliance.config.project import load_config
from compliance.editing.settings.months import MonthSettings
from compliance.plugin.registry import Registry
from projects import DAYS, MONTH, SETTINGS, M, linepack_of
from texts import ROOT
from years import DECEMBER, add_december, messages

FIRST_ADDED_LINE = SETTINGS.count("\n") + 1
LINEPACK = "methods.anre-linepack"


@pytest.fixture(scope="module")
def registry():
    return Registry()


@pytest.fixture
def config(registry):
    def loaded(month, *lines, overrides=None):
        file = InputFile(FILE, (SETTINGS + "\n".join(lines)).encode())
        return load_config(file, overrides or {}, registry, month)

    return loaded


def test_an_entry_holds_from_its_month_until_the_next(config):
    lines = ("[from.2027-03.gas]", "molar_mass_kg_kmol = 18", "[from.2026-12-01.gas]", "molar_mass_kg_kmol = 17")
    found = [config(month, *lines).gas for month in ("2026-11", "2026-12", "2027-02", "2027-03", "2031-01")]
    assert [gas.molar_mass_kg_kmol for gas in found] == [M, 17, 17, 18, 18]
    assert {gas.critical_pressure_bara for gas in found} == {46}


def test_another_unit_takes_the_place_of_the_first(config):
    december = config(DECEMBER, "[from.2026-12.gas]", "critical_pressure_kpaa = 4700", "critical_temperature_c = -80")
    assert not december.problems
    assert (december.gas.critical_pressure_bara, december.gas.critical_temperature_k) == approx((47, 193.15))
    twice = config(DECEMBER, "[from.2026-12.gas]", "critical_pressure_kpaa = 4700", "critical_pressure_bara = 47")
    assert "keep one of them" in twice.problems[0].message


@pytest.mark.parametrize("molar_mass", ["molar_mass_kg_kmol", "molar_mass_g_mol"])
def test_the_gas_changes_from_constants_to_a_composition_and_back(config, molar_mass):
    lines = ("[from.2026-12.gas]", 'composition = "Winter"', "[from.2027-04.gas]", f"{molar_mass} = 17")
    winter = config(DECEMBER, *lines)
    assert not winter.problems and winter.gas.composition == "Winter" and winter.gas.molar_mass_kg_kmol is None
    spring = config("2027-04", *lines)
    assert not spring.problems and spring.gas.composition is None and spring.gas.critical_pressure_bara is None
    overridden = config(DECEMBER, *lines, overrides={f"gas.{molar_mass}": 18})
    assert not overridden.problems and (overridden.gas.composition, overridden.gas.molar_mass_kg_kmol) == (None, 18)


def test_a_margin_of_one_kind_takes_the_place_of_the_other(config):
    section = "methods.gte-capacity"
    lines = (f"[{section}]", "margin_percent = 5", f"[from.2026-12.{section}]", "margin_nm3_d = 2400")

    def margins(month, **options):
        settings = config(month, *lines, **options).methods["gte-capacity"]
        return settings.margin_percent, settings.margin_nm3_h

    assert margins(MONTH) == (5, None)
    assert margins(DECEMBER) == (None, approx(100))
    assert margins(DECEMBER, overrides={f"{section}.margin_percent": 7}) == (7, None)
    # The workbench's forms show the same.
    assert MonthSettings(SETTINGS + "\n".join(lines), DECEMBER).section(("methods", "gte-capacity")) == {
        "margin_nm3_d": 2400
    }


def test_a_method_starts_and_stops(config):
    lines = ("[from.2026-12.methods.gas-balance]", "[from.2027-02]", 'remove = ["methods.gas-balance"]')
    chosen = ["gas-balance" in config(month, *lines).methods for month in (MONTH, DECEMBER, "2027-01", "2027-02")]
    assert chosen == [False, True, True, False]


def test_a_removed_setting_has_its_default_and_a_removed_section_begins_anew(config):
    lines = ("window_minutes = 5", "roughness_mm = 0.1", "[from.2026-12]")
    settings = config(DECEMBER, *lines, f'remove = "{LINEPACK}.roughness_m"').methods["anre-linepack"]
    assert (settings.window_minutes, settings.roughness_mm) == (5, None)
    anew = config(DECEMBER, *lines, f'remove = ["{LINEPACK}"]', f"{LINEPACK}.spike_bar = 2").methods["anre-linepack"]
    assert (anew.window_minutes, anew.spike_bar) == (30, 2)


def test_a_third_partys_prices_and_lists_may_be_dated(install):
    class Rate(compliance.Settings):
        share_percent: float

    class Tariff(compliance.Settings):
        price_ron_per_mwh: compliance.Money
        rates: list[Rate]

    install(compliance.Method(name="tariff", title="Tariff", compute=print, settings=Tariff, inputs=[], results=[]))
    text = "[methods.tariff]\nprice_ron_per_mwh = 200\nrates = [{share_percent = 1}, {share_percent = 2}]\n"
    text += "[from.2026-12.methods.tariff]\nprice_ron_per_kwh = 0.25\n"
    text += "[[from.2026-12.methods.tariff.rates]]\nshare_percent = 3\n"
    december = load_config(InputFile(FILE, (SETTINGS + text).encode()), {}, Registry(), DECEMBER)
    assert december.describe()["methods"]["tariff"] == {"price_ron_per_mwh": 250, "rates": [{"share_percent": 3}]}
    assert december.setting("methods.tariff.rates.1.share_percent").describe()["origin"].endswith("[from.2026-12]")


def test_an_override_wins(config):
    lines = ("[from.2026-12.gas]", "critical_pressure_kpaa = 4700")
    december = config(DECEMBER, *lines, overrides={"gas.critical_pressure_bara": 48})
    assert december.gas.critical_pressure_bara == 48 and december.dating.describe() == []
    assert december.setting("gas.critical_pressure_bara").describe()["origin"] == "--set"
    with pytest.raises(compliance.UsageError, match="leave out the date"):
        config(DECEMBER, overrides={"from.2026-12.gas.gcv_kwh_sm3": 10})


@pytest.mark.parametrize(
    ("lines", "line", "said"),
    [
        (["[from.2026-12.gas]", "# New", "molar_mas_kg_kmol = 17"], 2, "Did you mean molar_mass_kg_kmol?"),
        (["[from.2026-12.gas]", "gcv_kwh_sm3 = 10", "critical_pressure_kpaa = 47"], 2, "greater than or equal to 10"),
        (["[from.2026-12]", "gas = { molar_mass_kg_kmol = 170 }"], 1, "less than or equal to 60"),
        (["[from.2026-12.gaz]", "molar_mass_kg_kmol = 17"], 0, "no such section"),
        (["[from.2026-12.methods.gas-balanse]"], 0, "Did you mean gas-balance?"),
        (["[from.2026-12-15.gas]", "molar_mass_kg_kmol = 17"], 0, "only on the first day of a month"),
        (["[from.2026-12.gas]", "[from.2026-12-01.report]"], 1, "other sections give this month as 2026-12"),
        (["[from.2026-12]", 'remove = ["methods.anre-linepak"]'], 1, f"Did you mean {LINEPACK}?"),
        (["[from.2026-12]", "remove = true"], 1, "not a list of names"),
        (["[from.2026-12]", 'remove = ["operator.timezone"]'], 1, "this setting is required"),
        (["[from.2026-12.gas]", 'remove = ["acentric_factor"]'], 1, "straight under a line [from.2026-12]"),
        (["[from.2026-12.gas]", 'composition = "A"', "molar_mass_kg_kmol = 17"], 1, "and not both"),
    ],
)
def test_a_slip_stops_its_own_months_and_is_told_in_earlier_ones(config, registry, lines, line, said):
    for month in (DECEMBER, "2027-06"):
        (problem,) = config(month, *lines).problems
        assert said in f"{problem.message} {problem.mend}" and f"line {FIRST_ADDED_LINE + line}" in problem.message
    november = config(MONTH, *lines)
    assert not november.problems and november.describe() == config(MONTH).describe()
    assert list(later_problems(november, MONTH, registry)) == [(DECEMBER, problem)]


@pytest.mark.parametrize(
    ("header", "said"),
    [
        ("[from.december.gas]", "not a month"),
        ("[from.2026.12.gas]", "not a month"),
        ("[from.2026-13.gas]", "not a month"),
        ("[from.12-2026.gas]", "not a month"),
        ("[[from.2026-12]]", "single brackets"),
        ("[[from]]", "not a dated section"),
        ("[from.2026-12.signing]", "cannot be dated"),
    ],
)
def test_an_entry_of_no_clear_months_stops_them_all(config, header, said):
    with pytest.raises(compliance.InputError, match=said) as refused:
        config(MONTH, header)
    assert f"(line {FIRST_ADDED_LINE})" in str(refused.value)


@pytest.mark.parametrize("header", ["[gas.from.2026-12]", "[gas.2026-12]", "[2026-12.gas]", "[From.2026-12.gas]"])
def test_a_date_in_the_wrong_place_is_shown_the_right_one(config, header):
    assert "[from.2026-12.gas]" in config(MONTH, header).problems[0].mend


def test_dated_rules_for_signing_are_not_passed_over_when_signing(prepared, keys):
    prepared.add(FILE, "[from.2026-11.signing]", "require_reviewer = true")
    with pytest.raises(compliance.InputError, match="cannot be dated"):
        prepared.sign("approver", keys.key("approver"))


def test_any_entries_give_the_last_value_that_was_set():
    draw = random.Random(7)
    units = {"bara": 1, "kpaa": 100, "mpaa": 0.1}
    for _ in range(40):
        values = {f"2026-{month:02}": draw.uniform(40, 50) for month in draw.sample(range(1, 13), 4)}
        text = SETTINGS
        for month, value in values.items():
            unit = draw.choice(list(units))
            text += f"[from.{month}.gas]\ncritical_pressure_{unit} = {value * units[unit]}\n"
        month = f"2026-{draw.randint(1, 12):02}"
        gas = Document.read(InputFile(FILE, text.encode()), {}, month).data["gas"]
        (key,) = [key for key in gas if key.startswith("critical_pressure")]
        expected = values.get(max((each for each in values if each <= month), default=""), 46)
        assert gas[key] / units[key.rpartition("_")[2]] == approx(expected)


def test_decembers_gas_does_not_restate_november(small):
    add_december(small)
    small.compute()
    small.add(FILE, "[from.2026-12.gas]", "critical_pressure_kpaa = 9200")
    small.compute()
    assert small.runs()["results_sha256"].n_unique() == 1
    assert small.row("linepack_pipes", 9, pipe="P1")["linepack_sm3"] == approx(linepack_of(50, 45, 50, 500))

    page = small.html(DECEMBER)
    assert "[from.2026-12]" in page and "gas.critical_pressure_kpaa&nbsp;=&nbsp;9200" in page
    keys = {"gas_day": date(2026, 12, 9), "pipe": "P1"}
    # Twice the critical pressure halves the departure from an ideal gas, which is Z − 1.
    z_november = small.show("linepack_pipes", run=1).filter(pipe="P1")["z"][0]
    assert small.show("linepack_pipes").filter(**keys)["z"].item() - 1 == approx((z_november - 1) / 2)
    assert "setting (compliance.toml, [from.2026-12], written 9200)" in str(small.explain("linepack_pipes.z", keys))
    small.write(FILE, "")
    assert compliance.replay(small.folder).outcome == "identical"


def test_a_fault_that_a_method_finds_names_the_line(small):
    small.add(FILE, f"[from.2026-11.{LINEPACK}]", 'compressibility = "agga"')
    (problem,) = small.problems()
    assert f"(line {FIRST_ADDED_LINE + 1}, under [from.2026-11])" in problem.message


@pytest.mark.slow
def test_a_later_months_plugin_is_not_needed_to_replay(small, install):
    small.add(FILE, "[from.2026-12.methods.tariff]")
    (message,) = messages(small.compute().findings, "dated-setting-fault")
    assert "from 2026-12 on" in message and "methods.tariff" in message
    install(compliance.Method(name="tariff", title="Tariff", compute=print, inputs=[], results=[]))
    assert compliance.replay(small.folder).outcome == "identical"
    assert not messages(small.check(MONTH), "dated-setting-fault")


def test_a_gas_day_that_moves_is_a_warning_in_its_first_month(small):
    small.add(FILE, "window_minutes = 60", "[from.2026-11.operator]", 'gas_day_start = "06:00"')
    (message,) = messages(small.check(MONTH), "month-start-moved")
    assert "1.00 h" in message and "counted in both months" in message
    small.change(FILE, "from.2026-11", "from.2026-10")
    assert not messages(small.check(MONTH), "month-start-moved")


def test_the_manuals_example_gives_what_its_comments_say(registry):
    example = (ROOT / "docs" / "years.md").read_text("utf-8").split("```toml")[1].split("```")[0]
    file = InputFile(FILE, (SETTINGS.partition("[gas]")[0] + example).encode())
    configs = [load_config(file, {}, registry, month) for month in (MONTH, DECEMBER, "2027-01", "2027-04")]
    assert not any(each.problems for each in configs)
    found = [(each.gas.molar_mass_kg_kmol, each.methods["anre-linepack"].fill, len(each.methods)) for each in configs]
    assert found == [(16.6, "none", 1), (17.1, "none", 1), (17.1, "linear", 2), (17.1, "none", 1)]


def test_a_dated_rollover_is_explained_by_its_entry(small):
    rows = (
        f"{day},E1,entry,{number * 3_000_000 % 50_000_000},10" for number, day in enumerate([date(2026, 10, 31), *DAYS])
    )
    small.write("quantities.csv", "gas_day,point,direction,index_sm3,gcv_kwh_sm3", *rows)
    small.add(FILE, "[from.2026-11.inputs.quantities]", 'meter_index = "start"', "rollover_sm3 = 5e7")
    small.compute()
    tree = small.explain("quantities.volume_sm3", {"gas_day": "2026-11-16"}, depth=9)
    assert "setting (compliance.toml, [from.2026-11]" in str(tree)


@pytest.mark.slow
def test_a_range_reads_each_month_with_its_own_settings(small, cli):
    add_december(small)
    small.change("pressures.csv", "pressure_bara", "pressure_barg")
    small.add(FILE, "[from.2026-12.operator]", "atmospheric_pressure_bara = 0.9")
    assert cli("run", small.folder, "--month", f"{MONTH}..{DECEMBER}", "--reports", "none").status == 0
    inlets = [small.show("linepack_pipes", run=run)["from_pressure_bara"].max() for run in (1, 2)]
    assert inlets == approx([51.01325, 50.9])
