"""Finding plugins, and what each one offers."""

import hashlib
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from importlib import metadata
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

import pluggy
from polars.exceptions import PanicException

from compliance.basics.errors import ComplianceError, PluginError, suggest
from compliance.plugin import hooks
from compliance.plugin.importers import Importer
from compliance.plugin.methods import Method

DISTRIBUTION = "gas-compliance"
CORE_FOLDER = Path(__file__).parents[1]
_HOOKS = ("compliance_methods", "compliance_models", "compliance_demos", "compliance_importers")
T = TypeVar("T")
_ALSO_LOADED: ContextVar[tuple[str, ...]] = ContextVar("also_loaded", default=())


class NotAvailableError(ComplianceError):
    def __init__(self, reason: str, mend: str) -> None:
        super().__init__(f"{reason}. {mend}")
        self.reason, self.mend = reason, mend


def source_hash(path: Path) -> str:
    """SHA-256 over the names and bytes of a module's file, or of every source file in its package."""
    files = sorted(path.parent.rglob("*")) if path.name == "__init__.py" else [path]
    digest = hashlib.sha256()
    for file in files:
        if file.is_file() and "__pycache__" not in file.parts:
            digest.update(f"{file.relative_to(path.parent).as_posix()}\0".encode())
            digest.update(hashlib.sha256(file.read_bytes()).digest())
    return digest.hexdigest()


@dataclass
class Plugin:
    name: str
    distribution: str
    version: str
    module: ModuleType | None = None
    offers: list[Any] = field(default_factory=list)
    fault: str | None = None

    def __str__(self) -> str:
        return f"{self.name} ({self.distribution} {self.version})"

    @property
    def built_in(self) -> bool:
        return self.distribution == DISTRIBUTION

    def describe(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "distribution": self.distribution,
            "version": self.version,
            "source_sha256": self.module and source_hash(Path(self.module.__file__ or "")),
            "built_in": self.built_in,
        }


class Registry:
    """The installed plugins. One that fails to load is set aside with its fault, and stops nothing else."""

    def __init__(self) -> None:
        self.plugins: list[Plugin] = []
        self._manager = pluggy.PluginManager(hooks.GROUP)
        self._manager.add_hookspecs(hooks)
        # An editable install can be found twice: in site-packages and in its source folder.
        points = {(p.dist.name if p.dist else "", p.name): p for p in metadata.entry_points(group=hooks.GROUP)}
        for name in set(_ALSO_LOADED.get()) - {point.value for point in points.values()}:
            points["not installed", name] = metadata.EntryPoint(name, name, hooks.GROUP)
        for (distribution, name), point in sorted(points.items()):
            plugin = Plugin(name, distribution, point.dist.version if point.dist else "")
            self.plugins.append(plugin)
            try:
                self._load(plugin, point.load())
            except (Exception, SystemExit) as error:
                plugin.offers, plugin.fault = [], f"{type(error).__name__}: {error}"

    def _load(self, plugin: Plugin, module: ModuleType) -> None:
        if not isinstance(module, ModuleType):
            raise TypeError("its entry point must name a module")
        needed = getattr(module, "COMPLIANCE_API", 1)
        if needed not in range(1, hooks.API_VERSION + 1):
            raise ImportError(
                f"it needs plugin API {needed!r}, and this gas-compliance offers up to {hooks.API_VERSION}; "
                "upgrade gas-compliance, or install another version of the plugin"
            )
        plugin.module = module
        self._manager.register(module, f"{plugin.distribution}:{plugin.name}")
        try:
            self._manager.check_pending()
            for hook in _HOOKS:
                for offers in getattr(self._manager.hook, hook)():
                    plugin.offers += offers
            if strangers := [offer for offer in plugin.offers if not isinstance(getattr(offer, "name", None), str)]:
                raise TypeError(f"a hook returned {strangers[0]!r}, which is not a declaration")
        finally:
            # Hooks are called one plugin at a time, so that a fault can be laid at its door.
            self._manager.unregister(module)

    def all(self, kind: type[T]) -> list[T]:
        return [offer for plugin in self.plugins for offer in plugin.offers if isinstance(offer, kind)]

    def names(self, kind: type[Any]) -> list[str]:
        return [offer.name for offer in self.all(kind)]

    def find(self, kind: type[T], name: str) -> T:
        offers: list[Any] = self.all(kind)
        found = [offer for offer in offers if offer.name == name]
        if len(found) > 1:
            owners = " and ".join(str(self.owner(offer)) for offer in found)
            raise NotAvailableError(f"{name} is offered by both {owners}", "Uninstall one of them.")
        if not found:
            broken = [f" Plugin {each} could not be loaded: {each.fault}." for each in self.plugins if each.fault]
            raise NotAvailableError(
                f"no installed plugin offers {name}", suggest(name, self.names(kind)) + "".join(broken)
            )
        return found[0]

    def owner(self, offer: object) -> Plugin:
        return next(plugin for plugin in self.plugins if any(offer is each for each in plugin.offers))


@contextmanager
def blaming(method: Method | Importer, registry: Registry) -> Iterator[None]:
    """Turn whatever a plugin raises into an error that names it."""
    try:
        yield
    except ComplianceError:
        raise
    except (Exception, SystemExit, PanicException) as error:
        frames = traceback.extract_tb(error.__traceback__)
        own = [frame for frame in frames if CORE_FOLDER not in Path(frame.filename).parents] or frames
        raise PluginError(
            f"{type(method).__name__} {method.name} of plugin {registry.owner(method)} failed: {type(error).__name__}: {error}\n"
            f"  at {own[-1].filename}, line {own[-1].lineno}"
        ) from error


@contextmanager
def also_loading(module: ModuleType) -> Iterator[None]:
    """For a plugin's own tests: treat a module as a plugin, even if it is not installed."""
    token = _ALSO_LOADED.set((*_ALSO_LOADED.get(), module.__name__))
    try:
        yield
    finally:
        _ALSO_LOADED.reset(token)
