"""Explaining a figure of a report PDF or a submission archive.

Neither holds the trail, and a figure's tree needs tables that only the trail keeps. So the run is computed again from
the attached inputs, into a trail in memory. Its tree is given only if the results are those of the report.
"""

from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from sqlite_utils import Database

from compliance.audit.replay import compared, computed_again
from compliance.audit.replay_path import AttachedRun, attached_run
from compliance.audit.verdicts import Replay
from compliance.basics.errors import ComplianceError
from compliance.trail import schema
from compliance.trail.explain import Explainer
from compliance.trail.explanation import Explanation
from compliance.trail.manifest import PackedRun
from compliance.trail.record import Record
from compliance.trail.store import Trail


def explain_from_file(
    path: Path, run: int | None, table: str, column: str, keys: Mapping[str, Any], *, depth: int | None, all_terms: bool
) -> Explanation:
    attached = attached_run(path, run)
    # The names are checked against the report's own tables, since a later version may compute more.
    with _record_in_memory(attached.number, PackedRun(dict(attached.manifest), {}, {}), path.parent) as as_reported:
        as_reported.column(table, column)
    again = computed_again(attached.manifest, attached.files)
    replayed = compared(attached.manifest, lambda name: attached.results[name], again)
    if replayed.outcome == "different":
        raise ComplianceError(
            f"The inputs in {path.name} give other results here than its report has, so a tree would not be the "
            "report's. `compliance replay` lists the differences. To follow a figure, open the archive's report.html."
        )
    with _record_in_memory(attached.number, again, path.parent) as record:
        explainer = Explainer(record, depth, all_terms=all_terms, into_months=False)
        tree = explainer.explain_row_with(table, column, keys)
    tree.notes += _notes_on_its_origin(attached, replayed)
    return tree


@contextmanager
def _record_in_memory(number: int, packed: PackedRun, folder: Path) -> Iterator[Record]:
    """A trail of this one run, under its own number. Nothing is written to `folder`."""
    with closing(Database(memory=True, execute_plugins=False)) as db:
        schema.migrate(db)
        trail = Trail(db, folder)
        tables = {name: {**about, "stored_with": number} for name, about in packed.manifest["tables"].items()}
        trail.append("run", number, {**packed.manifest, "tables": tables})
        for name, frame in packed.tables.items():
            trail.add_rows(number, name, tables[name]["key"], frame)
        yield Record(trail, number)


def _notes_on_its_origin(attached: AttachedRun, replayed: Replay) -> Iterator[str]:
    run = attached.number
    if replayed.outcome == "identical":
        yield f"Run {run} was computed again from the report's inputs, and gave the report's results."
    else:
        yield f"Run {run} was computed again from the report's inputs, and gave the report's results but for rounding."
    if replayed.version_mismatches:
        yield "The software here differs from the run's, so steps and clauses may differ from those in report.html."
    if through := attached.manifest.get("through"):
        yield f"Run {run} is provisional: the month so far, through {through}."
