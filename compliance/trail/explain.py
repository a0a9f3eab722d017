"""Rebuilding one figure's tree from the stored steps and tables.

The trail describes a step once for a whole column. To explain one cell of that column, the step's operands are
followed in the cell's row. They lead to other cells, and in the end to readings, settings and fixed numbers.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from compliance.basics.origin import ROW, SOURCE
from compliance.formulas.expression import constants_in, evaluate
from compliance.formulas.printing import as_text, symbol_text
from compliance.trail import explain_aggregates as aggregates
from compliance.trail.encoding import ROW_NUMBER, estimated_columns
from compliance.trail.explain_inputs import describe_reading, describe_rows, describe_setting
from compliance.trail.explanation import FOLDED, Explanation, quantity
from compliance.trail.record import Record, Row, Step
from compliance.trail.row_finding import find_row, linked_keys
from compliance.trail.tables_csv import FIRST_ROW
from compliance.trail.years import SUMMARY

_COPYING_STEPS = ("lookup", "choice", "column", "setting", "fixed")
"""The kinds of step that compute nothing, and only take a value from somewhere else."""
_ALL_TERMS_UP_TO = 5
"""An aggregate with more terms than this shows only its leading ones, unless all are asked for."""
_LEADING_TERMS = 3
_TERM_LEVELS = 2
"""How far a term of a mean, minimum or maximum is opened when no depth is given."""


def cited(cites: Mapping[str, Any] | None) -> str | None:
    """A stored citation as text, such as "ANRE Order 72/2022, Art. 41"."""
    if not cites:
        return None
    return ", ".join(part for part in (cites["source"], cites["clause"]) if part)


@dataclass(frozen=True)
class _Cell:
    table: str
    column: str
    row: Row

    @property
    def name(self) -> str:
        return f"{self.table}.{self.column}"


class Explainer:
    """Builds the tree of a figure.

    With a `depth`, the tree has that many levels below the figure. Without one, it goes down to the sources, except
    that the terms of an aggregate are kept short. `all_terms` lists every term of a long aggregate.

    A summary's tree goes on into the months' runs, unless `into_months` is false.

    In the methods, `levels` is the number of levels that may still be opened below the node being built.
    """

    def __init__(
        self, record: Record, depth: int | None = None, *, all_terms: bool = False, into_months: bool = True
    ) -> None:
        self.record = record
        self.depth = depth
        self.all_terms = all_terms
        self.into_months = into_months
        # The cells that the tree has opened so far, by name and row number. Each is opened only once.
        self._opened: set[tuple[str, int]] = set()

    def explain_row_with(self, table: str, column: str, keys: Mapping[str, Any]) -> Explanation:
        """For a row that a user names by its keys."""
        # A misspelt column is reported before a row is looked for.
        self.record.column(table, column)
        return self.explain(table, column, find_row(self.record, table, keys))

    def explain(self, table: str, column: str, row: Row) -> Explanation:
        about = self.record.column(table, column)
        cell = _Cell(table, column, row)
        node = self._cell(cell, math.inf if self.depth is None else self.depth)
        if node.name != cell.name:
            # The value was copied from elsewhere, and the top of the tree must still be the figure asked for.
            if node.kind != "reading":
                node.notes.insert(0, f"taken from {node.name}")
            node.name = cell.name
            node.keys = self._keys(cell)
            node.value = row[column]
            node.unit = about["unit"]
        return node

    def _cell(self, cell: _Cell, levels: float) -> Explanation:
        """The tree of a stored value."""
        step = self._about(cell)["step"]
        if step["kind"] == "settings":
            # This column holds a different setting in each row.
            step = step["rows"][cell.row[ROW_NUMBER]]
        node = self._bare_node(cell, step["kind"])
        if step["kind"] in _COPYING_STEPS:
            return self._original_of(node, step, cell, levels)
        if step["kind"] == "reading":
            describe_reading(node, self.record.tables[cell.table], cell.column, cell.row)
            if SUMMARY in self.record.manifest:
                self._follow_into_the_month(node, cell, levels)
        elif step["kind"] != "label":
            self._open_once(node, step, cell, levels)
        return node

    def _follow_into_the_month(self, node: Explanation, cell: _Cell, levels: float) -> None:
        """What a summary read is a result of a month's run, which has the rest of the tree."""
        part = self.record.tables[cell.table]["parts"][cell.row[SOURCE]]
        if cell.column not in part["headings"]:
            return
        run = part["detected"]["run"]
        if not self.into_months:
            node.notes.append(f"copied from run {run}, whose own report has the rest of the tree")
            return
        if levels <= 0:
            node.folded = FOLDED
            return
        month = Explainer(Record(self.record.trail, run), self.depth, all_terms=self.all_terms)
        row = month.record.rows(cell.table, {ROW_NUMBER: cell.row[ROW] - FIRST_ROW})[0]
        node.notes.append(f"copied from run {run}, whose tables are those below")
        node.children.append(month._cell(_Cell(cell.table, cell.column, row), levels - 1))

    def _about(self, cell: _Cell) -> dict[str, Any]:
        return self.record.tables[cell.table]["columns"][cell.column]

    def _keys(self, cell: _Cell) -> dict[str, Any]:
        return {name: cell.row[name] for name in self.record.tables[cell.table]["key"]}

    def _bare_node(self, cell: _Cell, kind: str) -> Explanation:
        """The cell's value, with nothing yet on how it was made."""
        about = self._about(cell)
        value = cell.row[cell.column]
        is_flag = self.record.tables[cell.table]["types"][cell.column] == "flag"
        if is_flag and value is not None:
            value = bool(value)
        return Explanation(
            kind=kind,
            name=cell.name,
            value=value,
            unit=about["unit"],
            meaning=about["meaning"],
            keys=self._keys(cell),
            estimated=cell.column in estimated_columns(cell.row),
        )

    def _original_of(self, copy: Explanation, step: Step, cell: _Cell, levels: float) -> Explanation:
        """A copy adds nothing to a tree, so the value that was copied stands in its place. A gap has no original."""
        if copy.value is None:
            return copy
        about = self._about(cell)
        # The original is in the unit that the step gave, which the column may have converted.
        operand = {**about, **step, "unit": about["step"]["gives"]}
        original = self._operand(operand, cell, levels)
        if copy.estimated:
            original.estimated = True
        return original

    def _open_once(self, node: Explanation, step: Step, cell: _Cell, levels: float) -> None:
        """Adds how a computed cell was made, unless the tree already shows that."""
        if levels > 0:
            place = (cell.name, cell.row[ROW_NUMBER])
            if place in self._opened:
                node.folded = "shown above"
                return
            self._opened.add(place)
        if step["kind"] == "aggregate":
            self._describe_aggregate(node, step, cell.row, levels)
        else:
            self._describe_calculation(node, step, cell, levels)

    def _operand(self, operand: Step, taker: _Cell, levels: float) -> Explanation:
        """The tree of something that the cell `taker` was made from."""
        kind = operand["kind"]
        if kind == "column":
            return self._cell(_Cell(taker.table, operand["column"], taker.row), levels)
        if kind == "lookup":
            return self._looked_up(operand, taker, levels)
        if kind == "choice":
            return self._chosen(operand, taker, levels)
        node = _node_without_value(operand)
        if kind == "setting":
            describe_setting(node, operand)
        elif kind == "fixed":
            node.value = operand["value"]
            node.clause = cited(operand["source"])
        elif kind == "rows":
            describe_rows(node, self.record, operand, taker.row)
        else:
            self._describe_aggregate(node, operand, taker.row, levels)
        return node

    def _looked_up(self, lookup: Step, taker: _Cell, levels: float) -> Explanation:
        found = self.record.rows(lookup["table"], linked_keys(lookup, taker.row))
        if not found:
            return _node_without_value(lookup)
        return self._cell(_Cell(lookup["table"], lookup["column"], found[0]), levels)

    def _chosen(self, choice: Step, taker: _Cell, levels: float) -> Explanation:
        """The first option that has a value."""
        for option in choice["options"]:
            if self._operand(option, taker, levels=0).value is not None:
                return self._operand(option, taker, levels)
        return _node_without_value(choice)

    def _describe_calculation(self, node: Explanation, step: Step, cell: _Cell, levels: float) -> None:
        """A formula or a solver has `inputs` by symbol. A procedure has only a list of what it `rests_on`."""
        inputs = step.get("inputs", {})
        rests_on = step.get("rests_on", ())
        node.meaning = step["rule"]
        if levels <= 0:
            if inputs or rests_on:
                node.folded = FOLDED
            return
        _add_rule(node, step)
        for symbol, operand in inputs.items():
            child = self._operand(operand, cell, levels - 1)
            child.symbol = symbol_text(symbol)
            node.children.append(child)
        for operand in rests_on:
            node.children.append(self._operand(operand, cell, levels - 1))
        if step["kind"] == "formula" and all(child.value is not None for child in node.children):
            _add_substitution(node, step)

    def _describe_aggregate(self, node: Explanation, step: Step, row: Row, levels: float) -> None:
        if node.value is not None and levels <= 0:
            node.folded = FOLDED
            return
        members = self.record.rows(step["table"], linked_keys(step, row))
        if node.value is None and not node.keys:
            # An aggregate that is only an operand has no cell, so its value was not stored.
            node.value = aggregates.combined(step, members)
        _add_citation(node, step)
        node.equation = aggregates.in_words(step, len(members))
        if levels > 0 and step["function"] != "count":
            self._add_terms(node, step, members, levels)

    def _add_terms(self, node: Explanation, step: Step, members: list[Row], levels: float) -> None:
        """Each member that is shown gives a child for its value, and another for its weight if it has one."""
        shown = members
        if not self.all_terms and len(members) > _ALL_TERMS_UP_TO:
            ranked = aggregates.ranked(step, members)
            shown = ranked[:_LEADING_TERMS]
            node.folded = aggregates.rest_in_words(self.record, step, ranked[_LEADING_TERMS:])
        columns = [step["column"]]
        if step.get("weight"):
            columns.append(step["weight"])
        keep_short = self.depth is None and len(members) > 1
        for member in shown:
            for column in columns:
                term = _Cell(step["table"], column, member)
                if keep_short:
                    node.children.append(self._short_term(term, step["function"]))
                else:
                    node.children.append(self._cell(term, levels - 1))

    def _short_term(self, term: _Cell, function: str) -> Explanation:
        """A term of a sum takes one line. Another is shown in full if it reaches its sources within a few levels."""
        if function == "sum":
            return self._cell(term, levels=0)
        opened_before = set(self._opened)
        in_full = self._cell(term, _TERM_LEVELS)
        if not any(node.folded for node in in_full.walk()):
            return in_full
        # That attempt is thrown away, so the cells in it must not count as shown.
        self._opened = opened_before
        return self._cell(term, levels=0)


