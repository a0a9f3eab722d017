"""The order in which methods run."""

from collections.abc import Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

from compliance.basics.errors import InputError, PluginError, Problem
from compliance.config.problems import setting_problem
from compliance.plugin.methods import Method
from compliance.plugin.registry import Registry


def in_running_order(methods: Sequence[Method], registry: Registry) -> list[Method]:
    """As named in the settings, except that a method follows those whose tables it reads or collects."""
    makers: dict[str, str] = {}
    for method in methods:
        for result in method.results:
            makers.setdefault(result.name, method.name)
    if problems := [*_clashes(methods, makers), *_missing_makers(methods, makers, registry)]:
        raise InputError(problems)

    waits_for = {method.name: _suppliers(method, methods, makers) for method in methods}
    try:
        TopologicalSorter(waits_for).prepare()
    except CycleError as cycle:
        raise PluginError(f"These methods each wait for the other's tables: {' → '.join(cycle.args[1])}") from None

    # Not the sorter's own order, which would not keep that of the settings.
    ordered: dict[str, Method] = {}
    while len(ordered) < len(methods):
        waiting = (method for method in methods if method.name not in ordered)
        ready = next(method for method in waiting if ordered.keys() >= set(waits_for[method.name]))
        ordered[ready.name] = ready
    return list(ordered.values())


def _suppliers(method: Method, methods: Sequence[Method], makers: Mapping[str, str]) -> list[str]:
    names = [makers[table] for table in (*method.reads, *method.reads_if_present) if table in makers]
    collected = {role.name for role in method.collects}
    for other in methods:
        offered = {result.role.name for result in other.results if result.role}
        if other is not method and offered & collected:
            names.append(other.name)
    return names


def _clashes(methods: Sequence[Method], makers: Mapping[str, str]) -> Iterator[Problem]:
    for method in methods:
        for result in method.results:
            if makers[result.name] != method.name:
                message = f"it gives the table {result.name}, and so does {makers[result.name]}"
                yield setting_problem(f"methods.{method.name}", message, "Keep one of the two.", "table-clash")


def _missing_makers(methods: Sequence[Method], makers: Mapping[str, str], registry: Registry) -> Iterator[Problem]:
    for method in methods:
        for table in method.reads:
            if table not in makers:
                able = [each.name for each in registry.all(Method) if table in {r.name for r in each.results}]
                mend = f"Add a method that gives it: {' or '.join(able) or 'none is installed'}."
                yield setting_problem(f"methods.{method.name}", f"it reads {table}", mend, "missing-method")
