"""The `compliance` command: thin commands over the Python API."""

import gc
import io
import os
import sys

from compliance.basics.errors import ComplianceError, UsageError


def main() -> None:
    # Imports and page layout make millions of lasting objects, which frequent collections would only walk again.
    gc.set_threshold(200_000, 50, 100)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    from compliance.cli.commands import app

    try:
        app()
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. Python would complain when it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (ComplianceError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, UsageError) else 1)
    finally:
        # Spares the interpreter one more walk over them as it exits.
        gc.freeze()
