"""Which table an unread file or sheet most resembles, by its name and by its header."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property
from pathlib import PurePosixPath
from typing import NamedTuple

from compliance.basics.errors import ComplianceError
from compliance.inputs.conditions import Conditions
from compliance.inputs.folder.glimpse import is_number, with_rows, without_settings
from compliance.inputs.folder.patterns import names_of, series_of
from compliance.inputs.forms import with_companions
from compliance.inputs.grid import Grid
from compliance.inputs.header.layout import find_header
from compliance.inputs.shapes.tags import TAGS
from compliance.inputs.words.vocabulary import normalised
from compliance.plugin.input_tables import InputTable
from compliance.plugin.methods import Method, ResultTable
from compliance.plugin.registry import Registry, blaming
from compliance.tables import SHARED

# What each sign counts for. A whole header outweighs a name, and a name outweighs most of a header.
_WHOLE_HEADER = 4.0
_SHARE_OF_A_HEADER = 2.5
_EACH_HEADING = 0.05
_NAME = 3.0
_MISSPELT_NAME = 2.0
_EACH_LETTER = 0.01
_IS_WANTED = 0.5

_LEAST_HEADINGS = 2
_LEAST_SHARE = 0.5
_LEAST_LIKENESS = 0.8
_ROWS_TRIED = 2
_NO_MISSPELLINGS = {"notes", "note", "lists", "tests", "text", "plots"}
_OF_EVERY_RUN = (
    ResultTable("findings", "Findings", ("code", "severity")),
    ResultTable("receipt", "Receipt", ("file", "what")),
)
Texts = tuple[str | None, ...]


class _Fit(NamedTuple):
    score: float = 0
    headings: int = 0
    """How many of the header's are columns of the table."""


@dataclass(frozen=True)
class Likeness:
    table: InputTable
    has_whole_header: bool


