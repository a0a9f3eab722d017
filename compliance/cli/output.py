"""Data to standard output, messages to standard error. Callers write English, which is translated here."""

import json
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from textwrap import fill
from typing import TYPE_CHECKING, Any

from compliance.basics.errors import UsageError, suggest
from compliance.basics.progress import listening
from compliance.cli import speech, text_table
from compliance.cli.speech import said

if TYPE_CHECKING:
    import polars as pl

    from compliance.project import Project, Reports

_ROWS_IN_A_TABLE = 200
_WIDTH_OF_A_LABEL = 11


def say(message: str) -> None:
    say_as_it_is(said(message))


def say_as_it_is(text: str) -> None:
    print(text, file=sys.stderr)


def say_error(error: Exception) -> None:
    # The word is translated by itself, so that it cannot be taken for a part of the message.
    heading = said("Error:")
    say_as_it_is("\n\n".join([f"{heading} {said(str(error))}", *map(said, getattr(error, "__notes__", ()))]))


def write_text(text: str) -> None:
    """For a person, on standard output, since it is what the command was asked for."""
    print("\n".join(map(said, text.split("\n"))))


def write_verification(text: str) -> None:
    """Each line but the last begins with a label, such as "ok"."""
    if speech.current().is_english:
        print(text)
        return
    *lines, verdict = text.split("\n")
    for line in lines:
        label, _, found = line.partition(" ")
        print(f"{speech.term(label, 'verdict'):{_WIDTH_OF_A_LABEL}}{said(found.lstrip())}")
    print(said(verdict))


@contextmanager
def progress(subject: str) -> Iterator[None]:
    """On a terminal, one line that says which stage the work has reached."""
    if not sys.stderr.isatty():
        yield
        return
    # Rich is imported late, since it is slow to load and only a terminal needs it.
    from rich.console import Console
    from rich.text import Text

    subject = said(subject)
    status = Console(stderr=True).status(Text(subject), spinner="line")
    with status, listening(lambda stage: status.update(Text(f"{subject}: {said(stage)}"))):
        yield


def write_utf8(text: str) -> None:
    """For machines: UTF-8 and bare line feeds, whatever the console is."""
    sys.stdout.flush()
    sys.stdout.buffer.write(text.encode())
    sys.stdout.buffer.flush()


def write_json(value: Any) -> None:
    write_utf8(json.dumps(value, ensure_ascii=False, indent=1, default=str) + "\n")


def write_table(frame: "pl.DataFrame", form: str) -> None:
    # This is imported late, so that --help does not load Polars.
    from compliance.trail.encoding import with_iso_times

    frame = with_iso_times(frame)
    if form == "csv":
        write_utf8(frame.write_csv())
    elif form == "json":
        write_utf8(json.dumps(frame.to_dicts(), ensure_ascii=False, default=str) + "\n")
    else:
        print(text_table.whole(frame.head(_ROWS_IN_A_TABLE)))
        _say_if_rows_are_left_out(frame)


def _say_if_rows_are_left_out(frame: "pl.DataFrame") -> None:
    if len(frame) > _ROWS_IN_A_TABLE:
        say(f"The first {_ROWS_IN_A_TABLE} of {len(frame)} rows. Use --format csv for all of them.")


def write_columns(frame: "pl.DataFrame", form: str, columns: str | None) -> None:
    """For a command that takes --columns. A table is fitted to a terminal, and loses nothing anywhere else."""
    from compliance.trail.encoding import with_iso_times

    if columns is not None:
        frame = frame.select(_chosen(columns, frame.columns))
    if form != "table":
        write_table(frame, form)
    elif not sys.stdout.isatty():
        print(text_table.whole(with_iso_times(frame)))
    else:
        width = shutil.get_terminal_size().columns
        table = text_table.fitted(with_iso_times(frame.head(_ROWS_IN_A_TABLE)), width)
        print(table.text)
        if table.left_out:
            names = ", ".join(table.left_out)
            say_as_it_is(fill(said(f"No room for the columns: {names}."), width))
            say_as_it_is(fill(said("Choose some with --columns A,B, or get them all with --format csv."), width))
        _say_if_rows_are_left_out(frame)


def _chosen(text: str, columns: list[str]) -> list[str]:
    names = [name.strip() for name in text.split(",") if name.strip()]
    if not names:
        raise UsageError(f"--columns needs some of these names, with commas between them: {', '.join(columns)}.")
    for name in names:
        if name not in columns:
            raise UsageError(f"The table has no column {name}. {suggest(name, columns)}")
    return list(dict.fromkeys(names))


def say_reports(reports: "Reports") -> None:
    tables = [path for path in reports.files if path.suffix == ".csv"]
    for path in reports.files:
        if path not in tables:
            say(f"Wrote {path}")
    if tables:
        say(f"Wrote {len(tables)} CSV files in {tables[0].parent}")
    for notice in reports.notices:
        say(notice)


def say_if_provisional(project: "Project", run: int | None) -> None:
    """A table or a figure of the month so far looks like the month's."""
    from compliance.trail import store
    from compliance.trail.record import Record

    with store.reading(project.folder) as trail:
        record = Record(trail, run)
    if record.through:
        say(f"Run {record.number} is provisional: the month so far, through {record.through}.")
