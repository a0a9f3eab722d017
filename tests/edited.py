"""Trails and archives, edited as someone would who knows their formats and has no key."""

import json
import zipfile
import zlib

import compliance
from compliance.trail.encoding import as_json, entry_hash, sha256


def entries_of(project):
    """Each entry's kind, run and body."""
    rows = project.tamper("SELECT kind, run, body FROM trail_entries ORDER BY seq")[0]
    return [(kind, run, json.loads(body)) for kind, run, body in rows]


def cut_after(project, seq):
    project.tamper(("DELETE FROM trail_entries WHERE seq > ?", [seq]))


def append(project, kind, run, body):
    """The new entry has the hash that it should have."""
    seq, previous = project.tamper("SELECT seq, hash FROM trail_entries ORDER BY seq DESC LIMIT 1")[0][0]
    text = as_json(body)
    values = [seq + 1, kind, run, text, previous, entry_hash(previous, kind, run, text)]
    project.tamper(("INSERT INTO trail_entries (seq, kind, run, body, previous, hash) VALUES (?,?,?,?,?,?)", values))


def edit_last_entry(project, edit):
    entries = entries_of(project)
    kind, run, body = entries[-1]
    edit(body)
    cut_after(project, len(entries) - 1)
    append(project, kind, run, body)


def store(project, content):
    values = [sha256(content), len(content), zlib.compress(content)]
    project.tamper(("INSERT OR IGNORE INTO trail_files (sha256, size, zlib) VALUES (?, ?, ?)", values))
    return sha256(content)


def members(archive):
    with zipfile.ZipFile(archive) as packed:
        return {name: packed.read(name) for name in packed.namelist()}


def repack(archive, changes):
    """`changes` gives new contents by name. None removes the file."""
    files = members(archive) | changes
    with zipfile.ZipFile(archive, "w") as packed:
        for name, content in files.items():
            if content is not None:
                packed.writestr(name, content)


def edit_receipt(archive, **changes):
    receipt = json.loads(members(archive)["submission.json"]) | changes
    repack(archive, {"submission.json": json.dumps(receipt)})


def faults_of(path, trust, against=()):
    found = compliance.verify(path, trust, against)
    assert str(found).splitlines()[-1].startswith("NOT verified."), str(found)
    return " ".join(found.faults)


def verified(path, trust, against=()):
    found = compliance.verify(path, trust, against)
    assert str(found).splitlines()[-1].startswith("Verified."), str(found)
    return found
