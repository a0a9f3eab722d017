"""Hiding a login in text that a message quotes. The text may be broken, so more is hidden rather than less."""

import re

from compliance.config.addresses import HIDDEN

KEY = "timestamp_url"
_LONG_TEXT = r"""(?P<quotes>"{3}|'{3})(?s:.*?)((?P=quotes).*|\Z)"""
_BROKEN_BY_A_LINE_END = r"""["'][^"'\n]*\n[^=\n]*@.*"""
_VALUE_OF_THE_KEY = re.compile(
    rf"""(?P<key>{KEY}["']?[ \t]*[=:]?[ \t]*)(?P<value>{_LONG_TEXT}|{_BROKEN_BY_A_LINE_END}|.*)""", re.IGNORECASE
)
_FROM_A_SCHEME_ON = re.compile(r"https?:/.*", re.IGNORECASE)
_AT = r"(@|\\u0040|\\U00000040)"
_LOGIN = re.compile(rf"""\A(?P<start>[\s"'“„\[]*(\w+:/+)?).*{_AT}""", re.DOTALL)
_QUERY = re.compile(r"""(\?|\\u003[fF]).*?(?P<end>["'”\]]*\s*)\Z""", re.DOTALL)


def with_logins_hidden(text: str, *, is_address: bool = False) -> str:
    """Every line keeps its number. `is_address` says that all of the text is meant as one, whatever it looks like."""
    if is_address:
        return _hidden(text)
    text = _VALUE_OF_THE_KEY.sub(lambda found: found["key"] + _hidden(found["value"]), text)
    return _FROM_A_SCHEME_ON.sub(lambda found: _hidden(found[0]), text)


def _hidden(address: str) -> str:
    login = _LOGIN.match(address)
    query = _QUERY.search(address)
    if login and query and query.start() < login.end():
        # Either the password has a ? or the query has an @.
        shown = login["start"] + HIDDEN + query["end"]
    else:
        shown = _QUERY.sub(rf"?{HIDDEN}\g<end>", _LOGIN.sub(rf"\g<start>{HIDDEN}@", address))
    return shown + "\n" * (address.count("\n") - shown.count("\n"))
