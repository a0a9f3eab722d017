"""Tables as SQLite holds them, and the hashes of the trail. Stored trails depend on every detail here."""

import getpass
import hashlib
import json
import platform
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any

import polars as pl

GENESIS = "0" * 64
"""What the first entry has in place of the hash of the entry before it."""
ROW_NUMBER = "_n"
"""The column that holds a row's position in its table, from 0."""
ESTIMATED = "_estimated"
"""The column that lists, with commas, those columns of a row that rest on an estimate."""
TIME_FORMAT = "%Y-%m-%dT%H:%M:%S%.f%:z"
STORED_AS: dict[str, type[pl.DataType]] = {
    "number": pl.Float64,
    "integer": pl.Int64,
    "flag": pl.Int64,
    "text": pl.String,
    "date": pl.String,
    "time": pl.String,
}
"""The trail's types, and what SQLite holds for each."""
_OTHER_THAN_NUMBERS = {pl.Boolean: "flag", pl.String: "text", pl.Null: "text", pl.Date: "date", pl.Datetime: "time"}
_ACCOUNT: ContextVar[str | None] = ContextVar("account", default=None)


def estimated_columns(row: Mapping[str, Any]) -> list[str]:
    """Those of a stored row that rest on an estimate."""
    return (row.get(ESTIMATED) or "").split(",")


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def as_json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"), allow_nan=False, default=str)


@contextmanager
def on_behalf_of(account: str | None) -> Iterator[None]:
    """Entries that are made in this context name an account of the workbench as their user."""
    token = _ACCOUNT.set(account)
    try:
        yield
    finally:
        _ACCOUNT.reset(token)


def who_and_when() -> dict[str, str]:
    try:
        user = getpass.getuser()
    except (KeyError, OSError, ImportError):
        # With no name in the environment Python asks a module that Windows lacks.
        user = "unknown"
    facts = {"time": datetime.now(UTC).isoformat(timespec="seconds"), "user": user, "host": platform.node()}
    if account := _ACCOUNT.get():
        # Reports and the trail's views show `user`, so that is the person, and not whoever runs the server.
        facts |= {"user": account, "workbench_account": account, "system_user": user}
    return facts


def entry_hash(previous: str, kind: str, run: int, body: str) -> str:
    return sha256(f"{previous}\n{kind}\n{run}\n{body}".encode())


def type_of(values: pl.Series) -> str:
    """The trail's name for the type of a column."""
    dtype = values.dtype
    if dtype.is_numeric():
        return "number" if dtype.is_float() else "integer"
    lacks_time_zone = isinstance(dtype, pl.Datetime) and dtype.time_zone is None
    if dtype.base_type() not in _OTHER_THAN_NUMBERS or lacks_time_zone:
        raise TypeError(f"{values.name} holds {dtype}; the trail holds numbers, text, flags, dates and zoned times")
    return _OTHER_THAN_NUMBERS[dtype.base_type()]


def with_iso_times(frame: pl.DataFrame) -> pl.DataFrame:
    texts = [_iso_text(values) for values in frame if values.dtype == pl.Datetime]
    return frame.with_columns(texts) if texts else frame


def _iso_text(times: pl.Series) -> pl.Series:
    # Readings share few instants, and formatting in a time zone is slow, so each instant is formatted once.
    distinct = times.unique()
    texts = distinct.dt.to_string(TIME_FORMAT)
    return times.replace_strict(distinct, texts, return_dtype=pl.String).cast(pl.String)


def encode(frame: pl.DataFrame) -> pl.DataFrame:
    """Dates and times become ISO text, and flags 0 or 1."""
    return with_iso_times(frame).cast({values.name: STORED_AS[type_of(values)] for values in frame})


def decode(frame: pl.DataFrame, types: Mapping[str, str], timezone: str) -> pl.DataFrame:
    """Undoes `encode`. `types` gives the trail's type of each column."""
    decoded = []
    for name in frame.columns:
        if types[name] == "flag":
            decoded.append(pl.col(name).cast(pl.Boolean))
        elif types[name] == "date":
            decoded.append(pl.col(name).str.to_date("%Y-%m-%d"))
        elif types[name] == "time":
            decoded.append(pl.col(name).str.to_datetime(TIME_FORMAT, time_unit="us", time_zone=timezone))
    return frame.with_columns(decoded)


def table_digest(encoded: pl.DataFrame) -> str:
    """SHA-256 over each column in turn: its name and a zero byte, one byte a row that is 1 for null, then the values.

    Numbers are 8 bytes each, little-endian. Texts are their byte lengths as such integers, then the UTF-8 of them all.
    A null counts as 0, or as empty text.
    """
    texts = pl.DataFrame([values for values in encoded if values.dtype == pl.String])
    lengths = texts.select(pl.all().str.len_bytes())
    joined_texts = texts.select(pl.all().str.join("", ignore_nulls=True))
    digest = hashlib.sha256()
    for values in encoded:
        is_text = values.dtype == pl.String
        numbers = lengths[values.name] if is_text else values
        nulls = bytes(len(values))
        if values.has_nulls():
            nulls = values.is_null().to_numpy().astype("u1").tobytes()
            numbers = numbers.fill_null(strategy="zero")
        eight_bytes = "<f8" if values.dtype.is_float() else "<i8"
        digest.update(values.name.encode() + b"\0")
        digest.update(nulls)
        digest.update(numbers.to_numpy().astype(eight_bytes).tobytes())
        if is_text:
            digest.update(joined_texts[values.name].item().encode())
    return digest.hexdigest()
