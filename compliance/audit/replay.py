"""Computing a stored run again from its own inputs, and comparing."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import polars as pl

from compliance.audit.verdicts import OF_THE_LARGEST, RELATIVE, Outcome, Replay
from compliance.engine.runner import compute
from compliance.inputs.sources import StoredFiles
from compliance.plugin.registry import Registry
from compliance.summary.packing import pack_summary
from compliance.trail.diff import changed_leaves
from compliance.trail.manifest import PackedRun, pack
from compliance.trail.years import SUMMARY

_SOLVER_DETAILS = ("iterations", "residual_kpa", "imbalance_kg_s")
"""How a solver got there may differ between machines, and what it found may not."""
_WHAT_IS_FOUND = ["code", "severity", "about"]
Manifest = Mapping[str, Any]


def replay(manifest: Manifest, files: StoredFiles, stored: Callable[[str], pl.DataFrame]) -> Replay:
    """`stored` gives a result table as the trail encodes it. Only installed plugins run: nothing stored is executed."""
    return compared(manifest, stored, computed_again(manifest, files))


def compared(manifest: Manifest, stored: Callable[[str], pl.DataFrame], again: PackedRun) -> Replay:
    old = {name: stored(name).select(list(manifest["tables"][name]["columns"])) for name in _results(manifest)}
    new = {name: again.tables[name] for name in _results(again.manifest)}
    changes = changed_leaves(_versions(manifest), _versions(again.manifest))
    mismatches = [f"{name} was {before}, and is {after}" for name, before, after in changes.iter_rows()]
    additions = []
    no_longer_given = []
    if _code_has_changed(manifest, again.manifest):
        additions += _set_new_tables_aside(old, new)
        additions += _set_own_findings_aside(new, old)
        no_longer_given += _set_own_findings_aside(old, new)
        additions += _set_new_models_aside(old, new, manifest)
        additions += _set_rewordings_aside(old, new)

    differences = [f"{name}: only the replay has this table" for name in new if name not in old]
    is_identical = True
    for name, table in old.items():
        if name not in new:
            differences.append(f"{name}: only the stored run has this table")
        elif not _same_to_the_bit(table, new[name]):
            is_identical = False
            differences += _differences(name, table, new[name], manifest["tables"][name]["key"])

    outcome: Outcome = "identical" if is_identical else "within tolerance"
    if differences:
        outcome = "different"
    return Replay(outcome, tuple(differences), tuple(mismatches), tuple(additions), tuple(no_longer_given))


def computed_again(manifest: Manifest, files: StoredFiles) -> PackedRun:
    if SUMMARY in manifest:
        return pack_summary(files, None)
    workspace = compute(files, manifest["month"], manifest["overrides"], Registry(), through=manifest.get("through"))
    return pack(workspace, None)


def _results(manifest: Manifest) -> list[str]:
    return [name for name, about in manifest["tables"].items() if about["role"] == "result"]


def _versions(manifest: Manifest) -> dict[str, Any]:
    plugins = {f"plugin {each['name']}": each for each in manifest["plugins"]}
    return {**manifest["software"], **plugins}


def _code_has_changed(before: Manifest, after: Manifest) -> bool:
    same_core = before["software"]["core_sha256"] == after["software"]["core_sha256"]
    return not same_core or before["plugins"] != after["plugins"]


def _set_new_tables_aside(old: Mapping[str, pl.DataFrame], new: dict[str, pl.DataFrame]) -> list[str]:
    """A later version may give more tables. They are listed, and are no difference in a result."""
    additions = []
    for name in [name for name in new if name not in old]:
        additions.append(f"the table {name}")
        del new[name]
    return additions


def _set_own_findings_aside(tables: dict[str, pl.DataFrame], others: Mapping[str, pl.DataFrame]) -> list[str]:
    """Takes out the warnings and notes that `others` lack, and lists the first of each code.

    Another version may have more or less to say of the same figures. An error on one side only stays a difference,
    since it decides whether the results may be submitted.
    """
    findings = tables["findings"]
    is_shared = _identities(findings).is_in(_identities(others["findings"]).implode())
    stays = is_shared | (findings["severity"] == "error")
    tables["findings"] = findings.filter(stays)
    listed = []
    for (severity, code), alike in findings.filter(~stays).group_by("severity", "code", maintain_order=True):
        more = f" ({len(alike) - 1} more of this code)" if len(alike) > 1 else ""
        listed.append(f"{severity} [{code}] {alike['message'][0]}{more}")
    return listed


def _identities(findings: pl.DataFrame) -> pl.Series:
    """What each finding is and is about, with a count that tells repeated ones apart."""
    count = pl.int_range(pl.len()).over(_WHAT_IS_FOUND)
    return findings.select(pl.concat_str(*_WHAT_IS_FOUND, count, separator="\n", ignore_nulls=True)).to_series()


def _set_new_models_aside(
    old: Mapping[str, pl.DataFrame], new: dict[str, pl.DataFrame], manifest: Manifest
) -> list[str]:
    """A table that compares the built-in models gains a row with each model that a later version adds."""
    additions = []
    for name in [name for name in old if name in new and "model" in manifest["tables"][name]["key"]]:
        is_new = ~pl.col("model").is_in(old[name]["model"].implode())
        for model in new[name].filter(is_new)["model"].unique(maintain_order=True):
            additions.append(f"the model {model} in the table {name}")
        new[name] = new[name].filter(~is_new)
    return additions


def _set_rewordings_aside(old: Mapping[str, pl.DataFrame], new: dict[str, pl.DataFrame]) -> list[str]:
    """The same findings about the same things may be put in other words. The new words are listed."""
    stored = old["findings"]
    replayed = new["findings"]
    if not stored.select(_WHAT_IS_FOUND).equals(replayed.select(_WHAT_IS_FOUND)):
        return []
    new["findings"] = replayed.with_columns(stored["message"])
    reworded = replayed.filter(replayed["message"] != stored["message"])
    return [f"other words for [{code}]: {message}" for code, message in reworded.select("code", "message").rows()]


def _same_to_the_bit(old: pl.DataFrame, new: pl.DataFrame) -> bool:
    return set(old.columns) <= set(new.columns) and old.equals(new.select(old.columns))


def _differences(name: str, old: pl.DataFrame, new: pl.DataFrame, key: list[str]) -> Iterator[str]:
    if len(old) != len(new):
        row_or_rows = "row" if len(old) == 1 else "rows"
        yield f"{name}: the stored run has {len(old)} {row_or_rows}, and the replay has {len(new)}"
        return
    for column in old.columns:
        if column in _SOLVER_DETAILS:
            continue
        if column not in new.columns:
            yield f"{name}.{column}: the replay has no such column"
            continue
        rows = _apart(old[column], new[column]).arg_true()
        if len(rows):
            first = rows[0]
            place = " ".join(f"{each}={old[each][first]}" for each in key) or f"row {first + 1}"
            values = f"stored {old[column][first]}, replayed {new[column][first]}"
            noun = "value" if len(rows) == 1 else "values"
            yield f"{name}.{column}: {len(rows)} {noun}, first at {place}: {values}"


def _apart(old: pl.Series, new: pl.Series) -> pl.Series:
    """For each row, whether the two values differ by more than rounding."""
    if not (old.dtype.is_numeric() and new.dtype.is_numeric()):
        return old.ne_missing(new.cast(old.dtype, strict=False))
    unequal = old.ne_missing(new)
    if not (old.dtype.is_float() and new.dtype.is_float()):
        return unequal
    largest = old.filter(old.is_finite()).abs().to_numpy().max(initial=0)
    tolerance = RELATIVE * old.abs() + OF_THE_LARGEST * largest
    is_close = old.is_finite() & new.is_finite() & ((old - new).abs() <= tolerance)
    # A gap on one side only is beyond any tolerance.
    return unequal & ~is_close.fill_null(False)
