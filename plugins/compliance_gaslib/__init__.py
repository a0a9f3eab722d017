"""`import gaslib`: networks (.net), nominations (.scn) and compressor stations (.cs) in GasLib's XML."""

from collections.abc import Sequence

import polars as pl

from compliance import Imported, Importer, ImportFile, InputError, Problem, hookimpl

from .document import NETWORK, NOMINATIONS, STATIONS, Document
from .network import gas_settings, network_tables
from .nominations import scenario_table
from .stations import station_tables


def convert(files: Sequence[ImportFile]) -> Imported:
    """Each step adds to `notes` whatever it leaves out, assumes or changes."""
    documents = [Document(file) for file in files]
    networks = [each for each in documents if each.root.tag == NETWORK]
    nominations = [each for each in documents if each.root.tag == NOMINATIONS]
    stations = [each for each in documents if each.root.tag == STATIONS]
    if len(networks) > 1 or len(stations) > len(networks):
        mend = "Give one .net file, with its own .scn files and at most one .cs file."
        raise InputError([Problem("import", "the files are not those of one network", mend)])

    notes: list[str] = []
    tables: dict[str, pl.DataFrame] = {}
    settings: dict[str, dict[str, float | str]] = {}
    if networks:
        tables |= network_tables(networks[0], notes)
        settings = gas_settings(networks[0], notes)
    if nominations:
        tables["scenarios"] = scenario_table(nominations, tables.get("nodes"), notes)
    if stations:
        tables |= station_tables(stations[0], networks[0], notes)

    # Files of one kind tend to leave the same things unread, and each note is given once.
    unread = [note for each in documents for note in each.unread()]
    notes.extend(dict.fromkeys(unread))
    filled = {name: table for name, table in tables.items() if len(table)}
    return Imported(filled, notes, settings)


@hookimpl
def compliance_importers() -> list[Importer]:
    return [Importer("gaslib", "GasLib networks, nominations and compressor stations", convert)]
