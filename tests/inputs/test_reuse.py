"""A range of months reads each file once, and each month gives what it gives alone. All the data is made up."""

import os
import weakref
from collections import Counter
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import compliance
from compliance import Column, InputError, InputTable, RowCheck
from compliance.engine.runner import compute, prepare
from compliance.inputs import compressed, loader, sources
from compliance.inputs.files import opening
from compliance.inputs.reuse import Declaration, Kept
from compliance.trail import manifest
from compliance.trail.carried import ProjectFiles
from compliance.trail.manifest import pack
from file_formats import REGISTRY, zipped
from projects import SETTINGS, SmallProject
from shaped import workbook

MONTHS = ("2026-10", "2026-11")
DAYS = [date(2026, 9, 30) + timedelta(n) for n in range(63)]
LEVELS = {"A": 50, "B": 45, "C": 40}
HEADER = "time,node,pressure_bara"
TABLES = ("pipes", "pressures", "temperatures", "quantities")


def bara(node, day):
    return LEVELS[node] + DAYS.index(day) / 64


def readings(days=DAYS):
    return [f"{day} 07:00,{node},{bara(node, day)}" for day in days for node in LEVELS]


def two_months(folder):
    project = SmallProject(folder)
    project.write("pressures.csv", HEADER, *readings())
    project.write("temperatures.csv", "time,sensor,zone,temperature_c", *(f"{day} 07:00,S1,Z,9" for day in DAYS))
    entries = (f"{day},E1,entry,3000000,10" for day in DAYS)
    project.write("quantities.csv", "gas_day,point,direction,volume_sm3,gcv_kwh_sm3", *entries)
    return project


def plain(project):
    pass


def monthly_files_that_overlap(project):
    (project.folder / "pressures.csv").unlink()
    project.write("pressures-10.csv", HEADER, *readings(DAYS[:35]))
    project.write("pressures-11.csv", HEADER, *readings(DAYS[30:]))


def nodes_in_columns(project):
    rows = (",".join([f"{day} 07:00", *(str(bara(node, day)) for node in LEVELS)]) for day in DAYS)
    project.write("pressures.csv", "Pressures (bara)", "time,A,B,C", *rows)


def historian(project):
    (project.folder / "pressures.csv").unlink()
    project.write("presiuni.csv", "timestamp,tag,value", *(row.replace(",", ",PT-", 1) for row in readings()))
    project.write("tags.csv", "tag,unit,node", *(f"PT-{node},bara,{node}" for node in LEVELS))


def one_workbook(project):
    sheets = {name: [line.split(",") for line in project.read(f"{name}.csv").splitlines()] for name in TABLES}
    (project.folder / "data.xlsx").write_bytes(workbook({**sheets, "Spare": [["a", "b"], [1, 2]]}))
    for name in TABLES:
        (project.folder / f"{name}.csv").unlink()


def archive_and_an_unread_workbook(project):
    (project.folder / "pressures.zip").write_bytes(zipped({"log.csv": project.read("pressures.csv")}))
    (project.folder / "pressures.csv").unlink()
    (project.folder / "old").mkdir()
    (project.folder / "old" / "costs.xlsx").write_bytes(workbook({"Costs": [["a", "b"], [1, 2]]}))


def untidy(project):
    rows = [row.replace(",", ";").replace(".", ",").replace(";A;", ";a;") for row in readings()]
    project.write(
        "pressures.csv", "Export", "", "time;node;pressure_bara;by", *rows, "2026-10-05 09:00;B;Bad", "Total;;9"
    )


def hours_with_a_gap_in_october(project):
    times = [f"{day} {hour}:00" for day in DAYS for hour in ("07", "19")]
    times.remove("2026-10-09 19:00")
    project.write(
        "quantities.csv", "time,point,direction,volume_sm3,gcv_kwh_sm3", *(f"{t},E1,entry,9,10" for t in times)
    )


def bad_cell_in_october(project):
    project.add("pressures.csv", "2026-10-05 09:00,B,4x", "2026-10-05 07:00,B,45")


def dated_atmosphere(project):
    project.change("pressures.csv", "pressure_bara", "pressure_barg")
    project.add("compliance.toml", "[from.2026-11.operator]", "atmospheric_pressure_bara = 0.95")


def dated_gas_and_flows_of_energy(project):
    project.write("flows.csv", "time,pipe,flow_kwh_h", *(f"{day} 07:00,P1,2000000" for day in DAYS))
    project.write("compliance.toml", SETTINGS.replace("[gas]", "[gas]\ngcv_kwh_sm3 = 10"))
    project.add("compliance.toml", "[from.2026-11.gas]", "gcv_kwh_sm3 = 11")


