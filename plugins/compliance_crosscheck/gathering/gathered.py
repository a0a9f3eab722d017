"""The evidence, with all that puts names on its numbers."""

from dataclasses import dataclass

import polars as pl

from compliance import Contribution, GasSource, Operand

from ..arrays import Mask
from ..evidence import Evidence


@dataclass(frozen=True)
class Gathered:
    """Each series and frame is in the order of the evidence's arrays."""

    evidence: Evidence
    times: pl.Series
    """The local time of each instant."""
    days: pl.DataFrame
    """`gas_day`, `start` and `end` of each gas day. Days with no data at either end of the month are left out."""
    gauges: pl.Series
    """The node of each gauge."""
    meters: pl.DataFrame
    """The `point`, `direction` and `node` of each meter."""
    pipe_meters: pl.Series
    """The pipe of each flow meter."""
    zones: pl.Series
    gas: GasSource
    """The one gas of the month, in the table `check_gas`."""
    standard_density: float
    """The mass of one Sm³ as line-pack defines it, in kg."""
    linepack_model_percent: float | None
    """The stated error of the pipes' volume and of Z, if there is one."""
    assumed: dict[str, float | str]
    """Each default that was assumed, by the name of the setting or column that would replace it. A note names them."""
    substituted: Mask
    """For each day's start and the last day's end, and each gauge: whether a person has entered a substitute."""
    missing_volumes: Mask
    """For each day and meter: whether `quantities` lacks its volume, so that the evidence has a guess."""
    losses: list[Contribution]
    """The tables of reported losses and unmetered use, each with `volume_sm3` for every gas day."""
    rests_on: list[Operand]
    """All the rows that the evidence comes from, for `Table.record`."""

    @property
    def nodes(self) -> pl.Series:
        return self.evidence.hydraulics.nodes

    @property
    def pipes(self) -> pl.Series:
        return self.evidence.hydraulics.pipes["pipe"]
