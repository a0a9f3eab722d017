"""The gas of the `[gas]` settings, as a table of one row."""

import polars as pl

from compliance.basics.errors import InputError, suggest
from compliance.config.problems import setting_problem
from compliance.config.project import Config
from compliance.engine.gas import GasSource
from compliance.engine.mixtures import Mixtures
from compliance.engine.scope import Scope
from compliance.physics.gas import PROPERTIES


def project_gas(run: Scope, table_name: str, config: Config, mixtures: Mixtures | None) -> GasSource:
    """`mixtures` is given if the settings name a composition."""
    composition = config.gas.composition
    if mixtures and composition not in mixtures.gases.frame["gas"]:
        mend = suggest(str(composition), mixtures.gases.frame["gas"])
        raise InputError([setting_problem("gas.composition", "no such gas", mend)])
    rows = pl.DataFrame({"gas": [composition or "settings"]})
    table = run.table(table_name, rows, key=["gas"], meaning="The gas")
    if mixtures:
        for column in GasSource(mixtures.gases).columns():
            table.add(column, mixtures.gases.lookup(column))
    else:
        for column, _ in PROPERTIES.values():
            table.add(column, config.setting(f"gas.{column}"))
    return GasSource(table)
