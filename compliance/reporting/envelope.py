"""manifest.json: what a PDF carries so that it can be verified and replayed without the trail."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from compliance.trail.encoding import sha256
from compliance.trail.record import Record
from compliance.trail.store import Entry

MANIFEST = "manifest.json"
INPUT = "input-"
FORMAT = 2


def input_name(file: str) -> str:
    return INPUT + file.replace("/", "--")


def embedded_inputs(record: Record) -> dict[str, dict[str, Any]]:
    """The input files that the PDF carries, by attachment name."""
    if not record.manifest["settings"]["report"]["embed_inputs"]:
        return {}
    return {input_name(file["name"]): file for file in record.manifest["files"]}


def whole_entry(entry: Entry) -> dict[str, Any]:
    """With all that is needed to check its hash without the trail."""
    return {"seq": entry.seq, "run": entry.run, "previous": entry.previous, "hash": entry.hash, "body": entry.text}


def envelope(
    record: Record,
    attached: Mapping[str, bytes],
    head: tuple[int, str],
    files: Mapping[str, bytes],
    formats: Sequence[str],
) -> bytes:
    """`attached` are the CSV files and the book. `head` is the number and hash of the sign-off's latest entry.

    `files` lie beside the PDF, and its signatures cover them through their hashes. `formats` made them.
    """
    head_seq, head_hash = head
    own_hashes = {name: sha256(content) for name, content in attached.items()}
    input_hashes = {name: file["sha256"] for name, file in embedded_inputs(record).items()}
    body = {
        "format": FORMAT,
        "entry": whole_entry(record.entry),
        "head": {"seq": head_seq, "hash": head_hash},
        "attachments": own_hashes | input_hashes,
        "files": {name: sha256(content) for name, content in sorted(files.items())},
        "formats": sorted(formats),
    }
    return json.dumps(body, ensure_ascii=False, indent=1).encode()
