"""Which zones are out of balance, and whether the meter between two of them explains it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from compliance import Array, Run, Table

from . import zone_rules
from .zone_intervals import Spread
from .zone_members import NOT_PLACED

_DAY_WIDENING = 2
"""Of a day's 95 % interval. Among all the days of all the zones, one in twenty is outside the plain one by chance."""
_CANCELS_WITHIN = 0.25
"""Two imbalances are equal and opposite if their sum is within this share of the larger."""
_CANCELS_AT_MOST = 0.5
"""The same, where measurement error explains their sum."""
_QUIET_SHARE = 1 / 3
"""An imbalance belongs to one run of days if the other days have less than this share of it."""
_SIGN_WITHIN = 0.1
"""An imbalance this near to twice the metered gas is that of a meter whose sign is wrong."""


@dataclass(frozen=True)
class _Excess:
    """A zone's unaccounted gas over some gas days, which is beyond its limit."""

    zone: int
    days: Any
    """A mask of the gas days."""
    limit: float
    days_beyond: int
    """How many of the zone's days are beyond the limit of a day."""

    @property
    def is_of_one_day(self) -> bool:
        return self.days.sum() == 1


class _Judge:
    """Its arrays have a row for each gas day, and a column for each zone."""

    def __init__(self, run: Run, days: Table, boundaries: Table, spread: Spread | None) -> None:
        self.run = run
        self.boundaries = boundaries.frame
        self.neighbours = set(map(frozenset, self.boundaries.select("from_zone", "to_zone").iter_rows()))
        self.spread = spread
        self.zones = days.frame["zone"].unique(maintain_order=True).to_list()
        self.real_zones = [number for number, name in enumerate(self.zones) if name != NOT_PLACED]
        self.dates = run.calendar.days()["gas_day"]

        def grid(column: str) -> Array:
            return days.numbers(column, "Sm3").reshape(len(self.dates), len(self.zones))

        self.unaccounted = grid("unaccounted_sm3")
        self.received = grid("received_sm3")
        self.linepack = grid("linepack_sm3")
        self.is_told = np.zeros(self.unaccounted.shape, bool)
        """Whether a warning has covered that day of that zone."""
        self.unplaced = np.zeros(len(self.dates))
        if NOT_PLACED in self.zones:
            self.unplaced = grid("losses_sm3")[:, self.zones.index(NOT_PLACED)]

    def error(self, zones: list[int], days: Any, widening: float = 1) -> float:
        """What the instruments and the steady formula may do to the zones' sum over those days."""
        chosen = np.zeros(self.unaccounted.shape)
        chosen[np.ix_(days, zones)] = 1
        of_instruments = self.spread.interval_of_sum(chosen.ravel()) if self.spread else 0
        # The formula's errors on successive days cancel, so a month has no more of them than a day.
        held = self.linepack[np.ix_(days, zones)].sum(axis=1).max()
        of_formula = held * self.run.settings.zones.linepack_tolerance_percent / 100
        return float(np.hypot(widening * of_instruments, of_formula))

    def limit_passed(self, zone: int, days: Any, percent: float, widening: float) -> float | None:
        """The limit of the zone's sum over those days, if the sum is beyond it."""
        total = self.unaccounted[days, zone].sum()
        # A loss that is not placed may have been in this zone.
        unplaced = max(0, np.sign(total) * self.unplaced[days].sum())
        tolerance = self.received[days, zone].sum() * percent / 100
        if abs(total) <= tolerance + unplaced:
            return None
        # Less than a cubic metre is rounding.
        limit = max(tolerance, self.error([zone], days, widening), 1) + unplaced
        return float(limit) if abs(total) > limit else None

    def excess(self, zone: int) -> _Excess | None:
        """Over the month or the part of it in which the imbalance arose, or else on the worst day."""
        settings = self.run.settings
        daily = self.unaccounted[:, zone]
        known = ~np.isnan(daily)
        single_days = np.eye(len(known), dtype=bool)[known]
        limits = [(day, self.limit_passed(zone, day, settings.tolerance_percent, _DAY_WIDENING)) for day in single_days]
        beyond = [(day, limit) for day, limit in limits if limit]

        of_month = self.limit_passed(zone, known, settings.month_tolerance_percent, 1) if known.sum() > 1 else None
        if of_month:
            spell = _spell(daily)
            of_spell = self.limit_passed(zone, spell, settings.month_tolerance_percent, 1)
            if spell.sum() > 1 and of_spell:
                return _Excess(zone, spell, of_spell, len(beyond))
            if spell.sum() > 1 or not beyond:
                return _Excess(zone, known, of_month, len(beyond))
        if not beyond:
            return None
        day, limit = max(beyond, key=lambda each: abs(daily[each[0]].sum()))
        return _Excess(zone, day, limit, len(beyond))

    def adjoin(self, first: int, second: int) -> bool:
        return frozenset((self.zones[first], self.zones[second])) in self.neighbours

    def between(self, first: int, second: int) -> pl.DataFrame:
        """The days of the meters between two zones, with `net_sm3` from the first to the second."""
        onward = self.boundaries.filter(from_zone=self.zones[first], to_zone=self.zones[second])
        back = self.boundaries.filter(from_zone=self.zones[second], to_zone=self.zones[first])
        return pl.concat([onward, back.with_columns(-pl.col("net_sm3"))])

    def shared_days(self, excess: _Excess, other: int) -> Any:
        return excess.days & ~np.isnan(self.unaccounted[:, other])

    def opposite(self, excess: _Excess) -> int | None:
        """The neighbour whose imbalance best cancels this one, if any does."""
        left_over = {}
        for other in self.real_zones:
            days = self.shared_days(excess, other)
            if not self.adjoin(excess.zone, other) or not days.any() or self.is_told[days, other].any():
                continue
            totals = self.unaccounted[np.ix_(days, [excess.zone, other])].sum(axis=0)
            larger = abs(totals).max()
            explained = min(self.error([excess.zone, other], days), _CANCELS_AT_MOST * larger)
            # Where the neighbour has gaps, the days that both have must hold the imbalance.
            is_telling = abs(totals[0]) > _CANCELS_AT_MOST * abs(self.unaccounted[excess.days, excess.zone].sum())
            if is_telling and abs(totals.sum()) <= max(_CANCELS_WITHIN * larger, explained):
                left_over[other] = abs(totals.sum())
        return min(left_over, key=left_over.__getitem__, default=None)

    def blame_meter(self, excess: _Excess, other: int) -> None:
        days = self.shared_days(excess, other)
        totals = self.unaccounted[days].sum(axis=0)
        over, short = sorted((excess.zone, other), key=lambda zone: totals[zone])
        size = (totals[short] - totals[over]) / 2
        dates = self.dates.filter(days)
        meters = self.between(short, over).filter(pl.col("gas_day").is_in(dates.implode()))
        metered = meters.group_by("meter", maintain_order=True).agg(pl.sum("net_sm3"))
        reversed_meters = metered.filter((2 * pl.col("net_sm3") + size).abs() < _SIGN_WITHIN * size)
        suspects = ", ".join((reversed_meters if len(reversed_meters) else metered)["meter"])
        self.run.flag(
            zone_rules.METER_DAY_OUT if excess.is_of_one_day else zone_rules.METER_OUT,
            "meter {meters}",
            first=dates[0],
            last=dates[-1],
            day=dates[0],
            count=excess.days_beyond,
            short=self.zones[short],
            over=self.zones[over],
            missing=float(totals[short]),
            surplus=float(-totals[over]),
            size=float(size),
            meters=suspects,
            advice=zone_rules.CHECK_SIGN if len(reversed_meters) else zone_rules.CHECK_METER,
        )

    def advice(self, excess: _Excess) -> str:
        if excess.is_of_one_day and _returns(self.unaccounted[:, excess.zone], int(np.argmax(excess.days))):
            return zone_rules.GAS_RETURNS
        totals = self.unaccounted[excess.days].sum(axis=0)
        own = totals[excess.zone]
        distant = [other for other in self.real_zones if not self.adjoin(excess.zone, other)]
        if (abs(totals[distant] + own) <= _CANCELS_WITHIN * abs(own)).any():
            return zone_rules.GAS_ELSEWHERE
        return zone_rules.GAS_MISSING if own > 0 else zone_rules.GAS_GAINED

    def blame_zone(self, excess: _Excess) -> None:
        volumes = self.unaccounted[excess.days, excess.zone]
        dates = self.dates.filter(excess.days)
        total = float(volumes.sum())
        worst = int(np.argmax(volumes * np.sign(total)))
        self.run.flag(
            zone_rules.ZONE_DAY_OUT if excess.is_of_one_day else zone_rules.ZONE_OUT,
            "zone {zone}",
            zone=self.zones[excess.zone],
            volume=total,
            first=dates[0],
            last=dates[-1],
            limit=excess.limit,
            day=dates[worst],
            worst=float(volumes[worst]),
            count=excess.days_beyond,
            advice=self.advice(excess),
        )


