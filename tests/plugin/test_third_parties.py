import json
import shutil

import pytest

import compliance
from compliance import CompressibilityModel, Source
from compliance.testing import Conformance
from projects import run_pytest
from texts import ROOT


class TestBuiltInMethods(Conformance):
    month = "2026-11"

    @pytest.fixture(scope="class")
    @classmethod
    def computed(cls, demo_folder, tmp_path_factory):
        """The demo has had its one run already. The plugins of the tests below use the kit's own fixture."""
        return compliance.Project(shutil.copytree(demo_folder, tmp_path_factory.mktemp("conformance") / "project"))

    @pytest.mark.slow
    def test_it_is_deterministic(self, computed, cli):
        """As the kit's test, but the second run also shows that `compliance demo` can be run again in its folder."""
        assert "Stored run 2" in cli("demo", computed.folder, "--reports", "none").err
        for table in computed.tables(run=1)["table"]:
            assert computed.show(table, run=2).equals(computed.show(table, run=1)), f"{table} differs on a second run"

    @pytest.mark.slow
    def test_results_replay_from_the_trail(self, _record, monkeypatch, tmp_path):
        super().test_results_replay_from_the_trail(_record, monkeypatch, tmp_path)


@pytest.mark.slow
def test_the_kit_catches_missing_translations_and_wrong_units(tmp_path):
    package = compliance.new_plugin(tmp_path / "pipe-volume") / "src" / "compliance_pipe_volume"
    romanian = (package / "ro.toml").read_text("utf-8")
    romanian = romanian.replace('"Largest pipe" =', '"Larger pipe" =').replace("Conducta {pipe}", "Conducta")
    (package / "ro.toml").write_text(romanian.replace('"Pipe volumes" =', '"Volumes" ='), "utf-8")
    unused = """
NEVER = Rule("never", "info", "Not raised by the example.")

@formula("A", unit="m2", cites=SOURCE.at(), takes={"D": "m"})
def unused(D):
    'Geometric volume.'
    return D
"""
    with (package / "__init__.py").open("a", encoding="utf-8") as source:
        source.write(unused)
    failing = run_pytest(tmp_path / "pipe-volume")
    assert failing.returncode == 1
    for said in ('lacks "Largest pipe"', 'lacks "Pipe volumes"', 'lacks "Not raised', "other placeholders"):
        assert said in failing.stdout
    assert "In the formula unused, the result has the unit m," in failing.stdout


@pytest.mark.slow
def test_the_consumption_example_passes():
    passing = run_pytest(ROOT / "examples" / "technological-consumption")
    assert passing.returncode == 0, passing.stdout
    assert "warning" not in passing.stdout


@pytest.mark.slow
def test_a_new_plugin_passes_its_tests_and_the_kit_catches_faults(cli, tmp_path):
    assert cli("new-plugin", tmp_path / "pipe-volume").status == 0
    passing = run_pytest(tmp_path / "pipe-volume")
    assert passing.returncode == 0, passing.stdout
    source = tmp_path / "pipe-volume" / "src" / "compliance_pipe_volume" / "__init__.py"
    noise = '    table.record("noise_m", np.random.default_rng().random(2), unit="m", meaning="Noise")\n    large ='
    source.write_text(source.read_text("utf-8").replace("    large =", noise).replace('"Geometry"', '""'), "utf-8")
    source.with_name("section.html").write_text("{% block body %}{{ undefined_name }}{% endblock %}")
    failing = run_pytest(tmp_path / "pipe-volume").stdout
    for check in (
        "is_deterministic",
        "a_unit_and_a_step",
        "has_a_citation",
        "replay_from_the_trail",
        "section_renders",
    ):
        assert any(line.startswith("FAILED") and check in line for line in failing.splitlines()), check


@pytest.mark.parametrize("name", ["9 lives", "linepack", "anre-linepack"])
def test_a_bad_name_for_a_plugin(cli, tmp_path, name):
    assert cli("new-plugin", tmp_path / name).status == 2
    assert not (tmp_path / name).exists()


@pytest.mark.slow
def test_the_tutorials_plugin_passes_and_is_the_one_in_the_docs():
    example = ROOT / "examples" / "simple-linepack"
    passing = run_pytest(example)
    assert passing.returncode == 0, passing.stdout
    assert (example / "simple_linepack.py").read_text("utf-8") in (ROOT / "docs" / "plugins.md").read_text("utf-8")


@pytest.mark.parametrize(
    ("attributes", "fault"),
    [
        ({"COMPLIANCE_API": 99}, "needs plugin API 99"),
        ({"compliance_methods": compliance.hookimpl(lambda: 1 / 0)}, "ZeroDivisionError"),
        ({"compliance_method": compliance.hookimpl(lambda: [])}, "unknown hook 'compliance_method'"),
        ({"compliance_methods": compliance.hookimpl(lambda: [3])}, "not a declaration"),
    ],
)
def test_a_broken_plugin_stops_only_the_projects_that_use_it(cli, small, install, attributes, fault):
    install(**attributes)
    assert small.compute().number == 1
    assert fault in cli("plugins", "--format", "csv").out
    small.add("compliance.toml", "[methods.from-extra]")
    assert fault in small.problems()[0].mend


def test_only_named_models_contribute_and_outsiders_are_marked(small, install):
    calls = []
    install(CompressibilityModel("flat", "Flat", Source("Test", "Test").at(), lambda gas, p, T: calls.append(1) or 0.9))

    def plugins():
        with compliance.trail.store.reading(small.folder) as trail:
            return {each["name"]: each for each in json.loads(trail.run_entry(None).text)["plugins"]}

    small.compute()
    assert not calls and "extra" not in plugins()
    small.compute(compressibility="flat")
    assert small.row("linepack_pipes", 1, pipe="P1")["z"] == 0.9
    extra = plugins()["extra"]
    assert (extra["version"], extra["built_in"], len(extra["source_sha256"])) == ("2.0", False, 64)
