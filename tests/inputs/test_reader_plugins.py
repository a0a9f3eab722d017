import json
from dataclasses import replace
from datetime import datetime

import pytest

import compliance
from compliance import PluginError, Reader, Sheet
from projects import DAYS, linepack_of


def read_json(file):
    return [Sheet(rows, name) for name, rows in json.loads(file.content).items()]


JSON = Reader("json", "Rows in JSON", [".json"], read_json)
PIPES = [
    ["pipe", "from_node", "to_node", "length_m", "diameter_mm", "zone"],
    ["P1", "A", "B", 50_000, 500.125, "Z"],
    ["P2", "B", "C", 20_000, 400, "Z"],
]


@pytest.fixture
def in_json(small):
    (small.folder / "pipes.csv").unlink()
    small.write("pipes.json", json.dumps({"Notes": [["Made up"]], "Pipes": PIPES}))
    return small


@pytest.mark.slow
def test_a_plugins_format_is_read_converted_traced_and_replayed(in_json, install):
    install(JSON)
    # A number that the file holds as a number has no decimal mark to doubt.
    in_json.add("compliance.toml", "[inputs]", 'decimal_mark = ","')
    assert "extra: extra" in in_json.html()
    assert in_json.row("linepack_pipes", 1, pipe="P1")["linepack_sm3"] == pytest.approx(
        linepack_of(50, 45, 50, 500.125)
    )
    source = in_json.explain("pipes.length_km", {"pipe": "P2"}).source
    assert (source["file"], source["sheet"], source["cell"], source["written"]) == (
        "pipes.json",
        "Pipes",
        "D3",
        "20000",
    )
    assert compliance.replay(in_json.folder).outcome == "identical"


def test_a_bad_cell_is_refused_by_the_cores_rules(in_json, install):
    install(JSON)
    in_json.change("pipes.json", "20000", "-1")
    (problem,) = in_json.problems()
    assert (problem.code, problem.file, problem.row) == ("impossible-value", "pipes.json [Pipes]", 3)


@pytest.mark.slow
def test_a_built_in_ending_is_taken_over_only_by_a_setting(small, install):
    def read(file):
        values = {"A": 58.0, "B": 45.0, "C": 40.0}
        rows = [(datetime(d.year, d.month, d.day, 7), node, p) for d in DAYS for node, p in values.items()]
        return [Sheet([("time", "node", "pressure_bara"), *rows, (None, None, None)])]

    install(Reader("odd-csv", "Odd CSV", [".csv"], read))
    small.compute()
    assert small.row("linepack_pipes", 1, pipe="P1")["from_pressure_bara"] == 50
    small.add("compliance.toml", "[inputs.pressures]", 'reader = "odd-csv"')
    small.compute()
    assert small.row("linepack_pipes", 1, pipe="P1")["from_pressure_bara"] == 58
    small.change("compliance.toml", "odd-csv", "od-csv")
    assert small.problems()[0].mend == "Did you mean odd-csv?"


def test_two_readers_of_one_ending_need_a_setting(in_json, install):
    install(JSON, replace(JSON, name="other-json"))
    assert in_json.problems()[0].mend == "Set reader under [inputs.pipes]."


def test_a_file_in_which_the_reader_finds_nothing_is_not_passed_over(small, install):
    install(JSON)
    small.write("flows.json", "{}")
    assert "found no table" in small.problems()[0].message


@pytest.mark.parametrize(
    ("read", "said"),
    [
        (lambda file: 1 / 0, "ZeroDivisionError"),
        (lambda file: [PIPES], "a list of Sheet"),
        (lambda file: [Sheet(PIPES), Sheet(PIPES)], "a name of its own"),
        (lambda file: [Sheet([{"pipe": "P1"}])], "a list of cells"),
    ],
)
def test_a_faulty_reader_is_named(in_json, install, read, said):
    install(replace(JSON, read=read))
    with pytest.raises(PluginError, match=f"Reader json of plugin extra .*{said}"):
        in_json.compute()


def test_the_built_in_readers_are_listed_like_any_other():
    assert compliance.plugins().filter(kind="reader")["name"].to_list() == [
        "archive",
        "parquet",
        "text",
        "web-page",
        "workbook",
        "xml-workbook",
    ]
