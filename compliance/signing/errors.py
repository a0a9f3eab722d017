"""The error of every step of sign-off."""

from compliance.basics.errors import ComplianceError


class SigningError(ComplianceError):
    """A step of sign-off was refused, and the message says why.

    Either the key or the time-stamp server could not be used, or the rules of sign-off do not allow the step.
    """
