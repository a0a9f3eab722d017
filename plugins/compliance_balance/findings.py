"""The findings of the system's balance."""

from compliance import Rule

from .equations import BALANCING, GUM

DAY_OUT = Rule(
    "balance-day-above-tolerance",
    "warning",
    "On {gas_day:date}, {volume:.0f} Sm³ is unaccounted for, which is more than {tolerance:g} % of the entries. Check "
    "that day's metered volumes, and the pressures at its start and end.",
    BALANCING,
    title="A day's unaccounted gas above tolerance",
)
MONTH_OUT = Rule(
    "balance-month-above-tolerance",
    "warning",
    "Over the month, {volume:.0f} Sm³ is unaccounted for, which is more than {tolerance:g} % of the entries. Look for "
    "a missing volume, a faulty meter or a loss that was not reported.",
    BALANCING,
    so_far="Over the month so far, {volume:.0f} Sm³ is unaccounted for, which is more than {tolerance:g} % of the "
    "entries. Look for a missing volume, a faulty meter or a loss that was not reported.",
    title="The month's unaccounted gas above tolerance",
)
SIGNIFICANT = Rule(
    "balance-beyond-measurement-error",
    "warning",
    "The month's unaccounted gas, {volume:.0f} Sm³, is more than measurement error explains (±{interval:.0f} Sm³ at "
    "95 %). Look for a faulty meter or a loss that was not reported, and check the stated uncertainties.",
    GUM,
    so_far="The unaccounted gas so far, {volume:.0f} Sm³, is more than measurement error explains (±{interval:.0f} "
    "Sm³ at 95 %). Look for a faulty meter or a loss that was not reported, and check the stated uncertainties.",
    title="Unaccounted gas beyond measurement error",
)
NO_INTERVALS = Rule(
    "balance-no-intervals",
    "warning",
    "The balance has no intervals of uncertainty, because a step gives no slopes: {step}. Its figures stand, but "
    "cannot be set against measurement error. Tell the author of the method that has this step.",
    GUM,
    title="Balance without intervals",
)
NO_ENERGY_INTERVALS = Rule(
    "balance-no-energy-intervals",
    "info",
    "Energies have no intervals, because a step gives no slopes: {step}.",
    GUM,
    title="Energies without intervals",
)
GCV_LEFT_OUT = Rule(
    "balance-gcv-uncertainty",
    "info",
    "The intervals of energies do not include the error of the calorific values, since none is stated. Set "
    "`gcv_bias_percent` and `gcv_noise_percent` under [methods.gas-balance.uncertainty].",
    GUM,
    title="Error of the calorific values",
)
SOME_GCV_LEFT_OUT = Rule(
    "balance-gcv-uncertainty",
    "info",
    "The intervals of energies include the error of the calorific values in quantities. They do not include that of "
    "the values which are computed, assumed or entered in their place.",
    GUM,
    title="Error of the calorific values",
)
FRICTION_TAKEN = Rule(
    "balance-friction-uncertainty",
    "info",
    "The intervals of the modelled line-pack take each pipe's friction as uncertain by {percent:g} %, and all pipes' "
    "together by as much again. They do not include the error of taking the flow as steady. To state another figure, "
    "set `friction_uncertainty_percent` under [methods.anre-linepack].",
    GUM,
    title="Uncertainty of friction",
)
OPEN_END = Rule(
    "balance-not-closed",
    "warning",
    "The line-pack at the end of {gas_day:date} is not known. So that day and the month have no figure for "
    "unaccounted gas. Add the readings at the start of the next gas day.",
    BALANCING,
    title="Balance not closed",
)
NOT_CLOSED_YET = Rule(
    "balance-not-closed-yet",
    "info",
    "The line-pack at the end of {gas_day:date} is not known yet, so the unaccounted gas is added up only to the day "
    "before.",
    BALANCING,
    title="Last day not closed yet",
)
NO_LOSSES = Rule(
    "balance-no-losses",
    "info",
    "No method for losses was run, so any losses are part of the unaccounted gas.",
    BALANCING,
    title="Losses not counted apart",
)
NO_LEAKS = Rule(
    "balance-no-leaks",
    "info",
    "No method gave the daily losses from leaks, so leaks that no other term counts are part of the unaccounted gas.",
    BALANCING,
    title="Leaks not counted apart",
)
BORROWED_UNCERTAINTY = Rule(
    "balance-term-uncertainty",
    "info",
    "{label:words} states no uncertainty of its own, so that of the losses is used for it: {percent:g} %.",
    GUM,
    title="Term with no uncertainty of its own",
)
NO_FUEL = Rule(
    "balance-no-fuel",
    "info",
    "No fuel gas is metered this month, so any is part of the unaccounted gas.",
    BALANCING,
    title="No fuel gas metered",
)
COUNTED_AS_ZERO = Rule(
    "balance-missing-quantity",
    "warning",
    "Point {point} has no row of quantities on {count:gas day,|gas days, first} on {first:date}. Its volume then "
    "counts as zero, so any gas that did flow is unaccounted for. Enter the rows, with a volume of 0 if none flowed.",
    BALANCING,
    title="Missing volumes",
)
ASSUMED_GCV = Rule(
    "balance-assumed-gcv",
    "info",
    "Entries with no calorific value take that of the settings, {gcv:.3f} kWh/Sm³, so their energy is an estimate in "
    "{count:row,|rows, first} on {first:date}.",
    BALANCING,
    title="Calorific value assumed",
)
NO_ENERGY = Rule(
    "balance-no-energy",
    "info",
    "There is no balance in energy on {count:gas day|gas days}, for lack of a calorific value.",
    BALANCING,
    title="Days with no balance in energy",
)
