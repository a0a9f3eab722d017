"""Which zones are out of balance, and whether the meter between two of them explains it."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from compliance import Array, Run, Table

from . import zone_rules
from .zone_intervals import Spread
from .zone_members import NOT_PLACED

_Days = NDArray[np.bool_]
"""A mask of the gas days."""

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
    days: _Days
    limit: float
    days_beyond: int
    """How many of the zone's days are beyond the limit of a day."""

    @property
    def is_of_one_day(self) -> bool:
        return bool(self.days.sum() == 1)


class _Judge:
    """Its arrays have a row for each gas day, and a column for each zone."""

    def __init__(self, run: Run, days: Table, boundaries: Table, spread: Spread | None) -> None:
        self.run = run
        self.boundaries = boundaries.frame
        self.neighbours = {frozenset(pair) for pair in self.boundaries.select("from_zone", "to_zone").iter_rows()}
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

    def error(self, zones: list[int], days: _Days, widening: float = 1) -> float:
        """What the instruments and the steady formula may do to the zones' sum over those days."""
        chosen = np.zeros(self.unaccounted.shape)
        chosen[_cells(days, zones)] = 1
        of_instruments = self.spread.interval_of_sum(chosen.ravel()) if self.spread else 0
        # The formula's errors on successive days cancel, so a month has no more of them than a day.
        held = self.linepack[_cells(days, zones)].sum(axis=1).max()
        of_formula = held * self.run.settings.zones.linepack_tolerance_percent / 100
        return float(np.hypot(widening * of_instruments, of_formula))

    def limit_passed(self, zone: int, days: _Days, percent: float, widening: float = 1) -> float | None:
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
        daily = self.unaccounted[:, zone]
        known = ~np.isnan(daily)
        limits_of_days = self.days_beyond_their_limits(zone)
        days_beyond = len(limits_of_days)

        percent = self.run.settings.month_tolerance_percent
        limit_of_month = self.limit_passed(zone, known, percent) if known.sum() > 1 else None
        if limit_of_month:
            spell = _spell(daily)
            has_several_days = spell.sum() > 1
            limit_of_spell = self.limit_passed(zone, spell, percent)
            if has_several_days and limit_of_spell:
                return _Excess(zone, spell, limit_of_spell, days_beyond)
            if has_several_days or not days_beyond:
                return _Excess(zone, known, limit_of_month, days_beyond)

        if not days_beyond:
            return None
        worst = max(limits_of_days, key=lambda day: abs(daily[day]))
        return _Excess(zone, self.one_day(worst), limits_of_days[worst], days_beyond)

    def days_beyond_their_limits(self, zone: int) -> dict[int, float]:
        """The limit of each such day, by the day's position in the month."""
        percent = self.run.settings.tolerance_percent
        limits = {}
        for day in np.flatnonzero(~np.isnan(self.unaccounted[:, zone])).tolist():
            if limit := self.limit_passed(zone, self.one_day(day), percent, widening=_DAY_WIDENING):
                limits[day] = limit
        return limits

    def one_day(self, day: int) -> _Days:
        return np.arange(len(self.dates)) == day

    def size(self, excess: _Excess) -> float:
        return float(abs(self.unaccounted[excess.days, excess.zone].sum()))

    def adjoin(self, first: int, second: int) -> bool:
        return frozenset((self.zones[first], self.zones[second])) in self.neighbours

    def between(self, first: int, second: int) -> pl.DataFrame:
        """The days of the meters between two zones, with `net_sm3` from the first to the second."""
        onward = self.boundaries.filter(from_zone=self.zones[first], to_zone=self.zones[second])
        back = self.boundaries.filter(from_zone=self.zones[second], to_zone=self.zones[first])
        return pl.concat([onward, back.with_columns(-pl.col("net_sm3"))])

    def shared_days(self, excess: _Excess, other: int) -> _Days:
        return excess.days & ~np.isnan(self.unaccounted[:, other])

    def opposite(self, excess: _Excess) -> int | None:
        """The neighbour whose imbalance best cancels this one, if any does."""
        left_over = {}
        for other in self.real_zones:
            days = self.shared_days(excess, other)
            if not self.adjoin(excess.zone, other) or not days.any() or self.is_told[days, other].any():
                continue
            own, theirs = self.unaccounted[_cells(days, [excess.zone, other])].sum(axis=0)
            larger = max(abs(own), abs(theirs))
            explained = min(self.error([excess.zone, other], days), _CANCELS_AT_MOST * larger)
            # Where the neighbour has gaps, the days that both have must hold the imbalance.
            is_telling = abs(own) > _CANCELS_AT_MOST * self.size(excess)
            cancels = abs(own + theirs) <= max(_CANCELS_WITHIN * larger, explained)
            if is_telling and cancels:
                left_over[other] = abs(own + theirs)
        return min(left_over, key=lambda other: left_over[other], default=None)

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


def _cells(days: _Days, zones: list[int]) -> tuple[NDArray[np.intp], ...]:
    """The index of those days of those zones, in one of the judge's arrays."""
    return np.ix_(np.flatnonzero(days), np.array(zones, np.intp))


def _spell(daily: Array) -> _Days:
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
    excesses = [judge.excess(zone) for zone in judge.real_zones]
    found = [excess for excess in excesses if excess is not None]
    for excess in sorted(found, key=judge.size, reverse=True):
        if judge.is_told[excess.days, excess.zone].any():
            continue
        other = judge.opposite(excess)
        judge.is_told[excess.days, excess.zone] = True
        if other is None:
            judge.blame_zone(excess)
        else:
            judge.is_told[excess.days, other] = True
            judge.blame_meter(excess, other)
