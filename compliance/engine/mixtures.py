"""The `compositions` table as gases: named components, normalised fractions and mean properties."""

from dataclasses import dataclass

import polars as pl

from compliance.basics.citations import Citation, Source
from compliance.basics.errors import InputError, Problem
from compliance.basics.findings import Rule
from compliance.engine.gas import FRACTION
from compliance.engine.scope import Scope
from compliance.formulas.formula import formula
from compliance.physics.component_names import identify, in_words, is_ring, split_of
from compliance.physics.components import COMPONENTS
from compliance.physics.gas import PROPERTIES, Array
from compliance.steps.table import Table

_KAY = Source("Kay's rule", "W. B. Kay, Density of hydrocarbon gases and vapors, Ind. Eng. Chem. 28 (1936)").at()
_MOLES = Source("ISO 6976:2016", "ISO 6976:2016, Natural gas: calorific values, density and Wobbe indices").at()
_CRITICAL = Source("CoolProp 8", "The fluid data of CoolProp, version 8").at()


@dataclass(frozen=True)
class _Property:
    """A property of a gas that is the mean of its components' tabulated values."""

    symbol: str
    attribute: str
    meaning: str
    tabulated_in: Citation
    mixed_by: Citation


_MEANS = (
    _Property("M", "molar_mass", "Molar mass", tabulated_in=_MOLES, mixed_by=_MOLES),
    _Property("p_cr", "critical_pressure", "Pseudo-critical pressure", tabulated_in=_CRITICAL, mixed_by=_KAY),
    _Property("T_cr", "critical_temperature", "Pseudo-critical temperature", tabulated_in=_CRITICAL, mixed_by=_KAY),
    _Property("omega", "acentric_factor", "Acentric factor", tabulated_in=_CRITICAL, mixed_by=_KAY),
)
_ROUNDING_PERCENT = 1e-9
NORMALISED = Rule(
    "gas-normalised",
    "info",
    "The components of gas {gas} add up to {total:.4f} %, and were scaled to 100 %.",
    title="Composition scaled to 100 %",
)
LUMPED = Rule(
    "gas-lumped",
    "info",
    "In gas {gas}, {component} ({percent:.4f} %) is counted as {species:words}.",
    title="Component counted as another",
)
RING = Rule(
    "gas-lumped-ring",
    "info",
    "In gas {gas}, {component} ({percent:.4f} %) is counted as {species:words}, which has more hydrogen. That "
    "overstates the calorific value and the molar mass, each by up to about {percent:.3f} %.",
    title="Ring compound counted as another",
)
SPLIT = Rule(
    "gas-split",
    "info",
    "In gas {gas}, {component} ({percent:.4f} %) is split as stated. {shares:sentences}",
    title="Component split as stated",
)
_SHARE = "Of that, {share:.1f} % is counted as {species:words}."
NORMALISED_DAYS = Rule(
    "gas-normalised-days",
    "info",
    "Analyses of {gas} add up to between {least:.4f} and {most:.4f} %, and were scaled to 100 % on "
    "{count:gas day|gas days}.",
    title="Daily analyses scaled to 100 %",
)
_DATED = ("point", "gas_day")
"""The further labels of a gas that comes from a log of analyses."""


@formula("y_j", unit="%", cites=_MOLES, takes={"y_peak": "%", "s_j": "1"})
def share_of_peak(y_peak: Array, s_j: Array) -> Array:
    """Mole percent, with a split peak shared out."""
    return y_peak * s_j


@formula("x_j", unit="1", cites=_MOLES, takes={"y_j": "%", "y_sum": "%"})
def normalised(y_j: Array, y_sum: Array) -> Array:
    """Mole fraction, normalised."""
    return y_j / y_sum


@dataclass(frozen=True)
class Mixtures:
    """The gases whose composition is known. `Run.mixtures` gives them."""

    gases: Table
    """A row for each `gas`, with the columns that a `GasSource` needs, and any `point` and `gas_day` of its analysis."""
    components: Table
    """A row for each `gas` and `component` above zero: its `species`, a key of COMPONENTS, and `mole_fraction`."""


def build_mixtures(run: Scope, compositions: Table, tolerance_percent: float) -> Mixtures:
    names = compositions.frame["component"].unique()
    identities = pl.DataFrame([identify(name) for name in names], {"species": str, "lumped": bool}, orient="row")
    identified = identities.with_columns(component=names)
    rows = compositions.frame.join(identified, on="component", maintain_order="left")
    rows = rows.with_columns(total=pl.sum("mole_percent").over("gas"), present=pl.col("mole_percent") > 0)
    if problems := _problems(compositions, rows, tolerance_percent):
        raise InputError(problems)
    rows = rows.filter("present")
    _report(run, rows)

    components = _components(run, compositions, rows)
    labels = rows.select("gas", *(name for name in _DATED if name in rows.columns)).unique("gas", maintain_order=True)
    gases = run.table("gas_mixtures", labels, key=["gas"], meaning="Gases of known composition")
    gases.add("total_percent", components.aggregate("sum", "mole_percent"), meaning="Sum of the components as reported")
    components.compute("mole_fraction", normalised, y_j="mole_percent", y_sum=gases.lookup("total_percent"))
    _add_means(gases, components)
    present = set(components.frame["species"])
    for species in COMPONENTS:
        if species in present:
            fraction = components.aggregate("sum", "mole_fraction", where={"species": species}, empty=0)
            gases.add(FRACTION + species, fraction, meaning="Mole fraction")
    return Mixtures(gases, components)


