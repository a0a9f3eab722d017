"""A grid of analyses to a block with a row for each number. Each column of numbers is a part, so it keeps its cells."""

import re
from dataclasses import dataclass, replace

import polars as pl

from compliance.basics.detection import ABSENT_FROM_AN_ANALYSIS
from compliance.basics.errors import InputError, Problem
from compliance.basics.findings import Finding
from compliance.basics.origin import ROW, SOURCE, Heading, Part, written
from compliance.inputs.account import Account
from compliance.inputs.grid import Grid
from compliance.inputs.header.layout import HOUR, QUALITY, Block
from compliance.inputs.quantities import analysis_headings as words
from compliance.inputs.quantities import notes
from compliance.inputs.quantities.analysis_layouts import NUMBER, Layout
from compliance.inputs.words.vocabulary import SURELY_TOTAL, TABLE_NAMES, normalised
from compliance.physics.component_names import identify

AMOUNT = "mole_percent"
ABSENT = "_absent"
"""The column that holds a cell such as `n.d.`, whose amount is left empty."""
_TO_PERCENT: dict[words.Basis, tuple[str | None, float]] = {
    "percent": ("%", 1),
    "volume": ("%", 1),
    "fraction": ("1", 100),
    "ppm": ("ppm", 1e-4),
    "unstated": (None, 1),
}
_PROPERTY = "not a component: properties are computed from the composition"
_OTHER_BASIS = "given in mole percent too, or by mass"
_UNKNOWN = "no known component"
_NO_ANALYSIS = "no analysis"
_TITLE_WITH_A_BASIS = r"(?i)%|percent|procent|frac[tțţ]"
_PLAIN_SHEETS = ("sheet", "foaie", "foaia", "compositions", *TABLE_NAMES["compositions"])


@dataclass(frozen=True)
class _Strip:
    """The numbers of one column that are on one basis."""

    heading: Heading
    basis: words.Basis
    rows: pl.DataFrame
    labels: dict[str, str]
    """The component or the name, where the heading gives it."""


def cut_analyses(grid: Grid, layout: Layout) -> Block:
    header = layout.header
    detected = {**grid.detected, "header_row": header.row}
    if header.match.hour is not None:
        detected["hour_column"] = header.texts[header.match.hour]
    block = Block(grid=grid, parts=[], cells=pl.DataFrame(), detected=detected, account=Account(grid))
    first_row = header.body[ROW].min() or header.row + 1
    for row in grid.cells.filter(pl.col(ROW) >= header.row, pl.col(ROW) < first_row)[ROW]:
        block.account.rows_used[row] = "header"
    rows = _analysis_rows(block, layout)
    if layout.components:
        strips = _strips_of_components(block, layout, rows)
    elif layout.gases:
        strips = _strips_of_gases(block, layout, rows)
    else:
        strips = [_Strip(header.match.headings[AMOUNT], "percent", _without_properties(block, layout, rows), {})]
    if not strips:
        mend = "Give the mole percent of each component. Shares by mass are other numbers."
        raise InputError([Problem("unclear-unit", "the components are given by mass", mend, grid.label, header.row)])
    if any(strip.basis == "volume" for strip in strips):
        block.findings.append(Finding(notes.BY_VOLUME, grid.label, {"file": grid.label}))
    block.cells = pl.concat(_cells(block, layout, strip) for strip in strips)
    _refuse_extra_cells(block, layout, rows)
    _account_for_columns(block, layout, rows, {strip.heading.position for strip in strips})
    return block


def _analysis_rows(block: Block, layout: Layout) -> pl.DataFrame:
    """Without repeated headers, totals and means."""
    header = layout.header
    rows = header.body
    for name, heading in header.match.headings.items():
        if name == AMOUNT:
            continue
        cells = rows[str(heading.position)]
        others = [text for text in cells.drop_nulls().unique() if text == heading.text or words.is_statistic(text)]
        is_other = (cells.is_in(others) | cells.str.contains(SURELY_TOTAL)).fill_null(False)
        block.account.leave_rows(rows.filter(is_other)[ROW].to_list(), _NO_ANALYSIS)
        rows = rows.filter(~is_other)
    if layout.is_dated:
        rows = _with_labels_filled(block, layout, rows)
    return rows


