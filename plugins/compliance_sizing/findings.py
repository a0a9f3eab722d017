"""The findings of `pipe-sizing`."""

import polars as pl

from compliance import Rule

from . import formulas

_FORMULAS = {"suslov": "Suslov's formula", "handbook": "the handbook formula", "gte": "the GTE formula"}
FORMULA_IN_WORDS = pl.col("formula").replace(_FORMULAS)

_NEGLIGIBLE_PERCENT = 0.05
"""A smaller shortfall would be printed as 0.0 %. It comes from rounding, of the flow that was entered or by a solver."""

FALLS_SHORT = pl.col("margin_percent") < -_NEGLIGIBLE_PERCENT

SHORTFALL = Rule(
    "sizing-shortfall",
    "warning",
    "By {formula:words}, line {line} carries {percent:.1f} % less than the {flow:.0f} Sm³/d wanted. This is a design "
    "study, and changes no figure of the month. Try a larger diameter, or allow a larger loss of pressure.",
    formulas.SIZING,
    title="Line carries less than wanted",
)
NO_SIZE = Rule(
    "sizing-no-catalogue-size",
    "warning",
    "By {formula:words}, line {line} needs {diameter:.0f} mm, and the largest catalogue size is {largest:.0f} mm. So "
    "no size is chosen for it. Lay pipes side by side, or allow a larger loss.",
    formulas.SIZING,
    title="No catalogue size is large enough",
)
NO_OUTLET = Rule(
    "sizing-flow-not-carried",
    "warning",
    "By {formula:words}, line {line} cannot carry {flow:.0f} Sm³/d at any outlet pressure. Its outlet pressure is "
    "left empty. Try a larger diameter, or a higher inlet pressure.",
    formulas.SIZING,
    title="Line cannot carry its flow",
)
ROUTE_SHORT = Rule(
    "sizing-route-short",
    "warning",
    "By {formula:words}, variant {variant} falls {percent:.1f} % short in {duty:words}. To meet this design duty, "
    "enlarge the limiting segment, {segment}.",
    formulas.SIZING,
    title="Route variant falls short",
)
BEYOND_THE_FIT = Rule(
    "sizing-beyond-the-fit",
    "info",
    "The handbook formula is a fit for 250 to 1200 mm and 25 to 100 km, and is used outside them in "
    "{count:case|cases} of the table `{table}`.",
    formulas.HANDBOOK,
    title="Handbook formula used outside its range",
)
