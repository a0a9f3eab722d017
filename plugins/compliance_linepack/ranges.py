"""Each pipe's least and greatest end pressures and flow over each gas day, from all readings (Art. 13(1)(e), (f))."""

from dataclasses import dataclass

import polars as pl

from compliance import Operand, ResultTable, Rule, Run, Table, first_of
from compliance_sources import ORDER_72

from .coverage import Coverage
from .frames import PIPE_KEY
from .log import Log, extremes_in, overall_extremes
from .network import Network
from .range_flows import DERIVING, derived_extremes, flow_grounds
from .readings import DERIVED, GAUGES, MEASURED, METERS, NEAREST, SUBSTITUTE, Instruments

_EXTREMES = ("least", "greatest")


@dataclass(frozen=True)
class _Quantity:
    column: str
    """Its name in `linepack_pipes`."""
    count: str
    """The column that counts its readings."""
    instruments: Instruments
    item: str
    """The pipe's column that says which instrument reads it."""
    clause: str


_FROM = _Quantity("from_pressure_bara", "from_readings", GAUGES, "from_node", "Art. 13(1)(e)")
_TO = _Quantity("to_pressure_bara", "to_readings", GAUGES, "to_node", "Art. 13(1)(e)")
_FLOW = _Quantity("flow_sm3_h", "flow_readings", METERS, "pipe", "Art. 13(1)(f)")
_MEANINGS = {"least": "Least of the gas day", "greatest": "Greatest of the gas day"}

RANGES = ResultTable(
    "linepack_ranges",
    "Each pipe's range of pressures and flow over each gas day",
    key=("gas_day", "pipe"),
    columns=tuple(each.count for each in (_FROM, _TO, _FLOW)),
)
_UNTRACED = Rule(
    "linepack-ranges-untraced",
    "info",
    "The table of daily ranges has {count:row|rows}, so the trail leads from each to its instrument's readings, and "
    "not to the one cell. Raise `traced_range_rows` for that, at about 1 kB of trail a row.",
    ORDER_72.at("Art. 13(1)(e)"),
    title="Daily ranges not traced to cells",
)


def range_table(
    run: Run, network: Network, coverage: Coverage, records: Table, pressures: Log, parts: pl.DataFrame
) -> None:
    """A row for each of the daily `records`. `parts` are those of `open_parts_of_days`."""
    traced = len(records) <= run.settings.traced_range_rows
    meters = Log.of(run, METERS, network.geometry.frame["pipe"]).without_replaced(coverage.flows, "pipe")
    metered = _extremes(_FLOW, meters, parts, records, coverage.flows, traced=traced)
    extremes = {
        _FROM: _extremes(_FROM, pressures, parts, records, coverage.pressures, traced=traced),
        _TO: _extremes(_TO, pressures, parts, records, coverage.pressures, traced=traced),
        _FLOW: _with_derived_flows(run, network, records, pressures, parts, metered),
    }
    rows = records.frame.select(PIPE_KEY)
    found = {each: rows.join(read, on=PIPE_KEY, how="left", maintain_order="left") for each, read in extremes.items()}

    ranges = run.table("linepack_ranges", rows)
    if traced:
        _add_traced(run, network, records, ranges, found)
    else:
        _add_untraced(run, network, records, ranges, found)
    for each, values in found.items():
        ranges.record(
            each.count,
            values["readings"].fill_null(0),
            unit="1",
            meaning="Readings on which the range rests",
            cites=ORDER_72.at(each.clause),
            rests_on=_readings_of(run, network, each),
        )
    ranges.record("flow_basis", found[_FLOW]["basis"], meaning="How the flow was obtained")


def _with_derived_flows(
    run: Run, network: Network, records: Table, pressures: Log, parts: pl.DataFrame, metered: pl.DataFrame
) -> pl.DataFrame:
    """The `metered` extremes of flow, and those of the other pipes by Art. 42. `basis` says which each is."""
    metered = metered.with_columns(basis=pl.lit(MEASURED))
    # Art. 42 is for level pipes, and the hydraulic model's may slope.
    if run.settings.model == "hydraulic":
        return metered
    unmetered = parts.join(metered, on=PIPE_KEY, how="anti", maintain_order="left")
    derived = derived_extremes(network, records, pressures, unmetered)
    return pl.concat([metered, derived.with_columns(basis=pl.lit(DERIVED))])


