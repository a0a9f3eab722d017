"""Accounting for the whole project folder, once the tables have been read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from compliance.basics.findings import Finding, Rule
from compliance.basics.origin import InputFile
from compliance.inputs.assembly import Assembled
from compliance.inputs.folder.coverage import Coverage, Share, coverages
from compliance.inputs.folder.receipt import Line, receipt_of
from compliance.inputs.folder.resemblance import Catalogue
from compliance.inputs.folder.shelf import Shelf
from compliance.inputs.folder.survey import Survey
from compliance.inputs.folder.unread import NO_HEADER, REFUSED, Unread, as_listing, findings_of, from_listing
from compliance.inputs.grid import Grid
from compliance.inputs.sources import LISTING
from compliance.plugin.methods import Method

HIDDEN_SHEET_READ = Rule(
    "input-hidden-sheet",
    "warning",
    "{file} is a hidden sheet. It fits the setting sheet, so it was read into the table {table} and counts in its "
    "figures. Unhide it, or add it to ignore under [inputs].",
    title="Hidden sheet was read",
)


@dataclass(frozen=True)
class Accounts:
    receipt: list[Line]
    unread: list[Unread]
    findings: list[Finding]
    listing: list[InputFile]
    """The file in which the run stores what it did not read, if there is any such data."""


def account_for(
    shelf: Shelf,
    catalogue: Catalogue,
    methods: Sequence[Method],
    others: Mapping[str, str],
    grids: Mapping[str, Sequence[Grid]],
    read: Mapping[str, Assembled],
) -> Accounts:
    """`grids` are those that were handed to each table, and `read` the tables that could be put together."""
    covered = coverages(grids, read)
    files = shelf.files
    if files.has(LISTING):
        unread = from_listing(files.read(LISTING))
    else:
        used = {*others, *(each.grid.file for each in covered.values())}
        unread = Survey(shelf, catalogue, methods, covered.keys(), used).unread()

    findings = list(findings_of(unread))
    shares: list[tuple[Grid, list[Share]]] = []
    for label, coverage in covered.items():
        if not coverage.uses:
            continue
        sources = [coverage.grid, *(read[use.table] for use in coverage.uses)]
        own_shares, own_findings = shelf.kept.recall(("account", label), coverage.account, of=sources)
        shares.append((coverage.grid, own_shares))
        findings += own_findings
        if label in shelf.hidden_sheets:
            findings.append(Finding(HIDDEN_SHEET_READ, label, {"file": label, "table": coverage.uses[0].table}))
    receipt = receipt_of(others, shares, [*_given_up(covered, grids, read), *unread])
    listing = as_listing(unread)
    return Accounts(receipt, unread, findings, [listing] if listing else [])


def _given_up(
    covered: Mapping[str, Coverage], grids: Mapping[str, Sequence[Grid]], read: Mapping[str, Assembled]
) -> list[Unread]:
    """The grids that a table was handed and did not read. It has said why, in a problem or a finding of its own."""
    given_up = []
    for table, handed in grids.items():
        for grid in handed:
            if table not in read:
                given_up.append(Unread(grid.file, grid.sheet, REFUSED, table))
            elif not covered[grid.label].uses:
                given_up.append(Unread(grid.file, grid.sheet, NO_HEADER, table))
    return given_up
