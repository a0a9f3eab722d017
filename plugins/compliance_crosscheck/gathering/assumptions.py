"""What the project states of its instruments and models, and the defaults that stand in for the rest."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from compliance import Array, Rule, Run

from . import findings

LINEPACK = "anre-linepack"
BALANCE = "gas-balance"
_LOGS_OF_KIND = {
    "pressure": {"pressures": "node"},
    "temperature": {"temperatures": "sensor"},
    "meter": {"quantities": "point", "flows": "pipe"},
}
"""By the first word of a column of `instruments`: each table that such instruments are in, and its column of names."""


@dataclass(frozen=True)
class _Default:
    value: float | str
    words: str
    """How the note names it."""


# Ordinary figures for field instruments. The gauge's bias is the one that line-pack's own checks assume.
_DEFAULTS = {
    "pressure_bias_bar": _Default(0.1, "A gauge's bias is 0.1 bar."),
    "pressure_noise_bar": _Default(0.02, "A gauge's noise is 0.02 bar."),
    "temperature_bias_delta_k": _Default(0.5, "A temperature's bias is 0.5 K."),
    "temperature_noise_delta_k": _Default(0.1, "A temperature's noise is 0.1 K."),
    "meter_bias_percent": _Default(0.5, "A meter's bias is 0.5 %."),
    "meter_noise_percent": _Default(0.1, "A meter's noise is 0.1 %."),
    "loss_model_percent": _Default(20, "A reported loss is uncertain by 20 %."),
    "roughness_mm": _Default(
        0.03, "A wall's roughness is 0.03 mm until friction is fitted. To state it, give `roughness_mm` in pipes.csv."
    ),
    "height_m": _Default(0, "The network is level. If it is not, give each node its `height_m` in nodes.csv."),
    "compressibility": _Default("aga", "Compressibility follows the aga model."),
    "friction": _Default("hofer", "Friction follows the hofer model."),
    "gas": _Default("mean", "The gas is the mean of the month's daily gases."),
}
_UNCERTAINTIES = [name for name in _DEFAULTS if name.endswith(("_bar", "_delta_k", "_percent"))]
_DEFAULTS_TAKEN = Rule(
    "check-defaults",
    "info",
    "The cross-check assumes what the project does not state. {defaults:sentences}",
    title="Assumptions of the cross-check",
)
_MEND = (
    "To state your own uncertainties, set `{settings}` under [{section}]. "
    "Give those of single instruments in instruments.csv."
)


class Assumptions:
    """Gives each value that is asked for, and keeps those that were defaults."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._used: set[str] = set()

    @property
    def assumed(self) -> dict[str, float | str]:
        return {name: default.value for name, default in _DEFAULTS.items() if name in self._used}

    def default(self, name: str) -> float | str:
        self._used.add(name)
        return _DEFAULTS[name].value

    def stated(self, name: str) -> float | None:
        """A value of 0 is not a statement."""
        return getattr(self._run.instrument_errors(), name, None) or None

    def uncertainty(self, name: str) -> float:
        return self.stated(name) or float(self.default(name))

    def uncertainties(self, name: str, items: pl.Series) -> Array:
        """Each instrument's own, or else the project's, or else the default."""
        own = self._run.input("instruments").frame.filter(pl.col(name) > 0)
        values = items.to_frame("item").join(own, on="item", how="left", maintain_order="left")[name]
        if values.has_nulls():
            values = values.fill_null(self.uncertainty(name))
        return np.array(values.to_numpy(), float)

    def of_linepack(self, name: str) -> float | str:
        """A setting of the prescribed line-pack. Another plugin's line-pack need not mean the same by its name."""
        value: float | str | None = getattr(self._run.settings_of(LINEPACK), name, None)
        return self.default(name) if value is None else value

    def report(self) -> None:
        sentences: list[tuple[str, dict[str, str]]] = [(_DEFAULTS[name].words, {}) for name in self.assumed]
        if unstated := [name for name in _UNCERTAINTIES if name in self._used]:
            sentences.append((_MEND, {"settings": ", ".join(unstated), "section": self._section()}))
        if sentences:
            self._run.flag(_DEFAULTS_TAKEN, "cross-check", defaults=sentences)

    def _section(self) -> str:
        has_balance = self._run.settings_of(BALANCE) is not None
        method = BALANCE if has_balance and self._run.settings.uncertainty is None else "cross-check"
        return f"methods.{method}.uncertainty"


def flag_unknown_instruments(run: Run) -> None:
    """An uncertainty for a name that has no readings would go unused. The gas balance, if it runs, refuses it."""
    instruments = run.input("instruments").frame
    if instruments.is_empty() or run.settings_of(BALANCE) is not None:
        return
    is_unused = pl.lit(False)
    for kind, logs in _LOGS_OF_KIND.items():
        known = pl.concat(run.input(table).frame[item].unique() for table, item in logs.items())
        is_stated = pl.any_horizontal(pl.col(f"^{kind}_.*$").is_not_null())
        is_unused |= is_stated & ~pl.col("item").is_in(known.implode())
    unused = instruments.filter(is_unused)["item"]
    if len(unused):
        run.flag(findings.UNKNOWN_INSTRUMENTS, "instruments", **findings.named(unused))
