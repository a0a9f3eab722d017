"""Rebuilding one figure's tree from the stored steps and tables."""

import math
from collections.abc import Callable, Mapping
from datetime import datetime
from itertools import product
from statistics import fmean
from typing import Any
from zoneinfo import ZoneInfo

from compliance.basics.errors import ComplianceError, UsageError, suggest
from compliance.basics.origin import ROW, SOURCE, written
from compliance.basics.units import unit_label
from compliance.formulas.expression import constants_in, evaluate
from compliance.formulas.printing import as_text, plain_number, symbol_text
from compliance.trail.encoding import ESTIMATED, ROW_NUMBER
from compliance.trail.explanation import FOLDED, Explanation, cell_name, quantity
from compliance.trail.record import Record, Row

Step = Mapping[str, Any]
_ALL_TERMS_UP_TO = 5
_LARGEST_TERMS = 3
_TERM_LEVELS = 2
_FUNCTIONS: dict[str, Callable[[list[float]], float]] = {"sum": math.fsum, "min": min, "max": max}


def cited(cites: Mapping[str, Any] | None) -> str | None:
    return ", ".join(filter(None, (cites["source"], cites["clause"]))) if cites else None


def find_row(record: Record, table: str, keys: Mapping[str, Any]) -> Row:
    about = record.about(table)
    match = {}
    for name, value in keys.items():
        record.column(table, name)
        match[name] = _as_stored(value, about["types"][name], record.manifest["settings"]["operator"]["timezone"])
    found = record.rows(table, match, [ROW_NUMBER])
    if len(found) > 1:
        first = record.rows(table, found[0])[0]
        example = " ".join(f"{name}={first[name]}" for name in about["key"])
        raise UsageError(f"{len(found)} rows of {table} match. Name one by its key, for example: {example}")
    if not found:
        for name, value in match.items():
            held = {str(row[name]) for row in record.rows(table, {}, [name])}
            if str(value) not in held:
                hint = suggest(str(value), held)
                if about["types"][name] in ("date", "time") and held:
                    hint = f"It runs from {min(held)} to {max(held)}."
                raise ComplianceError(f"{table} of run {record.number} has no {name} {value}. {hint}")
        raise ComplianceError(f"No row of {table} matches all of these keys.")
    return record.rows(table, found[0])[0]


def _as_stored(value: Any, kind: str, timezone: str) -> Any:
    try:
        if kind == "time":
            instant, zone = datetime.fromisoformat(str(value)), ZoneInfo(timezone)
            return (instant.astimezone(zone) if instant.tzinfo else instant.replace(tzinfo=zone)).isoformat()
        return float(value) if kind in ("number", "integer", "flag") else str(value)
    except ValueError:
        return str(value)


