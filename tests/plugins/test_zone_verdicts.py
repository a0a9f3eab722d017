"""Which warning a pattern of made-up imbalances gets. The zones lie in a row, and each receives 1,000,000 Sm³ a day."""

from datetime import date, time
from types import SimpleNamespace

import numpy as np
import polars as pl
import pytest

from compliance.basics.findings import fill
from compliance.basics.gasdays import Calendar
from compliance_balance.settings import BalanceSettings
from compliance_balance.zone_verdicts import judge_zones

CALENDAR = Calendar(date(2026, 11, 1), "UTC", time(7))
DAY = np.arange(1, 31)


def warnings(linepack=100_000, unplaced=0, **unaccounted):
    figures = {name: np.broadcast_to(unaccounted.get(name, 0), 30) for name in "ABC"} | {"(not placed)": -unplaced}
    wide = CALENDAR.days().select("gas_day", **figures).cast(dict.fromkeys(figures, pl.Float64))
    rows = wide.unpivot(index="gas_day", variable_name="zone", value_name="unaccounted_sm3")
    rows = rows.sort("gas_day", maintain_order=True)
    rows = rows.with_columns(received_sm3=1e6, linepack_sm3=float(linepack), losses_sm3=float(unplaced))
    meters = pl.DataFrame({"meter": ["AB", "CB"], "from_zone": ["A", "C"], "to_zone": "B", "net_sm3": [4e5, -3e5]})
    found = []
    run = SimpleNamespace(
        calendar=CALENDAR,
        settings=BalanceSettings.model_validate({"zones": {}}),
        flag=lambda rule, about, **values: found.append((rule.code, fill(about, values), fill(rule.message, values))),
    )
    days = SimpleNamespace(frame=rows, numbers=lambda column, unit: rows[column].to_numpy())
    judge_zones(run, days, SimpleNamespace(frame=wide.select("gas_day").join(meters, how="cross")), None)
    return found


def on(day, volume):
    return np.where(day == DAY, volume, 0)


@pytest.mark.parametrize(
    ("case", "code", "about", "said"),
    [
        ({"A": 8000}, "out", "zone A", "240000 Sm³ is unaccounted for from 2026-11-01 to 2026-11-30"),
        ({"B": np.where(DAY > 10, -9000, 200)}, "out", "zone B", "from 2026-11-11 to 2026-11-30"),
        ({"A": np.where(DAY > 4, 8000, np.nan)}, "out", "zone A", "from 2026-11-05"),
        ({"A": 9000, "unplaced": 2000}, "out", "zone A", "allow 210000 Sm³"),
        ({"C": on(7, 500_000)}, "day-out", "zone C", "a loss that was not reported"),
        ({"C": on(7, 50_000) - on(8, 49_000)}, "day-out", "zone C", "makes up for it"),
        ({"A": 8000, "B": -8000}, "meter", "meter AB", "240000 Sm³ too little gas going from A to B"),
        ({"B": -5200, "C": 4800}, "meter", "meter CB", "150000 Sm³ too little gas going from C to B"),
        ({"B": -600_000, "C": 600_000}, "meter", "meter CB", "check its sign"),
        ({"A": on(9, -30_000), "B": on(9, 31_000)}, "meter-day", "meter AB", "On 2026-11-09, zone B lacks"),
    ],
)
def test_one_fault_is_one_warning(case, code, about, said):
    [(its_code, its_about, message)] = warnings(**case)
    assert (its_code, its_about) == (f"balance-zone-{code}", about)
    assert said in message


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        ({"A": 4900, "B": -4900}, []),
        ({"A": 8000, "unplaced": 8000}, []),
        ({"A": on(3, 40_000) - on(4, 40_000), "linepack": 5e6}, []),
        ({"A": 8000, "C": -8000}, ["zone A", "zone C"]),
        ({"A": 20_000, "B": -8000}, ["zone A", "zone B"]),
        ({"A": 8100, "B": -8000, "C": 7900}, ["meter AB", "zone C"]),
        ({"A": on(3, 90_000), "B": -on(3, 90_000) + on(20, 50_000), "C": -on(20, 50_000)}, ["meter AB", "meter CB"]),
    ],
)
def test_what_is_quiet_and_what_is_not_paired(case, expected):
    assert [about for _, about, _ in warnings(**case)] == expected


def test_opposite_imbalances_with_no_boundary_between_point_to_a_missing_link():
    assert ["links.csv" in message for *_, message in warnings(A=8000, C=-8000)] == [True, True]


@pytest.mark.parametrize("seed", range(3))
def test_noise_within_the_tolerance_is_quiet(seed):
    assert warnings(**dict(zip("ABC", np.random.default_rng(seed).normal(0, 2000, (3, 30)), strict=True))) == []
