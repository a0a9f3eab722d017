"""Finds where plugins use something of the core that the API reference does not list.

Usage: python tools/api_use.py FOLDER...

It reads imports, attributes and Jinja templates. mypy works out the type of the object before each dot.
"""

import ast
import os
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import jinja2
from mypy import build, nodes, types
from mypy.find_sources import create_source_list
from mypy.options import Options
from mypy.server.subexpr import get_subexpressions
from public_api import PUBLIC_MODULES, ROOT, Entry, read_api

_TAKE_A_NAME = ("builtins.getattr", "builtins.hasattr", "builtins.setattr")


@dataclass(frozen=True, order=True)
class Use:
    """A use of something that the reference does not list."""

    file: Path
    line: int
    what: str

    def __str__(self) -> str:
        return f"{self.file}:{self.line}: {self.what} is not in docs/reference/api.md"


class Listed:
    """What the reference lists, by the full names that Python and mypy use."""

    def __init__(self, api: Mapping[str, Entry]) -> None:
        self.api = api
        self.imports = set(PUBLIC_MODULES)
        self.members: set[str] = set()
        self.classes_to_call: set[str] = set()
        for entry in api.values():
            if entry.imported_from:
                self.imports.add(f"{entry.imported_from}.{entry.name}")
            # A class with a base, such as an error, an enumeration or `Settings`, is called as that base is.
            if entry.parameters is not None or entry.bases:
                self.classes_to_call.add(entry.full_name)
            self.members |= {f"{member.owner}.{member.name}" for member in entry.members}
        internal = {name for entry in api.values() for name in entry.internal_members if not _is_special(name)}
        self.always_internal = internal - {member.name for entry in api.values() for member in entry.members}
        """The names that are internal in some class, and public in none."""


def _is_special(name: str) -> bool:
    return name.startswith("__") and name.endswith("__")


def _is_ours(module: str) -> bool:
    return module == "compliance" or module.startswith(("compliance.", "compliance_"))


