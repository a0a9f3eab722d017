"""A report's words, numbers and dates in its language."""

import copy
import json
import re
from collections import ChainMap, deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date, datetime
from functools import lru_cache
from importlib.resources import files
from typing import Any

from babel import Locale
from babel.dates import format_date, format_datetime
from babel.numbers import get_decimal_symbol, get_group_symbol

from compliance.basics.errors import PluginError, UsageError
from compliance.basics.findings import fill
from compliance.basics.units import unit_label
from compliance.formulas.printing import plain_number
from compliance.messages.catalogue import Catalogue, messages_of, messages_of_the_core, read_catalogue
from compliance.messages.matching import translation_of
from compliance.messages.templates import counted
from compliance.messages.terms import TERMS
from compliance.reporting.code_names import Wording, with_marks

TEMPLATES = "compliance_templates"
_LOCALES = {"en": "en_GB", "ro": "ro_RO"}
LANGUAGES = tuple(_LOCALES)
_DATE_FORMS = {"en": "d MMM y", "ro": "dd.MM.y"}
_MOST_NOTED = 1000
_PLAIN_WORD = re.compile(r"(?<!\S)[A-Za-z][a-z]+[.,:;]?(?!\S)")
"""A line with none, such as a code or a path, needs no translation."""
_MOST_LINES_OF_ONE_MESSAGE = 4
_NO_ABBREVIATION = r"(?<!\.[a-z]\.)(?<!\b(?:Art|Fig|art|fig)\.)(?<!\b(?:al|nr|No|Eq|St)\.)"
_BETWEEN_SENTENCES = re.compile(_NO_ABBREVIATION + r"(?<=\.) +(?=[A-ZĂÂÎȘȚ{])")
"""In a message's template, where a sentence may begin with a placeholder."""
_NAME_OF_A_FILE_OR_SETTING = re.compile(r"\w_\w|\w\.[a-z]{3}|[`\[]")
_LONGEST_BRIEF = 240
_FIXED_DECIMALS = re.compile(r"(?:\.(?P<digits>\d+))?(?P<kind>[f%])$")
"""The end of a placeholder's form, as in `.2f` and `.1%`."""
_DECIMALS_BY_DEFAULT = 6
"""As in Python."""


def catalogue_of(package: str, code: str) -> dict[str, str]:
    """A package's translations, from a file such as `ro.toml` and any in a folder `ro`, by their English text."""
    catalogue: dict[str, str] = {}
    folder = files(package) / code
    parts = sorted(folder.iterdir(), key=lambda part: part.name) if folder.is_dir() else []
    for file in (files(package) / f"{code}.toml", *parts):
        if file.is_file() and file.name.endswith(".toml"):
            catalogue |= read_catalogue(file, package)
    return catalogue


@lru_cache(maxsize=8)
def messages_in(code: str, packages: tuple[str, ...]) -> Catalogue:
    """The core's translation of a message wins. Messages quote titles and meanings that only reports translate."""
    parts = [*messages_of_the_core(code), catalogue_of(TEMPLATES, code)]
    for package in packages:
        parts += [messages_of(package, code), catalogue_of(package, code)]
    return Catalogue(parts)


