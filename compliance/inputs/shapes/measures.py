"""Which column of a table some values belong to, and in what unit, from all that is said of them."""

import re
from collections.abc import Sequence
from dataclasses import replace

from compliance.basics.errors import InputError
from compliance.basics.origin import Heading, Stated
from compliance.basics.units import unit_label, unit_of_suffix
from compliance.inputs.header.headings import heading_for
from compliance.inputs.header.layout import Block
from compliance.inputs.header.naming import stem_of
from compliance.inputs.shapes.context import Context
from compliance.inputs.shapes.page import Unsettled
from compliance.inputs.shapes.tags import Tag
from compliance.inputs.words.stated_units import Units, convertible, units_meant
from compliance.plugin.input_tables import Column

Statement = tuple[Stated, Units]
"""A place, and the units that it leaves open."""

_SAYS_GAUGE = re.compile(r"(?i)manometric|relativ|\bgauge pressure")
_SAYS_ABSOLUTE = re.compile(r"(?i)absolut")
_UNIT_MEND = "Find out which unit the values are in, and correct the place that is wrong."


def column_for(context: Context, own: Sequence[Statement], named: Sequence[Column]) -> Column | None:
    """The one column of numbers that fits the values' `own` units, and is among those `named`, if any are."""
    columns = list(named or context.page.numbers)
    if own:
        _, units = own[0]
        of_its_kind = [each for each in columns if each.unit and any(unit.kind == each.unit.kind for unit in units)]
        columns = of_its_kind or [each for each in columns if _fitting(context, units, each)]
    elif len(columns) > 1:
        with_unit = [each for each in columns if any(_fitting(context, units, each) for _, units in context.units)]
        required = [each for each in columns if not each.optional]
        columns = with_unit or required or columns
    if len(columns) > 1:
        columns = [each for each in columns if not each.optional]
    return columns[0] if len(columns) == 1 else None


def refuse_two_units(context: Context, own: Sequence[Statement]) -> None:
    """This holds whichever table the values are for."""
    for stated, units in own[1:]:
        if set(units).isdisjoint(own[0][1]):
            raise context.page.disagreement("conflicting-unit", own[0][0], stated, _UNIT_MEND)


def measured(context: Context, column: Column, at: Stated, own: Sequence[Statement], tag: Tag | None = None) -> Heading:
    """The heading of the values below `at`, in the one unit that all that is said of them leaves open."""
    page = context.page
    position = at.position or 0
    if stem_of(column) == column.name:
        return Heading(at.text, position, column.unit.name if column.unit else None)
    units, needed = _open_units(context, column, own)
    _refuse_setting_alone(context, column, needed)
    if len(units) != 1:
        if tag:
            tag.refuse_unit()
        among = f" (it may be {' or '.join(unit_label(unit.name) for unit in units)})" if units else ""
        message = f"nothing settles the unit of its values{among}"
        mend = (
            "Write the unit that they are in, in the heading, in the row below it or in a title; or set unit under "
            f"{page.section}. If the headings are a historian's tags, list them in a table tags."
        )
        raise Unsettled([page.problem("unclear-unit", message, mend, at)])
    heading = heading_for(at.text, position, f"{stem_of(column)}_{units[0].suffix}", column, page.conditions)
    if heading is None:
        mend = "Set gcv_kwh_sm3 under [gas], or give the values as a volume flow."
        raise InputError([page.problem("needs-calorific-value", "an energy flow needs a calorific value", mend, at)])
    elsewhere = tuple(each for each in needed if (each.row, each.position, each.file) != (at.row, at.position, None))
    return replace(heading, stated=elsewhere) if elsewhere else heading


def _open_units(context: Context, column: Column, own: Sequence[Statement]) -> tuple[Units, list[Stated]]:
    """With the places that narrowed them."""
    outside = [(stated, units) for stated, units in context.units if _fitting(context, units, column)]
    if own:
        # A title may name the units of several columns.
        agreeing = [each for each in outside if not set(each[1]).isdisjoint(own[0][1])]
        outside = agreeing or outside
    units: Units = ()
    needed: list[Stated] = []
    settings = [(Stated("setting", text), units_meant(text)) for text in context.page.source.unit]
    for stated, allowed in (*own, *outside, *(each for each in settings if _fitting(context, each[1], column))):
        if stated.place == "setting" and len(units) == 1 and own:
            continue
        left = tuple(unit for unit in _fitting(context, allowed, column) if not needed or unit in units)
        if needed and not left:
            raise context.page.disagreement("conflicting-unit", needed[-1], stated, _UNIT_MEND)
        if left != units:
            needed.append(stated)
        units = left
    return _by_reference(context, units, needed)


def _by_reference(context: Context, units: Units, needed: list[Stated]) -> tuple[Units, list[Stated]]:
    """`Presiuni manometrice [bar]` says in words whether its pressures are gauge or absolute."""
    if len(units) <= 1 or units[0].kind != "pressure":
        return units, needed
    gauge = [saying.stated for saying in context.sayings if _SAYS_GAUGE.search(saying.text)]
    absolute = [saying.stated for saying in context.sayings if _SAYS_ABSOLUTE.search(saying.text)]
    if bool(gauge) == bool(absolute):
        return units, needed
    left = tuple(unit for unit in units if unit.gauge == bool(gauge))
    return left, list(dict.fromkeys([*needed, *gauge, *absolute]))


def _fitting(context: Context, units: Units, column: Column) -> Units:
    """In a table of days, a volume or an energy per day is that of the day."""
    if column.unit is None:
        return ()
    time = context.page.time
    if time and time.kind == "date" and column.unit.kind in ("gas volume", "energy"):
        of_a_day = [unit_of_suffix((unit.suffix or "").removesuffix("_d")) or unit for unit in units]
        return convertible(tuple(of_a_day), column.unit)
    return convertible(units, column.unit)


def refuse_contradiction(block: Block, context: Context, statements: Sequence[Statement]) -> None:
    """A title or a footnote that gives a quantity a unit must give it one that was read."""
    for column in context.page.numbers:
        headings = [part.headings[column.name] for part in block.parts if column.name in part.headings]
        read = {heading.unit: heading for heading in headings if heading.unit}
        # A register has lengths in several units.
        if not read or column.unit is None or column.unit.kind == "length":
            continue
        said = [(stated, _fitting(context, units, column)) for stated, units in statements]
        agreeing = {stated for stated, units in said if any(unit.name in read for unit in units)}
        for stated, units in said:
            if units and stated not in agreeing:
                heading = next(iter(read.values()))
                own = heading.stated[0] if heading.stated else Stated("header", heading.text)
                raise context.page.disagreement("conflicting-unit", own, stated, _UNIT_MEND)


def _refuse_setting_alone(context: Context, column: Column, needed: list[Stated]) -> None:
    """A setting supplies a unit that the file lacks. It does not turn the file's MWh into Sm³."""
    if [each.place for each in needed] != ["setting"] or column.optional:
        return
    for stated, units in context.units:
        if stated.place == "title" and not any(_fitting(context, units, each) for each in context.page.numbers):
            raise context.page.disagreement("conflicting-unit", stated, needed[0], _UNIT_MEND)
