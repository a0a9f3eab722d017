"""From a project's tables to the evidence: the month on one grid of hours, in SI."""

from .assembly import READS_IF_PRESENT, gather
from .gathered import Gathered

__all__ = ["READS_IF_PRESENT", "Gathered", "gather"]
