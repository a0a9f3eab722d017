"""Columns that many tables have, each with the limits of what is believed."""

from compliance.basics.units import split_money_name
from compliance.plugin.input_tables import Column

_NETWORK_NODES = ("pipes.from_node", "pipes.to_node", "links.from_node", "links.to_node", "nodes.node")


def pressure(name: str, meaning: str, *, optional: bool = False, gaps: bool = False) -> Column:
    """A pressure column, named `..._bara`, with the limits of a transmission system."""
    return Column(name, meaning, optional=optional, gaps=gaps, above=0, plausible=(0.7, 350))


def temperature(name: str, meaning: str, *, optional: bool = False, gaps: bool = False) -> Column:
    """A temperature column, named `..._k`: from −60 to 120 °C."""
    return Column(name, meaning, optional=optional, gaps=gaps, above=0, plausible=(213.15, 393.15))


def flow(name: str, meaning: str, *, optional: bool = False, gaps: bool = False) -> Column:
    """A flow column of either sign, named `..._sm3_h` or `..._nm3_h`."""
    return Column(name, meaning, optional=optional, gaps=gaps, plausible=(-5e7, 5e7))


def calorific_value(name: str, meaning: str) -> Column:
    """An optional column, named `..._kwh_sm3`: from hydrogen to propane."""
    return Column(name, meaning, optional=True, above=0, plausible=(2, 28))


def money(name: str, meaning: str, *, optional: bool = False) -> Column:
    """A column of money, named like `..._ron`, or of prices, named like `..._ron_per_mwh`."""
    _, unit = split_money_name(name)
    if unit is None:
        raise ValueError(f"{name} holds money, so its name must end like _ron or _eur_per_mwh")
    return Column(name, meaning, optional=optional, fixed_unit=unit.name)


def node(meaning: str, *, optional: bool = False) -> Column:
    """A `node` column whose values must be nodes of the network."""
    return Column("node", meaning, "text", optional=optional, refers_to=_NETWORK_NODES)
