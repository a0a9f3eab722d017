"""`cross-check`: whether the month's readings can be true, by the physics of unsteady flow."""

from compliance import Method, Run, Section, hookimpl, tables

from . import results
from .gathering import READS_IF_PRESENT, gather
from .section import context
from .settings import INPUTS, CrossCheckSettings
from .verdict import NoReplayError


def compute(run: Run) -> None:
    # Line-pack was refused, and has said why.
    if not run.has_result("linepack_system"):
        return
    gathered = gather(run)
    if gathered is None:
        return
    # Imported here, so that a run without this method does not load SciPy.
    from .estimator.examination import examine

    try:
        verdict = examine(gathered.evidence, run.progress)
    except NoReplayError as error:
        results.write_failure(run, gathered, error)
    else:
        results.write(run, gathered, verdict)


CROSS_CHECK = Method(
    name="cross-check",
    title="Cross-check of the readings",
    purpose="Whether the readings can be true, and which gauge or meter may be wrong.",
    compute=compute,
    settings=CrossCheckSettings,
    inputs=INPUTS,
    reads=["linepack_system"],
    reads_if_present=READS_IF_PRESENT,
    collects=[tables.BALANCE_TERM],
    results=results.TABLES,
    section=Section(__name__, context=context),
    place=30,
    weighty=(
        "check-unmetered-loss",
        "check-meter-fault",
        "check-wrong-substitute",
        "check-gauge-fault",
        "check-unmetered-gain",
    ),
    governing=("check_hours.linepack_kg", "check_days.steady_error_sm3"),
)


@hookimpl
def compliance_methods() -> list[Method]:
    return [CROSS_CHECK]
