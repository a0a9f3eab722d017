"""The example's readings obey the physics, apart from one planted fault."""

from datetime import date

from pytest import approx

import compliance
import compliance_demo


def test_the_cross_check_finds_the_planted_fault_and_no_other(demo_folder):
    project = compliance.Project(demo_folder)
    (fault,) = project.show("check_suspects").iter_rows(named=True)
    assert (fault["kind"], fault["item"], fault["shape"]) == ("gauge", "Tocuz", "step")
    assert (fault["first_day"], fault["last_day"]) == (date(2026, 11, 19), date(2026, 11, 30))
    assert fault["size_bar"] == approx(0.7, abs=0.03)
    warnings = project.show("findings").filter(severity="warning")
    assert warnings.filter(method="cross-check")["code"].to_list() == ["check-gauge-fault"]
    assert warnings.filter(method="gas-balance").is_empty()


def test_the_example_is_written_the_same_each_time(demo_folder):
    (example,) = compliance_demo.compliance_demos()
    for name, text in example.files().items():
        assert (demo_folder / name).read_text("utf-8") == text
