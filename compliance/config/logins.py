"""The settings as a run uses and stores them: without the login of a time-stamp server, wherever it was written."""

import json
import re
import tomllib
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from compliance.basics.origin import InputFile
from compliance.config.addresses import PASSWORD, QUERY, Address
from compliance.config.encoding import settings_text
from compliance.config.hiding import KEY
from compliance.config.toml_text import replaced, texts_and_comments, with_plain_backslashes

_COMMENT_LEFT_OUT = "# (A comment that may hold a login is left out of this copy.)"
# A dated section of a later month is stored with whatever slips it has, such as a misspelt key.
_LIKE_THE_KEY = re.compile(r"stamp|tsa", re.IGNORECASE)
_SETTING_IN_A_COMMENT = re.compile(rf"""{KEY}["']?\s*=\s*("[^"]*"(?=[\s,}}]|$)|'[^']*'(?=[\s,}}]|$)|\S*)""")
_LONG_TEXT_IN_COMMENTS = re.compile(
    rf"""{KEY}["']?\s*=\s*("{{3}}|'{{3}})(?P<value>(.|\n[ \t]*#)*?)(\1|$(?!\n[ \t]*#))""", re.M
)
_ADDRESS = re.compile(r"""https?://\S*[^\s"'.,)>]""", re.IGNORECASE)
_SECRET_IN_A_QUERY = re.compile(r"[?&][\w-]*(password|passwd|pass|pwd?|token|secret|api[_-]?key)=", re.IGNORECASE)
_MAYBE_A_PASSWORD = re.compile(
    "|".join(
        (
            rf"({PASSWORD}|{QUERY})\s*=\s*\S",
            r"\b(password|parol[aă])\s*[=:]\s*\S",
            r"(?<![^\s#])(?!mailto:|e-?mail:|contact:)[a-z][\w.%-]*:[^\s/@]+@\w",
        )
    ),
    re.IGNORECASE,
)
_SHORTEST_SECRET_SOUGHT = 6
"""A shorter one would be found in comments by chance."""


class _Cut(NamedTuple):
    token: re.Match[str]
    new: str
    has_login: bool
    """False if it is left out only to be safe."""


def file_without_logins(file: InputFile) -> InputFile:
    """The file itself if there is nothing to leave out. Otherwise its text in UTF-8, with each line in its place."""
    text = settings_text(file)
    cuts = _cuts(text)
    if not cuts:
        return file
    return InputFile(file.name, replaced(text, [(cut.token, cut.new) for cut in cuts]).encode())


def lines_with_logins(file: InputFile) -> list[int]:
    text = settings_text(file)
    return sorted({text.count("\n", 0, cut.token.start()) + 1 for cut in _cuts(text) if cut.has_login})


def values_without_logins(settings: Any, key: str = "") -> Any:
    """For settings in nested dictionaries, and for overrides by their dotted names."""
    if isinstance(settings, Mapping):
        return {name: values_without_logins(value, str(name)) for name, value in settings.items()}
    return Address.of(settings).public if _is_address(key, settings) else settings


def has_login(settings: Any, key: str = "") -> bool:
    if isinstance(settings, Mapping):
        return any(has_login(value, str(name)) for name, value in settings.items())
    return _is_address(key, settings) and Address.of(settings).has_login


def _is_address(key: str, value: Any) -> bool:
    if not isinstance(value, str):
        return False
    name = key.rpartition(".")[2]
    return name == KEY or bool(_LIKE_THE_KEY.search(name) and "://" in value)


def _cuts(text: str) -> list[_Cut]:
    tokens = list(texts_and_comments(text))
    cuts = []
    secrets: set[str] = set()
    for token, key in tokens:
        name = _meant(key or "") or key or ""
        value = _meant(token[0]) if _LIKE_THE_KEY.search(name) else None
        if value and _is_address(name, value) and Address.of(value).public != value:
            address = Address.of(value)
            cuts.append(_Cut(token, _as_toml(address.public, token[0].count("\n")), address.has_login))
            secrets |= address.secrets
    comments = [token for token, key in tokens if key is None]
    cuts += _cuts_of_comments(comments, text, secrets)
    return sorted(cuts, key=lambda cut: cut.token.start())


def _meant(written: str) -> str | None:
    """The text that TOML makes of a quoted one. None if it is broken, since the file is then refused anyway."""
    if not written.startswith(('"', "'")):
        return None
    try:
        return str(tomllib.loads(with_plain_backslashes(f"text = {written}"))["text"])
    except ValueError:
        return None


def _as_toml(text: str, line_ends: int) -> str:
    quoted = json.dumps(text, ensure_ascii=False)
    if not line_ends:
        return quoted
    # After a backslash, a line end is not part of the text.
    return '"""' + "\\\n" * line_ends + quoted[1:-1] + '"""'


def _cuts_of_comments(comments: list[re.Match[str]], text: str, secrets: set[str]) -> Iterator[_Cut]:
    """A comment follows no rules, so it is left out whole."""
    long_texts = [found for found in _LONG_TEXT_IN_COMMENTS.finditer(text) if _joined(found["value"]).has_login]
    addresses = {comment: _addresses_in(comment[0]) for comment in comments}
    secrets = secrets.union(*(address.secrets for found in addresses.values() for address in found))
    sought = [secret for secret in secrets if len(secret) >= _SHORTEST_SECRET_SOUGHT]
    for comment, found in addresses.items():
        is_in_a_long_text = any(each.start() < comment.end() and comment.start() < each.end() for each in long_texts)
        repeats_a_secret = any(secret in comment[0] for secret in sought)
        if is_in_a_long_text or repeats_a_secret or any(address.has_login for address in found):
            yield _Cut(comment, _COMMENT_LEFT_OUT, has_login=True)
        elif _MAYBE_A_PASSWORD.search(comment[0]) or any(address.query for address in found):
            yield _Cut(comment, _COMMENT_LEFT_OUT, has_login=False)


def _joined(commented_lines: str) -> Address:
    written = re.sub(r"\\?[ \t]*\n[ \t]*#+[ \t]*", "", commented_lines)
    return Address.of(_meant(f'"{written}"') or written)


def _addresses_in(comment: str) -> list[Address]:
    """A link to a document often has a query, so elsewhere than in the setting only a clear login counts."""
    values = [found[1] for found in _SETTING_IN_A_COMMENT.finditer(comment)]
    addresses = [Address.of(_meant(value) or value.strip("\"'")) for value in values]
    is_about_stamps = _LIKE_THE_KEY.search(comment) is not None
    for found in _ADDRESS.finditer(comment):
        address = Address.of(found[0])
        has_a_password = "@" in found[0] and bool(address.login)
        if has_a_password or _SECRET_IN_A_QUERY.search(found[0]) or (is_about_stamps and address.has_login):
            addresses.append(address)
    return addresses
