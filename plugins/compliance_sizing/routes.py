"""Route variants: segments in series, checked for injection and for withdrawal."""

import polars as pl

from compliance import InputError, Operand, Problem, Table

from . import findings, formulas
from .sizing import Sizing, add_pressures

VARIANT_KEY = ("variant", "duty", "formula")
_MM_PER_M = 1e3
_M_PER_KM = 1e3
_PA_PER_BAR = 1e5


def check_routes(sizing: Sizing) -> None:
    run = sizing.run
    if not len(run.input("route_duties")):
        message = "the routes have nothing to carry"
        mend = "Add route_duties.csv (duty, flow_sm3_d, inlet_pressure_bara, outlet_pressure_bara)."
        raise InputError([Problem("missing-table", message, mend, run.input("routes").file)])
    segments = _segments(sizing)
    variants = _variants(sizing, segments)
    short = variants.frame.filter(findings.FALLS_SHORT)
    shortfalls = short.select(*VARIANT_KEY, segment="limiting_segment", percent=-pl.col("margin_percent"))
    run.flag(findings.ROUTE_SHORT, "variant {variant}", shortfalls.with_columns(findings.FORMULA_IN_WORDS))


def _segments(sizing: Sizing) -> Table:
    """Each segment, in each duty that uses it, as if it were the whole route."""
    routes = sizing.run.input("routes")
    duties = sizing.run.input("route_duties")
    pairs = routes.frame.join(duties.frame.select("duty"), how="cross", maintain_order="left_right")
    used_for = pl.col("used_for").fill_null("both")
    used = pairs.filter((used_for == "both") | (used_for == pl.col("duty")))
    rows = sizing.for_each_formula(used.select("variant", "duty", "segment", "status"))

    segments = sizing.run.table("route_segments", rows)
    for column in ("length_km", "diameter_mm", "pipes"):
        segments.add(column, routes.lookup(column))
    pressures = add_pressures(segments, duties)
    line = {"D": "diameter_mm", "L": "length_km", **pressures}
    sizing.add_flow(segments, "single_sm3_d", line, meaning="Throughput of one pipe", about="segment")
    meaning = "Throughput of the segment alone, with the whole fall of pressure"
    segments.compute("alone_sm3_d", formulas.side_by_side, n="pipes", Q="single_sm3_d", meaning=meaning)
    segments.compute("margin_percent", formulas.margin, Q_max="alone_sm3_d", Q=duties.lookup("flow_sm3_d"))
    return segments


def _variants(sizing: Sizing, segments: Table) -> Table:
    """Each variant in each duty, with its segments in series."""
    routes = segments.frame.partition_by(VARIANT_KEY)
    rows = pl.concat(route.select(VARIANT_KEY).head(1) for route in routes)
    variants = sizing.run.table("route_variants", rows)
    variants.add("flow_sm3_d", sizing.run.input("route_duties").lookup("flow_sm3_d"))
    variants.add("length_km", segments.aggregate("sum", "length_km"))
    new_length = segments.aggregate("sum", "length_km", where={"status": "new"}, empty=0)
    variants.add("new_length_km", new_length, meaning="Length to be built")

    least_alone = segments.aggregate("min", "alone_sm3_d")
    basis: list[Operand] = [
        least_alone,
        segments.rows("diameter_mm", VARIANT_KEY),
        segments.rows("length_km", VARIANT_KEY),
    ]
    flows = [_flow_in_series(sizing, route) for route in routes]
    meaning = "Throughput of the segments in series, which share the fall of pressure"
    variants.record("capacity_sm3_d", flows, unit="Sm3/s", meaning=meaning, cites=formulas.SIZING, rests_on=basis)
    variants.compute("margin_percent", formulas.margin, Q_max="capacity_sm3_d", Q="flow_sm3_d")

    weakest = [route.sort("alone_sm3_d")["segment"][0] for route in routes]
    meaning = "The segment that takes most of the fall of pressure"
    variants.record("limiting_segment", weakest, meaning=meaning, rests_on=[least_alone])
    return variants


def _flow_in_series(sizing: Sizing, route: pl.DataFrame) -> float:
    """`route` has the segments of one variant, for one duty and formula, and so with the same two pressures."""
    case = route.row(0, named=True)
    # Segments are listed from the storage site outwards, and injected gas goes the other way.
    along_the_flow = route.reverse() if case["duty"] == "injection" else route
    segments = along_the_flow.select("pipes", D=pl.col("diameter_mm") / _MM_PER_M, L=pl.col("length_km") * _M_PER_KM)
    return sizing.lines[case["formula"]].series_flow(
        D=segments["D"].to_numpy(),
        L=segments["L"].to_numpy(),
        pipes=segments["pipes"].to_numpy(),
        p_1=case["inlet_pressure_bara"] * _PA_PER_BAR,
        p_2=case["outlet_pressure_bara"] * _PA_PER_BAR,
    )
