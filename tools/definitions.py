"""Finds where the source defines a name, and its docstring, without importing it."""

import ast
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path


@dataclass(frozen=True)
class Definition:
    """A statement that defines a name, in a module or in a class."""

    name: str
    module: str
    node: ast.stmt
    doc: str

    @property
    def full_name(self) -> str:
        return f"{self.module}.{self.name}"


def _defined_name(node: ast.stmt) -> str | None:
    match node:
        case ast.ClassDef(name=name) | ast.FunctionDef(name=name):
            return name
        case ast.Assign(targets=[target]) | ast.AnnAssign(target=target):
            match target:
                case ast.Name(id=name) | ast.Attribute(value=ast.Name(id="self"), attr=name):
                    return name
    return None


def _docstring(node: ast.stmt, following: ast.stmt) -> str:
    """That of a field or constant is the string on the line after it."""
    if isinstance(node, ast.ClassDef | ast.FunctionDef):
        return ast.get_docstring(node) or ""
    return ast.get_docstring(ast.Module([following], [])) or ""


def _definitions(module: str, body: Sequence[ast.stmt]) -> Iterator[Definition]:
    for node, following in pairwise([*body, ast.Pass()]):
        if name := _defined_name(node):
            yield Definition(name, module, node, _docstring(node, following))


@dataclass
class Sources:
    """The modules of the core and of the built-in plugins, in the checkout at `root`."""

    root: Path
    _trees: dict[str, ast.Module] = field(default_factory=dict)
    _found: dict[tuple[str, str], Definition | None] = field(default_factory=dict)

    def _tree(self, module: str) -> ast.Module:
        if module not in self._trees:
            folder = self.root if module.startswith("compliance.") else self.root / "plugins"
            path = folder.joinpath(*module.split("."))
            file = path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
            self._trees[module] = ast.parse(file.read_text("utf-8"))
        return self._trees[module]

    def find(self, module: str, name: str) -> Definition | None:
        """Where a name that a module uses is defined. None if it comes from Python or a library."""
        if (module, name) not in self._found:
            self._found[module, name] = self._search(module, name)
        return self._found[module, name]

    def _search(self, module: str, name: str) -> Definition | None:
        tree = self._tree(module)
        for definition in _definitions(module, tree.body):
            if definition.name == name:
                return definition
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and node.module and node.module.startswith("compliance."):
                for alias in node.names:
                    if (alias.asname or alias.name) == name:
                        return self.find(node.module, alias.name)
        return None

    def exported(self, module: str) -> Iterator[Definition]:
        listing = self.find(module, "__all__")
        assert listing and isinstance(listing.node, ast.Assign), f"{module} has no __all__"
        for name in ast.literal_eval(listing.node.value):
            definition = self.find(module, name)
            assert definition, f"{module} does not define {name}"
            yield definition

    def inside(self, definition: Definition) -> Iterator[tuple[str, Definition]]:
        """What a class and its bases in the core define, each with the full name of its class. Bases come first."""
        assert isinstance(definition.node, ast.ClassDef)
        for base in definition.node.bases:
            if found := self.find(definition.module, ast.unparse(base)):
                yield from self.inside(found)
        for inner in _definitions(definition.module, definition.node.body):
            yield definition.full_name, inner
            if inner.name == "__init__" and isinstance(inner.node, ast.FunctionDef):
                for attribute in _definitions(definition.module, inner.node.body):
                    if ast.unparse(attribute.node).startswith("self."):
                        yield definition.full_name, attribute