def _node_without_value(operand: Step) -> Explanation:
    name = operand.get("name") or operand["meaning"]
    return Explanation(kind=operand["kind"], name=name, value=None, unit=operand["unit"], meaning=operand["meaning"])


def _add_citation(node: Explanation, step: Step) -> None:
    if step["cites"]:
        node.clause = cited(step["cites"])
        node.departure = step["cites"]["departure"]


def _add_rule(node: Explanation, step: Step) -> None:
    _add_citation(node, step)
    node.equation = step.get("equation")
    if not node.clause:
        # The rule is printed beside its clause. With no clause, it needs a line of its own.
        node.notes.append(step["rule"])
    if step.get("iterations") is not None:
        noun = "iteration" if step["iterations"] == 1 else "iterations"
        node.notes.append(f"solved in {step['iterations']} {noun}, residual {step['residual']:.1e}")


def _add_substitution(node: Explanation, formula: Step) -> None:
    """Writes the formula out with the values of the node's children, in the units that the formula takes."""
    tree = formula["tree"]
    values = {}
    for symbol, child in zip(formula["inputs"], node.children, strict=True):
        values[symbol] = child.value_in(formula["takes"][symbol])
    if node.value is not None:
        result = quantity(float(evaluate(tree, values)), formula["gives"])
        node.substituted = f"{as_text(tree, values)} = {result}"
    constants = [f"{symbol_text(name)} = {quantity(value, unit)}" for _, name, value, unit, _ in constants_in(tree)]
    if constants:
        node.notes.append(f"with {', '.join(constants)}")
