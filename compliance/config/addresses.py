"""The address of a time-stamp server, parted into what may be stored or shown and what is secret."""

import re
from dataclasses import dataclass, field
from urllib.parse import unquote

USER = "COMPLIANCE_TIMESTAMP_USER"
PASSWORD = "COMPLIANCE_TIMESTAMP_PASSWORD"
QUERY = "COMPLIANCE_TIMESTAMP_QUERY"
HIDDEN = "…"
_PARTS = re.compile(
    r"(?P<scheme>\s*[a-z][a-z0-9+.-]*:/+)?(?P<authority>[^/?#]*)(?P<path>[^?#]*)(\?(?P<query>[^#]*))?(?P<fragment>#.*)?",
    re.IGNORECASE | re.DOTALL,
)
_HOST_AND_PORT = re.compile(r"(\[[^\]]*\]|[^:%]*)(:[0-9]*)?\s*")
_HARMLESS_PARAMETER = re.compile(
    r"\w*(policy|oid|hash|digest|algo|format|type|version|lang|profile|worker)\w*=.*", re.I
)


@dataclass(frozen=True)
class Address:
    public: str
    """With no login and no query, since a query may hold a secret under any name."""
    login: str = field(default="", repr=False)
    """`user:password`, still percent-encoded."""
    query: str = field(default="", repr=False)
    is_clear: bool = True
    """False if it cannot be told where the login ends, as when a password has a bare / or # in it."""

    @classmethod
    def of(cls, url: str) -> "Address":
        parts = _PARTS.fullmatch(url)
        assert parts, "every text has these parts"
        scheme = parts["scheme"] or ""
        query = parts["query"] or ""
        login, _, host = parts["authority"].rpartition("@")
        # An @ is at home in the value of a parameter. Elsewhere it may be the end of a password.
        after_the_host = parts["path"] + query.partition("=")[0] + (parts["fragment"] or "")
        may_be_cut_short = ":" in parts["authority"] and "@" in after_the_host
        if may_be_cut_short or not _HOST_AND_PORT.fullmatch(host):
            return cls(scheme + HIDDEN, url.removeprefix(scheme), is_clear=False)
        return cls(scheme + host + parts["path"], login, query)

    @property
    def has_login(self) -> bool:
        """A parameter counts as one unless it is of a kind that only chooses among the server's stamps."""
        parameters = filter(None, self.query.split("&"))
        return bool(self.login) or not all(_HARMLESS_PARAMETER.fullmatch(each) for each in parameters)

    @property
    def secrets(self) -> set[str]:
        """The password and the values of the query, as written and as meant."""
        user, _, password = self.login.partition(":")
        parameters = [each for each in self.query.split("&") if not _HARMLESS_PARAMETER.fullmatch(each)]
        written = [password or user, *(each.partition("=")[2] or each for each in parameters)]
        return {form for each in written if each for form in (each, unquote(each))}


def advice_to_move(place: str) -> str:
    """The warning for a login that was found at `place`."""
    return (
        f"Warning: {place} holds the login of a time-stamp server. It is kept out of the trail and the reports. "
        f"Move it to the environment variables {USER} and {PASSWORD}, or to {QUERY} if it stands after a question mark."
    )