def _components(run: Scope, compositions: Table, rows: pl.DataFrame) -> Table:
    """A row for each that was reported, or for each species of a split peak."""
    labels = rows.select("gas", "component", "species")
    key = ["gas", "component"]
    splits = [(name, *share) for name in labels["component"].unique().sort() for share in split_of(name).items()]
    if not splits:
        components = run.table("gas_components", labels, key=key, meaning="Components of each gas")
        components.add("mole_percent", compositions.lookup("mole_percent"))
        return components

    shares = pl.DataFrame(splits, ["component", "part", "share"], orient="row")
    parts = labels.join(shares, on="component", how="left", maintain_order="left_right")
    labels = parts.select(
        "gas",
        component=pl.concat_str("component", "part", separator=": ", ignore_nulls=True),
        species=pl.coalesce("part", "species"),
        reported_as="component",
    )
    components = run.table("gas_components", labels, key=key, meaning="Components of each gas")
    share = parts["share"].fill_null(1)
    components.record(
        "share", share, unit="1", meaning="Share of the peak, as its name states", rests_on=["reported_as"]
    )
    peak = compositions.lookup("mole_percent", {"gas": "gas", "reported_as": "component"})
    components.compute("mole_percent", share_of_peak, y_peak=peak, s_j="share")
    return components


def _report(run: Scope, rows: pl.DataFrame) -> None:
    """A log has a gas for each day, so its notes are given once for each point, with the greatest share."""
    is_dated = pl.col("gas_day").is_not_null() if "gas_day" in rows.columns else pl.lit(False)
    point = pl.col("point").fill_null("compositions") if "point" in rows.columns else pl.col("gas")
    rows = rows.with_columns(is_dated=is_dated, gas=pl.when(is_dated).then(point).otherwise("gas"), analysis="gas")
    scaled = rows.unique("analysis", maintain_order=True).filter((pl.col("total") - 100).abs() > _ROUNDING_PERCENT)
    run.flag(NORMALISED, "gas {gas}", scaled.filter(~pl.col("is_dated")).select("gas", "total"))
    of_points = scaled.filter("is_dated").group_by("gas", maintain_order=True)
    run.flag(NORMALISED_DAYS, "gas {gas}", of_points.agg(least=pl.min("total"), most=pl.max("total"), count=pl.len()))

    lumped = rows.filter("lumped").group_by("gas", "component", "species", maintain_order=True)
    for each in lumped.agg(percent=pl.max("mole_percent")).to_dicts():
        each["species"] = in_words(each["species"])
        if split := split_of(each["component"]):
            shares = [(_SHARE, {"species": in_words(name), "share": 100 * share}) for name, share in split.items()]
            run.flag(SPLIT, "gas {gas}", **each, shares=shares)
        else:
            run.flag(RING if is_ring(each["component"]) else LUMPED, "gas {gas}", **each)


def _add_means(gases: Table, components: Table) -> None:
    for each in _MEANS:
        column, unit = PROPERTIES[each.symbol]
        tabulated = {name: getattr(component, each.attribute) for name, component in COMPONENTS.items()}
        values = components.frame["species"].replace_strict(tabulated)
        components.record(column, values, unit=unit, meaning="Tabulated for the component", cites=each.tabulated_in)
        mean = components.aggregate("mean", column, weight="mole_fraction", cites=each.mixed_by)
        gases.add(column, mean, meaning=each.meaning)


def _problems(compositions: Table, rows: pl.DataFrame, tolerance: float) -> list[Problem]:
    def where(condition: pl.Expr) -> pl.Series:
        return rows.select(condition.fill_null(False)).to_series()

    unknown = where(pl.col("present") & pl.col("species").is_null())
    mend = f"Name it as one of these, or by its formula, or lump it as C6+: {', '.join(COMPONENTS)}."
    problems = compositions.problems(unknown, "unknown-component", "component", "no such component", mend)
    single = pl.col("present") & ~pl.col("lumped") & pl.col("species").is_not_null()
    twice = where(single & (single.cum_sum().over("gas", "species") > 1))
    message = "the gas already has this component under another name"
    problems += compositions.problems(twice, "duplicate-key", "component", message, "Keep one of the rows.")
    far = rows.filter((pl.col("total") - 100).abs() > tolerance + _ROUNDING_PERCENT).unique("gas", maintain_order=True)
    mend = f"Give every component, in percent. A sum within {tolerance:g} of 100 is normalised."
    for gas, total in far.select("gas", "total").iter_rows():
        first = where((pl.col("gas") == gas) & pl.col("gas").is_first_distinct())
        problems += compositions.problems(first, "bad-sum", "gas", f"its components add up to {total:g} %", mend)
    return problems
