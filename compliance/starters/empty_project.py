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

_PREFACE = """\
# A setting's unit is the end of its name. Any unit of the same kind will do: _barg or _kpaa for _bara, _c for _k.
# Fill in the settings that are not commented out. The others show their defaults, where they have one.
"""


def init(folder: str | Path, methods: Sequence[str] | None = None, *, workbook: bool = False) -> Project:
    """Write commented settings and empty tables for some methods: by default, those that the example starts with."""
    registry = Registry()
    chosen = [registry.find(Method, name) for name in methods or registry.find(Demo, EXAMPLE).starter_methods]
    sections: dict[str, type[Settings]] = {"operator": Operator, "gas": GasSettings, "report": ReportSettings}
    sections["signing"] = SigningSettings
    sections |= {f"methods.{method.name}": method.settings for method in chosen}
    files: dict[str, str | bytes] = {
        FILE: _PREFACE + "".join(f"\n[{name}]\n{''.join(_commented(model))}" for name, model in sections.items())
    }
    tables = merged(table for method in chosen for table in method.inputs_for(method.settings.model_construct()))
    kept = [table for table in tables.values() if not table.carried_from]
    if workbook:
        from compliance.inputs.template import template_workbook

        files["inputs.xlsx"] = template_workbook(kept)
    else:
        files |= {table.file: ",".join(column.name for column in table.columns) + "\n" for table in kept}
    return Project(write_new_files(Path(folder), files))


def _commented(model: type[Settings]) -> Iterator[str]:
    for name, field in model.model_fields.items():
        yield f"# {field.description}\n" if field.description else ""
        default = None if field.is_required() else model.model_construct().model_dump(mode="json", warnings=False)[name]
        value = "" if default is None else f" {json.dumps(default)}"
        yield f'{name} = ""\n' if field.is_required() else f"# {name} ={value}\n"
