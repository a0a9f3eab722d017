"""Verifying and replaying a project folder, a report PDF or a submission archive."""

import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from compliance.audit.documents import ReportPdf, check_archive
from compliance.audit.replay import replay
from compliance.audit.signatures import check_detached, damage_reported, load_trust
from compliance.audit.verdicts import Replay, Verification
from compliance.basics.errors import ComplianceError, UsageError
from compliance.reporting.archive import ARCHIVE
from compliance.reporting.files import PDF, report_folder
from compliance.signing.workflow import rejection_statement
from compliance.trail import store
from compliance.trail.encoding import sha256
from compliance.trail.integrity import chain_faults, run_faults, stray_rows
from compliance.trail.record import Record
from compliance.trail.signoff import SignOff
from compliance.trail.tables_csv import from_csv


def verify_path(path: Path, trust: Sequence[str | Path], against: Sequence[str | Path]) -> Verification:
    roots, found = load_trust(trust), Verification()
    if not path.exists():
        raise ComplianceError(f"There is no {path}.")
    with damage_reported(path.name or str(path), found):
        if path.is_dir():
            with store.reading(path) as trail:
                _verify_folder(trail, roots, [Path(each) for each in against], found)
        else:
            pdf = (
                check_archive(path.read_bytes(), path.name, roots, found)[0]
                if _is_archive(path)
                else ReportPdf(path.read_bytes())
            )
            pdf.check(path.name, roots, found)
            if not pdf.signatures:
                found.faults.append(f"{path.name} is not signed, so it proves nothing by itself.")
            state = "approved" if "approver" in pdf.signers() else "not approved"
            found.checked.append(
                f"It is run {pdf.entry['run']} for {pdf.manifest['month']}, {state}, with trail entry {pdf.entry['hash']}."
            )
    return found


