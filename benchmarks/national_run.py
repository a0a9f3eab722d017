"""The `compliance` command, printing the seconds and the peak memory at which each stage ends."""

import resource
import sys
import time

from compliance.basics.progress import listening
from compliance.cli import main

stages = [("Starting", time.perf_counter())]


def reached(name: str) -> None:
    (last, since), now = stages[-1], time.perf_counter()
    print(f"    {last:32} {now - since:6.2f} s {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:6.0f} MB")
    stages.append((name, now))


if __name__ == "__main__":
    with listening(reached):
        try:
            main()
        finally:
            reached("")
            sys.stdout.flush()