class Language:
    """Texts are written in English. The core's translation of one wins, and then that of the first of `packages`."""

    def __init__(self, code: str, packages: Iterable[str] = (), *, pages: Sequence[str] = ()) -> None:
        """The packages of `pages` come first for texts and last for messages: a step and a column are both "Start"."""
        if code not in _LOCALES:
            raise UsageError(f"Reports are written in {' or '.join(_LOCALES)}, and not in {code!r}.")
        self.code = code
        self._locale = Locale.parse(_LOCALES[code])
        self.decimal_mark = get_decimal_symbol(self._locale)
        self._marks_of_numbers = str.maketrans({".": self.decimal_mark, ",": get_group_symbol(self._locale), "-": "−"})
        self._catalogues: dict[str, dict[str, str]] = {}
        packages = tuple(packages)
        self._packages = (*packages, *pages)
        self._translations = self._chain([TEMPLATES, *pages, *packages])
        self._own_package: str | None = None
        self.lacking: dict[str | None, set[str]] = {}
        """The texts that were asked for and have no translation, by the package that asked."""
        self.lacking_messages: deque[str] = deque(maxlen=_MOST_NOTED)
        """The last messages that stayed in English."""
        self.of_methods: dict[str, Language] = {}

    def _chain(self, packages: Iterable[str]) -> ChainMap[str, str]:
        chain = []
        for package in packages:
            if package not in self._catalogues:
                self._catalogues[package] = catalogue_of(package, self.code)
            chain.append(self._catalogues[package])
        return ChainMap(*chain)

    def of_plugin(self, package: str | None, others: Iterable[str]) -> "Language":
        """The language of one plugin's part of the report, in which its own translations come first."""
        own = [package] if package else []
        language = copy.copy(self)
        language._own_package = package or ""
        language._translations = self._chain([*own, TEMPLATES, *others])
        return language

    def of(self, method: str | None) -> "Language":
        """The language of a method's or check's texts."""
        return self.of_methods.get(method or "", self)

    @property
    def untranslated(self) -> set[str]:
        return set().union(*self.lacking.values())

    def words(self, text: str) -> str:
        if self.code != "en" and text not in self._translations:
            self.lacking.setdefault(self._own_package, set()).add(text)
        return self._translations.get(text, text)

    def text(self, template: str, /, **values: Any) -> str:
        return _filled(self.words(template), values, self._show)

    def message(self, finished: str) -> str:
        """A text that was put together in English, such as a problem's message or mend, or an error.

        What no template accounts for stays in English: the whole text, or the whole line if it has several.
        """
        if self.code == "en" or not finished.strip():
            return finished
        lines = finished.split("\n")
        # A heading from a spreadsheet may bring a line break into a message of one line.
        if len(lines) <= _MOST_LINES_OF_ONE_MESSAGE:
            translation = translation_of(finished, messages_in(self.code, self._packages))
            if translation is not None:
                return translation
        if len(lines) > 1:
            return "\n".join(self.message(line) for line in lines)
        if _PLAIN_WORD.search(finished):
            self.lacking_messages.append(finished)
        return finished

    def stored(self, text: str) -> str:
        """A text of the trail, such as a column's meaning. It was either declared whole, or put together by the run."""
        return self._translations.get(text) or self.message(text)

    def label(self, text: str) -> str:
        """A text that may be a name, such as a value in a table or a paper's title. A missing translation is not noted."""
        return self._translations.get(text, text)

    def finding(self, row: Mapping[str, Any]) -> Wording:
        """The message of a stored finding, in the words of the method that raised it."""
        return Wording.of(self.of(row["method"])._marked_text(row["_template"], json.loads(row["_values"])))

    def finding_in_brief(self, row: Mapping[str, Any]) -> Wording:
        """Its first sentence, and the second if that is short and names no file or setting.

        The template is split and not the message, since a name such as "S.A. Gaz" may hold a full stop.
        """
        language = self.of(row["method"])
        values = json.loads(row["_values"])
        first, *later = _BETWEEN_SENTENCES.split(language.words(row["_template"]))
        opening = fill(with_marks(first), values, language._show_in_finding)
        second = fill(later[0], values, language._show_one_sentence).strip() if later else ""
        if _NAME_OF_A_FILE_OR_SETTING.search(second) or len(opening + second) > _LONGEST_BRIEF:
            return Wording.of(opening)
        return Wording.of(f"{opening} {second}".strip())

    def finding_clause(self, row: Mapping[str, Any]) -> str:
        """Empty if its rule cites none."""
        source, _, clause = (row["clause"] or "").partition(", ")
        return self.of(row["method"]).clause(source, clause)

    def finding_title(self, row: Mapping[str, Any]) -> str | None:
        """Of a row of `Record.findings`. None if its rule has no title."""
        title = row.get("_title")
        return self.of(row["method"]).words(title) if title else None

    def clause(self, source: str, clause: str = "") -> str:
        """Numbers of articles and equations need no translation, so a missing one is not noted."""
        parts = (self._translations.get(source, source), self._translations.get(clause) or self._numbered(clause))
        return ", ".join(part for part in parts if part)

    def _numbered(self, clause: str) -> str:
        """Such as "Table 2" or "eq. 10 to 12". A clause with any other word is left whole."""
        terms = TERMS["clause"]
        words = clause.split()
        if self.code == "en" or any(word.isalpha() and word not in terms for word in words):
            return clause
        return " ".join(terms.get(word, word) for word in words)

    def unit(self, name: str | None) -> str:
        """As it is printed. The few that have a word in them are translated."""
        label = unit_label(name)
        return self._translations.get(label, label)

    def _show(self, value: Any, spec: str) -> str:
        if spec == "words":
            return self.words(value)
        if spec == "sentences":
            return " ".join(self.text(sentence, **values) for sentence, values in value)
        if spec == "date":
            return self.date(value)
        if "|" in spec:
            one, several = spec.split("|", 1)
            if self.code == "ro":
                return counted(str(value), one, several)
            return f"{value} {one if value == 1 else several}"
        if fixed := _FIXED_DECIMALS.search(spec):
            digits = int(fixed["digits"] or _DECIMALS_BY_DEFAULT)
            return f"{self.number(100 * value, digits)} %" if fixed["kind"] == "%" else self.number(value, digits)
        return self.exact(value) if isinstance(value, float) else str(value)

    def _show_one_sentence(self, value: Any, spec: str) -> str:
        return self._show(value[:1] if spec == "sentences" else value, spec)

    def _marked_text(self, template: str, values: Mapping[str, Any]) -> str:
        return _filled(with_marks(self.words(template)), values, self._show_in_finding)

    def _show_in_finding(self, value: Any, spec: str) -> str:
        if spec == "sentences":
            return " ".join(self._marked_text(sentence, values) for sentence, values in value)
        return self._show(value, spec)

    def number(self, value: float, digits: int = 0) -> str:
        # The option z turns −0.00 into 0.00.
        return f"{value:z,.{digits}f}".translate(self._marks_of_numbers).replace("inf", "∞")

    def exact(self, value: float) -> str:
        """For worked examples: ten digits and no grouping."""
        return plain_number(value).replace(".", self.decimal_mark)

    def date(self, day: date | str, form: str | None = None) -> str:
        day = date.fromisoformat(day) if isinstance(day, str) else day
        return format_date(day, form or _DATE_FORMS[self.code], locale=self._locale)

    def time(self, instant: datetime) -> str:
        return format_datetime(instant, f"{_DATE_FORMS[self.code]} HH:mm", locale=self._locale)


def _filled(template: str, values: Mapping[str, Any], show: Callable[[Any, str], str]) -> str:
    if not values:
        return template
    try:
        return fill(template, values, show)
    except KeyError as error:
        raise PluginError(f'The text "{template}" has the placeholder {error}, which is given no value.') from None
