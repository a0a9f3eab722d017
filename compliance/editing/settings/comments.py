"""A section as a new project has it: each setting under its description, and commented out unless it must be given."""

from collections.abc import Iterator
from textwrap import wrap

from compliance.config.keys import KeyPath
from compliance.editing.settings.fields import Field, fields_of
from compliance.editing.settings.text import as_key, as_toml
from compliance.plugin.registry import Registry
from compliance.plugin.settings import Settings
from compliance.reporting.language import Language

_WIDTH_OF_A_LINE = 120


def commented(path: KeyPath, model: type[Settings], registry: Registry, language: Language) -> Iterator[str]:
    """The lines below the heading of the section at `path`."""
    defaults = model.model_construct().model_dump(mode="json", exclude_none=True, warnings=False)
    for (name, declared), field in zip(model.model_fields.items(), fields_of(model, registry), strict=True):
        for line in language.stored(declared.description or "").splitlines():
            yield f"# {line}"
        if field.kind in ("section", "rows"):
            yield from _pointer(path, field, language)
        elif name in defaults:
            yield f"# {field.name} = {as_toml(defaults[name])}"
        elif field.required and field.kind not in ("list", "named"):
            yield f'{field.name} = ""'
        else:
            # A required list is a comment too, so that it is asked for as missing.
            yield f"# {field.name} = {_blank(field)}".rstrip()


def _pointer(path: KeyPath, field: Field, language: Language) -> list[str]:
    """In words, since a heading that was uncommented here would take in the settings below it."""
    key = as_key((*path, field.name))
    heading = f"[{key}]" if field.kind == "section" else f"[[{key}]]"
    names = ", ".join(each.name for each in field.inner)
    text = language.message(f"Add it at the end of this file, under the heading {heading}. Its settings: {names}")
    return wrap(text, _WIDTH_OF_A_LINE, initial_indent="# ", subsequent_indent="#   ", break_on_hyphens=False)


def _blank(field: Field) -> str:
    """The form of a value that has no default. A number has none, since an example would pass for the operator's own."""
    if field.kind == "list" and field.item:
        return f"[{_blank(field.item)}]"
    if field.kind == "named":
        return "{}"
    has_texts_to_choose = any(isinstance(choice.value, str) for choice in field.choices)
    return '""' if field.kind == "text" or has_texts_to_choose else ""
