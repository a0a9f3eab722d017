"""Tells our own English from a user's text, so that a placeholder does not swallow a phrase that is not translated.

In doubt a text counts as ours. Its message then stays in English, which is safer than one that is half translated.
"""

import re

from compliance.messages.catalogue import Catalogue
from compliance.messages.templates import TRANSLATED, Slot, Template

QUOTATION = re.compile(r"""'(\\.|[^'\\])*'|"(\\.|[^"\\])*["]""")
# Words that are Romanian too, such as "in" and "are", are left out.
_LITTLE_WORDS = re.compile(
    r"(?<!\S)(the|is|was|were|be|been|has|have|it|its|this|that|these|those|which|of|to|for|from|with|by|on|at"
    r"|and|or|but|not|no|if|so|than|cannot|must|may|does|do)(?=[,.:;]?(?!\S))"
)
_QUOTED = re.compile(r"""(?<!\w)('[^']{0,300}'|"[^"]{0,300}"|\[[^][]{0,100}\])""")
_FILE = re.compile(r"[A-Z\d][^,:;.]{0,100}\.[a-z]{2,7}( '')?")
_MARK_OF_A_FILE = re.compile(r"\w[./\\-]\w")
_PLAIN_WORD = re.compile(r"(?<![^\s(])[a-z]{2,}(?=[,.:;)]?(?!\S))")
_ONLY_WORDS = re.compile(r"[a-z]+( [a-z]+)+")
_KEY_OF_A_ROW = re.compile(r"[a-z_]+ [^\s,]+(, [a-z_]+ [^\s,]+)+")
_RUN_OF_WORDS = re.compile(r"(?P<after_stop>[.?:;] )?(?<![^\s(])(?P<words>[A-Za-z][a-z]*( [a-z]+)+)(?![\w-]|\.\w)")
_FULL_STOP = re.compile(r"(?<!\S)(?P<word>[a-z]{4,})\)?\. ")
_JOINT_OF_A_LIST = re.compile(r" (and|or) |(?<=\d) to (?=\d)")
_END_OF_A_MESSAGE = re.compile(r"[.?!:;] |\n| \(")


def may_be_kept(value: str, slot: Slot, template: Template, catalogue: Catalogue) -> bool:
    """Whether a value that is not translated may stand in a translation as it is."""
    if slot.mark == "text" and template.is_weak and not template.literals[-1]:
        return template.literals[-2].endswith(": ") or not _runs_on(value)
    if slot.mark in ("text", "error"):
        return True
    if slot.mark in TRANSLATED:
        return not _has_plain_words(value)
    if template.is_weak and not _suits_a_weak_template(value, template, catalogue):
        return False
    names = _JOINT_OF_A_LIST.sub(", ", value) if slot.mark == "list" else value
    return " " not in value or not _is_prose(names, catalogue, strictly=template.is_weak)


def _runs_on(value: str) -> bool:
    """Whether the text after "column" or "line 3," is a message, or has one after a colon."""
    place, _, after = value.partition(": ")
    is_a_phrase = place[:1].islower() and "=" not in place and " " in place and bool(_LITTLE_WORDS.search(place))
    return is_a_phrase or _has_plain_words(after)


def _suits_a_weak_template(value: str, template: Template, catalogue: Catalogue) -> bool:
    if ": " in value and not QUOTATION.fullmatch(value):
        return False
    if value.islower() and _LITTLE_WORDS.fullmatch(value):
        return False
    if template.words != 1:
        return True
    if _LITTLE_WORDS.search(" ".join(template.literals)):
        # "Nothing to mend" is not "{first} to {last}".
        return not any(len(word) > 2 and word in catalogue.vocabulary for word in value.lower().split())
    # "point missing" is not about a point of that name.
    is_a_word_of_ours = len(value) > 2 and value.rstrip(".") in catalogue.vocabulary
    return len(template.slots) > 1 or not is_a_word_of_ours


def is_a_name(text: str, catalogue: Catalogue) -> bool:
    """Such as that of a file, or the key of a row: "scenario peak"."""
    if _ONLY_WORDS.fullmatch(text):
        return text.count(" ") == 1 and text.partition(" ")[0] in catalogue.in_lower_case
    if _KEY_OF_A_ROW.fullmatch(text) and not _LITTLE_WORDS.search(text):
        return True
    return "\n" not in text and not _is_prose(text, catalogue, strictly=True)


def is_a_file(text: str) -> bool:
    """A name of one word that cannot be a word of ours, such as "root.crl"."""
    return " " not in text and bool(_MARK_OF_A_FILE.search(text))


def may_hide_a_message(value: str) -> bool:
    if " " not in value:
        return "\n" in value
    return bool(_END_OF_A_MESSAGE.search(value)) or _has_plain_words(value)


def _has_plain_words(value: str) -> bool:
    """Whether it is more than names, numbers and quotations."""
    return bool(_PLAIN_WORD.search(_QUOTED.sub("''", value)))


def _is_prose(value: str, catalogue: Catalogue, *, strictly: bool) -> bool:
    """Whether it reads like our English: by its little words, a sentence's end, or a run of words that we use."""
    unquoted = _QUOTED.sub("''", value)
    little_words = len(_LITTLE_WORDS.findall(unquoted))
    # Such as "Copy of flows.xlsx".
    if little_words < 2 and _FILE.fullmatch(unquoted):
        return False
    enough_little_words = 1 if strictly or _ONLY_WORDS.fullmatch(value) else 2
    if little_words >= enough_little_words:
        return True
    if any(stop["word"] in catalogue.vocabulary for stop in _FULL_STOP.finditer(unquoted)):
        return True
    for run in _RUN_OF_WORDS.finditer(unquoted):
        known = sum(word in catalogue.vocabulary for word in run["words"].lower().split())
        enough_known = 2 if strictly or run["after_stop"] else 4
        if known >= enough_known:
            return True
    return False
