"""The annex on method: each formula with a worked example, the other cited steps, and departures from the texts."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from markupsafe import Markup

from compliance.formulas.expression import constants_in, evaluate
from compliance.formulas.printing import as_text, symbol_parts
from compliance.reporting import fonts
from compliance.reporting.language import Language
from compliance.reporting.outline import Chapter
from compliance.reporting.typesetting import equation_html
from compliance.trail.explain import Explainer
from compliance.trail.record import Record, Row

_GOVERNING_BY_DEFAULT = 3
_WEIGHTED = "Mean over the rows of {table}, weighted by {weight}"
_OF_THE_ROWS = {
    "sum": "Sum over the rows of {table}",
    "mean": "Mean over the rows of {table}",
    "min": "Least among the rows of {table}",
    "max": "Greatest among the rows of {table}",
    "count": "Number of rows of {table}",
}


class Symbol(NamedTuple):
    base: str
    subscript: str


@dataclass(frozen=True)
class Term:
    """An input or a constant of a formula."""

    symbol: Symbol
    meaning: str
    unit: str


@dataclass(frozen=True)
class PrintedFormula:
    clause: str
    meaning: str
    unit: str
    equation: Markup
    terms: list[Term]


@dataclass(frozen=True)
class WorkedFormula:
    printed: PrintedFormula
    case: list[str]
    """The key of the example's row. It is empty if the table has only one row."""
    symbol: Symbol
    substituted: str
    result: str


@dataclass(frozen=True)
class OtherStep:
    """A cited step that is no closed formula."""

    clause: str
    how: str
    column: str


@dataclass(frozen=True)
class Departure:
    clause: str
    text: str


@dataclass
class Annex:
    formulas: dict[str, list[WorkedFormula]] = field(default_factory=dict)
    """By method."""
    other_steps: dict[str, list[OtherStep]] = field(default_factory=dict)
    """By method."""
    departures: list[Departure] = field(default_factory=list)
    sources: dict[str, str] = field(default_factory=dict)
    """The title of each, by its short name."""
    governing: dict[str, list[PrintedFormula | OtherStep]] = field(default_factory=dict)
    """By method: the few that its own section prints."""

    def italic_font_url(self, medium: str) -> str:
        """For the style sheet of the equations."""
        return fonts.italic_url(medium)


@dataclass(frozen=True)
class _CitedColumn:
    table: str
    name: str
    about: dict[str, Any]
    first_row: Row
    """The first in which the column has a value."""

    @property
    def full_name(self) -> str:
        return f"{self.table}.{self.name}"

    @property
    def is_formula(self) -> bool:
        return self.about["step"]["kind"] == "formula"

    @property
    def identity(self) -> tuple[str, str, str]:
        """The same for all the columns that one step fills, so that it is printed once."""
        step = self.about["step"]
        what = step.get("equation") or step.get("rule") or self.about["meaning"]
        return what, step["cites"]["source"], step["cites"]["clause"]


def build_annex(record: Record, run_language: Language, outline: Sequence[Chapter]) -> Annex:
    annex = Annex()
    seen: set[tuple[str, str, str]] = set()
    by_method = _cited_columns(record)
    for chapter in outline:
        language = run_language.of(chapter.name)
        columns = by_method.get(chapter.name, [])
        annex.governing[chapter.name] = [
            _printed(column, language) if column.is_formula else _other_step(column, language)
            for column in _governing(columns, chapter.governing)
        ]
        for column in columns:
            _add_source(annex, column, language)
            if column.identity in seen:
                continue
            seen.add(column.identity)
            if column.is_formula:
                annex.formulas.setdefault(chapter.name, []).append(_worked(record, column, language))
            else:
                annex.other_steps.setdefault(chapter.name, []).append(_other_step(column, language))
    return annex


