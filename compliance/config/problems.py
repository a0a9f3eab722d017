"""A problem of compliance.toml, with the parts of its message kept apart for those who place it in a file or a form."""

from dataclasses import dataclass

from compliance.basics.errors import Problem
from compliance.config.keys import FILE


@dataclass(frozen=True, kw_only=True)
class SettingProblem(Problem):
    setting: str
    """The dotted name of the setting or section. Empty for a line that is no sound TOML."""
    fault: str
    """What is wrong, without that name and without the line."""
    line: int | None = None
    """The line that the message names, if it names one."""
    is_of_an_unread_table: bool = False
    """It is about a section `[inputs.TABLE]`, for which the month has no method."""


def setting_problem(
    path: str, fault: str, mend: str, code: str = "bad-setting", *, line: int | None = None, where: str = ""
) -> SettingProblem:
    """`where` is said in brackets at the end."""
    message = f"{path}: {fault} ({where})" if where else f"{path}: {fault}"
    return SettingProblem(code, message, mend, FILE, setting=path, fault=fault, line=line)


def line_problem(line: int, quoted: str, fault: str, mend: str) -> SettingProblem:
    """For a line that cannot be read. `quoted` is how the message shows it."""
    return SettingProblem("bad-toml", f"{quoted}: {fault}", mend, FILE, setting="", fault=fault, line=line)


def as_setting_problem(problem: Problem) -> SettingProblem | None:
    """None for a problem of another file. A plugin has only `Problem`, and begins its message with the dotted name."""
    if isinstance(problem, SettingProblem):
        return problem
    if problem.file != FILE:
        return None
    setting, _, fault = problem.message.partition(": ")
    return SettingProblem(**vars(problem), setting=setting, fault=fault)
