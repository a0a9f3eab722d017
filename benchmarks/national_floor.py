"""The least that a run could take: import its libraries, read and hash its files, and render as many pages.

Usage: python benchmarks/national_floor.py FOLDER PAGES
"""

import hashlib
import importlib
import sys
from pathlib import Path

import polars as pl
import weasyprint

LIBRARIES = (
    "numpy",
    "pandera.polars",
    "pydantic",
    "pluggy",
    "typer",
    "sqlite_utils",
    "jinja2",
    "babel.dates",
    "matplotlib.figure",
    "pyhanko.pdf_utils.writer",
)
CELLS_PER_ROW = 6
ROWS_PER_PAGE = 30

if __name__ == "__main__":
    folder = Path(sys.argv[1])
    pages = int(sys.argv[2])
    for library in LIBRARIES:
        importlib.import_module(library)
    for file in folder.glob("*.csv"):
        content = file.read_bytes()
        hashlib.sha256(content).digest()
        pl.read_csv(content)
    row = "<tr>" + "<td>1,234,567</td>" * CELLS_PER_ROW
    page = f"<table style='break-before: page'>{row * ROWS_PER_PAGE}</table>"
    weasyprint.HTML(string=page * pages).write_pdf()
