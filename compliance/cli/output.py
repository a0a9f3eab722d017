"""Data to standard output, messages to standard error."""

import json
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import zip_longest
from textwrap import wrap
from typing import TYPE_CHECKING, Any

from compliance.basics.progress import listening

if TYPE_CHECKING:
    import polars as pl

    from compliance.project import Reports, RunResult

_ROWS_IN_A_TABLE, _WIDEST = 200, 90
_FINDINGS_PER_CODE = 3


def say(message: str) -> None:
    print(message, file=sys.stderr)


@contextmanager
def progress(subject: str) -> Iterator[None]:
    """On a terminal, one line that says which stage the work has reached."""
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console
    from rich.text import Text

    status = Console(stderr=True).status(Text(subject), spinner="line")
    with status, listening(lambda stage: status.update(Text(f"{subject}: {stage}"))):
        yield


def write_utf8(text: str) -> None:
    """For machines: UTF-8 and bare line feeds, whatever the console is."""
    sys.stdout.flush()
    sys.stdout.buffer.write(text.encode())
    sys.stdout.buffer.flush()


def write_json(value: Any) -> None:
    write_utf8(json.dumps(value, ensure_ascii=False, indent=1, default=str) + "\n")


def write_table(frame: "pl.DataFrame", form: str) -> None:
    from compliance.trail.encoding import with_iso_times

    frame = with_iso_times(frame)
    if form == "csv":
        write_utf8(frame.write_csv())
    elif form == "json":
        write_utf8(json.dumps(frame.to_dicts(), ensure_ascii=False, default=str) + "\n")
    else:
        _print_table(frame)


def _print_table(frame: "pl.DataFrame") -> None:
    """Wider than the terminal rather than cut, since a number with digits missing would mislead.

    Rich would take a second over a full table.
    """
    rows = [frame.columns, *(map(_cell, row) for row in frame.head(_ROWS_IN_A_TABLE).iter_rows())]
    wrapped = [[[text] if len(text) <= _WIDEST else wrap(text, _WIDEST) for text in row] for row in rows]
    lines = [line for row in wrapped for line in zip_longest(*row, fillvalue="")]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, tuple("-" * width for width in widths))
    layout = "  ".join(f"{{:{'>' if c.dtype.is_numeric() else '<'}{w}}}" for c, w in zip(frame, widths, strict=True))
    print("\n".join(layout.format(*line).rstrip() for line in lines))
    if len(frame) > _ROWS_IN_A_TABLE:
        say(f"The first {_ROWS_IN_A_TABLE} of {len(frame)} rows. Use --format csv for all of them.")


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if abs(value) >= 1e5 else f"{value:.6g}"
    return "" if value is None else re.sub(r"[\0-\x1f\x7f-\x9f]", " ", str(value))


def say_findings(findings: "pl.DataFrame") -> bool:
    """Returns whether any is an error."""
    for (severity, code), group in findings.group_by("severity", "code", maintain_order=True):
        for message in group["message"][:_FINDINGS_PER_CODE]:
            say(f"{severity} [{code}] {message}")
        if len(group) > _FINDINGS_PER_CODE:
            say(f"{severity} [{code}] ... and {len(group) - _FINDINGS_PER_CODE} more")
    return "error" in findings["severity"]


def say_reports(reports: "Reports") -> None:
    tables = [path for path in reports.files if path.suffix == ".csv"]
    for path in reports.files:
        if path not in tables:
            say(f"Wrote {path}")
    if tables:
        say(f"Wrote {len(tables)} CSV files in {tables[0].parent}")
    for notice in reports.notices:
        say(notice)


def say_run(result: "RunResult") -> bool:
    """Returns whether the run has error findings."""
    failed = say_findings(result.findings)
    say(f"Stored run {result.number} for {result.month}{', with error findings' if failed else ''}.")
    say_reports(result.reports)
    return failed
