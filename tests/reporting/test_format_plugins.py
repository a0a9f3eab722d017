import zipfile
from dataclasses import replace

import pytest

import compliance
from compliance import PluginError, ReportFormat, UsageError
from projects import MONTH, linepack_of

TOTAL = round(linepack_of(50, 45, 50, 500) + linepack_of(45, 40, 20, 400))


def write(report):
    first = report.frame("linepack_system")["linepack_sm3"][0]
    return {"portal.txt": f"{report.text('Opening stock')} {report.month} run {report.run}: {first:.0f}"}


PORTAL = ReportFormat("portal", "A made-up portal's file", write)


@pytest.mark.slow
def test_a_format_is_written_when_it_is_asked_for(small, install, cli):
    install(PORTAL, files={"ro.toml": '"Opening stock" = "Stoc inițial"'})
    small.run(MONTH, reports=["xlsx"])
    assert not small.report_file("portal.txt").exists()
    assert cli("report", small.folder, "--reports", "portal").status == 0
    assert small.report_file("portal.txt").read_text("utf-8") == f"Opening stock 2026-11 run 1: {TOTAL}"
    small.report(formats=["portal"], language="ro")
    assert small.report_file("portal-ro.txt").read_text("utf-8").startswith("Stoc inițial")


def test_an_unknown_format_is_refused_before_anything_is_stored(small, install):
    install(PORTAL)
    with pytest.raises(UsageError, match=r"pdf, html, xlsx, .*portal"):
        small.run(MONTH, reports=["protal"])
    small.add("compliance.toml", "[report]", 'formats = "protal"')
    assert small.problems()[0].mend == "Did you mean portal?"
    small.change("compliance.toml", "protal", "pdf")
    assert "pdf is built in" in small.problems()[0].message
    assert small.runs().is_empty()


@pytest.mark.slow
def test_the_projects_formats_are_sealed_submitted_and_verified(small, install, keys):
    install(replace(PORTAL, write=lambda report: {**write(report), "form.pdf": b"%PDF-1.7 made up"}))
    small.add("compliance.toml", "[report]", 'formats = ["portal"]')
    small.run(MONTH, reports=["csv"])
    assert small.report_file("portal.txt").exists()
    assert compliance.verify(small.folder, [keys.ca]).passed

    small.sign("preparer", keys.key("preparer"))
    small.sign("approver", keys.key("approver"))
    archive = small.submit("REF")
    assert {"portal.txt", "form.pdf"} <= set(zipfile.ZipFile(archive).namelist())
    assert compliance.verify(small.folder, [keys.ca]).passed
    assert compliance.verify(archive, [keys.ca]).passed
    small.report_file("portal.txt").write_text("Another figure")
    assert "portal.txt is not the file that was signed" in str(compliance.verify(small.folder, [keys.ca]))


@pytest.mark.parametrize("name", ["../x.txt", "REPORT.pdf", "submission.json", "linepack_system.csv", ".hidden", "x"])
def test_a_format_cannot_leave_the_folder_or_replace_another_file(small, install, name):
    install(replace(PORTAL, write=lambda report: {name: "text"}))
    with pytest.raises(PluginError, match=r"Run 1 is stored, but .* ReportFormat portal of plugin extra"):
        small.run(MONTH, reports=["portal"])
    assert not (small.folder / "reports").exists()


def test_the_built_in_formats_are_listed_like_any_other():
    assert compliance.plugins().filter(kind="format")["name"].to_list() == ["csv", "html", "pdf", "xlsx"]
