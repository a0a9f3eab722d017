"""A flow per hour in place of a volume. It is the volume only of an interval that is one hour long."""

from dataclasses import replace

from compliance.basics.findings import Finding
from compliance.inputs.assembly import Assembled
from compliance.inputs.quantities import clock, notes
from compliance.inputs.quantities.declarations import VOLUME
from compliance.inputs.quantities.joining import file_of_row


def with_flows_checked(read: Assembled, files: list[str]) -> Assembled:
    """`read` has its intervals. `files` are the labels of the grids whose flows were read as volumes."""
    if not files or read.problems or read.frame.is_empty():
        return read
    is_no_hour = (read.frame["end"] - read.frame["time"]) != clock.HOUR
    rows = (file_of_row(read.origin).is_in(files) & is_no_hour).arg_true()
    message = "this is a flow per hour, and the row's interval is not one hour long"
    problems = read.origin.problems(rows, "flow-not-hourly", VOLUME, message, "Give each interval's volume in Sm³.")
    note = Finding(notes.FLOWS_AS_VOLUMES, files[0], {"file": files[0]})
    return replace(read, problems=problems, findings=[*read.findings, note])
