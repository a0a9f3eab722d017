"""A grid of any shape to a block with a row for each record.

Place in the pipeline: `assembly` calls this for each grid of a table, and `cells` then types the block. The block's
headings say where each value stood, so that an explanation or a problem points at the true cell.

The shapes are tried in this order, and the first that fits is taken:

1. A plain list, whose header of one row names every column (`listing.cut_plain`).
2. A historian's export with a row for each reading (`historian`).
3. For each way to take the rows above the figures as a header (`band`): a `matrix`, or else a list whose header has
   several rows or leaves something to a title (`listing.cut_list`).
"""

from compliance.inputs.header.layout import Block, Header
from compliance.inputs.shapes.band import bands
from compliance.inputs.shapes.historian import cut_tag_rows
from compliance.inputs.shapes.listing import cut_list, cut_plain
from compliance.inputs.shapes.page import Page, Unsettled
from compliance.inputs.shapes.recognising import matrix_of
from compliance.inputs.shapes.stacking import cut_matrix
from compliance.inputs.shapes.texts import filled, is_figure, kind_of


def is_plain(page: Page, header: Header) -> bool:
    """Whether the header names every column, and the row below it is neither more of the header nor a bare hour."""
    if header.match.problems:
        return False
    if header.body.is_empty():
        return True
    _, *row = header.body.row(0)
    headings = header.match.headings
    if page.time and page.time.kind == "time" and header.match.hour is None:
        text = row[headings[page.time.name].position] or ""
        if kind_of(text) == "clock" or (text.isdigit() and len(text) <= len("24")):
            return False
    required = [row[headings[each.name].position] for each in page.table.columns if not each.optional and not each.gaps]
    is_incomplete = any(not text or text.startswith(("[", "(")) or text == "-" for text in required)
    return not is_incomplete or any(map(is_figure, filled(row).values()))


def reshaped(page: Page, header: Header) -> Block | None:
    """For a grid that is not plain. None if it has no shape that is known. Raises the problems of one that it has."""
    block = cut_tag_rows(page) if page.tags and header.match.problems else None
    if block:
        return block
    unsettled = []
    for band in bands(page, header.row):
        try:
            matrix = matrix_of(band) if header.match.problems else None
            block = cut_matrix(matrix) if matrix else cut_list(band)
        except Unsettled as error:
            unsettled.append(error)
        if block:
            return block
    if not header.match.problems:
        return cut_plain(page, header)
    if unsettled:
        raise unsettled[0]
    return None
