"""workbook.xlsx: every table of a run, with its steps as live formulas.

XlsxWriter makes the workbook and its headings. The rows are put in as XML built by columns, since a national month
has millions of cells and XlsxWriter takes them one at a time.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from datetime import datetime
from typing import Any

import polars as pl
import xlsxwriter

from compliance.basics.origin import ROW, SOURCE, written
from compliance.basics.units import unit_label
from compliance.reporting.cell_formulas import FIRST_ROW, LAST_ROW, SETTINGS_SHEET, CellFormulas, letters
from compliance.trail.encoding import ESTIMATED, ROW_NUMBER
from compliance.trail.explain import cited
from compliance.trail.record import Record

_ROWS_AT_ONCE = 20_000
_FILE, _AS_READ = "source_file", " as read"
_ABOUT = (
    "Each sheet is a table of the run. Row 2 of a column says what it is, and row 3 how it is found and by which clause.",
    "Blue cells are readings and settings. Change one, and every formula that rests on it follows.",
    "Yellow cells are values, and do not follow: results of solvers and procedures, and sums too scattered for a formula.",
    "Which reading or option a cell uses was settled by the run, and does not change here. Nor do texts.",
)


def build_workbook(record: Record) -> bytes:
    order = {"result": 0, "input": 1, "working": 2}
    tables = sorted(record.tables, key=lambda name: order[record.tables[name]["role"]])
    sheets = {
        name: name if len(name) <= 31 and name not in ("about", "settings", "history") else f"{name[:26]}~{n}"
        for n, name in enumerate(tables)
    }
    columns = {name: _columns(record.tables[name]) for name in tables}
    formulas = CellFormulas(record, sheets, columns)
    texts = {name: _with_formulas(record, name, formulas) for name in tables}

    with xlsxwriter.Workbook(
        skeleton := io.BytesIO(), {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    ) as book:
        book.set_properties({"created": datetime.fromisoformat(record.manifest["time"]).replace(tzinfo=None)})
        given, fixed = book.add_format({"font_color": "#0b4fc0"}), book.add_format({"bg_color": "#fff6d6"})
        styles = {"given": given._get_xf_index(), "fixed": fixed._get_xf_index()}
        _write_front(book, record, sheets, formulas, given)
        for name in tables:
            _write_headings(book, book.add_worksheet(sheets[name]), record.tables[name], columns[name])
    parts = {f"xl/worksheets/sheet{n}.xml": name for n, name in enumerate(tables, 3)}
    with (
        zipfile.ZipFile(skeleton) as old,
        zipfile.ZipFile(finished := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for member in old.namelist():
            with new.open(member, "w", force_zip64=member in parts and len(texts[parts[member]]) > 200_000) as part:
                if member not in parts:
                    part.write(old.read(member))
                    continue
                name, (head, tail) = parts[member], old.read(member).split(b"</sheetData>")
                corner = f"{letters(len(columns[name]) - 1)}{min(len(texts[name]) + FIRST_ROW - 1, LAST_ROW)}"
                part.write(re.sub(rb'<dimension ref="[^"]*"', f'<dimension ref="A1:{corner}"'.encode(), head))
                part.writelines(_rows(texts.pop(name), record.tables[name], columns[name], styles))
                part.write(b"</sheetData>" + tail)
    return finished.getvalue()


def _converted(about: dict[str, Any], column: str) -> bool:
    headings = (part["headings"].get(column) for part in about.get("parts", ()))
    return any(heading and (heading["scale"], heading["shift"]) != (1, 0) for heading in headings)


def _columns(about: dict[str, Any]) -> list[str]:
    """A reading in another unit than the table's gets a column of its own, before the converted one."""
    names = [
        each for name in about["columns"] for each in ([name + _AS_READ, name] if _converted(about, name) else [name])
    ]
    return names + [_FILE, ROW] * (about["role"] == "input") + [ESTIMATED] * (ESTIMATED in about["types"])


def _with_formulas(record: Record, table: str, formulas: CellFormulas) -> pl.DataFrame:
    about, added = record.tables[table], {}
    for name in about["columns"]:
        added[f"={name}"] = formulas.of_column(table, name)
        if _converted(about, name):
            headings = [part["headings"].get(name) or {"scale": 1.0, "shift": 0.0} for part in about["parts"]]
            scale, shift = (
                pl.lit(pl.Series([each[key] for each in headings], dtype=pl.Float64)).gather(pl.col(SOURCE))
                for key in ("scale", "shift")
            )
            as_written = pl.col(written(name)).cast(pl.Float64, strict=False)
            undone = (pl.col(name) - shift) / scale
            added[name + _AS_READ] = (
                pl.when((as_written - undone).abs() <= 1e-9 * (1 + undone.abs())).then(as_written).otherwise(undone)
            )
            cell = formulas.own_cell(table, name + _AS_READ)
            added[f"={name}"] = pl.format("{}*{}+{}", cell, scale, shift)
    if about["role"] == "input":
        added[_FILE] = pl.lit(
            pl.Series([" ".join(filter(None, (part["file"], part["sheet"]))) for part in about["parts"]])
        ).gather(pl.col(SOURCE))
    return record.encoded(table).with_columns(**added).head(LAST_ROW - FIRST_ROW + 1)


