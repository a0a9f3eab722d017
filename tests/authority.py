"""A made-up certificate authority, with its lists of revoked certificates, OCSP responder and time-stamp server.

Every server listens on loopback, for as long as its `with` block lasts. Times are given in days from now.
"""

import asyncio
import functools
import threading
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any, NamedTuple

from asn1crypto import cms, tsp
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import Encoding, pkcs12
from cryptography.x509 import ocsp
from pyhanko.sign.signers.pdf_cms import PdfCMSSignedAttributes

from compliance import KeyFile
from compliance.signing.keys import signer_of
from keys import PASSPHRASE, Pair

PURPOSE = x509.ExtendedKeyUsageOID
SIGNING = ("digital_signature", "content_commitment")
LONG_AGO_TO_FAR_AHEAD = (-4000, 4000)
_USAGES = (
    *SIGNING,
    *("key_encipherment", "data_encipherment", "key_agreement", "key_cert_sign", "crl_sign"),
    *("encipher_only", "decipher_only"),
)
_EXAMPLE_POLICY = "2.999.1"


def day(days):
    return datetime.now(UTC) + timedelta(days=days)


@functools.cache
def rsa_key(bits=2048):
    """One for each size, since making it is slow."""
    return rsa.generate_private_key(public_exponent=65537, key_size=bits)


class Reply(NamedTuple):
    content: bytes
    content_type: str = "application/timestamp-reply"
    status: int = 200
    headers: tuple = ()


class Request(NamedTuple):
    path: str
    headers: Any
    body: bytes


@dataclass
class Server:
    url: str
    requests: list[Request] = field(default_factory=list)


