"""The names of tables, columns and settings that a finding's template puts between backticks.

They are marked before the template is filled in. So a backtick in a user's own text is never taken for one of ours.
"""

import re

from markupsafe import Markup, escape

_BETWEEN_BACKTICKS = re.compile(r"`([^`]+)`")
# Unicode keeps these two for a program's own use, and no text has them.
_OPENING = "\ufdd0"
_CLOSING = "\ufdd1"
_MARKED = re.compile(f"{_OPENING}([^{_OPENING}{_CLOSING}]*){_CLOSING}")


def with_marks(template: str) -> str:
    return _BETWEEN_BACKTICKS.sub(rf"{_OPENING}\1{_CLOSING}", template)


class Wording(str):
    """A finished text. As a string it has its backticks, and a page of HTML shows what they enclose as code."""

    __slots__ = ("_marked",)
    _marked: str

    @classmethod
    def of(cls, marked: str) -> "Wording":
        """`marked` is a template that went through `with_marks` and was then filled in."""
        wording = cls(_MARKED.sub(r"`\1`", marked))
        wording._marked = marked
        return wording

    def __html__(self) -> Markup:
        """Jinja prints this in place of the escaped string."""
        return Markup(_MARKED.sub(r"<code>\1</code>", str(escape(self._marked))))

    def with_quotes(self) -> str:
        """For a spreadsheet's cell."""
        return _MARKED.sub(r'"\1"', self._marked)
