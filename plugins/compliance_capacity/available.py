"""Available capacity = technical − contracts and own use − public service obligations − margin (section 3)."""

import numpy as np
import polars as pl

from compliance import Array, Formula, InputError, Operand, Problem, Run, Table, first_of, fixed, formula
from compliance_sources import GTE_REPORT

from . import gte

_DEFINITION = GTE_REPORT.at("section 3")
_POINT = ["point", "direction"]
_UNITS = {"nm3_h": "Nm3/h", "kwh_d": "kWh/d"}
_PUBLISHED = ("technical", "booked", "available")


@formula("E", unit="kWh/d", cites=_DEFINITION, takes={"Q": "Nm3/d", "H_S": "kWh/Nm3"})
def as_energy(Q: Array, H_S: Array) -> Array:
    """Capacity, as energy."""
    return Q * H_S


@formula("Q", unit="Nm3/d", cites=_DEFINITION, takes={"E": "kWh/d", "H_S": "kWh/Nm3"})
def as_volume(E: Array, H_S: Array) -> Array:
    """Capacity, as a volume flow."""
    return E / H_S


def _ledger(unit: str) -> tuple[Formula, Formula, Formula]:
    takes = dict.fromkeys(("C_tech", "C_booked", "C_pso", "C_margin"), unit)

    @formula("C_margin", unit=unit, cites=_DEFINITION, takes={"f": "1", "C_tech": unit})
    def margin(f: Array, C_tech: Array) -> Array:
        """Operating margin."""
        return f * C_tech

    @formula("C_avail", unit=unit, cites=_DEFINITION, takes=takes)
    def available(C_tech: Array, C_booked: Array, C_pso: Array, C_margin: Array) -> Array:
        """Available capacity."""
        return np.maximum(C_tech - C_booked - C_pso - C_margin, 0)

    @formula("C_over", unit=unit, cites=_DEFINITION, takes=takes)
    def overbooked(C_tech: Array, C_booked: Array, C_pso: Array, C_margin: Array) -> Array:
        """Overbooking."""
        return np.maximum(C_booked + C_pso + C_margin - C_tech, 0)

    return margin, available, overbooked


def in_force(run: Run, table: Table) -> pl.DataFrame:
    """Each row of a table of periods, on each gas day of the month that it covers."""
    rows = (
        run.calendar.days()
        .select("gas_day")
        .join(table.frame.with_row_index("n"), how="cross", maintain_order="left_right")
    )
    return rows.filter(pl.col("gas_day").is_between("first_day", "last_day"))


def points_to_compute(run: Run) -> pl.DataFrame:
    """The points that lack a declared capacity on some gas day. Raises InputError for whatever is amiss in the tables."""
    points, declared = run.input("points"), in_force(run, run.input("declared_capacities"))
    problems: list[Problem] = []
    for table in (run.input("bookings"), run.input("declared_capacities")):
        stray = ~pl.struct(_POINT).is_in(points.frame.select(pl.struct(_POINT)).to_series().implode())
        problems += table.problems(
            stray, "unknown-point", "direction", "the point has no such direction", "Add it to points.csv."
        )
    twice = declared.filter(pl.struct("gas_day", *_POINT).is_duplicated())["n"].implode()
    message, mend = "another period of this point covers the same days", "Let each gas day have one declared capacity."
    problems += run.input("declared_capacities").problems(
        pl.int_range(pl.len()).is_in(twice), "duplicate-key", "first_day", message, mend
    )
    covered = declared.group_by(_POINT).len().filter(len=len(run.calendar.days())).select(pl.struct(_POINT)).to_series()
    computed = (
        pl.col("technical_nm3_h").is_null()
        & pl.col("technical_kwh_d").is_null()
        & ~pl.struct(_POINT).is_in(covered.implode())
    )
    unsolvable = pl.col("node").is_null() | pl.lit(not len(run.input("pipes")) or not len(run.input("scenarios")))
    message = "the point has no declared capacity on some gas days, and none can be computed"
    mend = "Declare one, or give its node, with pipes.csv and scenarios.csv."
    if problems := problems + points.problems(computed & unsolvable, "no-capacity", "point", message, mend):
        raise InputError(problems)
    return points.frame.filter(computed)


def _in_both_units(table: Table, stem: str, volume: Operand, energy: Operand, gcv: Operand, meaning: str) -> None:
    """An amount that is given in one unit is converted to the other, if the calorific value is known."""
    table.compute(f"converted_{stem}_nm3_h", as_volume, E=energy, H_S=gcv)
    table.compute(f"converted_{stem}_kwh_d", as_energy, Q=volume, H_S=gcv)
    table.add(f"{stem}_nm3_h", first_of(volume, f"converted_{stem}_nm3_h"), meaning=meaning)
    table.add(f"{stem}_kwh_d", first_of(energy, f"converted_{stem}_kwh_d"), meaning=meaning)


