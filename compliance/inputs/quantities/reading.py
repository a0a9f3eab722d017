"""The files of `quantities`, each in its own form, to one typed table."""

from dataclasses import dataclass, replace

from compliance.basics.errors import InputError, Problem
from compliance.basics.findings import Finding
from compliance.basics.origin import written
from compliance.config.inputs import TableSource
from compliance.inputs.assembly import Assembled, assemble
from compliance.inputs.conditions import Conditions
from compliance.inputs.grid import Grid
from compliance.inputs.layout import Header, find_header
from compliance.inputs.quantities import declarations as forms
from compliance.inputs.quantities import notes
from compliance.inputs.quantities.declarations import ENERGY, GAS_DAY, GCV, INDEX, VOLUME
from compliance.inputs.quantities.intervals import with_intervals
from compliance.inputs.quantities.joining import joined, with_aliases
from compliance.inputs.quantities.starts import with_starts
from compliance.inputs.quantities.timing import Timing, timing_of
from compliance.inputs.vocabulary import normalised
from compliance.plugin.input_tables import InputTable

_WHEN = {column.name: column for column in (forms.TIME, GAS_DAY, forms.HOUR, forms.UNTIL)}
_ENERGY_WORDS = {"energy", "energie", "energia", "kwh", "mwh", "gwh", "mj", "gj"}
_VOLUME_UNITS = {"sm3", "nm3", "m3", "mc"}
_UNIT_WORDS = {"kwh", "mwh", "gwh", "mj", "gj", "mii", "mil", "mio", "milioane", "thousand", "million", "x1000"}
_INDEX_WORDS = {"index", "indexul", "indecsi", "totaliser", "totalizer", "totalizator", "counter"}
_METER_NAMES = ("contor", "serie_contor", "seria_contorului", "meter_serial", "meter_id", "serial", "serial_number")

Mapping = tuple[tuple[str, str], ...]
"""Names of columns, each with its heading."""


@dataclass(frozen=True)
class _Form:
    timing: Timing
    headings: Mapping = ()
    """Those of the energy, the index and the meter, where they do not bear their columns' names."""
    has_energy: bool = False
    has_index_heading: bool = False


def read_quantities(table: InputTable, grids: list[Grid], tags: Assembled | None, conditions: Conditions) -> Assembled:
    """The result has a column `time` unless all its rows are volumes of whole gas days."""
    if not forms.has(table, VOLUME):
        return assemble(table, grids, tags, conditions)
    by_form = _by_form(table, grids, conditions)
    shares = {form: _read_form(table, form, own, tags, conditions) for form, own in by_form.items()}
    by_index = conditions.inputs.of(table.name).meter_index is not None
    if by_index:
        table = forms.with_columns(forms.with_column_as(table, VOLUME, INDEX), forms.METER)
    if any(forms.has(share.table, ENERGY.name) for share in shares.values()):
        table = forms.with_columns(table, ENERGY)
    if not by_index and all(form.timing.form == "days" for form in shares):
        return joined(table, list(shares.values()))
    timed = [with_starts(share, form.timing, conditions) for form, share in shares.items()]
    by_interval = forms.dated_by(table, forms.TIME, forms.END, replace(GAS_DAY, optional=True))
    return with_intervals(joined(by_interval, timed), conditions)


def _by_form(table: InputTable, grids: list[Grid], conditions: Conditions) -> dict[_Form, list[Grid]]:
    by_form: dict[_Form, list[Grid]] = {}
    others = []
    for grid in grids:
        header = None if grid.cells.is_empty() else find_header(forms.dated_by(table), grid, conditions)
        form = _form_of(table, grid, header, conditions) if header else _Form(Timing())
        if grid.sheet and form == _Form(Timing()) and not (header and header.match.headings):
            others.append(grid)
        else:
            by_form.setdefault(form, []).append(grid)
    # A sheet that may be about something else is judged together with the rest of its workbook.
    for sheet in others:
        of_workbook = [form for form, own in by_form.items() if any(grid.file == sheet.file for grid in own)]
        by_form.setdefault(of_workbook[0] if of_workbook else _Form(Timing()), []).append(sheet)
    position = {id(grid): number for number, grid in enumerate(grids)}
    return {form: sorted(own, key=lambda grid: position[id(grid)]) for form, own in by_form.items()}


