"""References from a calculation to the text that defines it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Citation:
    """A clause of a source. `Source.at` makes one."""

    source: "Source"
    """The text that is cited."""
    clause: str
    """The article, equation or section. Empty for the whole text."""
    departure: str | None = None
    """How and why the calculation differs from the printed text. The report lists these."""

    def __str__(self) -> str:
        return f"{self.source.name}, {self.clause}" if self.clause else self.source.name

    def describe(self) -> dict[str, str | None]:
        """Internal. The form in which the trail stores it."""
        return {
            "source": self.source.name,
            "title": self.source.title,
            "clause": self.clause,
            "departure": self.departure,
        }


@dataclass(frozen=True)
class Source:
    """A regulation, standard or paper."""

    name: str
    """A short name, for citing."""
    title: str
    """The full title, for the list of references."""

    def at(self, clause: str = "", *, departure: str | None = None) -> Citation:
        """A citation of one clause, or of the whole text."""
        return Citation(self, clause, departure)
