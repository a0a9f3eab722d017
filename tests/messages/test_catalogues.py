"""The catalogues hold every message of the source, and each template gives its own translation."""

import importlib
import random
from pathlib import Path

import pytest
from pydantic import BaseModel

from compliance.config import sections
from compliance.config.inputs import TableSource
from compliance.config.models import model_in
from compliance.messages.matching import translation_of
from compliance.messages.templates import TRANSLATED
from compliance.messages.terms import TERMS
from compliance.plugin.methods import Method
from compliance.plugin.registry import Registry
from compliance.reporting.language import Language, messages_in

ROOT = Path(__file__).parents[2]
NAMES = ("P-17", "Iași_2", "0001", "Șendreni.csv", "x{y}")
PHRASES = {"Wall roughness": "Rugozitatea peretelui", "Molar mass": "Masa molară"}


@pytest.fixture
def tool(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "tools")
    return importlib.import_module("messages")


@pytest.fixture(scope="module")
def registry():
    return Registry()


def packages_of(registry):
    return tuple(plugin.package for plugin in registry.plugins if plugin.package and plugin.built_in)


def test_no_translation_is_missing_stale_or_wrong(tool):
    assert list(tool.faults([ROOT])) == [], "see the first lines of tools/messages.py"


def test_messages_are_found_in_the_source_and_other_texts_are_not(tool):
    source = '''
def check(rows, name):
    """A docstring is no message."""
    noun = "row" if len(rows) == 1 else "rows"
    re.match("not a message", name)
    db.execute("SELECT name FROM some table")
    if name == "compared text":
        raise TypeError("for a programmer")
    return f"{name!r} has {len(rows):,} {noun}", "Keep one of " + ", ".join(rows) + "."
'''
    found = [message.english for message in tool.messages_in(source) if message.is_required]
    assert found == ["{name} has {count:,} row", "{name} has {count:,} rows", "Keep one of {rows}."]


def test_the_tool_tells_what_is_stale_or_has_other_placeholders(tool, tmp_path):
    (tmp_path / "code.py").write_text('A = f"the valve {name} is stuck"\nB = "a new message"\n', "utf-8")
    area = tool.Area(tmp_path, tmp_path / "messages.ro.toml")
    area.write({"the valve {renamed} is stuck": "robinetul {renamed} este blocat", "an old message": "vechi"})
    assert [message.english for _, message in area.missing(set())] == ["a new message"]
    assert area.stale() == ["an old message"]
    assert tool.fault_in("the valve {name}", "robinetul") == "the placeholders must be ['name']"
    assert tool.fault_in("the valve {name}", "robinetul {name:word}") == "a placeholder has an unknown mark"


def sample_for(slot, chance):
    """A value in English, and as the translation gets it."""
    if slot.nouns:
        count = str(chance.randrange(2, 999))
        return f"{count} {slot.nouns[1]}", count
    if slot.is_number or "|" in slot.mark:
        return (str(chance.randrange(2, 999)),) * 2
    if slot.mark in TERMS:
        return (chance.choice(sorted(TERMS[slot.mark])),) * 2
    if slot.mark in TRANSLATED:
        return chance.choice(sorted(PHRASES.items()))
    return (chance.choice(NAMES),) * 2


def test_each_template_gives_its_own_translation(registry):
    catalogue = messages_in("ro", packages_of(registry))
    chance = random.Random(7)
    wrong = []
    for template in catalogue.templates:
        samples = {slot.name: sample_for(slot, chance) for slot in template.slots}
        english = template.literals[0]
        for slot, literal in zip(template.slots, template.literals[1:], strict=True):
            english += samples[slot.name][0] + literal
        expected = template.filled({name: romanian for name, (_, romanian) in samples.items()})
        found = translation_of(english, catalogue)
        # Where two placeholders touch, the samples do not show where one ends.
        if all(template.literals[1:-1]) and found != expected:
            wrong.append((english, found, expected))
    assert wrong == []


def descriptions_in(model):
    for field in model.model_fields.values():
        yield field.description
        if inner := model_in(field.annotation):
            yield from descriptions_in(inner)


def test_titles_and_the_meanings_of_settings_are_translated(registry):
    romanian = Language("ro", packages_of(registry))
    models = [each for each in vars(sections).values() if isinstance(each, type) and issubclass(each, BaseModel)]
    methods = [method for method in registry.all(Method) if registry.owner(method).built_in]
    texts = [method.title for method in methods]
    for model in (TableSource, *models, *(method.settings for method in methods)):
        texts += descriptions_in(model) if model is not BaseModel else []
    for table in (table for method in methods for table in method.inputs_for(method.settings.model_construct())):
        texts += [table.meaning, *(column.meaning for column in table.columns)]
    for text in filter(None, texts):
        romanian.message(text)
    assert sorted(set(romanian.lacking_messages)) == []
