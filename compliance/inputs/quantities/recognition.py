"""The form of each grid of quantities: how it is dated, and whether it has volumes, indexes or energies."""

import re
from dataclasses import dataclass, replace
from typing import Literal

from compliance.basics.errors import InputError, Problem
from compliance.basics.origin import ROW
from compliance.config.inputs import TableSource
from compliance.inputs.by_file import conditions_of, entry_of
from compliance.inputs.conditions import Conditions
from compliance.inputs.grid import Grid
from compliance.inputs.header.layout import Header, find_header
from compliance.inputs.quantities import declarations as forms
from compliance.inputs.quantities.declarations import GCV, VOLUME
from compliance.inputs.quantities.timing import Timing, timing_of, when_columns
from compliance.inputs.shapes.glance import steps_within_days
from compliance.inputs.words.vocabulary import normalised
from compliance.plugin.input_tables import InputTable

_ENERGY_UNITS = {"kwh", "mwh", "gwh", "mj", "gj"}
_ENERGY_WORDS = {"energy", "energie", "energia", *_ENERGY_UNITS}
_OTHER_THAN_METERED = (
    *("pci", "ncv", "lhv", "net", "inferio", "lower", "nomin", "progno", "forecast", "capac", "rezerv", "book"),
    *("lei", "ron", "eur", "pret", "price", "tarif", "cost", "cumul", "electr", "dezechil", "imbal", "calor"),
)
_VOLUME_PER_DAY = re.compile(r"(volum|cantitat).*_[sn]m3_d")
_FLOW_PER_HOUR = re.compile(r"(flow|debit|volum|cantitat)\w*_[sn]m3_h")
_NOT_THE_MEAN = ("max", "min", "instant", "peak", "varf")
_ROWS_OF_A_MATRIX_HEADER = 6
_LEAST_COLUMNS_OF_A_TABLE = 2
_VOLUME_UNITS = {"sm3", "nm3", "m3", "mc"}
_MULTIPLES = {"mii", "mil", "mio", "milioane", "thousand", "million", "x1000"}
_INDEX_WORDS = {"index", "indexul", "indecsi", "totaliser", "totalizer", "totalizator", "counter"}
_OPENING_WORDS = {"vechi", "initial", "anterior", "inceput", "old", "opening", "previous", "start"}
_METER_NAMES = ("contor", "serie_contor", "seria_contorului", "meter_serial", "meter_id", "serial", "serial_number")

Mapping = tuple[tuple[str, str], ...]
"""Names of columns, each with its heading."""


@dataclass(frozen=True)
class Form:
    timing: Timing
    headings: Mapping = ()
    """Those of the energy, the index and the meter, where they do not bear their columns' names."""
    has_energy: bool = False
    per_day: tuple[str, ...] = ()
    """The columns of amounts whose unit is written as a rate, such as MWh/day, in a table by the day."""
    indexes: Literal["own heading", "as volumes", "pair"] | None = None
    flow: Mapping = ()
    """The heading of a flow per hour that stands for each hour's volume."""
    entry: str | None = None
    """The pattern of the settings that these files have to themselves."""


def grids_by_form(table: InputTable, grids: list[Grid], conditions: Conditions) -> dict[Form, list[Grid]]:
    by_form: dict[Form, list[Grid]] = {}
    others = _beside_daily_lists(table, grids, conditions)
    for grid in grids:
        if any(grid is other for other in others):
            continue
        header = None if grid.cells.is_empty() else find_header(forms.dated_by(table), grid, conditions)
        form = _form_of(table, grid, header, conditions_of(grid, table.name, conditions)) if header else Form(Timing())
        form = replace(form, entry=entry_of(conditions.inputs, table.name, grid.file, grid.sheet))
        if grid.sheet and form.timing == Timing() and not form.has_energy and not (header and header.match.headings):
            others.append(grid)
        else:
            by_form.setdefault(form, []).append(grid)
    # A sheet that may be about something else is judged together with the rest of its workbook.
    for sheet in others:
        of_workbook = [form for form, own in by_form.items() if any(grid.file == sheet.file for grid in own)]
        form = of_workbook[0] if of_workbook else Form(Timing())
        entry = entry_of(conditions.inputs, table.name, sheet.file, sheet.sheet)
        by_form.setdefault(replace(form, entry=entry), []).append(sheet)
    position = {id(grid): number for number, grid in enumerate(grids)}
    return {form: sorted(own, key=lambda grid: position[id(grid)]) for form, own in by_form.items()}


