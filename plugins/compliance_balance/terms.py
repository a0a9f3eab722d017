"""The gas that other methods take out of the balance: leaks, own consumption, and whatever a plugin adds."""

import polars as pl

from compliance import Contribution, Operand, Run, Table, first_of, fixed, tables

from . import findings
from .equations import BALANCING, MEASURES

LEAK_DAYS = "leak_days"
OWN_UNCERTAINTY = "uncertainty_sm3"
"""The column in which a term may state the standard uncertainty of its own model."""


def contributions(run: Run) -> list[Contribution]:
    found = run.collect(tables.BALANCE_TERM)
    # Plugins that were written before there were roles give their losses under this name.
    if run.has_result(LEAK_DAYS) and LEAK_DAYS not in {each.table.name for each in found}:
        found.insert(0, Contribution(run.result(LEAK_DAYS), "Losses"))
    if not found:
        run.flag(findings.NO_LOSSES, "balance")
    elif LEAK_DAYS not in {each.table.name for each in found}:
        run.flag(findings.NO_LEAKS, "balance")
    return found


def daily_terms(run: Run, terms: list[Contribution]) -> Table:
    """A row for each gas day and contribution. A term is named after the table that it comes from."""
    names = pl.DataFrame(
        {"term": [each.table.name for each in terms], "label": [each.label for each in terms]},
        schema={"term": pl.String, "label": pl.String},
    )
    rows = run.calendar.days().select("gas_day").join(names, how="cross", maintain_order="left_right")
    # A look-up has one source, so each contribution first gets a column of its own, filled in its own rows only.
    sources = run.table("balance_term_sources", rows, key=["gas_day", "term"], meaning="Where each term comes from")
    table = run.table("balance_day_terms", rows)
    for measure in MEASURES:
        options: list[Operand] = [fixed(None, measure.unit, "Not known", BALANCING)]
        for number, term in enumerate(terms, 1):
            if measure.amount in term.table.columns:
                column = f"term_{number}_{measure.amount}"
                amount = term.table.lookup(measure.amount, "gas_day")
                sources.add(column, amount, where=pl.col("term") == term.table.name)
                options.append(sources.lookup(column))
        table.add(measure.amount, first_of(*options), meaning=measure.taken_out)
    return table


def monthly_terms(run: Run, day_terms: Table) -> Table:
    table = run.table("balance_month_terms", day_terms.frame.select("term", "label").unique(maintain_order=True))
    for measure in MEASURES:
        table.add(measure.amount, day_terms.aggregate("sum", measure.amount))
    return table
