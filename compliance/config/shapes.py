"""What a table's shape leaves unsaid."""

from compliance.plugin.settings import Settings


class ShapeSettings(Settings):
    """Settings of `[inputs.TABLE]`."""
