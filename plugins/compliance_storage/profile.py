"""The storage that levels a day's consumption (Art. 24(1))."""

from dataclasses import replace

import polars as pl

from compliance import Column, InputError, InputTable, Operand, Problem, Rule, Run, Table, fixed

from . import order

_HOURS_FROM_0 = list(range(24))
_HOURS_FROM_1 = list(range(1, 25))
_NEGLIGIBLE_NM3 = 1e-6

CONSUMPTION = InputTable(
    "consumption",
    "The daily consumption profile",
    key=("hour",),
    columns=(
        Column("hour", "Hour of the day: 0 to 23, or 1 to 24", at_least=0, plausible=(0, 24)),
        Column("flow_nm3_h", "Consumption", at_least=0, plausible=(0, 5e7)),
    ),
    optional=True,
)
SHORT = Rule(
    "storage-short",
    "warning",
    "Storage in {name} covers {percent:.0f} % of the {needed:.0f} Nm³ that level the day. This is a design study, and "
    "changes no figure of the month. Try more volume, or a wider range of pressure.",
    order.LEVELLING,
    title="Storage does not level the day",
)
TANKS_SHORT = replace(
    SHORT,
    message="The tanks together cover {percent:.0f} % of the {needed:.0f} Nm³ that level the day. This is a design "
    "study, and changes no figure of the month. Try more volume, or a wider range of pressure.",
)


def levelling_need(run: Run, prefix: str) -> Operand:
    """The capacity needed, as an operand. It is a gap if there is no profile.

    Gas is supplied evenly, at the day's mean consumption. The store takes what is left over in each hour and gives
    what is lacking, so it must hold the difference between its highest and lowest stock.
    """
    if not len(run.input("consumption")):
        return fixed(None, "Nm3", "Capacity needed to level the day", order.LEVELLING)
    hours = _hourly_table(run, f"{prefix}_profile")
    day = run.table(
        f"{prefix}_need", pl.DataFrame({"profile": ["day"]}), key=["profile"], meaning="What levels the day"
    )
    day.add("mean_nm3_h", hours.aggregate("mean", "flow_nm3_h", on=()), meaning="Even supply")
    hours.compute("surplus_nm3", order.surplus, Q_mean=day.lookup("mean_nm3_h", on=()), Q="flow_nm3_h")
    hours.record(
        "stock_nm3",
        pl.col("surplus_nm3").cum_sum(),
        unit="Nm3",
        meaning="The surplus, added up to the end of the hour",
        cites=order.LEVELLING,
        rests_on=[hours.rows("surplus_nm3")],
    )
    highest = hours.aggregate("max", "stock_nm3", on=())
    lowest = hours.aggregate("min", "stock_nm3", on=())
    day.compute("needed_nm3", order.needed, S_max=highest, S_min=lowest)
    return day.lookup("needed_nm3", on=())


def _hourly_table(run: Run, name: str) -> Table:
    """The consumption, in the order of the hours."""
    consumption = run.input("consumption")
    hours = consumption.frame["hour"].sort()
    if hours.to_list() not in (_HOURS_FROM_0, _HOURS_FROM_1):
        message = "the profile needs each hour of the day once"
        mend = "Give hours 0 to 23, or 1 to 24."
        raise InputError([Problem("reading-gap", message, mend, consumption.file)])
    # The hours are read as floats, which cannot be a table's key.
    rows = pl.DataFrame({"position": hours.cast(int)})
    table = run.table(name, rows, key=["position"], meaning="The day, hour by hour")
    table.record("hour", hours, unit="1", meaning="Hour", rests_on=["position"])
    table.add("flow_nm3_h", consumption.lookup("flow_nm3_h"))
    return table


def add_cover(run: Run, table: Table, *, capacity: str, need: Operand, name: pl.Expr, if_short: Rule) -> None:
    """Add the share of the need that the column `capacity` covers, and report each row that falls short by `name`."""
    table.add("needed_nm3", need)
    has_need = pl.col("needed_nm3") > _NEGLIGIBLE_NM3
    table.compute("cover_percent", order.cover, C=capacity, C_need="needed_nm3", where=has_need)
    short = table.frame.filter(pl.col("cover_percent") < 100)
    run.flag(if_short, "{name}", short.select(name=name, percent="cover_percent", needed="needed_nm3"))
