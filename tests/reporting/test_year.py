import subprocess

import polars as pl
import pytest

import compliance
from projects import SmallProject, linepack_of, needs


def test_a_range_of_months_and_the_summary_of_those_approved(tmp_path, keys, cli):
    project = SmallProject(tmp_path / "project")
    days = pl.date_range(pl.date(2025, 12, 31), pl.date(2026, 4, 1), eager=True)
    rows = (
        f"{day} 07:00,{node},{p + day.month % 12}" for day in days for node, p in zip("ABC", (50, 45, 40), strict=True)
    )
    project.write("pressures.csv", "time,node,pressure_bara", *rows)
    project.write("temperatures.csv", "time,sensor,zone,temperature_c", *(f"{day} 07:00,S,Z,10" for day in days))
    project.write(
        "quantities.csv", "gas_day,point,direction,volume_sm3,gcv_kwh_sm3", *(f"{day},E,entry,1,10" for day in days)
    )
    assert cli("run", project.folder, "--month", "2026-03..2026-01").status == 2
    assert cli("run", project.folder, "--month", "2026-01..2026-03", "--reports", "none").status == 0
    assert project.runs()["month"].to_list() == ["2026-01", "2026-02", "2026-03"]
    with pytest.raises(compliance.ComplianceError, match="No month of 2026"):
        project.summary(2026)
    for run in (1, 2):
        for role in ("preparer", "approver"):
            project.sign(role, keys.key(role), run=run)
    assert "left out: 2026-03, 2026-04" in cli("summary", project.folder, "--year", 2026).err
    pdf = project.folder / "reports" / "2026" / "summary.pdf"
    text = subprocess.run([needs("pdftotext"), pdf, "-"], capture_output=True, text=True).stdout
    january, march = (linepack_of(50 + n, 45 + n, 50, 500) + linepack_of(45 + n, 40 + n, 20, 400) for n in (1, 3))
    assert f"{march - january:,.0f}" in text and "Approved months: 2 of 12" in text
    assert compliance.verify(project.folder, [keys.ca]).passed
