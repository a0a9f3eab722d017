"""From the verdict to result tables and findings."""

from compliance import Run

from ..gathering import Gathered
from ..verdict import Verdict
from .balance import finish_days, start_days, write_month
from .case import open_case
from .effects import write_effects
from .failure import write_failure
from .faults import warn_of_faults
from .hours import write_hours
from .instruments import write_instruments
from .misreadings import trace_misreadings
from .notes import note_scatter, note_unchecked, warn_of_friction
from .proposals import write_substitutes, write_volumes
from .substitutes import judge_substitutes, warn_of_substitutes
from .suspects import write_suspects
from .tables import TABLES
from .traces import write_flows, write_pressures

__all__ = ["TABLES", "write", "write_failure"]


def write(run: Run, gathered: Gathered, verdict: Verdict) -> None:
    case = open_case(run, gathered, verdict)
    days = start_days(case, write_hours(case))

    # The faults, and what they do to the submitted figures.
    flows = write_flows(case)
    suspects = write_suspects(case, flows)
    misreadings = trace_misreadings(case, days.table)
    effects = write_effects(case, days.table, flows, misreadings)
    finish_days(days, effects)
    write_month(case, days.table)

    write_pressures(case)
    write_substitutes(case, misreadings)
    write_volumes(case)
    write_instruments(case, days.table)

    judged = judge_substitutes(case)
    warn_of_faults(case, suspects, effects, misreadings, judged)
    warn_of_substitutes(case, days.table, judged)
    warn_of_friction(case)
    note_unchecked(case)
    note_scatter(case)
