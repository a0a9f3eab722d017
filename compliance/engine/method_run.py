"""What a method is handed while it computes."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import polars as pl

from compliance.basics.errors import InputError
from compliance.basics.findings import Rule
from compliance.basics.gasdays import Calendar
from compliance.basics.progress import stage
from compliance.basics.remembering import remembered
from compliance.config.problems import setting_problem
from compliance.engine import parameters
from compliance.engine.carrying import say_not_carried
from compliance.engine.compressibility import Compressibility
from compliance.engine.gas import GasSource
from compliance.engine.history import since_the_month_before
from compliance.engine.hydraulics import Hydraulics, PipeChoice, build_hydraulics
from compliance.engine.mistakes import model_mistakes, report_mistakes
from compliance.engine.mixtures import Mixtures, build_mixtures
from compliance.engine.project_gas import project_gas
from compliance.engine.service import in_service_all_month, shut_all_month
from compliance.engine.uncertainties import stated_errors
from compliance.engine.workspace import Workspace
from compliance.physics.network import VISCOSITY
from compliance.plugin.compressibility import CompressibilityModel
from compliance.plugin.friction import FrictionModel
from compliance.plugin.input_tables import InputTable
from compliance.plugin.instrument_errors import InstrumentErrors
from compliance.plugin.methods import Method, Role
from compliance.plugin.registry import NotAvailableError
from compliance.steps.base import Given
from compliance.steps.base_table import check_name
from compliance.steps.table import Table
from compliance.steps.values import Values

M = TypeVar("M", CompressibilityModel, FrictionModel)


@dataclass(frozen=True)
class Contribution:
    """A result table that another method offers in a role."""

    table: Table
    """It has the role's key and columns."""
    label: str
    """Its name for the report, in English. `t` and `Report.text` translate it."""


