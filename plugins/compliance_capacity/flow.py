"""`network-flow`: the steady state of each scenario."""

import numpy as np
import polars as pl

from compliance import FlowState, FlowStatus, Run

from . import findings
from .arrays import Index
from .held import report_balancing
from .link_findings import report_in_scenario
from .state_tables import FLOW_TABLES, record_convergence, record_states
from .study import Study, listed


def compute_flows(run: Run) -> None:
    study = Study(run, "flow", without=run.pipes_shut_off())
    names = list(study.scenarios)
    given = [scenario.conditions for scenario in study.scenarios.values()]
    states = [study.operation.at_utmost(conditions) for conditions in given]

    cases = run.table("flow_scenarios", pl.DataFrame({"scenario": names}))
    record_convergence(cases, states, study.basis())
    record_states(study, cases, given, states, FLOW_TABLES)

    study.check_range(states, cases.frame["scenario"])
    report_balancing(run, study.hydraulics, dict(zip(names, states, strict=True)), study.kg_s_per_nm3_h)
    idle_nodes = _ends_of_idle_pipes(study)
    for name, state in zip(names, states, strict=True):
        report_in_scenario(run, study.hydraulics, study.operation.fleet, name, study.scenarios[name].conditions, state)
        study.report_if_unsolved(name, state)
        if state.status == FlowStatus.SOLVED:
            _report_shut_in(study, name, state, idle_nodes)
            _report_breaches(study, name, state)


def _ends_of_idle_pipes(study: Study) -> Index:
    """The nodes that only pipes which are left out reach, which have a finding of their own."""
    pipes = study.run.input("pipes").frame
    network = study.solver.network
    ends_of_all_pipes = study.hydraulics.numbers_of(pl.concat([pipes["from_node"], pipes["to_node"]]))
    ends_in_service = np.vstack([network.pipe_ends, network.link_ends])
    return np.setdiff1d(ends_of_all_pipes, ends_in_service)


def _report_shut_in(study: Study, scenario: str, state: FlowState, idle_nodes: Index) -> None:
    """In a solved state, the culprits are the nodes that no given pressure reaches."""
    shut_in = state.culprits[~np.isin(state.culprits, idle_nodes)]
    if len(shut_in):
        nodes = listed(study.nodes.gather(shut_in))
        study.run.flag(findings.SHUT_IN, "scenario {scenario}", scenario=scenario, nodes=nodes)


def _report_breaches(study: Study, scenario: str, state: FlowState) -> None:
    for breach in study.operation.breaches(state, study.scenarios[scenario].limits):
        study.run.flag(
            findings.LIMIT_PASSED, "{element}", scenario=scenario, limit=breach.limit, element=breach.element
        )
