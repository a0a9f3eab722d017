"""Every file, sheet, column and row of a folder is read, or listed as not read. All data here is made up."""

import json
import os
from dataclasses import replace

import openpyxl
import polars as pl
import pytest

import compliance
from compliance import tables
from compliance.basics.origin import ROW
from compliance.config.inputs import InputSettings
from compliance.inputs import loader
from compliance.inputs.conditions import Conditions
from compliance.inputs.sources import LISTING, FolderFiles, StoredFiles
from compliance.plugin.methods import Method
from compliance.plugin.registry import Registry
from compliance.reporting.language import Language
from forms import write_workbook
from loading import load_inputs
from projects import MONTH

REGISTRY = Registry()
PIPES = tables.PIPES.ask("from_node", "to_node", "length_km")
LEAK_LOSS = REGISTRY.find(Method, "leak-loss")
LEAKS = next(table for table in LEAK_LOSS.inputs if table.name == "leaks")
WANTED = {"pipes": PIPES, "leaks": replace(LEAKS, optional=True)}
PIPE_ROWS = [["pipe", "from_node", "to_node", "length_km"], ["P1", "A", "B", 50], ["P2", "B", "C", 20]]
LEAK_ROWS = [
    ["event", "start", "hole_diameter_mm", "pressure_barg", "temperature_c"],
    ["L1", "2026-11-03 10:00", 3, 40, 9],
]


def text(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "pipes.csv").write_text(text(PIPE_ROWS))
    return tmp_path


def put(folder, name, content):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    if isinstance(content, dict):
        write_workbook(path, content)
    else:
        path.write_bytes(content if isinstance(content, bytes) else content.encode())


def load(files, wanted=WANTED, **settings):
    conditions = Conditions("UTC", 101_325, None, InputSettings.model_validate(settings))
    return load_inputs(files, wanted, conditions, REGISTRY)


def read(folder, wanted=WANTED, **settings):
    """Whatever the folder holds, its stored files alone must give the same findings."""
    inputs = load(FolderFiles(folder), wanted, **settings)
    again = load(StoredFiles({file.name: file.content for file in inputs.files}), wanted, **settings)
    assert [each.identity() for each in again.findings] == [each.identity() for each in inputs.findings]
    return inputs


def warnings(inputs):
    return [finding.identity()[2] for finding in inputs.findings if finding.rule.severity == "warning"]


def lines(inputs, file):
    return [line for line in inputs.accounts.receipt if line.file == file]


@pytest.mark.parametrize(
    ("name", "content", "label", "cause"),
    [
        ("leaks noiembrie.csv", text(LEAK_ROWS), None, "its name"),
        ("Copy of leaks.xlsx", {"Foaie1": LEAK_ROWS}, "Copy of leaks.xlsx [Foaie1]", "its name"),
        ("leaks.csv.txt", text(LEAK_ROWS), None, "its name"),
        ("leak_events.csv", text(LEAK_ROWS), None, "its name"),
        ("leaks added.csv", "L2,today,3\n", None, "its name"),
        ("leeks.csv", "a;b\n1;2\n", None, "its name"),
        ("export 7.csv", text([["Report"], *LEAK_ROWS]).encode("utf-16"), None, "its name"),
        ("2026/noiembrie/leaks.csv", text(LEAK_ROWS), None, "its folder"),
        ("reports/leaks.csv", text(LEAK_ROWS), None, "its folder"),
        ("leaks.dat", text(LEAK_ROWS), None, "its ending"),
        ("leaks.json", '[{"event": "L1"}]', None, "its ending"),
        ("leaks", text(LEAK_ROWS), None, "its ending"),
        ("old leaks.xlsx", b"PK\x03\x04 cut short", None, "cannot be opened"),
        ("book.xlsx", {"Nov": LEAK_ROWS, "Sheet2": []}, "book.xlsx [Nov]", "its name"),
    ],
)
def test_an_unread_file_is_a_warning_that_names_the_table_and_is_not_stored(folder, name, content, label, cause):
    put(folder, name, content)
    put(folder, "leaks.csv", text(LEAK_ROWS[:1]))
    inputs = read(folder)
    [warning] = warnings(inputs)
    assert warning.startswith(f"{label or name} was not read") and cause in warning and "the table leaks" in warning
    assert {file.name for file in inputs.files} == {"pipes.csv", "leaks.csv", LISTING}
    assert b"L1" not in inputs.files[-1].content

    # The mend that the warning offers does silence it.
    pattern = json.loads(warning.split(" add ")[-1].split(" to ignore")[0])
    assert warnings(read(folder, ignore=pattern)) == []


