import importlib
import re
import shlex
import shutil
import sqlite3
from collections import Counter
from contextlib import closing
from functools import cache

import pytest

from keys import PASSPHRASE
from texts import ROOT


def test_the_generated_reference_is_current(demo_folder, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "tools")
    reference = importlib.import_module("reference")
    written = {file.name: file.read_text("utf-8") for file in reference.FOLDER.iterdir()}
    assert reference.pages(demo_folder) == written, "run `make docs`"


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]:
        for target in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text("utf-8")):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"


@cache
def anchors_of(page):
    """As GitHub makes them from the headings: a repeated one gets a number."""
    text = re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.S)
    anchors = set(re.findall(r'<a (?:id|name)="(.*?)"', text))
    seen = Counter()
    for heading in re.findall(r"^#+ (.*)", text, re.M):
        anchor = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
        anchors.add(f"{anchor}-{seen[anchor]}" if seen[anchor] else anchor)
        seen[anchor] += 1
    return anchors


def test_links_lead_to_a_heading_that_exists():
    lost = []
    for page in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]:
        for file, anchor in re.findall(r"\]\(([^)#:]+\.md|)#([^)]+)\)", page.read_text("utf-8")):
            if anchor not in anchors_of(page.parent / file if file else page):
                lost.append(f"{page.name} links to {file}#{anchor}")
    assert lost == []


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.S)


@pytest.mark.slow
@pytest.mark.parametrize("page", ["monthly-routine.md", "auditor.md", "plugins.md"])
def test_the_commands_of_a_page_run(page, cli, small, copy_for_demo, request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    small.compute()
    # The routine computes and reports the month several times, which any project can show.
    copy_for_demo(small.folder if page == "monthly-routine.md" else request.getfixturevalue("demo_folder"))
    for line in "".join(blocks(page, "sh")).splitlines():
        program, *arguments = shlex.split(line, comments=True)
        finished = cli(*arguments)
        assert (program, finished.status) == ("compliance", 0), f"{line}\n{finished.err}"
    # The commands have shown that the demo runs and explains, so the small project will do for the same in Python.
    copy_for_demo(small.folder)
    for code in blocks(page, "python"):
        exec(code, {"__name__": "docs"})


def test_the_sample_sql_finds_rows(demo_folder):
    with closing(sqlite3.connect(demo_folder / "audit.sqlite")) as db:
        for statement in "".join(blocks("trail.md", "sql")).split(";")[:-1]:
            assert db.execute(statement).fetchall(), statement


def test_the_tests_that_the_source_table_names_exist():
    named = re.findall(r"\[`(test_\w+)`\]\(\.\./(.*?)\)", (ROOT / "docs" / "sources.md").read_text("utf-8"))
    assert len(named) > 25
    for test, file in named:
        assert f"def {test}(" in (ROOT / file).read_text("utf-8")


@pytest.mark.slow
def test_the_commands_of_sign_off_and_verification_run(small, keys, cli, monkeypatch):
    monkeypatch.chdir(small.folder.parent)
    monkeypatch.setenv("COMPLIANCE_KEY_PASSPHRASE", PASSPHRASE)
    small.write("substitutes.csv", "gas_day,item,pressure_bara,reason", "2026-11-09,A,51,Gauge replaced")
    small.compute()
    places = {"my-network": small.folder, "issuer.pem": keys.ca, "report.pdf": small.report_file("report.pdf")}
    places["submission.zip"] = small.report_file("submission.zip")
    # A token has a test of its own.
    places |= {
        "preparer.p12": keys.key("preparer").path,
        "approver.p12": keys.key("approver").path,
        "--pkcs11": "--p12",
        "/usr/lib/libtoken.so": keys.key("approver").path,
    }
    for line in "".join([*blocks("sign-off.md", "console"), *blocks("auditor.md", "console")]).splitlines():
        finished = cli(*(places.get(word, word) for word in shlex.split(line)[1:]))
        assert finished.status == 0, f"{line}\n{finished.out}{finished.err}"


def test_the_commands_of_the_importers_run(shared, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    places = {
        "network.net": "gaslib/GasLib-11/GasLib-11.net",
        "winter.scn": "gaslib/GasLib-11/GasLib-11.scn",
        "stations.cs": "gaslib/GasLib-11/GasLib-11.cs",
        "capacities.csv": "entsog/api-capacity-romania.csv",
        "flows.xlsx": "entsog/download-net4gas.xlsx",
    }
    for line in "".join(blocks("importers.md", "console")).splitlines():
        finished = cli(*(shared / "data" / places[word] if word in places else word for word in shlex.split(line)[1:]))
        assert finished.status == 0 and "points.csv" in finished.err, f"{line}\n{finished.err}"


def test_the_commands_of_the_readme_run(small, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for line in blocks("../README.md", "sh")[1].splitlines():
        arguments = shlex.split(line, comments=True)[1:]
        finished = cli(*arguments)
        assert finished.status == 0, f"{line}\n{finished.err}"
        if arguments[0] == "init":
            shutil.copytree(small.folder, arguments[1], dirs_exist_ok=True)
    assert "Art. 50" in finished.out
