"""The receipt of a stored run. It is in the run's entry and is no result, so a stray letter changes no hash of results."""

import polars as pl

from compliance.basics.errors import ComplianceError
from compliance.trail.record import Record

RECEIPT = "receipt"
_COLUMNS = {
    "file": str,
    "files": int,
    "what": str,
    "which": str,
    "count": int,
    "status": str,
    "table": str,
    "column": str,
    "note": str,
    "methods": str,
}


def stored_receipt(record: Record) -> pl.DataFrame:
    lines = record.manifest.get(RECEIPT)
    if lines is None:
        raise ComplianceError(f"Run {record.number} was stored by a version that kept no receipt.")
    return pl.DataFrame(lines, schema=_COLUMNS)
