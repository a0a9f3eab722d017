"""The inputs of a summary, copied out of the runs that stand for its months."""

from collections.abc import Iterator, Mapping
from typing import Any

from compliance.basics.errors import ComplianceError, TrailError
from compliance.basics.progress import stage
from compliance.config.logins import values_without_logins
from compliance.inputs.sources import StoredFiles
from compliance.plugin.methods import Method, ResultTable
from compliance.plugin.registry import Registry
from compliance.summary.plan import BY_MONTH, PLAN, Column, Month, Plan, Taken
from compliance.trail.encoding import ESTIMATED
from compliance.trail.integrity import chain_faults
from compliance.trail.record import Record
from compliance.trail.signoff import SignOff
from compliance.trail.store import Trail
from compliance.trail.tables_csv import to_csv
from compliance.trail.years import MonthRun, Year, runs_by_month, standing_run

_UNDECIDED = ("draft", "prepared", "reviewed")
_ARTWORK = ("logo", "letterhead")


def gather(trail: Trail, year: Year, language: str | None, signing: Mapping[str, Any] | None) -> StoredFiles:
    """`language` and the rules of `signing` are by default those of the last month."""
    if faults := list(chain_faults(trail)):
        raise TrailError(f"The trail is damaged, so no summary is made of it: {faults[0]}")
    months = [_month(trail, name, runs) for name, runs in runs_by_month(trail, year).items()]
    records = {month.folder: Record(trail, month.run) for month in months if month.run}
    if not records:
        raise ComplianceError(
            f"No month from {year.months[0]} to {year.months[-1]} has been approved. "
            "`compliance runs` shows where each run stands."
        )
    in_order = list(records.values())
    plan = _plan(year, months, in_order, _settings(in_order, language, signing))
    files = {PLAN: plan.model_dump_json(indent=1).encode(), **_artwork(in_order[-1])}
    for folder, record in records.items():
        stage(f"Reading run {record.number}")
        files |= {f"{folder}/{name}.csv": content for name, content in _extracts(record, plan)}
    return StoredFiles(files)


def _month(trail: Trail, name: str, runs: list[MonthRun]) -> Month:
    standing = standing_run(runs)
    whole = [run for run in runs if not run.is_provisional]
    if standing is None:
        if whole:
            return Month(month=name, status="not approved")
        return Month(month=name, status="provisional" if runs else "not run")
    record = Record(trail, standing.number)
    sign_off = SignOff.of(record)
    pending = [
        run.number
        for run in whole
        if run.number > standing.number and run.status in _UNDECIDED and run.results_sha256 != standing.results_sha256
    ]
    return Month(
        month=name,
        status=standing.status,
        run=standing.number,
        revision=record.manifest["revision"],
        approver=sign_off.signatures["approver"]["signer"]["name"],
        reference=sign_off.submission["reference"] if sign_off.submission else None,
        warnings=record.manifest["findings"]["warning"],
        results_sha256=standing.results_sha256,
        entry_sha256=record.entry.hash,
        pending_run=pending[-1] if pending else None,
    )


def _settings(records: list[Record], language: str | None, signing: Mapping[str, Any] | None) -> dict[str, Any]:
    last = records[-1].manifest["settings"]
    notes = {record.manifest["settings"]["report"].get("note") for record in records}
    report = {
        **last["report"],
        "language": language or last["report"]["language"],
        # A note on some months only is no note on the year.
        "note": notes.pop() if len(notes) == 1 else None,
        # Its inputs are results, which every month's PDF carries anyway.
        "embed_inputs": True,
        # Plugins write these for a month.
        "templates": [],
        "formats": [],
    }
    # Of a method's settings, only its currency bears on the summary.
    currencies = {
        method: {"currency": settings["currency"]}
        for record in records
        for method, settings in record.manifest["settings"]["methods"].items()
        if "currency" in settings
    }
    return {
        "operator": last["operator"],
        "report": report,
        "signing": signing or values_without_logins(last["signing"]),
        "methods": currencies,
    }


