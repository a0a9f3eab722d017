"""The records that the Order asks for."""

from dataclasses import dataclass

from compliance import Citation

from . import clauses


@dataclass(frozen=True)
class Record:
    name: str
    """Its input table."""
    title: str
    cites: Citation


DATA_SHEETS = Record("pipes", "Data sheets of the pipes", clauses.DATA_SHEET)
COATING = Record("coating_surveys", "Surveys of the coating", clauses.SURVEYS)
SOIL = Record("soil_surveys", "Resistivity of the soil", clauses.SURVEYS)
SAMPLES = Record("gas_samples", "Corrosive contents of the gas", clauses.GAS)
ZONE_EVENTS = Record("zone_events", "Events in the safety zone", clauses.SAFETY_ZONE)
ESCAPES = Record("gas_escapes", "Escapes of gas", clauses.ESCAPES)
PERIODIC = (COATING, SOIL, SAMPLES)