def _beside_daily_lists(table: InputTable, grids: list[Grid], conditions: Conditions) -> list[Grid]:
    """The sheets with hardly a column of the table, in a workbook that has the plain table. They are its workings."""
    sheets = [grid for grid in grids if grid.sheet and not grid.cells.is_empty()]
    if len(sheets) < 2:
        return []
    headers = [(sheet, find_header(table, sheet, conditions)) for sheet in sheets]
    workbooks = {sheet.file for sheet, header in headers if not header.match.problems and len(header.body)}
    strangers = [sheet for sheet, header in headers if len(header.match.headings) < _LEAST_COLUMNS_OF_A_TABLE]
    return [sheet for sheet in strangers if sheet.file in workbooks]


def _form_of(table: InputTable, grid: Grid, header: Header, conditions: Conditions) -> Form:
    source = conditions.inputs.of(table.name)
    found = header.match.headings
    names = _unmatched_names(header, source)
    timing = _timing(table, grid, header, conditions)
    wants_energy = forms.has(table, GCV)
    lacks_volume = "point" in found and VOLUME not in found

    indexes = [text for text, name in names.items() if not _INDEX_WORDS.isdisjoint(name.split("_"))]
    if source.meter_index or (indexes and lacks_volume):
        return _index_form(timing, names, indexes, grid, header, is_set=source.meter_index is not None)

    may_be_a_matrix = "point" not in found and bool(header.match.problems)
    if may_be_a_matrix:
        return Form(timing, has_energy=wants_energy and _names_energy_at_the_top(grid))

    flows = [text for text, name in names.items() if _is_hourly_flow(name)]
    has_flow_for_volume = lacks_volume and "direction" in found and len(flows) == 1
    if has_flow_for_volume:
        # The header lacks nothing else, so it is no matrix.
        timing = timing_of(replace(header, match=replace(header.match, problems=[])), conditions)
    form = _form_of_amounts(timing, names, lacks_volume=lacks_volume, wants_energy=wants_energy)
    if has_flow_for_volume and timing.form != "days":
        name, text = _renamed(flows[0], names[flows[0]], "flow")
        return replace(form, flow=((f"{name}_h", text),))
    return form


def _unmatched_names(header: Header, source: TableSource) -> dict[str, str]:
    """Each heading that no column took and that is not ignored, with its name: from the settings, or else its own."""
    mapped = {normalised(text): normalised(name) for name, text in source.columns.items()}
    ignored = {normalised(text) for text in source.ignore_columns} - mapped.keys()
    taken = {heading.position for heading in header.match.headings.values()}
    texts = [text for position, text in enumerate(header.texts) if text and position not in taken]
    return {text: mapped.get(normalised(text), normalised(text)) for text in texts if normalised(text) not in ignored}


def _timing(table: InputTable, grid: Grid, header: Header, conditions: Conditions) -> Timing:
    """By the headings. Where they show no steps within the day, and are not those of a plain list, by the shape."""
    timing = timing_of(header, conditions)
    if timing.form != "days":
        return timing
    is_a_dated_list = not header.match.problems and bool(when_columns(header, table.name, conditions))
    if is_a_dated_list:
        return timing
    return _timing_of_shape(table, grid, conditions) or timing


def _names_energy_at_the_top(grid: Grid) -> bool:
    top = grid.cells.head(_ROWS_OF_A_MATRIX_HEADER).drop(ROW).rows()
    return any(_is_energy(normalised(text)) for row in top for text in row if text)


