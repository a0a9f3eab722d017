"""What is remembered from one check to the next changes no result. All the data is made up."""

import random
from dataclasses import dataclass
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl
import pytest

from compliance import Gas, InputError, remembered
from compliance.basics.remembering import Memory
from compliance.engine.runner import compute
from compliance.inputs.reuse import Kept
from compliance.trail.carried import ProjectFiles
from compliance.trail.manifest import pack
from compliance_compressibility import aga8
from file_formats import REGISTRY
from projects import DAYS, MONTH

CALLS = []
NOON = datetime(2026, 11, 1, 12, tzinfo=UTC)
LEVELS = {"A": 50, "B": 45, "C": 40}
THROUGH = "2026-11-05"


@dataclass(frozen=True)
class Box:
    content: object


@remembered
def echo(value):
    CALLS.append(value)
    return value


def calls_for(*values, months=None):
    """How often the function is called if each value is given to it in a run of its own."""
    CALLS.clear()
    memory = Memory()
    for value, month in zip(values, months or [MONTH] * len(values), strict=True):
        with memory.of_one_run(month):
            echo(value)
    return len(CALLS)


@pytest.mark.parametrize(
    "make",
    [
        lambda: pl.DataFrame({"a": [1.5, None, np.nan], "b": ["x", None, "z"]}),
        lambda: np.array([[np.nan, 1.0], [2.0, 3.0]])[:, 0],
        lambda: Box({"name": [NOON, (1, None)], "kind": pl.Enum(["x", "y"])}),
    ],
)
def test_the_same_content_is_worked_on_once(make):
    assert calls_for(make(), make(), make()) == 1


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (1, True),
        (0.0, -0.0),
        (NOON, NOON.astimezone(ZoneInfo("Europe/Bucharest"))),
        (np.array([0.0]), np.array([-0.0])),
        (np.zeros(2), np.zeros(2, int)),
        (np.zeros((1, 2)), np.zeros((2, 1))),
        (pl.Series([0.0]), pl.Series([-0.0])),
        (pl.Series([1.0, None]), pl.Series([1.0, np.nan])),
        (pl.Series([1]), pl.Series([1.0])),
        (pl.Series(["x"], dtype=pl.Enum(["x", "y"])), pl.Series(["x"], dtype=pl.Enum(["y", "x"]))),
        (pl.Series([NOON]), pl.Series([NOON]).dt.convert_time_zone("Europe/Bucharest")),
        (pl.DataFrame({"a": [1]}), pl.DataFrame({"b": [1]})),
        (pl.DataFrame({"a": ["x", "y"]}), pl.DataFrame({"a": ["y", "x"]})),
        (Box({"a": 1}), Box({"b": 1})),
    ],
)
def test_the_least_difference_is_seen(first, second):
    assert calls_for(first, second) == 2


def test_what_cannot_be_compared_is_never_remembered():
    opaque = Box(random.Random())
    assert calls_for(opaque, opaque) == 2


def test_only_the_last_run_of_the_same_month_is_kept():
    assert calls_for(1, 2, 1) == 3
    assert calls_for(1, 1, months=["2026-10", MONTH]) == 2


def test_changing_an_argument_or_a_result_afterwards_spoils_nothing():
    memory = Memory()
    given = np.array([1.0])
    with memory.of_one_run(MONTH):
        echo(Box(given)).content[0] = 2
    given[0] = 3
    with memory.of_one_run(MONTH):
        assert echo(Box(np.array([1.0]))).content.tolist() == [1]
        assert echo(Box(np.array([3.0]))).content.tolist() == [3]


def test_a_function_that_could_read_more_than_its_arguments_is_refused():
    with pytest.raises(TypeError, match="cannot be remembered"):
        remembered(lambda: CALLS)


