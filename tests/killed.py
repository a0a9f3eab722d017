"""Runs a command that dies with no clean-up at its Nth SQL statement or file write.

Usage: python killed.py N [--migrate] ARGUMENTS. With N = 0 it lives, and prints how many there were.
"""

import os
import signal
import sqlite3
import sys

from compliance.cli import main
from compliance.trail import schema

fatal = int(sys.argv.pop(1))
steps = []


def step(name):
    # A statement that is repeated for each row counts once.
    if not steps or name != steps[-1]:
        steps.append(name)
    if len(steps) == fatal:
        os.kill(os.getpid(), signal.SIGKILL)


def connect(*arguments, real=sqlite3.connect, **options):
    connection = real(*arguments, **options)

    def trace(sql):
        if sql.startswith(("INSERT", "CREATE", "ALTER", "COMMIT", "PRAGMA user_version =")):
            step(sql[:40])
        elif sql.startswith("BEGIN"):
            step(sql)

    connection.set_trace_callback(trace)
    return connection


def fsync(descriptor, real=os.fsync):
    step(f"file {len(steps)}")
    real(descriptor)


def next_format(db):
    # More than the cache holds, so that pages reach the file before the commit.
    db.execute("PRAGMA cache_size = 1")
    for n in range(8):
        db.execute(f"CREATE TABLE trail_new_{n} AS SELECT randomblob(200000)")


if __name__ == "__main__":
    sqlite3.connect = connect
    os.fsync = fsync
    if "--migrate" in sys.argv:
        sys.argv.remove("--migrate")
        schema.MIGRATIONS.append(next_format)
    try:
        main()
    finally:
        print(len(steps))
