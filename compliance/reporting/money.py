"""The unit `currency` does not say which one it is. The method's setting of that name does, and may change by month."""

from compliance.basics.units import unit_label
from compliance.reporting.language import Language
from compliance.trail.figures import FigureColumn
from compliance.trail.record import Record


def currency_in(record: Record, figure: FigureColumn) -> str | None:
    """None if the figure is not in that unit, or if its method has no such setting."""
    if "currency" not in (figure.unit or ""):
        return None
    return record.manifest["settings"]["methods"].get(figure.method, {}).get("currency")


def printed_unit(record: Record, figure: FigureColumn, language: Language) -> str:
    if currency := currency_in(record, figure):
        return unit_label(figure.unit).replace("currency", str(currency))
    return language.unit(figure.unit)
