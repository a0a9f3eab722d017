"""The findings of reshaping."""

from compliance.basics.findings import Rule

MOST_COLUMNS_NAMED = 20
"""Each gets a warning of its own. The receipt has them all."""

FILLED_DOWN = Rule(
    "input-filled-down",
    "info",
    "In {file}, empty cells of column {heading} take the text above them (cells: {count}, first at row {row}).",
)
MERGED_VALUE = Rule(
    "input-merged-value",
    "warning",
    "In {file}, the cell {cell} is merged with others. Its value is read once, and the others are read as empty "
    "(such ranges: {count}). If it holds for each of them, unmerge them and write it in each.",
)
OTHER_ROWS = Rule(
    "input-footer-rows",
    "info",
    "Notes, signatures and summary rows in {file} were skipped (rows: {count}, first at row {row}).",
)
EMPTY_CELLS = Rule(
    "input-empty-matrix-cells",
    "info",
    "Empty cells of the matrix in {file} are read as missing, and not as zero (cells: {count}, first {cell}).",
)
UNREAD_MATRIX_COLUMN = Rule(
    "input-unread-matrix-column",
    "warning",
    "Column {letters} ({heading}) of {file} was not read: {reason:words}. If it holds values of {table}, head it like "
    "the columns that were read. If not, list it in ignore_columns under [inputs.{table}].",
)
TAGS_OF_NO_TABLE = Rule(
    "input-tags-not-used",
    "warning",
    "Tags in {file} were not read, since the file is not read for a table that holds what they measure (tags: "
    "{count}, first {tag}). Name the file under files for that table, or write ignore as their unit in the table tags.",
)
