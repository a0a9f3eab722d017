"""Thousands and millions in headings, and advice that agrees with the heading. All data are made up."""

import pytest
from pytest import approx

from compliance import InputTable, tables
from one_table import load, refusal, values

QUANTITIES = tables.QUANTITIES.ask("volume_sm3", optional=["gcv_kwh_sm3"])
NORMAL = 288.15 / 273.15


def quantities(heading):
    return f"gas_day;point;direction;{heading}\n2026-11-01;A;entry;1,5\n"


@pytest.mark.parametrize(
    ("heading", "sm3"),
    [
        ("Volum (mii Smc)", 1500),
        ("Volum în mii de Smc", 1500),
        ("Cantitate [mil. Sm³]", 1.5e6),
        ("Volum (milioane Nmc)", 1.5e6 * NORMAL),
        ("Volume (10³ Sm3)", 1500),
        ("Volume 10^6 Sm3", 1.5e6),
        ("Volume (1.000.000 Sm3)", 1.5e6),
        ("Volume (Sm3 x1000)", 1500),
        ("Volume (Sm3 × 1.000)", 1500),
        ("Volume (1000 Nm3)", 1500 * NORMAL),
        ("Volume (1000Sm3)", 1500),
        ("Volume ('000 scm)", 1500),
        ("Volume (kSm3)", 1500),
        ("volume_thousand_sm3", 1500),
        ("Volum (mii mc la 15°C)", 1500),
        ("Volum (mii Smc/zi)", 1500),
    ],
)
def test_a_multiple_is_read(heading, sm3):
    assert values(QUANTITIES, quantities(heading), "volume_sm3") == approx([sm3])


def test_a_multiple_is_read_from_a_unit_row_and_named_in_the_trail():
    read = load(tables.FLOWS, "time;pipe;Debit\n;;mii Smc/zi\n2026-11-01 07:00;P;2,4\n").tables["flows"]
    assert read.frame["flow_sm3_h"].to_list() == approx([100])
    assert read.origin.parts[0].headings["flow_sm3_h"].unit == "10³ Sm3/d"


def test_a_multiple_is_read_from_the_unit_of_a_tag():
    tags = {"tags.csv": "tag,unit,pipe\nFT1,1000 Nm3/h,P\n"}
    assert values(tables.FLOWS, "time,FT1\n2026-11-01 07:00,2\n", "flow_sm3_h", beside=tags) == approx([2000 * NORMAL])


def test_plain_units_come_before_the_same_figure_in_thousands():
    text = "gas_day;point;direction;Volum (mii Smc);Volum (Smc)\n2026-11-01;A;entry;1,5;1512\n"
    assert values(QUANTITIES, text, "volume_sm3") == [1512]


@pytest.mark.parametrize(
    ("heading", "offered"),
    [
        ("Volum (mii mc)", "volume_thousand_sm3, volume_thousand_nm3."),
        ("Volume (MSm3)", "volume_thousand_sm3, volume_million_sm3."),
        ("Volume (mcm)", "volume_thousand_sm3, volume_thousand_nm3, volume_million_sm3, volume_million_nm3."),
        ("Volum (mc)", "volume_sm3, volume_nm3."),
    ],
)
def test_an_unclear_unit_is_offered_only_what_it_may_mean(heading, offered):
    problem = refusal(QUANTITIES, quantities(heading))
    assert problem.code == "unclear-unit"
    assert f": {offered}" in problem.mend


def test_an_unknown_heading_is_offered_its_own_unit():
    problem = refusal(QUANTITIES, quantities("Livrat (mii Smc)"))
    assert "volume_thousand_sm3" in problem.mend
    assert "volume_sm3" not in problem.mend


@pytest.mark.parametrize(
    "heading",
    [
        "Volum (mii Smc)",
        "Q mii mc",
        "Volum (Nmc)",
        "Livrat (MWh)",
        "V (MSm3)",
        "Mii Smc livrați",
        "V x1000",
        "Volum (Smc la 20°C)",
        "Q (sute Smc)",
    ],
)
def test_a_mapping_may_not_contradict_the_heading(heading):
    problem = refusal(QUANTITIES, quantities(heading), columns={"volume_sm3": heading})
    assert (problem.code, problem.column) == ("conflicting-unit", heading)


@pytest.mark.parametrize(
    ("name", "heading", "sm3"),
    [
        ("volume_sm3", "Q (mc)", 1.5),
        ("volume_sm3", "Q (Smc/zi)", 1.5),
        ("volume_sm3", "SRM 1000", 1.5),
        ("volume_million_sm3", "V (MSm3)", 1.5e6),
    ],
)
def test_a_mapping_may_choose_among_what_the_heading_leaves_open(name, heading, sm3):
    assert values(QUANTITIES, quantities(heading), "volume_sm3", columns={name: heading}) == [sm3]


@pytest.mark.parametrize("heading", ["Presiune (barg)", "P (MPa)", "P [atm]", "Presiune relativă (bar)"])
def test_a_pressure_is_not_mapped_to_another_unit(heading):
    text = f"time;node;{heading}\n2026-11-01 07:00;A;4\n"
    problem = refusal(tables.PRESSURES, text, columns={"pressure_bara": heading})
    assert problem.code == "conflicting-unit"
    assert "pressure_bara" in problem.message


@pytest.mark.parametrize("heading", ["Preț (EUR/MWh)", "Preț (lei/kWh)", "Preț (mii lei/MWh)"])
def test_a_price_is_not_mapped_to_another_currency_or_unit(heading):
    prices = InputTable("prices", "Prices", (), (tables.money("price_ron_per_mwh", "Price"),))
    problem = refusal(prices, f"Luna;{heading}\nx;30\n", columns={"price_ron_per_mwh": heading})
    assert "Convert them" in problem.mend


@pytest.mark.parametrize(
    ("table", "item", "name", "heading"),
    [
        *(
            (tables.PRESSURES, "node", "pressure_bara", each)
            for each in ("P min", "P_in", "PT_101_C", "P (bar) 15 min")
        ),
        *((tables.FLOWS, "pipe", "flow_sm3_h", each) for each in ("Debit (Smc)", "Q (mc/h)", "FT_3_H")),
    ],
)
def test_words_that_only_look_like_units_do_not_stop_a_mapping(table, item, name, heading):
    text = f"time;{item};{heading}\n2026-11-01 07:00;A;4\n"
    assert values(table, text, name, columns={name: heading}) == [4]
