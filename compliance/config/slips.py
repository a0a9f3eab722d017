"""The usual slips in compliance.toml, told in plain words with the line that has them."""

import re
import tomllib
from dataclasses import dataclass
from typing import Any

from compliance.basics.errors import SHOWN_PER_GROUP, InputError, Problem
from compliance.config.hiding import with_logins_hidden
from compliance.config.keys import FILE
from compliance.config.problems import line_problem
from compliance.config.toml_text import with_plain_backslashes, without_comments, without_texts

DECIMAL_COMMA = "a number is written with a decimal point here, and not with a comma"
NUMBER_WITH_A_COMMA = re.compile(r"[+-]?[0-9][0-9. ]*, ?[0-9]+([eE][+-]?[0-9]+)?")

_LONGEST_LINE = 200
_ADD_STRAIGHT_QUOTES = (
    'Type the straight quote " in their place. Word processors change it, so edit the file in Notepad.'
)
_KEY_AND_VALUE = re.compile(r"""\s*(?P<key>("[^"]*"|'[^']*'|[^="'])+?)\s*=\s*(?P<value>.*?)\s*""")
_LIST_OF_WHOLE_NUMBERS = re.compile(r"=[ \t]*\[(?P<items>[-+0-9,\s]*)\]")
_TRUTH_VALUES = {"true": "true", "yes": "true", "da": "true", "false": "false", "no": "false", "nu": "false"}


@dataclass(frozen=True)
class _Slip:
    message: str
    mend: str


def parse_toml(text: str) -> dict[str, Any]:
    """Raises one InputError with the slips of all the lines that can be told apart."""
    written = with_logins_hidden(text).split("\n")
    lines = with_plain_backslashes(text).split("\n")
    found = _decimal_commas_in_lists(text)
    while len(found) < SHOWN_PER_GROUP:
        try:
            data = tomllib.loads("\n".join(lines))
        except tomllib.TOMLDecodeError as error:
            number = _line_of(error, lines)
            slip = _slip_in(without_comments(written[number - 1])[:_LONGEST_LINE].strip(), str(error))
            found[number] = slip or _Slip(str(error).partition(" (at ")[0], "Correct the TOML at that place.")
            # After a fault in a section's name or in a list of several lines, the next faults would only be its echoes.
            if not slip or not _stands_alone(lines[number - 1]):
                break
            lines[number - 1] = ""
        except (RecursionError, ValueError):
            message = "it has lists within lists, or a number, far beyond what any setting takes"
            raise InputError([Problem("bad-toml", message, "Remove that setting.", FILE)]) from None
        else:
            if not found:
                return data
            break
    raise InputError(
        line_problem(number, quoted_line(number, written[number - 1]), slip.message, slip.mend)
        for number, slip in sorted(found.items())
    )


def quoted_line(number: int, line: str) -> str:
    shown = without_comments(line)[:_LONGEST_LINE].strip()
    return f"line {number}, " + "".join(each if each.isprintable() else " " for each in shown)


def decimal_point_mend(number: str) -> str:
    """1,250 may be either of two numbers, so neither is advised alone."""
    whole, _, fraction = number.replace(" ", "").partition(",")
    if len(fraction) == 3 and "." not in whole and whole.lstrip("+-") != "0":
        return f"Write {whole}.{fraction} if the comma is a decimal mark, or {whole}{fraction} if it marks thousands."
    return f"Write {whole.replace('.', '')}.{fraction}, with no quotes."


def _line_of(error: tomllib.TOMLDecodeError, lines: list[str]) -> int:
    if place := re.search(r"\(at line (\d+), column \d+\)$", str(error)):
        return int(place[1])
    # The parser reached the end while it looked for a closing quote or bracket.
    odd = [number for number, line in enumerate(lines, 1) if without_comments(line).count("'") % 2]
    if odd and "'" in str(error):
        return odd[-1]
    return max((number for number, line in enumerate(lines, 1) if without_comments(line).strip()), default=1)


def _stands_alone(line: str) -> bool:
    bare = without_texts(line)
    is_balanced = bare.count("[") == bare.count("]") and bare.count("{") == bare.count("}")
    return "=" in bare and is_balanced and '"""' not in line and "'''" not in line


def _decimal_commas_in_lists(text: str) -> dict[int, _Slip]:
    """[1,5, 2,5] is sound TOML for four numbers. The spaces show that two were meant."""
    found = {}
    bare = without_texts(text)
    for each in _LIST_OF_WHOLE_NUMBERS.finditer(bare):
        groups = re.split(r",\s+", each["items"].strip().removesuffix(","))
        pairs = [group for group in groups if NUMBER_WITH_A_COMMA.fullmatch(group)]
        has_a_fraction = any(re.match("[+-]?0,", pair) for pair in pairs)
        if len(groups) > 1 and (len(pairs) == len(groups) or has_a_fraction):
            meant = ", ".join(group.replace(",", ".") for group in groups)
            mend = f"Write [{meant}]. If all are whole numbers, put a space after every comma."
            found[bare.count("\n", 0, each.start()) + 1] = _Slip(DECIMAL_COMMA, mend)
    return found


