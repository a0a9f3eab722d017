"""What `Project.runs` and `Project.tables` list."""

from pathlib import Path

import polars as pl

from compliance.trail import store
from compliance.trail.record import Record
from compliance.trail.signoff import provisional_runs, statuses
from compliance.trail.years import summaries_out_of_date

_RUN_COLUMNS = {
    "run": int,
    "month": str,
    "revision": int,
    "time": str,
    "user": str,
    "errors": int,
    "warnings": int,
    "reason": str,
    "results_sha256": str,
}


def list_runs(folder: Path) -> pl.DataFrame:
    rows = []
    reached: dict[int, str] = {}
    last_days: dict[int, str] = {}
    # A project with no trail yet has no runs. A folder that is not there gets the trail's own error.
    if (folder / store.FILE).exists() or not folder.is_dir():
        with store.reading(folder) as trail:
            rows = trail.db.execute(f"SELECT {', '.join(_RUN_COLUMNS)} FROM trail_runs ORDER BY run").fetchall()
            last_days = provisional_runs(trail)
            reached = dict.fromkeys(last_days, "provisional") | statuses(trail)
            reached |= {run: f"{reached.get(run, 'draft')}, out of date" for run in summaries_out_of_date(trail)}
    runs = pl.DataFrame(rows, schema=_RUN_COLUMNS, orient="row")
    status = pl.Series([reached.get(run, "draft") for run in runs["run"]], dtype=pl.String)
    through = pl.Series([last_days.get(run) for run in runs["run"]], dtype=pl.String)
    return runs.select("run", "month", status.alias("status"), pl.exclude("run", "month"), through=through)


def list_tables(record: Record) -> pl.DataFrame:
    return pl.DataFrame(
        {
            "table": name,
            "role": about["role"],
            "key": " ".join(about["key"]),
            "rows": about["rows"],
            "rows_left_out": about.get("rows_read", about["rows"]) - about["rows"],
            "meaning": about["meaning"],
        }
        for name, about in record.tables.items()
    )
