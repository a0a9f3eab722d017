"""Reads made-up files for a table or two, with no run around them."""

from datetime import date

import pytest

import compliance
from compliance.config.inputs import InputSettings
from compliance.inputs.conditions import Conditions
from compliance.inputs.sources import StoredFiles
from compliance.plugin.registry import Registry
from loading import load_inputs

REGISTRY = Registry()
ATMOSPHERE_PA = 100_000


def load(table, content, *, beside=None, ending="csv", **settings):
    """`settings` are those of `[inputs.TABLE]`, and `beside` holds the text of further files."""
    texts = {f"{table.name}.{ending}": content, **(beside or {})}
    files = {name: text.encode() if isinstance(text, str) else text for name, text in texts.items()}
    inputs = InputSettings.model_validate({table.name: settings})
    conditions = Conditions("Europe/Bucharest", ATMOSPHERE_PA, None, inputs, month=date(2026, 11, 1))
    return load_inputs(StoredFiles(files), {table.name: table}, conditions, REGISTRY)


def values(table, content, column, **options):
    return load(table, content, **options).tables[table.name].frame[column].to_list()


def warnings(table, content, **options):
    found = load(table, content, **options).findings
    return [finding.identity()[2] for finding in found if finding.rule.severity != "info"]


def refusal(table, content, **options):
    """The one problem that the file has."""
    with pytest.raises(compliance.InputError) as raised:
        load(table, content, **options)
    [problem] = raised.value.problems
    return problem
