"""The tables that a user gives for a project's methods."""

from collections.abc import Sequence
from pathlib import Path

from compliance.basics.errors import InputError
from compliance.basics.units import ATMOSPHERE_PA
from compliance.config.inputs import InputSettings
from compliance.config.mending import without_faults
from compliance.editing.settings.months import MonthSettings
from compliance.editing.settings.sections import default_requests, requests_of
from compliance.inputs.conditions import Conditions
from compliance.inputs.folder.later_names import Sought
from compliance.inputs.folder.locate import find_grids
from compliance.inputs.folder.shelf import Shelf
from compliance.inputs.reuse import Kept
from compliance.inputs.sources import FolderFiles
from compliance.inputs.template import tables_to_fill
from compliance.plugin.checks import InputCheck
from compliance.plugin.input_tables import InputTable
from compliance.plugin.methods import Method
from compliance.plugin.registry import Registry


def tables_of(settings: MonthSettings, registry: Registry) -> list[InputTable]:
    """Those that are needed come first."""
    return sorted(tables_to_fill(requests_of(settings, registry)), key=lambda table: table.optional)


def needed_by(method: Method) -> list[InputTable]:
    return [table for table in tables_to_fill(default_requests(method)) if not table.optional]


def missing_tables(
    folder: Path, settings: MonthSettings, added: Sequence[Method | InputCheck], registry: Registry
) -> list[InputTable]:
    """Those of the added methods that a run would find in no file or sheet, under any of their names."""
    asked = {table.name for each in added if isinstance(each, Method) for table in default_requests(each)}
    inputs = without_faults(InputSettings, settings.section(("inputs",)), {}, None) or InputSettings.model_construct()
    conditions = Conditions("UTC", ATMOSPHERE_PA, None, inputs)
    kept = Kept()
    shelf = Shelf(FolderFiles(folder), inputs, registry, kept)

    def is_there(table: InputTable) -> bool:
        if (folder / table.file).exists() or inputs.of(table.name).files:
            return True
        try:
            return bool(find_grids(Sought(table, None, conditions, kept), shelf))
        except InputError:
            # It has a file, with a fault.
            return True

    return [table for table in tables_of(settings, registry) if table.name in asked and not is_there(table)]
