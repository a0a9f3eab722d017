"""PDF's objects as plain values, read to the letter of ISO 32000.

Libraries and viewers each mend a malformed file in their own way, and so may see different things in it. Here nothing is mended.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from pyhanko.pdf_utils import generic

SPACE = rb"[\0\t\n\f\r ]"
_REGULAR = rb"[^\0\t\n\f\r ()<>\[\]{}/%]"
_BLANK = re.compile(rb"(?:%s++|%%[^\r\n]*+)*+" % SPACE)
_TOKEN = re.compile(
    _BLANK.pattern
    + rb"(?:(?P<reference>\d++%s++\d++%s++R)(?!%s)" % (SPACE, SPACE, _REGULAR)
    + rb"|(?P<number>[+-]?(?:\d++\.?\d*+|\.\d++))(?!%s)" % _REGULAR
    + rb"|(?P<name>/%s*+)" % _REGULAR
    + rb"|(?P<word><<|>>|[\[\](]|%s++)" % _REGULAR
    + rb"|<(?P<hex>[0-9A-Fa-f\0\t\n\f\r ]*+)>)"
)
_IN_A_STRING = re.compile(rb"\\.|[()]", re.DOTALL)
_ESCAPE = re.compile(rb"\\([0-7]{1,3}|\r\n|.)", re.DOTALL)
_ESCAPED = {b"n": b"\n", b"r": b"\r", b"t": b"\t", b"b": b"\b", b"f": b"\f", b"\n": b"", b"\r": b"", b"\r\n": b""}
_IN_A_NAME = re.compile(rb"#([0-9A-Fa-f]{2})")
_CONSTANTS = {b"true": True, b"false": False, b"null": None}
_DEEPEST = 50
_ASSUMED_BY_PYHANKO = {"/Colors": 1, "/BitsPerComponent": 8}
"""It passes over these parameters of a stream's packing, and a viewer does not."""
_UNKNOWN_PACKING = "a stream is packed in a way that is not understood"

Dictionary = dict[str, Any]
"""Names are `str` and begin with a slash. Strings are `bytes`. An entry whose value is null is left out."""


class UnclearError(Exception):
    """Something in the file could be read in more than one way, or is not understood. The message says what."""


class Reference(NamedTuple):
    number: int
    generation: int


class Word(NamedTuple):
    """A keyword, an operator or a closing bracket."""

    text: bytes


@dataclass(eq=False)
class Stream:
    entries: Dictionary
    packed: memoryview
    """A view of the file, so that a large attachment is neither copied nor unpacked."""

    def unpacked(self) -> bytes:
        """pyHanko limits the size that this may grow to."""
        # Some viewers take these two for short forms of the keys below.
        if "/F" in self.entries or "/DP" in self.entries:
            raise UnclearError(_UNKNOWN_PACKING)
        packing = {key: self.entries[key] for key in ("/Filter", "/DecodeParms") if key in self.entries}
        return generic.StreamObject(_for_pyhanko(packing), encoded_data=bytes(self.packed)).data


def _for_pyhanko(value: Any) -> Any:
    if isinstance(value, dict):
        if any(value.get(key, default) != default for key, default in _ASSUMED_BY_PYHANKO.items()):
            raise UnclearError(_UNKNOWN_PACKING)
        return generic.DictionaryObject({generic.NameObject(key): _for_pyhanko(each) for key, each in value.items()})
    if isinstance(value, list):
        return generic.ArrayObject(map(_for_pyhanko, value))
    if isinstance(value, str):
        return generic.NameObject(value)
    if isinstance(value, int):
        return generic.NumberObject(value)
    if value is None:
        return generic.NullObject()
    raise UnclearError(_UNKNOWN_PACKING)


