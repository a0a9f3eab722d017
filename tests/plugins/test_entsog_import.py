"""What the ENTSOG importer makes of each form of file. All records are made up."""

import gzip
import io
import json
import random
import re
import zipfile
from datetime import UTC, date, datetime, timedelta

import pytest
from polars.testing import assert_frame_equal

import compliance
from entsog_files import (
    ALFA,
    BETA,
    BOOKED,
    FLOW,
    TECHNICAL,
    as_answer,
    as_csv,
    by_day,
    hourly,
    imported,
    record,
    without,
)

PAIR = [record(TECHNICAL, 1000), record(BOOKED, 400)]
KEYS = ("operatorKey", "pointKey")


def november(day):
    return date(2026, 11, day)


def zipped(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, member in members.items():
            archive.writestr(name.replace("_", "."), member)
    return content.getvalue()


def snake_case(records):
    return [{re.sub("([a-z])([A-Z])", r"\1_\2", name).lower(): cell for name, cell in each.items()} for each in records]


def refusal(*files):
    with pytest.raises(compliance.InputError) as raised:
        imported(*files)
    return raised.value.problems[0]


def said(result, words):
    return any(words in note for note in result.notes)


FORMS = {
    "an answer": [as_answer(PAIR)],
    "an answer in UTF-16": [as_answer(PAIR).decode().encode("utf-16")],
    "a list of records": [json.dumps(PAIR).encode()],
    "JSON Lines": ["\n".join(map(json.dumps, PAIR)).encode()],
    "two pages in one file": [as_answer(PAIR[:1], limit=1) + as_answer(PAIR[1:], limit=1)],
    "an empty answer beside a full one": [b'{"message": "No result found"}', as_answer(PAIR)],
    "gzip": [gzip.compress(as_answer(PAIR))],
    "zip": [zipped(a_json=as_answer(PAIR[:1]), b_csv=as_csv(PAIR[1:]), c_pdf=b"%PDF\0")],
    "entsog-py": [snake_case(PAIR)],
    "the download": [without(PAIR, *KEYS)],
    "a download and an answer": [without(PAIR[:1], *KEYS), as_answer(PAIR[1:])],
    "a download and entsog-py's defaults": [without(PAIR[:1], *KEYS), snake_case(without(PAIR[1:], "operatorLabel"))],
    "other units": [[record(TECHNICAL, 0.001, unit="GWh/d"), record(BOOKED, "0,4", unit="MWh/d")]],
    "dates with points": [[each | {"periodFrom": "01.11.2026 06:00", "periodTo": "01.12.2026"} for each in PAIR]],
    "times in UTC": [[each | {"periodFrom": "2026-11-01T05:00:00.000Z"} for each in PAIR]],
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_tables(form):
    tables = imported(*FORMS[form]).tables
    assert tables["declared_capacities"].rows() == [(ALFA, "entry", november(1), november(30), 1000)]
    assert tables["bookings"].rows() == [(ALFA, "entry", "contract", november(1), november(30), 400)]


def test_the_default_columns_of_entsog_py_name_the_operator_by_its_key():
    defaults = snake_case(without(PAIR, "operatorLabel", "isNA", "isUnlimited"))
    assert imported(defaults).tables["points"]["point"].to_list() == ["XX-TSO-0001: Alfa"]


@pytest.mark.parametrize("heading", ["isNA", "is_na", "is_n_a"])
def test_not_applicable_is_not_zero_in_any_spelling(heading):
    rows = [each | {heading: None} for each in without(PAIR, "isNA")]
    rows[1] |= {"value": 0, heading: "1.0"}
    assert "bookings" not in imported(rows).tables


@pytest.mark.parametrize("lacks", [(), KEYS])
def test_a_renamed_point_and_operator_stay_one_under_the_newest_labels(lacks):
    rows = [record(BOOKED, 400, updated=5, pointLabel="Alfa Hub", operatorLabel="Carpat Gaz"), record(TECHNICAL, 1000)]
    result = imported(without(rows, *lacks))
    assert result.tables["declared_capacities"]["point"].to_list() == ["Carpat Gaz: Alfa Hub"]
    assert said(result, "labelled Alfa and Alfa Hub")


@pytest.mark.parametrize(
    ("other", "lacks"),
    [
        ({"pointKey": "ITP-90002"}, ()),
        ({"operatorKey": "YY-TSO-0001"}, ()),
        ({"tsoItemIdentifier": "21Z0000000090002"}, KEYS),
        ({"tsoEicCode": "21X-YY-A-A0A0A-1"}, KEYS),
        ({"pointLabel": "Beta"}, KEYS),
    ],
)
def test_points_that_share_a_label_or_a_code_stay_apart(other, lacks):
    rows = [*PAIR, record(TECHNICAL, 2000, updated=2, **other), record(BOOKED, 500, updated=2, **other)]
    declared = imported(without(rows, *lacks)).tables["declared_capacities"]
    assert (declared["point"].n_unique(), sorted(declared["capacity_kwh_d"])) == (2, [1000, 2000])


@pytest.mark.parametrize(
    ("fields", "named"),
    [
        (["unit"], "the field unit"),
        (["periodTo", "value"], "the fields periodTo, value"),
        (["operatorKey", "operatorLabel", "tsoEicCode"], "the field operatorKey (or operatorLabel or tsoEicCode)"),
    ],
)
@pytest.mark.parametrize("form", [as_csv, as_answer])
def test_a_refusal_names_the_missing_fields_and_no_other(form, fields, named):
    assert refusal(form(without(PAIR, *fields))).message.endswith(f"it lacks {named}")


@pytest.mark.parametrize(
    ("field", "text"),
    [("value", "1,234"), ("unit", "m3/d"), ("periodTo", "01/12/2026"), ("directionKey", "in")],
)
def test_a_cell_that_cannot_be_read_is_refused_with_its_place(field, text):
    problem = refusal(zipped(a_csv=as_csv([PAIR[0], PAIR[1] | {field: text}])))
    assert (problem.file, problem.row, problem.column, problem.value) == ("file1/a.csv", 3, field, text)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (as_answer(PAIR)[:-30], "cut short"),
        (b'{"message": "No result found"}', "no records"),
        (as_answer([record("GCV", 11.2, unit="kWh/Nm3")]), "rows of an indicator"),
        (zipped(a_zip=zipped(a_csv=as_csv(PAIR))), "inside an archive"),
    ],
)
def test_a_file_that_gives_nothing_is_refused(content, words):
    assert words in refusal(content).message


