"""The document as one revision shows it, and the comparison of two of them."""

import math
from collections.abc import Collection, Iterator
from functools import cached_property
from typing import Any, NamedTuple

from compliance.signing.revisions.layout import Revision
from compliance.signing.revisions.syntax import Dictionary, Reference, Stream, UnclearError, text_of

_INHERITED = ("/Resources", "/MediaBox", "/CropBox", "/Rotate")
_PACKING = ("/Filter", "/DecodeParms")
_PLACES = {"/Rect", "/MediaBox", "/CropBox", "/TrimBox", "/BleedBox", "/ArtBox", "/Dest", "/D", "/Dests"}
_ROUNDING_PT = 0.011
"""A viewer that writes an object again may round a place on the page to two decimals."""


class Field(NamedTuple):
    """A form field, which in a report is also its own widget."""

    name: str
    entries: Dictionary


class Document:
    def __init__(self, revision: Revision) -> None:
        self.revision = revision
        self.root = revision.trailer["/Root"]
        self.catalogue = self.dictionary(self.root)
        self.form = self.dictionary(self.catalogue.get("/AcroForm"))

    def resolved(self, value: Any) -> Any:
        """The object that a reference leads to. Any other value is its own."""
        if not isinstance(value, Reference):
            return value
        if value.number in self.revision.freed:
            raise UnclearError(f"object {value.number} was freed, though it is still in use")
        stored = self.revision.objects.get(value.number)
        if stored is None:
            return None
        if stored.generation != value.generation or isinstance(stored.value, Reference):
            raise UnclearError(f"object {value.number} was replaced in a way that viewers read differently")
        return stored.value

    def dictionary(self, value: Any) -> Dictionary:
        """Empty if there is none."""
        return self._of_kind(value, dict, "a dictionary")

    def array(self, value: Any) -> list[Any]:
        """Empty if there is none."""
        return self._of_kind(value, list, "an array")

    def _of_kind(self, value: Any, kind: type, in_words: str) -> Any:
        found = self.resolved(value)
        if found is None:
            return kind()
        if not isinstance(found, kind):
            raise UnclearError(f"something else stands where {in_words} belongs")
        return found

    def at(self, value: Any, *keys: str) -> Any:
        """What lies at the end of a path of keys, or None."""
        found = self.resolved(value)
        for key in keys:
            entries = found.entries if isinstance(found, Stream) else self.dictionary(found)
            found = self.resolved(entries.get(key))
        return found

    def numbers(self, value: Any, count: int) -> list[float]:
        numbers = [self.resolved(each) for each in self.array(value)]
        if len(numbers) != count or not all(type(each) in (int, float) for each in numbers):
            raise UnclearError("a rectangle or a matrix is malformed")
        return numbers

    def rectangle(self, value: Any) -> list[float]:
        """Left, bottom, right and top, whichever two corners were written."""
        x1, y1, x2, y2 = self.numbers(value, 4)
        return [min(x1, x2), min(y1, y2), max(x1, x2), max(y1, y2)]

    @cached_property
    def page_tree(self) -> dict[Reference, Dictionary]:
        """The pages and the nodes above them, in order, each with what it inherits."""
        nodes: dict[Reference, Dictionary] = {}
        waiting: list[tuple[Any, Dictionary]] = [(self.catalogue["/Pages"], {"/Rotate": 0})]
        while waiting:
            reference, inherited = waiting.pop()
            if not isinstance(reference, Reference) or reference in nodes:
                raise UnclearError("the list of its pages is malformed, or has a page twice")
            node = inherited | self.dictionary(reference)
            nodes[reference] = node
            passed_on = {key: node[key] for key in _INHERITED if key in node}
            waiting += [(kid, passed_on) for kid in reversed(self.array(node.get("/Kids")))]
        return nodes

    @cached_property
    def pages(self) -> dict[Reference, Dictionary]:
        leaves = {reference: node for reference, node in self.page_tree.items() if "/Kids" not in node}
        # Acrobat writes out this default.
        return {reference: {"/CropBox": page.get("/MediaBox")} | page for reference, page in leaves.items()}

    @cached_property
    def fields(self) -> dict[Reference, Field]:
        fields: dict[Reference, Field] = {}
        for reference in self.array(self.form.get("/Fields")):
            if not isinstance(reference, Reference) or reference in fields:
                raise UnclearError("the list of its fields is malformed, or has a field twice")
            fields[reference] = Field(text_of(self.at(reference, "/T")), self.dictionary(reference))
        return fields

    @cached_property
    def landmarks(self) -> set[Reference]:
        """The objects that have rules of their own. A walk through others stops at them."""
        return {self.root, *self.page_tree, *self.fields}

    def pages_with(self, widget: Reference) -> list[Reference]:
        """A page comes twice if it lists the widget twice."""
        return [at for at, page in self.pages.items() for each in self.array(page.get("/Annots")) if each == widget]

    def within(self, value: Any) -> Iterator[Dictionary | Stream]:
        """Every dictionary and stream that can be reached from a value."""
        seen = set(self.landmarks)
        waiting = [value]
        while waiting:
            each = waiting.pop()
            if isinstance(each, Reference) and each not in seen:
                seen.add(each)
                waiting.append(self.resolved(each))
            elif isinstance(each, list):
                waiting += each
            elif isinstance(each, dict | Stream):
                yield each
                waiting += entries_of(each).values()


