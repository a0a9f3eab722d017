"""Finds the templates that a finished text was made from. The reading that explains most of its letters wins."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from compliance.messages.catalogue import Catalogue
from compliance.messages.cuts import (
    AFTER_A_SENTENCE,
    BEFORE_A_VERB,
    JOINT,
    JOINT_OF_MESSAGES,
    TRANSLATED_JOINTS,
    ends_of_a_value,
    written_like,
)
from compliance.messages.prose import QUOTATION, is_a_file, is_a_name, may_be_kept, may_hide_a_message
from compliance.messages.templates import TRANSLATED, Slot, Template
from compliance.messages.terms import TERMS, are_terms

_MOST_WORK = 400_000
"""Letters that one text may have looked at, over all the ways of cutting it up. After that it stays in English."""
_WORK_OF_A_STEP = 40
_DEEPEST = 60
_WORDS_OF_A_LABEL = 2
_MOST_PIECES = 12
_MOST_PIECES_OF_A_TEMPLATE = 3
_ENDS_OF_A_SENTENCE = (".", "?", "!")
_FIRM_JOINTS = (": ", "\n")
"""What follows one of these is no more of the value before it, as it may be after a comma."""
_FORMATTED_NUMBER = re.compile(r"[-+−]?(\d[\d,]*(\.\d+)?(e[-+]?\d+)?|inf|nan)%?")
_NAMES = re.compile(r"([^\s,]+, )*[^\s,]+\.")


class _Reading(NamedTuple):
    text: str
    """The translation."""
    explained: int = 0
    """How many letters of the English came from templates."""
    is_doubtful: bool = False
    """Whether one of its values may have taken in another message, so that other readings are worth a look."""
    has_values: bool = False
    open_end: Template | None = None
    """The template, if the text ends in one of its values that is kept. What follows may be more of that value."""


class _TooMuchWorkError(Exception):
    pass


@lru_cache(maxsize=2000)
def translation_of(text: str, catalogue: Catalogue) -> str | None:
    """None unless all of the text is accounted for."""
    try:
        reading = _Reader(catalogue).phrase(text)
    except _TooMuchWorkError:
        # A long verdict can be cut up in too many ways, so it is taken by its sentences or clauses.
        sentences = AFTER_A_SENTENCE.split(text)
        joint, pieces = (" ", sentences) if len(sentences) > 1 else ("; ", text.split("; "))
        if len(pieces) > _MOST_PIECES:
            return None
        return _piece_by_piece(pieces, joint, min(_MOST_PIECES_OF_A_TEMPLATE, len(pieces) - 1), catalogue)
    return reading.text if reading else None


def _piece_by_piece(pieces: list[str], joint: str, most_at_once: int, catalogue: Catalogue) -> str | None:
    for count in range(1, min(most_at_once, len(pieces)) + 1):
        first = translation_of(joint.join(pieces[:count]), catalogue)
        if first is None:
            continue
        if count == len(pieces):
            return first
        if rest := _piece_by_piece(pieces[count:], joint, most_at_once, catalogue):
            return first + joint + rest
    return None


class _Reader:
    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self._phrases: dict[str, _Reading | None] = {}
        self._singles: dict[str, _Reading | None] = {}
        self._work = 0
        self._depth = 0

    def _spend(self, letters: int) -> None:
        self._work += _WORK_OF_A_STEP + letters
        if self._work > _MOST_WORK or self._depth > _DEEPEST:
            raise _TooMuchWorkError

    def phrase(self, text: str) -> _Reading | None:
        """One message, or several that are joined."""
        bare = text.strip()
        if bare not in self._phrases:
            # Until it is read it counts as unreadable, so that a template cannot lead back to it without end.
            self._phrases[bare] = None
            self._depth += 1
            best = self._single(bare)
            if best is None or best.is_doubtful:
                # Of two that explain as much, the joined one is right: a file's name is no part of the message after it.
                joined = self._joined(bare, JOINT_OF_MESSAGES if best else JOINT)
                best = _best([*joined, best, *self._said_of_a_subject(bare)])
            self._depth -= 1
            self._phrases[bare] = best
        reading = self._phrases[bare]
        if reading is None or bare == text:
            return reading
        return reading._replace(text=text.replace(bare, reading.text, 1))

    def _joined(self, text: str, joints: re.Pattern[str]) -> Iterator[_Reading]:
        quotation = QUOTATION.match(text)
        for joint in joints.finditer(text, quotation.end() if quotation else 0):
            self._spend(0)
            head = text[: joint.start()]
            tail = text[joint.end() :]
            is_within_brackets = head.count("(") > head.count(")") and tail.count(")") > tail.count("(")
            if is_within_brackets:
                continue
            first = self._before_a_colon(head) if joint[0] == ": " else self._single(head)
            if first is None:
                continue
            is_a_value = first.explained and joint[0] == ": " and (_NAMES.fullmatch(tail) or QUOTATION.fullmatch(tail))
            rest = _Reading(tail) if is_a_value else self.phrase(tail)
            if rest is not None and not _may_be_more_of_a_value(first, joint[0], rest):
                both = first.text + TRANSLATED_JOINTS.get(joint[0], joint[0]) + rest.text
                is_firm = joint[0] in _FIRM_JOINTS or head.endswith(_ENDS_OF_A_SENTENCE)
                explained = first.explained + rest.explained if is_firm else _worth(head, first) + _worth(tail, rest)
                yield rest._replace(text=both, explained=explained, is_doubtful=True)

    def _said_of_a_subject(self, text: str) -> Iterator[_Reading]:
        for joint in BEFORE_A_VERB.finditer(text):
            head = text[: joint.start()]
            if " " not in head and not is_a_file(head):
                # One word of ours is likelier the end of a person's name.
                continue
            subject = self._single(head) if " " in head else _Reading(head)
            rest = self.phrase(text[joint.end() :]) if subject else None
            if subject and rest:
                explained = subject.explained + rest.explained
                yield rest._replace(text=f"{subject.text} {rest.text}", explained=explained, is_doubtful=True)

    def _before_a_colon(self, head: str) -> _Reading | None:
        """A message often follows the name of its file or setting, the key of its row, or the text of its cell."""
        if " " not in head or QUOTATION.fullmatch(head):
            return _Reading(head)
        return self._single(head) or (_Reading(head) if is_a_name(head, self._catalogue) else None)

    def _single(self, text: str) -> _Reading | None:
        if text not in self._singles:
            self._spend(len(text))
            self._singles[text] = None
            reading = self._as_written(text)
            if reading is None or reading.is_doubtful:
                reading = _best([reading, self._reworded(text)])
            self._singles[text] = reading
        return self._singles[text]

    def _reworded(self, text: str) -> _Reading | None:
        """Code makes a sentence of a phrase, and a phrase of a sentence or a title, or puts it in brackets."""
        if text.startswith("(") and text.endswith(")"):
            inner = self.phrase(text[1:-1])
            return inner._replace(text=f"({inner.text})") if inner else None
        stem = text.removesuffix(".")
        for variant in (stem, f"{stem}."):
            if known := self._catalogue.in_lower_case.get(variant.lower()):
                return _Reading(written_like(text, known, self._catalogue.fixed[known]), len(stem))
        reading = self._as_written(stem) if stem != text else None
        if reading:
            return reading._replace(text=written_like(text, stem, reading.text))
        other_case = stem[:1].swapcase() + stem[1:]
        # Only a letter of ours may change, and not the first of a value. "Gas day" is not "gas {gas}".
        templates = [each for each in self._catalogue.candidates(other_case) if each.literals[0] and not each.is_weak]
        reading = _best(found for each in templates for found in self._by_template(other_case, each))
        return reading._replace(text=written_like(text, other_case, reading.text)) if reading else None

    def _as_written(self, text: str) -> _Reading | None:
        if text in self._catalogue.fixed:
            return _Reading(self._catalogue.fixed[text], len(text))
        return _best(reading for each in self._catalogue.candidates(text) for reading in self._by_template(text, each))

    def _by_template(self, text: str, template: Template) -> Iterator[_Reading]:
        for values in self._values(text, len(template.literals[0]), template, 0, {}):
            translation = template.filled({name: value.text for name, (_, value) in values.items()})
            explained = template.letters + sum(value.explained for _, value in values.values())
            is_doubtful = any(value.is_doubtful for _, value in values.values())
            _, last = values[template.slots[-1].name]
            if template.literals[-1]:
                open_end = None
            elif last.explained:
                open_end = last.open_end
            else:
                open_end = template
            yield _Reading(translation, explained, is_doubtful, has_values=True, open_end=open_end)

    def _values(
        self, text: str, start: int, template: Template, index: int, earlier: dict[str, tuple[str, _Reading]]
    ) -> Iterator[dict[str, tuple[str, _Reading]]]:
        """Each way to read the slots from `index` on, in the text from `start` on: each one's English and reading."""
        if index == len(template.slots):
            if start == len(text):
                yield earlier
            return
        slot = template.slots[index]
        literal = template.literals[index + 1]
        if slot.name in earlier:
            # A name that stands twice in a template has one value.
            expected = earlier[slot.name][0] + literal
            if text.startswith(expected, start):
                yield from self._values(text, start + len(expected), template, index + 1, earlier)
            return
        for end in ends_of_a_value(text, start, literal, is_last=index == len(template.slots) - 1):
            self._spend(end - start)
            english = text[start:end]
            if value := self._value(english, slot, template):
                found = {**earlier, slot.name: (english, value)}
                yield from self._values(text, end + len(literal), template, index + 1, found)

    def _value(self, value: str, slot: Slot, template: Template) -> _Reading | None:
        if slot.nouns:
            number, _, noun = value.partition(" ")
            return _Reading(number, len(noun)) if number.isdecimal() and noun in slot.nouns else None
        if slot.is_number or "|" in slot.mark:
            return _Reading(value) if _FORMATTED_NUMBER.fullmatch(value) else None
        if slot.mark in TERMS:
            may_be_an_unknown_term = not template.is_weak and " " not in value
            return _Reading(value) if are_terms(value, slot.mark) or may_be_an_unknown_term else None
        if slot.mark == "own":
            # It counts as explained, so that no reading wins by taking a person's words for ours.
            return None if "\n" in value else _Reading(value, len(value))
        if slot.mark == "sources":
            return self._sources(value)
        if slot.mark in TRANSLATED and value.strip():
            reading = self.phrase(value)
            if reading:
                # In "Rejected: the file is empty", the last words are the user's, and are not "{what} is empty".
                comes_first = slot == template.slots[0] and not template.literals[0]
                is_stretched = comes_first and template.is_weak and reading.is_doubtful and ": " in value
                return None if is_stretched else reading
        if not may_be_kept(value, slot, template, self._catalogue):
            return None
        return _Reading(value, is_doubtful=may_hide_a_message(value))

    def _sources(self, value: str) -> _Reading | None:
        """Names of files and phrases of ours, as in "root.crl and data in the PDF"."""
        if ": " in value:
            return None
        readings = [self._single(each) or _Reading(each) for each in value.split(" and ")]
        return _Reading(" și ".join(each.text for each in readings), sum(each.explained for each in readings))


def _worth(english: str, reading: _Reading) -> int:
    """A word or two beside a comma or a bracket is likelier part of a user's name, so a template that keeps it wins."""
    is_a_label = not reading.has_values and english.count(" ") < _WORDS_OF_A_LABEL
    return -len(english) if is_a_label else reading.explained


def _may_be_more_of_a_value(first: _Reading, joint: str, rest: _Reading) -> bool:
    """In "the header has: Date, Volume (entry)", the last two words are the user's, though we know them too."""
    if first.open_end is None or joint in _FIRM_JOINTS or first.text.endswith(_ENDS_OF_A_SENTENCE):
        return False
    if not rest.has_values:
        return True
    return joint != " " and not first.open_end.is_weak


def _best(readings: Iterable[_Reading | None]) -> _Reading | None:
    """The first of those that explain most."""
    best = None
    for reading in readings:
        if reading and (best is None or reading.explained > best.explained):
            best = reading
    return best
