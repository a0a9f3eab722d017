"""The texts that several plugins cite, each named once. This is no plugin: any plugin may import it."""

from compliance import Source

__all__ = ["GTE_REPORT", "ORDER_72"]

ORDER_72 = Source(
    "ANRE Order 72/2022",
    "ANRE Order no. 72 of 4 May 2022: Regulation on the storage of natural gas in the transmission system",
)
"""The Romanian regulator's Order on line-pack and the storage of gas in the transmission system."""
GTE_REPORT = Source(
    "GTE report",
    "GTE, Definition of available capacities at cross-border points in liberalized markets, 03CA043",
)
"""Gas Transmission Europe's report on how available capacity is defined."""
