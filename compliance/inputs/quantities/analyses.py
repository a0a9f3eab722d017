"""Gas analyses in any layout to `compositions`. A dated analysis gives the gas of its point on its gas day."""

from dataclasses import replace

import polars as pl

from compliance.basics.errors import InputError, Problem
from compliance.basics.findings import Finding
from compliance.basics.origin import ROW, SOURCE, Origin, written
from compliance.inputs.assembly import Assembled, assemble, with_siblings
from compliance.inputs.conditions import Conditions
from compliance.inputs.grid import Grid
from compliance.inputs.header.layout import Block, find_header
from compliance.inputs.notes import UNREAD_SHEET
from compliance.inputs.parsing.cells import Parser, dtype_of
from compliance.inputs.quantities import clock, notes
from compliance.inputs.quantities.analysis_blocks import ABSENT, AMOUNT, cut_analyses
from compliance.inputs.quantities.analysis_layouts import find_layout, is_plain_and_filled
from compliance.inputs.quantities.declarations import has, with_columns
from compliance.inputs.quantities.derived import METERING, add_label, derived_table
from compliance.inputs.quantities.joining import joined, with_aliases
from compliance.inputs.readings import table_of_readings
from compliance.physics.component_names import identify
from compliance.plugin.input_tables import Column, InputTable
from compliance.steps.table import Table
from compliance.tables import COMPOSITIONS

_NAME = Column("name", "Gas or point", "text")
_COMPONENT = Column("component", "Component", "text")
_AMOUNT = replace(COMPOSITIONS.columns[-1], gaps=True)
_POINT = Column("point", "Metering point", "text", optional=True)
_GAS_DAY = Column("gas_day", "Gas day", "date", optional=True)
_TIME = Column("time", "Time of the reading", "time")
_ANALYSIS = Column("analysis", "Analysis", "text", optional=True)
_EACH_ANALYSIS = "gas_analyses"
_FRACTIONS_ADD_UP_TO = (0.98, 1.02)
_ROUNDING_PERCENT = 0.1


def read_compositions(
    table: InputTable, grids: list[Grid], tags: Assembled | None, conditions: Conditions
) -> Assembled:
    required = {column.name for column in table.columns if not column.optional}
    # The other layouts give only the key and the amount.
    needs_other_columns = not required <= {*table.key, AMOUNT}
    if needs_other_columns or not has(table, AMOUNT):
        return assemble(table, grids, tags, conditions)
    # Beside a sheet with the plain table, a sheet in another layout is most often the bulletin that it was typed from.
    settled = {grid.file for grid in grids if grid.sheet and is_plain_and_filled(table, grid, conditions)}
    layouts = [(grid, None if grid.file in settled else find_layout(table, grid, conditions)) for grid in grids]
    blocks = [cut_analyses(grid, layout) for grid, layout in layouts if layout]
    if not blocks:
        return assemble(table, grids, tags, conditions)
    shares = [_typed(block, alike, conditions) for block, alike in with_siblings(table, blocks, conditions)]
    if plain := _plain_share(table, [grid for grid, layout in layouts if not layout], shares, conditions):
        shares.append(replace(plain, frame=plain.frame.with_columns(analysis="gas")))

    read = joined(table, shares)
    if read.frame[_GAS_DAY.name].is_not_null().any():
        table = with_columns(table, _POINT, _GAS_DAY)
    if any(written(_TIME.name) in block.cells.columns for block in blocks):
        table = replace(with_columns(table, _ANALYSIS), key=(_ANALYSIS.name, _COMPONENT.name))
    lacking = [column for column in table.columns if column.name not in read.frame.columns]
    frame = read.frame.with_columns(
        pl.lit(None, dtype_of(each, conditions.timezone)).alias(each.name) for each in lacking
    )
    return replace(read, table=table, frame=frame.select(column.name for column in table.columns))


def _plain_share(
    table: InputTable, grids: list[Grid], shares: list[Assembled], conditions: Conditions
) -> Assembled | None:
    """A workbook of analyses may have sheets about other things, which are reported and not read."""
    workbooks = {part.file for share in shares for part in share.origin.parts}
    own = []
    for grid in grids:
        if grid.sheet and grid.cells.is_empty():
            continue
        if grid.file in workbooks and find_header(table, grid, conditions).match.problems:
            shares[0].findings.append(Finding(UNREAD_SHEET, grid.label, {"file": grid.label, "table": table.name}))
        else:
            own.append(grid)
    return assemble(table, own, None, conditions) if own else None


