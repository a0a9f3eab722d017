"""The commands of sign-off, correction and verification."""

import getpass
import os
import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option, Typer

from compliance.audit import questions
from compliance.basics.errors import UsageError
from compliance.cli import output
from compliance.cli.options import Folder, RunNumber, TreeFormat, open_project
from compliance.signing.keys import KeyFile, SigningError, Token

app = Typer()
SECRET = "COMPLIANCE_KEY_PASSPHRASE"
_CHANGES_SHOWN = 40


class Role(StrEnum):
    preparer = "preparer"
    reviewer = "reviewer"
    approver = "approver"


Reason = Annotated[str, Option(metavar="TEXT", help="The reason, which the trail keeps and the report prints.")]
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
Target = Annotated[Path, Argument(metavar="DIR|REPORT.pdf|SUBMISSION.zip")]


def _key(p12: Path | None, module: Path | None, token: str | None, label: str | None) -> KeyFile | Token:
    if (p12 is None) == (module is None):
        raise UsageError("Give the key as either --p12 FILE or --pkcs11 LIBRARY.")
    if (secret := os.environ.get(SECRET)) is None:
        if not sys.stdin or not sys.stdin.isatty():
            if p12:
                return KeyFile(p12)
            raise SigningError(f"There is no terminal to ask for the PIN. Set {SECRET}.")
        secret = getpass.getpass(f"Passphrase of {p12}: " if p12 else "PIN: ")
    return KeyFile(p12, secret) if p12 else Token(str(module), secret, token, label)


@app.command()
def acknowledge(
    folder: Folder,
    reason: Reason,
    code: Annotated[
        list[str] | None, Option(metavar="CODE", help="A warning's code. By default, all that are open.")
    ] = None,
    run: RunNumber = None,
) -> None:
    """Answer a run's warnings, before it is signed."""
    output.say(
        f"Acknowledged: {', '.join(open_project(folder).acknowledge(reason, code, run=run)) or 'there was nothing open'}."
    )


@app.command()
def sign(
    folder: Folder,
    role: Annotated[Role, Option()],
    p12: P12 = None,
    module: Module = None,
    token: TokenLabel = None,
    label: KeyLabel = None,
    run: RunNumber = None,
    reason: Annotated[
        str | None, Option("--acknowledge", metavar="TEXT", help="First answer all open warnings with this.")
    ] = None,
    timestamp_url: Annotated[str | None, Option(metavar="URL", help="An RFC 3161 time-stamp server.")] = None,
) -> None:
    """Sign a run's PDF as preparer, reviewer or approver."""
    key = _key(p12, module, token, label)
    output.say_reports(
        open_project(folder).sign(role.value, key, run=run, acknowledge=reason, timestamp_url=timestamp_url)
    )
    output.say(f"Signed as {role}.")


@app.command()
def reject(
    folder: Folder,
    reason: Reason,
    p12: P12 = None,
    module: Module = None,
    token: TokenLabel = None,
    label: KeyLabel = None,
    run: RunNumber = None,
) -> None:
    """Reject a run as its reviewer, so that it cannot be signed."""
    open_project(folder).reject(reason, _key(p12, module, token, label), run=run)
    output.say("Rejected.")


@app.command()
def submit(
    folder: Folder,
    reference: Annotated[str, Option(metavar="TEXT", help="The submission's reference.")],
    run: RunNumber = None,
) -> None:
    """Close an approved run's month, and write the archive for the regulator."""
    output.say(f"Submitted. Wrote {open_project(folder).submit(reference, run=run)}")


@app.command()
def diff(
    folder: Folder,
    first: Annotated[int, Argument(metavar="RUN")],
    second: Annotated[int, Argument(metavar="RUN")],
    form: Annotated[TreeFormat, Option("--format", help="json lists every change.")] = TreeFormat.text,
) -> None:
    """Show which cells, settings and versions changed between two runs, and which results moved."""
    changes = vars(open_project(folder).diff(first, second))
    if form == TreeFormat.json:
        output.write_json({name: frame.to_dicts() for name, frame in changes.items()})
        return
    for name, frame in changes.items():
        print(f"{name.capitalize()} that changed: {len(frame)}")
        if name == "results" and len(frame) > _CHANGES_SHOWN:
            print("The largest move in each column:")
            frame = (
                frame.sort(frame["difference"].abs(), descending=True, nulls_last=True)
                .unique(["table", "column"], keep="first")
                .sort("table", "column")
            )
        if len(frame):
            output.write_table(frame, "table")
            print()


@app.command()
def verify(
    path: Target,
    trust: Annotated[
        list[Path] | None, Option(metavar="CERT.pem", help="A certificate to trust. May be repeated.")
    ] = None,
    against: Annotated[
        list[Path] | None, Option(metavar="REPORT.pdf", help="A signed PDF that the folder must agree with.")
    ] = None,
) -> None:
    """Check the chain, the stored inputs and results, and the signatures."""
    print(verification := questions.verify(path, trust or (), against or ()))
    raise Exit(not verification.passed)


@app.command()
def replay(path: Target, run: RunNumber = None) -> None:
    """Compute a run again from its stored inputs, and compare."""
    print(replayed := questions.replay(path, run))
    raise Exit(replayed.outcome == "different")
