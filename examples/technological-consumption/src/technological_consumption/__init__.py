"""`technological-consumption`: gas that routine work uses, by norms. The norms are made up."""

from compliance import Method, ResultTable, Section, hookimpl, tables

from .calculation import compute
from .declarations import ACTIVITIES, PREVIOUS, ConsumptionSettings

COMPLIANCE_API = 4
_SUMS = ("volume_sm3", "energy_mwh", "value_ron")

METHOD = Method(
    name="technological-consumption",
    title="Technological consumption",
    compute=compute,
    settings=ConsumptionSettings,
    inputs=[ACTIVITIES, PREVIOUS],
    results=[
        ResultTable("consumption_activities", "Each activity at each site", ("gas_day", "site", "activity"), _SUMS),
        ResultTable(
            "consumption_days",
            "Consumption of each gas day",
            ("gas_day",),
            _SUMS,
            role=tables.BALANCE_TERM,
            label="Technological consumption",
        ),
        ResultTable("consumption_month", "Consumption of the month", ("month",), _SUMS, adds_up=_SUMS),
    ],
    section=Section(__name__),
)


@hookimpl
def compliance_methods() -> list[Method]:
    return [METHOD]
