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

from compliance.basics.units import conversion, unit_label, unit_named
from compliance.formulas.printing import as_text, plain_number, symbol_text
from compliance.reporting.language import Language
from compliance.trail.encoding import ROW_NUMBER
from compliance.trail.record import Record

_KEPT = ["kind", "table", "column", "on", "where", "function", "weight", "empty", "tree", "equation", "iterations"]
_KEPT += ["name", "origin", "value", "rows"]
_WORKED_OUT = ("formula", "lookup", "aggregate", "choice", "column", "setting", "settings", "fixed")


def explorer_data(record: Record, language: Language) -> str:
    """Base64 of zlib of: the header's length in 4 bytes, the header as JSON, and the arrays that it points into."""
    arrays = bytearray()

    def pack(values: np.ndarray) -> int:
        offset = len(arrays)
        arrays.extend(values.tobytes() + bytes(-values.nbytes % 8))
        return offset

    def stored(values: pl.Series) -> dict[str, Any]:
        if values.dtype.is_numeric():
            return {"numbers": pack(values.cast(pl.Float64).to_numpy().astype("<f8"))}
        texts = values.unique().drop_nulls().sort()
        codes = values.cast(pl.Enum(texts)).to_physical().cast(pl.UInt32) + 1
        return {"texts": texts.to_list(), "codes": pack(codes.fill_null(0).to_numpy().astype("<u4"))}

    tables = {}
    for name, about in record.tables.items():
        frame, columns = record.encoded(name), {}
        for values in (each for each in frame if each.name != ROW_NUMBER and name != "findings"):
            column = about["columns"].get(values.name)
            columns[values.name] = {
                "type": about["types"][values.name],
                **(_step(column["step"], column, language) if column else {}),
            }
            if not column or column["step"]["kind"] not in _WORKED_OUT or values.dtype == pl.String:
                columns[values.name] |= stored(values)
            elif values.has_nulls():
                columns[values.name]["gaps"] = pack(values.is_null().to_numpy().astype("u1"))
        tables[name] = {"rows": about["rows"], "key": about["key"], "parts": about.get("parts"), "columns": columns}
    header = json.dumps(tables, ensure_ascii=False, separators=(",", ":")).encode()
    header += b" " * (-(len(header) + 4) % 8)
    return base64.b64encode(isal_zlib.compress(len(header).to_bytes(4, "little") + header + arrays)).decode()


def _step(step: dict[str, Any], about: dict[str, Any], language: Language) -> dict[str, Any]:
    """A step in the report's words, with every conversion of units spelt out as a scale and a shift."""

    def operand(inner: dict[str, Any], unit: str | None) -> dict[str, Any]:
        described = _step(inner, inner, language)
        return described | (
            {"to": conversion(unit_named(inner["unit"]), unit_named(unit))} if unit and inner["unit"] else {}
        )

    found = {key: step[key] for key in _KEPT if key in step}
    found |= {"unit": unit_label(about["unit"]), "meaning": language.clause(about["meaning"])}
    if cites := step.get("cites") or step.get("source"):
        found |= {
            "clause": language.clause(cites["source"], cites["clause"]),
            "departure": language.clause(cites["departure"] or ""),
        }
    if "rule" in step:
        found["rule"] = language.clause(step["rule"])
    if (gives := step.get("gives")) and about["unit"]:
        found |= {"from": conversion(unit_named(gives), unit_named(about["unit"])), "gives": unit_label(gives)}
    if "inputs" in step:
        found["inputs"] = {
            name: operand(each, step["takes"][name]) | {"symbol": symbol_text(name)}
            for name, each in step["inputs"].items()
        }
    if "tree" in step:
        blanks: Any = {name: f"⟦{name}⟧" for name in step["inputs"]}
        found["blanks"] = as_text(
            step["tree"], blanks, lambda value: value if isinstance(value, str) else plain_number(value)
        )
    for group, unit in (("options", step.get("gives", about["unit"])), ("rests_on", None)):
        if group in step:
            found[group] = [operand(each, unit) for each in step[group]]
    return found
