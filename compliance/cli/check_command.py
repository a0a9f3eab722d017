"""The command `check`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from typer import Exit

from compliance.cli import output
from compliance.cli.findings import say_findings
from compliance.cli.options import (
    Folder,
    Month,
    Overrides,
    Through,
    each_month,
    open_project,
    overrides_from,
    through_from,
)

if TYPE_CHECKING:
    from compliance.inputs.folder.receipt import Line


def check(folder: Folder, month: Month, overrides: Overrides = None, through: Through = None) -> None:
    """Validate the settings and input for a month, and print what was read and what was not. Nothing is stored."""
    from compliance.cli.receipts import print_receipt
    from compliance.signing.login_warnings import to_move

    last_days = through_from(month, through)
    project = open_project(folder)
    settings = overrides_from(overrides)
    failed = []
    printed: Sequence[Line] = ()
    for each in each_month(project, month):
        receipts: list[Sequence[Line]] = []
        try:
            with output.progress(each):
                findings = project.pipeline.check(each, settings, last_days.get(each), on_receipt=receipts.append)
        finally:
            # A refused month has a receipt too. The months of a range mostly have the same one, which is printed once.
            if receipts and receipts[0] != printed:
                printed = receipts[0]
                print_receipt(printed)
        has_errors = say_findings(findings)
        verdict = "gives error findings" if has_errors else "is ready to run"
        period = f"{each} through {last_days[each]}" if each in last_days else each
        output.say(f"The input for {period} {verdict}.")
        failed.append(has_errors)
    for warning in to_move(project.folder, settings):
        output.say(warning)
    raise Exit(any(failed))
