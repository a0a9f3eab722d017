"""The trail as the HTML report carries it, so that a click on a figure can open its steps.

Only what cannot be worked out again goes in: readings, labels, and what solvers and procedures gave. The page's
script follows the stored steps for the rest, which keeps a national month to a few megabytes.
"""

import base64
import json
from typing import Any

import numpy as np
import polars as pl
from isal import isal_zlib

from compliance.basics.units import conversion, unit_named
from compliance.formulas.printing import as_text, plain_number, symbol_text
from compliance.reporting.language import Language
from compliance.trail.encoding import ROW_NUMBER
from compliance.trail.record import Record

# The parts of a stored step that the script uses as they are.
_KEPT = (
    "kind",
    "table",
    "column",
    "on",
    "where",
    "function",
    "weight",
    "empty",
    "tree",
    "equation",
    "iterations",
    "name",
    "value",
)
# The kinds of step whose values the script works out for itself.
_WORKED_OUT = ("formula", "lookup", "aggregate", "choice", "column", "setting", "settings", "fixed")
_LENGTH_BYTES = 4
# Each array starts at a multiple of the size of its largest kind of element.
_ALIGNMENT = 8


class _Arrays:
    """Arrays laid end to end."""

    def __init__(self) -> None:
        self.content = bytearray()

    def add(self, values: np.ndarray) -> int:
        """Gives the offset of the array, in bytes."""
        offset = len(self.content)
        padding = bytes(-values.nbytes % _ALIGNMENT)
        self.content.extend(values.tobytes() + padding)
        return offset


def explorer_data(record: Record, language: Language) -> str:
    """Base64 of zlib of: the header's length in 4 bytes, the header as JSON, and the arrays that it points into."""
    arrays = _Arrays()
    tables = {
        name: _table(record, name, arrays, language.of(about.get("method"))) for name, about in record.tables.items()
    }
    header = json.dumps(tables, ensure_ascii=False, separators=(",", ":")).encode()
    header += b" " * (-(len(header) + _LENGTH_BYTES) % _ALIGNMENT)
    content = len(header).to_bytes(_LENGTH_BYTES, "little") + header + arrays.content
    return base64.b64encode(isal_zlib.compress(content)).decode()


def _table(record: Record, name: str, arrays: _Arrays, language: Language) -> dict[str, Any]:
    about = record.tables[name]
    frame = record.encoded(name).drop(ROW_NUMBER)
    columns = {}
    # No figure rests on a finding, or on a table that a summary only attaches.
    if name != "findings" and not about.get("attached_only"):
        columns = {values.name: _column(values, about, arrays, language) for values in frame}
    return {"rows": about["rows"], "key": about["key"], "parts": about.get("parts"), "columns": columns}


def _column(values: pl.Series, about_table: dict[str, Any], arrays: _Arrays, language: Language) -> dict[str, Any]:
    described = {"type": about_table["types"][values.name]}
    # A hidden column, such as the line of the source file, has no step.
    about = about_table["columns"].get(values.name)
    if about:
        described |= _step(about["step"], about, language)
    if not about or about["step"]["kind"] not in _WORKED_OUT or values.dtype == pl.String:
        described |= _stored(values, arrays)
    elif values.has_nulls():
        described["gaps"] = arrays.add(values.is_null().to_numpy().astype("u1"))
    return described


def _stored(values: pl.Series, arrays: _Arrays) -> dict[str, Any]:
    """Numbers go in as they are, with NaN for a gap. Texts are listed once and numbered from 1, with 0 for a gap."""
    if values.dtype.is_numeric():
        return {"numbers": arrays.add(values.cast(pl.Float64).to_numpy().astype("<f8"))}
    texts = values.unique().drop_nulls().sort()
    codes = values.cast(pl.Enum(texts)).to_physical().cast(pl.UInt32) + 1
    return {"texts": texts.to_list(), "codes": arrays.add(codes.fill_null(0).to_numpy().astype("<u4"))}


def _step(step: dict[str, Any], about: dict[str, Any], language: Language) -> dict[str, Any]:
    """A step in the report's words, with every conversion of units spelt out as a scale and a shift.

    `about` has the unit and the meaning of what the step gives.
    """
    described = {key: step[key] for key in _KEPT if key in step}
    described["unit"] = language.unit(about["unit"])
    described["meaning"] = language.stored(about["meaning"])
    if cites := step.get("cites") or step.get("source"):
        described["clause"] = language.clause(cites["source"], cites["clause"])
        described["departure"] = language.label(cites["departure"] or "")
    described |= _origin(step, language)
    if "rows" in step:
        described["rows"] = [row | _origin(row, language) for row in step["rows"]]
    if "rule" in step:
        described["rule"] = language.stored(step["rule"])
    if step.get("gives") and about["unit"]:
        described["from"] = conversion(unit_named(step["gives"]), unit_named(about["unit"]))
        described["gives"] = language.unit(step["gives"])
    if "inputs" in step:
        described["inputs"] = {
            name: _operand(operand, step["takes"][name], language) | {"symbol": symbol_text(name)}
            for name, operand in step["inputs"].items()
        }
    if "tree" in step:
        described["blanks"] = _with_blanks(step)
    if "options" in step:
        unit = step.get("gives", about["unit"])
        described["options"] = [_operand(option, unit, language) for option in step["options"]]
    if "rests_on" in step:
        described["rests_on"] = [_operand(operand, None, language) for operand in step["rests_on"]]
    return described


def _origin(step: dict[str, Any], language: Language) -> dict[str, str]:
    """Only a setting has one: a file, an option of the command, or its default."""
    return {"origin": language.stored(step["origin"])} if "origin" in step else {}


def _operand(step: dict[str, Any], wanted_unit: str | None, language: Language) -> dict[str, Any]:
    """A step inside another, which states its own unit and meaning."""
    described = _step(step, step, language)
    if wanted_unit and step["unit"]:
        described["to"] = conversion(unit_named(step["unit"]), unit_named(wanted_unit))
    return described


def _with_blanks(step: dict[str, Any]) -> str:
    """The formula as text, with `⟦name⟧` wherever the script is to put the number of an input."""
    blanks: dict[str, Any] = {name: f"⟦{name}⟧" for name in step["inputs"]}
    return as_text(step["tree"], blanks, lambda value: value if isinstance(value, str) else plain_number(value))