def _with_labels_filled(block: Block, layout: Layout, rows: pl.DataFrame) -> pl.DataFrame:
    """A date or a point may be written once above its rows. An empty cell among full ones is a slip, and stays."""
    for name in ("gas_day", "time", "name"):
        heading = layout.header.match.headings.get(name)
        if heading and rows[str(heading.position)].null_count() >= len(rows) / 2 > 0:
            rows = rows.with_columns(pl.col(str(heading.position)).forward_fill())
            values = {"file": block.grid.label, "heading": heading.text}
            block.findings.append(Finding(notes.FILLED_DOWN, block.grid.label, values))
    return rows


def _without_properties(block: Block, layout: Layout, rows: pl.DataFrame) -> pl.DataFrame:
    """A log with a row for each component may have rows for the calorific value and the like."""
    names = rows[str(layout.header.match.headings["component"].position)]
    others = [name for name in names.drop_nulls().unique() if not identify(name).species and words.is_property(name)]
    is_other = names.is_in(others).fill_null(False)
    block.account.leave_rows(rows.filter(is_other)[ROW].to_list(), _PROPERTY)
    return rows.filter(~is_other)


def _basis_of_titles(grid: Grid, layout: Layout) -> words.Basis:
    """What the rows down to the first analysis say of all the components: `Compoziție, % mol`."""
    above = grid.cells.filter(pl.col(ROW) < layout.header.row).drop(ROW).rows()
    titles = [text for row in above for text in row if text and re.search(_TITLE_WITH_A_BASIS, text)]
    stated = {words.basis_in(text) for text in titles}
    return stated.pop() if len(stated) == 1 else "unstated"


def _chosen(amounts: dict[int, words.Amount], otherwise: words.Basis) -> dict[int, words.Amount]:
    """Those to read, of components that may each be given in several ways."""
    amounts = {at: replace(each, basis=otherwise) if each.basis == "unstated" else each for at, each in amounts.items()}
    best: dict[object, int] = {}
    for amount in amounts.values():
        identity = identify(amount.component)
        best[identity] = min(best.get(identity, len(words.BASES)), words.BASES.index(amount.basis))
    return {
        at: amount
        for at, amount in amounts.items()
        if amount.basis != "mass" and words.BASES.index(amount.basis) == best[identify(amount.component)]
    }


def _strips_of_components(block: Block, layout: Layout, rows: pl.DataFrame) -> list[_Strip]:
    chosen = _chosen(layout.components, _basis_of_titles(block.grid, layout))
    for position in layout.components.keys() - chosen.keys():
        block.account.columns_left[position] = _OTHER_BASIS
    is_empty = pl.all_horizontal(pl.col(str(position)).is_null() for position in layout.components)
    block.account.leave_rows(rows.filter(is_empty)[ROW].to_list(), _NO_ANALYSIS)
    filled = rows.filter(~is_empty)
    return [
        _Strip(Heading(str(layout.header.texts[at]), at), amount.basis, filled, {"component": amount.component})
        for at, amount in chosen.items()
    ]


def _strips_of_gases(block: Block, layout: Layout, rows: pl.DataFrame) -> list[_Strip]:
    """A row's unit may stand in any cell between its component and the first gas."""
    names_at = layout.header.match.headings["component"].position
    amounts = {}
    for number, *cells in rows.rows():
        name = cells[names_at] or ""
        described = " ".join(text for text in cells[names_at : layout.gases[0]] if text)
        if amount := words.amount_named(name):
            amounts[number] = replace(amount, basis=words.basis_in(described))
            continue
        is_unknown = not words.is_property(described) and _has_amounts(pl.Series([cells[at] for at in layout.gases]))
        block.account.leave_rows([number], _UNKNOWN if is_unknown else _PROPERTY)
        if is_unknown:
            _warn_of_unknown(block, name or str(number))
    strips = []
    for at in layout.gases:
        text = str(layout.header.texts[at])
        own = words.basis_in(text)
        chosen = _chosen(amounts, _basis_of_titles(block.grid, layout) if own == "unstated" else own)
        bare = {number: amount.component for number, amount in chosen.items()}
        for basis in dict.fromkeys(amount.basis for amount in chosen.values()):
            of_basis = rows.filter(pl.col(ROW).is_in([row for row, amount in chosen.items() if amount.basis == basis]))
            of_basis = of_basis.with_columns(pl.col(ROW).replace_strict(bare).alias(str(names_at)))
            name = text if own == "unstated" else words.without_unit(text)
            strips.append(_Strip(Heading(text, at), basis, of_basis, {"name": name}))
    read = {row for strip in strips for row in strip.rows[ROW]}
    block.account.leave_rows([row for row in amounts if row not in read], _OTHER_BASIS)
    return strips


