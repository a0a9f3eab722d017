"""Bringing files and saying what they hold, through the pages' own forms. All data is made up."""

import io
import tomllib

import pytest
import xlsxwriter

from browsing import Visitor, hidden, words
from form_fields import Form
from projects import DAYS, MONTH

FILES = f"/months/{MONTH}/files"
GAUGE = {"column-0": "time", "column-1": "node", "column-2": "pressure_barg"}
ATMOSPHERE = 1.01325


def export(header, *rows):
    return "\n".join((header, *rows)).encode()


def bring(visitor, **contents):
    return visitor.post(f"{FILES}/upload", [("files", each) for each in contents.items()])


def form_of(visitor, label, table="pressures", ending="/grid"):
    return Form(visitor.get(f"{FILES}/grid", file=label, table=table), ending)


def readings(visitor):
    """Those of December, by the day and the hour."""
    frame = visitor.bench.checks[MONTH].workspace.frames["pressures"]
    return {
        (time.day, time.hour): round(bara, 5) for time, _, bara in frame.rows() if time.month == 12 and time.day > 1
    }


@pytest.fixture
def visitor(small, monkeypatch):
    # The methods, and matching unread files with every plugin's tables, are slow and are tested elsewhere.
    monkeypatch.setattr("compliance.engine.runner._try_method", lambda *_: None)
    monkeypatch.setattr("compliance.inputs.folder.resemblance.Catalogue._asked_by", [])
    monkeypatch.setattr("compliance.inputs.folder.resemblance.Catalogue.tables", property(lambda each: each.wanted))
    return Visitor(small.folder)


@pytest.mark.slow
def test_a_choice_finds_next_months_file_and_leaves_the_others_alone(visitor):
    page = bring(
        visitor, **{"Export noiembrie.csv": export("Când,Unde,P (bar)", "2026-12-02 07:00,A,40"), "a.exe": b"x"}
    )
    assert "a.exe was not taken" in words(page)
    assert "Say what it holds" in words(page)
    form = form_of(visitor, "Export noiembrie.csv")
    assert form.values["column-2"] == form.values["unit"] == [""]
    assert "The check found no fault in it" in words(form.send(visitor, GAUGE | {"timezone": "UTC"}))
    bring(visitor, **{"Export decembrie.csv": export("Când,Unde,P (bar)", "2026-12-03 07:00,A,30")})
    assert readings(visitor) == {(2, 9): 40 + ATMOSPHERE, (3, 9): 30 + ATMOSPHERE}
    assert visitor.bench.checks[MONTH].problems == ()

    # The export changes its form, and keeps its name.
    bring(visitor, **{"Export ianuarie.csv": export("T,N,MPa abs", "2026-12-04 07:00,A,5")})
    form_of(visitor, "Export ianuarie.csv").send(visitor, GAUGE | {"column-2": "pressure_mpaa", "timezone": ""})
    assert readings(visitor) == {(2, 9): 40 + ATMOSPHERE, (3, 9): 30 + ATMOSPHERE, (4, 7): 50}


def test_files_that_are_read_already_change_only_if_the_user_says_so(visitor):
    bring(
        visitor,
        **{
            f"pressures 2026-12-0{day}.csv": export("time,node,pressure_bara", f"2026-12-0{day} 07:00,A,40")
            for day in (2, 3)
        },
    )
    asked = form_of(visitor, "pressures 2026-12-03.csv").send(visitor, {"timezone": "UTC"})
    assert "Nothing is saved yet" in words(asked)
    Form(asked, "/grid").send(visitor, {"others": "as-before"})
    assert readings(visitor) == {(2, 7): 40, (3, 9): 40}


def test_a_refusal_keeps_what_was_chosen_and_saves_nothing(small, visitor):
    bring(visitor, **{"x.csv": export("Când,Unde,<b>P</b> (barg)", "2026-12-02 07:00,A,40")})
    form = form_of(visitor, "x.csv")
    before = small.read("compliance.toml")
    for chosen, said in [
        ({"column-2": "pressure_bara"}, "says barg"),
        ({"column-1": "time"}, "one meaning"),
        ({"pattern": "y*.csv"}, "does not fit"),
        ({"pattern": "*.csv"}, "another table"),
    ]:
        refused = form.send(visitor, GAUGE | chosen)
        assert said in words(refused)
        assert "<b>P" not in refused.text
        assert all(Form(refused, "/grid").values[name] == [value] for name, value in (GAUGE | chosen).items())
    assert small.read("compliance.toml") == before

    small.add("compliance.toml", "# Someone else's edit.")
    refused = Form(form.send(visitor, GAUGE, action="show"), "/grid").send(visitor)
    assert refused.status_code == 409
    Form(refused, "/grid").send(visitor)
    assert readings(visitor) == {(2, 7): 40 + ATMOSPHERE}
    assert "# Someone else's edit." in small.read("compliance.toml")


