"""A report PDF or a submission archive by itself. Its attachments are read in memory, and never written out."""

import io
import json
import re
import zipfile
import zlib
from collections.abc import Sequence
from typing import Any

import polars as pl
from pyhanko.pdf_utils.reader import PdfFileReader

from compliance.audit.signatures import check_detached, check_pdf_signature
from compliance.audit.verdicts import Verification
from compliance.basics.errors import ComplianceError
from compliance.config.sections import SigningSettings
from compliance.inputs.sources import StoredFiles
from compliance.reporting.archive import RECEIPT, SEAL, SEAL_SIGNATURE
from compliance.reporting.envelope import FORMAT, MANIFEST, input_name
from compliance.reporting.files import PDF
from compliance.reporting.pdf_parts import APPROVED, DRAFT, STATUS_FIELD
from compliance.signing import rules
from compliance.signing.keys import identity
from compliance.trail.encoding import entry_hash, sha256
from compliance.trail.signoff import ROLES
from compliance.trail.tables_csv import from_csv

_MOST_BYTES = 2 * 1024**3


class ReportPdf:
    def __init__(self, content: bytes) -> None:
        self.reader = PdfFileReader(io.BytesIO(content))
        listed = self.reader.root.get("/Names") and self.reader.root["/Names"].get("/EmbeddedFiles")
        pairs = list(listed.get_object()["/Names"]) if listed else []
        self._attached = dict(zip(map(str, pairs[::2]), pairs[1::2], strict=True))
        if MANIFEST not in self._attached:
            raise ComplianceError("it is not a report of this program: it has no manifest.")
        self.envelope = json.loads(self.attachment(MANIFEST))
        if self.envelope["format"] > FORMAT:
            raise ComplianceError("it was made by a newer gas-compliance. Install that to read it.")
        self.entry = self.envelope["entry"]
        self.manifest = json.loads(self.entry["body"])
        self.signatures = self.reader.embedded_regular_signatures

    def attachment(self, name: str) -> bytes:
        if name not in self._attached:
            raise ComplianceError(f"the attachment {name} is missing.")
        stream, unpacker = self._attached[name].get_object()["/EF"]["/F"], zlib.decompressobj()
        content = unpacker.decompress(stream.encoded_data, _MOST_BYTES) if "/Filter" in stream else stream.encoded_data
        if unpacker.unconsumed_tail:
            raise ComplianceError(f"the attachment {name} unpacks to more than 2 GiB.")
        return content

    def heads(self) -> list[tuple[int, str]]:
        """Every entry of the chain that the PDF vouches for, by position and hash."""
        stated = (
            re.search(r"entry (\d+): (\w{64})", str(each.sig_object.get("/Reason", ""))) for each in self.signatures
        )
        own = [(each["seq"], each["hash"]) for each in (self.entry, self.envelope["head"])]
        return own + [(int(found[1]), found[2]) for found in stated if found]

    def signers(self) -> dict[str, dict[str, str]]:
        return {each.field_name: identity(each.signer_cert) for each in self.signatures}

    def inputs(self) -> StoredFiles:
        if not self.manifest["settings"]["report"]["embed_inputs"]:
            raise ComplianceError("its inputs were left out for confidentiality. Replay the project folder instead.")
        return StoredFiles({file["name"]: self.attachment(input_name(file["name"])) for file in self.manifest["files"]})

    def table(self, name: str) -> pl.DataFrame:
        return from_csv(self.attachment(f"{name}.csv"), self.manifest["tables"][name]["types"])

    def content_faults(self) -> list[str]:
        entry, listed = self.entry, self.envelope["attachments"]
        faults = [
            f"the attachment {name} was changed"
            for name, digest in listed.items()
            if sha256(self.attachment(name)) != digest
        ]
        faults += [f"the attachment {name} was added" for name in self._attached.keys() - {*listed, MANIFEST}]
        if entry_hash(entry["previous"], "run", entry["run"], entry["body"]) != entry["hash"]:
            faults.append("its manifest was edited")
        hashes = {input_name(file["name"]): file["sha256"] for file in self.manifest["files"]}
        return faults + [
            f"{name} is not the run's input" for name, digest in hashes.items() if listed.get(name, digest) != digest
        ]

    def check(self, name: str, trust: Sequence[Any], found: Verification) -> None:
        found.faults += [f"{name}: {fault}." for fault in self.content_faults()]
        policy, earlier = SigningSettings.model_validate(self.manifest["settings"]["signing"]), dict[str, Any]()
        for signature in self.signatures:
            role, who = signature.field_name, identity(signature.signer_cert)
            check_pdf_signature(
                signature, trust, f"{name}: the signature as {role}", found, last=signature is self.signatures[-1]
            )
            reasons = rules.breaches(policy, role, who, earlier) if role in ROLES else [f"{role} is no role"]
            found.faults += [
                f"{name}: the signature as {role} breaks the rules of sign-off: {reason}." for reason in reasons
            ]
            earlier[role] = who
        fields = [field.get_object() for field in self.reader.root["/AcroForm"]["/Fields"]]
        shown = {str(field["/V"]) for field in fields if field["/T"].startswith(STATUS_FIELD)}
        if shown != {APPROVED if "approver" in earlier else DRAFT}:
            found.faults.append(f"{name}: the status that it shows does not match its signatures.")


def check_archive(
    content: bytes, name: str, trust: Sequence[Any], found: Verification
) -> tuple[ReportPdf, dict[str, Any], dict[str, str]]:
    """Returns its PDF, its receipt, and the hash of each file in it."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > 2 * _MOST_BYTES:
            raise ComplianceError("it unpacks to more than 4 GiB.")
        files = {member.filename: archive.read(member) for member in archive.infolist()}
        if len(files) != len(archive.infolist()):
            raise ComplianceError("it holds two files of one name.")
    hashes, listed = {each: sha256(data) for each, data in files.items()}, json.loads(files[SEAL])["files"]
    sealer = check_detached(files[SEAL], files[SEAL_SIGNATURE], trust, f"{name}: the signature on the manifest", found)
    for each in sorted({*listed, *files} - {SEAL, SEAL_SIGNATURE, RECEIPT}):
        if listed.get(each) != hashes.get(each):
            found.faults.append(
                f"{name}: {each} was {'removed' if each not in files else 'changed' if each in listed else 'added'}."
            )
    pdf = ReportPdf(files[PDF])
    if pdf.signers().get("approver") != sealer:
        found.faults.append(f"{name}: the manifest was not signed by the report's approver.")
    return pdf, json.loads(files[RECEIPT]), hashes