def _cited_columns(record: Record) -> dict[str, list[_CitedColumn]]:
    """By method, each column whose step cites a clause and gave a value in this run."""
    by_method: dict[str, list[_CitedColumn]] = {}
    for table, about_table in record.tables.items():
        for name, about in about_table["columns"].items():
            if not about["step"].get("cites"):
                continue
            if row := record.first_row_with(table, name):
                # The steps that made an input table belong to no method, and are printed with the first that ran.
                method = about_table.get("method") or record.manifest["methods"][0]["name"]
                by_method.setdefault(method, []).append(_CitedColumn(table, name, about, row))
    return by_method


def _governing(columns: Sequence[_CitedColumn], named: Sequence[str]) -> list[_CitedColumn]:
    """The named ones that the run made. If none is named, the last formulas, which lead to the results."""
    if named:
        by_name = {column.full_name: column for column in columns}
        return [by_name[name] for name in named if name in by_name]
    formulas: dict[tuple[str, str, str], _CitedColumn] = {}
    for column in columns:
        if column.is_formula:
            formulas.setdefault(column.identity, column)
    return list(formulas.values())[-_GOVERNING_BY_DEFAULT:]


def _add_source(annex: Annex, column: _CitedColumn, language: Language) -> None:
    """With the step's departure from it, if there is one."""
    cites = column.about["step"]["cites"]
    annex.sources[language.clause(cites["source"])] = language.label(cites["title"])
    if cites["departure"]:
        departure = Departure(_clause(column, language), language.words(cites["departure"]))
        if departure not in annex.departures:
            annex.departures.append(departure)


def _clause(column: _CitedColumn, language: Language) -> str:
    cites = column.about["step"]["cites"]
    return language.clause(cites["source"], cites["clause"])


def _other_step(column: _CitedColumn, language: Language) -> OtherStep:
    step = column.about["step"]
    how = language.words(step.get("rule") or column.about["meaning"])
    if step["kind"] == "aggregate":
        phrase = _WEIGHTED if step.get("weight") else _OF_THE_ROWS[step["function"]]
        how += ". " + language.text(phrase, table=step["table"], weight=step.get("weight"))
    return OtherStep(_clause(column, language), how, column.full_name)


def _printed(column: _CitedColumn, language: Language) -> PrintedFormula:
    step = column.about["step"]
    return PrintedFormula(
        clause=_clause(column, language),
        meaning=language.words(step["rule"]),
        unit=language.unit(step["gives"]),
        equation=equation_html(step["symbol"], step["tree"], language.decimal_mark, step["equation"]),
        terms=_terms(step, language),
    )


def _worked(record: Record, column: _CitedColumn, language: Language) -> WorkedFormula:
    step = column.about["step"]
    example = Explainer(record, depth=1).explain(column.table, column.name, column.first_row)
    operands = zip(step["inputs"], example.children, strict=True)
    values = {name: operand.value_in(step["takes"][name]) for name, operand in operands}
    result = float(evaluate(step["tree"], values))
    return WorkedFormula(
        printed=_printed(column, language),
        case=_case(record.tables[column.table], example.keys, language),
        symbol=_symbol(step["symbol"]),
        substituted=as_text(step["tree"], values, language.exact),
        result=f"{language.exact(result)} {language.unit(step['gives'])}",
    )


def _terms(step: dict[str, Any], language: Language) -> list[Term]:
    terms = []
    for name, operand in step["inputs"].items():
        terms.append(Term(_symbol(name), language.words(operand["meaning"]), language.unit(step["takes"][name])))
    for _kind, name, _value, unit, meaning in constants_in(step["tree"]):
        terms.append(Term(_symbol(name), language.words(meaning), language.unit(unit)))
    return terms


def _case(about_table: dict[str, Any], keys: dict[str, Any], language: Language) -> list[str]:
    if about_table["rows"] <= 1:
        return []
    types = about_table["types"]
    return [language.date(value) if types[key] == "date" else str(value) for key, value in keys.items()]


def _symbol(name: str) -> Symbol:
    return Symbol(*symbol_parts(name))
