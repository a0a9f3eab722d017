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
_NAME_OF_A_SECRET = re.compile(
    r"pass|parol|pw|key|token|secret|auth|user|login|cred|sig$|signature|code|pin|account|licen|^[upk]$", re.IGNORECASE
)
# An object identifier, as of a policy, has dots.
_RANDOM_TEXT = re.compile(r"(?=.*[0-9])[\w%+/=-]{12,}")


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
        """A query that only chooses among the server's stamps, as by policy, is none."""
        return bool(self.login or self.secrets)

    @property
    def secrets(self) -> set[str]:
        """The password and the secret values of the query, as written and as meant."""
        user, _, password = self.login.partition(":")
        written = [password or user]
        for parameter in self.query.split("&"):
            name, _, value = parameter.partition("=")
            if _NAME_OF_A_SECRET.search(unquote(name)) or _RANDOM_TEXT.fullmatch(value or name):
                written.append(value or name)
        return {form for each in written if each for form in (each, unquote(each))}
