"""The annex on method: each formula with a worked example, the other cited steps, and departures from the texts."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from compliance.basics.units import unit_label
from compliance.formulas.expression import constants_in, evaluate
from compliance.formulas.printing import as_text, symbol_parts
from compliance.reporting.graphics import image
from compliance.reporting.language import Language
from compliance.reporting.typesetting import equation_svg
from compliance.trail.explain import Explainer
from compliance.trail.record import Record, Row

_WEIGHTED = "Mean over the rows of {table}, weighted by {weight}"
_OF_THE_ROWS = {
    "sum": "Sum over the rows of {table}",
    "mean": "Mean over the rows of {table}",
    "min": "Least among the rows of {table}",
    "max": "Greatest among the rows of {table}",
    "count": "Number of rows of {table}",
}


@dataclass
class Annex:
    formulas: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    """By method."""
    other_steps: dict[str, list[dict[str, str]]] = field(default_factory=dict)
    departures: dict[tuple[str, str], None] = field(default_factory=dict)
    sources: dict[str, str] = field(default_factory=dict)


def build_annex(record: Record, language: Language) -> Annex:
    annex, seen = Annex(), set()
    for table, column, row in _cited_columns(record):
        about, method = record.column(table, column), record.tables[table]["method"]
        step, cites = about["step"], about["step"]["cites"]
        clause = language.clause(cites["source"], cites["clause"])
        annex.sources[language.clause(cites["source"])] = language.clause(cites["title"])
        if cites["departure"]:
            annex.departures[clause, language.words(cites["departure"])] = None
        identity = (step.get("equation") or step.get("rule") or about["meaning"], clause)
        if identity in seen:
            continue
        seen.add(identity)
        if step["kind"] == "formula":
            annex.formulas.setdefault(method, []).append(
                {"clause": clause} | _worked(record, table, column, row, language)
            )
        else:
            how = language.words(step.get("rule") or about["meaning"])
            if step["kind"] == "aggregate":
                phrase = _WEIGHTED if step.get("weight") else _OF_THE_ROWS[step["function"]]
                how += ". " + language.text(phrase, table=step["table"], weight=step.get("weight"))
            annex.other_steps.setdefault(method, []).append(
                {"clause": clause, "how": how, "column": f"{table}.{column}"}
            )
    return annex


def _cited_columns(record: Record) -> Iterator[tuple[str, str, Row]]:
    """Each cited step that gave a value in this run, with the first row where it did."""
    for table, about in record.tables.items():
        for column, made in about["columns"].items():
            if made["step"].get("cites") and (row := record.first_row_with(table, column)):
                yield table, column, row


def _worked(record: Record, table: str, column: str, row: Row, language: Language) -> dict[str, Any]:
    step = record.column(table, column)["step"]
    node = Explainer(record, depth=1).explain(table, column, row)
    values = {
        name: child.value_in(step["takes"][name]) for name, child in zip(step["inputs"], node.children, strict=True)
    }
    terms = [(name, step["takes"][name], operand["meaning"]) for name, operand in step["inputs"].items()]
    terms += [(name, unit, meaning) for _, name, _, unit, meaning in constants_in(step["tree"])]
    types = record.tables[table]["types"]
    return {
        "meaning": language.words(step["rule"]),
        "equation": image(
            equation_svg(step["symbol"], step["tree"], language.decimal_mark), step["equation"], "equation"
        ),
        "terms": [(symbol_parts(name), language.words(meaning), unit_label(unit)) for name, unit, meaning in terms],
        "case": [language.date(value) if types[key] == "date" else str(value) for key, value in node.keys.items()]
        * (record.tables[table]["rows"] > 1),
        "symbol": symbol_parts(step["symbol"]),
        "substituted": as_text(step["tree"], values, language.exact),
        "result": f"{language.exact(float(evaluate(step['tree'], values)))} {unit_label(step['gives'])}",
    }