@dataclass
class Catalogue:
    """Every table that an installed method can read."""

    wanted: Mapping[str, InputTable]
    conditions: Conditions
    registry: Registry
    _fits_of_headers: dict[tuple[str, Texts], _Fit] = field(default_factory=dict)
    _scores_of_names: dict[str, dict[str, float]] = field(default_factory=dict)

    @cached_property
    def _asked_by(self) -> list[tuple[Method, InputTable]]:
        asked: list[tuple[Method, InputTable]] = []
        for method in self.registry.all(Method):
            # A method that the project has not chosen must not stop it.
            with suppress(ComplianceError), blaming(method, self.registry):
                tables = method.inputs_for(method.settings.model_construct())
                asked += [(method, table) for table in tables if not table.carried_from]
        return asked

    @cached_property
    def tables(self) -> dict[str, InputTable]:
        known = {table.name: table for table in (TAGS, *(table for _, table in self._asked_by), *SHARED)}
        every = with_companions(known) | dict(self.wanted)
        return {name: table for name, table in every.items() if not table.carried_from}

    @cached_property
    def _results(self) -> dict[str, ResultTable]:
        of_methods = [result for method in self.registry.all(Method) for result in method.results]
        return {result.name: result for result in (*of_methods, *_OF_EVERY_RUN)}

    def is_a_result(self, file: str, top: Grid) -> bool:
        """Whether it is an export of one of this program's tables. A user's register may have the same name."""
        result = self._results.get(PurePosixPath(file).stem)
        if result is None or top.cells.is_empty():
            return False
        header = set(top.cells.row(0))
        figures = header & set(result.columns)
        if not header >= set(result.key) or (result.columns and not figures):
            return False
        has_most_figures = len(figures) >= _LEAST_SHARE * len(result.columns)
        from_files = self.wanted.keys() & self.tables.keys()
        return has_most_figures or max(self._by_header(top, from_files).values(), default=0) < _WHOLE_HEADER

    def methods_reading(self, table: str) -> list[Method]:
        return list({method.name: method for method, asked in self._asked_by if asked.name == table}.values())

    def nearest(self, file: str, sheet: str | None, top: Grid | None) -> Likeness | None:
        # A workbook's name says less of a sheet than the sheet's own.
        by_name = self._by_name(sheet or "") or self._by_name(PurePosixPath(file).name) or self._by_name(file)
        by_header = self._by_header(top, by_name)
        # To match a header with every table is slow, and needless if it is the header of the one that is named.
        if max(by_header.values(), default=0) < _WHOLE_HEADER:
            by_header = self._by_header(top, self.tables)
        scores = {name: by_header.get(name, 0) + by_name.get(name, 0) for name in by_name | by_header}
        if not scores:
            return None
        best = max(scores, key=lambda name: scores[name] + (_IS_WANTED if name in self.wanted else 0))
        return Likeness(self.tables[best], has_whole_header=by_header.get(best, 0) >= _WHOLE_HEADER)

    def _by_name(self, name: str) -> dict[str, float]:
        text = normalised(series_of(name))
        if text not in self._scores_of_names:
            scores = {table: _score_of_name(table, text) for table in self.tables}
            self._scores_of_names[text] = {table: score for table, score in scores.items() if score}
        return self._scores_of_names[text]

    def _by_header(self, top: Grid | None, tables: Iterable[str]) -> dict[str, float]:
        if top is None:
            return {}
        rows = _possible_headers(top)
        fits = {name: max((self._fit(name, top, *row) for row in rows), default=_Fit()) for name in tables}
        # A register of pipes also has the whole header of a table of two columns, and is not that table.
        least = _LEAST_SHARE * max((fit.headings for fit in fits.values()), default=0)
        return {name: fit.score for name, fit in fits.items() if fit.headings > least}

    def _fit(self, name: str, top: Grid, row: int, texts: Texts) -> _Fit:
        if (name, texts) not in self._fits_of_headers:
            conditions = [self._plain, self.conditions] if self.conditions.inputs.of(name).columns else [self._plain]
            header = with_rows(top, [row])
            fits = [_fit_of_header(self.tables[name], header, each) for each in conditions]
            self._fits_of_headers[name, texts] = max(fits)
        return self._fits_of_headers[name, texts]

    @cached_property
    def _plain(self) -> Conditions:
        return without_settings(self.conditions)


def _possible_headers(top: Grid) -> list[tuple[int, Texts]]:
    """The fullest rows that hold words and no number, with their numbers."""
    rows = []
    for number, *texts in top.cells.rows():
        filled = list(filter(None, texts))
        is_of_sentences = all(text.endswith(".") for text in filled)
        if len(filled) >= _LEAST_HEADINGS and not is_of_sentences and not any(map(is_number, filled)):
            rows.append((number, tuple(texts)))
    rows.sort(key=lambda row: row[1].count(None))
    return rows[:_ROWS_TRIED]


def _score_of_name(table: str, text: str) -> float:
    names = names_of(table)
    if whole := [name for name in names if f"_{name}_" in f"_{text}_"]:
        # The longer name is the more telling: `route_duties` before `routes`.
        return _NAME + _EACH_LETTER * max(map(len, whole))
    words = {text, *text.split("_")} - _NO_MISSPELLINGS
    if any(get_close_matches(word, names, n=1, cutoff=_LEAST_LIKENESS) for word in words):
        return _MISSPELT_NAME
    return 0


def _fit_of_header(table: InputTable, row: Grid, conditions: Conditions) -> _Fit:
    try:
        match = find_header(table, row, conditions).match
    except ComplianceError:
        return _Fit()
    required = [column.name for column in table.columns if not column.optional]
    share = len(match.headings.keys() & set(required)) / max(len(required), 1)
    if len(match.headings) < _LEAST_HEADINGS or share < _LEAST_SHARE:
        return _Fit()
    score = _SHARE_OF_A_HEADER * share if match.problems else _WHOLE_HEADER
    return _Fit(score + _EACH_HEADING * len(match.headings), len(match.headings))