def _in_imports(file: Path, listed: Listed) -> Iterator[Use]:
    for node in ast.walk(ast.parse(file.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and not node.level:
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        else:
            continue
        for name in names:
            is_own_package = name.partition(".")[0] in set(file.parts) - {"compliance"}
            if _is_ours(name) and not is_own_package and name not in listed.imports:
                yield Use(file, node.lineno, name)


def _classes(kind: types.Type | None) -> Iterator[nodes.TypeInfo]:
    """The classes in which an attribute of a value of this type is looked up."""
    proper = types.get_proper_type(kind)
    if isinstance(proper, types.Instance):
        yield proper.type
    elif isinstance(proper, types.UnionType):
        for item in proper.items:
            yield from _classes(item)
    elif isinstance(proper, types.TypeType):
        yield from _classes(proper.item)
    elif isinstance(proper, types.TypeVarType):
        yield from _classes(proper.upper_bound)
    elif isinstance(proper, types.TupleType):
        yield proper.partial_fallback.type
    elif isinstance(proper, types.LiteralType):
        yield proper.fallback.type
    elif isinstance(proper, types.FunctionLike) and proper.is_type_obj():
        yield proper.type_object()


@dataclass(frozen=True)
class _TypedCode:
    listed: Listed
    type_of: Mapping[nodes.Expression, types.Type]

    def unlisted(self, node: nodes.Expression) -> Iterator[str]:
        if isinstance(node, nodes.MemberExpr):
            yield from self._attribute(node.expr, node.name)
        elif isinstance(node, nodes.CallExpr) and isinstance(node.callee, nodes.RefExpr):
            yield from self._call(node, node.callee)

    def _attribute(self, owner: nodes.Expression, name: str) -> Iterator[str]:
        if isinstance(owner, nodes.RefExpr) and isinstance(owner.node, nodes.MypyFile):
            full_name = f"{owner.fullname}.{name}"
            if owner.fullname in PUBLIC_MODULES and full_name not in self.listed.imports:
                yield full_name
            return
        kind = types.get_proper_type(self.type_of.get(owner))
        # Where the code gives no type, only the name can tell. What comes from a library is not the core's.
        is_untyped = kind is None or (isinstance(kind, types.AnyType) and not kind.missing_import_name)
        if is_untyped and name in self.listed.always_internal:
            yield f".{name}"
        for found in _classes(kind):
            defining = found.get_containing_type_info(name)
            is_of_the_core = defining is not None and defining.fullname.startswith("compliance.")
            if defining and is_of_the_core and f"{defining.fullname}.{name}" not in self.listed.members:
                yield f"{found.name}.{name}"

    def _call(self, call: nodes.CallExpr, callee: nodes.RefExpr) -> Iterator[str]:
        keywords = [name for name in call.arg_names if name]
        if callee.fullname in _TAKE_A_NAME and isinstance(call.args[1], nodes.StrExpr):
            yield from self._attribute(call.args[0], call.args[1].value)
        elif callee.fullname == "dataclasses.replace":
            for keyword in keywords:
                yield from self._attribute(call.args[0], keyword)
        elif isinstance(callee.node, nodes.TypeInfo) and callee.node.fullname.startswith("compliance."):
            name = callee.node.name
            if callee.node.fullname not in self.listed.classes_to_call:
                yield f"{name}(...)"
            else:
                internal = self.listed.api[name].internal_members
                yield from (f"{name}.{keyword}" for keyword in keywords if keyword in internal)


def _in_attributes(files: Sequence[Path], listed: Listed) -> Iterator[Use]:
    options = Options()
    options.mypy_path = [str(ROOT), str(ROOT / "plugins")]
    # The libraries are left unread, which saves most of the time. No object of the core comes out of one.
    options.python_executable = None
    options.ignore_missing_imports = True
    options.check_untyped_defs = True
    # A module that is read from the cache has no expressions to look at.
    options.incremental = False
    options.cache_dir = os.devnull
    options.preserve_asts = True
    options.export_types = True
    sources = create_source_list([str(file) for file in files], options)
    result = build.build(sources, options)
    code = _TypedCode(listed, result.types)
    for source in sources:
        for node in get_subexpressions(result.files[source.module]):
            yield from (Use(Path(source.path or ""), node.line, what) for what in code.unlisted(node))


def _name_read(node: jinja2.nodes.Getattr | jinja2.nodes.Getitem) -> str | None:
    """In a template, `report.rows` and `report["rows"]` are the same."""
    if isinstance(node, jinja2.nodes.Getattr):
        return node.attr
    return str(node.arg.value) if isinstance(node.arg, jinja2.nodes.Const) else None


def _class_in_template(node: jinja2.nodes.Node, known: Mapping[str, Entry], listed: Listed) -> Entry | None:
    """The class of `report`, of a name that is set to it, or of an attribute such as `report.colours`."""
    if isinstance(node, jinja2.nodes.Name):
        return known.get(node.name)
    if isinstance(node, jinja2.nodes.Getattr | jinja2.nodes.Getitem):
        owner = _class_in_template(node.node, known, listed)
        for member in owner.members if owner else ():
            if member.name == _name_read(node):
                return listed.api.get(member.type)
    return None


def _in_template(file: Path, listed: Listed) -> Iterator[Use]:
    template = jinja2.Environment().parse(file.read_text("utf-8"))
    known = {"report": listed.api["Report"]}
    for assignment in template.find_all(jinja2.nodes.Assign):
        assigned = _class_in_template(assignment.node, known, listed)
        if assigned and isinstance(assignment.target, jinja2.nodes.Name):
            known[assignment.target.name] = assigned
    for node in template.find_all((jinja2.nodes.Getattr, jinja2.nodes.Getitem)):
        assert isinstance(node, jinja2.nodes.Getattr | jinja2.nodes.Getitem)
        owner = _class_in_template(node.node, known, listed)
        name = _name_read(node)
        if owner and name not in [member.name for member in owner.members]:
            yield Use(file, node.lineno, f"{owner.name}.{name or '[...]'}")


def _files(folders: Sequence[Path], pattern: str) -> Iterator[Path]:
    """Without what running or installing an example leaves in its folder."""
    for folder in folders:
        for file in sorted(folder.rglob(pattern)):
            if not {"build", "reports", ".venv"} & set(file.relative_to(folder).parts):
                yield file


def unlisted_uses(folders: Sequence[Path]) -> list[Use]:
    listed = Listed(read_api())
    modules = list(_files(folders, "*.py"))
    uses = set(_in_attributes(modules, listed))
    for module in modules:
        uses.update(_in_imports(module, listed))
    for template in _files(folders, "*.html"):
        uses.update(_in_template(template, listed))
    return sorted(uses)


if __name__ == "__main__":
    found = unlisted_uses([Path(argument) for argument in sys.argv[1:]])
    for use in found:
        print(use)
    sys.exit(1 if found else 0)