def _is_archive(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(2) == b"PK"


def _verify_folder(trail: store.Trail, trust: Sequence[Any], against: Sequence[Path], found: Verification) -> None:
    found.faults += [
        f"The database is damaged: {text}" for (text,) in trail.db.execute("PRAGMA integrity_check(3)") if text != "ok"
    ]
    found.faults += chain_faults(trail)
    chain = {entry.seq: entry.hash for entry in trail.entries()}
    if found.passed:
        found.checked.append(f"The chain of {len(chain)} entries is whole. Its head is {trail.head()[1]}.")
    known, folders = set[tuple[str, int]](), set[Path]()
    for entry in trail.entries(kind="run"):
        with damage_reported(f"Run {entry.run}", found):
            record = Record(trail, entry.run)
            known |= {(name, entry.run) for name, about in record.tables.items() if about["stored_with"] == entry.run}
            found.faults += (faults := list(run_faults(record)))
            if not faults:
                found.checked.append(
                    f"Run {entry.run}: its input files and its {len(record.tables)} tables match their hashes."
                )
            folders.add(report_folder(record))
            _verify_sign_off(record, chain, trust, found)
            if not faults:
                _verify_tables(record, found)
    found.faults += stray_rows(trail, known)
    if not chain:
        found.faults.append("The trail has no entries.")
    for folder in sorted(set(trail.folder.glob("reports/*/run-*")) - folders):
        found.faults.append(
            f"{folder.relative_to(trail.folder)} belongs to no run of the trail: the trail was cut short or replaced."
        )
    for path in against:
        with damage_reported(path.name, found):
            pdf = ReportPdf(path.read_bytes())
            pdf.check(path.name, trust, found)
            _check_belongs(pdf, path.name, chain, SignOff.of(Record(trail, pdf.entry["run"])), found)


def _check_belongs(pdf: ReportPdf, name: str, chain: dict[int, str], sign_off: SignOff, found: Verification) -> None:
    for seq, digest in pdf.heads():
        if chain.get(seq) != digest:
            how = "was rebuilt or replaced" if seq in chain else "was cut short"
            found.faults.append(
                f"{name} vouches for entry {seq} as {digest[:16]}, which the trail does not have: the trail {how}."
            )
    for role, who in pdf.signers().items():
        if sign_off.signatures.get(role, {}).get("signer") != who:
            found.faults.append(
                f"{name} is signed as {role} by {who['name']}, and the trail has no such entry: it was cut short or edited."
            )


def _verify_sign_off(record: Record, chain: dict[int, str], trust: Sequence[Any], found: Verification) -> None:
    trail, sign_off, folder = record.trail, SignOff.of(record), report_folder(record)
    sealed, run = sign_off.sealed_files(trail), f"Run {record.number}"
    if sign_off.signatures:
        pdf = ReportPdf(sealed[PDF])
        pdf.check(run, trust, found)
        _check_belongs(pdf, f"The signed PDF of run {record.number}", chain, sign_off, found)
        if pdf.signers().keys() != sign_off.signatures.keys() or pdf.entry["hash"] != record.entry.hash:
            found.faults.append(f"{run}: the trail's signatures are not those of this run's signed PDF.")
    if rejection := sign_off.rejection:
        statement = rejection_statement(record.entry.hash, rejection["reason"])
        check_detached(statement, trail.file(rejection["signature"]), trust, f"{run}: the rejection", found)

    def named(path: Path) -> str:
        return path.relative_to(trail.folder).as_posix()

    for name, content in sealed.items():
        if (path := folder / Path(name).name).exists() and path.read_bytes() != content:
            found.faults.append(
                f"{named(path)} is not the file that was signed. `compliance report` puts that one back."
            )
    for path in folder.glob("*.pdf"):
        if path.name != PDF or path.read_bytes() != sealed.get(PDF):
            with damage_reported(named(path), found):
                pdf = ReportPdf(path.read_bytes())
                found.faults += [f"{named(path)}: {fault}." for fault in pdf.content_faults()]
                if pdf.entry["run"] != record.number:
                    found.faults.append(f"{named(path)} is the report of run {pdf.entry['run']}.")
                else:
                    _check_belongs(pdf, named(path), chain, sign_off, found)
    if (path := folder / ARCHIVE).exists():
        with damage_reported(named(path), found):
            _, receipt, hashes = check_archive(path.read_bytes(), named(path), trust, found)
            if (
                not sign_off.submission
                or receipt["head"]["hash"] != chain.get(receipt["head"]["seq"])
                or receipt["reference"] != sign_off.submission["reference"]
            ):
                found.faults.append(
                    f"{named(path)} records a submission that the trail does not have: the trail was cut short or edited."
                )
            elif any(hashes.get(name) != sha256(content) for name, content in sealed.items()):
                found.faults.append(f"{named(path)} does not hold this run's files.")


def _verify_tables(record: Record, found: Verification) -> None:
    for name in record.results():
        if (path := report_folder(record) / f"{name}.csv").exists():
            about, shown = record.tables[name], path.relative_to(record.trail.folder).as_posix()
            with damage_reported(shown, found):
                if not from_csv(path.read_bytes(), about["types"]).equals(
                    record.encoded(name).select(list(about["columns"]))
                ):
                    found.faults.append(f"{shown} differs from the trail.")


def replay_path(path: Path, run: int | None) -> Replay:
    if path.is_dir():
        with store.reading(path) as trail:
            record = Record(trail, run)
            return replay(record.manifest, record.files(), record.encoded)
    found = Verification()
    with damage_reported(path.name, found):
        pdf = ReportPdf(zipfile.ZipFile(path).read(PDF) if _is_archive(path) else path.read_bytes())
        found.faults += [f"{path.name}: {fault}." for fault in pdf.content_faults()]
        files, tables = (
            pdf.inputs(),
            {name: pdf.table(name) for name, about in pdf.manifest["tables"].items() if about["role"] == "result"},
        )
    if found.faults:
        raise ComplianceError(found.faults[0])
    if run not in (None, pdf.entry["run"]):
        raise UsageError(f"{path.name} holds run {pdf.entry['run']} alone.")
    return replay(pdf.manifest, files, tables.__getitem__)