def test_a_romanian_name_and_a_file_like_no_table(folder):
    put(folder, "Conducte vechi 2019.csv", "a,b\n1,2\n")
    put(folder, "salarii.csv", "nume,suma\nIon,1\nAna,2\n")
    put(folder, "scada.txt", "time node value\n2026-11-01 07:00 A 50\n2026-11-01 08:00 A 51\n")
    first, second, third = warnings(read(folder))
    assert third.startswith("scada.txt was not read")
    assert "the table pipes" in first and "resembles no table" in second


def test_what_holds_no_data_is_listed_without_a_warning(folder):
    quiet = {
        "README": "Rows 1, 2 and 3",
        "notes.txt": "Call Ion, then Ana.\nThe export comes on day 3.\n",
        "acte/leaks.pdf": b"%PDF-",
        "scrisoare.docx": b"PK",
        "~$pipes.xlsx": b"x",
        ".git/objects/ab": b"x",
        "Thumbs.db": b"x",
        "audit.sqlite": b"x",
        "reports/2026-10/run-1/leak_events.csv": "a,b\n1,2\n",
        "exported/leak_days.csv": "gas_day,volume_sm3\n2026-11-01,2\n",
        "import-entsog.txt": "Imported from flows 2026.json.\n",
        "flows 2026.json": "{}",
        "other/compliance.toml": "",
        "other/leaks.csv": text(LEAK_ROWS),
        "blank.csv": "",
        "template.xlsx": {"of_a_plugin": [["Its table."], ["Needed.", "Optional."], ["site", "mass [t]"]]},
        "Copy of leaks.csv": text(LEAK_ROWS[:1]),
        "book.xlsx": {"Read me": [["Fill in each sheet."], ["Ask Ana."]], "Sheet2": []},
    }
    for name, content in quiet.items():
        put(folder, name, content)
    inputs = read(folder)
    assert inputs.findings == []
    listed = " ".join(line.file for line in inputs.accounts.receipt)
    assert all(name.split("/")[0] in listed for name in quiet)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes and links")
def test_odd_things_in_the_folder_stop_nothing(folder):
    os.mkfifo(folder / "feed.csv")
    (folder / "gone.csv").symlink_to(folder / "nowhere")
    (folder / "loop").symlink_to(folder)
    put(folder, "noise.csv", bytes(range(256)) * 500)
    put(folder, "quotes.csv", 'a,"b\n1,2\n')
    assert len(warnings(read(folder))) == 4


def test_a_hidden_sheet_and_those_that_settings_leave_out(folder):
    book = openpyxl.Workbook()
    for name in ("leaks", "Octombrie", "Noiembrie"):
        sheet = book.create_sheet(name)
        for row in LEAK_ROWS:
            sheet.append([name if cell == "L1" else cell for cell in row])
    book["leaks"].sheet_state = "hidden"
    book.save(folder / "book.xlsx")
    assert "book.xlsx [leaks] was not read: the sheet is hidden" in warnings(read(folder))[0]

    settings = {"leaks": {"sheet": "Noiembrie"}, "ignore": "book.xlsx [leaks]"}
    [warning] = warnings(read(folder, **settings))
    assert warning.startswith("book.xlsx [Octombrie] was not read: the table's setting sheet")
    assert any("[leaks] is a hidden sheet" in each for each in warnings(read(folder, leaks={"sheet": "*"})))


@pytest.mark.parametrize("pattern", ["scada\\now.csv", ".\\scada\\\\n*.csv"])
def test_files_takes_backslashes_and_what_it_leaves_out_is_named(folder, pattern):
    put(folder, "scada/now.csv", text(LEAK_ROWS))
    put(folder, "leaks.csv", text(LEAK_ROWS))
    inputs = read(folder, leaks={"files": pattern})
    assert len(inputs.tables["leaks"]) == 1
    assert warnings(inputs)[0].startswith("leaks.csv was not read: the table's setting files")