def _slip_in(line: str, complaint: str) -> _Slip | None:
    bare = without_texts(line)
    if re.search("[“”„‘’«»″]", bare) or re.fullmatch(r'[^"]*"[^"]*[“”″]', line):
        return _Slip("it has typographic quotes", _ADD_STRAIGHT_QUOTES)
    if re.search("[\xa0\u200b\u202f\ufeff]", bare):
        return _Slip("it has an invisible character, such as a no-break space", "Type the line again.")
    if complaint.startswith(("Cannot declare", "Cannot overwrite", "Cannot redefine", "Duplicate")):
        if line.startswith("["):
            return _Slip("this section is already there", "Move its settings into the first one, and remove this line.")
        return _Slip(
            "this setting is already given in its section", "Keep the one that is right, and remove the other."
        )
    if complaint.startswith("Unclosed") and not re.search("[0-9];|,0[0-9]", bare):
        mend = "Put a comma between the entries, and close the bracket, on this line or the one before."
        return _Slip("a list is not closed, or lacks a comma", mend)
    if line.startswith("["):
        return _Slip("this is not the name of a section", "Write it alone on its line, such as [methods.gas-balance].")
    if setting := _KEY_AND_VALUE.fullmatch(line):
        return _slip_in_setting(setting["key"], setting["value"])
    if line.endswith((",", "]")):
        return None
    return _Slip("this is not a setting", "Write it as name = value, or put # before it if it is a remark.")


def _slip_in_setting(key: str, value: str) -> _Slip | None:
    if not re.fullmatch(r"[A-Za-z0-9_-]+(\s*\.\s*[A-Za-z0-9_-]+)*", without_texts(key).replace('""', "x")):
        return _Slip("the name before = has spaces or other signs", f'Correct the name, or put it in quotes: "{key}".')
    if not value:
        return _Slip("the setting has no value", "Give it one, or remove the line.")
    if value.startswith(("[", "{")):
        return _slip_in_list(without_texts(value))
    if value.startswith(('"', "'")):
        return _slip_in_text(key, value)
    if number := NUMBER_WITH_A_COMMA.fullmatch(value):
        return _Slip(DECIMAL_COMMA, decimal_point_mend(number[0]))
    if clock := re.fullmatch(r"([0-9]{1,2}):([0-9]{2})(:00)?", value):
        return _Slip("a time of day needs quotes", f'Write {key} = "{clock[1]:0>2}:{clock[2]}".')
    if value.lower() in _TRUTH_VALUES:
        return _Slip(
            "yes and no are true and false, in small letters", f"Write {key} = {_TRUTH_VALUES[value.lower()]}."
        )
    if re.fullmatch(r"[0-9]{1,2}[./][0-9]{1,2}[./][0-9]{4}", value):
        return _Slip("a date is written with the year first", "Write it as year-month-day, such as 2026-11-30.")
    if re.match(r"[+-]?[.,]?[0-9]", value):
        mend = "Write a number alone, such as 0.5, in the unit that the setting's name ends with. Put a text in quotes."
        return _Slip("this is neither a plain number with a decimal point nor a text in quotes", mend)
    return _Slip("a text needs quotes", f"Write {key} = {_in_quotes(value)}.")


def _in_quotes(text: str) -> str:
    return f"'{text}'" if '"' in text else f'"{text}"'


def _slip_in_text(key: str, value: str) -> _Slip | None:
    quote = value[0]
    if value.count(quote) == 1:
        return _Slip("the closing quote is missing", f"End the text with {quote}.")
    if re.fullmatch(r'""(\s*[,;]\s*"")+', without_texts(value)):
        return _Slip("several texts need brackets", f"Write {key} = [{value.replace(';', ',')}].")
    if value.count(quote) > 2 and value.endswith(quote):
        return _Slip("the text has quotes of its own", f"Write {key} = {_in_quotes(value[1:-1])}.")
    return None


def _slip_in_list(bare: str) -> _Slip | None:
    if re.search("[0-9],[0-9]", bare):
        return _Slip(DECIMAL_COMMA, "Write numbers such as 16.6, with commas only between the entries.")
    if ";" in bare:
        return _Slip("entries are parted by commas", "Write a comma for each semicolon.")
    if re.search(r"[\[,=]\s*(?!true|false)[^\W\d][^=,\]}]*[,\]}]", bare):
        return _Slip("a text needs quotes", 'Put each text in quotes, such as ["a", "b"].')
    return None
