"""One table from files that keep it in different forms."""

from collections.abc import Mapping
from dataclasses import replace

import polars as pl

from compliance.basics.origin import SOURCE, Origin, Part, written
from compliance.inputs.assembly import Assembled
from compliance.inputs.quantities.declarations import ENERGY
from compliance.plugin.input_tables import InputTable


def joined(table: InputTable, shares: list[Assembled]) -> Assembled:
    """A row that an earlier share has too is dropped, as between the files of one form."""
    parts: list[Part] = []
    cells = []
    for share in shares:
        cells.append(share.origin.cells.with_columns(pl.col(SOURCE) + len(parts)))
        parts += share.origin.parts
    frame = pl.concat([share.frame for share in shares], how="diagonal")
    origin = replace(shares[0].origin, parts=parts, cells=pl.concat(cells, how="diagonal"))
    if len(shares) > 1:
        numbers = pl.concat(pl.repeat(number, len(share.frame), eager=True) for number, share in enumerate(shares))
        # One export may have a column of energy that another lacks.
        compared = [name for name in frame.columns if name != ENERGY.name]
        is_new = pl.col("_share") == pl.min("_share").over(compared)
        keep = frame.with_columns(_share=numbers).select(is_new).to_series()
        frame = frame.filter(keep)
        origin = replace(origin, cells=origin.cells.filter(keep))
    return replace(
        shares[0],
        table=table,
        frame=frame,
        origin=origin,
        problems=[problem for share in shares for problem in share.problems],
        findings=[finding for share in shares for finding in share.findings],
        accounts=[account for share in shares for account in share.accounts],
    )


def with_aliases(origin: Origin, aliases: Mapping[str, str]) -> Origin:
    """Lets a problem in a column that was worked out quote the cell that it came from: `{"time": "hour"}`."""
    parts = []
    for part in origin.parts:
        added = {alias: part.headings[name] for alias, name in aliases.items() if name in part.headings}
        parts.append(replace(part, headings=part.headings | added))
    texts = {written(alias): written(name) for alias, name in aliases.items() if written(name) in origin.cells.columns}
    return replace(origin, parts=parts, cells=origin.cells.with_columns(**texts))


def file_of_row(origin: Origin) -> pl.Series:
    """The file or sheet of each row. One file may have many parts."""
    return pl.Series([part.label for part in origin.parts], dtype=pl.String).gather(origin.cells[SOURCE])
