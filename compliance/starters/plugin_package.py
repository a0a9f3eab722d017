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
    package, registry = f"compliance_{stem}", Registry()
    built_in = {plugin.module.__name__ for plugin in registry.plugins if plugin.module and plugin.built_in}
    methods = {method.name for method in registry.all(Method) if registry.owner(method).built_in}
    if package in built_in | {"compliance_templates"} or folder.name in methods | {"gas-compliance"}:
        raise UsageError(f"The name {folder.name} is taken by a built-in part. Choose another.")
    values = {"name": folder.name, "package": package, "table": f"volumes_{stem}", "api": API_VERSION}
    sources = files("compliance_templates") / "new_plugin"
    return write_new_files(
        folder,
        {
            target.format(**values): Template((sources / f"{name}.in").read_text("utf-8")).substitute(values)
            for name, target in _FILES.items()
        },
    )
