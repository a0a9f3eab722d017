"""A setting that is a difference is scaled to another unit, and its zero is never moved."""

from pytest import approx

import compliance
from compliance import Difference
from projects import MONTH


class Zone(compliance.Settings):
    zone: str
    swing_c: Difference


class Limits(compliance.Settings):
    tolerance_c: Difference = 1
    steps_bara: list[Difference] | None = None
    zones: list[Zone]
    outlet_c: float = 5
    drop_c: float = 1


def test_a_difference_keeps_its_size_and_an_undeclared_one_is_warned_of(small, install):
    seen = {}

    def compute(run):
        seen.update(run.settings)
        table = run.table("limits", run.calendar.days().select("gas_day"), key=["gas_day"])
        seen["as_operand"] = table.numbers(run.setting("tolerance_c"), "ΔK")[0]
        seen["as_column"] = run.settings_table("zones", "zones", key=["zone"]).frame["swing_delta_k"][0]

    install(compliance.Method("limits", "Limits", compute, [], Limits))
    small.add("compliance.toml", "[methods.limits]", "tolerance_k = 2", "steps_kpag = [50]", "outlet_k = 283.15")
    small.add("compliance.toml", 'zones = [{ zone = "Z", swing_k = 4 }]')
    findings = small.check(MONTH, overrides={"methods.limits.drop_k": 3})

    assert (seen["tolerance_c"], seen["as_operand"], seen["steps_bara"]) == (2, 2, [0.5])
    assert seen["as_column"] == 4
    # Plugins that do not declare it get what they got before.
    assert (seen["outlet_c"], seen["drop_c"]) == approx((10, 3 - 273.15))
    assert findings.filter(code="setting-may-be-a-difference")["about"].to_list() == ["methods.limits.drop_k"]
