"""The options that name a signing key."""

import getpass
import os
import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from compliance.basics.errors import UsageError
from compliance.signing.keys import KeyFile, SigningError, Token

SECRET = "COMPLIANCE_KEY_PASSPHRASE"
P12 = Annotated[
    Path | None,
    Option("--p12", metavar="FILE", help=f"A PKCS#12 key. Its passphrase is asked for, or read from {SECRET}."),
]
Module = Annotated[
    Path | None,
    Option("--pkcs11", metavar="LIBRARY", help="A token's PKCS#11 library. The PIN is asked for in the same way."),
]
TokenLabel = Annotated[str | None, Option("--token", metavar="LABEL", help="The token, if there are several.")]
KeyLabel = Annotated[str | None, Option("--key", metavar="LABEL", help="The key on it, if there are several.")]


def key_from(p12: Path | None, module: Path | None, token: str | None, label: str | None) -> KeyFile | Token:
    if (p12 is None) == (module is None):
        raise UsageError("Give the key as either --p12 FILE or --pkcs11 LIBRARY.")
    if p12:
        # A key file may have no passphrase, so it is tried without one if none can be had.
        passphrase = _secret(f"Passphrase of {p12}: ")
        return KeyFile(p12, passphrase or "")
    pin = _secret("PIN: ")
    if pin is None:
        raise SigningError(f"There is no terminal to ask for the PIN. Set {SECRET}.")
    return Token(str(module), pin, token_label=token, key_label=label)


def _secret(prompt: str) -> str | None:
    """A passphrase or PIN from the environment, or else from the terminal. It is None if there is neither."""
    if SECRET in os.environ:
        return os.environ[SECRET]
    if sys.stdin and sys.stdin.isatty():
        return getpass.getpass(prompt)
    return None
