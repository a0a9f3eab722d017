"""How quantities and gas analyses are kept."""

from typing import Annotated, Literal

from pydantic import Field

from compliance.plugin.settings import Settings

TimeMarks = Annotated[
    Literal["start", "end"] | None,
    Field(
        title="What a row's time marks",
        description="For quantities by the interval: whether a row's time is the start or the end of its interval",
        json_schema_extra={"labels": {"start": "The start of the interval", "end": "The end of the interval"}},
    ),
]


class MeteringSettings(Settings):
    """Settings of `[inputs.quantities]` and `[inputs.compositions]`."""

    meter_index: Literal["start", "end"] | None = Field(
        None,
        title="When an index is read",
        description="For quantities whose volumes are meter indexes: whether a row's index stands at the start or the "
        "end of its gas day or interval",
        json_schema_extra={"labels": {"start": "At the start", "end": "At the end"}},
    )
    rollover_sm3: float | None = Field(
        None, gt=0, title="Rollover of the index", description="The index at which a meter starts again from zero"
    )
    time_marks: TimeMarks = None
