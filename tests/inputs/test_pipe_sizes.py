"""Diameters as registers write them. All data are made up."""

import pytest
from fluids.piping import schedule_lookup
from pytest import approx

import compliance
from compliance import tables
from compliance.inputs.bores.pipe_sizes import OUTER_DIAMETERS_MM
from one_table import refusal, values, warnings
from projects import MONTH, linepack_of

PIPES = tables.PIPES.ask("diameter_mm")
WALL = "Grosime perete (mm)"


def pipes(heading, *cells):
    rows = [f"P{number}|{cell}" for number, cell in enumerate(cells)]
    quoted = [
        '"' + cell.replace('"', '""') + '"' for row in [f"pipe|{heading}", *rows] for cell in [*row.split("|"), "\n"]
    ]
    return ";".join(quoted).replace(';"\n";', "\n").replace(';"\n"', "\n")


def test_the_outer_diameters_are_those_of_the_standard():
    sizes, _, outer, _ = schedule_lookup["STD"]
    assert OUTER_DIAMETERS_MM.items() <= dict(zip(sizes, outer, strict=True)).items()


@pytest.mark.parametrize(
    ("heading", "cell", "bore"),
    [
        (f"Diametru|{WALL}", '24"|8', 594),
        (f"diameter_mm|{WALL}", "8 in|6", 207.1),
        (f"Diametru|{WALL}", '20 3/4"|8', 511.05),
        (f"Diametru|{WALL}", "12¾”|7", 309.85),
        (f"Diametru|{WALL}", "Dn600|8", 594),
        (f"DN|{WALL}", "80|4", 80.9),
        (f"Diametru nominal (mm)|{WALL}", "1.000|10", 996),
        (f"Diametru (țoli)|{WALL}", "6|5", 158.3),
        (f"Nominal size (in)|{WALL}", "56|20", 1382.4),
        (f"Diametru exterior|{WALL}", '16"|6,4', 393.6),
        ("Diametru", "610x8", 594),
        ("DN|Dimensiune țeavă", "500|Ø 508 × 7,1 mm", 493.8),
        ("Diametru interior", '20"', 508),
        ("diameter_in", "20", 508),
        (f"DN|Diametru exterior (mm)|{WALL}", "500|530|8", 514),
    ],
)
def test_a_size_leads_to_its_bore(heading, cell, bore):
    assert values(PIPES, pipes(heading, cell), "diameter_mm") == approx([bore])
    assert not warnings(PIPES, pipes(heading, cell))


@pytest.mark.parametrize(("heading", "cell"), [("DN", "600"), ("diameter_mm", "DN 600"), ("Diametru", '24"')])
def test_a_nominal_size_alone_gets_one_message(heading, cell):
    problem = refusal(PIPES, pipes(heading, *[cell] * 20))
    assert (problem.code, problem.column, problem.more) == ("nominal-size", heading, 0)
    assert "wall_thickness_mm" in problem.mend and "pipe_sizes.csv" in problem.mend


def test_a_table_of_sizes_gives_what_the_register_lacks():
    sizes = {"pipe_sizes.csv": "DN,diameter_mm,outer_diameter_mm,wall_thickness_mm\n600,590,,\n500,,530,9\n400,,,6\n"}
    text = pipes(f"Diametru|{WALL}", '24"|', "DN 600|10", "DN 500|", "DN 500|7", "DN 400|")
    assert values(PIPES, text, "diameter_mm", beside=sizes) == approx([590, 590, 512, 516, 394.4])


@pytest.mark.parametrize("cell", ["600", "mare", "DN 6"])
def test_a_cell_that_is_no_size_is_refused(cell):
    assert refusal(PIPES, pipes("Diametru", "610x8", cell)).row == 3


def test_a_plain_diameter_beside_a_wall_is_a_warning():
    text = pipes(f"Diametru (mm)|{WALL}", "616|8")
    assert values(PIPES, text, "diameter_mm") == [616]
    assert "outer_diameter_mm" in warnings(PIPES, text)[0]
    assert not warnings(PIPES, text.replace("Diametru (mm)", "inner_diameter_mm"))
    assert values(PIPES, text.replace("Diametru (mm)", "outer_diameter_mm"), "diameter_mm") == [600]


def test_inner_outer_and_wall_must_agree():
    heading = f"diameter_mm|Diametru exterior (mm)|{WALL}"
    assert not warnings(PIPES, pipes(heading, "594|610|8"))
    [warning] = warnings(PIPES, pipes(heading, "594|610|8", "500|508|8"))
    assert "row 3" in warning and "492.0" in warning


def test_a_mapping_does_not_make_a_bore_of_another_diameter():
    assert "nominal" in warnings(PIPES, pipes("DN", "600"), columns={"diameter_mm": "DN"})[0]
    assert refusal(PIPES, pipes("D ext", "610"), columns={"diameter_mm": "D ext"}).code == "conflicting-unit"
    assert "wall_thickness_mm" in refusal(PIPES, pipes("Diametru exterior (mm)", "610")).message


@pytest.mark.slow
def test_a_run_explains_the_bore_down_to_its_cell(small):
    small.write("pipes.csv", "pipe,from_node,to_node,length_km,Diametru", "P1,A,B,50,DN 500", "P2,B,C,20,416x8")
    small.write("pipe_sizes.csv", "nominal_diameter,wall_thickness_mm", "20 in,4")
    small.run(MONTH, reports=["html", "xlsx"])
    expected = linepack_of(50, 45, 50, 500) + linepack_of(45, 40, 20, 400)
    assert small.row("linepack_system", 9)["linepack_sm3"] == approx(expected)
    tree = str(small.explain("pipes.diameter_mm", {"pipe": "P1"}))
    assert "column Diametru (E2): DN 500" in tree and "B36.10M" in tree and "pipe_sizes.csv, row 2" in tree
    assert compliance.replay(small.folder).outcome == "identical"