def _artwork(record: Record) -> dict[str, bytes]:
    names = [record.manifest["settings"]["report"].get(setting) for setting in _ARTWORK]
    return {file["name"]: record.file(file["sha256"]) for file in record.manifest["files"] if file["name"] in names}


def _plan(year: Year, months: list[Month], records: list[Record], settings: dict[str, Any]) -> Plan:
    """Where the months describe a method, a plugin or a column differently, the latest description is kept."""
    installed = {method.name: method for method in Registry().all(Method)}
    methods = {method["name"]: method for record in records for method in record.manifest["methods"]}
    plugins = {(each["distribution"], each["name"]): each for record in records for each in record.manifest["plugins"]}
    results = {name: record.tables[name] for record in records for name in record.results() if name != "findings"}
    tables = {}
    for name, about in results.items():
        # The installed plugin is asked, so that months which an older version stored give their daily records too.
        declared = _declaration(installed.get(about["method"]), name)
        if taken := _taken(name, declared, [record for record in records if name in record.results()]):
            tables[name] = taken
    return Plan(
        year=year.name,
        months=months,
        tables=tables,
        settings=settings,
        methods=list(methods.values()),
        plugins=list(plugins.values()),
        methods_not_installed=[name for name in methods if name not in installed],
    )


def _declaration(method: Method | None, table: str) -> ResultTable | None:
    return next((result for result in method.results if result.name == table), None) if method else None


def _taken(name: str, declared: ResultTable | None, records: list[Record]) -> Taken | None:
    """None for a table that is neither a month's own figures nor a daily record."""
    latest = records[-1].tables[name]
    columns = _columns([record.tables[name] for record in records])
    cites = None
    if declared and declared.yearly and latest["key"][:1] == ["gas_day"]:
        columns = {each: columns[each] for each in (*latest["key"], *declared.yearly) if each in columns}
        cites = declared.cites.describe() if declared.cites else None
    elif latest["key"] != BY_MONTH or any(record.tables[name]["rows"] > 1 for record in records):
        return None
    return Taken(
        method=latest["method"],
        meaning=latest["meaning"],
        key=latest["key"],
        columns=columns,
        adds_up=latest.get("adds_up", []),
        cites=cites,
    )


def _columns(descriptions: list[dict[str, Any]]) -> dict[str, Column]:
    columns: dict[str, Column] = {}
    for about in descriptions:
        for name, column in about["columns"].items():
            # A column with no value at all may have been stored as text.
            if name not in columns or column["unit"] or about["types"][name] != "text":
                columns[name] = Column(meaning=column["meaning"], unit=column["unit"], type=_type(about, name))
    return columns


def _type(about: Mapping[str, Any], column: str) -> str:
    """A figure may be whole in one month and not in the next."""
    return "number" if about["columns"][column]["unit"] else about["types"][column]


def _extracts(record: Record, plan: Plan) -> Iterator[tuple[str, bytes]]:
    """Each table with all its rows, and the columns that can stand beside those of the other months."""
    for name, taken in plan.tables.items():
        about = record.tables.get(name)
        if name not in record.results() or not about or not about["rows"] or about["key"] != taken.key:
            continue
        same_currency = _currency(record.manifest["settings"], taken.method) == _currency(plan.settings, taken.method)
        kept = [each for each, column in taken.columns.items() if _fits(about, each, column, same_currency)]
        if ESTIMATED in about["types"]:
            kept.append(ESTIMATED)
        yield name, to_csv(record.frame(name, hidden=True).select(kept))


def _currency(settings: Mapping[str, Any], method: str) -> str | None:
    """The unit `currency` is whichever one the method's setting of that name says."""
    return settings["methods"].get(method, {}).get("currency")


def _fits(about: Mapping[str, Any], name: str, column: Column, same_currency: bool) -> bool:
    if name not in about["columns"]:
        return False
    if "currency" in (column.unit or "") and not same_currency:
        return False
    return about["columns"][name]["unit"] == column.unit and _type(about, name) == column.type
