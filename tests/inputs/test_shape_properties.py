"""One random table, written in every shape, gives the same typed table, and each value is in the cell reported for it.

FUZZ_EXAMPLES=2000 makes a longer search.
"""

import contextlib
import os
from datetime import date, datetime, timedelta
from itertools import groupby

from hypothesis import given, settings
from hypothesis import strategies as st

import compliance
from compliance import Column, InputTable
from compliance.basics.origin import NO_COLUMN, ROW, SOURCE
from compliance.tables import PRESSURES
from shaped import Sheet, load, warnings_in

COLUMNS = (
    Column("gas_day", "Gas day", "date"),
    Column("point", "Point", "text"),
    Column("direction", "Direction", "text", choices=("entry", "exit")),
    Column("volume_sm3", "Volume"),
)
LEDGER = InputTable("ledger", "A plugin's table", ("gas_day", "point", "direction"), COLUMNS)
HEADER = [column.name for column in COLUMNS]
POINTS = ["Isaccea", "Mediaș", "SRM 23 August", "SRM Brăila 2", "CET Sud", "Depozit Bilciurești", "P-07"]
TITLE = ["Situația din luna noiembrie 2026 [Smc]"]
seeded = settings(derandomize=True, deadline=None, database=None, max_examples=int(os.environ.get("FUZZ_EXAMPLES", 6)))


@st.composite
def ledgers(draw):
    """Volumes by day, point and direction, in that order. The first day and the first point have no gaps."""
    meters = st.tuples(st.sampled_from(POINTS), st.sampled_from(["entry", "exit"]))
    chosen = sorted(draw(st.lists(meters, min_size=3, max_size=5, unique=True)), key=lambda meter: meter[1])
    first = draw(st.integers(1, 20))
    days = [date(2026, 11, first + step) for step in range(draw(st.integers(3, 9)))]
    keys = [(day, *meter) for day in days for meter in chosen]
    gaps = draw(
        st.sets(st.sampled_from([key for key in keys if key[0] != days[0] and key[1:] != chosen[0]]), max_size=2)
    )
    volumes = st.integers(0, 10**8).map(lambda number: number / 4)
    return {key: draw(volumes) for key in keys if key not in gaps}


def sides(ledger):
    return list(dict.fromkeys(key[0] for key in ledger)), list(dict.fromkeys(key[1:] for key in ledger))


def once(texts):
    return [text if index == 0 or text != texts[index - 1] else None for index, text in enumerate(texts)]


def shapes_of(ledger):
    """Each shape as the sheets of a workbook, with any text files beside it."""
    days, meters = sides(ledger)
    rows = [[*key, volume] for key, volume in ledger.items()]
    by_meter = [[*meter, *(ledger.get((day, *meter)) for day in days)] for meter in meters]
    by_day = [[day, *(ledger.get((day, *meter)) for meter in meters)] for day in days]
    points, directions = zip(*meters, strict=True)
    yield {"Foaie1": [HEADER, *rows]}, {}
    yield {"Foaie1": [TITLE, [], ["Punct", "Sens", *(day.day for day in days)], *by_meter]}, {}
    yield {"Smc": [["point", "direction", *days], *by_meter]}, {}
    yield {"Foaie1": [["Data", *points], [None, *directions], [None, *["Smc"] * len(meters)], *by_day]}, {}
    yield (
        {"Foaie1": [TITLE, [None, *once(directions)], ["Ziua", *points], *([row[0].day, *row[1:]] for row in by_day)]},
        {},
    )
    tags = "".join(f"FQ{number},Sm3,{point},{direction}\n" for number, (point, direction) in enumerate(meters))
    tagged = [["gas_day", *(f"FQ{number}" for number in range(len(meters)))], *by_day]
    yield {"Foaie1": tagged}, {"tags.csv": f"tag,unit,point,direction\n{tags}"}
    yield {f"{day:%d.%m.%Y}": [HEADER[1:], *(row[1:] for row in rows if row[0] == day)] for day in days}, {}
    dated_once = [[day, *row[1:]] for day, row in zip(once([row[0] for row in rows]), rows, strict=True)]
    yield {"Foaie1": [HEADER, *dated_once]}, {}
    runs = [[number for number, _ in run] for _, run in groupby(enumerate(rows, 2), key=lambda each: each[1][0])]
    yield {"Foaie1": Sheet([HEADER, *dated_once], [f"A{run[0]}:A{run[-1]}" for run in runs if len(run) > 1])}, {}
    sections = [TITLE, ["Punct", *(day.day for day in days)]]
    for direction, run in groupby(by_meter, key=lambda row: row[1]):
        sections += [[direction], *([row[0], *row[2:]] for row in run)]
    yield {"Foaie1": sections}, {}


