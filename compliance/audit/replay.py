"""Computing a stored run again from its own inputs, and comparing."""

from collections.abc import Callable, Mapping
from typing import Any

import polars as pl

from compliance.audit.verdicts import OF_THE_LARGEST, RELATIVE, Replay
from compliance.engine.runner import compute
from compliance.inputs.sources import StoredFiles
from compliance.plugin.registry import Registry
from compliance.trail.diff import changed_leaves
from compliance.trail.manifest import pack

_SOLVER_DETAILS = ("iterations", "residual_kpa", "imbalance_kg_s")


def replay(manifest: Mapping[str, Any], files: StoredFiles, stored: Callable[[str], pl.DataFrame]) -> Replay:
    """`stored` gives a result table as the trail encodes it. Only installed plugins run: nothing stored is executed."""
    again = pack(compute(files, manifest["month"], manifest["overrides"], Registry()), None)
    results = [
        name for name, about in {**again.manifest["tables"], **manifest["tables"]}.items() if about["role"] == "result"
    ]
    differences, identical = [], True
    for name in results:
        if name not in manifest["tables"] or name not in again.tables:
            differences.append(f"{name}: only the {'replay' if name in again.tables else 'stored run'} has this table")
            continue
        columns = list(manifest["tables"][name]["columns"])
        old, new = stored(name).select(columns), again.tables[name]
        if not (set(columns) <= set(new.columns) and old.equals(new.select(columns))):
            identical = False
            differences += _differences(name, old, new, manifest["tables"][name]["key"])

    def versions(run: Mapping[str, Any]) -> dict[str, Any]:
        return {**run["software"], **{f"plugin {each['name']}": each for each in run["plugins"]}}

    mismatches = changed_leaves(versions(manifest), versions(again.manifest)).iter_rows()
    outcome: Any = "different" if differences else "identical" if identical else "within tolerance"
    return Replay(
        outcome, tuple(differences), tuple(f"{name} was {was}, and is {now}" for name, was, now in mismatches)
    )


def _differences(name: str, old: pl.DataFrame, new: pl.DataFrame, key: list[str]) -> list[str]:
    if len(old) != len(new):
        return [f"{name}: {len(old)} rows were stored, and the replay has {len(new)}"]
    found = []
    # How a solver got there may differ between machines, and what it found may not.
    for was in (column for column in old if column.name not in _SOLVER_DETAILS):
        if was.name not in new.columns:
            found.append(f"{name}.{was.name}: the replay has no such column")
            continue
        now = new[was.name]
        apart = was.ne_missing(now.cast(was.dtype, strict=False))
        if was.dtype.is_float() and now.dtype.is_float():
            apart &= (
                (was - now).abs()
                > RELATIVE * was.abs() + OF_THE_LARGEST * was.abs().fill_null(0).to_numpy().max(initial=0)
            ).fill_null(True)
        if len(rows := apart.arg_true()):
            where = " ".join(f"{each}={old[each][rows[0]]}" for each in key) or f"row {rows[0] + 1}"
            found.append(
                f"{name}.{was.name}: {len(rows)} values, first at {where}: stored {was[rows[0]]}, replayed {now[rows[0]]}"
            )
    return found
