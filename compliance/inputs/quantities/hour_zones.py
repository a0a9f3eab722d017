"""Hours that stand beside their dates, placed in the zone that the settings or their own file state."""

from dataclasses import replace

import polars as pl

from compliance.basics.errors import Problem
from compliance.basics.findings import Finding
from compliance.basics.origin import ROW
from compliance.inputs.account import Account
from compliance.inputs.assembly import Assembled
from compliance.inputs.conditions import Conditions
from compliance.inputs.header import sides
from compliance.inputs.header.headings import Match
from compliance.inputs.header.layout import Block, Header
from compliance.inputs.parsing.stated_zones import BlockZones
from compliance.inputs.quantities.joining import file_of_row

_ZONE_FACTS = ("timezone", "utc_offset", "zones_of_rows")


class HourZones:
    """The date of an hour may depend on its zone, so a wall time can be tried before it is placed."""

    def __init__(self, read: Assembled, conditions: Conditions) -> None:
        self.read = read
        self.conditions = conditions
        self.files = file_of_row(read.origin)
        self.problems: list[Problem] = []
        self.findings: list[Finding] = []

    def tried(self, walls: pl.Series) -> pl.Series:
        """The earliest instant of each row's wall time. Nothing is reported."""
        return self._instants(walls, self._blocks())["early"]

    def placed(self, walls: pl.Series) -> pl.DataFrame:
        """The `early` and `late` instants. What the files say of their zones is reported, and kept for the trail."""
        blocks = self._blocks()
        instants = self._instants(walls, blocks)
        for part in self.read.origin.parts:
            if block := blocks.get(part.label):
                part.detected.update({fact: block.detected[fact] for fact in _ZONE_FACTS if fact in block.detected})
        for block in blocks.values():
            self.problems += block.problems
            self.findings += block.findings
        return instants

    def _instants(self, walls: pl.Series, blocks: dict[str, Block]) -> pl.DataFrame:
        distinct = walls.drop_nulls().unique()
        texts = walls.replace_strict(distinct, distinct.dt.to_string("%F %T"), default=None, return_dtype=pl.String)
        shares = []
        for label, block in blocks.items():
            rows = (self.files == label).arg_true()
            zones = BlockZones("quantities", block, "time", self.conditions)
            shares.append(zones.parse(texts.gather(rows), "year-first").with_columns(row=rows))
        instants = pl.col("early", "late").dt.convert_time_zone(self.conditions.timezone)
        return pl.concat(shares).sort("row").select(instants)

    def _blocks(self) -> dict[str, Block]:
        accounts = {account.grid.label: account for account in self.read.accounts}
        return {label: self._block(accounts[label]) for label in self.files.unique(maintain_order=True)}

    def _block(self, account: Account) -> Block:
        """One grid's rows as those of a log, whose `time` holds the date and has the hour beside it."""
        origin = self.read.origin
        label = account.grid.label
        parts = [part for part in origin.parts if part.label == label]
        detected = dict(parts[0].detected)
        if hours := parts[0].headings.get("hour"):
            detected["hour_column"] = hours.text
        dated = [replace(part, headings={"time": part.headings["gas_day"]}) for part in parts]
        cells = origin.cells.filter(self.files == label)
        return Block(account.grid, dated, cells, detected, account, header=_header_of_zones(account, detected))


def _header_of_zones(account: Account, detected: dict[str, int]) -> Header | None:
    """It lets a message name the column of zones."""
    positions = [position for position, role in account.columns_used.items() if role == sides.role_of(sides.ZONE)]
    if not positions:
        return None
    row = detected["header_row"]
    cells = account.grid.cells
    texts = list(cells.filter(pl.col(ROW) == row).drop(ROW).row(0))
    return Header(Match(further_sides={sides.ZONE: positions[0]}), texts, row, body=cells.clear())
