from dataclasses import replace
from math import inf
from pathlib import Path

import polars as pl
import pytest

import compliance
from compliance import Method, ResultTable, Rule
from compliance.audit.replay import compared
from compliance.trail.manifest import PackedRun
from projects import MONTH


@pytest.mark.slow
@pytest.mark.parametrize(
    ("severity", "upgraded", "outcome"),
    [("warning", True, "identical"), ("error", True, "different"), ("warning", False, "different")],
)
def test_what_only_a_later_version_says_is_listed_and_changes_no_result(small, install, severity, upgraded, outcome):
    def later(run):
        run.table("more", pl.DataFrame({"month": [MONTH]}))
        run.flag(Rule("new-doubt", severity, "A new doubt."), "all")

    first = Method("growing", "Growing", lambda run: None, [])
    module = install(first)
    small.add("compliance.toml", "[methods.growing]")
    small.compute()
    second = replace(first, compute=later, results=[ResultTable("more", "More", ("month",))])
    module.compliance_methods = compliance.hookimpl(lambda: [second])
    if upgraded:
        Path(module.__file__).write_text("# A later version.")

    replayed = compliance.replay(small.folder)
    assert replayed.outcome == outcome
    if outcome == "identical":
        assert replayed.additions == ("the table more", "warning [new-doubt] A new doubt.")


@pytest.mark.slow
@pytest.mark.parametrize(("upgraded", "outcome"), [(True, "identical"), (False, "different")])
def test_a_later_model_and_other_words_are_listed_and_change_no_result(small, install, upgraded, outcome):
    def version(models, words):
        def compute(run):
            run.table("compared", pl.DataFrame({"model": models}))
            run.flag(Rule("doubt", "warning", words), "all")

        return Method("growing", "Growing", compute, [ResultTable("compared", "Compared", ("model",))])

    module = install(version(["a", "c"], "A riddle."))
    small.add("compliance.toml", "[methods.growing]")
    small.compute()
    module.compliance_methods = compliance.hookimpl(lambda: [version(["a", "b", "c"], "Plain words.")])
    if upgraded:
        Path(module.__file__).write_text("# A later version.")

    replayed = compliance.replay(small.folder)
    assert replayed.outcome == outcome
    if upgraded:
        assert replayed.additions == ("the model b in the table compared", "other words for [doubt]: Plain words.")


@pytest.mark.parametrize(
    ("severity", "still_about", "upgraded", "length", "outcome"),
    [
        ("warning", [], True, 1, "identical"),
        ("info", ["P2"], True, 1, "identical"),
        ("warning", [], True, 2, "different"),
        ("error", [], True, 1, "different"),
        ("warning", [], False, 1, "different"),
    ],
)
def test_a_finding_no_longer_given_is_listed_and_the_figures_decide(
    small, install, severity, still_about, upgraded, length, outcome
):
    def version(pipes, count):
        def compute(run):
            run.table("counted", pl.DataFrame({"item": [str(number) for number in range(count)]}))
            for pipe in pipes:
                run.flag(Rule("old-doubt", severity, "An old doubt."), pipe)

        return Method("shrinking", "Shrinking", compute, [ResultTable("counted", "Counted", ("item",))])

    module = install(version(["P1", "P2"], 1))
    small.change("compliance.toml", "anre-linepack", "shrinking")
    small.compute()
    module.compliance_methods = compliance.hookimpl(lambda: [version(still_about, length)])
    if upgraded:
        Path(module.__file__).write_text("# A later version.")

    replayed = compliance.replay(small.folder)
    assert replayed.outcome == outcome
    is_listed = f"No longer given: {severity} [old-doubt] An old doubt." in str(replayed)
    assert is_listed == (upgraded and severity != "error")


@pytest.mark.parametrize(("stored", "replayed"), [([inf, 1.0], [inf, 2.0]), ([inf], [1.0]), ([3], [3.7])])
def test_no_infinity_or_whole_number_hides_a_difference(stored, replayed):
    tables = {"figures": {"role": "result", "key": [], "columns": {"value": {}}}}
    manifest = {"tables": tables, "software": {"core_sha256": ""}, "plugins": []}
    again = PackedRun(manifest, {"figures": pl.DataFrame({"value": replayed})}, {})
    assert compared(manifest, lambda table: pl.DataFrame({"value": stored}), again).outcome == "different"
