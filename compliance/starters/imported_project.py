"""Runs an importer, and writes its tables into a project folder."""

import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from compliance.config.document import FILE
from compliance.inputs.import_file import ImportFile
from compliance.inputs.sources import FolderFiles
from compliance.plugin.importers import Imported, Importer
from compliance.plugin.registry import Registry, blaming
from compliance.starters.new_files import write_new_files

_OPERATOR = '[operator]\nname = ""\n# Such as Europe/Bucharest\ntimezone = ""\n'


def import_files(importer: str, files: Sequence[str | Path], into: str | Path) -> Imported:
    """Writes a CSV file for each table, the notes, and settings if there are none. It replaces no file."""
    registry = Registry()
    folder = Path(into)
    chosen = registry.find(Importer, importer)
    given = [ImportFile(path.name, FolderFiles(path.parent).read(path.name).content) for path in map(Path, files)]
    with blaming(chosen, registry):
        imported = chosen.convert(given)
        written = {f"{Path(name).name}.csv": table.write_csv() for name, table in imported.tables.items()}

    notes_file = f"import-{importer}.txt"
    notes = f"Imported from {', '.join(file.name for file in given)}.\n"
    notes += "".join(f"- {note}\n" for note in imported.notes)
    if (folder / FILE).exists():
        notes += f"\nSuggested for {FILE}:\n{_as_toml(imported)}"
        advice = f"{FILE} was left as it is. {notes_file} has the settings that the import suggests."
    else:
        written[FILE] = _OPERATOR + _as_toml(imported)
        advice = f"Complete {FILE} before the first run."
    write_new_files(folder, written | {notes_file: notes})
    return replace(imported, notes=[*imported.notes, advice])


def _as_toml(imported: Imported) -> str:
    text = ""
    for name, section in imported.settings.items():
        text += f"\n[{name}]\n"
        # JSON writes numbers and texts as TOML does.
        text += "".join(f"{key} = {json.dumps(value)}\n" for key, value in section.items())
    return text
