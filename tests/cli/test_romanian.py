"""The commands speak Romanian when they are asked to, and their data stays as it is."""

import io
import re
import subprocess
import sys

import pytest

from compliance.cli import speech
from projects import MONTH

ENGLISH = re.compile(r"\b(the|is|was|of|and|not|by|has|from|with|Run|Error|Usage|Options|row|column)\b")
EXPLAIN = ("linepack_system.linepack_sm3", "gas_day=2026-11-01", "--depth", "12")


@pytest.fixture(autouse=True)
def _english_at_first(monkeypatch):
    monkeypatch.delenv(speech.VARIABLE, raising=False)
    yield
    monkeypatch.delenv(speech.VARIABLE, raising=False)
    speech.choose([])


def english_in(text):
    return [line for line in text.splitlines() if ENGLISH.search(re.sub(r"\[[\w-]+\]|\S*/\S*|--[\w-]+", "", line))]


@pytest.mark.parametrize(
    ("of_the_folder", "variable", "option", "expected"),
    [
        ("ro", "", [], "Eroare: "),
        ("ro", "en", [], "Error: "),
        ("en", "RO", [], "Eroare: "),
        ("ro", "ro", ["--language", "en"], "Error: "),
        ("en", "en", ["--language=ro"], "Eroare: "),
    ],
)
def test_the_option_wins_then_the_variable(cli, small, monkeypatch, of_the_folder, variable, option, expected):
    small.add("compliance.toml", "[report]", f'language = "{of_the_folder}"')
    monkeypatch.setenv(speech.VARIABLE, variable)
    refused = cli(*option, "show", small.folder, "findings")
    assert refused.status == 1 and refused.err.startswith(expected)


def test_an_unknown_language_is_refused(cli, monkeypatch):
    assert cli("--language", "fr", "plugins").status == 2
    monkeypatch.setenv(speech.VARIABLE, "fr")
    refused = cli("plugins")
    assert refused.status == 2 and speech.VARIABLE in refused.err


def test_settings_in_a_windows_encoding_name_their_language(small):
    text = small.read("compliance.toml") + '\n[report]\nlanguage = "ro"\n'
    (small.folder / "compliance.toml").write_text(text, "utf-16")
    speech.choose(["runs", str(small.folder)])
    assert speech.current().code == "ro"


@pytest.mark.slow
def test_a_month_in_romanian_with_its_data_as_it_is(cli, small):
    small.add("compliance.toml", "[report]", 'language = "ro"')
    checked = cli("check", small.folder, "--month", MONTH)
    ran = cli("run", small.folder, "--month", MONTH, "--reports", "none")
    assert "  citit     " in checked.out and f"S-a înregistrat rularea 1 pentru {MONTH}." in ran.err
    assert "notă [linepack-not-monitored]" in checked.err and "Line-pack inițial" in ran.err
    for finished in (checked, ran, cli("explain", small.folder, *EXPLAIN), cli("diff", small.folder, 1, 1)):
        assert finished.status == 0 and english_in(finished.out + finished.err) == []
    for asked in (("show", small.folder, "findings"), ("explain", small.folder, *EXPLAIN[:2])):
        assert cli(*asked, "--format", "json").out == cli("--language", "en", *asked, "--format", "json").out


def test_problems_and_their_mends(cli, small):
    small.change("pipes.csv", "length_km", "length")
    refused = cli("--language", "ro", "check", small.folder, "--month", MONTH)
    assert refused.status == 1 and "pipes.csv" in refused.err and english_in(refused.err) == []


def test_a_verdict(cli, submitted):
    untrusted = cli("--language", "ro", "verify", submitted.folder)
    assert untrusted.status == 1 and "\nDEFECT " in untrusted.out and english_in(untrusted.out) == []
    assert untrusted.out.endswith(f"Verificarea NU a reușit. Rularea 1 ({MONTH}) este doar declarată ca depusă.\n")


@pytest.mark.parametrize("answer", ["da", "nu"])
def test_a_question_takes_a_romanian_answer(cli, prepared, monkeypatch, answer):
    typed = io.StringIO(f"{answer}\n")
    monkeypatch.setattr(typed, "isatty", lambda: True)
    monkeypatch.setattr(sys, "stdin", typed)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("COMPLIANCE_KEY_PASSPHRASE", "")
    asked = cli("--language", "ro", "sign", prepared.folder, "--role", "approver", "--p12", "absent.p12")
    assert f"Semnați rularea 1 a lunii {MONTH} ca aprobator? [d/N] " in asked.err and english_in(asked.err) == []
    assert asked.status == 1 and ("absent.p12" in asked.err) == (answer == "da")


@pytest.mark.parametrize(("arguments", "status"), [(["sign", "--help"], 0), (["run", "."], 2), (["rum"], 2)])
def test_help_and_wrong_usage(cli, arguments, status):
    finished = cli("--language", "ro", *arguments)
    shown = finished.err if status else finished.out
    assert finished.status == status and shown.startswith("Utilizare: ") and english_in(shown) == []


def test_help_loads_nothing_heavy(small):
    small.add("compliance.toml", "[report]", 'language = "ro"')
    command = [sys.executable, "-X", "importtime", "-m", "compliance", "run", str(small.folder), "--help"]
    finished = subprocess.run(command, capture_output=True, check=True)
    assert finished.stdout.startswith(b"Utilizare: ")
    assert not re.search(rb"\| +(polars|numpy|babel)\b", finished.stderr)
