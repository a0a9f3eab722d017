"""A step cannot be undone, so one whose date `verify` would call impossible is refused before it is recorded."""

from datetime import UTC, datetime, timedelta

from compliance.signing.certificates import in_utc
from compliance.signing.keys import SigningError
from compliance.trail.record import Record

CLOCKS_DIFFER_BY = timedelta(minutes=10)
TIME_ZONES_DIFFER_BY = timedelta(hours=14)
"""A viewer's signature bears the time of the signer's own computer, which may be set to the wrong zone."""


def check_not_before_its_run(record: Record, time: str) -> None:
    """For a submission, whose `time` comes from this computer's clock."""
    entries = [entry for entry in record.trail.entries(run=record.number) if entry.kind in ("run", "signature")]
    latest = max(datetime.fromisoformat(entry.body["time"]) for entry in entries)
    now = datetime.fromisoformat(time)
    if now < latest - CLOCKS_DIFFER_BY:
        raise SigningError(
            f"This computer's clock says {in_utc(now)}, and run {record.number} was made or signed later, at "
            f"{in_utc(latest)}. Set the clock right. If it is the run's date that is wrong, make a new run."
        )


def check_not_in_the_future(what: str, stamped: datetime | None, claimed: datetime | None) -> None:
    """For a signature that was made elsewhere. Its time stamp counts before the signer's clock."""
    dated = stamped or claimed
    allowance = CLOCKS_DIFFER_BY if stamped else TIME_ZONES_DIFFER_BY
    if dated and dated > datetime.now(UTC) + allowance:
        raise SigningError(
            f"{what} is dated {in_utc(dated)}, which is still to come by this computer's clock. Set this clock right, "
            "or else the signer's, and then have a fresh copy signed."
        )