def test_states_solved_in_batches_have_the_same_z_to_the_last_bit(monkeypatch):
    chance = np.random.default_rng(1)
    p = chance.uniform(10e5, 70e5, 300).round(-5)
    # Some temperatures are so near that the library takes them as one, and lie either side of a round number.
    T = chance.choice([280.0, 280 - 1e-9, 280 + 1e-9, 283.15, 290.2, 291.7], 300)
    gas = Gas(fractions={"methane": 0.95, "ethane": 0.05})
    whole = [model(gas, p, T).tolist() for model in aga8.MODELS]
    monkeypatch.setattr(aga8, "_MANY_STATES", 1)
    monkeypatch.setattr(aga8, "_STATES_IN_A_BATCH", 10)
    assert [model(gas, p, T).tolist() for model in aga8.MODELS] == whole


class Operator:
    """Changes one thing at a time in five days of readings, taken every two hours."""

    def __init__(self, project, seed):
        self.project = project
        self.chance = random.Random(seed)
        times = [f"{day} {hour:02}:00" for day in DAYS[:6] for hour in range(1, 24, 2)]
        self.readings = {(time, node): self.pressure(node) for time in times for node in LEVELS}
        self.substitutes = {}
        self.outages = []
        self.overrides = {"methods.anre-linepack.compare_with": "none"}

    def pressure(self, node):
        return round(LEVELS[node] + self.chance.uniform(-2, 2), 2)

    def slot(self):
        return self.chance.choice(DAYS[:5]), self.chance.choice(list(LEVELS))

    def lose_a_reading(self):
        day, node = self.slot()
        self.readings.pop((f"{day} 07:00", node), None)

    def fill_the_gaps(self):
        gaps = [(day, node) for day in DAYS[:5] for node in LEVELS if (f"{day} 07:00", node) not in self.readings]
        self.substitutes |= {(day, node): self.pressure(node) for day, node in gaps}

    def replace_a_reading(self):
        day, node = self.slot()
        self.substitutes[day, node] = self.pressure(node)

    def misread(self):
        self.readings[self.chance.choice(list(self.readings))] = self.chance.choice([1.0, 65.0])

    def shut_a_pipe(self):
        day, _ = self.slot()
        self.outages = [f"{self.chance.choice(['P1', 'P2'])},{day} 10:00,{day} 16:00"]

    def change_a_setting(self):
        name, value = self.chance.choice([("swing_threshold_bar", 0.3), ("spike_bar", 1), ("traced_range_rows", 1)])
        self.overrides[f"methods.anre-linepack.{name}"] = value

    def outcomes(self, kept):
        """All that a run would store, or its problems: with what is kept, and afresh."""
        readings = (f"{time},{node},{value}" for (time, node), value in self.readings.items())
        self.project.write("pressures.csv", "time,node,pressure_bara", *readings)
        entered = (f"{day},{node},{value},Dead" for (day, node), value in self.substitutes.items())
        self.project.write("substitutes.csv", "gas_day,item,pressure_bara,reason", *entered)
        self.project.write("outages.csv", "pipe,start,end", *self.outages)
        return self._outcome(kept), self._outcome(None)

    def _outcome(self, kept):
        files = ProjectFiles(self.project.folder, MONTH, kept)
        try:
            workspace = compute(files, MONTH, self.overrides, REGISTRY, through=THROUGH)
        except InputError as error:
            return error.problems
        return {**pack(workspace, None).manifest, "time": None}


def edit_and_compare(project, seed):
    """Each kind of edit is made once, in a random order. Gives how many of the checks were sound."""
    operator = Operator(project, seed)
    edits = [
        [operator.lose_a_reading, operator.fill_the_gaps],
        [operator.replace_a_reading],
        [operator.misread, operator.change_a_setting][seed % 2 :],
        [operator.shut_a_pipe],
    ]
    operator.chance.shuffle(edits)
    kept = Kept()
    sound = 0
    for edit in (each for group in edits for each in group):
        edit()
        again, afresh = operator.outcomes(kept)
        assert again == afresh, edit.__name__
        sound += isinstance(afresh, dict)
    return sound


@pytest.mark.slow
def test_after_any_edit_a_check_gives_all_that_a_fresh_one_gives(small):
    assert edit_and_compare(small, seed=2) >= 5
