"""From a project's files to a month's tables and findings, in memory."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import Any

from compliance.basics.errors import InputError, PluginError, Problem
from compliance.basics.gasdays import Calendar, parse_month
from compliance.basics.origin import InputFile
from compliance.basics.progress import stage
from compliance.config.document import FILE, setting_problem
from compliance.config.project import load_config
from compliance.engine.method_run import Run
from compliance.engine.workspace import Workspace
from compliance.inputs.headings import Conditions
from compliance.inputs.loader import load_inputs
from compliance.inputs.sources import Files
from compliance.plugin.input_tables import InputTable, merged
from compliance.plugin.methods import Method
from compliance.plugin.registry import Registry, blaming
from compliance.tables import COMPOSITIONS


@dataclass(frozen=True)
class Outcome:
    workspace: Workspace
    methods: Sequence[Method]
    files: Sequence[InputFile]


def prepare(files: Files, month: str, overrides: Mapping[str, Any], registry: Registry) -> Outcome:
    """The settings and the validated inputs, before any method has run."""
    first_day = parse_month(month)
    if not files.has(FILE):
        mend = "Name a project folder, or start one with `compliance init DIR`."
        raise InputError([Problem("no-project", f"{files} has no {FILE}", mend)])
    config, methods = load_config(files.read(FILE), overrides, registry)
    methods = _in_order(methods, registry)
    requests: list[InputTable] = [COMPOSITIONS] if config.gas.composition else []
    for method in methods:
        with blaming(method, registry):
            requests += method.inputs_for(config.methods[method.name])
    operator = config.operator
    conditions = Conditions(
        operator.timezone, operator.atmospheric_pressure_bara * 1e5, config.gas.gcv_kwh_sm3, config.inputs
    )
    stage("Reading and checking the inputs")
    inputs = load_inputs(files, merged(requests), conditions)
    calendar = Calendar(first_day, operator.timezone, operator.gas_day_start)
    workspace = Workspace(
        config, calendar, registry, inputs.tables, {each.identity(): each for each in inputs.findings}
    )
    return Outcome(workspace, methods, [config.file, *inputs.files])


def compute(files: Files, month: str, overrides: Mapping[str, Any], registry: Registry) -> Outcome:
    outcome = prepare(files, month, overrides, registry)
    workspace = outcome.workspace
    for method in outcome.methods:
        stage(f"Computing {method.name}")
        workspace.use(method)
        with blaming(method, registry):
            method.compute(Run(method, workspace))
            _check_results(method, workspace)
        for table in workspace.tables.values():
            table.closed = True
    return outcome


def _in_order(methods: Sequence[Method], registry: Registry) -> list[Method]:
    """As named in the settings, except that a method follows those whose tables it reads."""
    makers: dict[str, str] = {}
    problems = []
    for method in methods:
        for result in method.results:
            if makers.setdefault(result.name, method.name) != method.name:
                message = f"it gives the table {result.name}, and so does {makers[result.name]}"
                problems.append(
                    setting_problem(f"methods.{method.name}", message, "Keep one of the two.", "table-clash")
                )
    for method in methods:
        for name in method.reads:
            if name not in makers:
                able = [each.name for each in registry.all(Method) if any(r.name == name for r in each.results)]
                mend = f"Add a method that gives it: {' or '.join(able) or 'none is installed'}."
                problems.append(setting_problem(f"methods.{method.name}", f"it reads {name}", mend, "missing-method"))
    if problems:
        raise InputError(problems)
    before = {m.name: [makers[name] for name in (*m.reads, *m.reads_if_present) if name in makers] for m in methods}
    try:
        TopologicalSorter(before).prepare()
    except CycleError as cycle:
        raise PluginError(f"These methods each wait for the other's tables: {' → '.join(cycle.args[1])}") from None
    ordered: dict[str, Method] = {}
    while len(ordered) < len(methods):
        ready = next(m for m in methods if m.name not in ordered and ordered.keys() >= set(before[m.name]))
        ordered[ready.name] = ready
    return list(ordered.values())


def _check_results(method: Method, workspace: Workspace) -> None:
    for result in method.results:
        if result.name not in workspace.tables:
            if result.optional:
                continue
            raise ValueError(f"it did not make its result table {result.name}")
        for column in result.columns:
            if workspace.tables[result.name].column(column).data.has_nulls():
                raise ValueError(f"it left gaps in {result.name}.{column}")
