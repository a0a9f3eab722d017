"""All that one run has gathered so far."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from compliance.basics.findings import Finding
from compliance.basics.gasdays import Calendar
from compliance.config.project import Config
from compliance.engine.mixtures import Mixtures
from compliance.plugin.methods import Method
from compliance.plugin.registry import Plugin, Registry
from compliance.steps.table import Table


@dataclass
class Workspace:
    config: Config
    calendar: Calendar
    registry: Registry
    inputs: Mapping[str, Table]
    findings: dict[tuple[str, ...], Finding]
    tables: dict[str, Table] = field(default_factory=dict)
    makers: dict[str, Method] = field(default_factory=dict)
    plugins: dict[str, Plugin] = field(default_factory=dict)
    mixtures: Mixtures | None = None

    def use(self, offer: object) -> None:
        plugin = self.registry.owner(offer)
        self.plugins[str(plugin)] = plugin
