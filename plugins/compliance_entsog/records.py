"""The platform's records, from its API, its download or entsog-py, in one frame."""

import re

import polars as pl

from compliance import ImportFile, InputError, Problem

IDENTIFIERS = {
    "operator_key": "operatorKey",
    "tso_eic_code": "tsoEicCode",
    "operator_label": "operatorLabel",
    "point_key": "pointKey",
    "point_label": "pointLabel",
    "tso_item_identifier": "tsoItemIdentifier",
}
"""Each column of ours that identifies a point on the platform, and the platform's name for it."""
CAPACITIES = (
    "Firm Technical",
    "Firm Booked",
    "Firm Available",
    "Interruptible Total",
    "Interruptible Booked",
    "Interruptible Available",
)
PLATFORM_ZONE = "Europe/Brussels"
MOST_PROBLEMS = 8
"""No more faulty rows than this are listed for one fault."""

_NEEDED = ("indicator", "periodFrom", "periodTo", "operatorLabel", "pointLabel", "directionKey", "unit", "value")
_OPTIONAL = (
    *(field for field in IDENTIFIERS.values() if field not in _NEEDED),
    "periodType",
    "isNA",
    "isUnlimited",
    "lastUpdateDateTime",
)
_TO_KWH_D = {"kWh/d": 1.0, "kWh/h": 24.0, "MWh/d": 1e3, "GWh/d": 1e6}
_HEADER_WITHIN_ROWS = 10
_FIRST_YEAR = 1990
_LAST_YEAR = 9000
_NUMBER = pl.col("value").cast(pl.Float64, strict=False)


def read_records(file: ImportFile) -> pl.DataFrame:
    """The platform's fields as text, and beside them each record's place in the file, point, period and value."""
    sheets = [_fields_of(sheet) for sheet in file.sheets()]
    exports = [sheet for sheet in sheets if sheet is not None]
    if not exports:
        mend = f"Give an export with the fields {', '.join(_NEEDED)}."
        raise InputError([Problem("import", "this is not an export of operational data", mend, file.name)])
    records = pl.concat(exports).with_columns(
        file=pl.lit(file.name),
        point=pl.format("{}: {}", "operatorLabel", "pointLabel"),
        direction=pl.col("directionKey").str.to_lowercase(),
        start=_local_time("periodFrom"),
        end=_local_time("periodTo"),
        updated=_local_time("lastUpdateDateTime"),
        kwh_d=_NUMBER * pl.col("unit").replace_strict(_TO_KWH_D, default=None, return_dtype=pl.Float64),
        not_applicable=_is_set("isNA"),
        unlimited=_is_set("isUnlimited"),
    )
    if problems := _problems(records):
        raise InputError(problems)
    return records


def _problems(records: pl.DataFrame) -> list[Problem]:
    has_value = pl.col("value").is_not_null() & ~pl.col("not_applicable")
    unknown_unit = ~pl.col("unit").is_in(list(_TO_KWH_D)).fill_null(False)
    # Any other record in an unknown unit is left out later, with a note.
    is_firm_or_flow = pl.col("indicator").str.contains("^Firm|Flow|Alloc")
    faults = {
        "indicator": pl.col("indicator").is_null(),
        "operatorLabel": pl.col("operatorLabel").is_null(),
        "pointLabel": pl.col("pointLabel").is_null(),
        "directionKey": ~pl.col("direction").is_in(["entry", "exit"]).fill_null(False),
        "periodFrom": pl.col("start").is_null(),
        "periodTo": pl.col("end").is_null() | (pl.col("end") < pl.col("start")),
        "value": has_value & ~_NUMBER.is_finite().fill_null(False),
        "unit": has_value & unknown_unit & is_firm_or_flow,
    }
    message = "this cannot be read"
    mend = "Export it again, and do not save it in a spreadsheet."
    problems = []
    for field, faulty in faults.items():
        for record in records.filter(faulty).head(MOST_PROBLEMS).iter_rows(named=True):
            problems.append(
                Problem("import", message, mend, record["file"], row=record["row"], column=field, value=record[field])
            )
    return problems


def _fields_of(sheet: pl.DataFrame) -> pl.DataFrame | None:
    """The rows below the sheet's header, under the API's names. None if the sheet has no such header."""
    row_number, *cells = sheet.columns
    for position, row in enumerate(sheet.head(_HEADER_WITHIN_ROWS).iter_rows(named=True)):
        columns = {_bare(row[column]): column for column in cells if row[column]}
        if not all(_bare(field) in columns for field in _NEEDED):
            continue
        fields = {}
        for field in (*_NEEDED, *_OPTIONAL):
            column = columns.get(_bare(field))
            fields[field] = pl.lit(None, pl.String) if column is None else pl.col(column)
        return sheet[position + 1 :].select(row=row_number, **fields)
    return None


def _bare(heading: str) -> str:
    """A heading without its case, spaces and signs, so that `periodFrom` and `period_from` are the same."""
    return re.sub(r"[\W_]", "", heading).lower()


def _is_set(field: str) -> pl.Expr:
    return pl.col(field).str.to_lowercase().is_in(["1", "1.0", "true", "yes"]).fill_null(False)


def _local_time(field: str) -> pl.Expr:
    """The time on the platform's clock, Central European. A time with no offset is taken to be on it already."""
    text = pl.col(field).str.replace("T", " ").str.replace("Z$", "+00:00")
    # A date alone has 10 characters, and gets a time. A time to the minute has 16, and gets its seconds.
    text = text.str.replace(r"^(.{10})$", "${1} 00:00")
    text = text.str.replace(r"^(.{16})($|[+-])", "${1}:00${2}")
    with_offset = text.str.to_datetime("%Y-%m-%d %H:%M:%S%z", time_unit="us", time_zone=PLATFORM_ZONE, strict=False)
    without_offset = text.str.to_datetime("%Y-%m-%d %H:%M:%S", time_unit="us", strict=False)
    time = pl.coalesce(with_offset.dt.replace_time_zone(None), without_offset)
    return pl.when(time.dt.year().is_between(_FIRST_YEAR, _LAST_YEAR)).then(time)
