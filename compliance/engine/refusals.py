"""Gathering the problems of settings, inputs and methods into one refusal, without those that another causes."""

import re
from collections.abc import Iterable, Sequence

from compliance.basics.errors import InputError, Problem
from compliance.basics.findings import fill
from compliance.engine.workspace import Workspace
from compliance.inputs.folder.unread import TERM_LEFT_OUT, UNREAD_DATA, UNREAD_FILE

# Each method that needs the gas says so, and one setting mends it for all.
_SAID_ONCE = ("gas-unknown",)
# With a stand-in for the time zone, readings may seem to be missing or to repeat.
_OF_THE_CLOCK = ("reading-gap", "skipped-hour", "repeated-hour")
# Every mend, a plugin's too, writes a section as the settings file does. That is the same in any language.
_SECTION = re.compile(r"\[([\w.-]+)\]")
_MOST_UNREAD_SHOWN = 8


def add_problems(workspace: Workspace, problems: Iterable[Problem]) -> None:
    earlier = list(workspace.problems)
    for problem in problems:
        located = workspace.config.dating.located(problem)
        is_said = located in earlier or (problem.code in _SAID_ONCE and problem.code in _codes(earlier))
        if not is_said and not _may_follow_from_a_setting(problem, workspace):
            workspace.problems.append(located)


def _codes(problems: Sequence[Problem]) -> set[str]:
    return {problem.code for problem in problems}


def _may_follow_from_a_setting(problem: Problem, workspace: Workspace) -> bool:
    """A problem whose mend is in a section that has a fault may well go when that is mended."""
    sections = {*workspace.config.faulty_sections, *(f"methods.{name}" for name in workspace.stopped)}
    if "operator.timezone" in sections and (problem.code in _OF_THE_CLOCK or problem.repeats_a_time):
        return True
    named = {name.removesuffix(".columns") for name in _SECTION.findall(problem.mend)}
    return not named.isdisjoint(sections)


def refuse_if_need_be(workspace: Workspace) -> None:
    if not workspace.problems:
        return
    error = workspace.first_refusal
    if error is None or list(error.problems) != workspace.problems:
        error = InputError(workspace.problems)
    if "methods" in workspace.config.faulty_sections:
        # The method that was left out may be the one that reads them.
        raise error
    # A refused run shows no findings, and an unread file may be the cause.
    unread = [
        finding
        for finding in workspace.findings.values()
        if finding.rule in (UNREAD_FILE, UNREAD_DATA, TERM_LEFT_OUT) and finding.values["file"] not in str(error)
    ]
    for finding in unread[:_MOST_UNREAD_SHOWN]:
        error.add_note(f"warning [{finding.rule.code}] {fill(finding.rule.message, finding.values)}")
    raise error
