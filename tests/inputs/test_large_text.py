"""A large text is read in pieces and held compressed. Here the sizes are shrunk, so that a few lines are large."""

import hashlib
import zlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from compliance import InputError
from compliance.basics.origin import InputFile
from compliance.inputs.compressed import CompressedFile
from compliance.inputs.files import delimited, pieces

START = ["time;node;value", *(f"2026-11-01 0{hour}:00;Iași;5{hour},5" for hour in range(4))]
CELLS = ["", " ", "A", " Brașov ", "2026-11-01 07:00", "a text of more than twelve bytes", "1,5"]
ODD_CELLS = ['"a;b"', '"two\nlines"', '24"', '"open', "\0", "\x1a", "\ufeff", "a;b;c;d", "\r"]


def read(file, piece_bytes):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pieces, "PIECE_BYTES", piece_bytes)
        patch.setattr(delimited, "_SAMPLE_CHARACTERS", 60)
        try:
            grid = delimited.read_delimited(file)
        except InputError as error:
            return error.problems
    return grid.cells.rows(), grid.cells.schema, grid.detected


def test_rows_keep_their_numbers_across_pieces(monkeypatch):
    lines = [*START, *(["", "", "", "2026-11-02 07:00;B;1", ";;"] * 20)]
    monkeypatch.setattr(delimited, "_decoded", lambda *_: pytest.fail("the file was read whole"))
    rows, _, _ = read(CompressedFile(InputFile("log.csv", "\r\n".join(lines).encode())), 100)
    assert rows[5:] == [(9 + 5 * turn, "2026-11-02 07:00", "B", "1") for turn in range(20)]


@pytest.mark.slow
@settings(max_examples=120)
@given(
    rows=st.lists(st.lists(st.sampled_from(CELLS * 12 + ODD_CELLS), max_size=3), min_size=10, max_size=30),
    first=st.sampled_from(["", "\ufeff", "sep=;\n", "\n"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r\r\n", "\r"]),
    last=st.sampled_from(["", "\n", "\n\n", "\n\x1a"]),
    encoding=st.sampled_from(["utf-8", "utf-8", "cp1250", "utf-16"]),
    piece_bytes=st.integers(80, 160),
)
def test_pieces_give_what_the_whole_gives(rows, first, line_end, last, encoding, piece_bytes):
    text = first + line_end.join([*START, *map(";".join, rows)]) + last
    file = InputFile("log.csv", text.replace("ș", "ş").encode(encoding, "ignore"))
    assert read(CompressedFile(file), piece_bytes) == read(file, 10**6)


@given(content=st.binary(min_size=1, max_size=300), repeats=st.integers(1, 300), size=st.integers(50, 5000))
def test_a_compressed_file_is_still_its_bytes(content, repeats, size):
    content *= repeats
    file = CompressedFile(InputFile("log.csv", content))
    assert file.content == b"".join(file.pieces(size)) == zlib.decompress(file.compressed()) == content
    assert (file.size, file.sha256) == (len(content), hashlib.sha256(content).hexdigest())
    assert content.startswith(file.start)
