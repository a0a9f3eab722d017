"""A column among the points that is their total, under a name such as `Sistem` or `Zona Nord`."""

import numpy as np

from compliance.basics.errors import InputError
from compliance.inputs.shapes.band import Band
from compliance.inputs.shapes.series import Series
from compliance.inputs.words.numbers import decimal_mark, parse_numbers

_ROWS_SAMPLED = 31
_LEAST_ROWS = 3
_LEAST_TERMS = 2
# Each term may be rounded.
_TOLERANCE = 1e-5


def refuse_unnamed_totals(band: Band, all_series: list[Series]) -> None:
    """Only amounts are summed, and only those with the same direction: what enters may well equal what leaves."""
    groups: dict[tuple[str, ...], list[Series]] = {}
    choices = [column.name for column in band.page.labels if column.choices]
    for series in all_series:
        if series.column and series.column.unit and series.column.unit.kind in ("gas volume", "mass"):
            key = (series.column.name, *(series.labels[name].text for name in choices if name in series.labels))
            groups.setdefault(key, []).append(series)
    for group in groups.values():
        for series in _sums_among(band, group):
            if not band.page.lists_as_no_total(*series.spellings):
                message = "each of its values is the sum of those beside it, so this may be a total column"
                mend = f"List the name in totals or in not_totals, under {band.page.section}."
                raise InputError([band.page.problem("unclear-total", message, mend, series.at)])


def _sums_among(band: Band, group: list[Series]) -> list[Series]:
    """Those that are the sum of some columns just before them, or just after."""
    if len(group) <= _LEAST_TERMS:
        return []
    texts = [band.body[str(series.position)].head(_ROWS_SAMPLED) for series in group]
    mark = band.page.source.decimal_mark or decimal_mark(texts, band.page.grid.detected.get("separator")) or "."
    values = np.array([parse_numbers(each, mark).fill_null(0).to_numpy() for each in texts])
    found = []
    for index, series in enumerate(group):
        own = values[index]
        if len(np.unique(own[own != 0])) < _LEAST_ROWS:
            continue
        for terms in (values[:index][::-1], values[index + 1 :]):
            fits = np.isclose(terms.cumsum(axis=0), own, rtol=_TOLERANCE).all(axis=1)
            has_enough_terms = terms.any(axis=1).cumsum() >= _LEAST_TERMS
            if (fits & has_enough_terms).any():
                found.append(series)
    return found
