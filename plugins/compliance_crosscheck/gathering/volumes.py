"""Which meters there are, on which days they have volumes, and a guess where one is missing."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from compliance import Array, Run, tables

from ..arrays import Mask, any_in_column, any_in_row, filled_in_time
from . import findings
from .findings import LackingError, named

METER = ("point", "direction")
_SERVICE_DATES = ("in_service_from", "out_of_service_from")
_LEAST_SHARE_METERED = 0.5
_LEAST_DAILY_SWING = 0.01
"""How much of a day's gas goes into line-pack or comes out of it, at the least."""


@dataclass(frozen=True)
class Volumes:
    """The arrays have a row for each day and a column for each meter."""

    meters: pl.DataFrame
    """With point, direction and node."""
    days: pl.DataFrame
    known: Array
    """In Sm³, and NaN where a volume is missing."""
    is_idle: Mask
    """Where a point that works both ways has only the other direction's row, and this one is taken as 0."""
    usual: Array
    """For each meter: the root mean square of its volumes."""

    @property
    def signs(self) -> Array:
        return np.where(self.meters["direction"] == "entry", 1.0, -1.0)

    @property
    def is_missing(self) -> Mask:
        return np.isnan(self.known)

    def on(self, days: slice) -> "Volumes":
        return Volumes(self.meters, self.days[days], self.known[days], self.is_idle[days], self.usual)

    def is_mostly_metered(self) -> Mask:
        """For each day: whether the meters that have a volume usually carry most of the entries, and of the exits."""
        sides = np.column_stack([np.where(self.signs == sign, self.usual, 0) for sign in (1, -1)])
        is_enough: Mask = (~self.is_missing @ sides >= _LEAST_SHARE_METERED * sides.sum(axis=0)).all(axis=1)
        return is_enough


def read_meters(run: Run, nodes: pl.Series) -> pl.DataFrame:
    """Each point and direction through which gas flows in the month, at its node. Raises `LackingError`."""
    rows = run.input("quantities").frame.join(run.calendar.days(), on="gas_day", how="semi")
    for direction in ("entry", "exit"):
        if direction not in rows["direction"]:
            run.flag(findings.NO_VOLUMES, "quantities", direction=direction)
            raise LackingError
    meters = rows.group_by(METER).agg(nodes=pl.col("node").drop_nulls().unique(), flows=pl.max("volume_sm3") > 0)
    meters = meters.sort(METER)
    moving = meters.filter(pl.col("nodes").list.len() > 1)
    if len(moving):
        run.flag(findings.SEVERAL_NODES, "quantities", **named(moving["point"]))
        raise LackingError

    # A meter that names no node is at that of its point's other direction, or else at the node of its own name.
    stated = pl.col("nodes").list.first()
    node = pl.coalesce(stated, stated.drop_nulls().first().over("point"), "point")
    meters = meters.with_columns(node=node).with_columns(node=_as_the_network_spells(nodes))
    at_no_node = ~pl.col("node").is_in(nodes.implode())
    lost = meters.filter(at_no_node, "flows")
    if len(lost):
        run.flag(findings.NO_NODE, "quantities", **named(lost["point"]))
        raise LackingError
    return meters.filter(~at_no_node).select(*METER, "node")


def _as_the_network_spells(nodes: pl.Series) -> pl.Expr:
    unmistakable = nodes.filter(nodes.str.to_lowercase().is_unique())
    in_lower_case = pl.col("node").str.to_lowercase()
    return in_lower_case.replace_strict(unmistakable.str.to_lowercase(), unmistakable, default=pl.col("node"))


def read_volumes(run: Run, meters: pl.DataFrame, days: pl.DataFrame) -> Volumes:
    quantities = run.input("quantities").frame
    key = ["gas_day", *METER]
    slots = days.select("gas_day").join(meters.select(METER), how="cross", maintain_order="left_right")
    slots = slots.join(quantities.select(*key, "volume_sm3"), on=key, how="left", maintain_order="left")

    lacking = tables.lacking_directions(quantities.filter(pl.col("direction") != "fuel"), days["gas_day"])
    idle = lacking.filter(is_gap=False).select(*key, is_idle=True)
    slots = slots.join(idle, on=key, how="left", maintain_order="left").with_columns(pl.col("is_idle").fill_null(False))
    serves = pl.lit(True)
    if set(_SERVICE_DATES) <= set(quantities.columns):
        dates = quantities.select("point", *_SERVICE_DATES).unique("point", keep="first", maintain_order=True)
        slots = slots.join(dates, on="point", how="left", maintain_order="left")
        serves = tables.in_service(pl.col("gas_day"))
    # A meter that never turns needs no rows.
    never_turns = pl.max("volume_sm3").over(METER) == 0
    is_zero = pl.col("is_idle") | ~serves | never_turns
    slots = slots.with_columns(known=pl.coalesce("volume_sm3", pl.when(is_zero).then(0.0)))

    shape = (len(days), len(meters))
    known = slots["known"].to_numpy().reshape(shape)
    usual = np.sqrt(np.nanmean(known**2, axis=0))
    return Volumes(meters, days, known, slots["is_idle"].to_numpy().reshape(shape), usual)


def guess_missing(volumes: Volumes) -> tuple[Array, Array]:
    """The volumes with no gaps, and the uncertainty of each guess, in Sm³.

    A guess lies between the meter's days before and after. It is doubted by a whole usual volume, since a row is often
    missing because no gas flowed. So it also takes its share of whatever its day then lacks to balance.
    """
    is_missing = volumes.is_missing
    usual = volumes.usual
    doubts = np.where(is_missing, usual, 0)
    if not is_missing.any():
        return volumes.known, doubts
    guessed = filled_in_time(volumes.known)
    guessed = np.where(np.isnan(guessed), usual, guessed)
    surplus = (guessed * volumes.signs).sum(axis=1)
    whole_days = surplus[~is_missing.any(axis=1)]
    swing = _LEAST_DAILY_SWING * usual[volumes.signs > 0].sum()
    if len(whole_days):
        swing = max(swing, np.sqrt(np.mean(whole_days**2)))
    variances = (doubts**2).sum(axis=1, keepdims=True) + swing**2
    shares = np.divide(doubts**2, variances, out=np.zeros_like(doubts), where=variances > 0)
    return np.maximum(guessed - volumes.signs * shares * surplus[:, None], 0), doubts


def report_guesses(run: Run, volumes: Volumes, guessed: Array) -> None:
    points = volumes.meters["point"]
    is_missing = volumes.is_missing
    if is_missing.any():
        first = volumes.days["gas_day"].filter(any_in_row(is_missing))[0]
        names = named(points.filter(any_in_column(is_missing)))
        run.flag(findings.VOLUMES_GUESSED, "quantities", first=first, volume=float(guessed[is_missing].sum()), **names)
    if volumes.is_idle.any():
        run.flag(findings.TAKEN_AS_IDLE, "quantities", **named(points.filter(any_in_column(volumes.is_idle))))
