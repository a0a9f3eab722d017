"""Small closed sets of words that code puts into sentences. A translation names the set as a placeholder's mark.

They are no entries of a catalogue, since the same word stays English where it is a field's name or something to type.
"""

import re

from compliance.messages.cuts import TRANSLATED_JOINTS

TERMS = {
    "role": {"preparer": "întocmitor", "reviewer": "verificator", "approver": "aprobator", "auditor": "auditor"},
    # These agree with "rularea". A reviewed run is not "verificată", which would read as the verdict of `verify`.
    "state": {
        "draft": "nesemnată",
        "unsigned": "nesemnată",
        "signed": "semnată",
        "prepared": "semnată de întocmitor",
        "reviewed": "semnată de verificator",
        "rejected": "respinsă",
        "approved": "aprobată",
        "withdrawn": "retrasă",
        "submitted": "depusă",
        "superseded": "înlocuită",
        "preserved": "conservată",
        "provisional": "provizorie",
        "damaged": "deteriorată",
    },
    "entry": {
        "run": "calcul",
        "acknowledgement": "răspuns la avertismente",
        "signature": "semnătură",
        "rejection": "respingere",
        "withdrawal": "retragere",
        "submission": "depunere",
        "preservation": "conservare",
    },
    "verdict": {"ok": "în regulă", "note": "notă", "BROKEN": "DEFECT"},
    "severity": {"error": "eroare", "warning": "avertisment", "info": "notă"},
    "receipt": {"read": "citit", "not read": "necitit"},
    "clause": {
        "Annex": "anexa",
        "Table": "tabelul",
        "section": "secțiunea",
        "recital": "considerentul",
        "conclusions": "concluzii",
        "eq.": "ec.",
        "and": "și",
        "to": "până la",
    },
    "function": {"sum": "suma", "mean": "media", "min": "minimul", "max": "maximul", "count": "numărul"},
}
_JOINT = re.compile(r"(, | and | or )")


def are_terms(value: str, mark: str) -> bool:
    """Whether it is one word of the set, or a list of them."""
    return all(word in TERMS[mark] for word in _JOINT.split(value)[::2])


def terms_in_romanian(value: str, mark: str) -> str:
    """A word that the set lacks, as in a forged file, is kept."""
    words = TERMS[mark] | TRANSLATED_JOINTS
    return "".join(words.get(part, part) for part in _JOINT.split(value))
