"""The receipt, as `check` prints it."""

import sys
from collections.abc import Sequence
from dataclasses import asdict

from compliance.cli.output import printable
from compliance.inputs.folder.receipt import Line
from compliance.reporting.language import Language
from compliance.reporting.receipt import entries_of


def print_receipt(lines: Sequence[Line]) -> None:
    if not lines:
        return
    print("Receipt: what was read of the folder, and what was not")
    for entry in entries_of(map(asdict, lines), Language("en")):
        print(printable(entry.file))
        if entry.read:
            print(printable(f"  read      {'; '.join(entry.read)}"))
        if entry.not_read:
            print(printable(f"  not read  {'; '.join(entry.not_read)}"))
    print()
    # So that it stands before the findings where both streams go to one file.
    sys.stdout.flush()
