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
    registry, folder = Registry(), Path(into)
    chosen = registry.find(Importer, importer)
    given = [ImportFile(path.name, FolderFiles(path.parent).read(path.name).content) for path in map(Path, files)]
    with blaming(chosen, registry):
        imported = chosen.convert(given)
        written = {f"{Path(name).name}.csv": table.write_csv() for name, table in imported.tables.items()}
    sections = (
        f"\n[{name}]\n" + "".join(f"{key} = {json.dumps(value)}\n" for key, value in section.items())
        for name, section in imported.settings.items()
    )
    notes = f"Imported from {', '.join(file.name for file in given)}.\n" + "".join(f"- {n}\n" for n in imported.notes)
    if (folder / FILE).exists():
        notes += f"\nSuggested for {FILE}:\n{''.join(sections)}"
        advice = f"{FILE} was left as it is. import-{importer}.txt has the settings that the import suggests."
    else:
        written[FILE], advice = _OPERATOR + "".join(sections), f"Complete {FILE} before the first run."
    write_new_files(folder, written | {f"import-{importer}.txt": notes})
    return replace(imported, notes=[*imported.notes, advice])
