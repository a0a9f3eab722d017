"""After any fault, earlier runs are whole, and `verify` passes or names the damage."""

import errno
import math
import os
import shutil
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import openpyxl
import pytest

import compliance
from compliance.reporting import disk
from compliance.trail import store
from keys import PASSPHRASE
from projects import MONTH, SmallProject, needs

RUN = ("--month", MONTH, "--reports", "none")
COMMAND = [sys.executable, "-m", "compliance"]
FORMATS = Path(__file__).parent / "formats"
ON_WINDOWS = os.name == "nt"
kills = pytest.mark.skipif(ON_WINDOWS, reason="needs the signal SIGKILL")


def killed_at(step, *arguments):
    command = [sys.executable, Path(__file__).with_name("killed.py"), str(step), *arguments]
    return subprocess.run(
        command, capture_output=True, text=True, env={**os.environ, "COMPLIANCE_KEY_PASSPHRASE": PASSPHRASE}
    )


def assert_whole(project, keys):
    verification = compliance.verify(project.folder, [keys.ca])
    assert verification.passed, str(verification)
    assert len(project.show("linepack_system", run=1)) == 30


def assert_reporting_again_clears_up(project):
    """A killed process may leave a hidden file, which goes at the next write once it is stale."""
    long_ago = time.time() - 2 * disk.STALE_AFTER_SECONDS
    for partial in list(project.folder.rglob("*.partial")):
        assert partial.name.startswith(".")
        os.utime(partial, (long_ago, long_ago))
        project.report(int(partial.parent.name.removeprefix("run-")), formats=[])
    assert not list(project.folder.rglob("*.partial"))


