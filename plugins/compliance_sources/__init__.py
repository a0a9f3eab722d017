"""The texts that several plugins cite, and the reference conditions. This is no plugin: any plugin may import it."""

from compliance import Source

__all__ = ["GTE_REPORT", "NORMAL_K", "ORDER_72", "REFERENCE_PA", "STANDARD_K"]

NORMAL_K: float = 273.15
"""The temperature of a normal cubic metre, Nm³."""
STANDARD_K: float = 288.15
"""The temperature of a standard cubic metre, Sm³."""
REFERENCE_PA: float = 101_325.0
"""The pressure of both: one standard atmosphere."""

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
