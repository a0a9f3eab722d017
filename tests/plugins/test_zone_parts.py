"""The integration of flow readings, and the zones of pipes and nodes that no row names."""

from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

from compliance_balance.zone_flows import reading_weights
from compliance_balance.zone_members import REST, Branch, Members, complete

EDGES = np.array([0.0, 24, 47, 72])
"""Gas days of 24, 23 and 25 hours."""


def volumes(times, flows, idle=(), longest_step=3):
    weights = reading_weights(np.array(times, float), EDGES, np.array(idle, float).reshape(-1, 2), longest_step)
    parts = weights["hours"].to_numpy() * np.array(flows, float)[weights["reading"].to_numpy()]
    days = weights["day"].to_numpy()
    return [parts[days == day].sum() if day in days else None for day in range(3)]


@pytest.mark.parametrize("seed", range(10))
def test_uneven_readings_give_the_area_under_their_line(seed):
    random = np.random.default_rng(seed)
    times = np.cumsum(random.uniform(0.05, 3, 120)) - 4
    flows = random.normal(100, 80, len(times))
    grids = [np.linspace(start, end, 20_001) for start, end in pairwise(EDGES)]
    assert volumes(times, flows) == approx([np.trapezoid(np.interp(grid, times, flows), grid) for grid in grids], 1e-5)


@pytest.mark.parametrize(
    ("times", "expected"),
    [
        (range(73), [24, 23, 25]),
        (np.arange(72) + 0.05, [24, 23, 25]),
        (range(71), [24, 23, None]),
        ([*range(30), *range(33, 73)], [24, None, 25]),
        ([*range(22), *range(27, 73)], [None, None, 25]),
        ([*range(25), *range(47, 73)], [24, None, 25]),
        (EDGES, [None] * 3),
        ([12], [None] * 3),
        ([], [None] * 3),
    ],
)
def test_a_day_has_a_volume_only_if_readings_cover_it(times, expected):
    assert volumes(times, np.ones(len(times))) == [each and approx(each) for each in expected]


@pytest.mark.parametrize("while_shut", [0, 100, None])
@pytest.mark.parametrize(("start", "end"), [(10, 30), (10.4, 29.25), (23.5, 24.5)])
def test_no_gas_passes_in_an_outage_whatever_the_meter_shows(start, end, while_shut):
    readings = {time: while_shut if start <= time <= end else 100 for time in range(73)}
    read = {time: flow for time, flow in readings.items() if flow is not None}
    assert volumes(list(read), list(read.values()), [start, end]) == approx([100 * start, 100 * (47 - end), 2500])


def test_an_outage_covers_no_gap_beside_it():
    times = [*range(5), *range(30, 73)]
    assert volumes(times, np.ones(len(times)), [10, 30]) == [None, approx(17), approx(25)]


def pipe(name, meter_at=None):
    return Branch("pipe", name, *name, has_readings=meter_at is not None, is_idle=False, meter_at=meter_at)


def link(name, metered=False):
    return Branch("link", name, *name, has_readings=metered, is_idle=False)


def test_a_zone_grows_along_links_and_between_its_nodes_but_not_outwards():
    members = complete(Members({"AB": "N"}, {}), [pipe("AB"), pipe("BA"), pipe("BC")], [link("AX"), link("XY")])
    assert members.pipes == {"AB": "N", "BA": "N", "BC": REST}
    assert members.nodes == {"A": "N", "B": "N", "X": "N", "Y": "N", "C": REST}


def test_a_node_between_meters_has_a_zone_only_if_one_surrounds_it():
    members = complete(Members({"AH": "N", "HB": "S"}, {}), [pipe("AH", "H"), pipe("HB", "H")], [link("BX", True)])
    assert members.nodes == {"A": "N", "H": REST, "B": "S", "X": "S"}


@pytest.mark.parametrize(("meter_at", "zone"), [("A", "S"), ("B", "N")])
def test_a_pipe_between_zones_is_in_the_one_away_from_its_meter(meter_at, zone):
    assert complete(Members({}, {"A": "N", "B": "S"}), [pipe("AB", meter_at)], []).pipes == {"AB": zone}
