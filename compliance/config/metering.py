"""How quantities and gas analyses are kept."""

from compliance.plugin.settings import Settings


class MeteringSettings(Settings):
    """Settings of `[inputs.quantities]` and `[inputs.compositions]`."""
