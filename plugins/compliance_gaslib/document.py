"""One GasLib file: its values in our units, and a record of what was never asked for."""

import math
from collections import Counter
from typing import NamedTuple, NoReturn
from xml.etree.ElementTree import Element, ParseError

from compliance import ImportFile, InputError, Problem, convert

# The root element of each kind of file.
NETWORK = "network"
NOMINATIONS = "boundaryValue"
STATIONS = "compressorStations"


class _Unit(NamedTuple):
    """A value in one of GasLib's units, times `scale` and plus `shift`, is in our unit `name`."""

    name: str
    scale: float = 1
    shift: float = 0


_UNITS = {
    "m": _Unit("m"),
    "meter": _Unit("m"),
    "cm": _Unit("mm", scale=10),
    "mm": _Unit("mm"),
    "km": _Unit("km"),
    "bar": _Unit("bara"),
    "barg": _Unit("bara", shift=1.01325),
    "Pa": _Unit("Pa"),
    "K": _Unit("K"),
    "Celsius": _Unit("°C"),
    "Fahrenheit": _Unit("°C", scale=5 / 9, shift=-160 / 9),
    "1000m_cube_per_hour": _Unit("Nm3/h", scale=1000),
    "m_cube_per_hour": _Unit("Nm3/h"),
    "m_cube_per_s": _Unit("Nm3/s"),
    "MJ_per_m_cube": _Unit("MJ/Nm3"),
    "kg_per_kmol": _Unit("kg/kmol"),
    "per_min": _Unit("rpm"),
}
_NO_UNIT = _Unit("1")
_DEFAULT_UNITS = {"height": "m"}
"""The unit that GasLib's schema gives an element which names none."""
_STRUCTURE = ("id", "from", "to", "type", "value", "unit", "bound", "drive")
"""The attributes that are read wherever they stand."""
_MOST_BYTES = 200_000_000


class Document:
    """A parsed file, with the namespaces taken off its tags."""

    def __init__(self, file: ImportFile) -> None:
        # Every command loads this plugin, and only an import needs the parser.
        from defusedxml import ElementTree

        self.name = file.name
        if len(file.content) > _MOST_BYTES:
            self.refuse(f"it is larger than {_MOST_BYTES:,} bytes")
        try:
            self.root: Element = ElementTree.fromstring(file.content, forbid_dtd=True)
        except (ParseError, ValueError, LookupError) as error:
            self.refuse(f"it is not plain XML with no DTD or entities ({error})")
        for element in self.root.iter():
            _, _, element.tag = element.tag.rpartition("}")
        if self.root.tag not in (NETWORK, NOMINATIONS, STATIONS):
            self.refuse(f"<{self.root.tag}> is not a network, nominations or compressor stations")
        self._read: set[Element] = set()

    def refuse(self, message: str) -> NoReturn:
        raise InputError([Problem("import", message, "Correct the file by GasLib's schema.", self.name)]) from None

    def text(self, element: Element, attribute: str) -> str:
        """An attribute that must be there."""
        text = element.get(attribute)
        if not text:
            self.refuse(f"a <{element.tag}> {element.get('id', '')} has no {attribute}")
        return text

    def optional(self, parent: Element, path: str, unit: str = "1") -> float | None:
        """The value of a child in `unit`, or None if there is no such child."""
        child = parent.find(path)
        if child is None:
            return None
        self._read.add(child)
        written = child.get("unit") or _DEFAULT_UNITS.get(child.tag)
        try:
            value = _converted(float(child.attrib["value"]), written, unit)
        except (KeyError, ValueError):
            value = math.nan
        if not math.isfinite(value):
            self.refuse(f"{child.tag} of {parent.get('id')} cannot be read in {unit}: {child.get('value')} {written}")
        # Fifteen digits drop the rounding error of the conversion, which would show in the tables.
        return float(f"{value:.15g}")

    def number(self, parent: Element, path: str, unit: str = "1") -> float:
        """The value in `unit` of a child that must be there."""
        value = self.optional(parent, path, unit)
        if value is None:
            self.refuse(f"<{parent.tag}> {parent.get('id')} has no {path}")
        return value

    def unread(self) -> list[str]:
        """A note for each kind of element, on the children and attributes that no table took."""
        counts_by_tag: dict[str, Counter[str]] = {}
        for element in self.root.iter():
            counts_by_tag.setdefault(element.tag, Counter()).update(self._unread_names(element))
        notes = []
        for tag, counts in counts_by_tag.items():
            if counts:
                listed = ", ".join(f"{name} ({count})" for name, count in counts.items())
                notes.append(f"Not represented, of <{tag}>: {listed}.")
        return notes

    def _unread_names(self, element: Element) -> list[str]:
        leaves = [child.tag for child in element if len(child) == 0 and child not in self._read]
        # A name with a brace is in another namespace, such as that of the schema's location.
        attributes = [name for name, text in element.items() if text and name not in _STRUCTURE and "{" not in name]
        # Numbered names, such as those of a curve's coefficients, are counted as one.
        return [name.rstrip("0123456789_") for name in leaves + attributes]


def _converted(value: float, written: str | None, unit: str) -> float:
    """From GasLib's unit `written` to our `unit`. Raises KeyError or ValueError if that cannot be done."""
    source = _UNITS[written] if written else _NO_UNIT
    # We ask for a difference of pressure in "bar". GasLib writes one in the units of an absolute pressure.
    if unit == "bar" and not source.shift:
        unit = "bara"
    return convert(value * source.scale + source.shift, source.name, unit)