def entries_of(value: Dictionary | Stream) -> Dictionary:
    return value.entries if isinstance(value, Stream) else value


class _Pair(NamedTuple):
    old: Any
    new: Any
    is_a_place: bool


class Change:
    """One revision beside the one before it.

    They are compared by what their objects hold. So an object may be written again or under a new number, and one that
    serves two purposes is judged by the rules of both.
    """

    def __init__(self, old: Document, new: Document) -> None:
        self.old = old
        self.new = new
        self._known_alike: set[_Pair] = set()

    def differing(self, old: Dictionary, new: Dictionary, but: Collection[str] = ()) -> list[str]:
        """The keys whose values differ."""
        keys = [key for key in old | new if key not in but]
        return [key for key in keys if not self.alike(old.get(key), new.get(key), is_a_place=key in _PLACES)]

    def alike(self, old: Any, new: Any, *, is_a_place: bool = False) -> bool:
        seen: set[_Pair] = set()
        waiting = [_Pair(old, new, is_a_place)]
        while waiting:
            pair = waiting.pop()
            if isinstance(pair.old, Reference) and pair.old in self.old.landmarks:
                if pair.new != pair.old:
                    return False
                continue
            if isinstance(pair.old, Reference) and isinstance(pair.new, Reference):
                if pair in seen or pair in self._known_alike:
                    continue
                seen.add(pair)
            parts = _parts(self.old.resolved(pair.old), self.new.resolved(pair.new), pair.is_a_place)
            if parts is None:
                return False
            waiting += parts
        self._known_alike |= seen
        return True


def _parts(old: Any, new: Any, is_a_place: bool) -> list[_Pair] | None:
    """What is left to compare inside two objects, or None if they differ already."""
    if type(old) in (int, float) and type(new) in (int, float):
        tolerance = _ROUNDING_PT if is_a_place else 0
        return [] if math.isclose(old, new, rel_tol=0, abs_tol=tolerance) else None
    if type(old) is not type(new):
        return None
    if isinstance(old, Stream):
        return _parts_of_streams(old, new)
    if isinstance(old, dict):
        return [_Pair(old.get(key), new.get(key), is_a_place or key in _PLACES) for key in old | new]
    if isinstance(old, list) and len(old) == len(new):
        return [_Pair(before, after, is_a_place) for before, after in zip(old, new, strict=True)]
    return [] if not isinstance(old, list) and old == new else None


def _parts_of_streams(old: Stream, new: Stream) -> list[_Pair] | None:
    packed_alike = all(old.entries.get(key) == new.entries.get(key) for key in _PACKING)
    if old is new or (packed_alike and bytes(old.packed) == bytes(new.packed)):
        settled: tuple[str, ...] = ()
    elif old.unpacked() == new.unpacked():
        settled = (*_PACKING, "/Length", "/DL")
    else:
        return None
    keys = [key for key in old.entries | new.entries if key not in settled]
    return [_Pair(old.entries.get(key), new.entries.get(key), is_a_place=False) for key in keys]
