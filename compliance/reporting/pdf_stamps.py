"""Text that is drawn into a field when a report is signed."""

import io
from typing import Any

from fontTools.ttLib import TTFont
from pyhanko.pdf_utils import layout
from pyhanko.pdf_utils.font.opentype import GlyphAccumulator, GlyphAccumulatorFactory
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.pdf_utils.text import TextBoxStyle
from pyhanko.stamp import TextStampStyle

from compliance.reporting import fonts
from compliance.reporting.pdf_objects import pdf_object
from compliance.reporting.pdf_parts import APPROVED, DRAFT, STATUS_FIELD

_COLOURS = {DRAFT: (0.66, 0.24, 0.29), APPROVED: (0.12, 0.45, 0.35)}
# Lengths are in points.
_STAMP_MARGIN = 5
_LINE_SPACING = 1.15
_STATUS_TEXT_SHARE = 0.5


class _PlainFont(GlyphAccumulatorFactory):
    """Without kerning and ligatures, whose tables take half a second to subset for each stamp."""

    def create_font_engine(self, writer: Any, obj_stream: Any = None) -> GlyphAccumulator:
        plain = io.BytesIO()
        with TTFont(self.font_file, recalcTimestamp=False) as font:
            # Both tables are optional in OpenType, and this is how fontTools removes one.
            del font["GPOS"]
            del font["GSUB"]
            font.save(plain)
        plain.seek(0)
        return GlyphAccumulator(writer, plain, font_size=self.font_size, obj_stream=obj_stream)


def stamp_style(
    text: str, size: int, colour: tuple[float, float, float], *, weight: int = fonts.REGULAR, right: bool = False
) -> TextStampStyle:
    """Text in the report's own font, embedded: the default stamp font has no ș or ț."""
    start = layout.AxisAlignment.ALIGN_MIN
    middle = layout.AxisAlignment.ALIGN_MID
    end = layout.AxisAlignment.ALIGN_MAX
    if right:
        placing = layout.SimpleBoxLayoutRule(end, middle, layout.Margins(left=_STAMP_MARGIN))
    else:
        placing = layout.SimpleBoxLayoutRule(start, middle, layout.Margins(left=_STAMP_MARGIN, right=_STAMP_MARGIN))
    room_for_descenders = layout.Margins(bottom=size // 3)
    text_style = TextBoxStyle(
        font=_PlainFont(str(fonts.FILES[weight]), font_size=size),
        font_size=size,
        leading=round(size * _LINE_SPACING),
        box_layout_rule=layout.SimpleBoxLayoutRule(start, middle, room_for_descenders),
        text_color=colour,
    )
    # pyHanko reads a percent sign as the start of a placeholder.
    literal = text.replace("%", "%%")
    return TextStampStyle(border_width=0, stamp_text=literal, text_box_style=text_style, inner_content_layout=placing)


def show_status(writer: IncrementalPdfFileWriter, status: str, text: str) -> None:
    """In a report of format 1, sets the status field of every page to `status`, and makes it show `text`."""
    # The fields of the later pages are all alike, and share one drawing.
    drawn_by_height: dict[int, Any] = {}
    for reference in writer.root["/AcroForm"]["/Fields"]:
        field = reference.get_object()
        if not field["/T"].startswith(STATUS_FIELD):
            continue
        left, bottom, right, top = map(float, field["/Rect"])
        height = round(top - bottom)
        if height not in drawn_by_height:
            size = round(height * _STATUS_TEXT_SHARE)
            style = stamp_style(text, size, _COLOURS[status], weight=fonts.SEMIBOLD, right=True)
            stamp = style.create_stamp(writer, layout.BoxConstraints(round(right - left), height), {})
            drawn_by_height[height] = stamp.register()
        field["/V"] = pdf_object(status)
        field["/AP"] = pdf_object({"/N": drawn_by_height[height]})
        writer.update_container(field)