@pytest.mark.parametrize("settings", [{}, {"leaks": {"files": "leaks.csv"}}])
def test_ignoring_is_honoured_for_a_file_that_a_table_would_read(folder, settings):
    put(folder, "leaks.csv", text(LEAK_ROWS))
    put(folder, "arhiva/2025/leaks.csv", text(LEAK_ROWS))
    inputs = read(folder, ignore=["LEAKS.*", "arhiva\\"], **settings)
    assert len(inputs.tables["leaks"]) == 0 and inputs.findings == []
    [line] = lines(inputs, "leaks.csv")
    assert (line.status, line.table, line.note) == ("not read", "leaks", "the setting ignore leaves it out")
    assert lines(inputs, "arhiva/")


@pytest.mark.parametrize("starter", ["", text(PIPE_ROWS[:1])])
def test_a_starter_file_gives_way_to_a_filled_one_in_another_form(folder, starter):
    put(folder, "pipes.csv", starter)
    put(folder, "conducte.csv", text([["Cod", *PIPE_ROWS[0][1:]], *PIPE_ROWS[1:]]))
    inputs = read(folder, pipes={"columns": {"pipe": "Cod"}})
    assert len(inputs.tables["pipes"]) == 2 and inputs.findings == []


def test_the_sheets_of_an_unfilled_template_are_no_warning(tmp_path):
    compliance.init(tmp_path / "new", ["anre-linepack", "leak-loss"], workbook=True)
    put(tmp_path / "new", "pipes.csv", text(PIPE_ROWS))
    assert read(tmp_path / "new").findings == []


@pytest.mark.parametrize(("starter", "code"), [(None, "missing-table"), (text(PIPE_ROWS[:1]), "empty-table")])
def test_a_missing_or_empty_table_names_the_file_that_resembles_it(tmp_path, starter, code):
    put(tmp_path, "Registru 2026.csv", text(PIPE_ROWS))
    if starter:
        put(tmp_path, "pipes.csv", starter)
    with pytest.raises(compliance.InputError) as refused:
        read(tmp_path)
    [problem] = refused.value.problems
    assert problem.code == code and "Registru 2026.csv" in problem.message


def test_a_table_of_a_method_that_is_not_chosen_is_noted_in_the_receipt_only(folder):
    put(folder, "leaks.csv", text(LEAK_ROWS))
    inputs = read(folder, {"pipes": PIPES})
    assert inputs.findings == []
    assert lines(inputs, "leaks.csv")[0].methods == "leak-loss"


def test_losses_that_a_balance_would_lack_are_a_warning(small):
    small.add("compliance.toml", "[methods.gas-balance]")
    small.change("quantities.csv", "E2,entry", "E2,exit")
    small.write("leaks.csv", text(LEAK_ROWS))
    [message] = small.check(MONTH).filter(code="input-method-not-chosen")["message"]
    assert "leaks.csv" in message and "[methods.leak-loss]" in message


def test_each_row_and_column_is_in_the_receipt(folder):
    rows = [["Register"], [], [*PIPE_ROWS[0], "Owner"], [*PIPE_ROWS[1], "X"], [], PIPE_ROWS[2], ["Total", "", "", 70]]
    put(folder, "pipes.csv", text(rows))
    found = {(line.what, line.which): (line.status, line.column) for line in lines(read(folder), "pipes.csv")}
    assert found["columns", "D length_km"] == ("read", "length_km")
    assert found["columns", "E Owner"] == ("not read", None)
    rows_found = {which: status for (what, which), (status, _) in found.items() if what == "rows"}
    assert rows_found == {"1": "not read", "3": "read", "4-6": "read", "7": "not read"}


def test_data_above_the_header_is_a_warning(folder):
    put(folder, "pipes.csv", text([["Luna", 11, "Anul", 2026], PIPE_ROWS[1], PIPE_ROWS[0], PIPE_ROWS[2]]))
    [warning] = warnings(read(folder))
    assert "look like data were not read" in warning and "(rows: 2)" in warning


def test_a_row_that_a_stage_drops_without_a_word_is_a_warning(folder, monkeypatch):
    sound = loader.read_table

    def careless(table, grids, *others):
        return sound(table, [replace(grid, cells=grid.cells.filter(pl.col(ROW) != 3)) for grid in grids], *others)

    monkeypatch.setattr(loader, "read_table", careless)
    [warning] = warnings(read(folder))
    assert "(rows: 3)" in warning


