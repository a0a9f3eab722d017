"""Balances of the zones that the operator names, between flow meters."""

import polars as pl

from compliance import Contribution, ResultTable, Run, Table

from . import zone_rules
from .balance import Balance
from .zone_balance import draw_up_zones, list_members
from .zone_inputs import ZONES
from .zone_intervals import add_zone_intervals
from .zone_layout import lay_out
from .zone_members import NOT_PLACED
from .zone_meters import boundary_days, boundary_month
from .zone_verdicts import judge_zones

_ROUNDING = 1e-9
"""Of the line-pack and the entries."""
_METERED = ("entries_sm3", "exits_sm3", "fuel_sm3", "losses_sm3")
ZONE_RESULTS = (
    ResultTable("balance_zone_days", "Each zone on each gas day", ("gas_day", "zone"), _METERED, optional=True),
    ResultTable("balance_zone_month", "Each zone over the month", ("zone",), _METERED, optional=True),
    ResultTable("balance_boundary_days", "Each boundary meter on each gas day", ("gas_day", "meter"), optional=True),
    ResultTable("balance_boundary_month", "Each boundary meter over the month", ("meter",), optional=True),
    ResultTable("balance_zone_members", "The zone of each pipe, node and point", ("kind", "item"), optional=True),
)


def balance_zones(run: Run, system: Balance, terms: list[Contribution]) -> None:
    if run.settings.zones is None:
        stated = run.input(ZONES.name)
        if len(stated):
            run.flag(zone_rules.NOT_TURNED_ON, "zones", file=stated.file)
        return
    layout = lay_out(run)
    list_members(run, layout)
    meter_days = boundary_days(run, layout)
    meter_month = boundary_month(run, layout, meter_days)
    zones = draw_up_zones(run, layout, meter_days, system.day_terms)
    _check_sum(run, zones.days, system.days)
    _note_open_days(run, zones.days, system.days)
    unplaced = zones.month.frame.filter(pl.col("losses_sm3") != 0, zone=NOT_PLACED)
    run.flag(zone_rules.NOT_PLACED_LOSSES, "zones", unplaced.select(volume="losses_sm3"))

    spread = None
    # Where the system has no intervals though uncertainties are stated, a finding has said why.
    if "unaccounted_interval_sm3" in system.days.columns:
        spread = add_zone_intervals(run, system, zones, terms, meter_days, meter_month)
    judge_zones(run, zones.days, meter_days, spread)


def _check_sum(run: Run, zones: Table, system: Table) -> None:
    """It holds by construction, unless another method's parts do not add up to that method's own totals."""
    unaccounted = pl.col("unaccounted_sm3")
    totals = zones.frame.group_by("gas_day").agg(of_zones=pl.when(~unaccounted.has_nulls()).then(unaccounted.sum()))
    rounding = _ROUNDING * (pl.col("linepack_sm3") + pl.col("entries_sm3"))
    days = system.frame.join(totals, on="gas_day").filter((unaccounted - pl.col("of_zones")).abs() > rounding)
    if len(days):
        run.flag(zone_rules.NO_SUM, "zones", count=len(days), first=days["gas_day"].min())


def _note_open_days(run: Run, zones: Table, system: Table) -> None:
    """A day that is open for the system too has its finding already."""
    is_open = pl.col("linepack_change_sm3").is_null()
    days = system.frame.filter(~is_open).join(zones.frame.filter(is_open), on="gas_day", how="semi")
    run.flag(zone_rules.NO_CLOSE, "zones", days.select("gas_day").sort("gas_day"))
