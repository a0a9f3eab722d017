"""The commands of sign-off. On a terminal, `sign` and `withdraw` show the run and ask first."""

import sys
from collections.abc import Mapping
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option, Typer

from compliance.basics.errors import UsageError
from compliance.cli import output, speech
from compliance.cli.key_options import P12, Chain, Fingerprint, KeyId, KeyLabel, KeyOptions, Module, TokenLabel
from compliance.cli.options import Folder, RunNumber, open_project
from compliance.cli.preserve_command import AfterApproval, AtApproval, Authorities, Fetch, RevocationFiles
from compliance.cli.text_table import printable
from compliance.config.addresses import PASSWORD, USER

if TYPE_CHECKING:
    from compliance.signing.preview import Preview

app = Typer()


class Role(StrEnum):
    preparer = "preparer"
    reviewer = "reviewer"
    approver = "approver"


Reason = Annotated[str, Option(metavar="TEXT", help="The reason, which the trail keeps and the report prints.")]
Yes = Annotated[bool, Option("--yes", "-y", help="Do not ask first. With no terminal, nothing is asked anyway.")]
Signed = Annotated[
    Path | None,
    Option(
        metavar="FILE.pdf",
        help="In place of a key: take back report.pdf, signed elsewhere in its field named ROLE. It names its own run.",
    ),
]


def _show(preview: "Preview", folder: Path) -> None:
    if not speech.current().is_english:
        from compliance.signing.preview import with_headlines_in

        preview = with_headlines_in(speech.current().code, preview, folder)
    for line in str(preview).split("\n"):
        output.say(printable(line))


def _confirm(question: str, *, yes: bool) -> None:
    # A script that captures the messages may still have a terminal as its input, and would never see the question.
    is_terminal = all(stream and stream.isatty() for stream in (sys.stdin, sys.stderr))
    if yes or not is_terminal:
        return
    is_english = speech.current().is_english
    choices = "[y/N]" if is_english else "[d/N]"
    agreements = ("y", "yes") if is_english else ("d", "da", "y", "yes")
    print(f"{speech.said(question)} {choices} ", end="", file=sys.stderr, flush=True)
    if sys.stdin.readline().strip().lower() not in agreements:
        output.say("Stopped. Nothing was recorded.")
        raise Exit(1)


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
    codes = open_project(folder).acknowledge(reason, code, run=run)
    answered = ", ".join(codes) if codes else "there was nothing open"
    output.say(f"Acknowledged: {answered}.")
    if codes:
        output.say("The report prints the answers, so a draft that was handed out before can no longer be signed.")


@app.command()
def sign(
    folder: Folder,
    role: Annotated[Role, Option()],
    p12: P12 = None,
    module: Module = None,
    token: TokenLabel = None,
    label: KeyLabel = None,
    key_id: KeyId = None,
    fingerprint: Fingerprint = None,
    chain: Chain = None,
    signed: Signed = None,
    run: RunNumber = None,
    reason: Annotated[
        str | None, Option("--acknowledge", metavar="TEXT", help="First answer all open warnings with this.")
    ] = None,
    timestamp_url: Annotated[
        str | None,
        Option(metavar="URL", help=f"An RFC 3161 time-stamp server. Any login is read from {USER} and {PASSWORD}."),
    ] = None,
    preserve: AtApproval = False,
    trust: Authorities = None,
    revocation: RevocationFiles = None,
    fetch: Fetch = False,
    yes: Yes = False,
) -> None:
    """Sign a run's PDF as preparer, reviewer or approver, or take back one that was signed elsewhere."""
    key_options = KeyOptions(p12, module, token, label, key_id, fingerprint, chain)
    preservation = AfterApproval(preserve, trust or (), revocation or (), fetch, timestamp_url)
    preservation.check(folder, role.value)
    if signed:
        server_for_a_key = None if preserve else timestamp_url
        _refuse_with_signed({**key_options.by_name(), "--acknowledge": reason, "--timestamp-url": server_for_a_key})
        preservation.do(folder, _take_back(folder, role, signed, run, yes=yes))
        return
    if (p12 is None) == (module is None):
        raise UsageError("Give the key as either --p12 FILE or --pkcs11 LIBRARY, or a signed PDF as --signed FILE.")
    project = open_project(folder)
    preview = project.preview(run=run)
    _show(preview, folder)
    if reason is not None and preview.warnings["answer"].has_nulls():
        output.say(printable(f"The open warnings will be answered: {reason}"))
    _confirm(f"Sign run {preview.run} of {preview.month} as {role}?", yes=yes)
    key = key_options.key()
    reports = project.sign(role.value, key, run=preview.run, acknowledge=reason, timestamp_url=timestamp_url)
    not_yet_said = tuple(notice for notice in reports.notices if notice not in preview.notices)
    output.say_reports(replace(reports, notices=not_yet_said))
    output.say(f"Signed as {role}.")
    preservation.do(folder, preview.run)


def _refuse_with_signed(options: Mapping[str, object]) -> None:
    if given := [name for name, value in options.items() if value is not None]:
        raise UsageError(f"--signed records a PDF as it was signed elsewhere, so {given[0]} has no use with it.")


def _take_back(folder: Path, role: Role, signed: Path, run: int | None, *, yes: bool) -> int:
    """Returns the run that the file names."""
    project = open_project(folder)
    preview = project.preview(run=run, signed=signed)
    _show(preview, folder)
    _confirm(f"Record the signature as {role} in {signed} for run {preview.run} of {preview.month}?", yes=yes)
    output.say_reports(project.take_back(role.value, signed, run=preview.run))
    output.say(f"Signed as {role}.")
    return preview.run


@app.command()
def reject(
    folder: Folder,
    reason: Reason,
    p12: P12 = None,
    module: Module = None,
    token: TokenLabel = None,
    label: KeyLabel = None,
    key_id: KeyId = None,
    fingerprint: Fingerprint = None,
    chain: Chain = None,
    run: RunNumber = None,
) -> None:
    """Reject a run as its reviewer, so that it cannot be signed."""
    key = KeyOptions(p12, module, token, label, key_id, fingerprint, chain).key()
    output.say_reports(open_project(folder).reject(reason, key, run=run))
    output.say("Rejected.")


@app.command()
def withdraw(folder: Folder, reason: Reason, run: RunNumber = None, yes: Yes = False) -> None:
    """Withdraw an approved run before it is submitted. It needs no key, and cannot be undone."""
    project = open_project(folder)
    preview = project.preview(run=run)
    _show(preview, folder)
    # Any other run is refused below, with the reason.
    if preview.status == "approved":
        _confirm(f"Withdraw run {preview.run} of {preview.month} for good?", yes=yes)
    output.say_reports(project.withdraw(reason, run=preview.run))
    output.say(f"Withdrew run {preview.run}. Its PDF keeps its signatures, so call back any copy that was handed out.")


@app.command()
def submit(
    folder: Folder,
    reference: Annotated[str, Option(metavar="TEXT", help="The submission's reference.")],
    run: RunNumber = None,
    yes: Yes = False,
) -> None:
    """Close an approved run's month or year, and write the archive for the regulator. It asks if a run is newer."""
    # Imported late, so that --help does not load Polars.
    from compliance.signing.preview import warning_before_submission

    number, warning = warning_before_submission(folder, run)
    if warning:
        output.say(warning)
        _confirm(f"Submit run {number} all the same?", yes=yes)
    archive = open_project(folder).submit(reference, run=number)
    output.say(f"Submitted. Wrote {archive}")
