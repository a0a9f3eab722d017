"""One refusal holds all that can be known, and one cause gives one problem. All data here is made up."""

import pytest

import compliance
from projects import DAYS, MONTH

GAS = "molar_mass_kg_kmol = 16.62\ncritical_pressure_bara = 46.0\ncritical_temperature_k = 193.08\n"


@pytest.fixture
def small(small):
    """With an exit, which a balance needs."""
    small.change("quantities.csv", "E2,entry", "E2,exit")
    return small


def problems(project):
    with pytest.raises(compliance.InputError) as refused:
        project.check(MONTH)
    return refused.value.problems


def codes(project):
    return sorted(problem.code for problem in problems(project))


def test_a_fresh_folder_asks_for_everything_at_once(tmp_path):
    found = problems(compliance.init(tmp_path / "new"))
    told = " ".join(f"{problem} {problem.mend}" for problem in found)
    for word in ("operator.name", "operator.timezone", "critical_pressure_bara", "pipes.csv", "pressures.csv"):
        assert word in told


def test_settings_inputs_and_the_gas_come_together(small):
    small.change("compliance.toml", '"Europe/Bucharest"', '""\ncolour = 1')
    small.change("compliance.toml", GAS, "")
    small.change("pipes.csv", "20,400", "20,x")
    assert codes(small) == ["bad-number", "bad-setting", "gas-unknown", "unknown-setting"]


def test_a_method_runs_though_another_has_refused_and_the_gas_is_asked_for_once(small):
    small.change("compliance.toml", GAS, "")
    small.add("compliance.toml", "[methods.leak-loss]", "[methods.gas-balance]")
    small.change("pressures.csv", "2026-11-09 07:00,B,45\n", "")
    header = "event,start,end,hole_diameter_mm,pressure_barg,temperature_c"
    small.write("leaks.csv", header, "L1,2026-11-03 10:00,2026-11-04 10:00,3,40,9")
    assert codes(small) == ["gas-unknown", "reading-gap"]

    small.change("compliance.toml", "[gas]\n", f"[gas]\n{GAS}")
    small.write("leaks.csv", f"{header},placement", "L1,2026-11-03 10:00,2026-11-04 10:00,3,40,9,buried")
    assert codes(small) == ["no-coefficient", "reading-gap"]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("molar_mass_kg_kmol", "molar_mas_kg_kmol"),
        ("[gas]", "[gass]"),
        ("16.62", "1662"),
        ("[methods.anre-linepack]", "[methods.anre-linepak]\n[methods.gas-balance]\n[inputs.pipes]"),
        ("[methods.anre-linepack]", '[methods.anre-linepack]\nfill = "liner"\n[methods.gas-balance]'),
        ("[methods.anre-linepack]", '[methods.anre-linepack]\n[inputs]\ndecimal_mrk = "."'),
        ("[methods.anre-linepack]", "[methods]\nanre-linepack = 3"),
        ('timezone = "Europe/Bucharest"', 'timezone = "Europe/Bucharest"\ngas_day_start = "x"'),
    ],
)
def test_one_bad_setting_is_one_problem(small, old, new):
    small.change("compliance.toml", old, new)
    assert len(problems(small)) == 1


def test_a_misspelt_setting_does_not_also_miss_the_table_that_it_names(small):
    (small.folder / "pipes.csv").rename(small.folder / "register.csv")
    small.add("compliance.toml", "[inputs.pipes]", 'file = "register.csv"')
    assert codes(small) == ["unknown-setting"]


def test_without_a_time_zone_no_reading_is_called_missing(small):
    small.change("pressures.csv", "07:00", "07:00+02:00")
    small.change("compliance.toml", "Europe/Bucharest", "")
    assert codes(small) == ["bad-setting"]


@pytest.mark.parametrize(("old", "new"), [("length_km", "L"), ("P1,A,B", "P1,,B")])
def test_a_table_that_failed_makes_no_reference_fail(small, old, new):
    small.write("links.csv", "link,from_node,to_node", "V1,C,D")
    small.change("pipes.csv", old, new)
    assert [problem.file for problem in problems(small)] == ["pipes.csv"]


def test_an_unknown_name_is_one_problem_that_counts_its_rows(small):
    small.pressures({"A": 50, "B": 45, "C": 40, "X": 40, "Y": 40})
    found = problems(small)
    assert [(problem.value, problem.more) for problem in found] == [("X", 0), ("Y", 0)]
    assert all("31 rows" in problem.message for problem in found)


@pytest.mark.parametrize("size", ["3 mm,,", ",x,1", ",20,x"])
def test_an_unreadable_size_is_not_also_called_missing_but_a_missing_one_is(small, size):
    small.add("compliance.toml", "[methods.leak-loss]")
    header = "event,start,end,pressure_barg,temperature_c,hole_diameter_mm,crack_length_mm,crack_width_mm"
    event = "2026-11-03 10:00,2026-11-04 10:00,40,9"
    small.write("leaks.csv", header, f"L1,{event},{size}", f"L2,{event},,,")
    assert [(problem.code, problem.row) for problem in problems(small)] == [("bad-number", 2), ("unclear-defect", 3)]


def test_a_wrong_unit_in_a_whole_column_is_one_problem(small):
    small.pressures({"A": 5000, "B": 4500, "C": 4000})
    [problem] = problems(small)
    assert "in 93 rows" in problem.message and problem.more == 0


@pytest.mark.parametrize(("heading", "value"), [("pressure_bar", 50), ("pressure_bara", 5000), ("pressure_bara", '"5')])
def test_a_fault_of_every_daily_file_is_one_problem(small, heading, value):
    (small.folder / "pressures.csv").unlink()
    for day in DAYS:
        small.write(f"pressures-{day}.csv", f"time,node,{heading}", *(f"{day} 07:00,{node},{value}" for node in "ABC"))
    [problem] = problems(small)
    assert problem.more == 0


def test_settings_that_will_be_needed_once_the_gaps_are_filled_are_asked_for_with_them(small):
    small.add("compliance.toml", "[methods.leak-loss]")
    small.write("leaks.csv", "event,pipe,start,end,hole_diameter_mm,placement")
    small.add("leaks.csv", "L1,P1,2026-11-03 10:00,2026-11-04 10:00,3,buried")
    small.change("pipes.csv", "400,0.05", "400,")
    small.pressures({"A": 50, "B": 45})
    small.flows({"P2": 50_000})
    small.change("pressures.csv", "2026-11-09 07:00,A,50\n", "")
    found = {problem.code: problem.mend for problem in problems(small)}
    assert found.keys() == {"reading-gap", "empty-cell", "no-coefficient"}
    assert "roughness_mm" in found["empty-cell"]
