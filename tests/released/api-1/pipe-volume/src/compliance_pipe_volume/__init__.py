"""`pipe-volume`: the geometric volume of each pipe."""

import numpy as np
from pydantic import Field

from compliance import Array, Method, ResultTable, Rule, Run, Section, Settings, Source, formula, hookimpl, tables

COMPLIANCE_API = 1
SOURCE = Source("Geometry", "The volume of a cylinder")
LARGE_PIPE = Rule("pipe-volume-large-pipe", "info", "Pipe {pipe} holds {volume_m3:.0f} m³.", SOURCE.at())


class MethodSettings(Settings):
    large_volume_m3: float = Field(50_000, gt=0, description="Volume above which a pipe is reported")


@formula("V", unit="m3", cites=SOURCE.at(), takes={"D": "m", "L": "m"})
def volume(D: Array, L: Array) -> Array:
    """Geometric volume."""
    return np.pi * D**2 / 4 * L


def compute(run: Run) -> None:
    pipes = run.input("pipes")
    table = run.table("volumes_pipe_volume", pipes.frame.select("pipe"))
    table.compute("volume_m3", volume, D=pipes.lookup("diameter_mm"), L=pipes.lookup("length_km"))
    large = table.numbers("volume_m3", "m3") > run.settings.large_volume_m3
    run.flag(LARGE_PIPE, "pipe {pipe}", table.frame.filter(large))


METHOD = Method(
    name="pipe-volume",
    title="Pipe volumes",
    compute=compute,
    settings=MethodSettings,
    inputs=[tables.PIPES.ask("length_km", "diameter_mm")],
    results=[ResultTable("volumes_pipe_volume", "The volume of each pipe", key=("pipe",), columns=("volume_m3",))],
    section=Section(__name__),
)


@hookimpl
def compliance_methods() -> list[Method]:
    return [METHOD]