def _cells(block: Block, layout: Layout, strip: _Strip) -> pl.DataFrame:
    """Adds the strip's part to the block, and gives its rows."""
    grid = block.grid
    match = layout.header.match
    unit, scale = _TO_PERCENT[strip.basis]
    headings = {**match.headings, AMOUNT: replace(strip.heading, unit=unit, scale=scale)}
    columns = {written(name): pl.col(str(heading.position)) for name, heading in headings.items()}
    amount = columns[written(AMOUNT)]
    is_absent = amount.str.contains(ABSENT_FROM_AN_ANALYSIS)
    columns[written(AMOUNT)] = pl.when(~is_absent).then(amount.str.strip_chars_end("% "))
    columns[ABSENT] = pl.when(is_absent).then(amount)
    labels = dict(strip.labels)
    if "name" not in headings and "name" not in labels and _is_named_sheet(grid):
        labels["name"] = str(grid.sheet)
    for name, label in labels.items():
        columns[written(name)] = pl.lit(label)
    if match.hour is not None:
        columns[HOUR] = pl.col(str(match.hour))
    if match.quality is not None:
        columns[QUALITY] = pl.col(str(match.quality))
    columns[SOURCE] = pl.lit(len(block.parts), pl.Int64)
    block.parts.append(Part(file=grid.file, headings=headings, sheet=grid.sheet, detected=block.detected))
    return strip.rows.with_columns(**columns).select(ROW, *columns)


def _is_named_sheet(grid: Grid) -> bool:
    """A workbook may have a sheet for each point, with no column for it."""
    return bool(grid.sheet) and not normalised(grid.sheet or "").startswith(_PLAIN_SHEETS)


def _refuse_extra_cells(block: Block, layout: Layout, rows: pl.DataFrame) -> None:
    """A number to the right of the last heading shows that a row's cells have shifted, as after a decimal comma."""
    texts = layout.header.texts
    last_heading = max(position for position, text in enumerate(texts) if text)
    beyond = [pl.col(str(position)).str.contains(NUMBER) for position in range(last_heading + 1, len(texts))]
    if beyond:
        mend = "Put quotes round a cell that holds the separator, or give the column a heading."
        for row in rows.filter(pl.any_horizontal(beyond))[ROW]:
            message = "the row has more cells than the header"
            block.problems.append(Problem("extra-cells", message, mend, block.grid.label, row))


def _account_for_columns(block: Block, layout: Layout, rows: pl.DataFrame, read: set[int]) -> None:
    header = layout.header
    account = block.account
    if header.match.hour is not None:
        account.columns_used[header.match.hour] = "hour"
    if header.match.quality is not None:
        account.columns_used[header.match.quality] = "quality flag"
    read = read | {heading.position for heading in header.match.headings.values()}
    for position, text in enumerate(header.texts):
        cells = rows[str(position)].drop_nulls()
        if position in (*read, *account.columns_used, *account.columns_left) or not (text or len(cells)):
            continue
        is_unknown = bool(layout.components) and not words.is_property(text or "") and _has_amounts(cells)
        account.columns_left[position] = _UNKNOWN if is_unknown else _PROPERTY
        if is_unknown:
            _warn_of_unknown(block, text or f"#{position + 1}")


def _has_amounts(cells: pl.Series) -> bool:
    """Zeros, and values below a detection limit, would add nothing."""
    texts = cells.cast(pl.String)
    return (texts.str.contains(NUMBER) & texts.str.contains(r"^[^<≤]*[1-9]") & ~texts.str.contains("[<≤]")).any()


def _warn_of_unknown(block: Block, heading: str) -> None:
    file = block.grid.label
    block.findings.append(Finding(notes.UNKNOWN_COMPONENT, file, {"heading": heading, "file": file}))
