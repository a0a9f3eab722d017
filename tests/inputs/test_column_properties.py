"""Any mix of side columns and odd cells gives a table or a clear error. FUZZ_EXAMPLES=5000 makes a longer search."""

import contextlib
import os

from hypothesis import given, settings
from hypothesis import strategies as st

import compliance
from compliance import tables
from compliance_leaks.settings import LEAKS
from one_table import load

HEADINGS = (
    "Ora;UM;unit;timezone;UTC offset;Quality;OPCQuality;Good;Data remedierii;Ora remedierii;DN;Grosime perete (mm);"
    "Diametru exterior (mm);Amplasare;L (km);x;Interval orar;Presiune;Obs;"
)
CELLS = (
    "1;24;25;0;192;0x80000000;-;UTC;UTC+99;+02:00;EET;barg;mii Smc;bar;07-08;07:00;1.250;1,5;12.000;DN 600;610x8;0x0;1/0;"
    "24 in;01.11.2026;2026-10-25 03:30;31.12.9999;Bad;da;subteran;<0.01;1e999;99999999999999999999;٣;²;ș;;"
)
STARTS = (
    (tables.PRESSURES, "Data;node;pressure_bara", "01.11.2026;N{n};{cell}"),
    (tables.PRESSURES, "time;node;Presiune", "2026-11-01 07:00;N{n};{cell}"),
    (tables.PRESSURES, "node;pressure_bara;Zi gazieră", "N{n};5;{cell}"),
    (tables.PIPES.ask("length_km", "diameter_mm"), "pipe;length_km;Diametru (mm)", "P{n};{cell};500"),
    (tables.PIPES.ask("diameter_mm"), "pipe;Diametru", "P{n};{cell}"),
    (LEAKS, "event;start;pipe;hole_diameter_mm", "D{n};2026-11-01 07:00;P;3"),
)
cells = st.sampled_from(CELLS.split(";"))


@settings(derandomize=True, deadline=None, database=None, max_examples=int(os.environ.get("FUZZ_EXAMPLES", 40)))
@given(
    start=st.sampled_from(STARTS),
    title=cells,
    headings=st.lists(st.sampled_from(HEADINGS.split(";")), min_size=2, max_size=2),
    rows=st.lists(st.tuples(cells, cells, cells), min_size=1, max_size=3),
    counting=st.sampled_from([{}, {"hour_numbers": "gas-day"}, {"hour_numbers": "clock-in-gas-day"}]),
)
def test_no_mix_of_columns_gives_a_traceback(start, title, headings, rows, counting):
    table, header, line = start
    body = [";".join([line.format(n=n, cell=first), *rest]) for n, (first, *rest) in enumerate(rows)]
    with contextlib.suppress(compliance.InputError):
        load(table, "\n".join([title, ";".join([header, *headings]), *body]), **counting)