def reported(origin, index, column, sheets, beside):
    """What the files have in the place that is reported for a value."""
    source, row = origin.cells.select(SOURCE, ROW).row(index)
    part = origin.parts[source]
    heading = part.headings[column]
    rows = getattr(sheets[part.sheet], "rows", sheets[part.sheet])
    if span := heading.span_of(row):
        return rows[span.first_row - 1][span.position]
    if heading.position != NO_COLUMN:
        return rows[row - 1][heading.position]
    stated = heading.stated[0]
    if stated.place == "sheet name":
        return datetime.strptime(part.sheet, "%d.%m.%Y").date()
    if stated.file:
        rows = [line.split(",") for line in beside[stated.file].splitlines()]
    return rows[stated.row - 1][stated.position]


def assert_read_from_its_cells(table, expected, sheets, beside):
    inputs = load(table, sheets, beside=beside)
    read = inputs.tables[table.name]
    rows = [
        [each.replace(tzinfo=None) if isinstance(each, datetime) else each for each in row] for row in read.frame.rows()
    ]
    assert sorted(rows) == sorted([*key, value] for key, value in expected.items())
    assert warnings_in(inputs) == []
    for index, row in enumerate(rows):
        for column, value in zip(read.frame.columns, row, strict=True):
            assert reported(read.origin, index, column, sheets, beside) in (value, getattr(value, "day", value))


@seeded
@given(ledgers())
def test_every_shape_of_a_ledger_is_read_alike(ledger):
    for sheets, beside in shapes_of(ledger):
        assert_read_from_its_cells(LEDGER, ledger, sheets, beside)


minutes = st.lists(st.integers(1, 600), min_size=1, max_size=6, unique=True)


@seeded
@given(st.lists(minutes, min_size=2, max_size=4), st.sampled_from(["WinCC", "over values", "over times"]))
def test_each_tag_keeps_its_own_times(series, style):
    start = datetime(2026, 11, 1, 7)
    log = {}
    columns = []
    for number, offsets in enumerate(series):
        times = [start + timedelta(minutes=offset) for offset in offsets]
        values = [20 + number + offset / 64 for offset in offsets]
        log |= {(time, f"N{number}"): value for time, value in zip(times, values, strict=True)}
        tag = f"PT_{number}.PV"
        headings = {"WinCC": (f"{tag} Time", f"{tag} ValueY"), "over values": (None, tag), "over times": (tag, None)}
        columns += [[headings[style][0], *times], [headings[style][1], *values]]
    height = max(map(len, columns))
    rows = [[column[row] if row < len(column) else None for column in columns] for row in range(height)]
    tags = "tag,unit,node\n" + "".join(f"PT_{number}.PV,bara,N{number}\n" for number in range(len(series)))
    assert_read_from_its_cells(PRESSURES, log, {"Export": rows}, {"tags.csv": tags})


PIECES = [
    *(
        "",
        "",
        "",
        "1",
        "2",
        "31",
        "0",
        "-",
        "40,5",
        "01.11.2026",
        "01.11.2026 07:00",
        "07:00",
        "Total",
        "Media",
        "Data",
    ),
    *(
        "Ora",
        "Punct",
        "Sens",
        "Nod",
        "intrare",
        "Ieșiri",
        "Smc",
        "[barg]",
        "PT1",
        "PT1 Time",
        "quality",
        "UM",
        "Luna:",
        "#",
    ),
]
DAMAGED = [
    "noiembrie 2026 [Smc]\nPunct;Sens;1;2;Total\nA;entry;1;2;3\nB;exit;3;4;7",
    "Data;A;B\n;intrare;iesire\n;Smc;Smc\n01.11.2026;1;2\n02.11.2026;3;4",
    "PT1 Time;PT1 ValueY;PT2 Time;PT2 ValueY\n01.11.2026 07:00;40;01.11.2026 07:00;30\n01.11.2026 08:00;41;;",
    "Ziua:;01.11.2026\nOra;A [barg];B [barg]\n07:00;40;30\n01:00;41;31",
    "barg\nData;Nod;07:00;08:00\n01.11.2026;A;40;41\n;B;30;31",
]
changes = st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5), st.sampled_from(PIECES)), max_size=6)


@settings(seeded, max_examples=seeded.max_examples * 10)
@given(st.sampled_from(DAMAGED), changes)
def test_a_damaged_shape_gives_a_table_or_a_clear_error(text, changes):
    rows = [[*line.split(";"), *[""] * 6][:6] for line in [*text.split("\n"), "", "", ""]]
    for row, column, piece in changes:
        rows[row][column] = piece
    beside = {"tags.csv": "tag,unit,node\nPT1,barg,A\nPT2,,B\n"}
    with contextlib.suppress(compliance.InputError):
        load(LEDGER if "Smc" in text else PRESSURES, "\n".join(map(";".join, rows)), beside=beside)
