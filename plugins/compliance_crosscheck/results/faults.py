"""One warning for each fault: where, when, how large, what it does, what else it may be, and what to do.

The figures are those of the stored tables, so that a warning and its table agree, and replay together.
"""

import math
from datetime import date
from typing import Any

import numpy as np
import polars as pl

from compliance import Array, Rule, Table

from ..verdict import Place, Shape, Suspect
from . import courses, wording
from .case import Case
from .misreadings import Misreading
from .wording import Filled, Say

_SHAPES = {Shape.DRIFT: Say.DRIFTS, Shape.DEAD: Say.DEAD, Shape.STUCK: Say.STUCK}
_RIVALS = {Place.GAUGE: Say.OR_GAUGE, Place.METER: Say.OR_METER, Place.PIPE_METER: Say.OR_METER}
_LOSSES = (Place.NODE, Place.PIPE)


def warn_of_faults(
    case: Case, suspects: Table, effects: Table, misreadings: dict[int, Misreading], judged: pl.DataFrame
) -> None:
    """`judged` has the substitute pressures, from `judge_substitutes`."""
    likeliest = suspects.frame.filter(rank=1).to_dicts()
    for row, rivals in zip(likeliest, case.verdict.faults, strict=True):
        suspect = rivals[0]
        days = effects.frame.filter(fault=row["fault"])
        misreading = misreadings.get(row["fault"])
        if misreading:
            effect = [*_substitutes(case, suspect, misreading, judged), *_through_linepack(case, days, misreading)]
        else:
            effect = _through_flows(suspect, row, days)
        more = [*_course(case, suspect), *effect, *_rivals(case, rivals), *_mend(suspect, misreading)]
        rule, values = _headline(suspect, row)
        when = period(row["first_day"], row["last_day"])
        about = f"{row['item_type']} {{item}}"
        case.run.flag(rule, about, item=row["item"], period=[when], more=more, **values)
    if case.verdict.has_more_faults:
        case.run.flag(wording.MORE_FAULTS, "network", count=len(likeliest))


def way_of(error: float) -> str:
    return Say.TOO_HIGH.value if error > 0 else Say.TOO_LOW.value


def _headline(suspect: Suspect, row: dict[str, Any]) -> tuple[Rule, dict[str, Any]]:
    way = way_of(suspect.size)
    match suspect.place:
        case Place.GAUGE:
            return wording.GAUGE_FAULT, {"size": abs(row["size_bar"]), "way": way}
        case Place.METER:
            return wording.METER_FAULT, {"size": abs(row["size_percent"]), "way": way, "direction": row["direction"]}
        case Place.PIPE_METER:
            return wording.PIPE_METER_FAULT, {"size": abs(row["size_percent"]), "way": way}
        case Place.NODE | Place.PIPE:
            rule = wording.LOSS if suspect.size > 0 else wording.GAIN
            return rule, {"size": roughly(row["size_sm3_d"])}


def roughly(volume: float) -> float:
    """Its size, to three digits. An estimate has no more."""
    return float(f"{abs(volume):.3g}")


def period(first: date, last: date) -> Filled:
    if first == last:
        return Say.ON_DAY.filled(first=first)
    return Say.FROM_TO.filled(first=first, last=last)


def _course(case: Case, suspect: Suspect) -> list[Filled]:
    said = []
    if suspect.place in _LOSSES:
        said = [Say.GROWS] if suspect.shape is Shape.DRIFT else []
    elif suspect.shape is Shape.ABSOLUTE:
        said = [Say.ABSOLUTE if suspect.size > 0 else Say.GAUGE_FOR_ABSOLUTE]
    elif suspect.shape is Shape.DEAD and suspect.place is not Place.GAUGE:
        said = [Say.STOPPED]
    elif suspect.shape is Shape.DRIFT or courses.tells_nothing(suspect):
        said = [_SHAPES[suspect.shape]]
    if suspect.other_way:
        said.append(Say.BOTH_WAYS)
    if _is_on_and_off(case, suspect):
        said.append(Say.AT_TIMES)
    if suspect.first_row <= case.evidence.day_starts[0]:
        said.append(Say.THERE_ALREADY)
    return [each.filled() for each in said]


def _is_on_and_off(case: Case, suspect: Suspect) -> bool:
    if not courses.tells_nothing(suspect):
        return False
    is_sound = case.evidence.gauges.is_read[:, suspect.number] & ~courses.faulty_rows(case, suspect)
    return bool(is_sound[suspect.first_row : suspect.last_row + 1].any())


