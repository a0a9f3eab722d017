"""The hooks that a plugin implements. Each returns a list of declarations."""

from collections.abc import Sequence

import pluggy

from compliance.plugin.checks import InputCheck
from compliance.plugin.compressibility import CompressibilityModel
from compliance.plugin.demos import Demo
from compliance.plugin.friction import FrictionModel
from compliance.plugin.importers import Importer
from compliance.plugin.methods import Method
from compliance.plugin.readers import Reader
from compliance.plugin.reports import ReportFormat, Templates

GROUP = "compliance"
API_VERSION = 4
"""Goes up when the API gains something. A plugin states the version that it needs as `COMPLIANCE_API`."""
hookimpl = pluggy.HookimplMarker(GROUP)
"""Marks a function of a plugin's module as a hook. The function's name says which."""
_hookspec = pluggy.HookspecMarker(GROUP)

KINDS: dict[type, str] = {
    Method: "method",
    CompressibilityModel: "compressibility",
    FrictionModel: "friction",
    InputCheck: "check",
    Reader: "reader",
    Importer: "importer",
    ReportFormat: "format",
    Templates: "templates",
    Demo: "demo",
}
"""What a hook may return, and what users call it."""


@_hookspec
def compliance_methods() -> Sequence[Method]:
    """Methods that a project can name under `[methods]`."""
    raise NotImplementedError


@_hookspec
def compliance_models() -> Sequence[CompressibilityModel | FrictionModel]:
    """Compressibility and friction models that any method can select by name."""
    raise NotImplementedError


@_hookspec
def compliance_checks() -> Sequence[InputCheck]:
    """Further checks on the input tables of any method, which a project can name under `[checks]`."""
    raise NotImplementedError


@_hookspec
def compliance_readers() -> Sequence[Reader]:
    """Readers of file formats in which input tables may be kept."""
    raise NotImplementedError


@_hookspec
def compliance_importers() -> Sequence[Importer]:
    """Converters of other programs' files, for `compliance import`."""
    raise NotImplementedError


@_hookspec
def compliance_formats() -> Sequence[ReportFormat]:
    """Report and export formats, for `--reports` and for `formats` under `[report]`."""
    raise NotImplementedError


@_hookspec
def compliance_templates() -> Sequence[Templates]:
    """Replacements for parts of the report, for `templates` under `[report]`."""
    raise NotImplementedError


@_hookspec
def compliance_demos() -> Sequence[Demo]:
    """Example projects that `compliance demo` can write."""
    raise NotImplementedError


HOOKS = (
    compliance_methods,
    compliance_models,
    compliance_checks,
    compliance_readers,
    compliance_importers,
    compliance_formats,
    compliance_templates,
    compliance_demos,
)
