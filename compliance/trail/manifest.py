"""A computed run, put in the form that the trail stores."""

import platform
from collections import Counter
from dataclasses import asdict, dataclass
from importlib import metadata
from typing import Any

import polars as pl

from compliance.basics.findings import SEVERITIES, findings_frame
from compliance.basics.origin import ROW, SOURCE, written
from compliance.basics.progress import stage
from compliance.engine.runner import Outcome
from compliance.plugin.registry import CORE_FOLDER, DISTRIBUTION, blaming, source_hash
from compliance.steps.table import Table
from compliance.trail.encoding import (
    ESTIMATED,
    ROW_NUMBER,
    as_json,
    encode,
    sha256,
    table_digest,
    type_of,
    who_and_when,
)

WHOLE_UP_TO_ROWS = 50_000
"""Of a longer input table, only the rows that a figure rests on are stored as rows. Its files are stored whole."""
_LIBRARIES = ("numpy", "scipy", "polars", "pandera", "pyaga8", "pygerg", "python-calamine", "tzdata")
_FINDING_COLUMNS = {
    "code": "Stable code of the kind of finding",
    "severity": "error, warning or info",
    "message": "What was found",
    "about": "What it is about",
    "clause": "The clause behind it",
    "method": "The method that raised it",
}


@dataclass(frozen=True)
class PackedRun:
    manifest: dict[str, Any]
    tables: dict[str, pl.DataFrame]
    files: dict[str, bytes]
    """Content by SHA-256."""


def pack(outcome: Outcome, reason: str | None) -> PackedRun:
    stage("Hashing the run")
    workspace = outcome.workspace
    frames: dict[str, pl.DataFrame] = {}
    tables: dict[str, dict[str, Any]] = {}
    for name, table in workspace.inputs.items():
        if table.origin and table.origin.parts:
            parts = [asdict(part) for part in table.origin.parts]
            frames[name], tables[name] = _packed(table, {"role": "input", "parts": parts, "rows_read": len(table)})
    for name, table in workspace.tables.items():
        maker = workspace.makers[name]
        result = next((result for result in maker.results if result.name == name), None)
        role = {"role": "result", "adds_up": list(result.adds_up)} if result else {"role": "working"}
        with blaming(maker, workspace.registry):
            frames[name], tables[name] = _packed(table, {**role, "method": maker.name})
    columns = {
        name: {"unit": None, "meaning": text, "step": {"kind": "label"}} for name, text in _FINDING_COLUMNS.items()
    }
    about = {"role": "result", "meaning": "Findings", "key": [], "columns": columns}
    frames["findings"], tables["findings"] = _sealed(findings_frame(workspace.findings.values()), about)
    files = {file.name: (sha256(file.content), file.content) for file in outcome.files}
    severities = Counter(finding.rule.severity for finding in workspace.findings.values())
    results = sorted((name, table["sha256"]) for name, table in tables.items() if table["role"] == "result")
    manifest = {
        "month": workspace.calendar.month,
        **who_and_when(),
        "reason": reason,
        "settings": workspace.config.describe(),
        "overrides": dict(workspace.config.overrides),
        "methods": [{"name": method.name, "title": method.title} for method in outcome.methods],
        "software": _software(),
        "plugins": [plugin.describe() for plugin in workspace.plugins.values()],
        "files": [{"name": name, "size": len(content), "sha256": digest} for name, (digest, content) in files.items()],
        "findings": {severity: severities[severity] for severity in SEVERITIES},
        "results_sha256": sha256(as_json(results).encode()),
        "tables": tables,
    }
    return PackedRun(manifest, frames, dict(files.values()))


def _software() -> dict[str, Any]:
    libraries = {}
    for name in _LIBRARIES:
        try:
            libraries[name] = metadata.version(name)
        except metadata.PackageNotFoundError:
            continue
    return {
        "core": metadata.version(DISTRIBUTION),
        "core_sha256": source_hash(CORE_FOLDER / "__init__.py"),
        "python": platform.python_version(),
        "libraries": libraries,
    }


def _packed(table: Table, about: dict[str, Any]) -> tuple[pl.DataFrame, dict[str, Any]]:
    frame = table.frame
    if table.origin:
        numbers = [written(name) for name, values in table.columns.items() if values.unit]
        cells = table.origin.cells
        frame = frame.hstack(cells.select(SOURCE, ROW, *(name for name in numbers if name in cells.columns)))
        if len(table) > WHOLE_UP_TO_ROWS:
            frame = frame.filter(table.cited)
    marks = [
        pl.when(pl.Series(v.estimated)).then(pl.lit(name)) for name, v in table.columns.items() if v.estimated.any()
    ]
    if marks:
        names = pl.concat_str(marks, separator=",", ignore_nulls=True)
        frame = frame.with_columns(pl.when(names != "").then(names).alias(ESTIMATED))
    columns = {
        name: {"unit": values.unit and values.unit.name, "meaning": values.meaning, "step": values.step}
        for name, values in table.columns.items()
    }
    return _sealed(frame, {**about, "meaning": table.meaning, "key": list(table.key), "columns": columns})


def _sealed(frame: pl.DataFrame, about: dict[str, Any]) -> tuple[pl.DataFrame, dict[str, Any]]:
    frame = frame.with_row_index(ROW_NUMBER)
    encoded = encode(frame)
    types = {values.name: type_of(values) for values in frame}
    return encoded, {**about, "rows": len(frame), "types": types, "sha256": table_digest(encoded)}
