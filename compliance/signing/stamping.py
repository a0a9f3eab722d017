"""Asking an RFC 3161 server for a time stamp. The login goes to that server alone, and into no message."""

import base64
import os
import ssl
from collections.abc import Iterator
from contextlib import contextmanager
from urllib.parse import unquote, urljoin, urlsplit

import aiohttp
import certifi
from asn1crypto import cms, tsp
from pyhanko.sign.general import SigningError as LibraryError
from pyhanko.sign.timestamps import TimeStamper

from compliance.config.addresses import HIDDEN, PASSWORD, QUERY, USER, Address
from compliance.signing.errors import SigningError
from compliance.signing.stamp_checks import NoStampError, checked_stamp

_WAIT_S = 20
"""For one request as a whole, so that an answer which trickles in for ever ends too."""
_LARGEST_ANSWER = 1_000_000
"""In bytes. A stamp with its certificates has some thousands."""
_MOST_REDIRECTS = 5
_REDIRECTS = (301, 302, 307, 308)
_LOGIN_REFUSED = (401, 403)
_LONGEST_REASON = 400
_REQUEST_HEADERS = {"Content-Type": "application/timestamp-query", "Accept": "application/timestamp-reply"}
# RFC 3161 names both.
_ANSWER_TYPES = ("application/timestamp-reply", "application/timestamp-response")


@contextmanager
def stamper(url: str | None) -> Iterator[TimeStamper | None]:
    """A time stamper that checks each stamp, or None if there is no server.

    A failure of the signing inside becomes a SigningError.
    """
    try:
        yield _CheckedStamper(Address.of(url)) if url else None
    except LibraryError as error:
        raise SigningError(f"The key cannot sign: {error}") from None


class _CheckedStamper(TimeStamper):
    def __init__(self, address: Address) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        _check_address(address)
        self._named = address.public.strip()
        self._query = "&".join(filter(None, (address.query, os.environ.get(QUERY, "").removeprefix("?"))))
        self._login = _basic_login(address)
        self._secrets = address.secrets | Address(self._named, query=self._query).secrets
        self._secrets |= {self._login, os.environ.get(PASSWORD, "")}

    async def async_timestamp(self, message_digest: bytes, md_algorithm: str) -> cms.ContentInfo:
        _nonce, request = self.request_cms(message_digest, md_algorithm)  # type: ignore[no-untyped-call]
        try:
            return checked_stamp(await self._answer_to(request), request)
        except NoStampError as error:
            reason = str(error)
        except TimeoutError:
            reason = f"it did not answer in full within {_WAIT_S} s"
        except aiohttp.ClientSSLError:
            reason = "no secure connection could be made, or its TLS certificate is not trusted on this computer"
        except aiohttp.ClientConnectorError:
            reason = "it cannot be reached. Check the address and the network"
        except (aiohttp.ClientError, OSError, ValueError):
            # The library's own words are not passed on, since they repeat the address with its query.
            reason = "the connection broke off, or its answer is not HTTP"
        raise SigningError(
            f"The time-stamp server {self._named} gave no stamp: {self._fit_to_show(reason)}. Nothing was signed."
        )

    async def _answer_to(self, request: tsp.TimeStampReq) -> bytes:
        """Redirects are followed here, so that it is certain who gets the login."""
        url = f"{self._named}?{self._query}" if self._query else self._named
        headers = dict(_REQUEST_HEADERS)
        if self._login:
            headers["Authorization"] = f"Basic {self._login}"
        async with _session() as session:
            for _ in range(_MOST_REDIRECTS + 1):
                async with session.post(url, data=request.dump(), headers=headers, allow_redirects=False) as response:
                    if response.status not in _REDIRECTS or "Location" not in response.headers:
                        self._check_status(response.status, url)
                        return await _content_of(response)
                    url = urljoin(url, response.headers["Location"])
                if _server_of(url) != _server_of(self._named):
                    headers = _REQUEST_HEADERS
                    # A server that redirects often repeats the query that it was given.
                    url = Address.of(url).public if self._query else url
        raise NoStampError("it redirects the request again and again")

    def _check_status(self, status: int, url: str) -> None:
        if status < 300:
            return
        if status not in _LOGIN_REFUSED:
            raise NoStampError(f"it answered with the HTTP status {status}")
        if _server_of(url) != _server_of(self._named):
            raise NoStampError(
                f"it redirects to {Address.of(url).public}, which wants a login (HTTP {status}). "
                "The login goes only to the server that you name, so name that one if you trust it"
            )
        if self._login or self._query:
            raise NoStampError(f"it refused the login (HTTP {status}). Check the user name and the password")
        raise NoStampError(f"it wants a login (HTTP {status}). Set the environment variables {USER} and {PASSWORD}")

    def _fit_to_show(self, reason: str) -> str:
        """A server's words may repeat the login, and may hold characters that a terminal would act on."""
        for secret in sorted(filter(None, self._secrets), key=len, reverse=True):
            reason = reason.replace(secret, HIDDEN)
        return "".join(each if each.isprintable() else " " for each in reason[:_LONGEST_REASON])


def _session() -> aiohttp.ClientSession:
    # The computer's own authorities include a company's. Some installations of Python find none at all.
    tls = ssl.create_default_context()
    tls.load_verify_locations(certifi.where())
    return aiohttp.ClientSession(connector=aiohttp.TCPConnector(ssl=tls), timeout=aiohttp.ClientTimeout(total=_WAIT_S))


def _check_address(address: Address) -> None:
    if not address.is_clear:
        raise SigningError(
            "The address of the time-stamp server cannot be read: its port is not a number, or its password has "
            f"one of / ? # in it. Give the address alone, and the login in {USER} and {PASSWORD}. Nothing was signed."
        )
    if not _is_on_the_web(address.public.strip()):
        raise SigningError(
            f"{address.public!r} is not the address of a time-stamp server, such as https://tsa.example/stamp. "
            "Nothing was signed."
        )


def _is_on_the_web(url: str) -> bool:
    try:
        scheme, host, _port = _server_of(url)
    except ValueError:
        return False
    return scheme in ("http", "https") and bool(host)


def _server_of(url: str) -> tuple[str, str | None, int]:
    parts = urlsplit(url)
    usual_port = 443 if parts.scheme == "https" else 80
    return parts.scheme, parts.hostname, parts.port or usual_port


def _basic_login(address: Address) -> str:
    """As HTTP's basic authentication sends it, or empty. One in the address comes before that of the environment."""
    if address.login:
        user, _, password = address.login.partition(":")
        login = f"{unquote(user)}:{unquote(password)}"
        # Such a login has always been sent in Latin-1, and its server may expect that.
        encoding = "latin-1" if max(login) <= "\xff" else "utf-8"
        return base64.b64encode(login.encode(encoding, "surrogateescape")).decode()
    user = os.environ.get(USER, "")
    password = os.environ.get(PASSWORD, "")
    if password and not user:
        raise SigningError(f"{PASSWORD} is set, but {USER} is not. Set both. Nothing was signed.")
    return base64.b64encode(f"{user}:{password}".encode("utf-8", "surrogateescape")).decode() if user else ""


async def _content_of(response: aiohttp.ClientResponse) -> bytes:
    if response.content_type not in _ANSWER_TYPES:
        kind = "a web page" if response.content_type == "text/html" else "of another content type"
        raise NoStampError(f"its answer is {kind}, and not {_ANSWER_TYPES[0]}. Check the address")
    content = bytearray()
    async for piece in response.content.iter_any():
        content += piece
        if len(content) > _LARGEST_ANSWER:
            raise NoStampError("its answer is far too long for a time stamp")
    return bytes(content)
