"""A new plugin's package, ready to install and test."""

import re
from importlib.resources import files
from pathlib import Path
from string import Template

from compliance.basics.errors import UsageError
from compliance.plugin.hooks import API_VERSION
from compliance.plugin.methods import Method
from compliance.plugin.registry import Registry
from compliance.starters.new_files import write_new_files

_FILES = {
    "pyproject.toml": "pyproject.toml",
    "README.md": "README.md",
    "method.py": "src/{package}/__init__.py",
    "section.html": "src/{package}/section.html",
    "ro.toml": "src/{package}/ro.toml",
    "test_method.py": "tests/test_method.py",
    "compliance.toml": "example/compliance.toml",
    "pipes.csv": "example/pipes.csv",
}


def new_plugin(folder: str | Path) -> Path:
    """Write the package into a new folder, whose name becomes that of the distribution and of its method."""
    folder = Path(folder)
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*([-_][A-Za-z0-9]+)*", folder.name):
        raise UsageError(f"{folder.name!r} will not do as a name. Use letters, digits and hyphens, as in pipe-volume.")
    stem = folder.name.lower().replace("-", "_").removeprefix("compliance_")
    package = f"compliance_{stem}"
    if _is_taken(folder.name, package):
        raise UsageError(f"The name {folder.name} is taken by a built-in part. Choose another.")

    values = {"name": folder.name, "package": package, "table": f"volumes_{stem}", "api": API_VERSION}
    contents = {}
    for name, target in _FILES.items():
        template = (files("compliance_templates") / "new_plugin" / f"{name}.in").read_text("utf-8")
        contents[target.format(**values)] = Template(template).substitute(values)
    return write_new_files(folder, contents)


def _is_taken(name: str, package: str) -> bool:
    registry = Registry()
    packages = {plugin.package for plugin in registry.plugins if plugin.built_in}
    methods = {method.name for method in registry.all(Method) if registry.owner(method).built_in}
    return package in {*packages, "compliance_sources", "compliance_templates"} or name in {*methods, "gas-compliance"}
