"""Every built-in table, column and choice has Romanian names, and each is read as what it names."""

import pytest

import compliance
from compliance import tables
from compliance.config.inputs import InputSettings
from compliance.inputs.conditions import Conditions
from compliance.inputs.forms import with_companions
from compliance.inputs.header.headings import match_headings
from compliance.inputs.header.naming import stem_of
from compliance.inputs.shapes.tags import TAGS
from compliance.inputs.words import romanian
from compliance.inputs.words.vocabulary import TABLE_NAMES, choice_named
from compliance.plugin.input_tables import merged
from one_table import REGISTRY, values

CONDITIONS = Conditions("UTC", 101_325, 10.5, InputSettings())


def built_in_tables():
    found = [TAGS]
    for plugin in REGISTRY.plugins:
        for method in plugin.offers:
            if plugin.built_in and isinstance(method, compliance.Method):
                wanted = merged(method.inputs_for(method.settings.model_construct()))
                found += with_companions(wanted).values()
    found += [each for each in vars(tables).values() if isinstance(each, compliance.InputTable)]
    # The intervals are read from the files of the quantities.
    found.remove(tables.QUANTITY_INTERVALS)
    distinct = {(table.name, table.columns): table for table in found if not table.carried_from}
    return list(distinct.values())


@pytest.mark.parametrize("table", built_in_tables(), ids=lambda table: table.name)
def test_every_name_is_there_and_is_read_as_its_own_column(table):
    assert table.name in romanian.TABLES
    for position, column in enumerate(table.columns):
        stem = stem_of(column)
        names = romanian.of_column(table.name, stem)
        assert names, f"{table.name}.{column.name} has no Romanian name"
        for name in names:
            header = [each.name for each in table.columns]
            header[position] = f"{name} {column.name.removeprefix(stem)}"
            match = match_headings(table, header, "file", 1, CONDITIONS)
            found = {name: heading.position for name, heading in match.headings.items()}
            assert found == {each.name: index for index, each in enumerate(table.columns)}, name
        for choice in column.choices:
            words = romanian.listed(romanian.CHOICES[choice])
            assert {choice_named(word, column.choices) for word in words} == {choice}


def test_no_two_tables_share_a_name():
    names = [name for each in TABLE_NAMES.values() for name in each]
    assert len(names) == len(set(names))


def test_a_romanian_name_gives_way_to_the_columns_own():
    text = "pipe,Lungime tronson (km),length_km\nP,1,2\n"
    assert values(tables.PIPES.ask("length_km"), text, "length_km") == [2]
