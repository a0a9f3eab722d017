"""The warning for a month that cannot be replayed. The other methods' figures stand."""

import numpy as np

from compliance import FlowStatus, Run

from ..gathering import Gathered
from ..verdict import NoReplayError
from . import wording
from .wording import Say

_CAUSES = {
    FlowStatus.INFEASIBLE: Say.PRESSURE_FALLS,
    FlowStatus.NO_REFERENCE: Say.NO_REFERENCE,
    FlowStatus.CONFLICT: Say.CONFLICT,
}


def write_failure(run: Run, gathered: Gathered, error: NoReplayError) -> None:
    history = error.history
    time = gathered.times[int(history.failed_at or 0)]
    why = [_CAUSES.get(history.status, Say.NOT_SETTLED).filled()]
    nodes = gathered.nodes.gather(np.asarray(history.culprits, int)).to_list()
    if nodes:
        why.insert(0, Say.FAILS_AT.filled(items=wording.listed(nodes)))
    run.flag(wording.NO_REPLAY, "network", day=time.date(), clock=f"{time:%H:%M}", why=why)