@kills
@pytest.mark.slow
def test_a_run_killed_at_many_points(prepared, keys, tmp_path):
    arguments = ("--month", MONTH, "--reports", "xlsx")
    steps = int(killed_at(0, "run", prepared.copy_to(tmp_path / "twin").folder, *arguments).stdout)
    for step in sorted({1, 2, *range(5, steps, steps // 5), steps}):
        assert killed_at(step, "run", prepared.folder, *arguments).returncode == -9
        assert_whole(prepared, keys)
        assert all(zipfile.is_zipfile(book) for book in prepared.folder.rglob("workbook.xlsx"))
        assert_reporting_again_clears_up(prepared)
    assert 1 < len(prepared.runs()) < 6


@kills
@pytest.mark.slow
def test_a_migration_killed_at_many_points(prepared, keys):
    before = (prepared.folder / store.FILE).read_bytes()
    # The first nine steps migrate the scratch copy that is read; the rest, the trail itself.
    for step in (4, 12, 16, 19, 22):
        assert killed_at(step, "--migrate", "run", prepared.folder, *RUN).returncode == -9
        assert_whole(prepared, keys)
        assert (prepared.folder / store.FILE).read_bytes() == before


def approval_killed_at(step, project, keys):
    return killed_at(step, "sign", project.folder, "--role", "approver", "--p12", keys.key("approver").path)


@pytest.fixture(scope="module")
def steps_of_an_approval(_prepared, keys, tmp_path_factory):
    twin = _prepared.copy_to(tmp_path_factory.mktemp("twin") / "project")
    return int(approval_killed_at(0, twin, keys).stdout)


@kills
@pytest.mark.parametrize("share", [0.1, 0.3, 0.55, 1])
@pytest.mark.slow
def test_a_signing_killed(prepared, keys, steps_of_an_approval, share):
    assert approval_killed_at(math.ceil(steps_of_an_approval * share), prepared, keys).returncode == -9
    verification = compliance.verify(prepared.folder, [keys.ca])
    assert verification.passed or "compliance report" in str(verification)
    if prepared.runs()["status"].item() == "approved":
        prepared.report()
    else:
        prepared.sign("approver", keys.key("approver"))
    assert_whole(prepared, keys)
    assert_reporting_again_clears_up(prepared)


@pytest.mark.slow
def test_a_disk_that_fills_while_storing(prepared, keys):
    resource = pytest.importorskip("resource", reason="needs a limit on the size of a process's files")
    size = (prepared.folder / store.FILE).stat().st_size + 8192
    finished = subprocess.run(
        [*COMMAND, "run", prepared.folder, *RUN],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)),
    )
    assert finished.returncode == 1 and "space" in finished.stderr and "Traceback" not in finished.stderr
    assert len(prepared.runs()) == 1
    assert_whole(prepared, keys)


@pytest.mark.slow
def test_a_disk_that_fills_while_reporting(prepared, keys, cli, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    finished = cli("run", prepared.folder, "--month", MONTH, "--reports", "xlsx")
    assert finished.status == 1 and "Run 2 is stored" in finished.err and "compliance report" in finished.err
    assert not list(prepared.report_file("", 2).iterdir())
    assert_whole(prepared, keys)


@pytest.mark.slow
def test_runs_at_once_on_a_new_folder(small, keys):
    runs = [subprocess.Popen([*COMMAND, "run", small.folder, *RUN], stderr=subprocess.PIPE) for _ in range(3)]
    for run in runs:
        run.communicate()
    assert [run.returncode for run in runs] == [0, 0, 0]
    assert small.runs()["run"].to_list() == [1, 2, 3] and small.runs()["results_sha256"].n_unique() == 1
    assert_whole(small, keys)


@pytest.mark.skipif(ON_WINDOWS, reason="needs the modes of files and folders")
@pytest.mark.slow
def test_a_read_only_copy_verifies_and_explains(submitted, keys):
    # Without this capability, even root must respect a file's mode.
    ordinary = [needs("setpriv"), "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    subprocess.run(["chmod", "-R", "a-w", submitted.folder], check=True)

    def command(name, *arguments):
        return subprocess.run([*ordinary, *COMMAND, name, submitted.folder, *arguments], capture_output=True, text=True)

    try:
        assert command("verify", "--trust", keys.ca).returncode == 0
        assert "Art. 47" in command("explain", "linepack_system.linepack_sm3", "gas_day=2026-11-09").stdout
        assert "that you may write to" in command("run", *RUN, "--reason", "Try").stderr
    finally:
        subprocess.run(["chmod", "-R", "u+w", submitted.folder], check=True)


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: content[: len(content) // 2],
        lambda content: b"not a database" * 100,
        lambda content: content[:8192] + bytes(len(content) - 8192),
        lambda content: content[:60] + (99).to_bytes(4, "big") + content[64:],
    ],
    ids=["cut", "foreign", "zeroed", "newer"],
)
def test_a_corrupt_or_newer_trail_is_named_and_left_alone(prepared, keys, cli, damage):
    path = prepared.folder / store.FILE
    content = damage(path.read_bytes())
    path.write_bytes(content)
    for arguments in (("verify", "--trust", keys.ca), ("show", "linepack_system"), ("run", *RUN)):
        finished = cli(arguments[0], prepared.folder, *arguments[1:])
        assert finished.status == 1 and "audit.sqlite" in finished.out + finished.err
    assert path.read_bytes() == content


def test_an_input_that_changes_while_it_is_read(small, monkeypatch):
    def read_bytes(path, real=Path.read_bytes):
        content = real(path)
        if path.name == "pressures.csv":
            small.add(path.name, "2026-11-09 08:00,A,50")
        return content

    monkeypatch.setattr(Path, "read_bytes", read_bytes)
    assert [problem.code for problem in small.problems()] == ["changing-file"]


@pytest.mark.slow
def test_hostile_names_an_awkward_path_and_an_ascii_console(tmp_path, keys):
    # Windows allows no question mark in a name.
    project = SmallProject(tmp_path / ("Rețea #1 100%" if ON_WINDOWS else "Rețea #1 100% ?") / "Iași")
    names = ["<script>", "=1+1", "{{ 7*7 }}", 'a"; DROP TABLE', "../x", "Brașov"]
    rows = ('"{}",A,B,50,500,0.05,Z,30,60'.format(name.replace('"', '""')) for name in names)
    project.add("pipes.csv", *rows)
    environment = {**os.environ, "PYTHONIOENCODING": "ascii", "LC_ALL": "C"}
    for arguments in (
        ("run", "--month", MONTH),
        ("show", "linepack_monitoring"),
        ("explain", "linepack_pipes.z", "gas_day=2026-11-09", "pipe=../x"),
    ):
        subprocess.run(
            [*COMMAND, arguments[0], project.folder, *arguments[1:]], env=environment, check=True, capture_output=True
        )
    pdf = subprocess.run(
        [needs("pdftotext"), project.report_file("report.pdf"), "-"], capture_output=True, text=True
    ).stdout
    cells = {
        cell.value: cell.data_type
        for cell in openpyxl.load_workbook(project.report_file("workbook.xlsx"))["pipes"]["A"]
    }
    for name in names:
        assert name in pdf and cells[name] == "s" and name in project.show("linepack_pipes")["pipe"]
    assert "&lt;script&gt;" in project.report_file("report.html").read_text("utf-8")
    assert [path.name for path in project.folder.parent.iterdir()] == ["Iași"]
    assert_whole(project, keys)


@pytest.mark.parametrize("kept", sorted(FORMATS.glob("format-*")), ids=lambda path: path.name)
def test_every_released_format_opens_verifies_and_takes_a_new_run(kept, tmp_path):
    with zipfile.ZipFile(kept / "project.zip") as archive:
        archive.extractall(tmp_path / "project")
    project = compliance.Project(tmp_path / "project")
    pdf = shutil.copy(kept / "report.pdf", tmp_path)
    for _ in ("as it was stored", "after a write"):
        for path in (project.folder, pdf):
            kept_apart = [] if path == pdf else [pdf]
            verification = compliance.verify(path, [kept / "issuer.pem"], kept_apart)
            assert verification.passed, str(verification)
        assert "pressures.csv, row 26" in str(
            project.explain("linepack_pipes.z", {"gas_day": "2026-11-09", "pipe": "P1"}, run=1)
        )
        project.run(MONTH, reports=(), reason="A later version")
    assert project.report(1, formats=["html"], language="ro").files
    assert compliance.replay(pdf).outcome != "different"
