import csv
import io
import json
import tomllib

import pytest
from pytest import approx

from compliance.cli.findings import with_thousands_marked
from projects import MONTH, linepack_of


@pytest.mark.slow
def test_the_monthly_routine(cli, small):
    assert cli("check", small.folder, "--month", MONTH).status == 0
    assert not (small.folder / "audit.sqlite").exists()
    override = "gas.critical_pressure_mpaa=4.6"
    ran = cli("run", small.folder, "--month", MONTH, "--reports", "none", "--set", override, "--reason", "Trial")
    assert (ran.status, ran.out) == (0, "") and "Stored run 1" in ran.err
    assert f"{linepack_of(50, 45, 50, 500) + linepack_of(45, 40, 20, 400):,.0f}" in ran.err
    assert "info [" not in ran.err and "findings --run 1" in ran.err and "compliance report" in ran.err.splitlines()[-1]
    assert json.loads(cli("runs", small.folder, "--format", "json").out)[0]["reason"] == "Trial"
    first = next(csv.DictReader(io.StringIO(cli("show", small.folder, "linepack_pipes", "--format", "csv").out)))
    assert (first["gas_day"], float(first["linepack_sm3"])) == (
        "2026-11-01",
        approx(linepack_of(50, 45, 50, 500), rel=1e-13),
    )
    assert "2026-11-30" in cli("show", small.folder, "linepack_system").out
    assert "linepack_states" in cli("show", small.folder).out
    asked = ("explain", small.folder, "linepack_pipes.z", "gas_day=2026-11-01", "pipe=P1")
    assert "setting (--set, written 4.6)" in cli(*asked).out
    assert json.loads(cli(*asked, "--format", "json").out)["clause"] == "ANRE Order 72/2022, Art. 41"
    assert "report.html" in cli("report", small.folder, "--reports", "html").err
    assert "anre-linepack" in cli("plugins").out


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["run", "--month", "November"], 2, "year-month"),
        (["run", "--month", MONTH, "--reports", "docx"], 2, "pdf, html"),
        (["run", "--month", MONTH, "--set", "fill"], 2, "KEY=VALUE"),
        (["run"], 2, "--month"),
        (["run", "--month", "2025-01"], 1, "Check --month"),
        (["show", "findings"], 1, "no runs yet"),
        (["init"], 1, "Nothing was written"),
        (["demo"], 1, "Nothing was written"),
    ],
)
def test_exit_statuses(cli, small, arguments, status, message):
    finished = cli(arguments[0], small.folder, *arguments[1:])
    assert finished.status == status and message in finished.err and finished.out == ""


def test_a_wrong_path_is_not_called_damaged_or_an_empty_project(cli, tmp_path):
    archive = tmp_path / "submission.zip"
    assert "There is no" in cli("replay", archive).err
    archive.touch()
    assert "needs a project folder" in cli("show", archive, "linepack_month").err


def test_the_receipt_names_once_the_rows_that_two_tables_share(cli, small):
    (small.folder / "tags.csv").write_text("tag,unit,node,sensor,zone\nPT-1,barg,A,,\nTT-1,°C,,T1,North\n", "utf-8")
    (small.folder / "log.csv").write_text("time,PT-1,TT-1\n2026-11-01 07:00,50,10\n2026-11-02 07:00,51,11\n")
    shared = [part for table in ("pressures", "temperatures") for part in ("--set", f"inputs.{table}.files=log.csv")]
    receipt = cli("check", small.folder, "--month", MONTH, *shared).out
    [line] = [line for line in receipt.splitlines() if "PT-1" in line]
    assert "TT-1" in line and line.count("rows 2-3") == 1


def test_a_findings_figures_have_their_thousands_marked_and_its_names_do_not():
    values = {"point": "48201", "row": 1200, "more": [["{loss:.0f}", {"loss": -48200.3}]], "volume": 2026.0}
    message = "Point 48201, row 1200, lost -48200 Sm³ (of 2026.00) on 2026-11-20."
    marked = "Point 48201, row 1200, lost -48,200 Sm³ (of 2,026.00) on 2026-11-20."
    assert with_thousands_marked(message, json.dumps(values)) == marked


def test_a_starter_folder_says_what_is_left_to_do_and_then_runs(cli, small, tmp_path):
    folder = tmp_path / "new"
    assert cli("init", folder).status == 0
    assert "anre-linepack" in tomllib.loads((folder / "compliance.toml").read_text("utf-8"))["methods"]
    assert "operator.name" in cli("check", folder, "--month", MONTH).err
    (folder / "compliance.toml").write_text(small.read("compliance.toml"))
    assert "pipes.csv: the table has no rows" in cli("check", folder, "--month", MONTH).err
    for file in small.folder.glob("*.csv"):
        (folder / file.name).write_bytes(file.read_bytes())
    assert cli("check", folder, "--month", MONTH).status == 0


def test_a_romanian_starter_has_romanian_comments_and_reports(cli, tmp_path):
    cli("--language", "ro", "init", tmp_path / "new")
    cli("--language", "en", "add-method", tmp_path / "new", "pipe-sizing")
    text = (tmp_path / "new/compliance.toml").read_text("utf-8")
    assert tomllib.loads(text)["report"] == {"language": "ro"}
    assert "# Masa molară" in text and "[methods.pipe-sizing]" in text and " the " not in text


def test_a_table_is_aligned_wrapped_and_free_of_control_characters(small, cli):
    small.change("pipes.csv", "P2,", "\x1b[2J{long},")
    small.compute()
    header, rule, first, second = cli("show", small.folder, "linepack_geometry").out.splitlines()
    assert second.startswith(" [2J{long}") and len(header) == len(rule) == len(first) == len(second)
    assert first[: header.index("length_km") + len("length_km")].endswith(" 50")
    listed = cli("show", small.folder, "findings").out
    assert all(word in listed for word in small.message("linepack-not-monitored").split())


def test_show_takes_columns_and_fits_a_terminal_without_cutting_a_number(prepared, cli, monkeypatch):
    asked = ("show", prepared.folder, "linepack_pipes")
    assert cli(*asked, "--columns", "pipe, gas_day", "--format", "csv").out.startswith("pipe,gas_day\nP1,2026-11-01\n")
    wrong = cli(*asked, "--columns", "linepak_sm3")
    assert wrong.status == 2 and "linepack_sm3" in wrong.err
    monkeypatch.setenv("COLUMNS", "60")
    piped = cli(*asked).out.splitlines()
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    narrow = cli(*asked)
    lines = narrow.out.splitlines()
    assert max(map(len, lines)) <= 60 < len(piped[0])
    assert all(set(line.split()) <= set(whole.split()) for line, whole in zip(lines, piped, strict=True))
    assert all(name in narrow.out + narrow.err for name in piped[0].split())
    assert "\nopening_linepack_sm3 " in cli("show", prepared.folder, "linepack_month").out
