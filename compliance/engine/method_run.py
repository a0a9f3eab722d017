"""What a method is handed while it computes."""

from collections.abc import Sequence
from datetime import date
from typing import Any, TypeVar, get_args

import numpy as np
import polars as pl

from compliance.basics.errors import InputError, suggest
from compliance.basics.findings import Finding, Rule, fill
from compliance.basics.units import split_name
from compliance.config.document import setting_problem
from compliance.engine.compressibility import Compressibility
from compliance.engine.gas import GasSource
from compliance.engine.hydraulics import Hydraulics, build_hydraulics
from compliance.engine.mixtures import Mixtures, build_mixtures
from compliance.engine.service import in_service_all_month
from compliance.engine.workspace import Workspace
from compliance.physics.gas import PROPERTIES
from compliance.physics.network import VISCOSITY
from compliance.plugin.compressibility import CompressibilityModel
from compliance.plugin.friction import FrictionModel
from compliance.plugin.methods import Method
from compliance.plugin.registry import NotAvailableError
from compliance.steps.base import Given, GivenByRow
from compliance.steps.base_table import check_name
from compliance.steps.table import Table
from compliance.steps.values import Values

M = TypeVar("M", CompressibilityModel, FrictionModel)


class Run:
    """One method's view of a run: its settings and inputs, and the place for its tables and findings."""

    def __init__(self, method: Method, workspace: Workspace) -> None:
        self._method, self._workspace = method, workspace
        self.settings: Any = workspace.config.methods[method.name]
        self.calendar = workspace.calendar

    def setting(self, name: str, unit: str | None = None) -> Given:
        """A number among the method's settings, or one such as `gas.molar_mass_kg_kmol`, as an operand."""
        shared = name.startswith(("operator.", "gas."))
        return self._workspace.config.setting(name if shared else f"methods.{self._method.name}.{name}", unit)

    def input(self, name: str) -> Table:
        """An input table that the method declared. An optional one that is absent has no rows."""
        if name not in {table.name for table in self._method.inputs_for(self.settings)}:
            raise KeyError(f"{name} is not among the method's `inputs`")
        return self._workspace.inputs[name]

    def has_result(self, name: str) -> bool:
        return name in self._workspace.tables

    def result(self, name: str) -> Table:
        """Another method's result table, which this one declared that it reads."""
        if name not in (*self._method.reads, *self._method.reads_if_present):
            raise KeyError(f"{name} is not among the method's `reads`")
        return self._workspace.tables[name]

    def table(self, name: str, rows: pl.DataFrame, *, key: Sequence[str] | None = None, meaning: str = "") -> Table:
        """Start a table. `rows` holds its key and any other labels; numbers come only from steps.

        A declared result table has its key and meaning already; any other is a working table and needs a `key`.
        """
        workspace = self._workspace
        if declared := next((result for result in self._method.results if result.name == name), None):
            key, meaning = declared.key, declared.meaning
        if key is None:
            raise ValueError(f"{name} is not among the method's `results`, so it needs a key")
        if name in workspace.tables or name in workspace.inputs or name == "findings":
            raise ValueError(f"this run already has a table {name}")
        repeated = rows.select(key).is_duplicated().any() if key else len(rows) > 1
        if repeated or any(rows[column].has_nulls() for column in key):
            raise ValueError(f"the key of {name} ({', '.join(key)}) does not tell its rows apart")
        table = Table(name, key, meaning, len(rows))
        for column in rows:
            check_name(column.name)
            if column.dtype.is_float() or (column.dtype.is_numeric() and column.name not in key):
                raise ValueError(f"{name}.{column.name} holds numbers: add it by a step, so that it has a trail")
            label = column.name.replace("_", " ").capitalize()
            table.columns[column.name] = Values(column, None, label, np.zeros(len(rows), bool), {"kind": "label"})
        workspace.tables[name], workspace.makers[name] = table, self._method
        return table

    def settings_table(self, name: str, setting: str, *, key: Sequence[str]) -> Table:
        """A setting that is a list of sections, such as dated limits, as a table with a row for each."""
        field = type(self.settings).model_fields[setting]
        fields = get_args(field.annotation)[0].model_fields
        entries = getattr(self.settings, setting)
        labels = {each: pl.Series([getattr(e, each) for e in entries], dtype=fields[each].annotation) for each in key}
        table = self.table(name, pl.DataFrame(labels), key=key, meaning=field.description or setting)
        for column in (each for each in fields if each not in key):
            givens = [self.setting(f"{setting}.{n}.{column}") for n in range(1, len(entries) + 1)]
            unit = split_name(column)[1]
            table.add(column, GivenByRow(givens, unit.name if unit else "1", fields[column].description or column))
        return table

    def flag(self, rule: Rule, about: str, rows: pl.DataFrame | None = None, /, **values: Any) -> None:
        """Raise a finding, or one for each of `rows`. Their columns and `values` fill the message and `about`."""
        for row in [{}] if rows is None else rows.iter_rows(named=True):
            given = {**values, **row}
            finding = Finding(rule, fill(about, given), given, self._method.name)
            self._workspace.findings.setdefault(finding.identity(), finding)

    def mixtures(self) -> Mixtures:
        """The gases of the `compositions` table, which the method or `gas.composition` must have asked for."""
        workspace = self._workspace
        if workspace.mixtures is None:
            tolerance = workspace.config.gas.composition_tolerance_percent
            workspace.mixtures = build_mixtures(self, workspace.inputs["compositions"], tolerance)
        return workspace.mixtures

    def gas(self, table_name: str, *, required: bool = True) -> GasSource:
        """The gas of the `[gas]` settings, in a new one-row table to which the method may add columns."""
        settings = self._workspace.config.gas
        if required and settings.molar_mass_kg_kmol is None and not settings.composition:
            mend = "Set molar_mass_kg_kmol under [gas], or composition."
            raise InputError([setting_problem("gas", f"{self._method.name} needs its molar mass", mend, "gas-unknown")])
        analysed = self.mixtures().gases if settings.composition else None
        if analysed and settings.composition not in (names := analysed.frame["gas"]):
            raise InputError(
                [setting_problem("gas.composition", "no such gas", suggest(str(settings.composition), names))]
            )
        rows = pl.DataFrame({"gas": [settings.composition or "settings"]})
        table = self.table(table_name, rows, key=["gas"], meaning="The gas")
        if analysed:
            for column in GasSource(analysed).columns():
                table.add(column, analysed.lookup(column))
        else:
            for column, _ in PROPERTIES.values():
                table.add(column, self.setting(f"gas.{column}"))
        return GasSource(table)

    def built_in_compressibility_models(self) -> list[str]:
        registry = self._workspace.registry
        return [model.name for model in registry.all(CompressibilityModel) if registry.owner(model).built_in]

    def compressibility(self, name: str) -> Compressibility:
        return Compressibility(self._model(CompressibilityModel, name, "compressibility"), self.flag)

    def friction(self, name: str) -> FrictionModel:
        return self._model(FrictionModel, name, "friction")

    def hydraulics(
        self,
        compressibility: str,
        friction: str,
        *,
        roughness_mm: float | None = None,
        viscosity: float = VISCOSITY,
        gas_day: date | None = None,
    ) -> Hydraulics:
        """The network of `tables.network()`, which the method must have among its inputs.

        It has the pipes that are in service on `gas_day`, or else throughout the month.
        """
        z_model = self.compressibility(compressibility).model
        return build_hydraulics(self, z_model, self.friction(friction), roughness_mm, viscosity, gas_day)

    def pipes_in_service(self) -> pl.DataFrame:
        """The rows of `pipes`, read with its service dates, that serve all month. Findings name the others."""
        return self.input("pipes").frame.filter(in_service_all_month(self))

    def _model(self, kind: type[M], name: str, what: str) -> M:
        try:
            model = self._workspace.registry.find(kind, name)
        except NotAvailableError as error:
            path = f"methods.{self._method.name}.{what}"
            raise InputError([setting_problem(path, error.reason, error.mend, "unknown-model")]) from None
        self._workspace.use(model)
        return model
