"""The language in which a command speaks to a person. Data is never translated.

Nothing heavy is imported until there is something to translate, so that --help stays quick.
"""

import os
import re
import sys
import tomllib
from collections.abc import Sequence
from contextlib import suppress
from enum import StrEnum
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from compliance.basics.errors import InputError, PluginError, UsageError
from compliance.messages.terms import terms_in_romanian

if TYPE_CHECKING:
    from compliance.reporting.language import Language

VARIABLE = "COMPLIANCE_LANGUAGE"
OPTION = "--language"
_SETTINGS = "compliance.toml"
_LARGEST_SETTINGS = 1_000_000
_ASKS_FOR_ROMANIAN = re.compile(r"""^\s*(report\.)?language\s*=\s*["']ro["']""", re.MULTILINE)


class Code(StrEnum):
    en = "en"
    ro = "ro"


class Speech:
    def __init__(self, code: str = Code.en) -> None:
        self.code = str(code)
        self.is_english = code == Code.en

    @cached_property
    def language(self) -> "Language":
        from compliance.plugin.registry import Registry
        from compliance.reporting.language import Language
        from compliance.reporting.translations import language_of_installed

        if self.is_english:
            return Language(self.code)
        return language_of_installed(self.code, Registry())

    def said(self, english: str) -> str:
        if self.is_english:
            return english
        try:
            return self.language.message(english)
        except PluginError:
            # A plugin's catalogue cannot be read. That must not hide the message, which may be about it.
            return english


_current = Speech()


def current() -> Speech:
    return _current


def said(english: str) -> str:
    return _current.said(english)


def term(word: str, kind: str) -> str:
    """A word of one of the sets in `compliance.messages.terms`."""
    return word if _current.is_english else terms_in_romanian(word, kind)


def choose(arguments: Sequence[str]) -> None:
    """The option wins, then the environment, then the folder. The arguments are not parsed yet: help needs it too."""
    global _current
    # A refusal of the choice itself is in English.
    _current = Speech()
    option, of_the_command = _split_at_the_command(arguments)
    _current = Speech(option or _of_the_environment() or _of_the_folder(of_the_command))


def _split_at_the_command(arguments: Sequence[str]) -> tuple[str | None, list[str]]:
    """The language that is named before the command, and the arguments after it. Typer refuses an unknown one."""
    code = None
    rest = list(arguments)
    while rest and rest[0].startswith("-"):
        name, equals, value = rest.pop(0).partition("=")
        if name == OPTION:
            code = value if equals or not rest else rest.pop(0)
    return code if code in list(Code) else None, rest[1:]


def _of_the_environment() -> str | None:
    code = os.environ.get(VARIABLE, "").strip().lower()
    if code and code not in list(Code):
        raise UsageError(f"{VARIABLE} must be en or ro, and not {code!r}.")
    return code or None


def _of_the_folder(arguments: Sequence[str]) -> str:
    """That of the first project among the arguments. What is wrong with its settings is for the command to tell."""
    for argument in filter(None, arguments):
        file = Path(argument.removeprefix("--into="), _SETTINGS)
        # An argument may be any text, such as a reason that is too long for a path.
        with suppress(InputError, OSError):
            if file.is_file():
                return Code.ro if _asks_for_romanian(file) else Code.en
    return Code.en


def _asks_for_romanian(file: Path) -> bool:
    if file.stat().st_size > _LARGEST_SETTINGS:
        return False
    content = file.read_bytes()
    try:
        settings = tomllib.loads(content.decode("utf-8-sig"))
    except (ValueError, RecursionError):
        settings = _as_a_run_reads(content)
    report = settings.get("report")
    return isinstance(report, dict) and report.get("language") == Code.ro


def _as_a_run_reads(content: bytes) -> dict[str, Any]:
    """It takes a Windows editor's encodings and backslashes, but is slow to load."""
    from compliance.basics.origin import InputFile
    from compliance.config.encoding import settings_text
    from compliance.config.slips import parse_toml

    text = settings_text(InputFile(_SETTINGS, content))
    try:
        return parse_toml(text)
    except InputError:
        # Settings that cannot be read name no language, so a script gets English. A person gets the likely one.
        if sys.stderr.isatty() and _ASKS_FOR_ROMANIAN.search(text):
            return {"report": {"language": Code.ro}}
        raise
