"""Steps as spreadsheet formulas, for all rows of a table at once."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from compliance.basics.units import conversion, unit_named
from compliance.formulas.expression import Tree
from compliance.trail.encoding import ROW_NUMBER
from compliance.trail.explanation import cell_name
from compliance.trail.record import Record

FIRST_ROW, LAST_ROW = 4, 1_048_576
SETTINGS_SHEET = "Settings"
_LONGEST_FORMULA, _MOST_ARGUMENTS = 8000, 255
_SIGNS = {"add": "+", "subtract": "-", "multiply": "*", "divide": "/", "power": "^", "less": "<", "less_equal": "<="}
_SIGNS |= {"greater": ">", "greater_equal": ">="}
_CALLS = {
    "negative": "(-",
    "absolute": "ABS(",
    "sign": "SIGN(",
    "sqrt": "SQRT(",
    "exp": "EXP(",
    "log": "LN(",
    "log10": "LOG10(",
}
_CALLS |= {"floor": "INT(", "ceil": "(-INT(-", "minimum": "MIN(", "maximum": "MAX(", "where": "IF("}
_AGGREGATES = {"sum": "SUM", "mean": "AVERAGE", "min": "MIN", "max": "MAX"}
Step = Mapping[str, Any]


def letters(position: int) -> str:
    return cell_name(position, 0)[:-1]


def _scaled(text: pl.Expr, scale: float, shift: float) -> pl.Expr:
    if (scale, shift) == (1, 0):
        return text
    return pl.format("({}" + f"*{scale!r}" * (scale != 1) + f"+{shift!r}" * bool(shift) + ")", text)


class CellFormulas:
    """Each method gives a column of formula text. A null means that the cell has no formula."""

    def __init__(self, record: Record, sheets: Mapping[str, str], columns: Mapping[str, list[str]]) -> None:
        self.record, self.sheets = record, sheets
        self.letters = {table: {name: letters(n) for n, name in enumerate(names)} for table, names in columns.items()}
        self.settings: dict[str, Step] = {}
        """Those that formulas refer to, in the order of their rows."""
        self._pairs: dict[str, pl.DataFrame] = {}

    def own_cell(self, table: str, column: str) -> pl.Expr:
        return pl.format(self.letters[table][column] + "{}", pl.col(ROW_NUMBER) + FIRST_ROW)

    def of_column(self, table: str, column: str) -> pl.Expr:
        about = self.record.tables[table]["columns"][column]
        step = about["step"]
        if (
            step["kind"] not in ("formula", "lookup", "aggregate", "choice", "column", "setting", "settings")
            or not about["unit"]
        ):
            return pl.lit(None, pl.String)
        text = self._operand({**about, **step, "unit": step.get("gives", about["unit"])}, table, about["unit"])[0]
        return pl.when(text.str.len_bytes() <= _LONGEST_FORMULA).then(text)

    def _operand(self, step: Step, table: str, unit: str) -> tuple[pl.Expr, pl.Expr]:
        """Its text in `unit`, and whether it has a value."""
        kind, has_value = step["kind"], pl.lit(True)
        if kind == "column":
            text, has_value = self.own_cell(table, step["column"]), pl.col(step["column"]).is_not_null()
        elif kind == "fixed":
            text, has_value = pl.lit(f"({step['value']!r})"), pl.lit(step["value"] is not None)
        elif kind == "setting":
            text, has_value = pl.lit(self._setting(step)), pl.lit(step["value"] is not None)
        elif kind == "settings":
            text = pl.lit(pl.Series([self._setting({**step, **each}) for each in step["rows"]], dtype=pl.String))
        elif kind == "choice":
            options = [self._operand(option, table, step["unit"]) for option in step["options"]]
            # An option that has a value and no formula must not let a later one through.
            text = pl.coalesce(pl.when(present).then(each.fill_null("")) for each, present in options).replace("", None)
            has_value = pl.any_horizontal(present for _, present in options)
        elif kind == "formula":
            operands = {
                name: self._operand(each, table, step["takes"][name])[0] for name, each in step["inputs"].items()
            }
            text = pl.concat_str(_pieces(step["tree"], operands))
        else:
            found = self._references(step, table)
            text, has_value = pl.lit(found["text"]), pl.lit(found["has_value"])
        return _scaled(text, *conversion(unit_named(step["unit"]), unit_named(unit))), has_value

    def _setting(self, step: Step) -> str:
        self.settings.setdefault(step["name"], step)
        return f"{SETTINGS_SHEET}!$B${list(self.settings).index(step['name']) + 2}"

    def _references(self, step: Step, table: str) -> pl.DataFrame:
        rows, source, column = self.record.encoded(table).select(here=ROW_NUMBER), step["table"], step["column"]
        if source not in self.sheets or step.get("function") == "count":
            return rows.with_columns(text=pl.lit(None, pl.String), has_value=source in self.sheets)
        pairs = self._matching(step, table)
        pairs = pairs.with_columns(
            has_value=self.record.encoded(source)[column].is_not_null().gather(pairs["there"]),
            row=pl.col("there") + FIRST_ROW,
        )
        sheet = f"'{self.sheets[source]}'!"
        if step["kind"] == "lookup":
            found = pairs.select(
                "here",
                "has_value",
                text=pl.when(pl.col("row") <= LAST_ROW).then(
                    pl.format(sheet + self.letters[source][column] + "{}", "row")
                ),
            )
        else:
            breaks = ((pl.col("row").diff() != 1) | (pl.col("here").diff() != 0)).fill_null(True).cum_sum()
            runs = pairs.group_by("here", breaks.alias("run"), maintain_order=True).agg(
                pl.all("has_value"), first=pl.first("row"), last=pl.last("row")
            )

            def span(name: str) -> pl.Expr:
                return pl.format(
                    f"{sheet}{self.letters[source][name]}{{}}:{self.letters[source][name]}{{}}", "first", "last"
                )

            if weight := step.get("weight"):
                text = pl.format(
                    "(({})/SUM({}))",
                    pl.format("SUMPRODUCT({},{})", span(column), span(weight)).str.join("+"),
                    span(weight).str.join(","),
                )
            else:
                text = pl.format(_AGGREGATES[step["function"]] + "({})", span(column).str.join(","))
            fits = (pl.len() <= _MOST_ARGUMENTS) & (pl.max("last") <= LAST_ROW)
            found = runs.group_by("here").agg(pl.all("has_value"), text=pl.when(fits).then(text))
        found = rows.join(found, on="here", how="left", maintain_order="left")
        return found.with_columns(pl.col("has_value").fill_null(step.get("empty") is not None))

    def _matching(self, step: Step, table: str) -> pl.DataFrame:
        label = repr((table, step["table"], step["on"], step["where"]))
        if label not in self._pairs:
            keys = [f"key{n}" for n in range(len(step["on"]))]
            here = self.record.encoded(table).select(here=ROW_NUMBER, **dict(zip(keys, step["on"], strict=True)))
            there = self.record.encoded(step["table"])
            there = there.filter(
                pl.lit(True),
                *(
                    pl.col(name) == (int(value) if isinstance(value, bool) else value)
                    for name, value in step["where"].items()
                ),
            )
            there = there.select(there=ROW_NUMBER, **dict(zip(keys, step["on"].values(), strict=True)))
            self._pairs[label] = (
                (here.join(there, on=keys) if keys else here.join(there, how="cross"))
                .select("here", "there")
                .sort("here", "there")
            )
        return self._pairs[label]


def _pieces(tree: Tree, operands: Mapping[str, pl.Expr]) -> list[pl.Expr]:
    """Every operation gets brackets, since spreadsheets rank a minus sign above a power."""
    if tree[0] == "symbol":
        return [operands[tree[1]]]
    if tree[0] in ("number", "constant"):
        value = tree[1] if tree[0] == "number" else tree[2]
        text = "PI()" if value == np.pi else repr(value).removesuffix(".0")
        return [pl.lit(f"({text})" if value < 0 else text)]
    opening, between = _CALLS.get(tree[0], "("), _SIGNS.get(tree[0], ",")
    inner = [piece for operand in tree[1:] for piece in (pl.lit(between), *_pieces(operand, operands))][1:]
    return [pl.lit(opening), *inner, pl.lit(")" * opening.count("("))]