def _spell(daily: Array) -> Any:
    """The run of days in which the month's imbalance arose, as a mask. All that are known, if none stands out."""
    known = ~np.isnan(daily)
    volumes = daily[known] * np.sign(daily[known].sum())
    running = np.append(0, np.cumsum(volumes))
    starts, ends = np.triu_indices(len(running), 1)
    # With the same noise on each day, this is the likeliest run of days for a constant fault.
    best = np.argmax((running[ends] - running[starts]) / np.sqrt(ends - starts))
    inside = np.zeros(len(volumes), bool)
    inside[starts[best] : ends[best]] = True
    if inside.all():
        return known
    # The other days must be quiet one by one, and hold little between them.
    others = volumes[~inside]
    if max(others.mean() / volumes[inside].mean(), others.sum() / volumes[inside].sum()) > _QUIET_SHARE:
        return known
    spell = known.copy()
    spell[known] = inside
    return spell


def _returns(daily: Array, day: int) -> bool:
    """Whether the day before or after has the opposite imbalance, as one wrong line-pack gives it."""
    beside = daily[max(day - 1, 0) : day + 2]
    return bool((abs(beside + daily[day]) <= _CANCELS_AT_MOST * abs(daily[day])).any())


def judge_zones(run: Run, days: Table, boundaries: Table, spread: Spread | None) -> None:
    """At most one warning for a zone. Two that a meter explains share one."""
    judge = _Judge(run, days, boundaries, spread)
    found = list(filter(None, map(judge.excess, judge.real_zones)))
    found.sort(key=lambda each: -abs(judge.unaccounted[each.days, each.zone].sum()))
    for excess in found:
        if judge.is_told[excess.days, excess.zone].any():
            continue
        other = judge.opposite(excess)
        judge.is_told[excess.days, excess.zone] = True
        if other is None:
            judge.blame_zone(excess)
        else:
            judge.is_told[excess.days, other] = True
            judge.blame_meter(excess, other)