def _typed(block: Block, siblings: list[Block], conditions: Conditions) -> Assembled:
    found = [column for column in (_TIME, _GAS_DAY, _NAME) if written(column.name) in block.cells.columns]
    if not found:
        mend = "Add a column gas, with a name for each analysis; or columns gas_day and point."
        row = block.detected["header_row"]
        raise InputError([Problem("missing-column", "nothing says which gas a row is", mend, block.grid.label, row)])
    labels = (*found, _COMPONENT)
    declared = InputTable(COMPOSITIONS.name, "", tuple(column.name for column in labels), (*labels, _AMOUNT))
    frame = Parser(declared, block, siblings, conditions).parse()
    # A row's labels stand in the block once for each of its components.
    has_amount = frame[AMOUNT].is_not_null()
    for column in labels:
        is_empty = block.cells[written(column.name)].is_null() & has_amount
        block.refuse(is_empty, "empty-cell", column.name, f"{column.meaning.lower()} is empty", "Fill the cell.")
    frame = _as_percent(_with_gases(frame, conditions), block)
    frame = _with_absent_as_zero(frame, block)
    _report_empty_cells(frame, block)
    _report_subtotals(frame, block)
    # A cell that could not be read keeps its row, so that the table does not seem empty too.
    has_amount = frame[AMOUNT].is_not_null() | bool(block.problems)

    named_by = found[-1].name
    origin = Origin(block.parts, block.cells.filter(has_amount))
    is_dated = found[0] is not _NAME
    origin = with_aliases(origin, {"gas": named_by, "point": _NAME.name} if is_dated else {"gas": named_by})
    for part in origin.parts:
        part.headings.pop(_NAME.name, None)
    block.account.leave_rows(sorted(set(block.cells[ROW]) - set(origin.cells[ROW])), "no analysis")
    problems = _each_once(block.problems)
    return Assembled(declared, frame.filter(has_amount), origin, problems, block.findings, [block.account])


def _each_once(problems: list[Problem]) -> list[Problem]:
    return list(dict.fromkeys(replace(problem, more=0) for problem in problems))


def _with_gases(frame: pl.DataFrame, conditions: Conditions) -> pl.DataFrame:
    """The gas of a point on a day is named for both: `Isaccea 2026-11-01`."""
    name = pl.col(_NAME.name) if _NAME.name in frame.columns else pl.lit(None, pl.String)
    day = pl.col(_GAS_DAY.name) if _GAS_DAY.name in frame.columns else pl.lit(None, pl.Date)
    when = day.dt.to_string()
    if _TIME.name in frame.columns:
        day = clock.gas_day_of(pl.col(_TIME.name), conditions)
        when = pl.col(_TIME.name).dt.to_string("%Y-%m-%d %H:%M:%S%:z")
    return frame.select(
        _COMPONENT.name,
        AMOUNT,
        gas=_spaced(name, day.dt.to_string()),
        analysis=_spaced(name, when),
        point=pl.when(day.is_not_null()).then(name),
        gas_day=day,
    )


def _spaced(*texts: pl.Expr) -> pl.Expr:
    return pl.concat_str(texts, separator=" ", ignore_nulls=True).replace("", None)


def _as_percent(frame: pl.DataFrame, block: Block) -> pl.DataFrame:
    """With no unit, numbers are fractions only if every analysis adds up to 1. The check of the sums refuses others."""
    is_unstated = pl.Series([part.headings[AMOUNT].unit is None for part in block.parts]).gather(block.cells[SOURCE])
    sums = frame.filter(is_unstated).group_by("analysis").agg(pl.sum(AMOUNT))[AMOUNT]
    sums = sums.filter(sums > 0)
    if sums.is_empty() or not sums.is_between(*_FRACTIONS_ADD_UP_TO).all():
        return frame
    for part in block.parts:
        if part.headings[AMOUNT].unit is None:
            part.headings[AMOUNT] = replace(part.headings[AMOUNT], unit="1", scale=100)
    block.findings.append(Finding(notes.FRACTIONS, block.grid.label, {"file": block.grid.label}))
    return frame.with_columns(pl.when(is_unstated).then(pl.col(AMOUNT) * 100).otherwise(AMOUNT).alias(AMOUNT))


