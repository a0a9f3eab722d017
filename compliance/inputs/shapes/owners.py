"""Whose values each column of a matrix holds: the point, node, zone or direction that its header gives."""

from typing import NoReturn

from compliance.basics.errors import InputError
from compliance.basics.origin import Stated
from compliance.inputs.shapes.historian import tag_labels
from compliance.inputs.shapes.page import Label, Unsettled
from compliance.inputs.shapes.series import Series
from compliance.inputs.shapes.side import Side
from compliance.inputs.words.vocabulary import choice_named, normalised
from compliance.plugin.input_tables import Column

_MOST_ROWS_WITHOUT_CAPTIONS = 2


def label_by_tags(side: Side, all_series: list[Series]) -> None:
    """The header, a title or a setting may give what the table of tags leaves empty, and must not contradict it."""
    page = side.band.page
    columns = [each for each in page.table.columns if each.kind == "text" and not side.has(each)]
    for series in all_series:
        if series.tag is None:
            continue
        for name, label in tag_labels(series.tag, columns).items():
            in_header = series.labels.get(name)
            choices = next(each.choices for each in columns if each.name == name)
            if in_header and in_header.text != choice_named(label.text, choices):
                mend = "Correct the one that is wrong."
                raise page.disagreement("conflicting-label", in_header.stated[0], label.stated[0], mend)
            series.labels[name] = label
    for column in columns:
        lacking = [series for series in all_series if column.name not in series.labels]
        if column.optional or not lacking:
            continue
        given = side.band.context.label(column, from_names=bool(column.choices))
        for series in lacking:
            if given:
                series.labels[column.name] = given
            elif series.tag:
                series.tag.refuse("empty-cell", column.name, "the tag needs it", "Fill the cell.")


def label_by_names(side: Side, all_series: list[Series]) -> None:
    """Gives each row of names in the header to a column of the table."""
    page = side.band.page
    rows = sorted({name.stated[0].row or 0 for series in all_series for name in series.names})
    wanted = [each for each in page.labels if not each.choices and not side.has(each)]
    row_of = _captioned_rows(side, rows, all_series)
    wanted = [each for each in wanted if each not in row_of]
    rows = [row for row in rows if row not in row_of.values()]
    # A title may give the zone, and leave the row of names to the sensors.
    for column in sorted(wanted, key=lambda each: each.name in page.table.key):
        if len(wanted) > len(rows) and side.supply_label(column):
            wanted.remove(column)
    ranked = _most_particular_first(side, rows, all_series)
    in_order = sorted(wanted, key=lambda each: each.name not in page.table.key)
    row_of |= dict(zip(in_order, ranked, strict=False))
    # A row above the names groups them. One below tells a name's columns apart, unless it says the same of all.
    spare = [row for row in ranked[len(wanted) :] if row > ranked[0]]
    divides = any(len({_plain_name_in(series, row) for series in all_series}) > 1 for row in spare)
    if wanted and (divides or min(len(wanted), len(rows)) > _MOST_ROWS_WITHOUT_CAPTIONS):
        _refuse_unclear_rows(side, all_series, ranked)
    for series in all_series:
        for column, row in row_of.items():
            if name := _name_in(series, row):
                series.labels[column.name] = name


def refuse_unlabelled(side: Side, all_series: list[Series]) -> None:
    """A label that no column's header has may be given once for them all."""
    page = side.band.page
    for column in page.labels:
        lacking = [series for series in all_series if column.name not in series.labels]
        if side.has(column) or not lacking or (len(lacking) == len(all_series) and side.supply_label(column)):
            continue
        message = f"nothing gives the {column.meaning.lower()} of its values"
        example = f" ({', '.join(column.choices)})" if column.choices else ""
        mend = (
            f"Write each one's {column.name}{example} in a column or a row of the header, or in a table tags. If all "
            f'have the same, set constants = {{ {column.name} = "..." }} under {page.section}.'
        )
        problem = page.problem("missing-column", message, mend, lacking[0].at)
        raise Unsettled([problem]) if len(lacking) == len(all_series) else InputError([problem])


def _name_in(series: Series, row: int) -> Label | None:
    return next((name for name in series.names if name.stated[0].row == row), None)


def _plain_name_in(series: Series, row: int) -> str:
    name = _name_in(series, row)
    return normalised(name.text) if name else ""


def _captioned_rows(side: Side, rows: list[int], all_series: list[Series]) -> dict[Column, int]:
    """A row of the header may say at its left what it holds: `Zona` | `Nord` | `Sud`."""
    first_value = min(series.position for series in all_series)
    row_of = {}
    for stack in side.band.stacks[:first_value]:
        for cell in stack:
            for column in side.band.page.columns_named(cell.text):
                if column.kind == "text" and not column.choices and not side.has(column) and cell.row in rows:
                    row_of[column] = cell.row or 0
    return row_of


def _most_particular_first(side: Side, rows: list[int], all_series: list[Series]) -> list[int]:
    """Sensors have more names than their zones, and `T Nord` says more than `Nord`. Then the time's row comes first."""
    texts = {row: [_plain_name_in(series, row) for series in all_series] for row in rows}
    time = side.band.page.time
    heading = side.match.headings.get(time.name) if time else None
    rows_of_time = [cell.row for cell in side.band.stacks[heading.position]] if heading else []

    def rank(row: int) -> tuple[int, bool, bool, int]:
        others = [texts[other] for other in rows if other != row]
        holds_another = any(
            all(part in whole for part, whole in zip(other, texts[row], strict=True)) for other in others
        )
        return len(set(texts[row]) - {""}), holds_another, row in rows_of_time, row

    return sorted(rows, key=rank, reverse=True)


def _refuse_unclear_rows(side: Side, all_series: list[Series], rows: list[int]) -> NoReturn:
    page = side.band.page
    cells: list[Stated] = [name.stated[0] for series in all_series for name in series.names]
    message = (
        f"the rows {', '.join(map(str, sorted(rows)))} of the header all have names, and it is unclear which to take"
    )
    mend = f"Say at the left of each row what it holds ({', '.join(each.name for each in page.labels)}), or remove the others."
    raise InputError([page.problem("unclear-header", message, mend, cells[-1] if cells else None)])
