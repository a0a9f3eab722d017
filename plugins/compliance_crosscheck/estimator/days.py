"""Between the hours of the replay and the gas days of the fit."""

import numpy as np

from compliance import Array

from ..arrays import Index, Mask


class Days:
    """A gas day has the rows after its start, up to and with its end. Earlier rows only warm the replay up."""

    def __init__(self, seconds: Array, starts: Index) -> None:
        self.seconds = seconds
        self.starts = starts
        self.count = len(starts) - 1
        self.first_row = int(starts[0])
        self.last_row = int(starts[-1])
        self.lengths = np.diff(seconds[starts])
        """In s."""
        self.rows = np.arange(len(seconds))
        self.of_rows = np.clip(np.searchsorted(starts, self.rows) - 1, 0, self.count - 1)
        """The day of each row, or the nearest."""
        self._has_row = (self.rows > starts[:-1, None]) & (self.rows <= starts[1:, None])
        steps = np.diff(seconds, prepend=seconds[0])
        self._shares = self._has_row * steps / self.lengths[:, None]
        middles = seconds[starts[:-1]] + self.lengths / 2
        self.interpolation = np.column_stack([np.interp(seconds, middles, day) for day in np.eye(self.count)])
        """Times a value for each day, it gives one for each row, on straight lines between the days' middles."""

    def mean(self, values: Array | Mask) -> Array:
        """Each day's mean of values by row."""
        return self._shares @ values

    def mean_of_known(self, values: Array) -> Array:
        """The same over the rows that are not NaN. A day with none gets NaN."""
        known = self.mean(~np.isnan(values))
        return self.mean(np.nan_to_num(values)) / np.where(known > 0, known, np.nan)

    def standard_deviation(self, values: Array) -> Array:
        """That of the values within each day."""
        return np.sqrt(np.maximum(self.mean(values**2) - self.mean(values) ** 2, 0))

    def count_of(self, flags: Mask) -> Array:
        return self._has_row.astype(float) @ flags

    def always(self, flags: Mask) -> Mask:
        return self.count_of(~flags) == 0

    def ever(self, flags: Mask) -> Mask:
        return self.count_of(flags) > 0
