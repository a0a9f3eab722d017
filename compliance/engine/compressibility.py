"""A compressibility model as a method uses it: with the run's gas, and with findings on its range."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from compliance.basics.errors import InputError
from compliance.basics.findings import Rule
from compliance.config.problems import setting_problem
from compliance.engine.acentric import ACENTRIC_ESTIMATED, estimated_acentric_factor
from compliance.engine.gas import ASSUMED_ACENTRIC, FRACTION, GasSource, gas_from
from compliance.formulas.formula import Formula
from compliance.physics.component_names import in_words
from compliance.physics.gas import Array, Gas
from compliance.physics.iteration import Solution
from compliance.plugin.compressibility import CompressibilityModel, Need
from compliance.steps.base import Operand
from compliance.steps.base_table import Selection
from compliance.steps.references import first_of
from compliance.steps.table import Table

_SYMBOLS: dict[Need, tuple[str, ...]] = {
    "critical-constants": ("p_cr", "T_cr"),
    "acentric-factor": ("omega",),
    "composition": (FRACTION,),
}
_MENDS: dict[Need, str] = {
    "critical-constants": "Set critical_pressure_bara and critical_temperature_k under [gas], or give its composition.",
    "acentric-factor": "Set acentric_factor under [gas], or give its composition.",
    "composition": "Give the composition of the gas, or choose a model that works from critical constants.",
}
OUT_OF_RANGE = Rule(
    "compressibility-range",
    "warning",
    "For {noun:words} {name}, a {what:words} of {value:.2f} {unit} is {side:words} {limit:g} {unit} to which "
    "{label:sentences} holds. {effect:sentences} Choose a compressibility model that is valid there, in place of "
    "{model}.",
    title="Gas model used outside its range",
)
OUT_OF_RANGE_IN_A_TABLE = replace(
    OUT_OF_RANGE,
    message="A {what:words} of {value:.2f} {unit} is {side:words} {limit:g} {unit} to which {label:sentences} holds. "
    "{effect:sentences} Choose a compressibility model that is valid there, in place of {model}.",
)
_WHOLE_TABLE = "table"
_AFFECTS = (
    "This affects the compressibility factor `{quantity}` in {count:case|cases}, and the figures that rest on it."
)
_UNLABELLED = "the model {model}"
MODEL_LUMPS = Rule(
    "compressibility-lumped",
    "info",
    "The {model} model has no {component:words}, and counts it as {into:words}.",
    title="Component that the model lacks",
)


@dataclass(frozen=True)
class Compressibility:
    """A compressibility model, in a run. `Run.compressibility` gives one."""

    model: CompressibilityModel
    """The model itself, to call on arrays."""
    flag: Callable[..., None]
    """Internal. Raises a finding of the run."""

    def lacks(self, gas: GasSource) -> list[Need]:
        """What the model needs to know of the gas, and is neither given nor can be estimated."""
        known = set(gas.inputs())
        if {"M", "T_cr"} <= known:
            known.add("omega")
        if any(symbol.startswith(FRACTION) for symbol in known):
            known.add(FRACTION)
        return [need for need in self.model.needs if not known.issuperset(_SYMBOLS[need])]

    def inputs(self, gas: GasSource, *, quietly: bool = False) -> dict[str, tuple[Operand, str]]:
        """What the model reads of the gas, for a solver that calls it. `gas_from` puts them together again.

        Unless it is done `quietly`, notes say what was estimated or lumped.
        """
        if lacking := self.lacks(gas):
            raise InputError(
                setting_problem("gas", f"the {self.model.name} model needs its {need}", _MENDS[need], "gas-unknown")
                for need in lacking
            )
        if "acentric-factor" in self.model.needs and "omega" not in gas.inputs():
            operands = {"M": "molar_mass_kg_kmol", "T_cr": "critical_temperature_k"}
            gas.table.compute("estimated_acentric_factor", estimated_acentric_factor, operands)
            gas.table.add(ASSUMED_ACENTRIC, first_of("acentric_factor", "estimated_acentric_factor"))
        if not quietly:
            self._say_assumptions(gas.table)
        symbols = ["M"]
        for need in self._wants:
            symbols += _SYMBOLS[need]
        return {name: given for name, given in gas.inputs().items() if name.startswith(tuple(symbols))}

    @property
    def _wants(self) -> tuple[Need, ...]:
        return (*self.model.needs, *self.model.uses)

    def _say_assumptions(self, gases: Table) -> None:
        if "acentric-factor" in self._wants and ASSUMED_ACENTRIC in gases.columns:
            value = gases.frame.filter(pl.col("acentric_factor").is_null())[ASSUMED_ACENTRIC].mean()
            self.flag(ACENTRIC_ESTIMATED, "gas", model=self.model.name, value=value)
        for component, into in self.model.lumps.items():
            column = FRACTION + component
            if column in gases.columns and (gases.numbers(column, "1") > 0).any():
                self.flag(MODEL_LUMPS, "gas", model=self.model.name, component=in_words(component), into=in_words(into))

    def add(
        self,
        table: Table,
        name: str,
        gas: GasSource,
        pressure: Operand,
        temperature: Operand,
        *,
        about: str | None = None,
        where: Selection = None,
        affects: str | None = None,
    ) -> None:
        """Add a column of Z, and raise a finding for each value of the column `about` that leaves the model's range.

        `affects` is as in `check_range`.
        """
        inputs = {"p": (pressure, "Pa"), "T": (temperature, "K"), **self.inputs(gas)}
        p = table.numbers(pressure, "Pa")
        T = table.numbers(temperature, "K")
        rows = table.mask(where) & ~np.isnan(p + T)
        model = self.model
        if isinstance(model.z, Formula):
            operands = {symbol: operand for symbol, (operand, _) in inputs.items() if symbol in model.z.takes}
            table.compute(name, model.z, operands, where=rows)
            message = f"the {model.name} model gives a compressibility factor that is not positive"
            if problems := table.problems(pl.col(name) <= 0, "no-result", name, message, "Choose another model."):
                raise InputError(problems)
        else:
            table.solve(name, self._solve, unit="1", meaning=model.title, cites=model.cites, inputs=inputs, where=rows)

        if about:
            subjects = table.frame[about].cast(pl.String)
        else:
            subjects = pl.repeat(table.name, len(table), eager=True).alias(_WHOLE_TABLE)
        self.check_range(gas.of(table), np.where(rows, p, np.nan), T, name, subjects, affects=affects)

    def _solve(self, **given: Array) -> Solution:
        return self.model.solve(gas_from(given), given["p"], given["T"])

    def check_range(
        self, gas: Gas, p: Array, T: Array, quantity: str, about: pl.Series, *, affects: str | None = None
    ) -> None:
        """Raise a finding for each subject in `about` and each limit that its states, in Pa and K, pass.

        States at a pressure of NaN are skipped. `affects` is a sentence that tells the reader which figures are in
        doubt, such as "This affects its line-pack on {count:day|days}." There, `count` is the number of the subject's
        states beyond the limit. Without such a sentence, the finding names `quantity`.
        """
        # A table's name tells the reader nothing that `affects` does not.
        rule = OUT_OF_RANGE_IN_A_TABLE if affects and about.name == _WHOLE_TABLE else OUT_OF_RANGE
        for breach in self.model.breaches(gas, p, T):
            states = pl.DataFrame({"value": breach.measured, "name": about}).filter(breach.states)
            worst = pl.max("value") if breach.too_high else pl.min("value")
            for subject in states.group_by("name", maintain_order=True).agg(worst, count=pl.len()).to_dicts():
                self.flag(
                    replace(rule, cites=self.model.cites),
                    "{noun} {name}",
                    **subject,
                    noun=about.name,
                    model=self.model.name,
                    label=[(self.model.label or _UNLABELLED, {"model": self.model.name})],
                    effect=[(affects or _AFFECTS, {"quantity": quantity, "count": subject["count"]})],
                    what=breach.limit.what,
                    unit=breach.limit.unit,
                    side="above the" if breach.too_high else "below the",
                    limit=float(breach.limit.most if breach.too_high else breach.limit.least),
                )
