"""What a table's shape leaves unsaid."""

from pydantic import Field

from compliance.config.sections import Texts
from compliance.plugin.settings import Settings


class ShapeSettings(Settings):
    """Settings of `[inputs.TABLE]`."""

    constants: dict[str, str] = Field(
        {}, description='Columns of text that the file lacks, each with its value for every row: `direction = "exit"`'
    )
    unit: Texts = Field([], description="The unit of values for which the file gives none, such as barg or Sm3")
