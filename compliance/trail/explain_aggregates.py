"""What an explanation says of a sum, mean, minimum, maximum or count. Its members are the rows that it covers."""

import math
from collections.abc import Callable
from statistics import fmean

from compliance.trail.explanation import quantity
from compliance.trail.record import Record, Row, Step

_UNWEIGHTED: dict[str, Callable[[list[float]], float]] = {"sum": math.fsum, "min": min, "max": max}


def combined(step: Step, members: list[Row]) -> float | None:
    """The aggregate's value over these members. A gap in any of them makes a gap of the whole."""
    function = step["function"]
    if function == "count":
        return len(members)
    if not members:
        return step["empty"]
    terms = [member[step["column"]] for member in members]
    if None in terms:
        return None
    weights = None
    if step.get("weight"):
        weights = [member[step["weight"]] for member in members]
        if None in weights or sum(weights) == 0:
            return None
    if function == "mean":
        return fmean(terms, weights)
    return _UNWEIGHTED[function](terms)


def ranked(step: Step, members: list[Row]) -> list[Row]:
    """The members that matter most come first. Those of a weighted mean are ranked by their weights."""
    column = step.get("weight") or step["column"]

    def rank(member: Row) -> float:
        value = member[column]
        if value is None:
            # A gap leads, since it is the reason why the aggregate has no value.
            return -math.inf
        if step["function"] == "min":
            return float(value)
        if step["function"] == "sum":
            return -abs(value)
        return -float(value)

    return sorted(members, key=rank)


def in_words(step: Step, member_count: int) -> str:
    """Such as "sum of quantities.volume_sm3 over 2 rows, direction=entry"."""
    rows = "row" if member_count == 1 else "rows"
    parts = [f"{step['function']} of {step['table']}.{step['column']} over {member_count} {rows}"]
    parts += [f"{name}={value}" for name, value in step["where"].items()]
    if step.get("weight"):
        parts.append(f"weighted by {step['weight']}")
    return ", ".join(parts)


def rest_in_words(record: Record, step: Step, rest: list[Row]) -> str:
    """One line for the members that are not shown."""
    unit = record.tables[step["table"]]["columns"][step["column"]]["unit"]
    return f"{len(rest)} more, whose {step['function']} is {quantity(combined(step, rest), unit)}"