class Scanner:
    def __init__(self, content: bytes, position: int = 0) -> None:
        self.content = content
        self.position = position

    def skip_blanks(self) -> int:
        """Passes white space and comments, and gives the position after them."""
        self.take(_BLANK)
        return self.position

    def take(self, pattern: re.Pattern[bytes]) -> re.Match[bytes] | None:
        """Passes the pattern, if it comes next."""
        found = pattern.match(self.content, self.position)
        if found:
            self.position = found.end()
        return found

    def unexpected(self, what: str) -> UnclearError:
        return UnclearError(f"{what} near byte {self.position}")

    def value(self, depth: int = 0) -> Any:
        value = self.value_or_word(depth)
        if isinstance(value, Word):
            raise self.unexpected("an object is malformed")
        return value

    def value_or_word(self, depth: int = 0) -> Any:
        token = self.take(_TOKEN)
        if token is None or token.lastgroup is None or depth > _DEEPEST:
            raise self.unexpected("an object is malformed or cut off")
        text = token[token.lastgroup]
        match token.lastgroup:
            case "reference":
                return Reference(*map(int, re.findall(rb"\d+", text)))
            case "number":
                return float(text) if b"." in text else int(text)
            case "name":
                return self._name(text)
            case "hex":
                return hex_string(text)
        if text == b"(":
            return self._string()
        if text == b"[":
            return self._values_up_to(b"]", depth)
        if text == b"<<":
            return self._dictionary(self._values_up_to(b">>", depth))
        return _CONSTANTS.get(text, Word(text))

    def _name(self, text: bytes) -> str:
        # Some viewers end a name at a zero byte.
        if b"#00" in text:
            raise self.unexpected("a name is malformed")
        return _IN_A_NAME.sub(lambda code: bytes([int(code[1], 16)]), text).decode("latin-1")

    def _string(self) -> bytes:
        start = self.position
        open_brackets = 1
        for mark in _IN_A_STRING.finditer(self.content, start):
            open_brackets += {b"(": 1, b")": -1}.get(mark[0], 0)
            if open_brackets == 0:
                self.position = mark.end()
                return _ESCAPE.sub(_unescaped, self.content[start : mark.start()])
        raise self.unexpected("a text is cut off")

    def _values_up_to(self, closing: bytes, depth: int) -> list[Any]:
        values: list[Any] = []
        while True:
            value = self.value_or_word(depth + 1)
            if not isinstance(value, Word):
                values.append(value)
            elif value.text == closing:
                return values
            else:
                raise self.unexpected("an object is malformed")

    def _dictionary(self, items: list[Any]) -> Dictionary:
        keys = items[::2]
        if len(items) % 2 or not all(isinstance(key, str) for key in keys):
            raise self.unexpected("a dictionary is malformed")
        if len(set(keys)) < len(keys):
            raise self.unexpected("a dictionary gives one entry twice")
        return {key: value for key, value in zip(keys, items[1::2], strict=True) if value is not None}


def hex_string(digits: bytes) -> bytes:
    digits = re.sub(SPACE, b"", digits)
    if len(digits) % 2:
        digits += b"0"
    return bytes.fromhex(digits.decode())


def _unescaped(escape: re.Match[bytes]) -> bytes:
    code = escape[1]
    if code[0] in b"01234567":
        return bytes([int(code, 8) % 256])
    return _ESCAPED.get(code, code)


def text_of(value: Any) -> str:
    """A string or a name, as a person reads it."""
    if not isinstance(value, bytes):
        return "" if value is None else str(value).removeprefix("/")
    text = generic.pdf_string(value)
    return str(text) if isinstance(text, str) else value.decode("latin-1")


def quoted(value: Any) -> str:
    """For a message. The file's own words must not pass for ours, nor steer a terminal."""
    longest = 40
    text = value.removeprefix("/") if isinstance(value, str) else text_of(value)
    printable = "".join(letter if letter.isprintable() else "?" for letter in text[:longest])
    return f'"{printable}"'


def operations(drawing: Stream) -> Iterator[tuple[bytes, list[Any]]]:
    """Each operator of a content stream, with its operands."""
    scanner = Scanner(drawing.unpacked())
    operands: list[Any] = []
    while scanner.skip_blanks() < len(scanner.content):
        value = scanner.value_or_word()
        if isinstance(value, Word):
            yield value.text, operands
            operands = []
        else:
            operands.append(value)
