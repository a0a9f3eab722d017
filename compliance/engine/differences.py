"""The warning for a setting that was converted as a temperature or a pressure, and may be a difference of two."""

from compliance.basics.findings import Finding, Rule
from compliance.config.differences import shifted_differences
from compliance.engine.workspace import Workspace

MAY_BE_A_DIFFERENCE = Rule(
    "setting-may-be-a-difference",
    "warning",
    "The setting {written_key} under [{section}] was converted to {own_key} as a temperature or a pressure, so its "
    "zero was moved. If it is a difference, as its name suggests, the value that was used is wrong. Give it as "
    "{own_key}.",
    title="Setting that may be a difference",
)


def say_shifted_differences(workspace: Workspace) -> None:
    config = workspace.config
    for group, sections in (("methods", config.methods), ("checks", config.checks)):
        for shifted in shifted_differences(sections, group):
            about = f"{shifted.section}.{shifted.written_key}"
            workspace.add_finding(Finding(MAY_BE_A_DIFFERENCE, about, shifted._asdict()))