class Explainer:
    """Without a `depth`, a tree goes all the way down, except below the terms of a sum that are long stories."""

    def __init__(self, record: Record, depth: int | None = None, *, all_terms: bool = False) -> None:
        self.record, self.depth, self.all_terms = record, depth, all_terms
        self._shown: set[tuple[str, str, int]] = set()

    def explain(self, table: str, column: str, row: Row) -> Explanation:
        about = self.record.column(table, column)
        node = self._cell(table, column, row, math.inf if self.depth is None else self.depth)
        if node.name != (name := f"{table}.{column}"):
            if node.kind != "reading":
                node.notes.insert(0, f"taken from {node.name}")
            node.name, node.keys = name, self._keys(table, row)
            node.value, node.unit = row[column], about["unit"]
        return node

    def _keys(self, table: str, row: Row) -> dict[str, Any]:
        return {name: row[name] for name in self.record.tables[table]["key"]}

    def _cell(self, table: str, column: str, row: Row, levels: float) -> Explanation:
        about = self.record.tables[table]["columns"][column]
        step, value = about["step"], row[column]
        step = step["rows"][row[ROW_NUMBER]] if step["kind"] == "settings" else step
        if self.record.tables[table]["types"][column] == "flag" and value is not None:
            value = bool(value)
        node = Explanation(step["kind"], f"{table}.{column}", value, about["unit"], about["meaning"])
        node.keys, node.estimated = self._keys(table, row), column in (row.get(ESTIMATED) or "").split(",")
        if step["kind"] in ("lookup", "choice", "column", "setting", "fixed"):
            if value is None:
                return node
            source = self._operand({**about, **step, "unit": about["step"]["gives"]}, table, row, levels)
            source.estimated |= node.estimated
            return source
        if step["kind"] == "reading":
            self._reading(node, table, column, row)
        elif step["kind"] != "label":
            identity = (table, column, row[ROW_NUMBER])
            if identity in self._shown and levels > 0:
                node.folded = "shown above"
            else:
                if levels > 0:
                    self._shown.add(identity)
                self._describe(node, step, table, row, levels)
        return node

    def _operand(self, operand: Step, table: str, row: Row, levels: float) -> Explanation:
        kind = operand["kind"]
        node = Explanation(kind, operand.get("name") or operand["meaning"], None, operand["unit"], operand["meaning"])
        if kind == "column":
            return self._cell(table, operand["column"], row, levels)
        if kind == "lookup":
            found = self.record.rows(operand["table"], _match(operand, row))
            return self._cell(operand["table"], operand["column"], found[0], levels) if found else node
        if kind == "choice":
            taken = (each for each in operand["options"] if self._operand(each, table, row, 0).value is not None)
            return self._operand(option, table, row, levels) if (option := next(taken, None)) else node
        if kind == "setting":
            node.value = operand["value"]
            as_written = "" if operand["written"] is None else f", written {operand['written']}"
            node.notes.append(f"setting ({operand['origin']}{as_written})")
        elif kind == "fixed":
            node.value, node.clause = operand["value"], cited(operand["source"])
        elif kind == "rows":
            self._rows(node, operand, row)
        else:
            self._aggregate(node, operand, row, levels)
        return node

    def _describe(self, node: Explanation, step: Step, table: str, row: Row, levels: float) -> None:
        if step["kind"] == "aggregate":
            self._aggregate(node, step, row, levels)
            return
        node.meaning, node.clause, node.equation = step["rule"], cited(step["cites"]), step.get("equation")
        node.departure = step["cites"] and step["cites"]["departure"]
        if not node.clause:
            node.notes.append(step["rule"])
        if step.get("iterations") is not None:
            node.notes.append(f"solved in {step['iterations']} iterations, residual {step['residual']:.1e}")
        operands = [*step.get("inputs", {}).items(), *((None, each) for each in step.get("rests_on", ()))]
        if levels <= 0:
            node.equation, node.clause, node.departure, node.notes = None, None, None, []
            node.folded = FOLDED if operands else None
            return
        for symbol, operand in operands:
            node.children.append(self._operand(operand, table, row, levels - 1))
            node.children[-1].symbol = symbol and symbol_text(symbol)
        if step["kind"] == "formula" and all(child.value is not None for child in node.children):
            values = {
                symbol: child.value_in(step["takes"][symbol])
                for symbol, child in zip(step["inputs"], node.children, strict=True)
            }
            if node.value is not None:
                result = quantity(float(evaluate(step["tree"], values)), step["gives"])
                node.substituted = f"{as_text(step['tree'], values)} = {result}"
            constants = [f"{symbol_text(c[1])} = {quantity(c[2], c[3])}" for c in constants_in(step["tree"])]
            node.notes += [f"with {', '.join(constants)}"] if constants else []

    def _aggregate(self, node: Explanation, step: Step, row: Row, levels: float) -> None:
        table, column, function, weight = step["table"], step["column"], step["function"], step.get("weight")
        if node.value is not None and levels <= 0:
            node.folded = FOLDED
            return
        members = self.record.rows(table, _match(step, row))
        several = len(members) > 1
        if node.value is None and not node.keys:
            node.value = _combined(step, members)
        node.clause, node.departure = cited(step["cites"]), step["cites"] and step["cites"]["departure"]
        node.equation = f"{function} of {table}.{column} over {len(members)} row{'s' * (len(members) != 1)}"
        node.equation += "".join(f", {name}={value}" for name, value in step["where"].items())
        node.equation += f", weighted by {weight}" * bool(weight)
        if levels <= 0 or function == "count":
            return
        if not self.all_terms and len(members) > _ALL_TERMS_UP_TO:
            sign, size = 1 if function == "min" else -1, abs if function == "sum" else float
            members.sort(key=lambda each: -math.inf if (by := each[weight or column]) is None else sign * size(by))
            members, rest = members[:_LARGEST_TERMS], members[_LARGEST_TERMS:]
            unit = self.record.tables[table]["columns"][column]["unit"]
            node.folded = f"{len(rest)} more, whose {function} is {quantity(_combined(step, rest), unit)}"
        for member, name in product(members, filter(None, (column, weight))):
            if self.depth is None and several:
                node.children.append(self._term(table, name, member, 0 if function == "sum" else _TERM_LEVELS))
            else:
                node.children.append(self._cell(table, name, member, levels - 1))

    def _term(self, table: str, column: str, member: Row, levels: int) -> Explanation:
        """One of several terms: in full if it reaches its sources within `levels`, and else in one line."""
        shown = set(self._shown)
        term = self._cell(table, column, member, levels)
        if levels and any(each.folded for each in term.walk()):
            self._shown = shown
            return self._cell(table, column, member, 0)
        return term

    def _rows(self, node: Explanation, step: Step, row: Row) -> None:
        node.name, node.keys = f"{step['table']}.{step['column']}", _match(step, row)
        parts = self.record.tables.get(step["table"], {}).get("parts", [])
        files = ", ".join(dict.fromkeys(part["file"] for part in parts))
        node.notes.append("every such row" + (f" of {files}" if files else ""))

    def _reading(self, node: Explanation, table: str, column: str, row: Row) -> None:
        part = self.record.tables[table]["parts"][row[SOURCE]]
        if not (heading := part["headings"].get(column)):
            node.notes.append(f"{part['file']} has no such column")
            return
        text = row.get(written(column), row[column])
        node.source = {
            "file": part["file"],
            "sheet": part["sheet"],
            "row": row[ROW],
            "column": heading["text"],
            "cell": cell_name(heading["position"], row[ROW]),
            "written": text,
            "unit": heading["unit"],
        }
        place = f"{part['file']}{', sheet ' + part['sheet'] if part['sheet'] else ''}, row {row[ROW]}"
        note = f"{place}, column {heading['text']} ({node.source['cell']}): {'empty' if text is None else text}"
        if heading["scale"] != 1 or heading["shift"]:
            note += f" {unit_label(heading['unit'])}" + f" × {plain_number(heading['scale'])}" * (heading["scale"] != 1)
            note += f" + {plain_number(heading['shift'])}" * bool(heading["shift"])
            note += f" ({heading['using']})" * bool(heading["using"])
        node.notes.append(note)


def _match(step: Step, row: Row) -> dict[str, Any]:
    return {there: row[here] for here, there in step["on"].items()} | dict(step["where"])


def _combined(step: Step, members: list[Row]) -> float | None:
    terms = [member[step["column"]] for member in members]
    weights = [member[step["weight"]] for member in members] if step.get("weight") else None
    if step["function"] == "count":
        return len(terms)
    if not terms:
        return step["empty"]
    if None in terms or (weights and (None in weights or not sum(weights))):
        return None
    return fmean(terms, weights) if step["function"] == "mean" else _FUNCTIONS[step["function"]](terms)
