"""The texts and comments of a TOML file, found before it is parsed, so that a Windows path is read as it was meant."""

import re
from collections.abc import Iterator

_PATH_KEY = re.compile(r"(\w+_)?(files?|folder|path|logo|letterhead|ignore)")
_TOKEN = re.compile(
    "|".join(
        (
            r"(?P<comment>#[^\n]*)",
            r'(?P<long>"""(?:\\.|[^\\])*?(?:"{3,5}|\\?\Z)' + r"|'''.*?(?:'{3,5}|\Z))",
            r"(?P<literal>'[^'\n]*'?)",
            r'(?P<quoted>"(?:\\[^\n]|[^"\\\n])*"?)',
            r"(?P<word>[\w-]+)(?P<equals>[ \t]*=)?",
        )
    ),
    re.DOTALL,
)
_EQUALS = re.compile(r"[ \t]*=")
# No path has a quote in it, so in "scada\" the quote is the end.
_QUOTED_PATH = re.compile(r'(?P<quoted>"[^"\n]*")')
_CODE_POINT = r"u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}"
_ESCAPE = re.compile(rf'\\(?:[btnfr"\\]|{_CODE_POINT})')
_BACKSLASH_IN_A_PATH = re.compile(rf"\\\\|\\(?!{_CODE_POINT})")


def _tokens(text: str) -> Iterator[tuple[re.Match[str], bool]]:
    """Each token, and whether it belongs to a setting that holds paths."""
    is_path = False
    position = 0
    while token := _TOKEN.search(text, position):
        if token["equals"]:
            is_path = _PATH_KEY.fullmatch(token["word"]) is not None
        elif is_path and token["quoted"]:
            token = _QUOTED_PATH.match(text, token.start()) or token
        yield token, is_path
        position = token.end()


def replaced(text: str, changes: list[tuple[re.Match[str], str]]) -> str:
    pieces = []
    position = 0
    for token, new in changes:
        pieces += [text[position : token.start()], new]
        position = token.end()
    return "".join([*pieces, text[position:]])


def texts_and_comments(text: str) -> Iterator[tuple[re.Match[str], str | None]]:
    """Each text with the key that it is a value of, as that is written, and each comment with None."""
    key = ""
    for token, _ in _tokens(text):
        if token.lastgroup == "comment":
            yield token, None
        elif token.lastgroup == "equals":
            key = token["word"]
        elif _EQUALS.match(text, token.end()):
            key = token[0]
        elif token.lastgroup != "word":
            yield token, key


def without_comments(text: str) -> str:
    return replaced(text, [(token, "") for token, _ in _tokens(text) if token.lastgroup == "comment"])


def without_texts(text: str) -> str:
    """Without comments, and with each text emptied. Every line keeps its number."""
    changes = []
    for token, _ in _tokens(text):
        if token.lastgroup == "comment":
            changes.append((token, ""))
        elif token.lastgroup in ("long", "literal", "quoted"):
            changes.append((token, '""' + "\n" * token[0].count("\n")))
    return replaced(text, changes)


def with_plain_backslashes(text: str) -> str:
    r"""In "scada\temperaturi.csv" TOML sees a tab. In a text that is no path, only a wrong escape shows the intent."""
    changes = []
    for token, is_path in _tokens(text):
        if token.lastgroup != "quoted":
            continue
        if is_path:
            changes.append((token, _BACKSLASH_IN_A_PATH.sub(r"\\\\", token[0])))
        elif "\\" in _ESCAPE.sub("", token[0]):
            changes.append((token, re.sub(r'\\(?!")', r"\\\\", token[0])))
    return replaced(text, changes)
