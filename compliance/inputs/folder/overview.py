"""The grids of a check and what became of them, for a page that shows their cells."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from compliance.inputs.assembly import Assembled
from compliance.inputs.conditions import Conditions
from compliance.inputs.folder.coverage import Coverage, coverages
from compliance.inputs.folder.unread import Unread
from compliance.inputs.grid import Grid
from compliance.plugin.input_tables import InputTable


@dataclass(frozen=True)
class Overview:
    """Nothing here reads a file, or asks what the project keeps, so any thread may use it."""

    tables: Mapping[str, InputTable]
    """Those that were looked for."""
    grids: Mapping[str, Sequence[Grid]]
    """Those that were handed to each table, also if it refused them."""
    read: Mapping[str, Assembled]
    unread: Sequence[Unread]
    conditions: Conditions

    @cached_property
    def covered(self) -> dict[str, Coverage]:
        """By the grids' labels."""
        return coverages(self.grids, self.read)