def _substitutes(case: Case, suspect: Suspect, misreading: Misreading, judged: pl.DataFrame) -> list[Filled]:
    """A fault is dealt with only if substitutes replace all its readings, and they agree with the best estimate."""
    mended_days = case.starts.filter(misreading.is_mended)
    if mended_days.is_empty():
        return []
    pressures = judged.filter(pl.col("gas_day").is_in(mended_days.implode()), item=case.item(suspect))
    is_gauge = suspect.place is Place.GAUGE
    said = [Say.PARTLY_DEALT_WITH.filled(count=len(mended_days))] if misreading.is_used.any() else []
    if is_gauge and pressures["is_wrong"].any():
        return [*said, Say.NOT_DEALT_WITH.filled()]
    if said:
        return said
    is_confirmed = is_gauge and pressures["is_checked"].all()
    return [(Say.DEALT_WITH if is_confirmed else Say.REPLACED_UNCHECKED).filled()]


def _through_linepack(case: Case, days: pl.DataFrame, misreading: Misreading) -> list[Filled]:
    if misreading.is_mended.any() and not misreading.is_used.any():
        return []
    if days["unaccounted_sm3"].has_nulls():
        return [Say.EFFECT_UNKNOWN.filled()]
    errors = np.append(days["linepack_error_sm3"], days["closing_error_sm3"][-1])
    if not errors.any():
        return [Say.NO_EFFECT.filled()]
    return [greatest_error(case, errors), *_worst_day(days), _in_all(days)]


def greatest_error(case: Case, errors: Array) -> Filled:
    day = int(np.abs(errors).argmax())
    gas_days = case.starts
    # The month's end has no row, and is measured by its last day.
    row_day = min(gas_days[day], gas_days[-2])
    linepack = case.run.result("linepack_system").frame.filter(gas_day=row_day)["linepack_sm3"].item()
    percent = round(100 * abs(float(errors[day])) / linepack, 3)
    return Say.LINEPACK_ERROR.filled(
        volume=roughly(errors[day]), way=way_of(errors[day]), percent=percent, day=gas_days[day]
    )


def _worst_day(days: pl.DataFrame) -> list[Filled]:
    worst = days.sort(pl.col("unaccounted_sm3").abs(), maintain_order=True).row(-1, named=True)
    if worst["unaccounted_percent"] is None:
        return []
    return [Say.WORST_DAY.filled(volume=roughly(worst["unaccounted_sm3"]), percent=abs(worst["unaccounted_percent"]))]


def _in_all(days: pl.DataFrame) -> Filled:
    total = float(days["unaccounted_sm3"].sum())
    if total == 0:
        return Say.CANCELS.filled()
    entries = float(days["entries_sm3"].sum())
    # If a day's entries are missing, their sum is not known, and nor is a share of it.
    if days["entries_sm3"].has_nulls() or entries == 0:
        return Say.NO_ENTRIES.filled(volume=math.copysign(roughly(total), total))
    sentence = Say.ADDS if total > 0 else Say.TAKES
    return sentence.filled(volume=roughly(total), percent=100 * abs(total) / entries)


def _through_flows(suspect: Suspect, row: dict[str, Any], days: pl.DataFrame) -> list[Filled]:
    if suspect.place is Place.METER:
        return [Say.DAILY.filled(volume=roughly(row["size_sm3_d"])), _in_all(days)]
    return [_in_all(days)]


def _rivals(case: Case, rivals: list[Suspect]) -> list[Filled]:
    """Another course of the same instrument's fault is no other explanation to the one who must go and look."""
    best = rivals[0]
    items: dict[Say, list[str]] = {}
    for rival in rivals[1:]:
        if (rival.place, rival.number) != (best.place, best.number):
            sentence = _RIVALS.get(rival.place, Say.OR_LOSS if rival.size > 0 else Say.OR_GAIN)
            items.setdefault(sentence, []).append(case.item(rival))
    return [sentence.filled(items=wording.listed(names)) for sentence, names in items.items()]


def _mend(suspect: Suspect, misreading: Misreading | None) -> list[Filled]:
    if suspect.place in _LOSSES:
        return [(Say.SEEK_LOSS if suspect.size > 0 else Say.SEEK_GAIN).filled()]
    said = [Say.CHECK_UNIT if suspect.shape is Shape.ABSOLUTE else Say.CHECK_INSTRUMENT]
    if misreading is None:
        said.append(Say.CORRECT_VOLUMES)
    elif misreading.is_used.any():
        said.append(Say.COPY_SUBSTITUTES)
        if suspect.place is Place.GAUGE:
            # The starter's substitutes.csv is in barg, where a copied value would be one atmosphere too high.
            said.append(Say.ROWS_IN_BARA)
    return [each.filled() for each in said]
