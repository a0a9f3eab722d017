"""Gas analyses in the layouts of chromatographs and bulletins. The data are made up."""

import io
from datetime import date

import pytest
import xlsxwriter
from pytest import approx

from compliance import tables
from compliance.physics.component_names import identify, split_of
from metering import load, refused, warnings

TABLE = tables.COMPOSITIONS
GAS = {"methane": 95, "ethane": 3.5, "nitrogen": 1.5}


def gases(inputs):
    found = {}
    for gas, component, percent in inputs.tables["compositions"].frame.select(*TABLE.key, "mole_percent").rows():
        found.setdefault(gas, {})[identify(component).species] = approx(percent)
    return found


LOGS = [
    ["gas_day,point,x_CH4,x_C2H6,x_N2", "gas_day,point,x_CH4,x_C2H6,x_N2", "2026-11-01,A,95,3.5,1.5"],
    ["Data;Nod;Metan;Etan;Azot;Dioxid de carbon;Punct de rouă", "01.11.2026;A;95%;3,5%;1,5%;n.d.;5"],
    ["time,point,CH4,C2H6,N2,Quality", "2026-11-01 08:00,A,95,3.5,1.5,Good", "2026-11-01 09:00,A,0,0,100,Bad"],
    ["Data;Punct;Componenta;Valoare (% mol)", "01.11.2026;A;CH4;95", ";;C2H6;3,5", ";;N2;1,5", ";;PCS;10,5"],
    [
        "Data;Punct;CH4;C2H6;N2;PCS (kWh/Smc);Indice Wobbe;Densitate relativă;Total",
        "01.11.2026;A;95;3,5;1,5;10,5;14;0,58;100",
    ],
    ["Nr. crt.;Punct de măsură;Zi gazieră;Metan [% mol];Etan [% mol];Azot [% mol]", "1;A;01.11.2026;95;3,5;1,5"],
    [
        "Buletin de analiză",
        "",
        "Stația;Data;Metan CH4;Etan C2H6;Azot N2;H2S;Punct de rouă",
        ";;% mol;% mol;% mol;mg/m3;°C",
        "A;01.11.2026;95;3,5;1,5;2;-15",
        "A;Media;95;3,5;1,5;2;-15",
    ],
    ["Data;Punct;Compoziție (% mol);;", ";;C1;C2;N2", "01.11.2026;A;95;3,5;1,5"],
    ["date,entry point,methane_mol_percent,ethane_mol_percent,N2 (ppm),CH4 (wt%)", "2026-11-01,A,95,3.5,15000,91"],
    ["gas_day,point,x_CH4,x_C2H6,x_N2", "2026-11-01,A,0.95,0.035,0.015"],
    ["time,point,CH4,C2H6,N2", "2026-11-01 07:00,A,94,4,2", "2026-11-02 06:00,A,96,3,1"],
    ["Data;Ora;Punct;CH4;C2H6;N2", "01.11.2026;09:00;A;94;4;2", "01.11.2026;21:00;A;96;3;1"],
    ["gas_day,point,component,mole_percent", *(f"2026-11-01,A,{name},{percent}" for name, percent in GAS.items())],
    ["gas_day,point,CH4,C2H6,N2,O2,Observații", "2026-11-01,A,95,3.5,1.5,,ok", "2026-11-02,A,,,,,oprit"],
]


@pytest.mark.parametrize("lines", LOGS)
def test_a_log_gives_a_gas_for_each_point_and_day(lines):
    inputs = load(lines, TABLE)
    assert gases(inputs) == {"A 2026-11-01": GAS}
    assert set(inputs.tables["compositions"].frame.select("point", "gas_day").rows()) == {("A", date(2026, 11, 1))}
    assert not warnings(inputs)


@pytest.mark.parametrize(
    ("second", "hexane"),
    [("100,n.d.", 0.1), ("100,urme", 0.1), ("100,<0.01", 0.1), ("100,", 0.2), ("99.8,n.d.", 0.2), ("n.d.,n.d.", 0.2)],
)
def test_a_component_that_was_not_detected_is_zero_in_the_days_mean(second, hexane):
    lines = ["time,point,CH4,nC6", "2026-11-01 08:00,A,99.8,0.2", f"2026-11-01 20:00,A,{second}"]
    assert gases(load(lines, TABLE))["A 2026-11-01"]["n_hexane"] == hexane


