"""Moldova's trunk lines.

Names, outer diameters, lengths, pressure ratings and years are from Table 1 of Postolaty et al. The table has no
rating for Tocuz–Mereni, which is given that of its neighbours. How the lines join, and all else, is made up.
"""

from dataclasses import dataclass

import polars as pl

MONTH = "2026-11"
ROUGHNESS_MM = 0.03
METERED_PIPE = "Olișcani–Saharna"
BOUNDARY_PIPE = "Rîbnița–Chișinău"
"""Its meter at Chișinău parts the two zones of the balance."""
_MIN_PRESSURE_BARG = 25
_RING_NAME = "Chișinău ring"
_RING_NODES = ["Grebeniki", "Tocuz", "Chișinău"]


@dataclass(frozen=True, kw_only=True)
class Line:
    pipe: str
    from_node: str
    to_node: str
    length_km: float
    outer_diameter_mm: int
    wall_mm: int
    max_pressure_kgfcm2g: int
    year: int
    zone: str

    @property
    def diameter_mm(self) -> int:
        return self.outer_diameter_mm - 2 * self.wall_mm


LINES = [
    Line(
        pipe="Ananiev–Tiraspol–Ismail",
        from_node="Grebeniki-75",
        to_node="Orlovca",
        length_km=62.91,
        outer_diameter_mm=1220,
        wall_mm=14,
        max_pressure_kgfcm2g=75,
        year=1987,
        zone="South",
    ),
    Line(
        pipe="Șebelinca–Krivoi Rog–Ismail",
        from_node="Grebeniki",
        to_node="Tocuz",
        length_km=91.82,
        outer_diameter_mm=820,
        wall_mm=10,
        max_pressure_kgfcm2g=55,
        year=1974,
        zone="South",
    ),
    Line(
        pipe="Razdelinaia–Ismail",
        from_node="Grebeniki",
        to_node="Tocuz",
        length_km=92.24,
        outer_diameter_mm=820,
        wall_mm=10,
        max_pressure_kgfcm2g=55,
        year=1974,
        zone="South",
    ),
    Line(
        pipe="Ananiev–Cernăuți–Bogorodceni",
        from_node="Rîbnița",
        to_node="Alexeevca",
        length_km=184.8,
        outer_diameter_mm=1020,
        wall_mm=12,
        max_pressure_kgfcm2g=55,
        year=1987,
        zone="North",
    ),
    Line(
        pipe="Odesa–Chișinău",
        from_node="Grebeniki",
        to_node="Chișinău",
        length_km=44.0,
        outer_diameter_mm=530,
        wall_mm=8,
        max_pressure_kgfcm2g=55,
        year=1966,
        zone="Centre",
    ),
    Line(
        pipe="Rîbnița–Chișinău",
        from_node="Rîbnița",
        to_node="Chișinău",
        length_km=91.1,
        outer_diameter_mm=530,
        wall_mm=8,
        max_pressure_kgfcm2g=55,
        year=1984,
        zone="Centre",
    ),
    Line(
        pipe="Olișcani–Saharna",
        from_node="Rîbnița",
        to_node="Saharna",
        length_km=26.7,
        outer_diameter_mm=530,
        wall_mm=8,
        max_pressure_kgfcm2g=55,
        year=1993,
        zone="North",
    ),
    Line(
        pipe="Tocuz–Căinari–Mereni",
        from_node="Tocuz",
        to_node="Chișinău",
        length_km=62.74,
        outer_diameter_mm=530,
        wall_mm=8,
        max_pressure_kgfcm2g=55,
        year=2007,
        zone="Centre",
    ),
]


def pipes_table() -> pl.DataFrame:
    in_ring = pl.col("from_node").is_in(_RING_NODES) & pl.col("to_node").is_in(_RING_NODES)
    lines = pl.DataFrame(LINES).drop("outer_diameter_mm", "wall_mm")
    return lines.with_columns(
        ring=pl.when(in_ring).then(pl.lit(_RING_NAME)),
        diameter_mm=pl.Series([line.diameter_mm for line in LINES]),
        roughness_mm=ROUGHNESS_MM,
        min_pressure_barg=_MIN_PRESSURE_BARG,
        design_pressure_kgfcm2g=pl.col("max_pressure_kgfcm2g"),
    )
