"""Made-up files of quantities and analyses, read without a whole run."""

from datetime import UTC, date, datetime, timedelta
from io import BytesIO
from zoneinfo import ZoneInfo

import pytest
from xlsxwriter import Workbook

from compliance import InputError, tables
from compliance.config.inputs import InputSettings
from compliance.inputs.conditions import Conditions
from compliance.inputs.sources import StoredFiles
from loading import load_inputs

ZONE = ZoneInfo("Europe/Bucharest")
QUANTITIES = tables.QUANTITIES.ask("volume_sm3", optional=["gcv_kwh_sm3"])
NOVEMBER = date(2026, 11, 1)


def load(files, /, table=QUANTITIES, month=NOVEMBER, **settings):
    """`files` is the lines of the table's one file, or a mapping from names to lines or bytes."""
    if not isinstance(files, dict):
        files = {table.file: files}
    contents = {name: each if isinstance(each, bytes) else "\n".join(each).encode() for name, each in files.items()}
    inputs = InputSettings.model_validate({table.name: settings} if settings else {})
    conditions = Conditions(ZONE.key, 101_325, None, inputs, month=month)
    return load_inputs(StoredFiles(contents), {table.name: table}, conditions)


def workbook(**sheets):
    content = BytesIO()
    with Workbook(content) as book:
        for name, lines in sheets.items():
            sheet = book.add_worksheet(name)
            for row, line in enumerate(lines):
                sheet.write_row(row, 0, line.split(";"))
    return content.getvalue()


def refused(files, *arguments, **settings):
    with pytest.raises(InputError) as error:
        load(files, *arguments, **settings)
    return error.value.problems


def warnings(inputs):
    return [finding.rule.code for finding in inputs.findings if finding.rule.severity != "info"]


def volumes(inputs, point="A"):
    """By the day of the month."""
    rows = inputs.tables["quantities"].frame.filter(point=point)
    return {day.day: volume for day, volume in rows.select("gas_day", "volume_sm3").iter_rows()}


def starts(first=NOVEMBER, days=2, minutes=60):
    """The starts of the intervals of some gas days, as time passes."""
    start = datetime(first.year, first.month, first.day, 7, tzinfo=ZONE)
    length = (start + timedelta(days)).astimezone(UTC) - start.astimezone(UTC)
    step = timedelta(minutes=minutes)
    return [later(start, number * step) for number in range(length // step)]


def later(time, step=timedelta(hours=1)):
    return (time.astimezone(UTC) + step).astimezone(ZONE)


def gas_day(time):
    return (time.replace(tzinfo=None) - timedelta(hours=7)).date()
