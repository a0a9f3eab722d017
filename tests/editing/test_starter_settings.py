"""What a new project's settings have as comments works once it is uncommented."""

import re
import tomllib

import pytest
from pydantic import ValidationError

from compliance.editing.settings.comments import commented
from compliance.editing.settings.sections import GAS, OPERATOR, REPORT, SIGNING, offers_of
from compliance.plugin.registry import Registry
from compliance.reporting.language import Language


def uncommented(lines):
    """Each setting by itself. Where a number is left to the user, it is 2."""
    for line in lines:
        if found := re.fullmatch(r"# (\w+) =(.*)", line):
            yield found[1], tomllib.loads(f"value = {found[2] or 2}")["value"]


def faults_of_kind(model, name, value):
    """A blank may well be too short, or out of range."""
    try:
        model.model_validate({name: value})
    except ValidationError as error:
        faults = [fault["type"] for fault in error.errors() if fault["loc"][:1] == (name,)]
        return [fault for fault in faults if fault.endswith(("_type", "_parsing", "_forbidden"))]
    return []


@pytest.fixture(scope="module")
def sections():
    registry = Registry()
    models = {section.path: section.model for section in (OPERATOR, GAS, REPORT, SIGNING)}
    models |= {path: offer.settings for path, offer in offers_of(registry).items()}
    return {path: (model, list(commented(path, model, registry, Language("en")))) for path, model in models.items()}


def test_every_commented_setting_is_of_the_right_kind(sections):
    tried = {
        (*path, name): faults_of_kind(model, name, value)
        for path, (model, lines) in sections.items()
        for name, value in uncommented(lines)
    }
    assert ("signing", "preparers") in tried
    assert {setting: faults for setting, faults in tried.items() if faults} == {}


@pytest.mark.parametrize(
    ("method", "heading"),
    [
        ("gas-balance", "[methods.gas-balance.uncertainty]"),
        ("gas-balance", "[methods.gas-balance.zones]"),
        ("anre-linepack", "[[methods.anre-linepack.bands]]"),
    ],
)
def test_a_section_is_pointed_to_by_its_heading(sections, method, heading):
    _, lines = sections["methods", method]
    assert f"under the heading {heading}." in "\n".join(lines)
