"""A made-up smart card in SoftHSM, on which a test puts keys and certificates."""

import subprocess
from pathlib import Path

import pkcs11
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat
from pkcs11 import Attribute
from pkcs11.util.ec import decode_ec_private_key
from pkcs11.util.rsa import decode_rsa_private_key
from pkcs11.util.x509 import decode_x509_certificate

from compliance import Token
from projects import needs

PIN = "4321"


class SoftToken:
    def __init__(self, folder, monkeypatch):
        util = needs("softhsm2-util")
        self.module = str(next(Path("/usr/lib").glob("softhsm/libsofthsm2.so")))
        folder.mkdir()
        (folder / "hsm.conf").write_text(f"directories.tokendir = {folder}\n")
        monkeypatch.setenv("SOFTHSM2_CONF", str(folder / "hsm.conf"))
        command = [util, "--init-token", "--free", "--so-pin", "0000", "--label", "card", "--pin", PIN]
        subprocess.run(command, check=True, capture_output=True)
        pkcs11.lib(self.module).reinitialize()

    def key(self, pin=PIN, **choice):
        return Token(self.module, pin, **choice)

    def put(self, pair, identifier, label="Signature", **options):
        self.put_key(pair.key, identifier, label, **options)
        self.put_certificate(pair.certificate, identifier)

    def put_key(self, key, identifier, label="Signature", *, pin_each_time=False, may_sign=True):
        der = key.private_bytes(Encoding.DER, PrivateFormat.TraditionalOpenSSL, NoEncryption())
        template = decode_rsa_private_key(der) if isinstance(key, rsa.RSAPrivateKey) else decode_ec_private_key(der)
        own = {Attribute.LABEL: label, Attribute.SIGN: may_sign, Attribute.ALWAYS_AUTHENTICATE: pin_each_time}
        self.create(template | own | {Attribute.PRIVATE: True}, identifier)

    def put_certificate(self, certificate, identifier, *, content=None):
        template = decode_x509_certificate(certificate.public_bytes(Encoding.DER))
        self.create(template | ({Attribute.VALUE: content} if content else {}), identifier)

    def create(self, template, identifier):
        with pkcs11.lib(self.module).get_token(token_label="card").open(user_pin=PIN, rw=True) as session:
            session.create_object(template | {Attribute.ID: bytes.fromhex(identifier), Attribute.TOKEN: True})