@pytest.mark.parametrize(
    "lines",
    [
        ["gas,methane,ethane,nitrogen", "G,95,3.5,1.5", "H,100,,"],
        [",CH4,C2H6,N2", "G,95,3.5,1.5", "H,100,-,-"],
        ["component,G,H", "methane,95,100", "ethane,3.5,", "nitrogen,1.5,", "Total,100,100"],
        [
            "Nr.;Component;U.M.;G;H;Limită",
            "1;Metan;% mol;95;100;70",
            "2;Etan;% mol;3,5;;10",
            "3;Azot;ppm;15000;;",
            "4;PCS;kWh/Smc;10,5;10,4;",
        ],
    ],
)
def test_a_row_or_a_column_for_each_gas(lines):
    inputs = load(lines, TABLE)
    assert gases(inputs) == {"G": GAS, "H": {"methane": 100}}
    assert not warnings(inputs)


def test_a_sheet_for_each_point_beside_a_plain_file():
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        for point in ("A", "B"):
            sheet = book.add_worksheet(point)
            sheet.write_row(0, 0, ["Data", "CH4", "C2H6", "N2"])
            sheet.write_row(1, 0, ["01.11.2026", 95, 3.5, 1.5])
    files = {"compositions.xlsx": content.getvalue(), "compositions.csv": ["gas,component,mole_percent", "G,CH4,100"]}
    assert gases(load(files, TABLE)) == {"A 2026-11-01": GAS, "B 2026-11-01": GAS, "G": {"methane": 100}}


def test_a_value_below_the_detection_limit_is_zero():
    assert gases(load(["gas;CH4;O2", "G;100;<0,01"], TABLE)) == {"G": {"methane": 100, "oxygen": 0}}


@pytest.mark.parametrize(
    ("lines", "code"),
    [
        (["gas,CH4,N2,Etne", "G,98,1,1"], "input-unknown-component"),
        (["component,G", "CH4,98", "N2,1", "Etne,1"], "input-unknown-component"),
        (["gas,CH4,N2,C2H6", "G,98,1,"], "input-empty-component"),
        (["gas,CH4,iC4,nC4,C4", "G,99,0.5,0.5,1"], "input-component-subtotal"),
        (["gas,CH4 (% vol),N2 (% vol)", "G,99,1"], "input-volume-percent"),
    ],
)
def test_what_may_change_the_gas_is_a_warning(lines, code):
    assert warnings(load(lines, TABLE)) == [code]


@pytest.mark.parametrize(
    ("lines", "code", "row"),
    [
        (["gas,CH4 (% masice),N2 (% masice)", "G,99,1"], "unclear-unit", 1),
        (["gas,CH4,N2", "G,99,l.5"], "bad-number", 2),
        (["gas_day,point,CH4,N2", "2026-11-01,A,99,1", "2026-11-31,A,99,1"], "bad-date", 3),
        (["gas_day,point,CH4,N2", "2026-11-01,A,99,1", "2026-11-01,A,98,2"], "duplicate-key", 3),
        (["gas,CH4,N2", "G,99,1", "H,99,1,5"], "extra-cells", 3),
        (["gas,component,share", "G,CH4,99", "G,N2,1"], "missing-column", 1),
    ],
)
def test_faults_name_their_row(lines, code, row):
    assert {(problem.code, problem.row) for problem in refused(lines, TABLE)} == {(code, row)}


def test_fractions_are_not_guessed_row_by_row():
    assert gases(load(["gas,CH4,N2", "G,99,1", "H,0.99,0.01"], TABLE))["H"]["methane"] == 0.99
    assert gases(load(["gas,CH4 %,N2 %", "H,0.99,0.01"], TABLE))["H"]["methane"] == 0.99


@pytest.mark.parametrize("name", ["C6+ 50/30/20", "C6+ (50:30:20)", "Hexanes plus 50-30-20", "C6+50,0/30,0/20,0"])
def test_a_split_peak(name):
    assert split_of(name) == approx({"n_hexane": 0.5, "n_heptane": 0.3, "n_octane": 0.2})


def test_shares_that_are_not_a_whole_are_no_split():
    assert identify("C6+ 47/35").species is None
