"""The one table that is meant for the public: a confidential point has a traffic light, and no figure (section 1)."""

import polars as pl

from compliance import Run, Table
from compliance_sources import GTE_REPORT

from .available import NEGLIGIBLE_CAPACITY, UNIT_OF_SUFFIX
from .points import POINT_KEY

_PUBLISHED_AMOUNTS = ("technical", "booked", "available")


def publication(run: Run, capacities: Table) -> None:
    confidentiality = run.input("points").frame.select(*POINT_KEY, "confidential")
    days = capacities.frame.join(confidentiality, on=POINT_KEY, maintain_order="left")
    is_public = days["confidential"].ne_missing("yes")

    table = run.table("capacity_publication", days.select(capacities.key))
    for suffix in UNIT_OF_SUFFIX:
        for amount in _PUBLISHED_AMOUNTS:
            column = f"{amount}_{suffix}"
            table.add(column, capacities.lookup(column), where=is_public)
    table.record(
        "light",
        days.select(_traffic_light(run.settings.green_above_percent)).to_series(),
        meaning="Green above the set share of technical capacity, red if none is available, and amber between",
        cites=GTE_REPORT.at("section 1"),
        rests_on=[run.setting("green_above_percent")],
    )


def _traffic_light(green_above_percent: float) -> pl.Expr:
    available = pl.coalesce("available_nm3_h", "available_kwh_d")
    technical = pl.coalesce("technical_nm3_h", "technical_kwh_d")
    is_ample = available > technical * green_above_percent / 100
    # There is no `otherwise`, so that a point whose capacity is unknown gets no light.
    return (
        pl.when(available <= NEGLIGIBLE_CAPACITY)
        .then(pl.lit("red"))
        .when(is_ample)
        .then(pl.lit("green"))
        .when(~is_ample)
        .then(pl.lit("amber"))
    )
