"""The gas that a volume holds at a pressure (Art. 23(1)), for tanks and ring mains alike."""

from compliance import GasSource, Operand, Run, Table

from . import order

PRESSURE_TOLERANCE_BAR = 1e-9
"""A pressure that equals its limit must not pass it through the conversion of its unit."""


def add_stored(
    run: Run, table: Table, stem: str, gas: GasSource, *, pressure: Operand, temperature: Operand, meaning: str
) -> None:
    """Add the columns `{stem}_z` and `{stem}_nm3` to a table that has `volume_m3`."""
    compressibility = run.compressibility(run.settings.compressibility)
    compressibility.add(table, f"{stem}_z", gas, pressure, temperature, about=table.key[0])
    table.compute(f"{stem}_nm3", order.stored, V="volume_m3", Z=f"{stem}_z", T=temperature, p=pressure, meaning=meaning)
