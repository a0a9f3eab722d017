"""A report PDF by itself. Its attachments are read in memory, and never written out."""

import hashlib
import io
import json
import re
from collections.abc import Iterator
from itertools import pairwise

import polars as pl
from pyhanko.pdf_utils.reader import PdfFileReader

from compliance.audit.verdicts import Verification
from compliance.basics.errors import ComplianceError
from compliance.inputs.sources import StoredFiles
from compliance.reporting.envelope import FORMAT, MANIFEST, input_name
from compliance.signing.keys import identity
from compliance.signing.pdf_reading import attachments_of, content_of, end_of
from compliance.signing.reasons import head_stated_in
from compliance.trail.encoding import entry_hash, sha256
from compliance.trail.signoff import ROLES
from compliance.trail.store import Head
from compliance.trail.tables_csv import from_csv

_MOST_BYTES = 2 * 1024**3
_END_OF_A_REVISION = re.compile(rb"(?P<word>%%EOF)\s*")


class ReportPdf:
    """A report, with the run's entry, results and inputs that are attached to it."""

    def __init__(self, content: bytes) -> None:
        self.content = content
        # The strict mode refuses what Okular has signed. The check of the revisions is stricter where it matters.
        self.reader = PdfFileReader(io.BytesIO(content), strict=False)
        self._attached = attachments_of(self.reader)
        if MANIFEST not in self._attached:
            raise ComplianceError("it is not a report of this program: it has no manifest.")
        self.envelope = json.loads(self.attachment(MANIFEST))
        self.format = self.envelope["format"]
        if self.format > FORMAT:
            raise ComplianceError("it was made by a newer gas-compliance. Install that to read it.")
        if self.format not in range(1, FORMAT + 1):
            raise ComplianceError(f"its manifest was edited: there is no format {self.format}.")
        self.entry = self.envelope["entry"]
        self.manifest = json.loads(self.entry["body"])
        self.signatures = self.reader.embedded_regular_signatures
        # A field is named after its role. A recipient's countersignature is no part of the sign-off.
        self.sign_off = [signature for signature in self.signatures if signature.field_name in ROLES]

    def attachment(self, name: str) -> bytes:
        if name not in self._attached:
            raise ComplianceError(f"the attachment {name} is missing.")
        content = content_of(self._attached[name], _MOST_BYTES)
        if content is None:
            raise ComplianceError(f"the attachment {name} unpacks to more than 2 GiB.")
        return content

    def heads(self) -> list[Head]:
        """Every entry of the chain that the PDF vouches for: the run's, and the head at rendering and at each signing.

        A signature that was made in a viewer states none. `signature_faults` sees to it that each of the others does.
        """
        heads = [Head(stated["seq"], stated["hash"]) for stated in (self.entry, self.envelope["head"])]
        return heads + [head for head in map(head_stated_in, self.sign_off) if head]

    def signers(self) -> dict[str, dict[str, str]]:
        """Who signed, by role and in order."""
        return {signature.field_name: identity(signature.signer_cert) for signature in self.sign_off}

    def signed_bytes(self) -> bytes:
        """The file as its last signer left it, without what may be added later. An unsigned one has none."""
        return self.content[: end_of(self.sign_off[-1])] if self.sign_off else b""

    def once_had_the_hash(self, digest: str) -> bool:
        """Whether it had this hash as its last signer left it, or after one of the additions since."""
        signed = len(self.signed_bytes())
        ends = [signed]
        for mark in _END_OF_A_REVISION.finditer(self.content, signed):
            ends += range(mark.end("word"), mark.end() + 1)
        running = hashlib.sha256()
        for start, end in pairwise([0, *ends]):
            running.update(self.content[start:end])
            if running.hexdigest() == digest:
                return True
        return False

    def inputs(self) -> StoredFiles:
        if not self.manifest["settings"]["report"]["embed_inputs"]:
            raise ComplianceError("its inputs were left out for confidentiality. Use the project folder instead.")
        return StoredFiles({file["name"]: self.attachment(input_name(file["name"])) for file in self.manifest["files"]})

    def results(self) -> dict[str, pl.DataFrame]:
        """The result tables, as the trail stores them."""
        return {
            name: from_csv(self.attachment(f"{name}.csv"), about["types"])
            for name, about in self.manifest["tables"].items()
            if about["role"] == "result"
        }

    def check_content(self, name: str, found: Verification) -> None:
        found.faults += [f"{name}: {fault}." for fault in self._content_faults()]

    def _content_faults(self) -> Iterator[str]:
        listed_hashes = self.envelope["attachments"]
        for name, digest in listed_hashes.items():
            if sha256(self.attachment(name)) != digest:
                yield f"the attachment {name} was changed"
        for name in self._attached:
            if name != MANIFEST and name not in listed_hashes:
                yield f"the attachment {name} was added"
        entry = self.entry
        if entry_hash(entry["previous"], "run", entry["run"], entry["body"]) != entry["hash"]:
            yield "its manifest was edited"
        input_hashes = {input_name(file["name"]): file["sha256"] for file in self.manifest["files"]}
        for name, digest in input_hashes.items():
            if name in listed_hashes and listed_hashes[name] != digest:
                yield f"{name} is not the run's input"
        for name in self._needed_for_a_replay():
            if name not in listed_hashes:
                yield f"the attachment {name} is missing"

    def _needed_for_a_replay(self) -> list[str]:
        """By the run's own entry, and not by the list of attachments, which could leave one out."""
        needed = [f"{name}.csv" for name, about in self.manifest["tables"].items() if about["role"] == "result"]
        if self.manifest["settings"]["report"]["embed_inputs"]:
            needed += [input_name(file["name"]) for file in self.manifest["files"]]
        return needed


def report_or_none(content: bytes) -> ReportPdf | None:
    """None for a file that is no report of this program, or is damaged beyond reading."""
    try:
        return ReportPdf(content)
    except Exception:
        # A damaged file can make a parser raise anything at all.
        return None