@contextmanager
def serving(answer):
    """A web server that gives `answer(request)`, a Reply, to every GET and POST, and keeps the requests."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            request = Request(self.path, self.headers, self.rfile.read(int(self.headers.get("Content-Length", 0))))
            server.requests.append(request)
            reply = answer(request)
            self.send_response(reply.status)
            for name, value in (("Content-Type", reply.content_type), *reply.headers):
                self.send_header(name, value)
            # A client may have given up waiting.
            with suppress(ConnectionError):
                self.end_headers()
                self.wfile.write(reply.content)

        do_GET = do_POST

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as listening:
        server = Server(f"http://127.0.0.1:{listening.server_port}")
        threading.Thread(target=listening.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            listening.shutdown()


def time_stamp_reply(query, pair, *, chain=(), days=0, digest=None, hashed_with="sha256"):
    """The answer to an RFC 3161 request, in DER. With `digest`, the stamp is over that and not what was asked."""
    request = tsp.TimeStampReq.load(query)
    imprint = request["message_imprint"].native
    stated = {
        "version": "v1",
        "policy": _EXAMPLE_POLICY,
        "message_imprint": imprint | {"hashed_message": digest or imprint["hashed_message"]},
        "serial_number": x509.random_serial_number(),
        "gen_time": day(days).replace(microsecond=0),
        "nonce": request["nonce"].native,
    }
    content = cms.EncapsulatedContentInfo(
        {"content_type": "tst_info", "content": cms.ParsableOctetString(tsp.TSTInfo(stated).dump())}
    )
    signing = signer_of(*pair, list(chain)).async_sign_general_data(
        content, hashed_with, detached=False, use_cades=True, signed_attr_settings=PdfCMSSignedAttributes()
    )
    return tsp.TimeStampResp({"status": {"status": "granted"}, "time_stamp_token": asyncio.run(signing)}).dump()


def time_stamp_server(pair, **options):
    """A server that stamps with this key and certificate. The options are those of `time_stamp_reply`."""
    return serving(lambda request: Reply(time_stamp_reply(request.body, pair, **options)))


class Authority:
    """A root, and under it the intermediate that issues certificates. `root_file` is the one to trust.

    With `url`, its certificates name that address for their revocation data: see `online_authority`.
    """

    def __init__(self, folder, name="Made-up", url=None):
        self.folder = folder
        self.url = url
        self.revoked = {}
        self._issued = {}
        self.root = self.issue_authority(f"{name} Root", None)
        self.intermediate = self.issue_authority(f"{name} Issuing CA", self.root)
        self.root_file = self.write(f"{name} root.pem", self.root.certificate.public_bytes(Encoding.PEM))
        self.intermediate_file = self.write(f"{name} ca.pem", self.intermediate.certificate.public_bytes(Encoding.PEM))

    def write(self, name, content):
        self.folder.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_bytes(content)
        return self.folder / name

    def issue_authority(self, name, issuer, days=LONG_AGO_TO_FAR_AHEAD):
        """With no issuer, it is a root."""
        extensions = [(x509.BasicConstraints(ca=True, path_length=None), True), _usage(("key_cert_sign", "crl_sign"))]
        return self._certified(name, "Made-up Trust Services", None, issuer, days, extensions)

    def issue(self, name, *, days=(-1, 30), usage=SIGNING, purposes=None, key=None, issuer=None, extensions=()):
        """`usage` and `purposes` are the key usage and the extended one. None leaves the extension out."""
        extensions = list(extensions)
        if usage is not None:
            extensions.append(_usage(usage))
        if purposes is not None:
            extensions.append((x509.ExtendedKeyUsage(purposes), PURPOSE.TIME_STAMPING in purposes))
        return self._certified(name, "Made-up Gas SA", key, issuer or self.intermediate, days, extensions)

    def issue_stamper(self, name="Made-up TSA", days=(-1, 3000)):
        return self.issue(name, days=days, purposes=[PURPOSE.TIME_STAMPING])

    def _certified(self, name, organisation, key, issuer, days, extensions):
        key = key or ec.generate_private_key(ec.SECP256R1())
        parts = {x509.NameOID.ORGANIZATION_NAME: organisation, x509.NameOID.COMMON_NAME: name}
        subject = x509.Name([x509.NameAttribute(oid, text) for oid, text in parts.items()])
        builder = x509.CertificateBuilder(
            issuer_name=issuer.certificate.subject if issuer else subject,
            subject_name=subject,
            public_key=key.public_key(),
            serial_number=x509.random_serial_number(),
            not_valid_before=day(days[0]),
            not_valid_after=day(days[1]),
        )
        for extension, critical in [*extensions, *self._addresses(issuer)]:
            builder = builder.add_extension(extension, critical)
        pair = Pair(key, builder.sign(issuer.key if issuer else key, hashes.SHA256()))
        self._issued[pair.certificate.serial_number] = (pair, issuer or pair)
        return pair

    def _addresses(self, issuer):
        if not (self.url and issuer):
            return []
        crl = x509.UniformResourceIdentifier(f"{self.url}/crl/{issuer.certificate.serial_number}")
        responder = x509.UniformResourceIdentifier(f"{self.url}/ocsp")
        access = x509.AccessDescription(x509.AuthorityInformationAccessOID.OCSP, responder)
        points = x509.CRLDistributionPoints([x509.DistributionPoint([crl], None, None, None)])
        return [(points, False), (x509.AuthorityInformationAccess([access]), False)]

    def signer(self, pair):
        """A pyHanko signer, which puts the intermediate into its signatures."""
        return signer_of(*pair, [self.intermediate.certificate])

    def key_file(self, pair, *, with_intermediate=True):
        chain = [self.intermediate.certificate] if with_intermediate else []
        locked = serialization.BestAvailableEncryption(PASSPHRASE.encode())
        content = pkcs12.serialize_key_and_certificates(b"key", *pair, chain, locked)
        return KeyFile(self.write(f"{pair.certificate.serial_number}.p12", content), PASSPHRASE)

    def stamping(self, pair=None, **options):
        """A time-stamp server under this authority. The options are those of `time_stamp_reply`."""
        return time_stamp_server(pair or self.issue_stamper(), chain=[self.intermediate.certificate], **options)

    def revoke(self, pair, days=0, reason=x509.ReasonFlags.key_compromise):
        self.revoked[pair.certificate.serial_number] = (day(days), reason)

    def crl(self, issuer=None, *, days=(0, 7), signed_by=None, extensions=()):
        """The intermediate's list, or `issuer`'s, in DER. `days` gives its date and that of the next."""
        issuer = issuer or self.intermediate
        builder = x509.CertificateRevocationListBuilder().issuer_name(issuer.certificate.subject)
        builder = builder.last_update(day(days[0])).next_update(day(days[1]))
        for serial, (when, reason) in self.revoked.items():
            if self._issued[serial][1] is issuer:
                entry = x509.RevokedCertificateBuilder(serial, when).add_extension(x509.CRLReason(reason), False)
                builder = builder.add_revoked_certificate(entry.build())
        for extension, critical in extensions:
            builder = builder.add_extension(extension, critical)
        return builder.sign((signed_by or issuer).key, hashes.SHA256()).public_bytes(Encoding.DER)

    def crl_files(self, days=(0, 7)):
        """The lists of the root and of the intermediate, which together tell of every certificate."""
        lists = {"root.crl": self.crl(self.root, days=days), "issuing.crl": self.crl(days=days)}
        return [self.write(name, content) for name, content in lists.items()]

    def ocsp(self, pair, *, days=(0, 7), signed_by=None, status=None):
        """An OCSP response about one certificate, in DER. It is signed by the issuer, or by `signed_by`."""
        issuer = self._issued[pair.certificate.serial_number][1]
        responder = signed_by or issuer
        when, reason = self.revoked.get(pair.certificate.serial_number, (None, None))
        status = status or (ocsp.OCSPCertStatus.REVOKED if when else ocsp.OCSPCertStatus.GOOD)
        builder = ocsp.OCSPResponseBuilder().add_response(
            pair.certificate, issuer.certificate, hashes.SHA1(), status, day(days[0]), day(days[1]), when, reason
        )
        builder = builder.responder_id(ocsp.OCSPResponderEncoding.HASH, responder.certificate)
        builder = builder.certificates([responder.certificate])
        return builder.sign(responder.key, hashes.SHA256()).public_bytes(Encoding.DER)

    def usual_files(self, days=(0, 7)):
        """The root's list, and a responder's word on each certificate of the intermediate that is valid by then."""
        valid = [
            pair
            for pair, issuer in self._issued.values()
            if issuer is self.intermediate and pair.certificate.not_valid_after_utc > day(days[0])
        ]
        exempt = [(x509.OCSPNoCheck(), False)]
        responder = self.issue(
            "Responder", days=LONG_AGO_TO_FAR_AHEAD, purposes=[PURPOSE.OCSP_SIGNING], extensions=exempt
        )
        del self._issued[responder.certificate.serial_number]
        files = {f"{n}.ocsp": self.ocsp(pair, days=days, signed_by=responder) for n, pair in enumerate(valid)}
        files["root.crl"] = self.crl(self.root, days=days)
        return [self.write(name, content) for name, content in files.items()]

    def answer(self, request):
        """What the addresses in its certificates serve."""
        if request.path == "/ocsp":
            pair, _issuer = self._issued[ocsp.load_der_ocsp_request(request.body).serial_number]
            return Reply(self.ocsp(pair), "application/ocsp-response")
        issuer, _above = self._issued[int(request.path.removeprefix("/crl/"))]
        return Reply(self.crl(issuer), "application/pkix-crl")


@contextmanager
def online_authority(folder):
    """An authority whose certificates name its server for CRL and OCSP, and that server."""
    with serving(lambda request: authority.answer(request)) as server:
        authority = Authority(folder, url=server.url)
        yield authority, server


def _usage(names):
    return x509.KeyUsage(**{name: name in names for name in _USAGES}), True
