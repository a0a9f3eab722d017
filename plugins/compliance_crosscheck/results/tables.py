"""The result tables, and the meaning of each column beside their keys.

A month that cannot be examined has none of them, since an empty `check_suspects` says that the month is sound.
"""

from compliance import ResultTable

_FIT_UNCERTAINTY = "Standard uncertainty, from the instruments and the fit"
_BALANCE = {
    "closing_linepack_sm3": "Best estimate of the line-pack at the end",
    "linepack_change_sm3": "Change in the best estimate of the line-pack",
    "prescribed_change_sm3": "Change in the prescribed line-pack",
    "entries_sm3": "Entries",
    "exits_sm3": "Exits",
    "fuel_sm3": "Fuel",
    "losses_sm3": "Reported losses and unmetered use",
    "unaccounted_sm3": "Unaccounted gas, with the best estimate of the line-pack",
    "unaccounted_percent": "Unaccounted gas with the best estimate, as a share of the entries",
    "prescribed_unaccounted_sm3": "Unaccounted gas, with the prescribed line-pack",
    # The prescribed unaccounted gas is the sum of these four.
    "steady_error_sm3": "Unaccounted gas that is only the steady formula's error",
    "gauge_faults_sm3": "Unaccounted gas that faulty gauges cause through the prescribed line-pack",
    "flow_faults_sm3": "Unaccounted gas that faulty meters and unmetered losses cause",
    "unexplained_sm3": "Unaccounted gas that is left after the faults",
}

DAYS = ResultTable(
    "check_days",
    "The best estimate of each gas day's line-pack, and its balance",
    key=("gas_day",),
    columns=("linepack_sm3", "linepack_interval_sm3"),
    optional=True,
)
_DAYS = {
    "linepack_sm3": "Best estimate of the line-pack at the start of the gas day",
    "linepack_interval_sm3": "Half-width of the line-pack's 95 % interval",
    "change_fit_uncertainty_sm3": _FIT_UNCERTAINTY,
    "linepack_change_interval_sm3": "Half-width of the 95 % interval of the change in line-pack",
    "prescribed_linepack_sm3": "Prescribed line-pack at the start of the gas day",
    **_BALANCE,
}

MONTH = ResultTable(
    "check_month",
    "The month's balance with the best estimate of the line-pack",
    key=("month",),
    columns=("opening_linepack_sm3",),
    optional=True,
    adds_up=tuple(name for name in _BALANCE if name not in ("closing_linepack_sm3", "unaccounted_percent")),
)
_MONTH = {
    "opening_linepack_sm3": "Best estimate of the line-pack at the start",
    **_BALANCE,
    "daily_unaccounted_percent": "Root mean square of the days' unaccounted gas with the best estimate, over the mean entries",
    "daily_prescribed_percent": "Root mean square of the days' prescribed unaccounted gas, over the mean entries",
    "daily_steady_error_percent": "Root mean square of the steady formula's daily error, over the mean entries",
    "faults": "Number of faults found",
    "gauge_scatter": "Scatter of the gauges, as a multiple of their stated noise",
    "meter_scatter": "Scatter of the meters, as a multiple of their stated noise",
    "temperature_scatter": "Scatter of the temperatures, as a multiple of their stated noise",
    "replays": "Number of times that the month was replayed",
}

HOURS = ResultTable(
    "check_hours",
    "The best estimate of the line-pack at each hour",
    key=("time",),
    columns=("linepack_sm3", "linepack_interval_sm3"),
    optional=True,
)
"""It has the label `gas_day`. Its last row is the end of the last gas day."""
_HOURS = {
    "linepack_kg": "Mass of the gas in the pipes, by the unsteady model fitted to the readings",
    "linepack_sm3": "Best estimate of the line-pack",
    "fit_uncertainty_sm3": _FIT_UNCERTAINTY,
    "linepack_interval_sm3": _DAYS["linepack_interval_sm3"],
}

SUSPECTS = ResultTable(
    "check_suspects",
    "The faults that were found, each with its rival explanations",
    key=("fault", "rank"),
    columns=("kind", "item", "first_day", "last_day"),
    optional=True,
)
_SUSPECTS = {
    "kind": "Kind of fault: gauge, meter or loss",
    "item": "The node, point or pipe that is suspected",
    "item_type": "What the item is: node, point or pipe",
    "direction": "Direction of the metering point",
    "node": "The node at which the item is, or at which the pipe starts",
    "shape": "Course of the fault: step, drift, absolute, dead or stuck",
    "start": "When the fault starts",
    "end": "When the fault ends, or the month does",
    "first_day": "First gas day of the fault",
    "last_day": "Last gas day of the fault",
    "size_bar": "The gauge's reading less the truth, and for a drift at its end",
    "size_interval_bar": "Half-width of the 95 % interval of the gauge's error",
    "size_percent": "Share of the meter's reading that is too much",
    "size_interval_percent": "Half-width of the 95 % interval of the meter's error",
    "unaccounted_sm3": "Unaccounted gas that the fault causes over the month",
    "duration_d": "How long the fault lasts within the month",
    "size_sm3_d": "Mean unaccounted gas a day while the fault lasts",
    "size_interval_sm3_d": "Half-width of the 95 % interval of the unaccounted gas a day",
    "score": "Standard deviations by which the fault stands out",
    "odds": "Likelihood, over that of the fault's best explanation",
}

