"""A PDF cut into its revisions, with every byte accounted for.

A viewer finds objects through the cross-references, or by going through the file if it doubts them. Both ways are taken
here, and must give the same objects.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, NamedTuple

from compliance.signing.revisions.syntax import SPACE, Dictionary, Reference, Scanner, Stream, UnclearError

_OBJECT = re.compile(rb"(?<!\d)(\d++)%s++(\d++)%s*+obj" % (SPACE, SPACE))
_END_OF_OBJECT = re.compile(rb"endobj")
_STREAM = re.compile(rb"stream\r?\n")
_END_OF_STREAM = re.compile(rb"%s*+endstream" % SPACE)
_TABLE = re.compile(rb"xref%s++" % SPACE)
_SUBSECTION = re.compile(rb"(\d++) (\d++) *+[\r\n]++")
_ROW = re.compile(rb"(\d{10}) (\d{5}) ([nf])(?: \r| \n|\r\n)")
_TRAILER = re.compile(rb"%s*+trailer" % SPACE)
_END = re.compile(rb"startxref%s++(\d++)%s++%%%%EOF" % (SPACE, SPACE))
_SPACES = re.compile(SPACE + rb"*+")

_MOST_OBJECTS = 8_388_607
"""The limit of ISO 32000. A larger number could wrap round, in a viewer, to that of another object."""
_MOST_REVISIONS = 200
_MOST_SPACES_AT_THE_END = 64
"""A viewer looks for the end of the file only in its last bytes."""

# The kinds of cross-reference, by their numbers in ISO 32000.
_FREE = 0
_IN_THE_FILE = 1
_IN_A_STREAM = 2


class Place(NamedTuple):
    """A cross-reference."""

    kind: int
    where: int
    """A position in the file, or the number of an object stream."""
    which: int
    """A generation, or an index in that stream."""


class Stored(NamedTuple):
    place: Place
    value: Any
    span: range
    """Its bytes in the file. Empty for an object in a stream."""

    @property
    def generation(self) -> int:
        return self.place.which if self.place.kind == _IN_THE_FILE else 0


@dataclass
class Revision:
    start: int = 0
    end: int = 0
    """The position after its end-of-file mark."""
    references_at: int | None = None
    trailer: Dictionary = field(default_factory=dict)
    written: dict[int, Stored] = field(default_factory=dict)
    """The objects that it wrote, by number."""
    objects: dict[int, Stored] = field(default_factory=dict)
    """All that are in force with it."""
    freed: set[int] = field(default_factory=set)
    """The numbers that were in force earlier, and no longer are."""


def revisions_of(content: bytes) -> Iterator[Revision]:
    """Oldest first. Raises UnclearError on reaching one that is not sound."""
    if not content.startswith(b"%PDF-"):
        raise UnclearError("it does not begin as a PDF does")
    revision = Revision()
    for _ in range(_MOST_REVISIONS):
        revision = _read_revision(content, revision)
        yield revision
        left = len(content) - revision.end
        if left <= _MOST_SPACES_AT_THE_END and only_spaces(content, revision.end, len(content)):
            return
    raise UnclearError(f"it was saved more than {_MOST_REVISIONS} times")


def only_spaces(content: bytes, start: int, end: int) -> bool:
    return start <= end <= len(content) and _SPACES.fullmatch(content, start, end) is not None


def hides_objects(content: bytes, revision: Revision) -> bool:
    """Whether a stream, a text or a comment holds what a viewer that repairs the file would take for an object."""
    in_the_file = [stored for stored in revision.written.values() if stored.span]
    return len(_OBJECT.findall(content, revision.start, revision.end)) > len(in_the_file)


def _read_revision(content: bytes, earlier: Revision) -> Revision:
    scanner = Scanner(content, earlier.end)
    revision = Revision(start=earlier.end)
    _read_objects(scanner, revision.written)
    references_at = scanner.position
    own_number = None
    if scanner.take(_TABLE):
        places = list(_read_table(scanner))
        revision.trailer = scanner.value()
    elif not revision.written:
        stray = len(content) - earlier.end
        if stray == 1:
            raise UnclearError("the file's last byte is no part of the PDF")
        raise UnclearError(f"{stray} bytes at the end of the file are no part of the PDF")
    else:
        own_number, last = list(revision.written.items())[-1]
        if not _is_stream_of(last.value, "/XRef"):
            raise scanner.unexpected("objects were added with no cross-references")
        references_at = last.span.start
        revision.trailer = last.value.entries
        places = list(_read_reference_stream(last.value))
    scanner.skip_blanks()
    end = scanner.take(_END)
    if not end:
        raise scanner.unexpected("the end of an update is missing")
    revision.end = end.end()
    revision.references_at = int(end[1])
    _check_chain(content, revision, earlier, references_at)
    _unpack_object_streams(revision.written)
    _apply(content, revision, earlier, places, own_number)
    return revision


def _is_stream_of(value: Any, kind: str) -> bool:
    return isinstance(value, Stream) and value.entries.get("/Type") == kind


def _read_objects(scanner: Scanner, written: dict[int, Stored]) -> None:
    while True:
        start = scanner.skip_blanks()
        header = scanner.take(_OBJECT)
        if not header:
            break
        value = scanner.value()
        scanner.skip_blanks()
        if isinstance(value, dict) and scanner.take(_STREAM):
            value = _read_stream(scanner, value)
            scanner.skip_blanks()
        if not scanner.take(_END_OF_OBJECT):
            raise scanner.unexpected("an object is malformed or cut off")
        place = Place(_IN_THE_FILE, start, int(header[2]))
        _add(written, int(header[1]), Stored(place, value, range(start, scanner.position)))
    for stored in written.values():
        if isinstance(stored.value, Stream):
            _settle_length(stored.value, written)


def _add(written: dict[int, Stored], number: int, stored: Stored) -> None:
    if number in written:
        raise UnclearError(f"object {number} is written twice in one update")
    written[number] = stored


def _read_stream(scanner: Scanner, entries: Dictionary) -> Stream:
    start = scanner.position
    length = entries.get("/Length")
    if not isinstance(length, int):
        # The length may be an object that is still to come.
        length = scanner.content.find(b"endstream", start) - start
    scanner.position = start + max(length, 0)
    if length < 0 or not scanner.take(_END_OF_STREAM):
        raise scanner.unexpected("a stream has not the length that it states")
    return Stream(entries, memoryview(scanner.content)[start : start + length])


def _settle_length(stream: Stream, written: dict[int, Stored]) -> None:
    length = stream.entries.get("/Length")
    if isinstance(length, Reference) and length.number in written:
        length = written[length.number].value
    if not isinstance(length, int) or not 0 <= length <= len(stream.packed) or bytes(stream.packed[length:]).strip():
        raise UnclearError("a stream has not the length that it states")
    stream.packed = stream.packed[:length]


def _read_table(scanner: Scanner) -> Iterator[tuple[int, Place]]:
    while not scanner.take(_TRAILER):
        subsection = scanner.take(_SUBSECTION)
        if not subsection:
            raise scanner.unexpected("a table of cross-references is malformed")
        first, count = map(int, subsection.groups())
        for number in range(first, first + count):
            row = scanner.take(_ROW)
            if not row:
                raise scanner.unexpected("a table of cross-references is malformed")
            kind = _IN_THE_FILE if row[3] == b"n" else _FREE
            yield number, Place(kind, int(row[1]), int(row[2]))


def _read_reference_stream(stream: Stream) -> Iterator[tuple[int, Place]]:
    widths = stream.entries["/W"]
    index = stream.entries.get("/Index", [0, stream.entries["/Size"]])
    rows = stream.unpacked()
    count = sum(index[1::2])
    sound_widths = len(widths) == len(Place._fields) and min(widths) >= 0 and 0 < max(widths) <= 8
    if not sound_widths or min(index) < 0 or count > _MOST_OBJECTS or len(rows) != count * sum(widths):
        raise UnclearError("a stream of cross-references is malformed")
    remaining = iter(rows)
    for first, size in zip(index[::2], index[1::2], strict=True):
        for number in range(first, first + size):
            kind, where, which = [int.from_bytes(islice(remaining, width)) for width in widths]
            yield number, Place(kind if widths[0] else _IN_THE_FILE, where, which)


def _check_chain(content: bytes, revision: Revision, earlier: Revision, references_at: int) -> None:
    trailer = revision.trailer
    if "/XRefStm" in trailer:
        raise UnclearError("it has hybrid cross-references, which old and new viewers read differently")
    if "/Encrypt" in trailer:
        raise UnclearError("it was encrypted")
    ends_rightly = only_spaces(content, revision.references_at or 0, references_at)
    if not ends_rightly or trailer.get("/Prev") != earlier.references_at:
        raise UnclearError("the chain of its cross-references is broken, or passes over an update")
    if not earlier.trailer.get("/Size", 0) <= trailer["/Size"] <= _MOST_OBJECTS:
        raise UnclearError("it states a wrong number of objects")


def _unpack_object_streams(written: dict[int, Stored]) -> None:
    for container, stored in list(written.items()):
        if not _is_stream_of(stored.value, "/ObjStm"):
            continue
        entries = stored.value.entries
        content = stored.value.unpacked()
        listing = [int(each) for each in content[: entries["/First"]].split()]
        starts = [entries["/First"] + offset for offset in listing[1::2]]
        if len(listing) != 2 * entries["/N"] or starts != sorted(starts) or min(listing, default=0) < 0:
            raise UnclearError("an object stream is malformed")
        ends = [*starts[1:], len(content)]
        for index, (number, start, end) in enumerate(zip(listing[::2], starts, ends, strict=False)):
            scanner = Scanner(content[start:end])
            _add(written, number, Stored(Place(_IN_A_STREAM, container, index), scanner.value(), range(0)))
            if scanner.skip_blanks() < len(scanner.content):
                raise UnclearError("an object stream is malformed")


def _apply(
    content: bytes, revision: Revision, earlier: Revision, places: list[tuple[int, Place]], own_number: int | None
) -> None:
    """Works out which objects are in force. `own_number` is a stream of cross-references, which need not list itself."""
    listed = dict(places)
    if len(listed) < len(places):
        raise UnclearError("the cross-references list an object twice")
    objects = earlier.objects | revision.written
    for number in revision.written:
        if number != own_number and number not in listed:
            raise UnclearError(f"object {number} is in the file, but not in its cross-references")
        if number != own_number and not 0 < number < revision.trailer["/Size"]:
            raise UnclearError("it states a wrong number of objects")
    for number, place in listed.items():
        # iText lists its stream of cross-references as free.
        if place.kind == _FREE and (number == own_number or number not in revision.written):
            objects.pop(number, None)
        elif number not in objects or not _leads_to(content, place, objects[number].place):
            raise UnclearError(f"the cross-reference of object {number} leads elsewhere than to its latest version")
    for number, stored in objects.items():
        if stored.place.kind == _IN_A_STREAM and number not in revision.written:
            container = stored.place.where
            if container in revision.written or container not in objects:
                raise UnclearError(f"the stream that holds object {number} was replaced or freed")
    revision.objects = objects
    revision.freed = (earlier.freed | earlier.objects.keys()) - objects.keys()


def _leads_to(content: bytes, stated: Place, real: Place) -> bool:
    if stated.kind == real.kind == _IN_THE_FILE and stated.which == real.which:
        return only_spaces(content, stated.where, real.where)
    return stated == real
