"""From a project's files to a month's tables and findings, in memory."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext, suppress
from datetime import date
from typing import Any

from compliance.basics.errors import ComplianceError, InputError, Problem
from compliance.basics.gasdays import Calendar, parse_month, parse_through
from compliance.basics.progress import stage
from compliance.config.document import FILE
from compliance.config.project import load_config
from compliance.engine.artwork import read_artwork
from compliance.engine.carrying import say_not_submitted
from compliance.engine.differences import say_shifted_differences
from compliance.engine.early_stop import explain_early_stop, say_provisional
from compliance.engine.history import say_history
from compliance.engine.inspection import run_checks
from compliance.engine.method_run import Run
from compliance.engine.mistakes import input_mistakes, report_misnamed_columns, report_mistakes, result_mistakes
from compliance.engine.ordering import in_running_order
from compliance.engine.refusals import add_problems, refuse_if_need_be
from compliance.engine.results import check_results
from compliance.engine.uncertainties import say_stated_twice
from compliance.engine.workspace import Workspace
from compliance.inputs.conditions import Conditions
from compliance.inputs.doubts import doubts
from compliance.inputs.folder.receipt import ARTWORK, SETTINGS, Line
from compliance.inputs.loader import read_inputs
from compliance.inputs.sources import PREVIOUS_SETTINGS, Files
from compliance.plugin.input_tables import InputTable, merged
from compliance.plugin.methods import Method
from compliance.plugin.registry import Registry, blaming
from compliance.tables import COMPOSITIONS

Receipts = Callable[[Sequence[Line]], None]
"""A function that is handed the receipt as soon as it is known, also if the input is then refused."""


def compute(
    files: Files,
    month: str,
    overrides: Mapping[str, Any],
    registry: Registry,
    on_receipt: Receipts | None = None,
    *,
    through: date | str | None = None,
    on_workspace: Callable[[Workspace], None] | None = None,
) -> Workspace:
    """Raises one InputError with all the problems that can be found: of the settings, the inputs and the methods.

    `on_workspace` is handed the workspace early, for a caller who wants it also if the input is refused.
    """
    with files.kept.memory.of_one_run(month) if files.kept else nullcontext():
        workspace = _gather(files, month, overrides, registry, through)
        if on_workspace:
            on_workspace(workspace)
        if on_receipt:
            on_receipt(workspace.receipt)
        if files.has(PREVIOUS_SETTINGS):
            workspace.previous_settings = files.read(PREVIOUS_SETTINGS)
        _try_all(workspace)
        explain_early_stop(workspace, lambda day: _try_all(_gather(files, month, overrides, registry, day)))
    refuse_if_need_be(workspace)
    say_provisional(workspace)
    say_stated_twice(workspace)
    say_shifted_differences(workspace)
    say_not_submitted(files, workspace)
    say_history(files, workspace)
    return workspace


def _try_all(workspace: Workspace) -> list[Problem]:
    """Runs the checks and the methods, and gives all the problems that there then are."""
    if not workspace.problems:
        with _gathering(workspace):
            run_checks(workspace)
    for method in workspace.methods:
        _try_method(method, workspace)
    return workspace.problems


def prepare(
    files: Files, month: str, overrides: Mapping[str, Any], registry: Registry, *, through: date | str | None = None
) -> Workspace:
    """The settings and the validated inputs, before any check or method of a plugin has run."""
    workspace = _gather(files, month, overrides, registry, through)
    refuse_if_need_be(workspace)
    return workspace


def _gather(
    files: Files, month: str, overrides: Mapping[str, Any], registry: Registry, through: date | str | None
) -> Workspace:
    first_day = parse_month(month)
    last_day = parse_through(through, month)
    if not files.has(FILE):
        mend = "Name a project folder, or start one with `compliance init DIR`."
        raise InputError([Problem("no-project", f"{files} has no {FILE}", mend)])
    config = load_config(files.read(FILE), overrides, registry, month)
    calendar = Calendar(first_day, config.operator.timezone, config.operator.gas_day_start, last_day)
    workspace = Workspace(config, calendar, registry, config.chosen.methods, problems=list(config.problems))
    workspace.files = [config.file]
    # If a method was left out for a fault, another may seem to lack its supplier.
    with suppress(InputError) if "methods" in config.faulty_sections else _gathering(workspace):
        workspace.methods = in_running_order(config.chosen.methods, registry)
    with _gathering(workspace):
        workspace.files += read_artwork(config.report, files)
    for offer in (*config.chosen.templates, *config.chosen.formats):
        workspace.use(offer)
    with _gathering(workspace):
        _read_inputs(files, workspace)
    return workspace


@contextmanager
def _gathering(workspace: Workspace) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        workspace.first_refusal = workspace.first_refusal or error
        add_problems(workspace, error.problems)
        if not workspace.problems:
            raise
    except ComplianceError:
        # After a refusal, a plugin may fail for want of what was refused.
        if not workspace.problems:
            raise


def _wanted_tables(workspace: Workspace) -> dict[str, InputTable]:
    """What the methods ask for, with one declaration for each table."""
    requests: list[InputTable] = [COMPOSITIONS] if workspace.config.gas.composition else []
    asked_by: dict[str, list[InputTable]] = {}
    for method in workspace.methods:
        with blaming(method, workspace.registry):
            asked_by[method.name] = list(method.inputs_for(workspace.config.methods[method.name]))
        requests += asked_by[method.name]
    wanted = merged(requests)
    for method in workspace.methods:
        with blaming(method, workspace.registry):
            mistakes = [mistake for table in asked_by[method.name] for mistake in input_mistakes(table, wanted)]
        report_mistakes(method, mistakes, workspace)
    return wanted


def _read_inputs(files: Files, workspace: Workspace) -> None:
    config = workspace.config
    wanted = _wanted_tables(workspace)
    atmosphere_pa = config.operator.atmospheric_pressure_bara * 1e5
    conditions = Conditions(
        timezone=config.operator.timezone,
        atmosphere_pa=atmosphere_pa,
        gcv_kwh_sm3=config.gas.gcv_kwh_sm3,
        inputs=config.inputs,
        gas_day_start=config.operator.gas_day_start,
        month=workspace.calendar.first_day,
        overridden=frozenset(config.overrides),
        dated_origins=config.dating.origins_in("inputs"),
        through=workspace.calendar.through,
    )
    stage("Reading and checking the inputs")
    others = {file.name: SETTINGS if file is config.file else ARTWORK for file in workspace.files}
    inputs = read_inputs(files, wanted, conditions, workspace.registry, methods=workspace.methods, others=others)
    workspace.inputs = inputs.tables
    workspace.frames = inputs.frames
    workspace.files += inputs.files
    workspace.receipt = inputs.accounts.receipt
    workspace.overview = inputs.overview
    problems = inputs.problems
    if "methods" in config.faulty_sections:
        # A table's section may be for the method that was left out.
        problems = [problem for problem in problems if problem.file != FILE]
    add_problems(workspace, problems)
    for finding in inputs.findings:
        workspace.add_finding(finding)
    if not workspace.problems:
        for finding in doubts(inputs.tables, workspace.calendar):
            workspace.add_finding(finding)
    for reader in inputs.readers:
        workspace.use(reader)


def _try_method(method: Method, workspace: Workspace) -> None:
    """After a refusal, each method still runs as far as it can, so that its own problems come in the same round."""
    has_sound_settings = f"methods.{method.name}" not in workspace.config.faulty_sections
    if has_sound_settings:
        with _gathering(workspace):
            _run_method(method, workspace)
            return
    workspace.stopped.add(method.name)
    # Later methods must not build on half a table.
    for name in [name for name, maker in workspace.makers.items() if maker is method]:
        del workspace.tables[name]
        del workspace.makers[name]


def _run_method(method: Method, workspace: Workspace) -> None:
    stage(f"Computing {method.name}")
    workspace.use(method, by=method.name)
    with blaming(method, workspace.registry):
        method.compute(Run(method, workspace))
        check_results(method, workspace)
    report_mistakes(method, result_mistakes(method, workspace), workspace)
    report_misnamed_columns(method, workspace)
    # Later methods may read these tables, and may not add to them.
    for table in workspace.tables.values():
        table.closed = True
