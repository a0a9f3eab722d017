"""The state that a verification ends with."""

from collections.abc import Mapping
from typing import Any

from compliance.audit.documents import ReportPdf
from compliance.audit.verdicts import Verification, state_in_words
from compliance.trail.record import Record
from compliance.trail.signoff import State, state_of

_STATE_ONCE_SIGNED_BY = {"approver": "approved", "reviewer": "reviewed", "preparer": "prepared"}


def state_by_signatures(pdf: ReportPdf) -> State:
    signers = pdf.signers()
    return State(next((state for role, state in _STATE_ONCE_SIGNED_BY.items() if role in signers), "unsigned"))


def state_by_trail(record: Record) -> State:
    state = state_of(record.trail, record.number)
    return State("unsigned") if state.name == "draft" else state


def list_state(record: Record, found: Verification, *, is_sound: bool) -> None:
    """One line for each of a folder's runs."""
    state = state_by_trail(record)
    found.states[record.number] = state.name
    run = f"Run {record.number} ({_period(record.manifest)})"
    words = state_in_words(state.name, state.superseded_by_revision, state.superseded_by_run)
    if is_sound:
        found.checked.append(f"{run} is {words}.")
    else:
        found.notes.append(f"{run} is entered in the trail as {words}.")


def conclude(run: int, manifest: Mapping[str, Any], state: State, found: Verification) -> None:
    """Makes this the run that the last line is about."""
    found.period = _period(manifest)
    found.run = run
    found.state = None if state.name == "damaged" else state.name
    found.superseded_by_revision = state.superseded_by_revision
    found.superseded_by_run = state.superseded_by_run
    found.states[run] = state.name


def _period(manifest: Mapping[str, Any]) -> str:
    if through := manifest.get("through"):
        return f"{manifest['month']}, provisional through {through}"
    if revision := manifest["revision"]:
        return f"{manifest['month']}, revision {revision}"
    return str(manifest["month"])
