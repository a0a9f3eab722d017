"""A report's words, numbers and dates in its language."""

import tomllib
from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal
from importlib.resources import files
from typing import Any

from babel import Locale
from babel.dates import format_date, format_datetime
from babel.numbers import format_decimal, get_decimal_symbol

from compliance.basics.errors import UsageError
from compliance.basics.findings import fill
from compliance.formulas.printing import plain_number

TEMPLATES = "compliance_templates"
_LOCALES = {"en": "en_GB", "ro": "ro_RO"}
_DATE_FORMS = {"en": "d MMM y", "ro": "dd.MM.y"}


class Language:
    """Texts are written in English. A package translates its own in a file such as `ro.toml`."""

    def __init__(self, code: str, packages: Iterable[str] = ()) -> None:
        if code not in _LOCALES:
            raise UsageError(f"Reports are written in {' or '.join(_LOCALES)}, and not in {code!r}.")
        self.code, self._locale = code, Locale.parse(_LOCALES[code])
        self.decimal_mark = get_decimal_symbol(self._locale)
        self.untranslated: set[str] = set()
        self._catalogue: dict[str, str] = {}
        for package in (TEMPLATES, *packages):
            if (catalogue := files(package) / f"{code}.toml").is_file():
                self._catalogue |= tomllib.loads(catalogue.read_text("utf-8"))

    def words(self, text: str) -> str:
        if self.code != "en" and text not in self._catalogue:
            self.untranslated.add(text)
        return self._catalogue.get(text, text)

    def text(self, template: str, /, **values: Any) -> str:
        return fill(self.words(template), values, self._show) if values else self.words(template)

    def clause(self, source: str, clause: str = "") -> str:
        """Numbers of articles and equations need no translation, so a missing one is not noted."""
        return ", ".join(self._catalogue.get(part, part) for part in (source, clause) if part)

    def _show(self, value: Any, spec: str) -> str:
        if spec == "words":
            return self.words(value)
        if spec == "date":
            return self.date(value)
        if spec.endswith("f"):
            return self.number(value, int(spec[:-1].rpartition(".")[2]))
        return self.exact(value) if isinstance(value, float) else str(value)

    def number(self, value: float, digits: int = 0) -> str:
        rounded = Decimal(f"{value:.{digits}f}") + 0
        text = format_decimal(rounded, "#,##0" + ("." + "0" * digits if digits else ""), locale=self._locale)
        return text.replace("-", "−")

    def exact(self, value: float) -> str:
        """For worked examples: ten digits and no grouping."""
        return plain_number(value).replace(".", self.decimal_mark)

    def date(self, day: date | str, form: str | None = None) -> str:
        day = date.fromisoformat(day) if isinstance(day, str) else day
        return format_date(day, form or _DATE_FORMS[self.code], locale=self._locale)

    def time(self, instant: datetime) -> str:
        return format_datetime(instant, f"{_DATE_FORMS[self.code]} HH:mm", locale=self._locale)
