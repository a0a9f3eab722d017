"""The translations of one language, indexed so that a text is tried against few templates."""

import tomllib
from collections.abc import Iterable, Mapping
from importlib.resources import files
from importlib.resources.abc import Traversable

from compliance.basics.errors import PluginError
from compliance.messages.templates import WORD, Template, literals_of, names_in, template_of

_LETTERS_OF_A_KEY = 4
_LETTERS_OF_A_LONG_KEY = 10
"""Many templates begin with "the ", so those that can are told apart by more."""


def read_catalogue(file: Traversable, package: str) -> dict[str, str]:
    try:
        catalogue = tomllib.loads(file.read_text("utf-8-sig"))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise PluginError(f"{file.name} of {package} cannot be read: {error}") from None
    for english, translation in catalogue.items():
        if not isinstance(translation, str):
            raise PluginError(f'{file.name} of {package}: write {english} as "English text" = "translation".')
    return catalogue


def messages_of_the_core(code: str) -> list[dict[str, str]]:
    folder = files("compliance.messages") / code
    parts = sorted(folder.iterdir(), key=lambda part: part.name) if folder.is_dir() else []
    return [read_catalogue(part, "compliance") for part in parts if part.name.endswith(".toml")]


def messages_of(package: str, code: str) -> dict[str, str]:
    """A plugin keeps them in a file such as `messages.ro.toml`."""
    file = files(package) / f"messages.{code}.toml"
    return read_catalogue(file, package) if file.is_file() else {}


class Catalogue:
    """Where several of `parts` have a text, the first wins."""

    def __init__(self, parts: Iterable[Mapping[str, str]]) -> None:
        self.fixed: dict[str, str] = {}
        """The texts that have no placeholder."""
        templates: dict[tuple[str, ...], Template] = {}
        for part in parts:
            for english, translation in part.items():
                # An empty translation marks a text that no user reads.
                if not translation or names_in(translation) != names_in(english):
                    continue
                if names_in(english):
                    templates.setdefault(literals_of(english), template_of(english, translation))
                else:
                    self.fixed.setdefault(english, translation)
        self.templates = list(templates.values())
        self.in_lower_case = {english.lower(): english for english in reversed(self.fixed)}
        """Each fixed text by its lower case. Of several that are alike in it, the first."""
        english = " ".join([*self.fixed, *(literal for literals in templates for literal in literals)])
        self.vocabulary = set(WORD.findall(english.lower()))
        """Every English word that we write, by which our own phrases are told from a user's."""

        self._by_start: dict[str, list[Template]] = {}
        self._by_end: dict[str, list[Template]] = {}
        self._by_word: dict[str, list[Template]] = {}
        for template in self.templates:
            self._index(template)

    def _index(self, template: Template) -> None:
        first, *_, last = template.literals
        if len(first) >= _LETTERS_OF_A_LONG_KEY:
            self._by_start.setdefault(first[:_LETTERS_OF_A_LONG_KEY], []).append(template)
        elif len(first) >= _LETTERS_OF_A_KEY:
            self._by_start.setdefault(first[:_LETTERS_OF_A_KEY], []).append(template)
        elif len(last) >= _LETTERS_OF_A_KEY:
            self._by_end.setdefault(last[-_LETTERS_OF_A_KEY:], []).append(template)
        else:
            # Only a word with a space on both sides is sure to be a word of the finished text.
            words = [word for literal in template.literals for word in literal.split(" ")[1:-1]]
            self._by_word.setdefault(max(words, key=len, default=""), []).append(template)

    def candidates(self, text: str) -> list[Template]:
        """The templates whose English the text has, the most specific first."""
        likely = [*self._by_start.get(text[:_LETTERS_OF_A_KEY], ()), *self._by_end.get(text[-_LETTERS_OF_A_KEY:], ())]
        if len(text) >= _LETTERS_OF_A_LONG_KEY:
            likely += self._by_start.get(text[:_LETTERS_OF_A_LONG_KEY], ())
        for word in sorted(self._by_word.keys() & {"", *text.split(" ")}):
            likely += self._by_word[word]
        fitting = [each for each in likely if text.startswith(each.literals[0]) and each.may_fit(text)]
        return sorted(fitting, key=lambda each: -each.letters)
