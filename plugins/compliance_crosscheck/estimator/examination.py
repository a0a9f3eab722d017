"""Replays the month, fits the ordinary errors, and takes out one fault after another."""

from collections.abc import Callable

from ..evidence import Evidence
from ..verdict import Verdict


def examine(evidence: Evidence, progress: Callable[[str], None]) -> Verdict:
    """Raises `NoReplayError`."""
    raise NotImplementedError
