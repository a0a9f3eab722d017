"""Numbers such as 1.250, whose one mark may be a decimal mark or may group thousands.

A file has one decimal mark, and such a cell is read by it. But a cell that was typed by other hands is then a thousand
times too great or too small. It is doubted where the rest of its column speaks for the other reading.
"""

from dataclasses import dataclass

import polars as pl

from compliance.basics.findings import Finding, Rule
from compliance.basics.origin import SOURCE, Origin, written
from compliance.inputs.header.layout import Block
from compliance.inputs.words.numbers import doubtful
from compliance.plugin.input_tables import Column, InputTable, is_dated

UNCLEAR_THOUSANDS = Rule(
    "input-unclear-thousands",
    "warning",
    "In {file}, row {row}, column {heading}, {text} was read as {read}, but the rest of the column suggests {other}. "
    "The figures rest on {count:such cell|such cells}. If the second value is meant, write the cell as the others are "
    'written. If it was read rightly, set decimal_mark = "{mark}" under [inputs.{table}].',
    title="Number that can be read in two ways",
)

_A_THOUSAND = 1000
# Distances between numbers are in powers of ten. The two readings of a cell are three apart.
_POWER_OF_A_THOUSAND = 3
_HALF_WAY = 1.5
_TWICE = 0.3
_TEN_TIMES = 1.0
_FAR_OUT = 2.5
_FEW = 3
# Columns of `Thousands._sizes`.
_READ = pl.col("read")
_MIDDLE = pl.col("middle")
_IS_READ_AS_THOUSANDS = _READ >= _POWER_OF_A_THOUSAND


@dataclass(frozen=True)
class _Habits:
    """How a column writes its sure numbers, which are those that can be read in one way only."""

    has_three_decimals: bool
    mostly_has_decimals: bool
    groups_thousands: bool
    is_mostly_in_doubt: bool

    @property
    def may_write_thousands_so(self) -> bool:
        """Then a cell is doubted only if most of its own instrument's numbers are sure."""
        return not self.mostly_has_decimals and (self.groups_thousands or self.is_mostly_in_doubt)