def _form_of_amounts(timing: Timing, names: dict[str, str], *, lacks_volume: bool, wants_energy: bool) -> Form:
    is_daily = timing.form == "days"
    per_day = []
    if is_daily and lacks_volume and any(_VOLUME_PER_DAY.fullmatch(name) for name in names.values()):
        per_day.append(VOLUME)
    energies = [text for text, name in names.items() if _is_energy(name)]
    if not wants_energy or not energies:
        return Form(timing, per_day=tuple(per_day))
    name, text = _renamed(energies[0], names[energies[0]], "energy")
    if is_daily and names[text].endswith("wh_d"):
        per_day.append(forms.ENERGY.name)
        name += "_d"
    return Form(timing, ((name, text),), has_energy=True, per_day=tuple(per_day))


def _timing_of_shape(table: InputTable, grid: Grid, conditions: Conditions) -> Timing | None:
    """Hours may run across the top, times may have no heading, and a title may give the day. No heading is named."""
    steps = steps_within_days(table, grid, conditions)
    if steps == "times":
        return Timing("times", (("time", ""),))
    return Timing("hours", (("gas_day", ""), ("hour", ""))) if steps else None


def _index_form(
    timing: Timing, names: dict[str, str], indexes: list[str], grid: Grid, header: Header, *, is_set: bool
) -> Form:
    """A row with an old and a new index says all. A single index needs the setting."""
    meters = [(forms.METER.name, text) for text, name in names.items() if name in _METER_NAMES][:1]
    opening = [text for text in indexes if not _OPENING_WORDS.isdisjoint(names[text].split("_"))]
    if len(indexes) == 2 and len(opening) == 1:
        [closing] = [text for text in indexes if text not in opening]
        pair = (_renamed(opening[0], names[opening[0]], "opening_index"), _renamed(closing, names[closing], "index"))
        return Form(timing, (*pair, *meters), indexes="pair")
    if len(indexes) > 1:
        mend = "Name the one to read under [inputs.quantities.columns], as index_sm3 or index_nm3."
        chosen = [text for text in indexes if names[text] != normalised(text)]
        if len(chosen) != 1:
            message = f"several columns hold indexes: {', '.join(indexes)}"
            raise InputError([Problem("meter-index", message, mend, grid.label, header.row)])
        indexes = chosen
    if not is_set:
        mend = (
            'Set meter_index = "start" or "end" under [inputs.quantities], as each index stands at the start or the '
            "end of its row's gas day or interval. Or add a column of volumes, with their unit."
        )
        message = "a meter's index is not a volume"
        raise InputError([Problem("meter-index", message, mend, grid.label, header.row, indexes[0])])
    headings = [_renamed(text, names[text], "index") for text in indexes]
    return Form(timing, (*headings, *meters), indexes="own heading" if indexes else "as volumes")


def _is_hourly_flow(name: str) -> bool:
    """`Debit mediu (Smc/h)` is. A peak, a spot reading, a nomination and a capacity are not."""
    is_other = any(word.startswith((*_NOT_THE_MEAN, *_OTHER_THAN_METERED)) for word in name.split("_"))
    return _FLOW_PER_HOUR.fullmatch(name) is not None and not is_other


def _is_energy(name: str) -> bool:
    """`Energie (MWh)` and `Cantitate kWh` are. `PCS kWh/Sm3`, `Preț lei/MWh` and a net or nominated energy are not."""
    words = set(name.split("_"))
    is_other = not _VOLUME_UNITS.isdisjoint(words) or any(word.startswith(_OTHER_THAN_METERED) for word in words)
    return not _ENERGY_WORDS.isdisjoint(words) and not is_other


def _renamed(text: str, name: str, stem: str) -> tuple[str, str]:
    """`energie_totala_mii_kwh_15c` is `energy_mii_kwh`: its unit stays, with any multiple before it."""
    words = name.split("_")
    units = [at for at, word in enumerate(words) if word in _VOLUME_UNITS or word in _ENERGY_UNITS]
    if not units:
        return stem, text
    first = units[0]
    while first and (words[first - 1] in _MULTIPLES or words[first - 1].isdigit()):
        first -= 1
    return "_".join([stem, *words[first : units[0] + 1]]), text