@pytest.mark.parametrize(
    ("field", "text"),
    [("isNA", "perhaps"), ("value", "400.000"), ("value", "1.1E+02"), ("lastUpdateDateTime", "Jan 15")],
)
def test_a_doubtful_cell_is_counted_in_a_note(field, text):
    assert said(imported([PAIR[0], PAIR[1] | {field: text}]), "Some rows have")


def test_a_whole_answer_is_not_taken_for_a_page():
    assert not said(imported(as_answer(PAIR, limit=1000)), "may have more")


def test_what_is_passed_over_or_missing_is_said():
    archive = zipped(a_json=as_answer(PAIR, limit=2), b_csv=as_csv(without(PAIR, "unit")))
    result = imported(archive, [record("Firm Interruption Actual - Interrupted %", 0, unit="%/d")])
    assert said(result, "may have more") and said(result, "file1/b.csv (3 rows), as it lacks the field unit")
    assert said(result, "Left out: rows of an indicator that is neither a capacity nor a flow (1 in all")


@pytest.mark.parametrize(
    ("value", "unit", "is_unlimited"),
    [
        (23_999_999_976, "kWh/d", True),
        (999_999_999, "kWh/d", True),
        (99_999_999, "kWh/h", True),
        (2_399_999_976, "kWh/d", True),
        (1e15, "kWh/d", True),
        (2_028_000_000, "kWh/d", False),
        (9_999_999, "kWh/d", False),
    ],
)
def test_a_huge_figure_is_no_capacity(value, unit, is_unlimited):
    tables = imported([record(TECHNICAL, value, unit=unit), PAIR[1]]).tables
    assert ("declared_capacities" not in tables) == is_unlimited


def test_a_newer_mark_withdraws_a_figure_and_an_older_one_does_not():
    rows = [
        record(TECHNICAL, 1000, updated=5),
        record(TECHNICAL, None, 1, 10, updated=4, isNA=1),
        record(TECHNICAL, None, 11, 20, updated=6, isNA=1),
        record(TECHNICAL, 0, 21, 25, updated=6, isUnlimited=1),
        PAIR[1],
    ]
    declared = by_day(imported(rows).tables["declared_capacities"], "capacity_kwh_d")
    assert [day.day for day in declared] == [*range(1, 11), *range(26, 31)]


def test_a_confirmed_flow_replaces_a_provisional_one_of_the_same_age():
    rows = [record(FLOW, 5, 1, 1, flowStatus="Confirmed"), record(FLOW, 7, 1, 1, flowStatus="Provisional")]
    assert imported(rows).tables["published_flows"]["flow_kwh_d"].to_list() == [5]


