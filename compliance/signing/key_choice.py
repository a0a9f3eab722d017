"""Which of several certificates to sign with: the one that is valid now and fit to sign."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from compliance.signing.certificates import TLS_CLIENT, name_in, name_of, printable, purposes_of, unfit_to_sign
from compliance.signing.errors import SigningError

_FEWEST_DIGITS = 8
"""Of a fingerprint, to name a certificate by."""


@dataclass(frozen=True)
class Candidate:
    """A certificate on a token, with its private key."""

    certificate: Any
    keys: Sequence[Any]
    """More than one only if the token gives them one identifier, and does not show which is the certificate's."""

    def __str__(self) -> str:
        certificate = self.certificate
        key = self.keys[0]
        return (
            f"{name_of(certificate)}, issued by {name_in(certificate.issuer)}, valid from {_period(certificate)}\n"
            f'    key "{printable(key.label)}", identifier {key.id.hex() or "none"}, '
            f"fingerprint {certificate.sha256.hex()}"
        )


@dataclass(frozen=True)
class Wanted:
    """What the user has said of the key. Identifier and fingerprint are in hexadecimal digits."""

    label: str | None = None
    identifier: str | None = None
    fingerprint: str | None = None

    def __post_init__(self) -> None:
        for option, text in (("--key-id", self.identifier), ("--fingerprint", self.fingerprint)):
            if text is not None and (not _digits(text) or _digits(text).strip("0123456789abcdef")):
                raise SigningError(f"{option} takes hexadecimal digits, such as 0a1b2c3d, and not {text!r}.")
        if self.fingerprint is not None and len(_digits(self.fingerprint)) < _FEWEST_DIGITS:
            raise SigningError(f"Give --fingerprint at least the first {_FEWEST_DIGITS} digits.")

    def among(self, candidate: Candidate) -> Candidate | None:
        if self.fingerprint and not candidate.certificate.sha256.hex().startswith(_digits(self.fingerprint)):
            return None
        keys = [key for key in candidate.keys if self.label in (None, key.label)]
        if self.identifier:
            keys = [key for key in keys if key.id.hex() == _digits(self.identifier)]
        return Candidate(candidate.certificate, keys) if keys else None


def _digits(text: str) -> str:
    return text.lower().removeprefix("0x").replace(":", "").replace(" ", "")


def why_unusable(certificate: Any) -> str | None:
    """The words follow "the certificate of NAME"."""
    if not certificate.not_valid_before <= datetime.now(UTC) <= certificate.not_valid_after:
        return f"is valid only from {_period(certificate)}"
    return unfit_to_sign(certificate)


def check_usable(certificate: Any) -> None:
    if why := why_unusable(certificate):
        raise SigningError(f"The certificate of {name_of(certificate)} {why}.")


def _period(certificate: Any) -> str:
    return f"{certificate.not_valid_before:%Y-%m-%d} to {certificate.not_valid_after:%Y-%m-%d}"


def choose(candidates: Sequence[Candidate], wanted: Wanted) -> Candidate:
    named = list(filter(None, map(wanted.among, candidates)))
    if not named:
        raise SigningError(f"There is no such key with a certificate. The token has:{_listed(candidates)}")
    if len(named) == 1:
        check_usable(named[0].certificate)
        return named[0]
    usable = [each for each in named if not why_unusable(each.certificate)]
    usable = [each for each in usable if not _gives_way(each.certificate, named)]
    if not usable:
        raise SigningError(f"No certificate for signing can be used now. The token has:{_listed(named)}")
    if len(usable) > 1:
        raise SigningError(
            f"There are several keys or certificates that can sign:{_listed(usable)}\n"
            "Name one with --key LABEL, --key-id IDENTIFIER or --fingerprint FINGERPRINT."
        )
    return usable[0]


def _gives_way(certificate: Any, candidates: Sequence[Candidate]) -> bool:
    """A card's certificate for logging in often allows signing too. The one meant for it has non-repudiation."""
    if _commits(certificate):
        return False
    committing = [each.certificate for each in candidates if _commits(each.certificate)]
    if TLS_CLIENT in purposes_of(certificate):
        # Even to an expired one: its holder should renew it, and not sign with the other unawares.
        return bool(committing)
    return any(each.subject == certificate.subject and not why_unusable(each) for each in committing)


def _commits(certificate: Any) -> bool:
    usages = certificate.key_usage_value
    return usages is not None and "non_repudiation" in usages.native and not unfit_to_sign(certificate)


def _listed(candidates: Sequence[Candidate]) -> str:
    lines = []
    for each in sorted(candidates, key=lambda each: each.certificate.not_valid_before):
        lines.append(f"\n  {each}")
        if why := why_unusable(each.certificate):
            lines.append(f"\n    It {why}.")
    return "".join(lines)