STEADY_FORMS = [
    plain,
    monthly_files_that_overlap,
    nodes_in_columns,
    historian,
    one_workbook,
    archive_and_an_unread_workbook,
    untidy,
    hours_with_a_gap_in_october,
    bad_cell_in_october,
]
TYPED_AGAIN = {dated_atmosphere: {"pipes", "pressures", "temperatures", "quantities"}}
TYPED_AGAIN[dated_gas_and_flows_of_energy] = {"pipes", "quantities", "flows"}


def outcome(project, month, kept=None):
    """All that a run would store. The manifest has every table's hash, which covers the places of its cells."""
    packed = pack(compute(ProjectFiles(project.folder, month, kept), month, {}, REGISTRY), None)
    return {**packed.manifest, "time": None}, {digest: file.content for digest, file in packed.files.items()}


def inputs_of(project, month, kept=None, through=None):
    """All that the methods would be handed, or the problems. It is quicker than `outcome`."""
    try:
        workspace = prepare(ProjectFiles(project.folder, month, kept), month, {}, REGISTRY, through=through)
    except InputError as error:
        return error.problems
    tables = {
        name: (table.frame.rows(), table.origin.cells.rows(), [part.describe() for part in table.origin.parts])
        for name, table in workspace.inputs.items()
        if table.origin
    }
    files = [(file.name, file.content) for file in workspace.files]
    return {"tables": tables, "findings": list(workspace.findings), "receipt": workspace.receipt, "files": files}


def aged(project):
    """A file that was written this very instant is read again, since it could change unseen."""
    for path in project.folder.rglob("*"):
        os.utime(path, (1e9, 1e9))
    return project


@pytest.fixture
def counts(monkeypatch):
    """How often each file was read, each grid made, and each table typed and validated."""
    counted = {step: Counter() for step in ("read", "split", "typed", "validated")}

    def count(step, owner, function, name_of):
        real = getattr(owner, function)

        def counting(*arguments):
            counted[step][name_of(*arguments)] += 1
            return real(*arguments)

        monkeypatch.setattr(owner, function, counting)

    count("read", sources.FolderFiles, "_read", lambda _, name: name)
    count("split", opening.OpenFile, "_grid", lambda file, sheet: (file.name, sheet.name))
    count("typed", loader, "read_table", lambda table, *_: table.name)
    count("validated", loader, "validate", lambda table, *_: table.name)
    return counted


def repeated(counter):
    return {name for name, times in counter.items() if times > 1}


@pytest.mark.parametrize("form", [*STEADY_FORMS, *TYPED_AGAIN])
def test_a_later_month_gives_what_it_gives_alone_and_reads_nothing_again(tmp_path, counts, form):
    project = two_months(tmp_path / "project")
    form(project)
    aged(project)
    kept = Kept()
    october, november = (inputs_of(project, month, kept) for month in MONTHS)
    assert counts["read"] and not repeated(counts["read"]) and not repeated(counts["split"])
    assert repeated(counts["typed"]) == repeated(counts["validated"]) == TYPED_AGAIN.get(form, set())
    assert november == inputs_of(project, "2026-11")
    refused = [not isinstance(each, dict) for each in (october, november)]
    assert refused == {bad_cell_in_october: [True, True], hours_with_a_gap_in_october: [True, False]}.get(
        form, [False, False]
    )


@pytest.mark.slow
def test_the_rows_that_one_month_cites_are_not_stored_with_the_next(tmp_path, monkeypatch):
    monkeypatch.setattr(manifest, "WHOLE_UP_TO_ROWS", 10)
    project = aged(two_months(tmp_path / "project"))
    kept = Kept()
    outcome(project, "2026-10", kept)
    november = outcome(project, "2026-11", kept)
    assert november == outcome(project, "2026-11")
    # The starts of thirty gas days and of the closing day.
    assert november[0]["tables"]["pressures"]["rows"] == 31 * len(LEVELS)


CHANGES = [
    lambda project: project.write("pressures.csv", HEADER, *reversed(readings())),
    lambda project: project.write("pressures-late.csv", HEADER, "2026-11-05 09:00,A,61"),
    lambda project: (project.folder / "pressures-late.csv").unlink(missing_ok=True),
    lambda project: project.write("pipes.csv", project.read("pipes.csv").replace(",C,", ",c,").strip()),
    lambda project: project.write("pipes.csv", project.read("pipes.csv").replace(",A,", ",D,").strip()),
    lambda project: project.write("compliance.toml", SETTINGS.replace("Europe/Bucharest", "UTC")),
    lambda project: project.write("compliance.toml", SETTINGS, "[inputs]", 'ignore = ["*late*"]'),
    lambda project: project.write("compliance.toml", SETTINGS, "[inputs.pressures]", 'separator = ";"'),
]
RUNS = [("2026-10", None), ("2026-11", None), ("2026-11", "2026-11-09")]