def _with_absent_as_zero(frame: pl.DataFrame, block: Block) -> pl.DataFrame:
    """A component that only some of a day's analyses detect is 0 in the others, or its mean would be too high.

    `n.d.` may also mean "not determined", so it counts only in an analysis whose other components make up the whole.
    """
    amount = pl.col(AMOUNT)
    is_whole = amount.sum().over("analysis") >= 100 - _ROUNDING_PERCENT
    is_detected_that_day = amount.is_not_null().any().over("gas", _COMPONENT.name)
    is_zero = block.cells[ABSENT].is_not_null() & frame.select(is_whole & is_detected_that_day).to_series()
    text = pl.when(is_zero).then(ABSENT).otherwise(written(AMOUNT))
    block.cells = block.cells.with_columns(text.alias(written(AMOUNT))).drop(ABSENT)
    return frame.with_columns(frame[AMOUNT].set(is_zero, 0))


def _report_empty_cells(frame: pl.DataFrame, block: Block) -> None:
    """An empty cell is no loss if the other components make up the whole."""
    amount = pl.col(AMOUNT)
    rows = frame.with_columns(block.cells[ROW])
    if block.later is not None:
        rows = rows.filter(~block.later)
    analyses = rows.group_by("analysis").agg(total=amount.sum(), row=pl.col(ROW).filter(amount.is_null()).min())
    short = analyses.drop_nulls("row").filter(pl.col("total").is_between(0, 100 - _ROUNDING_PERCENT, closed="none"))
    if not short.is_empty():
        values = {"file": block.grid.label, "count": len(short), "row": short["row"].min()}
        block.findings.append(Finding(notes.EMPTY_COMPONENT, block.grid.label, values))


def _report_subtotals(frame: pl.DataFrame, block: Block) -> None:
    """A group such as C6+ may stand beside its own members, which are then counted twice."""
    identities = {name: identify(name) for name in frame[_COMPONENT.name].drop_nulls().unique().sort()}
    singles = {identity.species for identity in identities.values() if not identity.lumped}
    for name, identity in identities.items():
        if not identity.lumped or identity.species not in singles:
            continue
        group = pl.col(AMOUNT).filter(pl.col(_COMPONENT.name) == name).sum()
        sums = frame.group_by("analysis").agg(excess=pl.sum(AMOUNT) - 100, group=group).filter(pl.col("group") > 0)
        if len(sums) and ((sums["excess"] - sums["group"]).abs() < sums["group"] / 10).all():
            values = {"file": block.grid.label, "component": name}
            block.findings.append(Finding(notes.SUBTOTAL, block.grid.label, values))


def composition_tables(read: Assembled) -> tuple[list[Table], list[Finding]]:
    """`compositions`, and before it `gas_analyses` if a gas may have several."""
    if _ANALYSIS.name not in read.table.key:
        return [_readings(read)], []
    analyses = _readings(replace(read, table=replace(read.table, name=_EACH_ANALYSIS)))
    firsts = analyses.frame.with_row_index("_row").unique(COMPOSITIONS.key, keep="first", maintain_order=True)
    declared = with_columns(COMPOSITIONS, _POINT, _GAS_DAY)
    labels = firsts.select(*COMPOSITIONS.key, _POINT.name, _GAS_DAY.name)
    compositions = derived_table(declared, labels, analyses, firsts["_row"])
    for name, column in analyses.columns.items():
        if column.unit:
            compositions.add(name, analyses.aggregate("mean", name, cites=METERING.at("gas day")))
    findings = []
    if len(compositions) < len(analyses):
        values = {"file": analyses.file, "count": analyses.frame[_ANALYSIS.name].n_unique()}
        findings.append(Finding(notes.ANALYSES_AVERAGED, analyses.file, values))
    return [analyses, compositions], findings


def _readings(read: Assembled) -> Table:
    """A label that was put together, or that stands in a heading, has no cell in its row."""
    table = table_of_readings(read)
    if any(written(name) in read.origin.cells.columns for name in (_NAME.name, _GAS_DAY.name, _TIME.name)):
        for column in read.table.columns:
            if not column.unit:
                add_label(table, read.frame[column.name], column.meaning)
    return table
