"""All that programs, plugins and projects may rely on, as one list of plain lines.

A release keeps its list: `python tests/released/surface.py > tests/released/api-N/surface.txt`.
A later version may add lines, and may never lose one.
"""

import dataclasses
import enum
import importlib
import inspect
import pkgutil
import re
import tempfile
from importlib import metadata
from typing import get_args, get_type_hints

import typer

import compliance
import compliance.cli.commands
import compliance.tables
import compliance.testing

# Plugins never import these, but the API hands them over.
HANDED_OVER = ("Calendar", "Component", "Figure", "Network", "NetworkSolver", "Values")
CORE_SETTINGS = ("Operator", "GasSettings", "ReportSettings", "SigningSettings", "TableSource")


def plugin_modules():
    points = metadata.entry_points(group="compliance")
    return [point.load() for point in points if point.dist.name == "gas-compliance"]


def declared_values():
    """Every value at the top level of a module of the core or of a built-in plugin."""
    for package in (compliance, *plugin_modules()):
        yield from vars(package).values()
        for found in pkgutil.walk_packages(getattr(package, "__path__", ()), f"{package.__name__}."):
            if not found.name.endswith("__main__"):
                yield from vars(importlib.import_module(found.name)).values()


def core_classes():
    classes = (value for value in declared_values() if inspect.isclass(value))
    return {each.__name__: each for each in classes if each.__module__.startswith("compliance.")}


def signature_lines(name, function):
    """One line for each way to pass an argument, and one for each default."""
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD):
            yield f"argument {name}: {position} is {parameter.name}"
        if parameter.kind in (parameter.KEYWORD_ONLY, parameter.POSITIONAL_OR_KEYWORD):
            yield f"argument {name}: keyword {parameter.name}"
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            yield f"argument {name}: any {parameter.kind.description}"
        elif parameter.default is parameter.empty:
            yield f"required {name}: {parameter.name}"
        else:
            default = getattr(parameter.default, "__name__", None) or repr(parameter.default)
            yield f"default {name}: {parameter.name} = {default}"


def own_bases(kind):
    return [base for base in kind.__mro__ if base.__module__.startswith("compliance.")]


def member_names(kind):
    names = set()
    for base in own_bases(kind):
        names |= {*vars(base), *inspect.get_annotations(base)}
        if "__init__" in vars(base) and not dataclasses.is_dataclass(base) and not issubclass(base, enum.Enum):
            names |= set(re.findall(r"\bself\.(\w+)", inspect.getsource(base.__init__)))
    return sorted(name for name in names if not name.startswith("_") or name in ("__call__", "__len__"))


def class_lines(name, kind):
    for base in own_bases(kind)[1:]:
        if base.__name__ in compliance.__all__:
            yield f"subclass {name}: {base.__name__}"
    if issubclass(kind, enum.Enum):
        yield from (f"member {name}.{member.name} = {member.value!r}" for member in kind)
        return
    if any("__init__" in vars(base) for base in own_bases(kind)):
        yield from signature_lines(name, kind)
    for member in member_names(kind):
        yield f"member {name}.{member}"
        if inspect.isroutine(getattr(kind, member, None)) and not member.startswith("test_"):
            yield from signature_lines(f"{name}.{member}", getattr(kind, member))


def api_lines():
    for module in (compliance, compliance.tables, compliance.testing):
        for name in module.__all__:
            yield f"name {module.__name__}.{name}"
            value = getattr(module, name)
            if inspect.isfunction(value):
                yield from signature_lines(name, value)
            elif inspect.isclass(value) and name != "Settings":
                yield from class_lines(name, value)
            elif isinstance(value, compliance.InputTable):
                yield from input_lines("shared", value)
    classes = core_classes()
    for name in HANDED_OVER:
        yield from class_lines(name, classes[name])
    for name in CORE_SETTINGS:
        yield from settings_lines(name, classes[name])


def command_lines():
    for name, command in typer.main.get_command(compliance.cli.commands.app).commands.items():
        yield f"command {name}"
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        for position, argument in enumerate(arguments):
            yield f"command {name}: argument {position} is {argument.metavar}"
        for parameter in command.params:
            label = parameter.metavar if parameter in arguments else parameter.opts[0]
            yield f"command {name}: {label}"
            annotation = get_type_hints(command.callback)[parameter.name]
            if isinstance(annotation, enum.EnumType):
                yield from (f"command {name}: {label} {choice}" for choice in annotation)
            if parameter.required:
                yield f"required command {name}: {label}"


def settings_lines(path, model):
    for name, field in model.model_fields.items():
        yield f"setting {path}.{name}"
        if field.is_required():
            yield f"required setting {path}: {name}"
        elif isinstance(field.default, str | int | float):
            yield f"default setting {path}: {name} = {field.default!r}"
        for inner in (field.annotation, *get_args(field.annotation)):
            if inspect.isclass(inner) and issubclass(inner, compliance.Settings):
                yield from settings_lines(f"{path}.{name}", inner)


def input_lines(owner, table):
    yield f"input {owner} {table.name}: key {' '.join(table.key)}"
    for column in table.columns:
        yield f"input {owner} {table.name}.{column.name}"


def offer_lines():
    for row in compliance.plugins().filter(built_in=True).iter_rows(named=True):
        yield f"{row['kind']} {row['name']}"
    for value in declared_values():
        if isinstance(value, compliance.Rule):
            yield f"finding {value.code}"
        if isinstance(value, compliance.Method):
            yield from settings_lines(value.name, value.settings)
            for table in value.inputs_for(value.settings.model_construct()):
                yield from input_lines(value.name, table)
            for result in value.results:
                yield f"result {result.name}: key {' '.join(result.key)}"


def column_lines(project):
    """The columns of the demo's result tables, and of the frames that the Python API returns."""
    frames = {name: project.show(name) for name in project.tables().filter(role="result")["table"]}
    frames["runs()"] = project.runs()
    frames["tables()"] = project.tables()
    frames["plugins()"] = compliance.plugins()
    frames |= {f"diff().{name}": frame for name, frame in vars(project.diff(1, 1)).items()}
    for name, frame in frames.items():
        for column in frame:
            yield f"column {name}.{column.name}: {column.dtype.base_type()}"


def surface(demo_folder):
    return {*api_lines(), *command_lines(), *offer_lines(), *column_lines(compliance.Project(demo_folder))}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        compliance.demo(scratch, reports=())
        print("\n".join(sorted(surface(scratch))))
