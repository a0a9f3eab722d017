"""What a command says when it has stored a run: what needs attention, the figures, and last of all the report."""

import shlex
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING

from compliance.cli import speech
from compliance.cli.findings import say_findings
from compliance.cli.output import say, say_as_it_is
from compliance.cli.text_table import printable

if TYPE_CHECKING:
    from compliance.project import RunResult
    from compliance.reporting.tiles import Tile

_REPORTS = ("report.pdf", "report.html")
"""The first of these that was written is named as the report."""


def say_run(result: "RunResult", folder: Path) -> bool:
    """Returns whether the run has error findings."""
    # Imported late, so that --help stays quick.
    from compliance.plugin.registry import Registry
    from compliance.reporting.headlines import tiles_of
    from compliance.reporting.translations import language_of
    from compliance.trail import store
    from compliance.trail.record import Record

    code = speech.current().code
    with store.reading(folder) as trail:
        record = Record(trail, result.number)
        findings = record.findings()
        is_note = findings["severity"] == "info"
        failed = say_findings(findings.filter(~is_note), language_of(record, Registry(), code))
        tiles = tiles_of(record, code)
    place = shlex.quote(str(folder))
    if notes := is_note.sum():
        command = f"compliance show {place} findings --run {result.number}"
        say(f"Notes: {notes}. To read them: {command}")
    remark = ", with error findings" if failed else ""
    if result.through:
        say(f"Stored provisional run {result.number} for {result.month} through {result.through}{remark}.")
    else:
        say(f"Stored run {result.number} for {result.month}{remark}.")
    _say_figures(tiles)
    _say_files(result, place)
    return failed


def _say_figures(tiles: list["Tile"]) -> None:
    figures = [tile for tile in tiles if tile.kind == "figure"]
    of_the_readings = [tile for tile in tiles if tile.kind != "figure"]
    lines = ["", *_lines_of_figures(figures), *_lines_of_the_readings(of_the_readings)]
    say_as_it_is("\n".join(printable(line).rstrip() for line in lines))
    if any(_number_of(tile).endswith("*") for tile in figures):
        say("A figure marked * rests on an estimate.")
    say_as_it_is("")


def _lines_of_figures(tiles: list["Tile"]) -> Iterator[str]:
    label_width = max((len(tile.label) for tile in tiles), default=0)
    number_width = max((len(_number_of(tile)) for tile in tiles), default=0)
    for section, of_the_section in groupby(tiles, key=lambda tile: tile.section):
        yield section
        for tile in of_the_section:
            yield f"  {tile.label:{label_width}}  {_number_of(tile):>{number_width}} {tile.unit.strip()}"


def _number_of(tile: "Tile") -> str:
    """It ends in the mark of an estimate or in a space, so that the digits stay in line."""
    # A Windows log file has no place for the report's minus sign, and would show its code before the digits.
    number = tile.number.replace("−", "-")
    return number if number.endswith("*") else f"{number} "


def _lines_of_the_readings(tiles: list["Tile"]) -> Iterator[str]:
    for section, of_the_section in groupby(tiles, key=lambda tile: tile.section):
        yield section
        for tile in of_the_section:
            yield f"  {tile.figure}." if tile.kind == "verdict" else f"  {tile.label}"


def _say_files(result: "RunResult", place: str) -> None:
    for notice in result.reports.notices:
        say(notice)
    files = result.reports.files
    report = next((path for name in _REPORTS for path in files if path.name == name), None)
    tables = [path for path in files if path.suffix == ".csv"]
    names = ", ".join(path.name for path in files if path != report and path not in tables)
    if names:
        say(f"Wrote {names} and {len(tables)} CSV files in {files[0].parent}")
    elif tables:
        say(f"Wrote {len(tables)} CSV files in {tables[0].parent}")
    if report:
        say(f"The report: {report}")
    else:
        command = f"compliance report {place} --run {result.number}"
        say(f"No report was written. To write it: {command}")
