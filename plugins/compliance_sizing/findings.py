"""The findings of `pipe-sizing`."""

from compliance import Rule

from . import formulas

SHORTFALL = Rule(
    "sizing-shortfall",
    "warning",
    "By {formula}, line {line} carries {percent:.1f} % less than the {flow:.0f} Sm³/d wanted.",
    formulas.SIZING,
)
NO_SIZE = Rule(
    "sizing-no-catalogue-size",
    "warning",
    "By {formula}, line {line} needs {diameter:.0f} mm, and the largest catalogue size is {largest:.0f} mm. "
    "Lay pipes side by side, or allow a larger loss.",
    formulas.SIZING,
)
NO_OUTLET = Rule(
    "sizing-flow-not-carried",
    "warning",
    "By {formula}, line {line} cannot carry {flow:.0f} Sm³/d at any outlet pressure.",
    formulas.SIZING,
)
ROUTE_SHORT = Rule(
    "sizing-route-short",
    "warning",
    "By {formula}, variant {variant} falls {percent:.1f} % short in {duty:words}. The limiting segment is {segment}.",
    formulas.SIZING,
)
BEYOND_THE_FIT = Rule(
    "sizing-beyond-the-fit",
    "info",
    "The handbook formula is a fit for 250 to 1200 mm and 25 to 100 km, and is used outside them (cases in {table}: {count}).",
    formulas.HANDBOOK,
)
