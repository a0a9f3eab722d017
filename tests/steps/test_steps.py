import polars as pl
import pytest
from pytest import approx

from compliance import Table, first_of


def table(name, key, **columns):
    made = Table(name, key, "", len(next(iter(columns.values()))))
    for column, values in columns.items():
        made.record(column, pl.Series(values), meaning=column, unit="m" if column.endswith("_m") else None)
    return made


@pytest.fixture
def parts():
    return table(
        "parts",
        ["id"],
        id=list("uvwxy"),
        group=list("aabbc"),
        size_m=[0.25, 1.5, 2.0, None, 4.5],
        w_m=[3.0, 1, 1, 1, 2],
    )


@pytest.mark.parametrize(
    ("function", "options", "expected"),
    [
        ("sum", {}, [1.75, None, 4.5, None]),
        ("sum", {"empty": 0}, [1.75, None, 4.5, 0]),
        ("min", {"empty": 0}, [0.25, None, 4.5, 0]),
        ("max", {}, [1.5, None, 4.5, None]),
        ("mean", {}, [0.875, None, 4.5, None]),
        ("mean", {"weight": "w_m"}, [0.5625, None, 4.5, None]),
        ("sum", {"where": {"id": "w"}}, [None, 2, None, None]),
    ],
)
def test_aggregates_keep_gaps_and_fractions(parts, function, options, expected):
    groups = table("groups", ["group"], group=list("abcd"))
    groups.add("result_m", parts.aggregate(function, "size_m", **options))
    assert groups.frame["result_m"].to_list() == expected


def test_a_choice_converts_units_and_carries_only_the_chosen_estimate(parts):
    parts.add("guess_km", "w_m", estimate=True)
    parts.add("best_mm", first_of("size_m", "guess_km"))
    assert parts.frame["best_mm"].to_list() == approx([250, 1500, 2000, 1000, 4500])
    assert parts.estimated("best_mm").tolist() == [False, False, False, True, False]


def test_a_look_up_must_find_one_row(parts):
    with pytest.raises(ValueError, match="several rows"):
        table("groups", ["group"], group=["a"]).add("size_m", parts.lookup("size_m", "group"))
