"""Ways out of a compliance.toml that cannot be read: correcting its faulty lines, or going back to a copy."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from compliance.basics.errors import ComplianceError, InputError, Problem
from compliance.basics.origin import InputFile
from compliance.config.encoding import settings_text
from compliance.config.hiding import with_logins_hidden
from compliance.config.keys import FILE, line_of, path_of
from compliance.config.logins import file_without_logins, lines_with_logins
from compliance.config.problems import SettingProblem
from compliance.editing.saving import EARLIER_VERSIONS
from compliance.editing.settings.file import SettingsFile

_MOST_COPIES = 10


@dataclass(frozen=True)
class Copy:
    name: str
    """That of its folder, which is the time at which it was replaced."""
    content: bytes


def earlier_copies(folder: Path) -> list[Copy]:
    """The latest ones that are sound TOML, newest first."""
    copies = []
    for path in sorted((folder / EARLIER_VERSIONS).glob(f"*/{FILE}"), key=_age, reverse=True):
        try:
            _ = SettingsFile(folder, path.read_bytes()).text
        except (InputError, OSError):
            continue
        copies.append(Copy(path.parent.name, path.read_bytes()))
        if len(copies) == _MOST_COPIES:
            break
    return copies


def _age(copy: Path) -> tuple[str, int, str]:
    """Copies of one second are numbered after it."""
    second, _, number = copy.parent.name.partition(" (")
    return second, len(number), number


def restore(folder: Path, name: str, *, seen: str) -> None:
    copy = next((each for each in earlier_copies(folder) if each.name == name), None)
    if copy is None:
        raise ComplianceError("That copy of the settings is no longer there.")
    SettingsFile.read(folder).save(copy.content, seen=seen)


def faulty_lines(file: SettingsFile, problems: Sequence[Problem]) -> dict[int, str]:
    """The lines that the problems name, by their numbers, with no login in them."""
    try:
        text = settings_text(file_without_logins(InputFile(FILE, file.content)))
    except InputError:
        text = _text_in_doubt(file)
    lines = with_logins_hidden(text).split("\n")
    numbers = [_line_of(problem, text) for problem in problems]
    return {number: lines[number - 1] for number in numbers if number and number <= len(lines)}


def _line_of(problem: Problem, text: str) -> int | None:
    if not isinstance(problem, SettingProblem):
        return None
    # Such as a misspelt section, which no form shows.
    if problem.line is None and problem.code in ("unknown-setting", "bad-setting"):
        return line_of(path_of(problem.setting), text)
    return problem.line


def _text_in_doubt(file: SettingsFile) -> str:
    """With a mark for each letter of an unknown code page, which must then be typed again."""
    return file.content.decode("utf-8-sig", "replace").replace("\r\n", "\n")


def correct_lines(folder: Path, corrected: Mapping[int, str], *, seen: str) -> None:
    """The file need not be sound afterwards, since one slip can hide the next."""
    file = SettingsFile.read(folder)
    if lines_with_logins(InputFile(FILE, "\n".join(corrected.values()).encode())):
        raise ComplianceError("Give the address with no user, password or query.")
    try:
        lines = settings_text(InputFile(FILE, file.content)).split("\n")
        content = file.encoded("\n".join(corrected.get(number, line) for number, line in enumerate(lines, 1)))
    except InputError:
        content = _with_lines_in_unicode(file, corrected)
    file.save(content, seen=seen)


def _with_lines_in_unicode(file: SettingsFile, corrected: Mapping[int, str]) -> bytes:
    """The other lines keep their bytes, so that no letter of theirs is guessed."""
    lines = file.content.split(b"\n")
    for number, line in corrected.items():
        if number <= len(lines):
            lines[number - 1] = _in_ascii(line) + (b"\r" if lines[number - 1].endswith(b"\r") else b"")
    return b"\n".join(lines)


def _in_ascii(line: str) -> bytes:
    """Between double quotes, a code point means the same in every code page."""
    if "\ufffd" in line:
        raise ComplianceError("Type again the letters that could not be read.")
    return "".join(each if each.isascii() else f"\\U{ord(each):08x}" for each in line).encode()
