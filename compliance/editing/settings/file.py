"""compliance.toml as it is on the disk, and saving it again in the same form."""

import codecs
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from compliance.basics.errors import ComplianceError
from compliance.basics.origin import InputFile
from compliance.config.encoding import settings_text
from compliance.config.keys import FILE
from compliance.config.logins import file_without_logins, lines_with_logins
from compliance.config.slips import parse_toml
from compliance.editing import saving
from compliance.editing.settings.statements import Place, values_of
from compliance.editing.settings.text import Editor, is_same, means_something, put

Changes = Mapping[tuple[str, ...], Any]
"""The new value of each setting or section, by its path. None removes it."""
_ENCODINGS = ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
_BYTE_ORDER_MARK = "\ufeff"


@dataclass(frozen=True)
class SettingsFile:
    folder: Path
    content: bytes

    @classmethod
    def read(cls, folder: Path) -> "SettingsFile":
        try:
            return cls(folder, (folder / FILE).read_bytes())
        except FileNotFoundError:
            raise ComplianceError(f"{folder} has no {FILE}, so it is not a project yet.") from None

    @property
    def version(self) -> str:
        return saving.version_of_content(self.content)

    @property
    def text(self) -> str:
        """Raises InputError if it is not sound TOML."""
        text = settings_text(InputFile(FILE, self.content))
        parse_toml(text)
        return text

    def encoded(self, text: str) -> bytes:
        """A file in a Windows code page becomes UTF-8, since the code page may lack a new letter."""
        for encoding in _ENCODINGS:
            with suppress(UnicodeError):
                old = self.content.decode(encoding)
                if "\0" not in old and "\n" in old.replace("\r", "\n"):
                    mark = _BYTE_ORDER_MARK if old.startswith(_BYTE_ORDER_MARK) else ""
                    return (mark + text.replace("\n", _line_end(old))).encode(encoding)
        return codecs.BOM_UTF8 + text.replace("\n", _line_end(self.content.decode("latin-1"))).encode()

    def save(self, content: bytes, *, seen: str) -> None:
        copy = saving.save(self.folder, FILE, content, seen=seen)
        # A login that is later moved out of the settings must not live on in a copy.
        with suppress(ComplianceError):
            if copy and lines_with_logins(InputFile(FILE, self.content)):
                copy.write_bytes(file_without_logins(InputFile(FILE, self.content)).content)


def is_readable(folder: Path) -> bool:
    """Whether the settings are sound TOML. Their values may still have faults."""
    try:
        _ = SettingsFile.read(folder).text
    except (ComplianceError, OSError):
        return False
    return True


def change_settings(folder: Path, changes: Changes, *, seen: str) -> None:
    """Raises ConflictError unless the file is still the version `seen`. The values are not validated."""
    with saving.EDITING:
        file = SettingsFile.read(folder)
        content = file.content
        # Another version need not even be sound TOML. It is left for `save` to refuse.
        if file.version == seen:
            text = changed_text(file.text, changes)
            if text != file.text:
                content = file.encoded(text)
        file.save(content, seen=seen)


def changed_text(text: str, changes: Changes) -> str:
    """The result is read again, so that an edit cannot change any other value unnoticed."""
    expected = values_of(text)
    editor = Editor(text)
    try:
        for path, value in changes.items():
            put(expected, path, _as_lists(value))
            editor.change(path, _as_lists(value))
        is_right = is_same(_meant(values_of(editor.text)), _meant(expected))
        editor.text.encode()
    except (ValueError, TypeError):
        is_right = False
    if not is_right:
        raise ComplianceError(f"This change cannot be written into {FILE} safely, so nothing was saved.")
    return editor.text if changes else text


def _as_lists(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _as_lists(inner) for key, inner in value.items() if inner is not None}
    return [_as_lists(each) for each in value] if isinstance(value, list | tuple) else value


def _meant(section: dict[str, Any], place: Place = ()) -> dict[str, Any]:
    """Without the empty sections that say nothing."""
    kept = {}
    for key, value in section.items():
        if not isinstance(value, dict) or means_something((*place, key)):
            kept[key] = value
        elif inner := _meant(value, (*place, key)):
            kept[key] = inner
    return kept


def _line_end(text: str) -> str:
    """The one that most lines have."""
    pairs = text.count("\r\n")
    counts = {"\n": text.count("\n") - pairs, "\r\n": pairs, "\r": text.count("\r") - pairs}
    return max(counts, key=counts.__getitem__)
