"""What time stamps prove, and from that the moment at which a signer's certificate is judged."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, Literal

from compliance.signing.certificates import broken_hash, name_of, out_of_its_time, unfit_to_stamp
from compliance.signing.chains import Chain
from compliance.signing.revocation import Revoked, Standing
from compliance.signing.signed_data import Digest, digest_of, forgeable_hash, integrity_fault, signer_certificate
from compliance.signing.trust import Trust

_KEY_STAYED_SAFE = {"unspecified", "affiliation_changed", "superseded", "cessation_of_operation"}
"""If a server's certificate is revoked for one of these reasons, its earlier stamps stand (RFC 3161, section 4)."""


@dataclass(frozen=True)
class Stamp:
    """One time stamp, as judged."""

    time: datetime
    intact: bool
    """Whether it is over the right bytes, and signed by the certificate in it."""
    chain: Chain
    standing: Standing
    distrust: str | None
    """Why its time does not count, as a sentence without its full stop."""
    existed_by: datetime
    """The time of the first later stamp that proves it, or else now."""

    @property
    def lapsed(self) -> datetime | None:
        """When its server's certificate expired, if no later stamp had covered it by then."""
        return self.chain.expiry if self.chain.expiry < self.existed_by else None

    @property
    def certificate(self) -> Any:
        return self.chain.certificates[0]

    @property
    def trusted(self) -> bool:
        return self.intact and not self.distrust

    @property
    def proves(self) -> bool:
        """Nobody reports the loss of a key once its certificate has expired, so a lapsed stamp may have been forged."""
        return self.trusted and not self.lapsed


def judge_stamp(token: Any, digest: Digest, trust: Trust, later: Sequence[Stamp]) -> Stamp:
    """`token` is the stamp's signed data, `digest` is of what it should be over, and the `later` stamps cover it."""
    content = token["encap_content_info"]["content"]
    stated = content.parsed
    time = stated["gen_time"].native
    algorithm = stated["message_imprint"]["hash_algorithm"]["algorithm"].native
    is_over_these_bytes = stated["message_imprint"]["hashed_message"].native == digest(algorithm)
    intact = is_over_these_bytes and not integrity_fault(token, digest_of(bytes(content)), "tst_info")

    certificate = signer_certificate(token)
    chain = trust.chain(certificate, time)
    standing = trust.standing(chain, time)
    existed_by = min([datetime.now(UTC), *(stamp.time for stamp in later if stamp.proves)])
    if broken := forgeable_hash(token) or broken_hash(algorithm):
        distrust: str | None = f"It uses {broken}, which can be forged"
    elif unfit := unfit_to_stamp(certificate) or out_of_its_time(certificate, time):
        distrust = f"The certificate of {name_of(certificate)} {unfit}"
    elif voiding := [revoked for revoked in standing.revoked if _voids(revoked, time, existed_by)]:
        distrust = f"It does not count, since {voiding[0]}"
    else:
        distrust = chain.distrust
    return Stamp(time, intact, chain, standing, distrust, existed_by)


def _voids(revoked: Revoked, stamped: datetime, existed_by: datetime) -> bool:
    """Whoever has a server's key can write any time, so only another stamp can show that this one is older."""
    return revoked.time <= (stamped if revoked.reason in _KEY_STAYED_SAFE else existed_by)


Basis = Literal["stamp", "claim", "earlier stamp", "later stamp", "now"]


@dataclass(frozen=True)
class Timing:
    """When a signature was made, as far as can be told."""

    moment: datetime
    """At which its certificate is judged."""
    basis: Basis
    claimed: datetime | None
    """By the signer's own clock."""
    stamp: Stamp | None
    """Its own: the earliest that is trusted, or else any."""
    proven_by: datetime | None
    """The earliest time at which a stamp, its own or a later one, proves that it existed."""
    at_the_latest: datetime
    """The same by any trusted stamp, even a lapsed one, or else now."""


def timing_of(
    claimed: datetime | None, own: Sequence[Stamp], earlier: Sequence[Stamp] = (), later: Sequence[Stamp] = ()
) -> Timing:
    """The signature covers the `earlier` stamps, so it is younger than they are. The `later` ones cover it."""
    now = datetime.now(UTC)
    proven_by = min((stamp.time for stamp in [*own, *later] if stamp.proves), default=None)
    stamp = min(own, key=lambda each: (not each.trusted, each.time), default=None)
    if stamp and stamp.trusted:
        return Timing(stamp.time, "stamp", claimed, stamp, proven_by, stamp.time)

    not_before = max((each.time for each in earlier if each.trusted), default=None)
    not_after = min([now, *(each.time for each in later if each.trusted)])
    basis: Basis
    if claimed and claimed <= not_after:
        moment = claimed
        basis = "claim"
    else:
        moment = not_after
        basis = "now" if not_after == now else "later stamp"
    if not_before and moment < not_before:
        moment = not_before
        basis = "earlier stamp"
    return Timing(moment, basis, claimed, stamp, proven_by, not_after)
