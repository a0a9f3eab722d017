"""A new project folder, with commented settings and empty tables."""

from collections.abc import Sequence
from pathlib import Path

from compliance.config.document import FILE
from compliance.plugin.demos import EXAMPLE, Demo
from compliance.plugin.methods import Method
from compliance.plugin.registry import Registry
from compliance.project import Project
from compliance.starters.new_files import write_new_files


def init(
    folder: str | Path,
    methods: Sequence[str] | None = None,
    *,
    workbook: bool = False,
    gauge: bool = False,
    language: str = "en",
) -> Project:
    """Write commented settings and empty tables for some methods: by default, those that the example starts with.

    With `workbook`, the tables are the sheets of one workbook, in place of CSV files. Their headings are in the methods'
    own units, such as bara and K. With `gauge` they are in barg and °C, as the command writes them.

    `language` is `en` or `ro`. It is that of the comments and the workbook's notes, and is set for the project's reports.
    """
    from compliance.editing.settings.sections import default_requests
    from compliance.editing.settings.starting import starter_text
    from compliance.inputs.template import in_operators_units, tables_to_fill, template_csv, template_workbook
    from compliance.reporting.translations import language_of_installed

    registry = Registry()
    names = methods or registry.find(Demo, EXAMPLE).starter_methods
    chosen = [registry.find(Method, name) for name in names]
    files: dict[str, str | bytes] = {FILE: starter_text(chosen, registry, language)}
    tables = tables_to_fill(table for method in chosen for table in default_requests(method))
    if gauge:
        tables = [in_operators_units(table) for table in tables]
    if workbook:
        files["inputs.xlsx"] = template_workbook(tables, language_of_installed(language, registry).message)
    else:
        files |= {table.file: template_csv(table) for table in tables}
    return Project(write_new_files(Path(folder), files))