def test_hours_add_up_to_a_gas_day_of_25_and_a_day_that_lacks_one_is_unknown():
    start = datetime(2026, 10, 24, 4, tzinfo=UTC)
    hours = [hourly(FLOW, 10, start + timedelta(hours=n), start + timedelta(hours=n + 1)) for n in range(25 + 23)]
    result = imported(hours)
    assert by_day(result.tables["published_flows"], "flow_kwh_d") == {date(2026, 10, 24): pytest.approx(250)}
    assert said(result, "whose day lacks hours (23 in all")


@pytest.mark.parametrize(
    ("stamps", "total"),
    [
        (["2026-10-24 06:00", "2026-10-25 02:00", "2026-10-25 02:00", "2026-10-25 06:00"], 20 * 1 + 1 * 2 + 4 * 3),
        (["2026-03-28 06:00", "2026-03-29 01:00", "2026-03-29 03:00", "2026-03-29 06:00"], 19 * 1 + 1 * 2 + 3 * 3),
    ],
)
def test_hours_with_no_offset_cross_a_change_of_the_clock(stamps, total):
    rows = [hourly(FLOW, number + 1, *stamps[number : number + 2]) for number in range(3)]
    assert imported(rows).tables["published_flows"]["flow_kwh_d"].to_list() == pytest.approx([total])


def test_hourly_capacity_is_what_holds_all_day_and_gives_way_to_a_daily_row():
    rows = [
        hourly(TECHNICAL, 100, "2026-10-31 14:00", "2026-11-02 10:00"),
        hourly(TECHNICAL, 80, "2026-11-02 10:00", "2026-11-05 06:00"),
        hourly(BOOKED, 10, "2026-11-01 06:00", "2026-11-02 12:00"),
        hourly(BOOKED, 30, "2026-11-02 12:00", "2026-11-05 06:00", updated=9),
        record(BOOKED, 500, 4, 4),
    ]
    tables = imported(rows).tables
    assert list(by_day(tables["declared_capacities"], "capacity_kwh_d").values()) == [2400, 1920, 1920, 1920]
    assert list(by_day(tables["bookings"], "capacity_kwh_d").values()) == [240, 720, 720, 500]


def test_the_months_that_the_files_cover_are_named():
    later = {"periodFrom": "2027-03-01 06:00", "periodTo": "2027-03-05 06:00"}
    rows = [record(TECHNICAL, 9, -40, 70), record(BOOKED, 1, -10, 70), *(each | BETA for each in PAIR)]
    result = imported([*rows, record(FLOW, 3, **later)])
    assert said(result, "Months that can be run: 2026-09 to 2027-01, 2027-03.")
    assert said(result, "available capacity: 2026-10 to 2027-01. At every point on every day: 2026-11.")


def newest_figure(rows, day):
    """Day by day, in plain Python. None if there is none, or the newest differ."""
    covering = [row for row in rows if row["periodFrom"][:10] <= str(day) < row["periodTo"][:10]]
    newest = max((row["lastUpdateDateTime"] for row in covering), default=None)
    figures = {row["value"] for row in covering if row["lastUpdateDateTime"] == newest} - {None}
    return figures.pop() if len(figures) == 1 else None


@pytest.mark.parametrize("seed", range(8))
def test_random_revisions_in_any_order_give_the_newest_figure_and_every_row_is_counted(seed):
    chance = random.Random(seed)
    rows = []
    for _ in range(24):
        first, last = sorted(chance.choices(range(1, 31), k=2))
        value = chance.choice([None, 100, 200, 300])
        fields = {"pointLabel": chance.choice(["Alfa", "Alpha"]), "isNA": int(value is None)}
        rows.append(
            record(chance.choice([TECHNICAL, BOOKED]), value, first, last, updated=chance.randint(1, 9), **fields)
        )
    result = imported(rows)

    expected = {}
    for day in map(november, range(1, 31)):
        technical, booked = (newest_figure([r for r in rows if r["indicator"] == i], day) for i in (TECHNICAL, BOOKED))
        if technical and booked:
            expected[day] = technical
    assert by_day(result.tables["declared_capacities"], "capacity_kwh_d") == expected
    counts = re.findall(r"(?:Left out: [^(]*\(|Rows used: )(\d+)", " ".join(result.notes).replace("(isNA)", ""))
    assert sum(map(int, counts)) == len(rows)
    chance.shuffle(rows)
    for name, table in imported(rows[:9], as_answer(rows[9:])).tables.items():
        assert_frame_equal(table, result.tables[name])
