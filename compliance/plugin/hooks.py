"""The hooks that a plugin implements. Each returns a list of declarations."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import pluggy

if TYPE_CHECKING:
    from compliance.plugin.compressibility import CompressibilityModel
    from compliance.plugin.demos import Demo
    from compliance.plugin.friction import FrictionModel
    from compliance.plugin.importers import Importer
    from compliance.plugin.methods import Method

GROUP = "compliance"
API_VERSION = 2
"""Goes up when the API gains something. A plugin states the version that it needs as `COMPLIANCE_API`."""
hookimpl = pluggy.HookimplMarker(GROUP)
_hookspec = pluggy.HookspecMarker(GROUP)


@_hookspec
def compliance_methods() -> "Sequence[Method]":
    """Methods that a project can name under `[methods]`."""
    raise NotImplementedError


@_hookspec
def compliance_models() -> "Sequence[CompressibilityModel | FrictionModel]":
    """Compressibility and friction models that any method can select by name."""
    raise NotImplementedError


@_hookspec
def compliance_demos() -> "Sequence[Demo]":
    """Example projects that `compliance demo` can write."""
    raise NotImplementedError


@_hookspec
def compliance_importers() -> "Sequence[Importer]":
    """Readers of other programs' files, for `compliance import`."""
    raise NotImplementedError
