"""A network with its scenarios and limits, as both methods use it."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import polars as pl

from compliance import Array, FlowConditions, FlowState, FlowStatus, InputError, LinkMode, Operand, Problem, Run

from . import findings, gte
from .factors import PA_PER_BAR, SECONDS_PER_HOUR, ZERO_CELSIUS_K
from .limits import TOLERATED_EXCESS, Breach, PressureLimits
from .machines import Compression, Duty
from .stations import read_stations

_NAMES_LISTED = 5
_LEAST_COMPRESSED_KG_S = 1e-4
_LEAST_SUCTION_PA = 1

_BYPASSED = "has no set point, or an open bypass, and is taken as open"
_BACKWARDS = "would run backwards, and is taken as closed"
_CANNOT_RAISE = "would have to raise the pressure, and is taken as wide open"
_CANNOT_LOWER = "would have to lower the pressure, and is taken as bypassed"


def listed(names: pl.Series) -> str:
    """The first few names, and how many more there are."""
    text = ", ".join(names[:_NAMES_LISTED])
    if len(names) > _NAMES_LISTED:
        text += f" (+{len(names) - _NAMES_LISTED})"
    return text


class Study:
    """One gas at one temperature, in the pipes that serve all month. `prefix` begins the name of the gas's table."""

    def __init__(self, run: Run, prefix: str) -> None:
        settings = run.settings
        if settings.temperature_c is None:
            message = "the network cannot be solved without a temperature"
            mend = "Set temperature_c for the method."
            raise InputError([Problem("bad-setting", message, mend, "compliance.toml")])
        self.run = run
        self.temperature_k = settings.temperature_c + ZERO_CELSIUS_K

        # `gas` gives operands for the trail. `fluid` is the same gas as plain numbers, for the solver.
        self.gas = run.gas(f"{prefix}_gas")
        self.gas.table.compute("normal_density", gte.normal_density, M="molar_mass_kg_kmol")
        self.gas.table.compute("gas_constant", gte.gas_constant, M="molar_mass_kg_kmol")
        self.compressibility = run.compressibility(settings.compressibility)
        self._gas_inputs = [operand for operand, _unit in self.compressibility.inputs(self.gas).values()]
        self.fluid = self.gas.of(self.gas.table).take(0)
        self.kg_s_per_nm3_h = self.gas.table.frame["normal_density"][0] / SECONDS_PER_HOUR

        self.hydraulics = run.hydraulics(
            settings.compressibility,
            settings.friction,
            roughness_mm=settings.roughness_mm,
            viscosity=settings.viscosity,
        )
        self.solver = self.hydraulics.solver
        self.nodes = self.hydraulics.nodes
        self.links = self.hydraulics.links
        self._stations = read_stations(run, self.links)
        self._pressure_limits = PressureLimits(run.input("nodes"), self.hydraulics)

    @cached_property
    def scenarios(self) -> dict[str, FlowConditions]:
        """The scenarios that the settings choose, by name."""
        boundaries = self.run.input("scenarios").frame.with_columns(
            pressure_pa=pl.col("pressure_bara") * PA_PER_BAR,
            inflow_kg_s=-pl.col("offtake_nm3_h") * self.kg_s_per_nm3_h,
        )
        link_settings = self.run.input("scenario_links").frame
        temperatures = np.full(len(self.hydraulics.pipes), self.temperature_k)
        scenarios = {}
        for name in self._chosen_scenarios():
            scenarios[name] = self.hydraulics.conditions(
                self.fluid, temperatures, boundaries.filter(scenario=name), link_settings.filter(scenario=name)
            )
        return scenarios

    def _chosen_scenarios(self) -> list[str]:
        table = self.run.input("scenarios")
        known = table.frame["scenario"].unique(maintain_order=True).to_list()
        chosen = self.run.settings.scenarios or known
        if unknown := [name for name in chosen if name not in known]:
            message = f"there is no scenario {', '.join(unknown)}"
            mend = f"Choose from: {', '.join(known)}."
            raise InputError([Problem("unknown-scenario", message, mend, table.file)])
        return chosen

    def basis(self) -> list[Operand]:
        """What a solved figure rests on, in a table that has a column `scenario`."""
        run = self.run
        scenarios = run.input("scenarios")
        basis: list[Operand] = [
            scenarios.rows("pressure_bara", "scenario"),
            scenarios.rows("offtake_nm3_h", "scenario"),
        ]
        for name, key in (("pipes", "pipe"), ("nodes", "node"), ("links", "link")):
            if len(run.input(name)):
                basis.append(run.input(name).rows(key))
        return [*basis, *self._gas_inputs, run.setting("temperature_c"), run.setting("viscosity", "Pa s")]

    def breaches(self, state: FlowState, *, of_stations: bool = True) -> list[Breach]:
        """The limits that a solved state passes, worst first."""
        found = self._pressure_limits.breaches(state.pressures / PA_PER_BAR)
        if of_stations:
            for link, duty in self.duties(state).items():
                if duty.excess > TOLERATED_EXCESS:
                    found.append(Breach(duty.limit, self.links["link"][link], duty.excess))
        return sorted(found, key=lambda breach: -breach.excess)

    def duties(self, state: FlowState) -> dict[int, Duty]:
        """The duty of each station that compresses, by the number of its link."""
        duties = {}
        for link, station in self._stations.items():
            if state.modes[link] == LinkMode.COMPRESSING and state.link_flows[link] > _LEAST_COMPRESSED_KG_S:
                duties[link] = station.duty(self._compression(state, link))
        return duties

    def _compression(self, state: FlowState, link: int) -> Compression:
        station = self._stations[link]
        inlet_bara, outlet_bara = state.pressures[self.solver.network.link_ends[link]] / PA_PER_BAR
        suction = float(gte.suction_pressure(P_i=inlet_bara, Delta_Pi=station.suction_loss_bar)) * PA_PER_BAR
        discharge = float(gte.discharge_pressure(P_o=outlet_bara, Delta_Po=station.discharge_loss_bar)) * PA_PER_BAR
        # The loss before the units can take all the pressure. The station reports that, but Z needs a positive one.
        Z = self.compressibility.model(self.fluid, max(suction, _LEAST_SUCTION_PA), self.temperature_k).item()
        R = gte.gas_constant(self.fluid.molar_mass)
        return Compression(
            mass_flow=state.link_flows[link],
            suction_pressure=suction,
            discharge_pressure=discharge,
            suction_temperature=self.temperature_k,
            ZR=float(Z * R),
        )

    def check_range(self, states: Sequence[FlowState], scenarios: pl.Series) -> None:
        """Report pressures outside the compressibility model's range. `scenarios` has a name for each state."""
        pressures: Array = np.concatenate([state.pressures for state in states])
        temperatures = np.full(len(pressures), self.temperature_k)
        scenario_of_each = scenarios.gather(np.repeat(np.arange(len(states)), len(self.nodes)))
        self.compressibility.check_range(self.fluid, pressures, temperatures, "z", scenario_of_each)

    def report_if_unsolved(self, scenario: str, state: FlowState) -> None:
        if state.status != FlowStatus.SOLVED:
            culprits = listed(self.nodes.gather(state.culprits))
            self.run.flag(findings.UNSOLVED[state.status], "scenario {scenario}", scenario=scenario, nodes=culprits)

    def report_links(self, scenario: str, asked: FlowConditions, state: FlowState) -> None:
        """Report each regulator and compressor that does not do as it was asked."""
        is_bypassed = self.solver.with_set_points(asked).modes != asked.modes
        was_closed = state.modes == LinkMode.CLOSED
        is_regulator = asked.modes == LinkMode.REGULATING
        what = (
            pl.when(pl.Series(is_bypassed))
            .then(pl.lit(_BYPASSED))
            .when(pl.Series(was_closed))
            .then(pl.lit(_BACKWARDS))
            .when(pl.Series(is_regulator))
            .then(pl.lit(_CANNOT_RAISE))
            .otherwise(pl.lit(_CANNOT_LOWER))
        )
        gave_way = self.links.select("link", "kind", what=what).filter(state.modes != asked.modes)
        self.run.flag(findings.LINK_GAVE_WAY, "link {link}", gave_way, scenario=scenario)
