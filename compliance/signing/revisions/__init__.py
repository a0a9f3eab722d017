"""What was added to a report PDF after it was rendered, and whether that is allowed.

A PDF grows by revisions, each of which can replace any object, and a signature stays sound whatever follows it.
pyHanko's own analysis starts only at the first signature, lets a new field cover a page, and names objects by number.
So the rules are here, and they allow only what they know.
"""

from compliance.signing.revisions.review import Review


def faults(content: bytes) -> list[str]:
    """Each change that is not allowed, as a clause with no full stop. A damaged file is a fault, and raises nothing."""
    return Review(content).faults


def additions(content: bytes) -> list[str]:
    """What is allowed besides the sign-off, each as a noun phrase, such as "validation data"."""
    return Review(content).additions
