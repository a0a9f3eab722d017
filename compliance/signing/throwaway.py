"""Throw-away keys for the demo. They live only in memory, and their names say what they are."""

from datetime import UTC, datetime, timedelta
from typing import Any

from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding

from compliance.signing.keys import signer_of


def throwaway_signer(role: str) -> tuple[Any, bytes]:
    """A signer, and its self-signed certificate as PEM."""
    key = ec.generate_private_key(ec.SECP256R1())
    now = datetime.now(UTC)
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, f"THROW-AWAY DEMO KEY ({role})")])
    builder = x509.CertificateBuilder(
        issuer_name=name,
        subject_name=name,
        public_key=key.public_key(),
        serial_number=x509.random_serial_number(),
        not_valid_before=now - timedelta(days=1),
        not_valid_after=now + timedelta(days=30),
    )
    certificate = builder.sign(key, hashes.SHA256())
    return signer_of(key, certificate, []), certificate.public_bytes(Encoding.PEM)
