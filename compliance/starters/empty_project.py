"""A new project folder, with commented settings and empty tables."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path

from compliance.config.document import FILE
from compliance.config.sections import GasSettings, Operator, ReportSettings, SigningSettings
from compliance.plugin.demos import EXAMPLE, Demo
from compliance.plugin.input_tables import merged
from compliance.plugin.methods import Method
from compliance.plugin.registry import Registry
from compliance.plugin.settings import Settings
from compliance.project import Project
from compliance.starters.new_files import write_new_files
from compliance.tables import QUANTITY_INTERVALS

_PREFACE = """\
# A setting's unit is the end of its name. Any unit of the same kind will do: _barg or _kpaa for _bara, _c for _k.
# Fill in the settings that are not commented out. The others show their defaults, where they have one.
"""


def init(folder: str | Path, methods: Sequence[str] | None = None, *, workbook: bool = False) -> Project:
    """Write commented settings and empty tables for some methods: by default, those that the example starts with.

    With `workbook`, the tables are the sheets of one workbook, in place of CSV files.
    """
    registry = Registry()
    names = methods or registry.find(Demo, EXAMPLE).starter_methods
    chosen = [registry.find(Method, name) for name in names]
    files: dict[str, str | bytes] = {FILE: _settings_file(chosen)}
    requests = [table for method in chosen for table in method.inputs_for(method.settings.model_construct())]
    tables = [table for table in merged(requests).values() if not table.carried_from]
    # The intervals are read from the files of `quantities`.
    tables = [table for table in tables if table.name != QUANTITY_INTERVALS.name]
    if workbook:
        # Imported here, so that only a workbook loads XlsxWriter.
        from compliance.inputs.template import template_workbook

        files["inputs.xlsx"] = template_workbook(tables)
    else:
        for table in tables:
            files[table.file] = ",".join(column.name for column in table.columns) + "\n"
    return Project(write_new_files(Path(folder), files))


def _settings_file(methods: Sequence[Method]) -> str:
    sections: dict[str, type[Settings]] = {
        "operator": Operator,
        "gas": GasSettings,
        "report": ReportSettings,
        "signing": SigningSettings,
    }
    sections |= {f"methods.{method.name}": method.settings for method in methods}
    lines = []
    for name, model in sections.items():
        lines += ["", f"[{name}]", *_commented(model)]
    return _PREFACE + "\n".join(lines) + "\n"


def _commented(model: type[Settings]) -> Iterator[str]:
    defaults = model.model_construct().model_dump(mode="json", warnings=False)
    for name, field in model.model_fields.items():
        if field.description:
            yield f"# {field.description}"
        if field.is_required():
            yield f'{name} = ""'
        elif defaults[name] is None:
            yield f"# {name} ="
        else:
            yield f"# {name} = {json.dumps(defaults[name])}"
