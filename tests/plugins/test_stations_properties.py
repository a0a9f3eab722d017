"""More plant never lowers a capacity. `station_networks` draws the networks, and any other seed should do as well."""

import pytest

from station_networks import random_grid, with_station, with_twin_pipe

# The search finds each capacity only so exactly.
ROUNDING = 1 - 1e-5


@pytest.fixture
def project(small):
    for name in ("pressures", "temperatures", "quantities"):
        (small.folder / f"{name}.csv").unlink()
    return small


@pytest.mark.slow
@pytest.mark.parametrize("seed", [5, 115, 123])
def test_adding_a_station_or_looping_a_pipe_never_lowers_a_capacity(project, seed):
    grid = random_grid(seed, stations=seed % 3)
    capacity = grid.capacity(project)
    assert capacity > 0
    assert with_station(grid, seed).capacity(project) >= capacity * ROUNDING
    assert with_twin_pipe(grid, seed).capacity(project) >= capacity * ROUNDING
