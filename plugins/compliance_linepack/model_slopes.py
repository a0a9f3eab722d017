"""How the modelled pressures move with the gauges, the metered flows, the temperatures and the friction."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import polars as pl

from compliance import Array, ResultTable, Run, Table, fixed
from compliance_sources import ORDER_72

from .frames import PA_PER_BAR
from .solved_day import Index, SolvedDay

FRICTION = ResultTable(
    "linepack_friction", "How well the hydraulic model knows each pipe's friction", key=("pipe",), optional=True
)
Slopes = dict[tuple[Table, str], Callable[[Any], Any]]


@dataclass(frozen=True)
class _Rows:
    """The rows of a table that one day's solve read."""

    numbers: Index
    places: Index
    """For each of them: the number of its node or pipe."""
    scales: Array | float = 1
    """What turns its value into the solver's unit."""


def friction_table(run: Run) -> Table:
    """The factor is 1, and changes no figure. It is there so that a method can ask for the slopes by it."""
    table = run.table(FRICTION.name, run.input("pipes").frame.select("pipe"))
    table.add("factor", fixed(1, "1", "Factor on the friction that the roughness gives", ORDER_72.at("Art. 34")))
    table.add("uncertainty_percent", run.setting("friction_uncertainty_percent"))
    return table


class ModelSlopes:
    """Nothing is worked out until a method asks for slopes. Each day's matrix is then factorised once."""

    def __init__(self, days: list[SolvedDay]) -> None:
        self._days = days
        self._of_days: dict[int, Any] = {}

    def of_pressures(
        self, *, gauges: Table, draws: Table, inflows: pl.DataFrame, states: Table, friction: Table
    ) -> Slopes:
        """For `Table.record`, in a table with each node on each day. `inflows` is that of `daily_flow.inflows_of`."""

        def of_gauges(day: SolvedDay) -> _Rows:
            rows = gauges.frame.with_row_index().filter(gas_day=day.gas_day)
            return _Rows(rows["index"].to_numpy(), day.hydraulics.numbers_of(rows["node"]), PA_PER_BAR)

        def of_draws(day: SolvedDay) -> _Rows:
            rows = inflows.filter(gas_day=day.gas_day)
            return _Rows(rows["row"].to_numpy(), day.hydraulics.numbers_of(rows["node"]), rows["scale"].to_numpy())

        def of_states(day: SolvedDay) -> _Rows:
            return _Rows(day.state_rows, np.arange(len(day.state_rows)))

        def of_friction(day: SolvedDay) -> _Rows:
            in_use = friction.mask(pl.col("pipe").is_in(day.hydraulics.pipes["pipe"].implode()))
            return _Rows(np.flatnonzero(in_use), np.arange(len(day.state_rows)))

        return {
            (gauges, "pressure_bara"): partial(self._weighted, "pressures", of_gauges, len(gauges)),
            (draws, "flow_sm3_h"): partial(self._weighted, "inflows", of_draws, len(draws)),
            (states, "temperature_k"): partial(self._weighted, "temperatures", of_states, len(states)),
            (friction, "factor"): partial(self._weighted, "friction", of_friction, len(friction)),
        }

    def _weighted(self, cause: str, rows_of: Callable[[SolvedDay], _Rows], height: int, weights: Any) -> Any:
        """`cause` names a field of what `FlowSlopes.of` gives, and `height` counts the rows of its table."""
        # Imported here, so that the model from the pipes' own ends does not load SciPy.
        from scipy.sparse import coo_array

        entries = weights.tocoo()
        node_count = len(self._days[0].hydraulics.nodes)
        day_of_entry, node_of_entry = np.divmod(entries.col, node_count)
        nowhere = np.zeros(0, np.int64)
        # Each part has slopes, the figures that they are of, and the rows that they are by.
        parts = [(np.zeros(0), nowhere, nowhere)]
        for number in np.unique(day_of_entry).tolist():
            day = self._days[number]
            if not len(day.state_rows):
                continue
            # Few figures rest on any one day, such as its line-pack and the changes on either side of it.
            is_today = day_of_entry == number
            figures, figure_of_entry = np.unique(entries.row[is_today], return_inverse=True)
            of_day = np.zeros((len(figures), node_count))
            np.add.at(of_day, (figure_of_entry, node_of_entry[is_today]), entries.data[is_today])
            rows = rows_of(day)
            slopes = getattr(self._of_day(number).of(of_day), cause)[:, rows.places] * rows.scales
            figure, row = np.nonzero(slopes)
            parts.append((slopes[figure, row], figures[figure], rows.numbers[row]))
        values, of_figures, by_rows = map(np.concatenate, zip(*parts, strict=True))
        return coo_array((values, (of_figures, by_rows)), shape=(weights.shape[0], height)).tocsr()

    def _of_day(self, number: int) -> Any:
        if number not in self._of_days:
            day = self._days[number]
            self._of_days[number] = day.hydraulics.solver.slopes(day.conditions, day.state)
        return self._of_days[number]
