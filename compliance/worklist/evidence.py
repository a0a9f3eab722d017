"""What a problem or a finding is about: a cell, an instrument on some days, a section of the settings.

It is taken from their fields, their `about` and their values, and never from the words of a message.
"""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

from compliance.basics.errors import Problem
from compliance.config.problems import as_setting_problem
from compliance.engine.early_stop import STOPS_EARLY
from compliance.inputs.folder.excerpts import Excerpt, cells_around, header_rows
from compliance.tables import OUTAGES
from compliance.worklist.groups import FindingRow
from compliance.worklist.instruments import (
    CALORIFIC_VALUE,
    FLOW,
    PRESSURE,
    SYSTEM,
    TEMPERATURE,
    VOLUME,
    Instrument,
    Instruments,
)

_READ_BY = {
    "node": (PRESSURE,),
    "gauge": (PRESSURE,),
    "sensor": (TEMPERATURE,),
    "pipe": (FLOW,),
    "point": (VOLUME,),
    "meter": (VOLUME, FLOW),
}
"""By the word with which an `about` begins."""
_ANY_INSTRUMENT = (PRESSURE, TEMPERATURE, FLOW, VOLUME)
_MOST_METERS = 2
_SECTION = re.compile(r"\[((?:methods|inputs|checks)\.[\w-]+|operator|gas|inputs|report|signing)[\].]")
_A_DAY = re.compile(r"\d{4}-\d\d-\d\d($|[ T])")


@dataclass(frozen=True)
class Evidence:
    file: str | None = None
    """The label of a grid that the check has seen."""
    row: int | None = None
    excerpt: Excerpt | None = None
    instruments: Sequence[Instrument] = ()
    days: Sequence[date] = ()
    has_later_days: bool = False
    """Whether it names only the first of its days."""
    lacks: str | None = None
    """Of a gap, as `table.column`."""
    substitute: Instrument | None = None
    """For which a value can be entered."""
    is_substituted: bool = False
    """Whether all its days have one already."""
    meters: Sequence[Instrument] = ()
    """Of a node with no gauge: the meters of its pipes, from whose flow its pressure may be derived."""
    node: str = ""
    pipe: str | None = None
    """For which an outage can be entered. It is empty if one of those at the `node` must be chosen."""
    section: str | None = None
    """Of the settings that may mend it, as `methods.NAME`. It is empty if that is not known."""
    whole_through: date | None = None
    """The last gas day that has its data."""


def evidence_of(item: Problem | FindingRow, instruments: Instruments | None) -> Evidence:
    if isinstance(item, Problem):
        evidence = _of_a_problem(item, instruments)
    else:
        evidence = _of_a_finding(item, instruments) if instruments else Evidence()
    chosen = [f"methods.{method.name}" for method in instruments.workspace.methods] if instruments else []
    if (evidence.section or "").startswith(("methods.", "checks.")) and evidence.section not in chosen:
        # The mend may be to add that section.
        return replace(evidence, section="")
    return evidence


def _of_a_problem(problem: Problem, instruments: Instruments | None) -> Evidence:
    section = _section_in(problem.mend)
    of_a_setting = as_setting_problem(problem)
    if of_a_setting and section is None:
        section = _section_in(f"[{of_a_setting.setting}]") or ""
    evidence = Evidence(days=problem.days, lacks=problem.lacks, section=section)
    if problem.code == STOPS_EARLY and problem.days:
        evidence = replace(evidence, whole_through=problem.days[0] - timedelta(days=1))
    if instruments is None:
        return evidence
    evidence = _with_cells(evidence, instruments, problem.file, problem.row, problem.column)
    if problem.lacks and problem.item:
        return _with_instrument(evidence, Instrument(problem.lacks, problem.item), instruments)
    return evidence


