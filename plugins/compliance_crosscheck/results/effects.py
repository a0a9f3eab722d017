"""What each fault does to the submitted line-pack and unaccounted gas, day by day."""

import numpy as np
import polars as pl

from compliance import Table, first_of

from . import formulas, tables
from .case import Case, Writer
from .misreadings import Misreading
from .suspects import suspect_labels

THROUGH_LINEPACK = "line-pack"
THROUGH_FLOWS = "flows"


def write_effects(case: Case, days: Table, flows: Table, misreadings: dict[int, Misreading]) -> Table:
    is_misreading = pl.col("fault").is_in(list(misreadings))
    way = pl.when(is_misreading).then(pl.lit(THROUGH_LINEPACK)).otherwise(pl.lit(THROUGH_FLOWS))
    faults = suspect_labels(case).filter(rank=1).select("fault", "kind", acts_through=way)
    effects = Writer(case, tables.EFFECTS, faults.join(case.days, how="cross", maintain_order="left_right"))

    errors = np.full((len(faults), len(case.days) + 1), np.nan)
    for fault, misreading in misreadings.items():
        errors[fault - 1] = misreading.errors
    prescribed = days.lookup("prescribed_linepack_sm3")
    effects.fitted("linepack_error_sm3", errors[:, :-1].ravel(), "Sm3", prescribed)
    effects.fitted("closing_error_sm3", errors[:, 1:].ravel(), "Sm3", prescribed, days.lookup("prescribed_change_sm3"))
    effects.compute("linepack_error_percent", formulas.share, X="linepack_error_sm3", X_whole=prescribed)

    effects.compute(
        "through_linepack_sm3", formulas.unaccounted_by_error, e_start="linepack_error_sm3", e_end="closing_error_sm3"
    )
    direct = flows.lookup("unaccounted_sm3", ("fault", "gas_day"), where={"is_likeliest": True})
    effects.add("unaccounted_sm3", first_of("through_linepack_sm3", direct))
    effects.add("entries_sm3", days.lookup("entries_sm3"))
    has_entries = pl.col("entries_sm3") > 0
    effects.compute(
        "unaccounted_percent", formulas.share, where=has_entries, X="unaccounted_sm3", X_whole="entries_sm3"
    )
    return effects.table
