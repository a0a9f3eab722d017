"""A signer draws what they like, but only inside their field.

A viewer fits an appearance's bounding box to the field's rectangle and cuts off all outside it.
What could defeat that is refused.
"""

from collections.abc import Iterator
from typing import Any

from compliance.signing.revisions.document import Document
from compliance.signing.revisions.syntax import Stream, operations, quoted

_OPERATORS = frozenset(
    b"w J j M d ri i gs q Q cm m l c v y h re S s f F f* B B* b b* n W W* BT ET Tc Tw Tz TL Tf Tr Ts Td TD Tm T* "
    b"Tj TJ ' \" CS cs SC SCN sc scn G g RG rg K k sh Do MP DP BMC BDC EMC BX EX d0 d1".split()
)
"""Those of ISO 32000, but for inline pictures, whose end each viewer finds in its own way."""
_UNCHANGED = [1, 0, 0, 1, 0, 0]
_SMALLEST = 1e-3
_LARGEST = 1e6
"""Beyond these, a viewer's arithmetic may lose the box."""
_OUTSIDE = "could draw outside its box"


def appearance_faults(document: Document, appearances: Any, *, visible: bool) -> Iterator[str]:
    """Each ends a sentence that begins with "the appearance". `appearances` is a widget's /AP."""
    for each in document.dictionary(appearances).values():
        drawing = document.resolved(each)
        if not isinstance(drawing, Stream):
            yield "has several states, of which a viewer may show any"
        elif "/BBox" not in drawing.entries or (visible and not _has_a_sound_box(document, drawing)):
            yield _OUTSIDE
    for part in document.within(appearances):
        if isinstance(part, Stream) and ("/BBox" in part.entries or document.at(part, "/Subtype") == "/Form"):
            yield from _drawing_faults(part)
        # A Type 3 font draws its letters with the same operators.
        for letter in document.dictionary(document.at(part, "/CharProcs")).values():
            yield from _drawing_faults(document.resolved(letter))


def _has_a_sound_box(document: Document, drawing: Stream) -> bool:
    left, bottom, right, top = document.rectangle(drawing.entries["/BBox"])
    a, b, c, d, e, f = document.numbers(drawing.entries.get("/Matrix", _UNCHANGED), len(_UNCHANGED))
    smallest = min(right - left, top - bottom, abs(a * d - b * c))
    largest = max(map(abs, (left, bottom, right, top, a, b, c, d, e, f)))
    return smallest >= _SMALLEST and largest <= _LARGEST


def _drawing_faults(drawing: Stream) -> Iterator[str]:
    saved_states = 0
    for operator, _operands in operations(drawing):
        if operator not in _OPERATORS:
            what = "an inline picture" if operator == b"BI" else f"the operator {quoted(operator)}"
            yield f"has {what}, which cannot be checked: sign with a plainer appearance"
            return
        saved_states += {b"q": 1, b"Q": -1}.get(operator, 0)
        # To restore a state that it did not save takes some viewers back to before they cut to the box.
        if saved_states < 0:
            yield _OUTSIDE
            return


def still_shows(old: Document, before: Any, new: Document, after: Any) -> bool:
    """Whether an earlier appearance was kept, alone or as a layer of the new one."""
    earlier = old.at(before, "/N")
    if not isinstance(earlier, Stream):
        return False
    layers = [part for part in new.within(after) if isinstance(part, Stream) and "/BBox" in part.entries]
    return earlier.unpacked() in [layer.unpacked() for layer in layers]
