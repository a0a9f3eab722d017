"""Mistakes in a plugin that would otherwise pass in silence.

Plugins for API 1 ran with these, and must go on running: they get a warning. For later ones the run stops.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from compliance.basics.errors import PluginError, suggest
from compliance.basics.findings import Finding, Rule
from compliance.basics.units import split_declared_name
from compliance.engine.workspace import Workspace
from compliance.formulas.dimensions import dimension_of
from compliance.formulas.formula import Formula
from compliance.formulas.unit_check import UnitCheck, check_units
from compliance.plugin.compressibility import CompressibilityModel
from compliance.plugin.input_tables import InputTable
from compliance.plugin.methods import Method
from compliance.tables import SHARED

STRICT_FROM_API = 2
_NAMES_STRICT_FROM_API = 4
"""Plugins for earlier ones were released before misnamed columns were looked for."""
PLUGIN_MISTAKE = Rule(
    "plugin-mistake",
    "warning",
    "The plugin {plugin} has a mistake in {part}, which may affect its figures. Tell its author: {mistake}",
    title="Mistake in a plugin",
)


def report_mistakes(
    offer: Any, mistakes: Iterable[str], workspace: Workspace, *, strict_from_api: int = STRICT_FROM_API
) -> None:
    distinct = list(dict.fromkeys(mistakes))
    plugin = workspace.registry.owner(offer)
    if distinct and plugin.api >= strict_from_api:
        raise PluginError("\n  ".join([f"{workspace.registry.describe(offer)} has mistakes:", *distinct]))
    for mistake in distinct:
        values = {"plugin": str(plugin), "part": offer.name, "mistake": mistake}
        workspace.add_finding(Finding(PLUGIN_MISTAKE, offer.name, values))


def report_misnamed_columns(method: Method, workspace: Workspace) -> None:
    tables = [table for table in workspace.tables.values() if workspace.makers[table.name] is method]
    units = [(name, values.unit.name) for table in tables for name, values in table.columns.items() if values.unit]
    mistakes = [misnamed(name, unit) for name, unit in units]
    report_mistakes(method, filter(None, mistakes), workspace, strict_from_api=_NAMES_STRICT_FROM_API)


def misnamed(name: str, unit: str) -> str | None:
    """The mistake, if a name promises another multiple of its values' unit, as `dose_mg_sm3` does of kg/Sm3.

    Only listed units are converted to the one in a column's name. Values in any other unit stay as they are.
    """
    _, named = split_declared_name(name)
    # `area_m2_km` ends like a length in km, but spells its own unit.
    spells_its_unit = name.endswith("_" + unit.lower().replace("/", "_"))
    if named is None or named.name == unit or spells_its_unit:
        return None
    promised = dimension_of(named.name)
    held = dimension_of(unit)
    if promised.powers != held.powers or math.isclose(promised.size, held.size):
        return None
    return f"The column {name} holds {unit}, which is not converted to the {named.name} of its name."


def input_mistakes(table: InputTable, wanted: Mapping[str, InputTable]) -> Iterator[str]:
    """Names of columns that no declaration has. `wanted` holds what all the methods together ask for."""
    known = _known_columns(wanted[table.name])
    for check in table.checks:
        for name in (*check.holds.meta.root_names(), check.column):
            if name and name not in known:
                yield f"The check {check.code} names {name}, which is no column of {table.name}. {suggest(name, known)}"
    for column in table.columns:
        for target in column.refers_to:
            other, _, name = target.partition(".")
            if other in wanted and name not in _known_columns(wanted[other]):
                hint = suggest(name, _known_columns(wanted[other]))
                yield f"{table.name}.{column.name} refers to {target}, which is no column. {hint}"


def _known_columns(table: InputTable) -> set[str]:
    known = {*(column.name for column in table.columns), *table.not_asked}
    for shared in SHARED:
        if shared.name == table.name:
            known |= {column.name for column in shared.columns}
    return known


def result_mistakes(method: Method, workspace: Workspace) -> Iterator[str]:
    """To be called after the method has run."""
    for result in method.results:
        table = workspace.tables.get(result.name)
        for name in result.adds_up:
            if table is not None and name not in table.columns:
                hint = suggest(name, table.columns)
                yield f"adds_up names {name}, which is no column of {result.name}. {hint}"

    # A model's formula runs inside the method, and is the fault of the model's own plugin.
    of_models = [formula.tree for formula in map(_formula_of, workspace.models) if formula]
    for table in workspace.tables.values():
        if workspace.makers[table.name] is method:
            for values in table.columns.values():
                step = values.step
                if step["kind"] == "formula" and not any(step["tree"] is tree for tree in of_models):
                    yield from _unit_mistakes(step["name"], check_units(step["tree"], step["takes"], step["gives"]))


def model_mistakes(model: Any) -> Iterator[str]:
    if formula := _formula_of(model):
        yield from _unit_mistakes(formula.name, formula.check_units())


def _formula_of(model: Any) -> Formula | None:
    body = model.z if isinstance(model, CompressibilityModel) else model.turbulent
    return body if isinstance(body, Formula) else None


def _unit_mistakes(formula: str, checked: UnitCheck) -> Iterator[str]:
    for mistake in checked.mistakes:
        yield f"In the formula {formula}, {mistake}."