def _escaped(text: pl.Expr) -> pl.Expr:
    return text.str.replace_many(["&", "<", ">"], ["&amp;", "&lt;", "&gt;"])


def _rows(frame: pl.DataFrame, about: dict[str, Any], columns: list[str], styles: dict[str, int]) -> Iterator[bytes]:
    number, cells = (pl.col(ROW_NUMBER) + FIRST_ROW).cast(pl.String), []
    for position, name in enumerate(columns):
        value, start = pl.col(name), f'<c r="{letters(position)}{{}}"'
        if frame[name].dtype == pl.String:
            text = _escaped(
                value.str.replace_all(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x{fffe}\x{ffff}]", "�").str.replace_all(
                    r"_(x[0-9A-Fa-f]{4}_)", "_x005F_$1"
                )
            )
            cells.append(pl.format(start + ' t="inlineStr"><is><t>{}</t></is></c>', number, text.str.slice(0, 32_000)))
        elif about["types"].get(name) == "flag":
            cells.append(pl.format(start + ' t="b"><v>{}</v></c>', number, value))
        else:
            measured = name.endswith(_AS_READ) or bool(about["columns"].get(name, {}).get("unit"))
            style = f' s="{styles["given" if about["role"] == "input" else "fixed"]}"' * measured
            live = (
                [pl.format(start + "><f>{}</f><v>{}</v></c>", number, _escaped(pl.col(f"={name}")), value)]
                if f"={name}" in frame.columns
                else []
            )
            cells.append(pl.coalesce(*live, pl.format(start + style + "><v>{}</v></c>", number, value)))
    for rows in frame.iter_slices(_ROWS_AT_ONCE):
        row = pl.concat_str(pl.format('<row r="{}">', number), *cells, pl.lit("</row>"), ignore_nulls=True)
        yield rows.select(row.str.join("")).item().encode()


def _write_headings(book: Any, sheet: Any, about: dict[str, Any], columns: list[str]) -> None:
    bold, small = (
        book.add_format({"bold": True}),
        book.add_format({"font_size": 8, "font_color": "#556270", "text_wrap": True, "valign": "top"}),
    )
    for position, name in enumerate(columns):
        column = about["columns"].get(
            name.removesuffix(_AS_READ), {"meaning": "", "unit": None, "step": {"kind": "label"}}
        )
        step, unit = column["step"], unit_label(column["unit"])
        how = step.get("equation") or {
            "solver": "VALUE, from a solver",
            "procedure": "VALUE, from a procedure",
            "label": "",
        }.get(step["kind"], step["kind"])
        if name.endswith(_AS_READ):
            headings = [
                part["headings"][each]
                for part in about["parts"]
                if (each := name.removesuffix(_AS_READ)) in part["headings"]
            ]
            unit = ", ".join(dict.fromkeys(unit_label(heading["unit"]) for heading in headings))
            name = headings[0]["text"] if len({heading["text"] for heading in headings}) == 1 else name
        sheet.write_string(0, position, name.removeprefix("_"), bold)
        sheet.write_string(1, position, column["meaning"] + f" [{unit}]" * bool(unit), small)
        sheet.write_string(2, position, "; ".join(filter(None, (how, cited(step.get("cites"))))), small)
    sheet.set_column(0, len(columns) - 1, 24)
    sheet.freeze_panes(FIRST_ROW - 1, len(about["key"][:2]))


def _write_front(book: Any, record: Record, sheets: dict[str, str], formulas: CellFormulas, given: Any) -> None:
    manifest, about, settings = record.manifest, book.add_worksheet("About"), book.add_worksheet(SETTINGS_SHEET)
    bold = book.add_format({"bold": True})
    about.write_string(
        0, 0, f"{manifest['settings']['operator']['name']}, {manifest['month']}, run {record.number}", bold
    )
    about.write_column(1, 0, [f"Trail entry {record.entry.hash}", *_ABOUT])
    for row, (name, sheet) in enumerate(sheets.items(), len(_ABOUT) + 3):
        table = record.tables[name]
        kept, total = min(table["rows"], LAST_ROW - FIRST_ROW + 1), table.get("rows_read", table["rows"])
        why = "the sheet is full" if kept < table["rows"] else "no figure rests on the others"
        about.write_url(row, 0, f"internal:'{sheet}'!A1", string=name)
        about.write_row(
            row, 1, [table["role"], table["meaning"] + f". Trimmed to {kept} of {total} rows: {why}." * (kept < total)]
        )
    about.set_column(0, 0, 30)
    settings.write_row(0, 0, ["setting", "value", "unit", "meaning", "origin"], bold)
    for row, step in enumerate(formulas.settings.values(), 1):
        settings.write_row(row, 0, [step["name"], None, unit_label(step["unit"]), step["meaning"], step["origin"]])
        settings.write(row, 1, step["value"], given)
    settings.set_column(0, 0, 55)
