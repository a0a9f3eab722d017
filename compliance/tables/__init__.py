"""The input tables and roles that methods share. A method takes what it needs with `ask`."""

from compliance.tables.assets import LINK_SETTINGS, LINK_STATES, LINKS, NODES, OUTAGES, PIPES, in_service, network
from compliance.tables.carried import last_month
from compliance.tables.columns import calorific_value, flow, money, node, pressure, temperature
from compliance.tables.metering import BALANCE_TERM, COMPOSITIONS, QUANTITIES, QUANTITY_INTERVALS, lacking_directions
from compliance.tables.readings import FLOWS, INSTRUMENTS, PRESSURES, SUBSTITUTES, TEMPERATURES

__all__ = [
    "BALANCE_TERM",
    "COMPOSITIONS",
    "FLOWS",
    "INSTRUMENTS",
    "LINKS",
    "LINK_SETTINGS",
    "LINK_STATES",
    "NODES",
    "OUTAGES",
    "PIPES",
    "PRESSURES",
    "QUANTITIES",
    "QUANTITY_INTERVALS",
    "SUBSTITUTES",
    "TEMPERATURES",
    "calorific_value",
    "flow",
    "in_service",
    "lacking_directions",
    "last_month",
    "money",
    "network",
    "node",
    "pressure",
    "temperature",
]

SHARED = (
    *(PIPES, NODES, LINKS, OUTAGES),
    *(PRESSURES, TEMPERATURES, FLOWS),
    *(QUANTITIES, QUANTITY_INTERVALS, COMPOSITIONS),
    *(INSTRUMENTS, SUBSTITUTES, LINK_STATES),
)
"""All of them, for the core. Of two that an unread file resembles equally, the first is named."""
