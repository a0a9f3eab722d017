"""Why a row or a column is not read, in the words of the receipt."""

# Of columns
TOTAL = "total"
ROW_NUMBER = "row number"
WEEKDAY = "day of the week"
IGNORED = "ignored"
EMPTY = "empty"
FLAGS_OF_ANOTHER = "the quality flags of a column that is not read"
OTHER_QUANTITY = "it holds another quantity"
NOT_ASKED = "no chosen method asks for it"
NOT_PLACED = "its heading does not say whose values it holds"
NO_NUMBERS = "it holds no numbers"

# Of rows
NUMBERING = "numbers of the columns"
SUMMARY = "summary"
NO_VALUES = "no values"
PRINTED_AGAIN = "repeated header"

# Of both
NO_SUCH_DAY = "a day that the month lacks"
UNKNOWN_TAG = "a tag that the table of tags lacks"
OTHER_TABLE = "a tag of another table"
