"""An entry with no calorific value takes that of `[gas]`. The data are made up."""

from pytest import approx

from projects import DAYS


def test_the_setting_stands_in_as_an_estimate(small):
    small.change("compliance.toml", "[gas]", "[gas]\ngcv_kwh_sm3 = 12")
    small.add("compliance.toml", "[methods.gas-balance]")
    small.add("quantities.csv", *(f"{day},X,exit,4000000,10.25" for day in DAYS[:-1]))
    small.change("quantities.csv", "2026-11-20,E1,entry,3000000,10", "2026-11-20,E1,entry,3000000,")
    small.compute()
    assert small.row("linepack_system", 21)["gcv_kwh_sm3"] == approx((3 * 12 + 11) / 4)
    assert small.row("balance_days", 20)["entries_mwh"] == approx(36_000 + 11_000)
    assert small.explain("linepack_system.energy_mwh", {"gas_day": "2026-11-21"}).estimated
    assert not small.explain("linepack_system.energy_mwh", {"gas_day": "2026-11-20"}).estimated
    assert small.explain("balance_month.entries_mwh").estimated
    assert not small.explain("balance_month.entries_sm3").estimated
    assert {"linepack-assumed-gcv", "balance-assumed-gcv"} <= small.codes()


def test_without_the_setting_the_mend_names_it(small):
    small.change("quantities.csv", "2026-11-20,E1,entry,3000000,10", "2026-11-20,E1,entry,3000000,")
    [problem] = small.problems()
    assert "gcv_kwh_sm3 under [gas]" in problem.mend