def _extremes(
    quantity: _Quantity, log: Log, parts: pl.DataFrame, records: Table, slots: pl.DataFrame, *, traced: bool
) -> pl.DataFrame:
    """A row for each gas day and pipe that has readings, with `overall_extremes`."""
    spans = parts.select(*PIPE_KEY, "start", "end", "opens_day", item=quantity.item)
    read = extremes_in(log, spans, timed=traced)

    # What stands for the day's start counts too, if it is a substitute or was read just before. It has no time.
    read_early = (pl.col("basis") == NEAREST) & (pl.col("read_at") < pl.col("start"))
    unlogged = slots.filter(read_early | (pl.col("basis") == SUBSTITUTE))
    unlogged = unlogged.select("gas_day", item=quantity.instruments.item)
    days = spans.filter("opens_day").join(unlogged, on=["gas_day", "item"], how="semi")
    at_start = records.frame.join(days, on=PIPE_KEY, how="semi").select(
        *PIPE_KEY, readings=pl.lit(1, pl.Int64), least=quantity.column, greatest=quantity.column
    )
    return overall_extremes(pl.concat([read, at_start], how="diagonal"), PIPE_KEY)


def _add_traced(
    run: Run, network: Network, records: Table, ranges: Table, found: dict[_Quantity, pl.DataFrame]
) -> None:
    """Each extreme is looked up by its time, so that the trail leads to its cell."""
    nodes = network.geometry.frame.select("pipe", "from_node", "to_node")
    labels = ranges.frame.join(nodes, on="pipe", maintain_order="left")
    table = run.table("linepack_extremes", labels, key=PIPE_KEY, meaning="When each pipe's daily extremes were read")
    for each, values in found.items():
        instruments = each.instruments
        for extreme in _EXTREMES:
            name = f"{extreme}_{each.column}"
            time = f"{extreme}_{each.count.removesuffix('_readings')}_time"
            table.record(time, values[f"{extreme}_time"], meaning="When the extreme was first read")
            options: list[Operand] = [
                run.input(instruments.table).lookup(instruments.column, {time: "time", each.item: instruments.item})
            ]
            if each is _FLOW:
                derived = values.select(pl.when(pl.col("basis") == DERIVED).then(extreme)).to_series()
                grounds = flow_grounds(run, network, records, time)
                rule = "Flow that the end pressures imply"
                table.record(f"derived_{name}", derived, unit="Sm3/h", meaning=rule, cites=DERIVING, rests_on=grounds)
                options.append(f"derived_{name}")
            options.append(records.lookup(each.column))
            table.add(name, first_of(*options), where=values["readings"].is_not_null(), meaning=_MEANINGS[extreme])
            _record(ranges, each, extreme, table.frame[name], [table.lookup(name)])


def _add_untraced(
    run: Run, network: Network, records: Table, ranges: Table, found: dict[_Quantity, pl.DataFrame]
) -> None:
    """The trail stores each reading that is looked up, which would make a large network's trail twice as big."""
    for each, values in found.items():
        # The day's record is named for the substitute that it may be, which makes the range an estimate.
        grounds = [*_readings_of(run, network, each), records.rows(each.column, PIPE_KEY)]
        for extreme in _EXTREMES:
            _record(ranges, each, extreme, values[extreme], grounds)
    run.flag(_UNTRACED, "pipes", count=len(ranges))


def _record(ranges: Table, quantity: _Quantity, extreme: str, values: pl.Series, grounds: list[Operand]) -> None:
    name = f"{extreme}_{quantity.column}"
    unit = quantity.instruments.unit
    cites = ORDER_72.at(quantity.clause)
    ranges.record(name, values, unit=unit, meaning=_MEANINGS[extreme], cites=cites, rests_on=grounds)


def _readings_of(run: Run, network: Network, quantity: _Quantity) -> list[Operand]:
    pressures = run.input("pressures").rows("pressure_bara")
    if quantity is _FLOW:
        return [run.input("flows").rows("flow_sm3_h", "pipe"), pressures]
    return [network.pipe(quantity.item), pressures]
