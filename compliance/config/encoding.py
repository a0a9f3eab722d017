"""The bytes of compliance.toml to text, however a Windows editor has saved them."""

import codecs
import re

from compliance.basics.errors import InputError, Problem
from compliance.basics.letters import CEDILLAS_TO_COMMAS, ROMANIAN_LETTERS
from compliance.basics.origin import InputFile
from compliance.config.hiding import with_logins_hidden
from compliance.config.problems import line_problem
from compliance.config.toml_text import without_comments

_SAVE_AS_UTF8 = "Save the file as UTF-8: in Notepad, choose Save As and then the encoding UTF-8."
_SIGNS = set("\xa0„“”‘’«»–—…°§€µ·±")
# These have the same bytes in the Western and the Central European code page.
_SHARED_LETTERS = set("áéíóúäöüßÁÉÍÓÚÄÖÜ")
_OF_A_ROMANIAN_PROJECT = re.compile(r"""Europe/(Bucharest|Chisinau)|language\s*=\s*["']ro["']""")
# Greek and other scripts make words in the Cyrillic code page too, so the time zone must agree.
_OF_A_CYRILLIC_PROJECT = re.compile("Europe/(Sofia|Kyiv|Kiev|Chisinau|Tiraspol|Belgrade|Skopje|Sarajevo|Minsk|Moscow)")
_CYRILLIC = "[А-яЁёІіЇїЄєҐґ]"
# An editor writes a question mark for a letter that the code page lacks, such as ș.
_NAME_WITH_A_LOST_LETTER = re.compile(r"\s*name\s*=.*\?")


def settings_text(file: InputFile) -> str:
    """With every line end as a line feed."""
    encoding = _unicode_encoding(file.content)
    try:
        text = file.content.decode(encoding)
    except UnicodeError:
        if encoding != "utf-8":
            raise InputError([Problem("bad-toml", f"the text is not {encoding}", _SAVE_AS_UTF8, file.name)]) from None
        text = _in_a_code_page(file)
    text = text.removeprefix("\ufeff").removesuffix("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _unicode_encoding(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # In UTF-16 every Latin letter has a zero byte.
    if content.count(0) > len(content) / 5:
        return "utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"
    return "utf-8"


def _in_a_code_page(file: InputFile) -> str:
    """Only where the letters leave no doubt, since a name is printed on reports. Comments do not matter."""
    content = file.content.removeprefix(codecs.BOM_UTF8)
    cyrillic = content.decode("cp1251", "replace")
    if _OF_A_CYRILLIC_PROJECT.search(cyrillic) and _is_cyrillic(without_comments(cyrillic)):
        return cyrillic
    text = content.decode("cp1250", "replace")
    known = _SIGNS | _SHARED_LETTERS
    if _OF_A_ROMANIAN_PROJECT.search(text):
        known |= ROMANIAN_LETTERS
    for number, line in enumerate(without_comments(text).split("\n"), 1):
        if _NAME_WITH_A_LOST_LETTER.match(line):
            fault = "saving it in a Windows code page has turned a letter into ?"
            raise InputError(
                [line_problem(number, _quoted(number, text), fault, f"Type the letter again. {_SAVE_AS_UTF8}")]
            )
        if not {letter for letter in line if not letter.isascii()} <= known:
            fault = "the encoding is not UTF-8, and its letters are in doubt"
            raise InputError([line_problem(number, _quoted(number, text), fault, f"Check that line. {_SAVE_AS_UTF8}")])
    return text.translate(CEDILLAS_TO_COMMAS)


def _quoted(number: int, text: str) -> str:
    line = with_logins_hidden(text).split("\n")[number - 1]
    return f"line {number}, {without_comments(line).strip()[:100]}"


def _is_cyrillic(text: str) -> bool:
    """A Cyrillic word has no Latin letter in it. Accented Latin letters, read as Cyrillic, have."""
    has_a_word = re.search(f"{_CYRILLIC}{{3}}", text) is not None
    is_mixed = re.search(f"{_CYRILLIC}[A-Za-z]|[A-Za-z]{_CYRILLIC}", text) is not None
    others = {letter for letter in re.sub(_CYRILLIC, "", text) if not letter.isascii()}
    return has_a_word and not is_mixed and others <= _SIGNS | {"№"}
