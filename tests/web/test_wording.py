"""Every text of the pages has one Romanian wording."""

import ast
from pathlib import Path

from jinja2 import nodes

import compliance.web
from compliance.basics.findings import placeholders
from compliance.reporting.language import TEMPLATES, catalogue_of
from compliance.web.frame.wording import PACKAGES, templates

WEB = Path(compliance.web.__file__).parent
TRANSLATING = ("t", "text", "words", "start_job")


def texts_of_the_pages():
    for file in WEB.rglob("*.html"):
        for call in templates().parse(file.read_text("utf-8")).find_all(nodes.Call):
            if getattr(call.node, "name", None) == "t" and isinstance(call.args[0], nodes.Const):
                yield call.args[0].value
    for file in WEB.rglob("*.py"):
        for call in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(call, ast.Call) and call.args and isinstance(call.args[0], ast.Constant):
                name = getattr(call.func, "id", None) or getattr(call.func, "attr", None)
                if name in TRANSLATING:
                    yield call.args[0].value


def test_every_text_has_a_translation_with_the_same_placeholders():
    catalogue = {}
    for package in (*PACKAGES, TEMPLATES):
        catalogue |= catalogue_of(package, "ro")
    texts = set(texts_of_the_pages())
    assert "Work the queue" in texts
    assert sorted(texts - catalogue.keys()) == []
    assert [text for text in texts if placeholders(text) != placeholders(catalogue[text])] == []


def test_backticks_become_code_and_nothing_else_becomes_markup():
    shown = templates().from_string("{{ message | with_code }}").render(message="Mend `<b>` in <i>, not `")
    assert shown == "Mend <code>&lt;b&gt;</code> in &lt;i&gt;, not `"


def test_no_text_is_translated_in_two_ways():
    wordings = {}
    for package in (*PACKAGES, TEMPLATES):
        for text, translation in catalogue_of(package, "ro").items():
            wordings.setdefault(text, {})[translation] = package
    assert {text: found for text, found in wordings.items() if len(found) > 1} == {}
