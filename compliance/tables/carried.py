"""Tables that come from the previous month's submitted run."""

from compliance.plugin.input_tables import Column, InputTable


def last_month(result: str, *columns: Column) -> InputTable:
    """Some columns of a result table whose key is `month`, as the previous month was last submitted.

    The input table is named `previous_` and the result's name. It has no rows if that month was not submitted.
    """
    return InputTable(
        f"previous_{result}",
        "The previous month as it was submitted. It comes from the trail",
        ("month",),
        (Column("month", "Month", "text"), *columns),
        optional=True,
        carried_from=result,
    )
