"""A pytest plugin that keeps each of xdist's workers on a core of its own.

A small run hands some thousand queries to Polars' thread. That is quicker if both threads share a core.
"""

import os


def pytest_addoption():
    """The first hook that pytest calls, before any test's import has started a thread."""
    worker = os.environ.get("PYTEST_XDIST_WORKER")
    if worker and hasattr(os, "sched_setaffinity"):
        cores = sorted(os.sched_getaffinity(0))
        number = int(worker.removeprefix("gw"))
        os.sched_setaffinity(0, {cores[number % len(cores)]})