@pytest.mark.slow
@settings(max_examples=5)
@given(steps=st.lists(st.tuples(st.sampled_from(CHANGES), st.sampled_from(RUNS)), min_size=2, max_size=2))
def test_whatever_changes_between_runs_each_gives_what_it_gives_alone(tmp_path_factory, steps):
    project = aged(two_months(tmp_path_factory.mktemp("changes") / "project"))
    kept = Kept()
    inputs_of(project, "2026-11", kept)
    for change, (month, through) in steps:
        change(project)
        assert inputs_of(project, month, kept, through) == inputs_of(project, month, None, through)


@pytest.mark.slow
def test_after_one_small_file_has_changed_only_that_is_read(tmp_path, counts):
    project = aged(two_months(tmp_path / "project"))
    with project.keeping_inputs():
        project.check("2026-11")
        project.change("pipes.csv", "P2,B,C,20", "P2,B,C,21")
        # Saved again, with the same content.
        project.write("temperatures.csv", project.read("temperatures.csv").strip())
        project.check("2026-11")
    assert repeated(counts["read"]) == {"pipes.csv", "temperatures.csv"}
    assert repeated(counts["typed"]) == repeated(counts["validated"]) == {"pipes"}
    project.check("2026-11")
    assert counts["read"]["pressures.csv"] == 2


@pytest.mark.parametrize("command", [["check"], ["run", "--reports", "none"]])
def test_the_commands_read_each_file_of_a_range_once(tmp_path, counts, cli, command):
    project = aged(two_months(tmp_path / "project"))
    assert cli(*command, project.folder, "--month", "2026-10..2026-11").status == 0
    # The settings are also looked at by themselves, at most once a month, to warn of a login in them.
    assert counts["read"].pop("compliance.toml") <= 3
    assert counts["read"] == {f"{name}.csv": 1 for name in TABLES}


@pytest.mark.slow
def test_a_file_that_changes_during_a_range_is_stored_as_it_was_used(tmp_path, monkeypatch):
    monkeypatch.setattr(compressed, "LEAST_BYTES", 1000)
    project = aged(two_months(tmp_path / "project"))
    with project.keeping_inputs():
        project.run("2026-10", reports=())
        # Neither its size nor its date shows the change.
        project.change("pressures.csv", "2026-11-09 07:00,A,50.625", "2026-11-09 07:00,A,51.625")
        aged(project).run("2026-11", reports=())
    assert project.row("linepack_pipes", 9, pipe="P1")["from_pressure_bara"] == 51.625
    assert [compliance.replay(project.folder, run=run).outcome for run in (1, 2)] == ["identical", "identical"]
    assert compliance.verify(project.folder).passed


def test_a_file_written_twice_within_one_tick_of_the_clock_is_read_again(tmp_path, monkeypatch):
    path = tmp_path / "pipes.csv"
    path.write_text("one")
    status = path.stat()
    monkeypatch.setattr(Path, "stat", lambda *_, **__: status)
    monkeypatch.setattr(sources.time, "time_ns", lambda: status.st_mtime_ns + 1000)
    files = sources.FolderFiles(tmp_path, Kept())
    files.read(path.name)
    path.write_text("two")
    assert files.read(path.name).content == b"two"


class Outcome:
    pass


def test_what_was_made_of_an_old_file_is_let_go_before_the_new_is_read():
    kept = Kept()
    file = kept.recall("file", Outcome, given=1)
    grid = kept.recall("grid", Outcome, of=[file])
    rows = weakref.ref(kept.recall("rows", Outcome, of=[grid]))
    assert kept.recall("file", lambda: rows() is None, given=2)


def test_what_a_round_does_not_ask_for_is_let_go():
    kept = Kept()
    used, unused = (weakref.ref(kept.recall(name, Outcome)) for name in ("used", "unused"))
    kept.forget_unused()
    kept.recall("used", Outcome)
    kept.forget_unused()
    assert used() and not unused()


def test_checks_that_are_made_anew_are_compared_by_what_they_say():
    def declared(limit):
        check = RowCheck(pl.col("length_km") < limit, "too-long", "length_km", "it is too long", "Shorten it.")
        return InputTable("repairs", "Repairs", (), (Column("length_km", "Length"),), (check,))

    assert Declaration(declared(5)) == Declaration(declared(5))
    assert Declaration(declared(5)) != Declaration(declared(6))
    assert Declaration(declared(5)) != Declaration(replace(declared(5), checks=()))