def _of_a_finding(row: FindingRow, instruments: Instruments) -> Evidence:
    values = json.loads(row["_values"])
    about = row["about"] or ""
    # Of two dates under one name, the earlier in the message counts.
    named = dict(reversed(list(_dates_in(values))))
    has_later_days = "first" in named and "last" not in named and values.get("count") != 1
    evidence = Evidence(
        days=_days(named, instruments), has_later_days=has_later_days, section=_section_in(row["message"])
    )
    file = str(values.get("file", about))
    number = values.get("row") if isinstance(values.get("row"), int) else None
    heading = values.get("heading") if isinstance(values.get("heading"), str) else None
    evidence = _with_cells(evidence, instruments, file, number, heading)
    word, _, name = about.partition(" ")
    if word == "pipe" and name in instruments.pipes:
        return _with_pipe(evidence, name, instruments)
    # A point may be followed by its direction.
    names = (name, name.rpartition(", ")[0])
    candidates = [Instrument(reads, each) for reads in _READ_BY.get(word, ()) for each in names]
    candidates += [Instrument(reads, about) for reads in _ANY_INSTRUMENT]
    # A finding about a whole table may name its worst case.
    candidates += [
        Instrument(_READ_BY[each][0], str(values[each])) for each in ("node", "sensor", "point") if each in values
    ]
    for instrument in candidates:
        if instrument.name in instruments.names(instrument.reads):
            return _with_instrument(evidence, instrument, instruments)
    if word == "node" and instruments.pipes_at(name):
        return _with_instrument(evidence, Instrument(PRESSURE, name), instruments)
    return _with_pipe(evidence, about, instruments) if about in instruments.pipes else evidence


def _section_in(text: str) -> str | None:
    """A section's name is the same in every language."""
    found = _SECTION.search(text)
    return found[1] if found else None


def _with_cells(
    evidence: Evidence, instruments: Instruments, file: str | None, row: int | None, column: str | None
) -> Evidence:
    overview = instruments.overview
    if file not in overview.covered:
        is_unread = any(each.label == file for each in overview.unread)
        return replace(evidence, file=file) if is_unread else evidence
    if row is None and column:
        row = max(header_rows(overview.covered[file]), default=None)
    return replace(evidence, file=file, row=row, excerpt=cells_around(overview, file, row, column))


def _with_instrument(evidence: Evidence, instrument: Instrument, instruments: Instruments) -> Evidence:
    evidence = replace(evidence, instruments=[instrument])
    is_of_one_point = instrument.reads == CALORIFIC_VALUE and instrument.name != SYSTEM
    if instruments.takes_a_substitute(instrument.reads) and not is_of_one_point:
        evidence = _with_substitute(evidence, instrument, instruments)
    pipes = {PRESSURE: instruments.pipes_at(instrument.name), FLOW: [instrument.name]}.get(instrument.reads)
    if pipes and instruments.takes(OUTAGES.name):
        evidence = replace(evidence, pipe=pipes[0] if len(pipes) == 1 else "")
    if instrument.reads == PRESSURE:
        evidence = replace(evidence, node=instrument.name)
    return evidence


def _with_substitute(evidence: Evidence, instrument: Instrument, instruments: Instruments) -> Evidence:
    measure = instruments.measure(instrument)
    entered = set(instruments.substitutes(instrument, measure)["gas_day"]) if measure else set()
    evidence = replace(
        evidence, substitute=instrument, is_substituted=bool(evidence.days) and entered >= {*evidence.days}
    )
    if instrument.reads != PRESSURE or instrument.name in instruments.names(PRESSURE):
        return evidence
    metered = [pipe for pipe in instruments.pipes_at(instrument.name) if pipe in instruments.names(FLOW)]
    meters = [Instrument(FLOW, pipe) for pipe in metered[:_MOST_METERS]]
    return replace(evidence, meters=meters, instruments=meters or [instrument])


def _with_pipe(evidence: Evidence, pipe: str, instruments: Instruments) -> Evidence:
    """A pipe shows in its meter, and in the gauges at its ends."""
    meter = Instrument(FLOW, pipe)
    evidence = _with_instrument(evidence, meter, instruments)
    gauges = [Instrument(PRESSURE, node) for node in instruments.ends_of(pipe) if node in instruments.names(PRESSURE)]
    if pipe in instruments.names(FLOW):
        return replace(evidence, instruments=[meter, *gauges])
    return replace(evidence, instruments=gauges, substitute=None)


def _days(named: Mapping[str, str], instruments: Instruments) -> list[date]:
    """The run's days from `first` to `last`, or else those that the values name."""
    days = instruments.calendar.days(closing=True)["gas_day"].to_list()
    if "first" in named:
        return [day for day in days if named["first"] <= str(day) <= named.get("last", named["first"])]
    return [day for day in days if str(day) in named.values()]


def _dates_in(value: Any, name: str = "") -> Iterator[tuple[str, str]]:
    """Also those of the sentences that a message is put together from."""
    if isinstance(value, dict):
        for key, each in value.items():
            yield from _dates_in(each, key)
    elif isinstance(value, list):
        for each in value:
            yield from _dates_in(each, name)
    elif isinstance(value, str) and name != "through" and _A_DAY.match(value):
        yield name, value[:10]
