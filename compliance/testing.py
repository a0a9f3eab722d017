"""A conformance kit for pytest. Subclass `Conformance`, and name an example project that uses your method."""

import shutil
from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path
from types import ModuleType
from typing import Any

import pytest

from compliance.audit.replay import replay
from compliance.basics.units import convert, split_name
from compliance.formulas.expression import evaluate
from compliance.plugin.registry import Registry, also_loading
from compliance.project import Project
from compliance.reporting.html import build_page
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
    plugin: ModuleType | None = None
    """The plugin's module, so that it is tested whether or not it is installed."""

    @pytest.fixture(scope="class")
    @classmethod
    def computed(cls, tmp_path_factory: pytest.TempPathFactory) -> Iterator[Project]:
        """A copy of the project, after one run."""
        folder = tmp_path_factory.mktemp("conformance") / "project"
        shutil.copytree(cls.project, folder, ignore=shutil.ignore_patterns("audit.sqlite*", "reports"))
        with also_loading(cls.plugin) if cls.plugin else nullcontext():
            Project(folder).run(cls.month, reports=())
            yield Project(folder)

    @pytest.fixture
    def _record(self, computed: Project) -> Iterator[Record]:
        with store.reading(computed.folder) as trail:
            yield Record(trail, 1)

    def test_it_is_deterministic(self, computed: Project) -> None:
        again = computed.run(self.month, reports=()).number
        for table in computed.tables(run=1)["table"]:
            assert computed.show(table, run=again).equals(computed.show(table, run=1)), (
                f"{table} differs on a second run"
            )

    def test_every_result_column_has_a_unit_and_a_step(self, _record: Record) -> None:
        for table, name, column in _computed_columns(_record):
            about = _record.tables[table]
            if about["role"] == "result" and about["types"][name] == "number":
                assert column["unit"], f"{table}.{name} has no unit"
                assert column["meaning"], f"{table}.{name} has no meaning"
                named = split_name(name)[1]
                assert not named or "/" in column["unit"] or named.name == column["unit"], f"{table}.{name} is misnamed"
            if column["step"]["kind"] == "procedure" and about["types"][name] == "number":
                basis = column["step"]["rests_on"] or column["step"]["cites"]
                assert basis, f"{table}.{name} was recorded with neither `rests_on` nor `cites`"

    def test_every_formula_has_a_citation(self, _record: Record) -> None:
        for table, name, column in _computed_columns(_record):
            if column["step"]["kind"] in ("formula", "solver"):
                cites = column["step"]["cites"]
                assert cites["source"].strip() and cites["title"].strip(), f"{table}.{name} cites no source"

    def test_every_figure_explains_and_its_formula_recomputes(self, _record: Record) -> None:
        for table, name, column in _computed_columns(_record):
            if row := _record.first_row_with(table, name):
                node, step = Explainer(_record, depth=1).explain(table, name, row), column["step"]
                if step["kind"] == "formula":
                    inputs = zip(step["takes"].items(), node.children, strict=True)
                    value = evaluate(step["tree"], {symbol: child.value_in(unit) for (symbol, unit), child in inputs})
                    assert convert(value, step["gives"], column["unit"]) == pytest.approx(row[name], rel=1e-9), name

    def test_results_replay_from_the_trail(
        self, _record: Record, monkeypatch: pytest.MonkeyPatch, tmp_path: Path
    ) -> None:
        monkeypatch.chdir(tmp_path)
        replayed = replay(_record.manifest, _record.files(), _record.encoded)
        assert replayed.outcome == "identical", replayed

    @pytest.mark.parametrize("language", ["en", "ro"])
    def test_its_section_renders(self, _record: Record, language: str) -> None:
        page = build_page(_record, SignOff.of(_record), Registry(), language)
        assert not page.notices
        for section in page.context["sections"]:
            assert section["body"], f"the section of {section['name']} is empty"
            assert section["body"] in page.html({}, "screen")


def _computed_columns(record: Record) -> Iterator[tuple[str, str, dict[str, Any]]]:
    for table, about in record.tables.items():
        if about["role"] != "input":
            yield from ((table, name, column) for name, column in about["columns"].items())