class Run:
    """One method's view of a run: its settings and inputs, and the place for its tables and findings."""

    def __init__(self, method: Method, workspace: Workspace) -> None:
        """Internal. The core makes one for each method."""
        self._method = method
        self._workspace = workspace
        self.settings: Any = workspace.config.methods[method.name]
        """The method's section of compliance.toml. A figure should take its numbers through `setting`."""
        self.calendar: Calendar = workspace.calendar
        """The month's gas days."""

    def setting(self, name: str, unit: str | None = None) -> Given:
        """A number among the method's settings, or one such as `gas.molar_mass_kg_kmol`, as an operand.

        `unit` is for a setting whose name does not say it.
        """
        is_shared = name.startswith(("operator.", "gas."))
        path = name if is_shared else f"methods.{self._method.name}.{name}"
        return self._workspace.config.setting(path, unit)

    def settings_of(self, method: str) -> Any:
        """The section of another method in compliance.toml, such as `anre-linepack`, or None if it is not chosen."""
        return self._workspace.config.methods.get(method)

    def changed_settings(self) -> dict[str, str]:
        """The settings that can change a figure, and differ from those with which the month before was submitted.

        Each dotted name has a text for a finding, such as `gas.molar_mass_kg_kmol: 16.6 → 17.1`.
        There are none if that month was not submitted.
        """
        return {change.name: str(change) for change in since_the_month_before(self._workspace)}

    def instrument_errors(self) -> InstrumentErrors | None:
        """The uncertainties that the settings of any chosen method state, or None.

        `tables.INSTRUMENTS` has those of single instruments, which take their place. If two sections state them, the
        first counts, and a warning says where they differ.
        """
        return next(iter(stated_errors(self._workspace.config).values()), None)

    def input(self, name: str, *, quietly: bool = False) -> Table:
        """An input table that the method declared. An optional one that is absent has no rows.

        If the month before had no such table to carry over, that is a warning.
        A method that only compares with that month, and builds no figure on it, asks `quietly`.
        """
        declared = self._declared_input(name)
        if name not in self._workspace.inputs:
            # The table was refused, and its problems are known already.
            raise InputError([])
        table = self._workspace.inputs[name]
        is_absent = not (table.origin and table.origin.parts)
        if declared.carried_from and is_absent and not quietly:
            say_not_carried(declared, self._method.name, self._workspace)
        return table

    @cached_property
    def _declared_inputs(self) -> list[InputTable]:
        return list(self._method.inputs_for(self.settings))

    def _declared_input(self, name: str) -> InputTable:
        for table in self._declared_inputs:
            if table.name == name:
                return table
        raise KeyError(f"{name} is not among the method's `inputs`")

    def has_result(self, name: str) -> bool:
        """Whether a method has given this table."""
        return name in self._workspace.tables

    def result(self, name: str) -> Table:
        """Another method's result table, which this one declared that it reads."""
        if name not in (*self._method.reads, *self._method.reads_if_present):
            raise KeyError(f"{name} is not among the method's `reads`")
        return self._take(name)

    def collect(self, role: Role) -> list[Contribution]:
        """The tables that other methods give in a role that this one `collects`, in the order in which they ran."""
        if role not in self._method.collects:
            raise KeyError(f"the role {role.name} is not among the method's `collects`")
        contributions = []
        for name, maker in self._workspace.makers.items():
            result = self._workspace.declared_result(name)
            if maker is self._method or not result or not result.role or result.role.name != role.name:
                continue
            if result.role.key != role.key or not set(result.role.columns) >= set(role.columns):
                raise ValueError(f"{maker.name} declares the role {role.name} with another key, or fewer columns")
            contributions.append(Contribution(self._take(name), result.label or result.meaning))
        return contributions

    def _take(self, table: str) -> Table:
        """The table's texts come with it, so this method's part of the report needs its maker's translations."""
        workspace = self._workspace
        taken = workspace.tables[table]
        workspace.draws_on[self._method.name] |= workspace.draws_on[workspace.makers[table].name]
        return taken

    def table(self, name: str, rows: pl.DataFrame, *, key: Sequence[str] | None = None, meaning: str = "") -> Table:
        """Start a table. `rows` holds its key and any other labels; numbers come only from steps.

        A declared result table has its key and meaning already; any other is a working table and needs a `key`.
        """
        workspace = self._workspace
        for result in self._method.results:
            if result.name == name:
                key = result.key
                meaning = result.meaning
        if key is None:
            raise ValueError(f"{name} is not among the method's `results`, so it needs a key")
        if name in workspace.tables or name in workspace.inputs or name == "findings":
            raise ValueError(f"this run already has a table {name}")
        workspace.tables[name] = _table_of_labels(name, rows, key, meaning)
        workspace.makers[name] = self._method
        return workspace.tables[name]

    def settings_table(self, name: str, setting: str, *, key: Sequence[str]) -> Table:
        """A setting that is a list of sections, as a new table with a row for each and a column for each field."""
        return parameters.settings_table(self, self._workspace.config, self._method.name, name, setting, key)

    def in_force(self, name: str, dated: Table) -> Table:
        """A new table with the parameters of `dated` that apply on each gas day.

        `dated` is an input or settings table whose key has a date `valid_from`. It may have a last day, `valid_to`.
        The new key is `gas_day` and the rest of the old one. Of the rows that apply on a day, the latest wins.
        A day on which none applies has gaps: call `require`.
        """
        return parameters.in_force(self, name, dated)

    def flag(self, rule: Rule, about: str, rows: pl.DataFrame | None = None, /, **values: Any) -> None:
        """Raise a finding, or one for each of `rows`. Their columns and `values` fill the message and `about`."""
        self._workspace.flag(self._method.name, rule, about, rows, values)

    def progress(self, step: str) -> None:
        """Say how far a long calculation has got, such as `day 3 of 30`. A terminal shows it, and nothing stores it."""
        stage(f"Computing {self._method.name}: {step}")

    def mixtures(self) -> Mixtures:
        """The gases of the `compositions` table, which the method or `gas.composition` must have asked for."""
        workspace = self._workspace
        if workspace.mixtures is None:
            tolerance = workspace.config.gas.composition_tolerance_percent
            workspace.mixtures = build_mixtures(self, workspace.inputs["compositions"], tolerance)
        return workspace.mixtures

    def gas(self, table_name: str, *, required: bool = True) -> GasSource:
        """The gas of the `[gas]` settings, in a new one-row table to which the method may add columns.

        Unless it is `required`, a project that describes no gas gets a table of gaps.
        """
        config = self._workspace.config
        if required and config.gas.molar_mass_kg_kmol is None and not config.gas.composition:
            mend = (
                "Set molar_mass_kg_kmol, critical_pressure_bara and critical_temperature_k under [gas], or composition."
            )
            raise InputError([setting_problem("gas", f"{self._method.name} needs its molar mass", mend, "gas-unknown")])
        mixtures = self.mixtures() if config.gas.composition else None
        return project_gas(self, table_name, config, mixtures)

    def built_in_compressibility_models(self) -> list[str]:
        """Their names. Other plugins' models are left out, since installing one must change no result."""
        registry = self._workspace.registry
        return [model.name for model in registry.all(CompressibilityModel) if registry.owner(model).built_in]

    def compressibility(self, name: str) -> Compressibility:
        """The compressibility model of this name."""
        return Compressibility(self._model(CompressibilityModel, name, "compressibility"), self.flag)

    def friction(self, name: str) -> FrictionModel:
        """The friction model of this name."""
        return self._model(FrictionModel, name, "friction")

    def hydraulics(
        self,
        compressibility: str,
        friction: str,
        *,
        roughness_mm: float | None = None,
        viscosity: float = VISCOSITY,
        gas_day: date | None = None,
        without: Collection[str] = (),
        pipes: Collection[str] | None = None,
    ) -> Hydraulics:
        """The network of `tables.network()`, which the method must have among its inputs.

        It has the pipes that are in service on `gas_day`, or else throughout the month, less those named in
        `without`. A method that follows the service dates itself names the `pipes`, and then gets no findings.
        The nodes and links are the same whichever pipes are left out.
        `roughness_mm` is for pipes that have none, and `viscosity` is in Pa s.
        """
        z_model = self.compressibility(compressibility).model
        choice = PipeChoice(gas_day, without, pipes)
        return build_hydraulics(self, z_model, self.friction(friction), roughness_mm, viscosity, choice)

    def pipes_in_service(self) -> pl.DataFrame:
        """The rows of `pipes`, read with its service dates, that serve all month. Findings name the others."""
        return self.input("pipes").frame.filter(in_service_all_month(self))

    def pipes_shut_off(self, among: Collection[str] | None = None) -> list[str]:
        """The pipes that `tables.OUTAGES`, which the method must have among its inputs, shuts off for the whole month.

        A figure that holds for the whole month leaves them out. Findings name them, and warn of each pipe that is
        shut off for only a part of the month, which such a figure counts as in use. `among` names the pipes that
        matter, if not all do.
        """
        return shut_all_month(self, among)

    def _model(self, kind: type[M], name: str, setting: str) -> M:
        workspace = self._workspace
        try:
            model = workspace.registry.find(kind, name)
        except NotAvailableError as error:
            path = f"methods.{self._method.name}.{setting}"
            raise InputError([setting_problem(path, error.reason, error.mend, "unknown-model")]) from None
        workspace.use(model, by=self._method.name)
        if not any(model is used for used in workspace.models):
            workspace.models.append(model)
            report_mistakes(model, model_mistakes(model), workspace)
        return model


@remembered
def _has_repeats(keys: pl.DataFrame) -> bool:
    return keys.is_duplicated().any()


def _table_of_labels(name: str, rows: pl.DataFrame, key: Sequence[str], meaning: str) -> Table:
    has_repeats = _has_repeats(rows.select(key)) if key else len(rows) > 1
    if has_repeats or any(rows[column].has_nulls() for column in key):
        raise ValueError(f"the key of {name} ({', '.join(key)}) does not tell its rows apart")
    table = Table(name, key, meaning, len(rows))
    for column in rows:
        check_name(column.name)
        if column.dtype.is_float() or (column.dtype.is_numeric() and column.name not in key):
            raise ValueError(f"{name}.{column.name} holds numbers: add it by a step, so that it has a trail")
        label = column.name.replace("_", " ").capitalize()
        table.columns[column.name] = Values(column, None, label, np.zeros(len(rows), bool), {"kind": "label"})
    return table
