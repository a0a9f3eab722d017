"""Tables written in random forms are read back, and damaged files give a table or a clear error.

FUZZ_EXAMPLES=20000 makes a longer search.
"""

import contextlib
import io
import os
from datetime import UTC, date, datetime

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import compliance
from compliance import Column, InputTable
from compliance.config.inputs import InputSettings
from compliance.inputs.conditions import Conditions
from compliance.inputs.sources import StoredFiles
from compliance.inputs.words.times import date_order, parse_times
from compliance.plugin.registry import Registry
from forms import as_text, write_workbook
from loading import load_inputs

COLUMNS = (Column("time", "Time", "time"), Column("node", "Node", "text"), Column("volume_sm3", "Volume", gaps=True))
LOG = InputTable("log", "Log", ("time", "node"), COLUMNS)
HEADER = [column.name for column in COLUMNS]
seeded = settings(
    derandomize=True, deadline=None, database=None, max_examples=int(os.environ.get("FUZZ_EXAMPLES", 120))
)


def read(content):
    conditions = Conditions("UTC", 101_325, None, InputSettings())
    return load_inputs(StoredFiles({"log.csv": content}), {"log": LOG}, conditions).tables["log"].frame


times = st.datetimes(datetime(1990, 1, 1), datetime(2060, 1, 1)).map(lambda time: time.replace(second=0, microsecond=0))
names = st.text('abcŞăî01-,;"', min_size=1, max_size=6).map(lambda name: f"N{name}")
volumes = (
    st.integers(-9_000_000, 10**11).map(lambda n: n / 1000).filter(lambda n: n != -999.25)
    | st.integers(0, 10**7)
    | st.none()
)
forms = st.fixed_dictionaries(
    {
        "separator": st.sampled_from(",;\t|"),
        "marks": st.sampled_from([(".", ""), (",", ""), (".", ","), (",", "."), (",", " "), (".", "'")]),
        "dates": st.sampled_from(["%Y-%m-%d", "%d.%m.%Y", "%d-%m-%Y", "%m/%d/%Y", "%d/%m/%y", "%d-%b-%Y"]),
        "newline": st.sampled_from(["\n", "\r\n", "\r"]),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1250"]),
        "first": st.sampled_from(["", "Monthly report\n\n"]),
    }
)


@seeded
@given(st.lists(st.tuples(times, names, volumes), min_size=3, max_size=8, unique_by=lambda row: row[:2]), forms)
def test_a_table_is_read_back_or_the_ambiguity_is_named(rows, form):
    form["mark"], form["thousands"] = form.pop("marks")
    if form["separator"] == "," and form["mark"] == ",":
        form["thousands"] = ""  # With commas between cells, 1.234 is a decimal.
    try:
        found = read(as_text([HEADER, *rows], **form))
    except compliance.InputError as error:
        assert {problem.code for problem in error.problems} & {"unclear-date", "unclear-number", "encoding"}
        return
    assert found.rows() == [(time.replace(tzinfo=UTC), name.replace("Ş", "Ș"), volume) for time, name, volume in rows]


def test_one_repeated_letter_does_not_settle_the_code_page():
    with pytest.raises(compliance.InputError, match="1250 or 1251"):
        read(as_text([HEADER, [datetime(2026, 1, 1, 7), "N0îîî", 1]], encoding="cp1250"))


@pytest.mark.parametrize(
    ("text", "utc"),
    [
        ("31.01.2012 24:00", "2012-01-31 22:00"),
        ("40940.291666667", "2012-02-01 05:00"),
        ("2012-02-01T05:00:00.000Z", "2012-02-01 05:00"),
        ("2012-02-01 06:00 CET", "2012-02-01 05:00"),
        ("2012-02-01 00:30-0430", "2012-02-01 05:00"),
        ("2/13/2012 12:05 AM", "2012-02-12 22:05"),
        ("01-Iul-12 7:00:00 PM", "2012-07-01 16:00"),
        ("2012-02-30 07:00", None),
        ("2012-02-01 24:01", None),
        ("2012-02-01", None),
        ("26-11-09 07:00", None),
        ("2012-03-25 03:30", None),
    ],
)
def test_times_by_hand(text, utc):
    [found] = parse_times(pl.Series([text]), "Europe/Bucharest", date_order(pl.Series([text])))["early"]
    assert found == (utc and datetime.fromisoformat(utc).replace(tzinfo=UTC))


def samples():
    rows = [HEADER, [datetime(2026, 11, 13, 7), "A", 1234.5], [datetime(2026, 11, 14), "B", None], ["Total", None, 3]]
    book = io.BytesIO()
    parquet = io.BytesIO()
    write_workbook(book, {"log": rows})
    pl.DataFrame({"time": [date(2026, 11, 1)], "node": ["A"], "volume_sm3": [1.5]}).write_parquet(parquet)
    texts = [as_text(rows), as_text(rows, ";", ",", ".", "%d/%m/%Y", first="sep=;\n"), as_text(rows, encoding="utf-16")]
    return [*texts, book.getvalue(), parquet.getvalue()]


pieces = st.binary(max_size=3) | st.sampled_from(
    [b'"', b",", b";", b"\n", b"9" * 25, b"-", b"nan", b"1e999", b"<", b"0", b""]
)
edits = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 12), pieces), min_size=1, max_size=4)


def damaged(content, changes):
    for share, length, piece in changes:
        at = int(share * len(content))
        content = content[:at] + piece + content[at + length :]
    return content


@seeded
@given(st.sampled_from(samples()), edits)
def test_a_damaged_file_gives_a_table_or_a_clear_error(content, changes):
    try:
        assert read(damaged(content, changes)).columns == HEADER
    except compliance.InputError as error:
        assert all(problem.file and problem.mend for problem in error.problems)


@pytest.mark.slow
@seeded
@given(which=st.integers(0, 3), changes=edits)
def test_so_does_a_damaged_import(shared, which, changes):
    paths = [*sorted((shared / "data/gaslib/GasLib-11").iterdir()), shared / "data/entsog/api-capacity-romania.csv"]
    contents = [path.read_bytes() for path in paths]
    contents[which] = damaged(contents[which], changes)
    files = [compliance.ImportFile(path.name, content) for path, content in zip(paths, contents, strict=True)]
    importer = REGISTRY.find(compliance.Importer, "entsog" if which == 3 else "gaslib")
    with contextlib.suppress(compliance.InputError):
        assert importer.convert(files[3:] if which == 3 else files[:3]).notes


REGISTRY = Registry()
