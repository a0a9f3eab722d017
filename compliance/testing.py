"""A conformance kit for pytest. Subclass `Conformance`, and name an example project that uses your method."""

import shutil
import warnings
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

import pytest

from compliance.audit.replay import replay
from compliance.basics.units import convert, split_declared_name
from compliance.engine.mistakes import PLUGIN_MISTAKE, STRICT_FROM_API
from compliance.formulas.expression import evaluate
from compliance.formulas.formula import Formula
from compliance.plugin.contents import declared_in
from compliance.plugin.registry import Plugin, Registry, also_loading
from compliance.project import Project
from compliance.reporting.html import build_page
from compliance.reporting.proofreading import translation_faults
from compliance.reporting.translations import plugins_of
from compliance.trail import store
from compliance.trail.explain import Explainer
from compliance.trail.record import Record
from compliance.trail.signoff import SignOff

__all__ = ["Conformance"]


class Conformance:
    """The tests that every method should pass. A subclass's own tests can use the `computed` fixture."""

    project: Path
    """A project folder. It is copied, and left as it is."""
    month: str
    """A month that its data covers."""
    plugin: ModuleType | None = None
    """The plugin's module, so that it is tested whether or not it is installed."""
    languages: Sequence[str] = ("en", "ro")
    """The languages of the plugin's users. Set it to `("en",)` for a plugin that has no translations."""

    @pytest.fixture(scope="class")
    @classmethod
    def computed(cls, tmp_path_factory: pytest.TempPathFactory) -> Iterator[Project]:
        """A copy of the project, after one run."""
        folder = tmp_path_factory.mktemp("conformance") / "project"
        shutil.copytree(cls.project, folder, ignore=shutil.ignore_patterns("audit.sqlite*", "reports"))
        with also_loading(cls.plugin) if cls.plugin else nullcontext():
            findings = Project(folder).run(cls.month, reports=()).findings
            # The mistakes that did not stop the run are those of a plugin for an earlier API.
            for message in findings.filter(code=PLUGIN_MISTAKE.code)["message"]:
                warnings.warn(message, stacklevel=1)
            yield Project(folder)

    @pytest.fixture
    def _record(self, computed: Project) -> Iterator[Record]:
        with store.reading(computed.folder) as trail:
            yield Record(trail, 1)

    def test_it_is_deterministic(self, computed: Project) -> None:
        """A second run gives the same tables."""
        again = computed.run(self.month, reports=()).number
        for table in computed.tables(run=1)["table"]:
            first = computed.show(table, run=1)
            assert computed.show(table, run=again).equals(first), f"{table} differs on a second run"

    def test_every_result_column_has_a_unit_and_a_step(self, _record: Record) -> None:
        """Each number has a unit that fits its name, a meaning, and something that it rests on."""
        for column in _computed_columns(_record):
            table = _record.tables[column.table]
            if table["types"][column.name] != "number":
                continue
            if table["role"] == "result":
                assert column.unit, f"{column} has no unit"
                assert column.meaning, f"{column} has no meaning"
                _, named = split_declared_name(column.name)
                # A unit such as Sm3/km has no suffix, so the name of its column may end in anything.
                assert not named or "/" in column.unit or named.name == column.unit, f"{column} is misnamed"
            if column.step["kind"] == "procedure":
                basis = column.step["rests_on"] or column.step["cites"]
                assert basis, f"{column} was recorded with neither `rests_on` nor `cites`"

    def test_every_formula_has_a_citation(self, _record: Record) -> None:
        """Each formula and solver names its source."""
        for column in _computed_columns(_record):
            if column.step["kind"] in ("formula", "solver"):
                cites = column.step["cites"]
                assert cites["source"].strip() and cites["title"].strip(), f"{column} cites no source"

    def test_every_formula_agrees_with_its_units(self, _record: Record) -> None:
        """The parts of a formula that cannot be checked are listed as pytest's warnings."""
        for plugin in self._plugins_under_test(_record, Registry()):
            mistakes = []
            for formula in declared_in(plugin, Formula):
                checked = formula.check_units()
                mistakes += [f"In the formula {formula.name}, {mistake}." for mistake in checked.mistakes]
                if checked.not_checked and not plugin.built_in:
                    parts = "; ".join(checked.not_checked)
                    warnings.warn(f"Not checked in the formula {formula.name}: {parts}.", stacklevel=1)
            _refuse(plugin, mistakes)

    def test_every_figure_explains_and_its_formula_recomputes(self, _record: Record) -> None:
        """In each column, the first figure opens, and its formula gives it again from what the trail holds."""
        for column in _computed_columns(_record):
            row = _record.first_row_with(column.table, column.name)
            if not row:
                continue
            explanation = Explainer(_record, depth=1).explain(column.table, column.name, row)
            if column.step["kind"] == "formula":
                operands = zip(column.step["takes"].items(), explanation.children, strict=True)
                values = {symbol: child.value_in(unit) for (symbol, unit), child in operands}
                value = convert(evaluate(column.step["tree"], values), column.step["gives"], column.unit)
                assert value == pytest.approx(row[column.name], rel=1e-9), column.name

    def test_results_replay_from_the_trail(
        self, _record: Record, monkeypatch: pytest.MonkeyPatch, tmp_path: Path
    ) -> None:
        """The stored inputs alone give the same results, so the method reads no other file."""
        monkeypatch.chdir(tmp_path)
        replayed = replay(_record.manifest, _record.files(), _record.encoded)
        assert replayed.outcome == "identical", replayed

    @pytest.mark.parametrize("language", ["en", "ro"])
    def test_its_section_renders(self, _record: Record, language: str) -> None:
        """The report is drawn in both languages, and no section is empty."""
        page = build_page(_record, SignOff.of(_record), Registry(), language)
        assert not page.notices
        html = page.html({}, "screen")
        for section in page.context["sections"]:
            assert section["body"], f"the section of {section['name']} is empty"
            assert section["body"] in html

    def test_every_text_is_translated(self, _record: Record) -> None:
        """In each of `languages`, with the same placeholders."""
        registry = Registry()
        for code in set(self.languages) - {"en"}:
            page = build_page(_record, SignOff.of(_record), registry, code)
            for plugin in self._plugins_under_test(_record, registry):
                _refuse(plugin, list(translation_faults(plugin, page.language)))

    def _plugins_under_test(self, record: Record, registry: Registry) -> list[Plugin]:
        """A plugin does not answer for the others that its example project uses."""
        used = plugins_of(record, registry)
        named = [plugin for plugin in used if plugin.module is self.plugin]
        third_parties = [plugin for plugin in used if not plugin.built_in]
        return named or third_parties or used


def _refuse(plugin: Plugin, faults: Sequence[str]) -> None:
    """A plugin that passed the kit of API 1 must go on passing, so it gets warnings."""
    if plugin.api >= STRICT_FROM_API:
        assert not faults, "\n".join(faults)
    for fault in faults:
        warnings.warn(f"{fault} (this fails with COMPLIANCE_API = {STRICT_FROM_API})", stacklevel=2)


@dataclass(frozen=True)
class _Column:
    table: str
    name: str
    unit: str
    meaning: str
    step: dict[str, Any]

    def __str__(self) -> str:
        return f"{self.table}.{self.name}"


def _computed_columns(record: Record) -> Iterator[_Column]:
    for table, about in record.tables.items():
        if about["role"] != "input":
            for name, column in about["columns"].items():
                yield _Column(table, name, column["unit"], column["meaning"], column["step"])