EFFECTS = ResultTable(
    "check_effects",
    "What each fault does to the submitted figures, by its likeliest explanation",
    key=("fault", "gas_day"),
    optional=True,
)
"""It has the labels `kind`, and `acts_through`, which is `line-pack` or `flows`."""
_EFFECTS = {
    "linepack_error_sm3": "Error that the fault puts into the prescribed line-pack at the start of the gas day",
    "closing_error_sm3": "Error that the fault puts into the prescribed line-pack at the end of the gas day",
    "linepack_error_percent": "That error at the start, as a share of the prescribed line-pack",
    "through_linepack_sm3": "Unaccounted gas that errors in the opening and the closing line-pack cause",
    "unaccounted_sm3": "Unaccounted gas that the fault causes in the submitted balance",
    "entries_sm3": "Entries",
    "unaccounted_percent": "That gas, as a share of the entries",
}

PRESSURES = ResultTable(
    "check_pressures", "Measured against modelled, at each suspected gauge", key=("node", "time"), optional=True
)
_PRESSURES = {
    "measured_bara": "The gauge's reading, on the model's grid of hours",
    "modelled_bara": "Best estimate of the true pressure",
    "difference_bar": "Measured less modelled",
    "set_aside": "Whether the estimate leaves the reading out",
}

FLOWS = ResultTable(
    "check_flows",
    "Measured against modelled, for each suspected meter or loss",
    key=("fault", "rank", "gas_day"),
    optional=True,
)
"""It has the labels `kind`, `item`, `direction` and `is_likeliest`. A loss has no meter, and so has only `unaccounted_sm3`.

A two-way meter's volumes are those of its chief `direction`, and its unaccounted gas is that of both.
"""
_FLOWS = {
    "pipe_volume_sm3": "Volume of the day, from the readings of the pipe's meter",
    "measured_sm3": "Volume that the meter gave",
    "excess_sm3": "What the meter reads too much",
    "modelled_sm3": "Best estimate of the true volume",
    "unaccounted_sm3": "Unaccounted gas that this explanation causes",
}

_CHECKED = {"checked": "Whether anything checks the instrument", "suspected": "Whether it is among the suspects"}
GAUGES = ResultTable("check_gauges", "Each gauge's bias, and the least fault that would show", ("node",), optional=True)
_GAUGES = {
    "bias_bar": "Fitted bias of the gauge, apart from any fault",
    "bias_interval_bar": "Half-width of the bias's 95 % interval",
    "least_fault_bar": "Least step in the middle of the month that would be found nine times in ten",
    **_CHECKED,
}

METERS = ResultTable(
    "check_meters", "Each meter's bias, and the least fault that would show", ("point", "direction"), optional=True
)
"""It has the label `node`."""
_METERS = {
    "mean_flow_sm3_d": "Mean metered flow",
    "bias_percent": "Fitted bias of the meter, apart from any fault",
    "bias_interval_percent": _GAUGES["bias_interval_bar"],
    "least_fault_percent": _GAUGES["least_fault_bar"],
    "least_fault_sm3_d": "That least step, at the mean flow",
    **_CHECKED,
}

PIPE_METERS = ResultTable(
    "check_pipe_meters", "The least fault that would show at each pipe's flow meter", ("pipe",), optional=True
)
_PIPE_METERS = {"least_fault_percent": _GAUGES["least_fault_bar"], **_CHECKED}

LOSSES = ResultTable("check_losses", "The least unmetered loss that would show at each node", ("node",), optional=True)
_LOSSES = {
    "least_loss_sm3_d": "Least loss from the middle of the month that would be found nine times in ten",
    "least_loss_percent": "That loss, as a share of the mean entries",
    "checked": "Whether a loss there would show at all",
}

FRICTION = ResultTable("check_friction", "The fitted friction of each pipe", ("pipe",), optional=True)
_FRICTION = {
    "factor": "Fitted friction, as a multiple of that from the pipe's stated roughness",
    "factor_interval": "Half-width of the factor's 95 % interval",
}

SUBSTITUTES = ResultTable(
    "check_substitutes", "Substitutes that are proposed, for a person to accept", ("gas_day", "item"), optional=True
)
"""It has the columns of the input table `substitutes` and no others, so that a row can be copied."""
_SUBSTITUTES = {
    "pressure_bara": "Proposed pressure at the start of the gas day",
    "flow_sm3_h": "Proposed flow at the start of the gas day",
    "reason": "Reason",
}

VOLUMES = ResultTable(
    "check_volumes",
    "Corrected volumes that are proposed, for a person to accept",
    key=("gas_day", "point", "direction"),
    optional=True,
)
_VOLUMES = {
    "metered_sm3": _FLOWS["measured_sm3"],
    "excess_sm3": _FLOWS["excess_sm3"],
    "volume_sm3": "Proposed volume",
    "reason": "Reason",
}

_DECLARED = (
    (DAYS, _DAYS),
    (MONTH, _MONTH),
    (HOURS, _HOURS),
    (SUSPECTS, _SUSPECTS),
    (EFFECTS, _EFFECTS),
    (PRESSURES, _PRESSURES),
    (FLOWS, _FLOWS),
    (GAUGES, _GAUGES),
    (METERS, _METERS),
    (PIPE_METERS, _PIPE_METERS),
    (LOSSES, _LOSSES),
    (FRICTION, _FRICTION),
    (SUBSTITUTES, _SUBSTITUTES),
    (VOLUMES, _VOLUMES),
)
TABLES = [table for table, _meanings in _DECLARED]
MEANINGS = {table.name: meanings for table, meanings in _DECLARED}
"""For each table, its columns. One that does not apply to a row, such as a loss's `size_bar`, is empty there."""
