"""What is shown and asked before a step, and how an approved run is withdrawn."""

import io
import re
import shlex
import sys
from datetime import datetime
from unittest.mock import Mock

import pytest

import compliance
from authority import day
from compliance import SigningError
from keys import PASSPHRASE
from projects import MONTH, linepack_of
from texts import ROOT
from viewer import signed_in_a_viewer


class Keyboard(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def typing(monkeypatch):
    """Puts the command on a terminal, at which someone types this."""
    monkeypatch.setenv("COMPLIANCE_KEY_PASSPHRASE", PASSPHRASE)

    def typed(text, *, sees_messages=True):
        monkeypatch.setattr(sys, "stdin", Keyboard(text))
        monkeypatch.setattr(sys.stderr, "isatty", lambda: sees_messages)

    return typed


@pytest.fixture
def approved(prepared, keys):
    prepared.sign("approver", keys.key("approver"))
    return prepared


def statuses(project):
    return project.runs()["status"].to_list()


def test_the_preview_has_the_figures_warnings_and_overrides(small):
    small.change("pressures.csv", "11-09 07:00,A,50", "11-09 07:00,A,61")
    small.compute(window_minutes=5)
    preview = small.preview()
    opening = linepack_of(50, 45, 50, 500) + linepack_of(45, 40, 20, 400)
    assert preview.headlines.filter(label="Opening line-pack")["figure"].item() == f"{opening:,.0f} Sm³"
    assert preview.overrides == {"methods.anre-linepack.window_minutes": 5}
    for words in ("2026-11, run 1, revision 0", f"{opening:,.0f}", "window_minutes=5", "maximum (1): OPEN"):
        assert words in str(preview)
    small.acknowledge("Relief valve tested")
    assert small.preview().warnings.select("code", "answer").rows() == [
        ("linepack-above-maximum", "Relief valve tested")
    ]


@pytest.mark.parametrize("answer", ["", "why?\n"])
def test_on_a_terminal_only_yes_signs(prepared, keys, cli, typing, answer):
    typing(answer)
    finished = cli("sign", prepared.folder, "--role", "approver", "--p12", keys.key("approver").path)
    assert finished.status == 1 and statuses(prepared) == ["prepared"]
    assert finished.err.index("Opening line-pack") < finished.err.index("Sign run 1 of 2026-11 as approver? [y/N]")


@pytest.mark.parametrize(
    ("answer", "options", "sees_messages"), [("y\n", [], True), ("n\n", ["--yes"], True), ("n\n", [], False)]
)
def test_yes_and_scripts_sign(prepared, keys, cli, typing, answer, options, sees_messages):
    typing(answer, sees_messages=sees_messages)
    finished = cli("sign", prepared.folder, "--role", "reviewer", "--p12", keys.key("reviewer").path, *options)
    assert finished.status == 0 and "Opening line-pack" in finished.err and finished.out == ""
    assert statuses(prepared) == ["reviewed"]


def test_taking_back_asks_too(prepared, keys, cli, typing):
    path = prepared.report_file("report.pdf")
    path.write_bytes(signed_in_a_viewer(path.read_bytes(), "approver", keys.pair("approver")))
    typing("n\n")
    assert cli("sign", prepared.folder, "--role", "approver", "--signed", path).status == 1
    assert statuses(prepared) == ["prepared"]


@pytest.mark.slow
def test_submit_warns_of_a_newer_run_that_could_take_its_place(approved, keys, cli, typing):
    approved.run(MONTH, reports=(), through="2026-11-09")
    approved.compute()
    approved.reject("A slip", keys.key("reviewer"))
    assert approved.preview(run=1).newer_runs == ()
    approved.compute()
    assert "add --run 1" in cli("submit", approved.folder, "--reference", "R").err
    typing("n\n")
    assert cli("submit", approved.folder, "--reference", "R", "--run", 1).status == 1
    typing("", sees_messages=False)
    finished = cli("submit", approved.folder, "--reference", "R", "--run", 1)
    assert finished.status == 0 and "Warning: 2026-11 has a newer run, run 4" in finished.err


def test_a_clock_that_is_behind_does_not_close_the_month(approved, monkeypatch):
    monkeypatch.setattr("compliance.trail.encoding.datetime", Mock(wraps=datetime, now=lambda _zone: day(-1)))
    with pytest.raises(SigningError, match="Set the clock right"):
        approved.submit("REF-1")
    assert statuses(approved) == ["approved"]


@pytest.mark.slow
def test_a_withdrawn_run_goes_no_further(approved, keys, cli, typing):
    with pytest.raises(SigningError, match="compliance withdraw"):
        approved.reject("Too late", keys.key("reviewer"))
    approved.run_summary(2026, reports=())
    typing("y\ny\n")
    assert cli("withdraw", approved.folder, "--run", 1, "--reason", " ").status == 2
    finished = cli("withdraw", approved.folder, "--run", 1, "--reason", "Meter E1 was misread")
    assert finished.status == 0 and "no run now stands for 2026-11" in finished.err
    assert statuses(approved) == ["withdrawn", "draft, out of date"]
    assert "Meter E1 was misread" in approved.report_file("report.html").read_text("utf-8")
    for step in (approved.submit, approved.withdraw):
        with pytest.raises(SigningError, match="was withdrawn: Meter E1 was misread"):
            step("Again", run=1)
    with pytest.raises(compliance.ComplianceError, match=r"No month .* has been approved"):
        approved.run_summary(2026, reports=())
    verification = compliance.verify(approved.folder, [keys.ca])
    assert verification.passed, str(verification)
    # The month is still open, so the next run is no revision.
    approved.compute()
    assert approved.runs()["revision"][-1] == 0


def test_only_an_approved_run_is_withdrawn(prepared, submitted):
    with pytest.raises(SigningError, match="not approved"):
        prepared.withdraw("Why not")
    with pytest.raises(SigningError, match="Correct it with a revision"):
        submitted.withdraw("Too late")


def test_a_rejection_shows_in_the_html_at_once(prepared, keys):
    prepared.reject("Gauge B looks stuck", keys.key("reviewer"))
    assert "Gauge B looks stuck" in prepared.report_file("report.html").read_text("utf-8")
    verification = compliance.verify(prepared.folder, [keys.ca])
    assert verification.passed, str(verification)


@pytest.mark.parametrize("body", ['{"role": ["director"]}', "[]", "not JSON"])
def test_an_edited_signature_entry_stops_the_steps_and_not_the_list_of_runs(prepared, cli, body):
    prepared.tamper(("UPDATE trail_entries SET body = ? WHERE kind = 'signature'", [body]))
    assert statuses(prepared) == ["damaged"]
    for command in (["report"], ["submit", "--reference", "R"], ["withdraw", "--reason", "R"], ["verify"]):
        finished = cli(command[0], prepared.folder, *command[1:])
        assert finished.status == 1 and "Entry 2" in finished.out + finished.err


@pytest.mark.slow
def test_the_manuals_commands_that_exclude_each_other(prepared, keys, cli, tmp_path, monkeypatch):
    monkeypatch.setenv("COMPLIANCE_KEY_PASSPHRASE", PASSPHRASE)
    signed = tmp_path / "signed.pdf"
    pdf = prepared.report_file("report.pdf").read_bytes()
    signed.write_bytes(signed_in_a_viewer(pdf, "approver", keys.pair("approver")))
    twin = prepared.copy_to(tmp_path / "twin")
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "docs" / "sign-off.md").read_text("utf-8"), re.S)
    for line, project in zip("".join(blocks).splitlines(), (prepared, twin, prepared), strict=True):
        places = {"my-network": project.folder, "report-signed.pdf": signed, "reviewer.p12": keys.key("reviewer").path}
        assert cli(*(places.get(word, word) for word in shlex.split(line)[1:])).status == 0
    assert statuses(prepared) + statuses(twin) == ["withdrawn", "rejected"]
