"""A signature's reason, which viewers show. It states the trail's head, so the signature covers every entry up to it."""

import re
from typing import Any

from compliance.reporting.language import Language
from compliance.trail.store import Head

_BEFORE_THE_HEAD = {"en": "Trail entry", "ro": "Înregistrarea"}
"""Signed reports hold these words, and every version looks for them. So they are in no catalogue, and never change."""
_STATED_HEAD = re.compile(rf"(?:{'|'.join(_BEFORE_THE_HEAD.values())}) (?P<seq>\d+): (?P<hash>[0-9a-f]{{64}})")


def reason_for(role: str, head: tuple[int, str], language_code: str) -> str:
    seq, digest = head
    signed_as = Language(language_code).message(f"Signed as {role}.")
    words = _BEFORE_THE_HEAD.get(language_code, _BEFORE_THE_HEAD["en"])
    return f"{signed_as} {words} {seq}: {digest}"


def head_stated_in(signature: Any) -> Head | None:
    """None for a signature that another program made."""
    stated = _STATED_HEAD.search(str(signature.sig_object.get("/Reason", "")))
    return Head(int(stated["seq"]), stated["hash"]) if stated else None