@pytest.mark.slow
def test_a_sheet_is_chosen_or_ignored_and_either_can_be_taken_back(small, visitor):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        for name in ("Orar", "Calcule"):
            sheet = book.add_worksheet(name)
            for number, row in enumerate(
                [["Raport"], ["time", "node", "pressure_bara"], ["2026-12-02 07:00", "A", 40]]
            ):
                sheet.write_row(number, 0, row)
    bring(visitor, **{"d.xlsx": content.getvalue()})
    form_of(visitor, "d.xlsx [Orar]").send(visitor)
    form_of(visitor, "d.xlsx [Calcule]", "-", "/ignore").send(visitor)
    assert readings(visitor) == {(2, 7): 40}
    saved = {"ignore": ["d.xlsx [Calcule]"], "pressures": {"by_file": {"d.xlsx [Orar]": {}}}}
    assert tomllib.loads(small.read("compliance.toml"))["inputs"] == saved
    Form(visitor.get(f"{FILES}/choices"), "/forget").send(visitor)
    Form(visitor.get(f"{FILES}/choices"), "/heed").send(visitor)
    assert "Some files were not read" in words(visitor.get(FILES))
    assert readings(visitor) == {}


def test_tags_are_given_their_units_and_nodes(small, visitor):
    small.write("pressures-2.csv", "time,PT-1,XV-2", "2026-12-02 07:00,4,1")
    visitor.post(f"{FILES}/read")
    form = Form(visitor.get(f"{FILES}/tags", file="pressures-2.csv"), "/tags")
    assert form.values["unit-1"] == [""]
    assert "formula" in words(form.send(visitor, {"unit-1": "MPaa", "node-1": "=A"}))
    form.send(visitor, {"unit-1": "MPaa", "node-1": "A", "unit-2": "ignore"})
    assert readings(visitor) == {(2, 7): 40}


def test_a_file_of_a_taken_name_waits_and_both_can_be_kept(small, visitor):
    before = small.read("pressures.csv")
    page = bring(visitor, **{"pressures.csv": export("time,node,pressure_bara", "2026-12-02 07:00,A,40")})
    assert "An upload waits for a decision" in visitor.get(f"/months/{MONTH}").text
    Form(page, "/decide").send(visitor, {f"decision-{hidden(page, 'upload')}": "both"})
    assert small.read("pressures.csv") == before
    assert len(visitor.bench.checks[MONTH].workspace.frames["pressures"]) == 3 * len(DAYS) + 1


def test_a_cell_is_marked_and_mended_and_an_outdated_check_is_not_shown(small, visitor):
    sound = small.read("pressures.csv")
    small.change("pressures.csv", "2026-11-20 07:00,B,45", "2026-11-20 07:00,B,4x")
    visitor.post(f"{FILES}/read")
    # The header, three rows for each of 19 days, and then the second row of the day.
    page = visitor.get(f"{FILES}/grid", file="pressures.csv", row=1 + 3 * 19 + 2)
    assert "<mark>4x</mark>" in page.text
    small.add("pipes.csv", "")
    assert "not a number" not in words(visitor.get(f"{FILES}/grid", file="pressures.csv"))
    assert "Receipt" not in words(visitor.get(FILES))
    mended = Form(page, "/replace").send(visitor, files=[("mended", ("other.csv", sound.encode()))])
    assert "was replaced" in words(mended)
    Form(visitor.get(f"{FILES}/versions"), "/restore").send(visitor)
    assert "4x" in small.read("pressures.csv")


def test_a_file_that_no_reader_takes_can_be_ignored_and_not_seen(small, visitor):
    small.write("notes.json", "[1,2]", "[3,4]")
    page = visitor.post(f"{FILES}/read")
    assert visitor.get(f"{FILES}/download", file="notes.json").status_code == 404
    assert "Every table that is needed was read" in words(Form(page, "/ignore").send(visitor))


def test_only_inputs_are_given_out_and_only_as_attachments(small):
    names = ["compliance.toml", "audit.sqlite", "key.p12", ".hidden.csv", "reports/a.csv", "../outside.csv", "key.txt"]
    (small.folder / "reports").mkdir()
    for name in names[1:]:
        small.write(name, "-----BEGIN " + "PRIVATE KEY-----" if name == "key.txt" else "PRIVATE")
    small.write("page.html", "<script>alert(1)</script>")
    auditor = Visitor(small.folder, roles={"auditor"}, language="ro")
    for name in names:
        for page in ("download", "grid", "versions/download"):
            answer = auditor.get(f"{FILES}/{page}", file=name, place="..")
            assert answer.status_code in (400, 404) or answer.url.path == FILES
            assert "PRIVATE" not in answer.text
    answer = auditor.get(f"{FILES}/download", file="page.html")
    assert answer.headers["content-disposition"].startswith("attachment")
    assert answer.headers["content-type"] == "application/octet-stream"
    assert 'type="file"' not in auditor.get(FILES).text + auditor.get(f"{FILES}/grid", file="pipes.csv").text