def test_hidden_rows_and_columns_are_named_if_they_were_read(tmp_path):
    book = openpyxl.Workbook()
    for row in [["Register"], *([*row, "remark"] for row in PIPE_ROWS)]:
        book.active.append(row)
    for row in (1, 4):
        book.active.row_dimensions[row].hidden = True
    for column in "DE":
        book.active.column_dimensions[column].hidden = True
    book.save(tmp_path / "pipes.xlsx")
    inputs = read(tmp_path)
    of_rows, of_columns = warnings(inputs)
    assert len(inputs.tables["pipes"]) == 2
    assert "hidden rows" in of_rows and "(rows: 4; first: P2, B, C)" in of_rows
    assert "hidden columns" in of_columns and "(columns: D length_km)" in of_columns


def test_many_daily_files_take_few_lines_and_their_overlap_is_explained(folder):
    for day in range(1, 29):
        rows = "".join(f"2026-11-{each:02} 07:00,A,50\n" for each in (day, day + 1))
        put(folder, f"pressures/{day:02}.csv", f"time,node,pressure_bara\n{rows}")
        put(folder, f"old/export {day:02}.csv", f"time,node,pressure_bara\n{rows}")
    inputs = read(folder, {"pipes": PIPES, "pressures": tables.PRESSURES})
    own = lines(inputs, "pressures/01.csv … pressures/28.csv")
    assert len(own) == 6 and {line.files for line in own} == {28}
    assert sorted((line.status, line.count) for line in own if line.what == "rows") == [
        ("not read", 27),
        ("read", 28),
        ("read", 29),
    ]
    [warning] = warnings(inputs)
    assert "(28) was not read" in warning and '"old/export *.csv"' in warning


@pytest.mark.slow
def test_the_receipt_is_printed_stored_reported_and_replayed(small, cli):
    small.compute()
    small.write("letter.docx", "Dear Sir")
    small.compute()
    assert small.runs()["results_sha256"].n_unique() == 1

    small.write("presiuni noiembrie.csv", "time,node,pressure_bara", "2026-11-03 09:00,Secret,50")
    assert "presiuni noiembrie.csv\n  not read" in cli("check", small.folder, "--month", MONTH).out
    page = small.html(overrides={"report.language": "ro"})
    assert "letter.docx" in page and "nu este un fișier de date" in page and "Secret" not in page
    assert "letter.docx,1,file,,,not read" in cli("show", small.folder, "receipt", "--format", "csv").out
    assert small.diff(2, 3).cells.is_empty()
    (small.folder / "presiuni noiembrie.csv").unlink()
    assert compliance.replay(small.folder).outcome == "identical"


def test_a_refusal_comes_with_the_receipt_and_the_unread_files(small, cli):
    small.change("pipes.csv", "length_km", "L")
    small.write("links new.csv", "link,from_node,to_node", "V1,C,D")
    done = cli("check", small.folder, "--month", MONTH)
    assert done.status == 1 and "pipes.csv\n  not read  it was refused" in done.out
    assert "links new.csv was not read" in done.err


def test_every_reason_has_its_romanian():
    from compliance.inputs.folder import coverage, receipt, unread

    reasons = [
        value
        for module in (coverage, unread)
        for name, value in vars(module).items()
        if name.isupper() and isinstance(value, str) and value != LISTING and not value.startswith("_")
    ]
    romanian = Language("ro")
    for each in (*reasons, *unread.MENDS.values(), receipt.SETTINGS, receipt.ARTWORK):
        romanian.words(each)
    assert romanian.untranslated == set()


def test_an_export_of_some_columns_of_a_result_is_no_warning(small):
    small.write("linepack_pipes.csv", "gas_day,pipe,linepack_sm3", "2026-11-01,P1,5")
    assert not any(code.startswith("input-") for code in small.check(MONTH)["code"])


def test_a_file_whose_name_states_a_zone_is_not_advised_to_be_renamed(small):
    (small.folder / "pressures.csv").rename(small.folder / "pressures_UTC.csv")
    (problem,) = small.problems()
    assert "set timezone there" in problem.mend
    assert "give it the table's name" not in problem.mend


@pytest.mark.slow
def test_a_copy_of_the_reports_is_no_unread_data(small):
    small.run("2026-11", reports=["csv"])
    (small.folder / "reports").rename(small.folder / "rapoarte vechi")
    small.compute()
    assert not {code for code in small.codes() if code.startswith("input-")}
