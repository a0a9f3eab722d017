import pytest
from pytest import approx

import compliance
from compliance.basics.units import convert
from compliance.formulas.expression import evaluate
from compliance.trail import store
from compliance.trail.explain import Explainer
from compliance.trail.record import Record


def test_a_pipes_figure_goes_down_to_its_cells(small_run):
    tree = small_run.explain("linepack_pipes.linepack_sm3", {"gas_day": "2026-11-02", "pipe": "P2"})
    cells = {(node.source["file"], node.source["cell"], node.source["written"]) for node in tree.walk() if node.source}
    assert cells == {
        ("pipes.csv", "D3", "20"),
        ("pipes.csv", "E3", "400"),
        ("pressures.csv", "C6", "45"),
        ("pressures.csv", "C7", "40"),
        ("temperatures.csv", "D4", "9"),
        ("temperatures.csv", "D5", "11"),
    }
    assert "= 2 / 3 × (4500000 + 4000000² / (4500000 + 4000000)) = 4254901.961 Pa" in str(tree)
    assert "gas.molar_mass_kg_kmol = 16.62 kg/kmol" in str(tree)


def test_a_total_is_a_short_tree_with_its_sum_folded(demo_folder):
    project = compliance.Project(demo_folder)
    tree = project.explain("linepack_system.energy_mwh", {"gas_day": "2026-11-09"})
    total = tree.children[0]
    pipes = project.show("linepack_pipes").filter(gas_day=project.show("linepack_system")["gas_day"][8])
    assert [term.value for term in total.children] == pipes["linepack_sm3"].top_k(3).sort(descending=True).to_list()
    assert total.folded.startswith("5 more") and len(str(tree).splitlines()) < 45
    assert all(f"Art. {article}" in str(tree) for article in (47, 50, 51))
    opened = project.explain("linepack_system.linepack_sm3", {"gas_day": "2026-11-09"}, depth=9, all_terms=True)
    assert len(opened.children) == 8 and any(node.source for node in opened.walk())


@pytest.mark.slow
def test_every_column_explains_and_every_formula_recomputes_from_the_trail(demo_folder):
    recomputed = 0
    with store.reading(demo_folder) as trail:
        record = Record(trail, 1)
        for table, about in record.tables.items():
            for column, made in about["columns"].items():
                for row in filter(None, [record.first_row_with(table, column), *record.rows(table, {"_n": 0})]):
                    node = Explainer(record, depth=2).explain(table, column, row)
                    step = made["step"]
                    assert node.value == row[column]
                    if step["kind"] == "formula" and node.value is not None:
                        inputs = zip(step["takes"].items(), node.children, strict=True)
                        value = evaluate(step["tree"], {name: child.value_in(unit) for (name, unit), child in inputs})
                        assert convert(value, step["gives"], made["unit"]) == approx(node.value, rel=1e-12)
                        recomputed += 1
    assert recomputed > 40


@pytest.mark.parametrize(
    ("figure", "keys", "advice"),
    [
        ("linepack_sistem.energy_mwh", {}, "Did you mean linepack_system"),
        ("linepack_system.energy", {}, "Did you mean energy_mwh"),
        ("linepack_system.energy_mwh", {}, "for example: gas_day=2026-11-01"),
        ("linepack_system.energy_mwh", {"gas_day": "2026-12-09"}, "runs from 2026-11-01 to 2026-11-30"),
    ],
)
def test_a_wrong_question_gets_advice(demo_folder, figure, keys, advice):
    with pytest.raises(compliance.ComplianceError, match=advice):
        compliance.Project(demo_folder).explain(figure, keys)