class Thousands:
    """One column's cells that can be read both ways. `numbers` are as written, before any change of unit."""

    def __init__(self, table: InputTable, block: Block, column: Column, numbers: pl.Series, mark: str) -> None:
        self.table = table
        self.block = block
        self.column = column
        self.numbers = numbers
        self.mark = mark
        self.texts = block.cells[written(column.name)]
        self.in_doubt = (doubtful(self.texts) & numbers.is_not_null()).fill_null(False)
        if block.grid.numerals is not None:
            self.in_doubt = self.in_doubt & ~block.stored_as_number(self.texts)

    def review(self, *, is_settled: bool) -> pl.Series:
        """Adds problems and findings to the block, and returns the numbers without those that it refused."""
        if not self.in_doubt.any():
            return self.numbers
        is_grouped = self.numbers.abs() >= _A_THOUSAND
        other = (self.numbers / _A_THOUSAND).zip_with(is_grouped.fill_null(False), self.numbers * _A_THOUSAND)
        could_be_other = self.in_doubt & self._is_plausible(other)
        if not could_be_other.any():
            return self.numbers
        refused = could_be_other & ~self._is_plausible(self.numbers)
        self._refuse(refused)
        if not is_settled:
            self._warn(could_be_other & ~refused & self._other_is_likely(other), other)
        return self.numbers.set(refused, None)

    def _is_plausible(self, numbers: pl.Series) -> pl.Series:
        if self.column.plausible is None:
            return numbers.is_not_null()
        return (
            self.block.in_declared_unit(self.column.name, numbers).is_between(*self.column.plausible).fill_null(False)
        )

    def _other_is_likely(self, other: pl.Series) -> pl.Series:
        """Judged by how the column's sure numbers are written, and by their sizes. Only for the cells in doubt."""
        habits = self._habits()
        likely = self._seems_too_great(habits)
        if not habits.has_three_decimals:
            likely = likely | _seems_too_small()
        elif not (self.in_doubt & (self.numbers.abs() >= _A_THOUSAND)).any():
            # Three decimals are usual here, and no cell was read as thousands. This saves working out the sizes.
            return pl.repeat(False, len(other), eager=True)
        return self._sizes(other).select(likely.fill_null(False)).to_series()

    def _habits(self) -> _Habits:
        sure = self.texts.filter(~self.in_doubt & (self.numbers != 0)).unique()
        group_mark = "," if self.mark == "." else "."
        return _Habits(
            has_three_decimals=sure.str.contains(rf"[{self.mark}]\d{{3}}").any(),
            mostly_has_decimals=sure.str.contains(self.mark, literal=True).sum() * 2 > len(sure),
            groups_thousands=sure.str.contains(group_mark, literal=True).any(),
            is_mostly_in_doubt=self.in_doubt.sum() >= len(sure),
        )

    def _seems_too_great(self, habits: _Habits) -> pl.Expr:
        """A cell that was read as thousands, and may have been meant with decimals."""
        if habits.mostly_has_decimals and not habits.groups_thousands:
            # Among numbers with decimals, a whole number of thousands is odd in its form as well as its size.
            seems_so = _stands_out() & (_READ - _MIDDLE > _TEN_TIMES)
        else:
            seems_so = _only_the_other_fits()
        if habits.may_write_thousands_so:
            seems_so = seems_so & pl.col("is_mostly_sure")
        if not habits.groups_thousands and self.in_doubt.sum() <= _FEW:
            # A rare cell of this form is odd too if it stands alone at the edge of what is plausible, as 1250 km does.
            is_at_the_edge = pl.lit(~self._is_plausible(self.numbers * 2))
            seems_so = seems_so | (is_at_the_edge & (_stands_out() | _MIDDLE.is_null()))
        return _IS_READ_AS_THOUSANDS & seems_so

    def _sizes(self, other: pl.Series) -> pl.DataFrame:
        """Powers of ten: of both readings, and of the sure numbers of the same instrument, or else of the column."""
        labels = [
            written(each.name) for each in self.table.columns if each.kind == "text" and each.name in self.table.key
        ]
        instrument = [SOURCE, *labels] if is_dated(self.table) else [SOURCE]
        sizes = self.block.cells.select(instrument).with_columns(
            read=self.numbers.abs().log10(), other=other.abs().log10(), in_doubt=self.in_doubt
        )
        sure = pl.when(~pl.col("in_doubt") & pl.col("read").is_finite()).then(pl.col("read"))
        statistics = {"least": sure.min(), "middle": sure.median(), "most": sure.max()}
        of_the_rest = {name: pl.coalesce(each.over(instrument), each) for name, each in statistics.items()}
        is_mostly_sure = sure.count().over(instrument) > pl.col("in_doubt").sum().over(instrument)
        return sizes.with_columns(**of_the_rest, is_mostly_sure=is_mostly_sure)

    def _refuse(self, rows: pl.Series) -> None:
        name = "comma" if self.mark == "," else "point"
        message = (
            f"{self.column.meaning.lower()} is not plausible as it was read. The file's decimal mark is taken to be a "
            f"{name}, and this cell would be plausible with the other mark, a thousand times greater or smaller"
        )
        mend = (
            f"Write it with no thousands separator, and a {name} before any decimals. If all the file's numbers have "
            f"the other mark, set decimal_mark under [inputs.{self.table.name}]."
        )
        self.block.refuse(rows, "implausible-value", self.column.name, message, mend)

    def _warn(self, rows: pl.Series, other: pl.Series) -> None:
        indices = self.block.so_far(rows).arg_true()
        if indices.is_empty():
            return
        first = indices[0]
        [cell] = Origin(self.block.parts, self.block.cells).problems([first], "", self.column.name, "", "")
        values = {"file": cell.file, "row": cell.row, "heading": cell.column, "text": cell.value, "count": len(indices)}
        values |= {"read": self._shown(self.numbers[first]), "other": self._shown(other[first])}
        values |= {"mark": self.mark, "table": self.table.name}
        self.block.findings.append(Finding(UNCLEAR_THOUSANDS, self.block.grid.label, values))

    def _shown(self, number: float) -> str:
        return f"{number:.6g}".replace(".", self.mark)


def _seems_too_small() -> pl.Expr:
    """A cell that was read with decimals, and may have been meant as thousands."""
    is_far_below = _stands_out() & (_MIDDLE - _READ > _FAR_OUT)
    return ~_IS_READ_AS_THOUSANDS & (_only_the_other_fits() | is_far_below)


def _only_the_other_fits() -> pl.Expr:
    other_is_nearer = (_READ - _MIDDLE).abs() > _HALF_WAY
    return _stands_out() & other_is_nearer & (_outside(pl.col("other")) < _TWICE)


def _stands_out() -> pl.Expr:
    return _outside(_READ) > _TWICE


def _outside(size: pl.Expr) -> pl.Expr:
    """How far it lies beyond the least or the greatest of the sure numbers."""
    return pl.max_horizontal(pl.col("least") - size, size - pl.col("most"))
