"""The command that lets a report outlive its certificates, and the options by which `sign` does so at approval."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from compliance.basics.errors import ComplianceError, UsageError
from compliance.cli import output
from compliance.cli.options import RunNumber
from compliance.cli.text_table import printable
from compliance.signing import preserving

app = Typer()

Authorities = Annotated[
    list[Path] | None,
    Option("--trust", metavar="CERT.pem", help="An authority's certificate that the signatures lack. May be repeated."),
]
RevocationFiles = Annotated[
    list[Path] | None, Option("--revocation", metavar="FILE", help="A CRL or an OCSP response to add. May be repeated.")
]
Fetch = Annotated[bool, Option("--fetch-revocation", help="Get that data from the addresses in the certificates.")]
AtApproval = Annotated[
    bool,
    Option("--preserve", help="After the approval, add validation data and an archive time stamp, as `preserve` does."),
]


@app.command()
def preserve(
    path: Annotated[Path, Argument(metavar="DIR|REPORT.pdf")],
    trust: Authorities = None,
    revocation: RevocationFiles = None,
    fetch: Fetch = False,
    timestamp_url: Annotated[
        str | None, Option(metavar="URL", help="An RFC 3161 time-stamp server. By default, the folder's.")
    ] = None,
    run: RunNumber = None,
    file: Annotated[
        Path | None, Option("--output", metavar="FILE.pdf", help="For a PDF: write here, and leave it as it is.")
    ] = None,
) -> None:
    """Add validation data and an archive time stamp to a signed report, or renew the stamp."""
    _say(
        preserving.preserve(
            path,
            trust or (),
            revocation=revocation or (),
            fetch_revocation=fetch,
            timestamp_url=timestamp_url,
            run=run,
            output=file,
        )
    )


def _say(preserved: preserving.Preserved) -> None:
    for notice in preserved.notices:
        output.say(printable(notice))
    if preserved.file is None:
        output.say("There was nothing to add.")
    elif preserved.renew_before:
        output.say(f"Preserved. Wrote {preserved.file}\nPreserve it again before {preserved.renew_before}.")
    else:
        output.say(f"Added validation data. Wrote {preserved.file}")


@dataclass(frozen=True)
class AfterApproval:
    """What `sign --preserve` is to do."""

    wanted: bool
    trust: Sequence[Path]
    revocation: Sequence[Path]
    fetch: bool
    timestamp_url: str | None

    def check(self, folder: Path, role: str) -> None:
        """A mistake in the options should show before anything is signed."""
        if not self.wanted:
            given = {"--trust": self.trust, "--revocation": self.revocation, "--fetch-revocation": self.fetch}
            if unused := [name for name, value in given.items() if value]:
                raise UsageError(f"{unused[0]} has no use here without --preserve.")
            return
        from compliance.signing.rules import timestamp_url_of
        from compliance.signing.trust import Trust

        if role != "approver":
            raise UsageError("--preserve goes with the last signature, that of --role approver.")
        if not (self.timestamp_url or timestamp_url_of(folder)):
            raise UsageError("--preserve needs a time-stamp server: give --timestamp-url, or signing.timestamp_url.")
        Trust.load(self.trust, self.revocation)

    def do(self, folder: Path, run: int) -> None:
        if not self.wanted:
            return
        try:
            preserved = preserving.preserve(
                folder,
                self.trust,
                revocation=self.revocation,
                fetch_revocation=self.fetch,
                timestamp_url=self.timestamp_url,
                run=run,
            )
        except ComplianceError as error:
            error.add_note(f"The approval is recorded. Mend this, then use `compliance preserve DIR --run {run}`.")
            raise
        _say(preserved)
