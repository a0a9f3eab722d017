"""The API reference is complete, its examples run, and the built-in plugins use nothing else."""

import doctest
import importlib
import re
import shutil
import sys
from dataclasses import replace

import pytest

import compliance
from texts import ROOT

with pytest.MonkeyPatch.context() as patch:
    patch.syspath_prepend(ROOT / "tools")
    import api_reference
    import api_use
    import public_api

API = public_api.read_api()
TOPICS = api_reference.read_topics()
EXAMPLES = [example for topic in TOPICS for example in topic.examples]
SET_UP = re.search(r"```python\n(.*?)```", (api_reference.EXAMPLES / "set-up.md").read_text("utf-8"), re.S)[1]


def test_every_public_name_has_a_docstring_and_an_example():
    assert list(api_reference.faults(API, TOPICS)) == []


@pytest.mark.parametrize("module", public_api.PUBLIC_MODULES)
def test_the_source_is_read_as_python_runs_it(module):
    imported = importlib.import_module(module)
    assert {entry.name for entry in API.values() if entry.imported_from == module} == set(imported.__all__)
    for name in imported.__all__:
        # Pydantic adds members of its own to each model.
        if API[name].kind == "class" and not issubclass(getattr(imported, name), compliance.Settings):
            bases = [base for base in getattr(imported, name).__mro__ if base.__module__.startswith("compliance.")]
            at_run_time = {member for base in bases for member in vars(base) if not member.startswith("_")}
            assert at_run_time <= {*(member.name for member in API[name].members), *API[name].internal_members}


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.names[0])
def test_an_example_gives_the_output_that_it_shows(example, request, copy_for_demo, tmp_path, monkeypatch):
    if example.names == ["demo"]:
        # That folder is made by the very call that the example shows.
        copy_for_demo(request.getfixturevalue("demo_folder"))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    names = {"__name__": "example"}
    report = []
    try:
        exec(SET_UP, names)
        test = doctest.DocTestParser().get_doctest(example.session, names, example.names[0], None, 0)
        outcome = doctest.DocTestRunner(verbose=False).run(test, out=report.append)
    finally:
        sys.modules.pop("example_plugin", None)
    assert not outcome.failed, "".join(report)


def test_the_page_has_inherited_members_and_no_internal_ones():
    page = "\n".join(api_reference.page(API, TOPICS))
    assert "def require(column: str, *, mend: str, where: Selection = None) -> None" in page
    assert '| `kind` | `Kind` | `"number"` |' in page
    assert "good for their names only" in page
    for internal in (
        "Internal.",
        "`Table.column`",
        "`cited`",
        "not_asked",
        "Workspace",
        "BaseTable",
        "compliance.steps",
    ):
        assert internal not in page


def test_the_links_of_the_contents_lead_to_their_own_headings():
    page = "\n".join(api_reference.page(API, TOPICS))
    headings = {}
    for heading in re.findall(r"^#+ (.*)", re.sub(r"```.*?```", "", page, flags=re.S), re.M):
        anchor = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
        headings[f"{anchor}-1" if anchor in headings else anchor] = heading
    links = re.findall(r"\[([^\]]+)\]\(#(.+?)\)", page)
    assert len(links) > 100
    assert [headings[anchor] for _, anchor in links] == [text for text, _ in links]


