"""Lists of settings as tables, and dated parameters on each gas day."""

from collections.abc import Sequence
from datetime import date, datetime
from enum import Enum
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

import polars as pl

from compliance.basics.errors import InputError
from compliance.basics.units import split_name
from compliance.config.models import model_in
from compliance.config.problems import setting_problem
from compliance.config.project import Config
from compliance.engine.scope import Scope
from compliance.plugin.settings import Settings, unit_of_setting, unit_of_value
from compliance.steps.base import GivenByRow
from compliance.steps.table import Table

VALID_FROM = "valid_from"
VALID_TO = "valid_to"
_LABEL_TYPES: dict[type, Any] = {str: pl.String, date: pl.Date}
_KEY_TYPES: dict[type, Any] = {**_LABEL_TYPES, int: pl.Int64, bool: pl.Boolean, datetime: pl.Datetime}


def settings_table(run: Scope, config: Config, method: str, name: str, setting: str, key: Sequence[str]) -> Table:
    """Texts and dates become labels. Each number becomes a step that names its setting."""
    settings = config.methods[method]
    field = type(settings).model_fields[setting]
    model: type[Settings] | None = model_in(field.annotation)
    if model is None:
        raise ValueError(f"the setting {setting} is not a list of sections")
    if strangers := set(key) - model.model_fields.keys():
        raise ValueError(f"the key of {name} names {', '.join(sorted(strangers))}, which is no field of {setting}")

    entries = getattr(settings, setting) or []
    path = f"methods.{method}.{setting}"
    labels = _labels(model, entries, key)
    _require_distinct(labels, key, path)
    table = run.table(name, labels, key=key, meaning=field.description or setting)
    for column, column_field in model.model_fields.items():
        if column not in labels.columns:
            givens = [config.setting(f"{path}.{number}.{column}") for number in range(1, len(entries) + 1)]
            if any(isinstance(given.value, list | dict | Settings) for given in givens):
                raise ValueError(f"{setting}.{column} is no number, text or date, so it cannot be a column of {name}")
            unit = unit_of_value(model, column)
            step = GivenByRow(givens, unit.name if unit else "1", column_field.description or column)
            table.add(_column_name(model, column), step)
    return table


def _column_name(model: type[Settings], field: str) -> str:
    """A column's name must end with its unit, so the difference `tolerance_c` becomes `tolerance_delta_k`."""
    unit = unit_of_value(model, field)
    if unit is None or unit == unit_of_setting(model, field):
        return field
    stem, _ = split_name(field)
    return f"{stem}_{unit.suffix}"


def _labels(model: type[Settings], entries: Sequence[Settings], key: Sequence[str]) -> pl.DataFrame:
    columns = {}
    for name in dict.fromkeys([*key, *model.model_fields]):
        plain_type = _plain_type(model.model_fields[name].annotation)
        if name in key or plain_type in _LABEL_TYPES:
            values = [getattr(entry, name) for entry in entries]
            values = [value.value if isinstance(value, Enum) else value for value in values]
            # Without values, as in an empty list, Polars could not tell the type.
            columns[name] = pl.Series(values) if any(values) else pl.Series(values, dtype=_KEY_TYPES.get(plain_type))
    return pl.DataFrame(columns)


def _plain_type(annotation: Any) -> Any:
    """`Literal["a", "b"] | None` holds str."""
    origin = get_origin(annotation)
    if origin in (Annotated, Union, UnionType):
        return _plain_type(next(each for each in get_args(annotation) if each is not NoneType))
    if origin is Literal:
        return type(get_args(annotation)[0])
    if isinstance(annotation, type) and issubclass(annotation, Enum):
        return type(next(iter(annotation)).value)
    return annotation


def _require_distinct(labels: pl.DataFrame, key: Sequence[str], path: str) -> None:
    if not key:
        return
    repeats = (~labels.select(pl.struct(key).is_first_distinct()).to_series()).arg_true()
    message = f"an earlier entry has the same {' and '.join(key)}"
    if len(repeats):
        raise InputError(
            setting_problem(f"{path}.{row + 1}", message, "Keep one of them.", "duplicate-key") for row in repeats
        )


def in_force(run: Scope, name: str, dated: Table) -> Table:
    """The rows of `dated` that apply on each gas day. See `Run.in_force`."""
    if VALID_FROM not in dated.key or dated.frame[VALID_FROM].dtype != pl.Date:
        raise ValueError(f"{dated.name} is not dated: its key needs a date {VALID_FROM}")
    groups = [column for column in dated.key if column != VALID_FROM]
    last_day = pl.col(VALID_TO) if VALID_TO in dated.columns else pl.lit(None, pl.Date)
    periods = dated.frame.with_columns(last_day.alias(VALID_TO)).select(*groups, VALID_FROM, VALID_TO)
    backwards = periods.select(pl.col(VALID_TO) < pl.col(VALID_FROM)).to_series().fill_null(False)
    message = f"{VALID_TO} is before {VALID_FROM}"
    if problems := dated.problems(backwards, "dates-reversed", VALID_TO, message, "Correct one of the two dates."):
        raise InputError(problems)

    key = ["gas_day", *groups]
    days = run.calendar.days().select("gas_day")
    every_case = days.join(periods.select(groups).unique(), how="cross") if groups else days
    applies = (pl.col(VALID_FROM) <= pl.col("gas_day")) & (pl.col("gas_day") <= pl.col(VALID_TO)).fill_null(True)
    latest = days.join(periods, how="cross").filter(applies).group_by(key).agg(pl.max(VALID_FROM))
    rows = every_case.join(latest, on=key, how="left").sort(key)

    table = run.table(name, rows, key=key, meaning=dated.meaning)
    for column in dated.columns:
        if column not in (*dated.key, VALID_TO):
            table.add(column, dated.lookup(column))
    return table
