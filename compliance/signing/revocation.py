"""Whether the certificates of a chain were revoked, by all the data that there is."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple

from compliance.signing.certificates import in_utc, name_of
from compliance.signing.chains import Chain, Link, issued_by
from compliance.signing.clocks import CLOCKS_DIFFER_BY
from compliance.signing.revocation_data import Evidence, Statement, UnusableError
from compliance.signing.revocation_fetching import Fetcher, addresses_in

_LIFE_WITHOUT_A_NEXT_UPDATE = timedelta(days=1)


class Revoked(NamedTuple):
    certificate: Any
    time: datetime
    reason: str | None

    def __str__(self) -> str:
        reason = f" ({self.reason.replace('_', ' ')})" if self.reason else ""
        return f"the certificate of {name_of(self.certificate)} was revoked on {in_utc(self.time)}{reason}"


class Unchecked(NamedTuple):
    certificate: Any
    reasons: list[str]
    """Empty if there was no data about it at all."""
    obtainable: bool = False
    """Whether it is still valid, and names an address for the data."""


@dataclass
class Standing:
    """What is known of the revocation of a chain."""

    revoked: list[Revoked] = field(default_factory=list)
    unchecked: list[Unchecked] = field(default_factory=list)
    evidence: list[Evidence] = field(default_factory=list)
    """The data that decided, one for each certificate that was checked."""
    as_of: datetime | None = None
    """The date of the oldest of it."""


def standing_of(chain: Chain, data: Sequence[Evidence], fetcher: Fetcher | None, moment: datetime) -> Standing:
    """Data that ran out before `moment` can show a revocation, but not that there was none."""
    standing = Standing()
    own = chain.certificates[0]
    if not chain.links and not issued_by(own, own):
        standing.unchecked.append(Unchecked(own, ["its issuer's certificate is not at hand"]))
    for position, link in enumerate(chain.links):
        is_relied_on = position < len(chain.relied_on)
        inquiry = _Inquiry(link, moment)
        for evidence in data:
            inquiry.hear(evidence)
        # Anybody can write any address into a certificate, so only those of a trusted one are asked.
        if fetcher and is_relied_on and chain.trusted_at is not None:
            inquiry.fetch(fetcher)
        if decision := inquiry.decision():
            statement, evidence = decision
            standing.evidence.append(evidence)
            standing.as_of = min(statement.as_of, standing.as_of or statement.as_of)
            if statement.revoked:
                standing.revoked.append(Revoked(link.certificate, statement.revoked, statement.reason))
        elif is_relied_on:
            obtainable = bool(addresses_in(link)) and datetime.now(UTC) <= link.certificate.not_valid_after
            standing.unchecked.append(Unchecked(link.certificate, list(dict.fromkeys(inquiry.complaints)), obtainable))
    return standing


class _Inquiry:
    """All that is said of one certificate."""

    def __init__(self, link: Link, moment: datetime) -> None:
        self.link = link
        self.moment = moment
        self.heard: list[tuple[Statement, Evidence]] = []
        self.complaints: list[str] = []

    def hear(self, evidence: Evidence) -> bool:
        """Returns whether it was of use."""
        try:
            statement = evidence.about(self.link)
            if statement is None:
                return False
            if not statement.revoked:
                self._check_dates(statement)
        except UnusableError as error:
            complaint = str(error)
        except (ValueError, TypeError, KeyError):
            complaint = "is damaged"
        else:
            evidence.used = True
            self.heard.append((statement, evidence))
            return True
        evidence.complaints.append(complaint)
        self.complaints.append(f"{evidence.name} {complaint}")
        return False

    def _check_dates(self, statement: Statement) -> None:
        if statement.as_of > datetime.now(UTC) + CLOCKS_DIFFER_BY:
            raise UnusableError(f"is dated {in_utc(statement.as_of)}, which is in the future")
        runs_out = statement.next_update or statement.as_of + _LIFE_WITHOUT_A_NEXT_UPDATE
        if runs_out < self.moment:
            raise UnusableError(f"is stale: it ran out on {in_utc(runs_out)}, and must reach {in_utc(self.moment)}")

    def fetch(self, fetcher: Fetcher) -> None:
        for answer in fetcher.about(self.link):
            if isinstance(answer, str):
                self.complaints.append(answer)
            elif self.hear(answer):
                return
            elif not answer.complaints:
                self.complaints.append(f"{answer.name} is about other certificates")

    def decision(self) -> tuple[Statement, Evidence] | None:
        """The earliest revocation, or else the latest word. Only a hold can be lifted by a later word."""
        good = [each for each in self.heard if not each[0].revoked]
        latest = max(good, key=lambda each: each[0].as_of, default=None)
        revocations = []
        for statement, evidence in self.heard:
            is_lifted = statement.reason == "certificate_hold" and latest and latest[0].as_of > statement.as_of
            if statement.revoked and not is_lifted:
                revocations.append((statement, evidence))
        return min(revocations, key=lambda each: each[0].revoked or each[0].as_of, default=latest)
