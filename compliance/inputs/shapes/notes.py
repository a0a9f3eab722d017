"""The findings of reshaping."""

from compliance.basics.findings import Rule

MOST_COLUMNS_NAMED = 20
"""Each gets a warning of its own. The receipt has them all."""

FILLED_DOWN = Rule(
    "input-filled-down",
    "info",
    "In {file}, empty cells of column {heading} take the text above them: {count:cell,|cells, first} at row {row}.",
    title="Empty cells filled from above",
)
MERGED_VALUE = Rule(
    "input-merged-value",
    "warning",
    "In {file}, the cell {cell} is merged with others. In {count:such range|such ranges}, the value is read once and "
    "the other cells are read as empty. If it holds for each of them, unmerge them and write it in each.",
    title="Value in merged cells",
)
OTHER_ROWS = Rule(
    "input-footer-rows",
    "info",
    "Notes, signatures and summary rows in {file} were skipped: {count:row,|rows, first} at row {row}.",
    title="Notes and signatures skipped",
)
EMPTY_CELLS = Rule(
    "input-empty-matrix-cells",
    "info",
    "Empty cells of the matrix in {file} are read as missing, and not as zero: {count:cell,|cells, starting with} "
    "{cell}.",
    title="Empty cells read as missing",
)
UNREAD_MATRIX_COLUMN = Rule(
    "input-unread-matrix-column",
    "warning",
    "Column {letters} ({heading}) of {file} was not read: {reason:words}. If it holds values of {table}, head it like "
    "the columns that were read. If not, list it in ignore_columns under [inputs.{table}].",
    title="Column of a matrix not read",
)
TAGS_OF_NO_TABLE = Rule(
    "input-tags-not-used",
    "warning",
    "Tags in {file} were not read, since no table that the file is read for takes them. No figure counts the "
    "readings of {count:tag,|tags, among them} {tag}. If they are for another table, name the file under files for "
    "that one too. A metering point needs a tag of volumes, and not of flows or energies. To do without them, write "
    "ignore as their unit in the table tags.",
    title="Tags not read",
)
TAGS_NEEDING_COLUMNS = Rule(
    "input-tags-need-columns",
    "warning",
    "Calorific values in {file} were not read, since the file has a row for each reading. No figure counts the "
    "readings of {count:tag,|tags, among them} {tag}. Move such tags and those of the volumes to an export with a "
    "column for each tag, and read the quantities from that file. To do without them, write ignore as their unit in "
    "the table tags.",
    title="Calorific values not read",
)
