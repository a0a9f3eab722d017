"""The reference cases, judged by their own script. All but one run in this process, which saves their start-up."""

import os
import subprocess
import sys

import pytest

from judges import judge

CASES = [
    "greece-2012-02",
    "nist-compressibility",
    "iso-6976",
    "leak-table-3",
    "balance-october",
    "moldova-table-2",
    "gte-three-legs",
    "gaslib-135-mesh",
    "gaslib-135-zero-flow",
    "hilly-mesh",
    "greece-three-gauges",
]


@pytest.mark.parametrize("case", CASES)
def test_case_matches_its_expected_results(shared, case, cli, monkeypatch):
    def in_this_process(*arguments):
        finished = cli(*arguments)
        assert finished.status == 0, finished.err
        return finished.out

    monkeypatch.setattr(judge("check_cases"), "compliance", in_this_process)
    assert judge("check_cases").check(shared / "cases" / case) == []


@pytest.mark.slow
def test_a_case_matches_through_the_installed_command(shared):
    environment = os.environ | {"COMPLIANCE": f"'{sys.executable}' -m compliance"}
    command = [sys.executable, shared / "check_cases.py", "one-end-known"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