NO_EXAMPLE = "needs an example in tools/api_examples that uses it and shows some output"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "old", "new", "fault"),
    [
        ("basics/errors.py", '"""Anything that the user can mend."""', "pass", "ComplianceError has no docstring"),
        ("basics/errors.py", '"""What is wrong."""', "", "Problem.message has no docstring"),
        ("physics/gas.py", '"""A NumPy array of floats."""', "", "Array has no docstring"),
        ("steps/base_table.py", '"""The number of rows."""', "", "Table.__len__ has no docstring"),
        ("basics/gasdays.py", '"""As `2026-11`."""', "", "Calendar.month has no docstring"),
        ("project.py", '"""The project folder."""', "", "Project.folder has no docstring"),
        ("project.py", "self.folder: Path =", "self.folder =", "Project.folder has no type annotation"),
        ("tables/__init__.py", "__all__ = [", '_TIME = 1\n__all__ = ["_TIME",', f"_TIME {NO_EXAMPLE}"),
        ("plugin/input_tables.py", "Internal. None for", "None for", f"Unit {NO_EXAMPLE}"),
        ("api.py", '    "verify",\n', "", "verify has a heading in tools/api_examples, and is not public"),
    ],
)
def test_a_fault_in_the_source_is_found(tmp_path, file, old, new, fault):
    for package in ("compliance", "plugins/compliance_sources"):
        shutil.copytree(ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("__pycache__"))
    changed = tmp_path / "compliance" / file
    changed.write_text(changed.read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(ValueError, match=re.escape(fault)):
        list(api_reference.page(public_api.read_api(tmp_path), TOPICS))


@pytest.mark.parametrize(
    "text",
    [
        "Call `convert`.",
        "```pycon\n>>> 1 + 1  # convert\n2\n```",
        "```pycon\n>>> converted = 1\n>>> converted\n1\n```",
        "```pycon\n>>> metres = convert(1, 'km', 'm')\n```",
    ],
)
def test_an_example_that_shows_nothing_of_its_name_does_not_count(text):
    examples = [replace(example, text=text) if example.names == ["convert"] else example for example in EXAMPLES]
    topic = api_reference.Topic("All", "", examples)
    assert list(api_reference.faults(API, [topic])) == [f"convert {NO_EXAMPLE}"]


# Each line that must be refused ends with what is said of it.
PLANTED_MODULE = """\
import compliance.steps.table  # compliance.steps.table
from dataclasses import replace
from compliance import Formula, InputTable, Method, Run, Settings, Table, tables
from compliance import steps  # compliance.steps
from compliance.basics.errors import suggest  # compliance.basics.errors.suggest
from compliance.tables import PIPES, _ENDS  # compliance.tables._ENDS
from compliance_linepack import order  # compliance_linepack.order
from compliance_sources import ORDER_72, Source  # compliance_sources.Source

class Mine(Settings):
    closed: bool = False

def compute(run: Run, mine: Mine, maybe: Table | None, formula: Formula) -> None:
    table = run.input("pipes")
    print(table.frame.describe(), "pipe" in table.columns, run.calendar.month, mine.closed, mine.model_dump())
    table.closed = False  # Table.closed
    table.column("pipe")  # Table.column
    map(table.column, ["pipe"])  # Table.column
    print(Table.column)  # Table.column
    print(maybe and maybe.origin)  # Table.origin
    print([each.data for each in table.columns.values()])  # Values.data
    print(run.setting("x").value)  # Given.value
    print(table.lookup("x").evaluate)  # Step.evaluate
    print(run._workspace)  # Run._workspace
    print(run.hydraulics("a", "b").solver._physics)  # NetworkSolver._physics
    print(mine._written)  # Mine._written
    print(f"{formula.tree}")  # Formula.tree
    print(getattr(formula, "tree"))  # Formula.tree
    print(tables._LIMITS)  # compliance.tables._LIMITS
    Table("t", [], "", 0)  # Table(...)
    InputTable("t", "", (), (), not_asked=())  # InputTable.not_asked
    replace(PIPES, not_asked=())  # InputTable.not_asked

Method("m", "M", lambda run: run.input("pipes").cited, [])  # .cited
"""
PLANTED_TEMPLATE = """\
{{ report.rows("totals")[0].length_km.value }} {{ report.settings.anything }} {{ report.colours.main }}
{{ report._record }}  # Report._record
{% if false %}{{ report["frames"] }}{% endif %}  # Report.frames
{{ report.colours.third }}  # Colours.third
{% set same = report %}{{ same._language }}  # Report._language
"""
PLANTED = {"planted.py": PLANTED_MODULE, "section.html": PLANTED_TEMPLATE}


@pytest.mark.slow
def test_planted_uses_of_internals_are_found_and_the_built_in_plugins_have_none(tmp_path):
    """One test for both, since mypy takes some seconds to read the core."""
    expected = []
    for name, text in PLANTED.items():
        (tmp_path / name).write_text(text, "utf-8")
        for number, line in enumerate(text.splitlines(), start=1):
            if "  # " in line:
                expected.append(api_use.Use(tmp_path / name, number, line.partition("  # ")[2]))
    assert api_use.unlisted_uses([ROOT / "plugins", ROOT / "examples", tmp_path]) == expected
