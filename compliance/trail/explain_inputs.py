"""What an explanation says at the ends of its branches: of a reading, a setting or a group of rows."""

from collections.abc import Mapping
from typing import Any

from compliance.basics.origin import NO_COLUMN, ROW, SOURCE, Heading, cell_name, written
from compliance.basics.units import unit_label
from compliance.formulas.printing import plain_number
from compliance.trail.explain_places import stored_heading
from compliance.trail.explanation import Explanation
from compliance.trail.record import Record, Row, Step
from compliance.trail.row_finding import linked_keys


def describe_setting(node: Explanation, setting: Step) -> None:
    node.value = setting["value"]
    if setting["written"] is None:
        node.notes.append(f"setting ({setting['origin']})")
    else:
        node.notes.append(f"setting ({setting['origin']}, written {setting['written']})")


def describe_rows(node: Explanation, record: Record, step: Step, row: Row) -> None:
    """A group of rows that a procedure read has no value, so it is named by its keys and its files."""
    node.name = f"{step['table']}.{step['column']}"
    node.keys = linked_keys(step, row)
    parts = record.tables.get(step["table"], {}).get("parts", [])
    distinct_files = dict.fromkeys(part["file"] for part in parts)
    if distinct_files:
        node.notes.append(f"every such row of {', '.join(distinct_files)}")
    else:
        node.notes.append("every such row")


def describe_reading(node: Explanation, about_table: Mapping[str, Any], column: str, row: Row) -> None:
    """Adds the place of the value in its file, and its text as it was written there."""
    part = about_table["parts"][row[SOURCE]]
    heading = stored_heading(part, column)
    if not heading:
        node.notes.append(f"{part['file']} has no such column")
        return
    source = {
        "file": part["file"],
        "sheet": part["sheet"],
        "row": row[ROW],
        "column": heading.text,
        "cell": cell_name(heading.position, row[ROW]),
        "written": row.get(written(column), row[column]),
        "unit": heading.unit,
    }
    further = list(heading.stated)
    if span := heading.span_of(row[ROW]):
        source |= {"row": span.first_row, "cell": cell_name(span.position, span.first_row), "from": span.place}
    elif heading.position == NO_COLUMN and further:
        first = further.pop(0)
        source |= {"row": first.row, "column": None, "cell": first.cell, "written": first.text, "from": first.place}
        if first.file:
            source |= {"file": first.file, "sheet": None}
    node.source = source
    node.notes.append(_source_in_words(source) + _conversion_in_words(heading))
    node.notes += [f"with {each}: {each.text}" for each in further]


def _source_in_words(source: Mapping[str, Any]) -> str:
    """Such as "pipes.csv, row 3, column length_km (D3): 20", or "flows.csv, from the header (B1): P7"."""
    place = source["file"]
    if source["sheet"]:
        place += f", sheet {source['sheet']}"
    if "from" in source:
        place += f", from the {source['from']}"
    else:
        place += f", row {source['row']}, column {source['column']}"
    if source["cell"]:
        place += f" ({source['cell']})"
    text = "empty" if source["written"] is None else source["written"]
    return f"{place}: {text}"


def _conversion_in_words(heading: Heading) -> str:
    """How the file's unit became the table's, such as " m × 0.001". It is empty if nothing was converted."""
    is_scaled = heading.scale != 1
    if not is_scaled and not heading.shift:
        return ""
    words = f" {unit_label(heading.unit)}"
    if is_scaled:
        words += f" × {plain_number(heading.scale)}"
    if heading.shift:
        words += f" + {plain_number(heading.shift)}"
    if heading.using:
        words += f" ({heading.using})"
    return words