def available_capacity(run: Run, firm: Table | None) -> Table:
    points, declared = run.input("points"), run.input("declared_capacities")
    gcv = first_of(points.lookup("gcv_kwh_sm3"), run.setting("gas.gcv_kwh_sm3"))
    rows = (
        run.calendar.days()
        .select("gas_day")
        .join(points.frame.select(_POINT), how="cross", maintain_order="left_right")
    )
    periods = in_force(run, declared).select("gas_day", *_POINT, "first_day")
    labels = rows.join(periods, on=rows.columns, how="left", maintain_order="left")
    terms = run.table(
        "capacity_terms", labels, key=rows.columns, meaning="Technical capacity and margin of each gas day"
    )
    dated = terms.mask(pl.col("first_day").is_not_null())
    terms.add("standing_nm3_h", points.lookup("technical_nm3_h"), where=~dated)
    terms.add("standing_kwh_d", points.lookup("technical_kwh_d"), where=~dated)
    energy = first_of(declared.lookup("capacity_kwh_d"), "standing_kwh_d")
    undeclared = np.isnan(terms.numbers(energy, "kWh/d"))
    volumes: list[Operand] = [
        declared.lookup("capacity_nm3_h"),
        "standing_nm3_h",
        *([firm.lookup("technical_nm3_h")] if firm else []),
    ]
    terms.add("volume_nm3_h", first_of(*volumes), where=undeclared)
    _in_both_units(terms, "technical", "volume_nm3_h", energy, gcv, "Technical capacity")
    own = ~np.isnan(terms.numbers(points.lookup("margin_percent"), "1")) | ~np.isnan(
        terms.numbers(points.lookup("margin_nm3_h"), "Nm3/h")
    )
    for column in ("margin_percent", "margin_nm3_h"):
        terms.add(f"usual_{column}", run.setting(column), where=~own)
        terms.add(f"given_{column}", first_of(points.lookup(column), f"usual_{column}"))
    terms.compute("given_margin_kwh_d", as_energy, Q="given_margin_nm3_h", H_S=gcv)
    terms.add(
        "share_percent",
        first_of("given_margin_percent", fixed(0, "%", "No margin is set", _DEFINITION)),
        where=pl.col("given_margin_nm3_h").is_null(),
    )

    bookings, table = _daily_bookings(run, gcv), run.table("capacity_points", rows)
    for suffix, unit in _UNITS.items():
        margin, available, overbooked = _ledger(unit)
        table.add(f"technical_{suffix}", terms.lookup(f"technical_{suffix}"))
        for name, meaning in (("booked", "Contracts and own use"), ("pso", "Public service obligations")):
            total = bookings.aggregate(
                "sum", f"capacity_{suffix}", where={"pso": name == "pso"}, cites=_DEFINITION, empty=0
            )
            table.add(f"{name}_{suffix}", total, meaning=meaning)
        terms.compute(f"share_{suffix}", margin, f="share_percent", C_tech=f"technical_{suffix}")
        table.add(f"margin_{suffix}", first_of(terms.lookup(f"share_{suffix}"), terms.lookup(f"given_margin_{suffix}")))
        operands = {
            f"C_{symbol}": f"{name}_{suffix}"
            for symbol, name in (("tech", "technical"), *((n, n) for n in ("booked", "pso", "margin")))
        }
        table.compute(f"available_{suffix}", available, operands)
        table.compute(f"overbooked_{suffix}", overbooked, operands)
    unknown = pl.col("available_nm3_h").is_null() & pl.col("available_kwh_d").is_null()
    given = pl.col("technical_nm3_h").is_not_null() | pl.col("technical_kwh_d").is_not_null()
    mend = "Give the point's gcv_kwh_sm3, or set it under [gas]."
    if problems := table.problems(
        unknown & given, "needs-calorific-value", "", "some amounts are volumes and some energies", mend
    ):
        raise InputError(problems)
    _report_overbooking(run, table.frame)
    return table


def _daily_bookings(run: Run, gcv: Operand) -> Table:
    bookings = run.input("bookings")
    rows = in_force(run, bookings).select("gas_day", "row", *_POINT, pso=pl.col("kind") == "pso")
    table = run.table(
        "capacity_bookings", rows, key=["gas_day", "row"], meaning="The bookings in force on each gas day"
    )
    volume, energy = (bookings.lookup(f"capacity_{suffix}", "row") for suffix in _UNITS)
    _in_both_units(table, "capacity", volume, energy, gcv, "Capacity")
    return table


def _report_overbooking(run: Run, frame: pl.DataFrame) -> None:
    unit = pl.when(pl.col("overbooked_nm3_h").is_null()).then(pl.lit("kWh/d")).otherwise(pl.lit("Nm³/h"))
    sizes = frame.select("gas_day", *_POINT, size=pl.coalesce("overbooked_nm3_h", "overbooked_kwh_d"), unit=unit)
    spells = sizes.filter(pl.col("size") > 1e-3).group_by(*_POINT, "unit", maintain_order=True)
    run.flag(gte.OVERBOOKED, "point {point}", spells.agg(pl.max("size"), count=pl.len(), first=pl.min("gas_day")))


def publication(run: Run, capacities: Table) -> None:
    """The one table that is meant for the public: a confidential point has a traffic light, and no figure."""
    frame = capacities.frame.join(
        run.input("points").frame.select(*_POINT, "confidential"), on=_POINT, maintain_order="left"
    )
    table, public = (
        run.table("capacity_publication", frame.select(capacities.key)),
        frame["confidential"].ne_missing("yes"),
    )
    for column in (f"{name}_{suffix}" for suffix in _UNITS for name in _PUBLISHED):
        table.add(column, capacities.lookup(column), where=public)
    available, technical = (pl.coalesce(f"{name}_{suffix}" for suffix in _UNITS) for name in ("available", "technical"))
    green = available > technical * run.settings.green_above_percent / 100
    light = (
        pl.when(available <= 1e-3)
        .then(pl.lit("red"))
        .when(green)
        .then(pl.lit("green"))
        .when(~green)
        .then(pl.lit("amber"))
    )
    meaning = "Green above the set share of technical capacity, red if none is available, and amber between"
    table.record(
        "light",
        frame.select(light).to_series(),
        meaning=meaning,
        cites=GTE_REPORT.at("section 1"),
        rests_on=[run.setting("green_above_percent")],
    )
