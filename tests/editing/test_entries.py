"""The workbench's own files of substitutes and outages, without a server."""

from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest

from compliance import ComplianceError, InputError
from compliance.basics.units import unit_named
from compliance.editing.entries.adding import NewRow, add_rows
from compliance.editing.entries.file import read_entries, remove_entries
from compliance.editing.entries.typed import EntryError, Measure, RepeatedHourError, typed_time
from compliance.editing.saving import ConflictError
from compliance.engine.runner import prepare
from compliance.inputs.entered import FILES
from compliance.inputs.reuse import Kept
from compliance.inputs.sources import FolderFiles
from compliance.plugin.registry import Registry
from compliance.tables import SUBSTITUTES
from projects import MONTH, SETTINGS

OURS = FILES["substitutes"]


def measure(column, unit):
    return Measure(next(each for each in SUBSTITUTES.columns if each.name == column), unit_named(unit), 101_325)


BARG = measure("pressure_bara", "barg")
CELSIUS = measure("temperature_k", "°C")
FLOW = measure("flow_sm3_h", "Sm3/h")


def check(project):
    """Of the inputs alone."""
    return prepare(FolderFiles(project.folder, Kept()), MONTH, {}, Registry())


def adder(project):
    overview = check(project).overview

    def add(day, value, of=BARG, item="B", reason="Dial"):
        row = NewRow({"gas_day": date(2026, 11, day), "item": item, "reason": reason}, of, value)
        return add_rows(project.folder, "substitutes", [row], overview, is_current=True)

    return add


def test_the_settings_for_the_operators_files_neither_hide_nor_misread_ours(small):
    theirs = "Zi;Loc;P;Motiv\n02.11.2026;B;43,5;Manometru\n"
    (small.folder / "manual.csv").write_text(theirs)
    columns = 'columns = {gas_day = "Zi", item = "Loc", pressure_barg = "P", reason = "Motiv"}'
    conventions = 'files = "*manual.csv"\nseparator = ";"\ndecimal_mark = ","\ndate_order = "day-first"'
    small.write("compliance.toml", SETTINGS, "[inputs.substitutes]", conventions, columns)
    add = adder(small)
    add(3, 44.125, reason='=HYPERLINK("x"); țeavă')
    add(4, 80.5, measure("flow_sm3_h", "10³ Sm3/h"), "P1")
    with pytest.raises(ConflictError, match=r"manual\.csv, row 2"):
        add(2, 44)
    checked = check(small)
    rows = checked.frames["substitutes"]
    assert rows["pressure_bara"].to_list() == pytest.approx([44.51325, 45.13825, None])
    assert rows["flow_sm3_h"][2] == pytest.approx(80_500)
    assert rows["reason"][1] == '=HYPERLINK("x"); țeavă'
    assert "\"'=HYPERLINK" in small.read(OURS)
    assert [each for each in checked.findings.values() if each.rule.severity != "info"] == []
    assert small.read("manual.csv") == theirs


def test_a_semicolon_in_every_reason_is_not_taken_for_the_separator(small):
    reason = "Gauge failed; dial read"
    add = adder(small)
    add(3, 44, reason=reason)
    add(4, 44, reason=reason)
    assert check(small).frames["substitutes"]["reason"].to_list() == [reason, reason]


def test_rows_are_added_in_the_form_in_which_excel_saved_the_file(small):
    add = adder(small)
    (small.folder / OURS).parent.mkdir()
    saved = "gas_day;item;pressure;pressure_unit;reason;obs\r\n18.11.2026;B;43,5;barg;Ţeavă în probă;a mea\r\n"
    (small.folder / OURS).write_bytes(saved.encode("cp1250"))
    add(3, 1.125, FLOW, "P1")
    assert "18.11.2026;B;43,5;barg;Ţeavă în probă;a mea;" in small.read(OURS)
    rows = check(small).frames["substitutes"]
    assert rows["pressure_bara"].to_list() == pytest.approx([44.51325, None])
    assert rows["flow_sm3_h"].to_list() == [None, 1.125]


def test_two_people_lose_nothing_and_a_second_value_is_told(small):
    add = adder(small)
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(add, (1, 2, 3), (41, 42, 43)))
    with pytest.raises(ConflictError, match="already made an entry for 2026-11-02, B"):
        add(2, 40)
    add(2, 8, CELSIUS, reason="Thermometer")
    entries = {entry.cells["gas_day"]: entry for entry in read_entries(small.folder, "substitutes").entries}
    assert [entries[day].cells["pressure"] for day in sorted(entries)] == ["41", "42", "43"]
    assert entries["2026-11-02"].cells["reason"] == "Dial; Thermometer"

    assert remove_entries(small.folder, "substitutes", [entries["2026-11-01"].id]) == 1
    with pytest.raises(ConflictError):
        remove_entries(small.folder, "substitutes", [entries["2026-11-01"].id])
    with pytest.raises(InputError, match="plausible"):
        add(9, 4000)
    assert len(read_entries(small.folder, "substitutes").entries) == 2


def test_an_entry_that_the_settings_would_ignore_is_refused(small):
    small.write("compliance.toml", SETTINGS, "[inputs]", 'ignore = "entered*"')
    with pytest.raises(ComplianceError, match="no effect"):
        adder(small)(3, 44)


@pytest.mark.parametrize(
    ("of", "text", "number"),
    [(BARG, "43,5", 43.5), (BARG, "60.125", 60.125), (FLOW, "-80 000,5", -80000.5), (FLOW, "1.2500", 1.25)],
)
def test_either_decimal_mark_is_taken(of, text, number):
    assert of.typed(text, "value") == number


@pytest.mark.parametrize(
    ("of", "text"), [(FLOW, "1.250"), (BARG, "4500"), (BARG, "nan"), (BARG, "45 bar"), (BARG, ",")]
)
def test_a_number_is_never_guessed(of, text):
    with pytest.raises(EntryError):
        of.typed(text, "value")


def test_the_hours_of_a_change_of_the_clocks():
    def typed(text, which_pass=""):
        return typed_time(text, which_pass, "Europe/Bucharest", "start").isoformat()

    assert typed("2026-10-25T03:30", "first") == "2026-10-25T03:30:00+03:00"
    assert typed("2026-10-25T03:30", "second") == "2026-10-25T03:30:00+02:00"
    with pytest.raises(RepeatedHourError):
        typed("2026-10-25T03:30")
    with pytest.raises(EntryError, match="skip"):
        typed("2026-03-29T03:30", "first")
