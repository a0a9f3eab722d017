"""From the verdict to result tables and findings."""

from .tables import TABLES

__all__ = ["TABLES"]
