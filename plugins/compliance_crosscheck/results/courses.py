"""When an instrument is faulty, and by how much: at each instant of the evidence."""

import numpy as np

from compliance import Array

from ..arrays import Mask
from ..verdict import Place, Shape, Suspect
from .case import Case


def tells_nothing(suspect: Suspect) -> bool:
    """A dead or stuck gauge's reading cannot be corrected, only replaced."""
    return suspect.place is Place.GAUGE and suspect.shape in (Shape.DEAD, Shape.STUCK)


def ways(suspect: Suspect) -> list[Suspect]:
    """A two-way meter has its fault in both directions."""
    return [suspect, suspect.other_way] if suspect.other_way else [suspect]


def span(case: Case, suspect: Suspect) -> Mask:
    """A gauge's step shows at its first row. A flow's shows in the hour after it, and so does a drift."""
    rows = np.arange(len(case.times))
    if suspect.first_row <= case.evidence.day_starts[0]:
        # It may have been there before the month, too.
        has_begun = np.ones(len(rows), bool)
    elif suspect.place is Place.GAUGE and suspect.shape is not Shape.DRIFT:
        has_begun = rows >= suspect.first_row
    else:
        has_begun = rows > suspect.first_row
    return has_begun & (rows <= suspect.last_row)


def faulty_rows(case: Case, suspect: Suspect) -> Mask:
    """A gauge that fails several times is one fault, and is sound in between."""
    if tells_nothing(suspect):
        return span(case, suspect) & case.verdict.set_aside[:, suspect.number]
    return span(case, suspect)


def sizes(case: Case, suspect: Suspect) -> Array:
    """In the unit of the suspect's `size`."""
    if suspect.shape is Shape.DRIFT:
        grown = np.interp(np.arange(len(case.times)), [suspect.first_row, suspect.last_row], [0, suspect.size])
        return np.where(span(case, suspect), grown, 0)
    return np.where(span(case, suspect), suspect.size, 0)


def mended_pressures(case: Case, gauge: int) -> Array:
    """In Pa: the readings less their faults, and the model's pressure where there is nothing to correct.

    A corrected reading is the better of the two, since a model that has only daily volumes misses the hours' swings.
    """
    pressures = case.evidence.gauges.readings[:, gauge].copy()
    for suspect in likeliest_at(case, Place.GAUGE, gauge):
        if tells_nothing(suspect):
            pressures[faulty_rows(case, suspect)] = np.nan
        else:
            pressures -= sizes(case, suspect)
    return np.where(np.isnan(pressures), case.verdict.gauge_pressures[:, gauge], pressures)


def mended_flows(case: Case, pipe_meter: int) -> Array:
    """In kg/s: the readings less their faults."""
    excess = sum(sizes(case, suspect) for suspect in likeliest_at(case, Place.PIPE_METER, pipe_meter))
    flows: Array = case.evidence.pipe_meters.flows[:, pipe_meter] * (1 - excess)
    return flows


def likeliest_at(case: Case, place: Place, number: int) -> list[Suspect]:
    return [best for best, *_rivals in case.verdict.faults if (best.place, best.number) == (place, number)]
