"""References from a calculation to the text that defines it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Citation:
    """A clause of a source. `departure` says how and why the calculation differs from the printed text."""

    source: "Source"
    clause: str
    departure: str | None = None

    def __str__(self) -> str:
        return f"{self.source.name}, {self.clause}" if self.clause else self.source.name

    def describe(self) -> dict[str, str | None]:
        return {
            "source": self.source.name,
            "title": self.source.title,
            "clause": self.clause,
            "departure": self.departure,
        }


@dataclass(frozen=True)
class Source:
    """A regulation, standard or paper: a short name for citing, and the full title for the list of references."""

    name: str
    title: str

    def at(self, clause: str = "", *, departure: str | None = None) -> Citation:
        return Citation(self, clause, departure)
