"""Fetching revocation data from the addresses in a certificate. It is done only on the user's request."""

import asyncio
from collections.abc import Iterator
from dataclasses import dataclass, field

import aiohttp
from asn1crypto import ocsp

from compliance.signing.certificates import printable
from compliance.signing.chains import Link
from compliance.signing.revocation_data import Evidence, read_evidence

WAIT_S = 20
"""For one request as a whole, so that an answer which trickles in for ever ends too."""
LARGEST_ANSWER = 50_000_000
"""In bytes. A national authority's list can have tens of megabytes."""
_MOST_ADDRESSES = 3
"""Of each kind, for one certificate."""
_MOST_REDIRECTS = 5


def addresses_in(link: Link) -> list[tuple[str, bytes | None]]:
    """Each web address, with the OCSP request to send there, or None for a list. Responders come first."""
    certificate = link.certificate
    lists = [
        name.native
        for point in certificate.crl_distribution_points
        if point["distribution_point"].name == "full_name"
        for name in point["distribution_point"].chosen
        if name.name == "uniform_resource_identifier"
    ]
    responders = [(url, _request_about(link)) for url in _on_the_web(certificate.ocsp_urls)]
    return [*responders, *((url, None) for url in _on_the_web(lists))]


def _on_the_web(urls: list[str]) -> list[str]:
    return [url for url in urls if url.lower().startswith(("http://", "https://"))][:_MOST_ADDRESSES]


def _request_about(link: Link) -> bytes:
    # SHA-1 only names the issuer here, and it is the one hash that every responder takes (RFC 5019).
    identifier = {
        "hash_algorithm": {"algorithm": "sha1"},
        "issuer_name_hash": link.certificate.issuer.sha1,
        "issuer_key_hash": link.issuer.public_key.sha1,
        "serial_number": link.certificate.serial_number,
    }
    return ocsp.OCSPRequest({"tbs_request": {"request_list": [{"req_cert": identifier}]}}).dump()


@dataclass
class Fetcher:
    """It asks each question once, and never again waits for an address that did not answer."""

    _answers: dict[tuple[str, bytes | None], Evidence | str] = field(default_factory=dict)
    _silent: set[str] = field(default_factory=set)

    def about(self, link: Link) -> Iterator[Evidence | str]:
        """The answer of each address in turn, or the words for why it gave none."""
        addresses = addresses_in(link)
        if not addresses:
            yield "it names no http or https address for revocation data"
        for address in addresses:
            if address not in self._answers:
                self._answers[address] = self._asked(*address)
            yield self._answers[address]

    def _asked(self, url: str, request: bytes | None) -> Evidence | str:
        name = printable(url)
        too_slow = f"{name} did not answer in full within {WAIT_S} s"
        if url in self._silent:
            return too_slow
        try:
            content = asyncio.run(_download(url, request))
        except TimeoutError:
            self._silent.add(url)
            return too_slow
        except _RefusedError as error:
            return f"{name} {error}"
        except (aiohttp.ClientError, OSError, ValueError):
            return f"{name} cannot be reached"
        try:
            return read_evidence(f"the answer of {name}", content)[0]
        except ValueError as error:
            return f"the answer of {name} {error}"


class _RefusedError(Exception):
    """The words follow the address."""


async def _download(url: str, request: bytes | None) -> bytes:
    # A small packed answer could unpack to any size.
    headers = {"Accept-Encoding": "identity"}
    if request:
        headers["Content-Type"] = "application/ocsp-request"
    method = "POST" if request else "GET"
    async with (
        aiohttp.ClientSession(timeout=aiohttp.ClientTimeout(total=WAIT_S), auto_decompress=False) as session,
        session.request(method, url, data=request, headers=headers, max_redirects=_MOST_REDIRECTS) as response,
    ):
        if response.status != 200:
            raise _RefusedError(f"answered with the HTTP status {response.status}")
        content = bytearray()
        async for piece in response.content.iter_any():
            content += piece
            if len(content) > LARGEST_ANSWER:
                raise _RefusedError(f"sent more than {LARGEST_ANSWER:,} bytes")
    return bytes(content)
