"""Lists of settings as tables, dated parameters, and money."""

from datetime import date, time, timedelta
from enum import StrEnum
from typing import Literal

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError
from pytest import approx

import compliance
from compliance import InputTable, Method, Money, PluginError, ResultTable, Settings, tables
from compliance.basics.gasdays import Calendar
from compliance.engine.method_run import _table_of_labels
from compliance.engine.parameters import in_force


class Season(StrEnum):
    winter = "winter"
    summer = "summer"


class Tariff(Settings):
    kind: Literal["day", "night"]
    valid_from: date
    valid_to: date | None = None
    note: str | None = None
    season: Season = Season.winter
    price_ron_per_mwh: Money


class TariffSettings(Settings):
    tariffs: list[Tariff] | None = None
    shipped: list[Tariff] = [Tariff(kind="day", valid_from=date(2020, 1, 1), price_ron_per_mwh=7)]  # noqa: RUF012
    fee_ron: Money | None = None


def tabulate(run):
    run.in_force("daily", run.settings_table("tariffs", "tariffs", key=["kind", "valid_from"]))
    run.settings_table("shipped", "shipped", key=["kind"])
    run.table("fees", pl.DataFrame({"month": [run.calendar.month]})).add("fee_ron", run.setting("fee_ron"))


@pytest.fixture
def priced(small, install):
    install(Method("prices", "Prices", tabulate, [ResultTable("fees", "Fees", ("month",))], TariffSettings))
    small.add("compliance.toml", "[methods.prices]")
    small.method = "prices"
    return small


def tariff(kind, first, price, **more):
    return {"kind": kind, "valid_from": first, "price_ron_per_mwh": price, **more}


def test_texts_dates_and_choices_become_labels_and_numbers_keep_their_setting(priced):
    priced.compute(tariffs=[tariff("day", "2026-01-01", 100, note="=1+1"), tariff("night", "2026-11-10", 60)])
    assert priced.show("tariffs").rows() == [
        ("day", date(2026, 1, 1), None, "=1+1", "winter", 100),
        ("night", date(2026, 11, 10), None, None, "winter", 60),
    ]
    explained = priced.explain("daily.price_ron_per_mwh", {"gas_day": "2026-11-12", "kind": "night"})
    assert (explained.value, explained.unit) == (60, "RON/MWh")
    assert "methods.prices.tariffs.2.price_ron_per_mwh" in str(explained)
    assert priced.row("daily", 9, kind="night")["price_ron_per_mwh"] is None


def test_a_list_that_the_plugin_ships_is_traced_to_its_default(priced):
    priced.compute()
    assert priced.show("tariffs").is_empty()
    assert "setting (default)" in str(priced.explain("shipped.price_ron_per_mwh"))


def test_two_entries_for_one_day_and_reversed_dates_are_the_users_problems(priced):
    (problem,) = priced.problems(tariffs=[tariff("day", "2026-01-01", 1), tariff("day", "2026-01-01", 2)])
    assert "methods.prices.tariffs.2: an earlier entry has the same kind and valid_from" in problem.message
    (problem,) = priced.problems(tariffs=[tariff("day", "2026-01-02", 1, valid_to="2026-01-01")])
    assert problem.code == "dates-reversed"


class BareRun:
    calendar = Calendar(date(2026, 11, 1), "UTC", time(6))

    def table(self, name, rows, *, key, meaning):
        return _table_of_labels(name, rows, key, meaning)


@given(st.dictionaries(st.integers(-5, 35), st.none() | st.integers(0, 10), min_size=1, max_size=5))
def test_each_day_gets_the_latest_entry_that_covers_it(lengths):
    def day(number):
        return date(2026, 11, 1) + timedelta(number)

    ends = [None if length is None else day(start + length) for start, length in lengths.items()]
    rows = pl.DataFrame({"valid_from": [day(start) for start in lengths], "valid_to": pl.Series(ends, dtype=pl.Date)})
    dated = _table_of_labels("dated", rows, ["valid_from"], "")
    dated.record("start", [float(start) for start in lengths], unit="1", meaning="Start")

    expected = []
    for number in range(30):
        covering = [s for s, length in lengths.items() if s <= number and (length is None or number <= s + length)]
        expected.append(max(covering, default=None))
    assert in_force(BareRun(), "daily", dated).frame["start"].to_list() == expected


def test_a_price_converts_within_its_currency_and_never_to_another(priced):
    priced.compute(tariffs=[{"kind": "day", "valid_from": "2026-01-01", "price_ron_per_kwh": 0.18}], fee_ron=5)
    assert priced.row("daily", 1)["price_ron_per_mwh"] == approx(180)
    assert priced.explain("fees.fee_ron").unit == "RON"
    (problem,) = priced.problems(fee_eur=5)
    assert "fee_eur is in EUR: convert the amount to RON" in problem.message
    with pytest.raises(ValueError, match="cannot be converted"):
        compliance.convert(1, "EUR/MWh", "RON/MWh")
    with pytest.raises(ValidationError, match="must be a number"):
        TariffSettings(fee_ron="5")


def test_money_needs_its_currency_in_its_name():
    with pytest.raises(TypeError, match="must end like _ron"):

        class Vague(Settings):
            fee: Money

    with pytest.raises(ValueError, match="must end like _ron"):
        tables.money("fee", "Fee")


def test_a_column_named_for_one_currency_cannot_hold_another(small, install):
    fees = InputTable("fees", "Fees", ("pipe",), (tables.PIPES.columns[0], tables.money("fee_eur_per_km", "Fee")))

    def copy(run):
        table = run.table("copies", run.input("fees").frame.select("pipe"), key=["pipe"])
        table.add("fee_eur_per_m", run.input("fees").lookup("fee_eur_per_km"))
        assert table.frame["fee_eur_per_m"].item() == approx(0.25)
        table.add("fee_ron_per_m", "fee_eur_per_m")

    install(Method("copy", "Copy", copy, [], inputs=[fees]))
    small.add("compliance.toml", "[methods.copy]")
    small.write("fees.csv", "pipe,fee_eur_per_km", "P1,250")
    with pytest.raises(PluginError, match="fee_ron_per_m would hold EUR/m"):
        small.compute()


def test_a_plain_float_named_like_money_stays_a_plain_number():
    class Released(Settings):
        fee_ron: float = 1

    with pytest.raises(ValidationError, match="Extra inputs"):
        Released(fee_eur=2)
