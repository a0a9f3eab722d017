"""The `compliance` command, printing the seconds and the peak memory at which each stage ends."""

import resource
import sys
import time

from compliance.basics.progress import listening
from compliance.cli import main


class Stopwatch:
    def __init__(self) -> None:
        self.stage = "Starting"
        self.since = time.perf_counter()

    def begin(self, stage: str) -> None:
        """Prints the stage that ends here."""
        now = time.perf_counter()
        peak_megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(f"    {self.stage:32} {now - self.since:6.2f} s {peak_megabytes:6.0f} MB")
        self.stage = stage
        self.since = now


if __name__ == "__main__":
    stopwatch = Stopwatch()
    with listening(stopwatch.begin):
        try:
            main()
        finally:
            # No stage follows the last one, so it is ended here.
            stopwatch.begin("")
            sys.stdout.flush()