def _form_of(table: InputTable, grid: Grid, header: Header, conditions: Conditions) -> _Form:
    source = conditions.inputs.of(table.name)
    mapped = {normalised(text): normalised(name) for name, text in source.columns.items()}
    taken = {heading.position for heading in header.match.headings.values()}
    texts = [text for position, text in enumerate(header.texts) if text and position not in taken]
    names = {text: mapped.get(normalised(text), normalised(text)) for text in texts}
    indexes = [text for text, name in names.items() if not _INDEX_WORDS.isdisjoint(name.split("_"))]
    timing = timing_of(grid, header, conditions)
    if source.meter_index:
        meters = tuple((forms.METER.name, text) for text, name in names.items() if name in _METER_NAMES)
        headings = [_renamed(text, names[text], "index") for text in indexes if names[text] != "index"]
        return _Form(timing, (*headings[:1], *meters[:1]), has_index_heading=bool(indexes))
    if indexes and VOLUME not in header.match.headings and "point" in header.match.headings:
        mend = (
            'Set meter_index = "start" or "end" under [inputs.quantities], as each index stands at the start or the '
            "end of its row's gas day or interval. Or add a column of volumes, with their unit."
        )
        message = "a meter's index is not a volume"
        raise InputError([Problem("meter-index", message, mend, grid.label, header.row, indexes[0])])
    energies = [text for text, name in names.items() if _is_energy(name)]
    if not energies or not forms.has(table, GCV) or header.match.problems:
        return _Form(timing)
    return _Form(timing, (_renamed(energies[0], names[energies[0]], "energy"),), has_energy=True)


def _is_energy(name: str) -> bool:
    """`Energie (MWh)` and `Cantitate kWh` are, and `PCS kWh/Sm3` and `Preț lei/MWh` are not."""
    words = name.split("_")
    is_named = words[0] in _ENERGY_WORDS or words[0] in ("cantitate", "cantitatea", "quantity", "total")
    return is_named and words[-1] in _ENERGY_WORDS and _VOLUME_UNITS.isdisjoint(words)


def _renamed(text: str, name: str, stem: str) -> tuple[str, str]:
    """`energie_totala_mii_kwh` is `energy_mii_kwh`: its unit stays, with any multiple before it."""
    words = name.split("_")
    is_unit = [word in _VOLUME_UNITS or word in _UNIT_WORDS or word.isdigit() for word in words]
    first = is_unit.index(True) if any(is_unit) else len(words)
    return "_".join([stem, *words[first:]]), text


def _read_form(
    table: InputTable, form: _Form, grids: list[Grid], tags: Assembled | None, conditions: Conditions
) -> Assembled:
    if form.timing.form != "days":
        table = forms.dated_by(table, *(_WHEN[name] for name, _ in form.timing.headings))
    timed = _with_headings(conditions, form.timing.headings)
    if conditions.inputs.of(table.name).meter_index:
        return _read_indexes(table, form, grids, tags, _with_headings(timed, form.headings))
    if not form.has_energy:
        return assemble(table, grids, tags, timed)
    try:
        read = assemble(forms.with_columns(table, ENERGY), grids, tags, _with_headings(timed, form.headings))
        problems = read.problems
    except InputError as error:
        problems = list(error.problems)
    if not problems:
        return read
    # Beside calorific values, the energy is only a check, and a fault in it need not stop the run.
    read = assemble(table, grids, tags, timed)
    if read.problems or read.frame[GCV].is_null().all():
        return replace(read, problems=problems)
    place = f"{problems[0].file}, row {problems[0].row}"
    return replace(read, findings=[*read.findings, Finding(notes.ENERGY_UNREAD, table.name, {"place": place})])


def _read_indexes(
    table: InputTable, form: _Form, grids: list[Grid], tags: Assembled | None, conditions: Conditions
) -> Assembled:
    """The indexes stand under a heading of their own, or else under that of the volumes."""
    table = forms.with_columns(table, forms.METER)
    if form.has_index_heading:
        return assemble(forms.with_column_as(table, VOLUME, INDEX), grids, tags, conditions)
    read = assemble(forms.with_column_as(table, VOLUME, replace(INDEX, name=VOLUME)), grids, tags, conditions)
    origin = with_aliases(read.origin, {INDEX.name: VOLUME})
    origin = replace(origin, cells=origin.cells.drop(written(VOLUME)))
    return replace(read, frame=read.frame.rename({VOLUME: INDEX.name}), origin=origin)


def _with_headings(conditions: Conditions, headings: Mapping) -> Conditions:
    """As if the settings named these headings, in place of any other names that they give to them."""
    if not headings:
        return conditions
    inputs = conditions.inputs
    source = inputs.tables.get("quantities") or TableSource.model_validate({})
    texts = {normalised(text) for _, text in headings}
    kept = {name: text for name, text in source.columns.items() if normalised(text) not in texts}
    source = source.model_copy(update={"columns": kept | dict(headings)})
    return replace(conditions, inputs=inputs.model_copy(update={"quantities": source}))
