"""Writes docs/reference/api.md, from the source and the topic files in tools/api_examples.

A topic file begins with `# Title` and an introduction. Each `## Name, Name` after that places those names on the page,
and holds the example that they share, as `pycon` blocks. Topics follow the order of their files' names.
"""

import doctest
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from markdown_lines import NOTICE, paragraph, table
from public_api import Entry, Member

from compliance import InputTable, tables

EXAMPLES = Path(__file__).parent / "api_examples"
_WIDEST_SIGNATURE = 100
_TYPES_TITLE = "Types in signatures"

Api = Mapping[str, Entry]


@dataclass(frozen=True)
class Example:
    names: Sequence[str]
    text: str
    """Markdown, with the code in `pycon` blocks."""

    @property
    def session(self) -> str:
        """The code and its output, for doctest."""
        return "\n".join(re.findall(r"```pycon\n(.*?)```", self.text, re.S))

    def shows(self, entry: Entry) -> bool:
        """Whether it has some output, and uses the name. A class that cannot be imported may be named in a comment."""
        steps = doctest.DocTestParser().get_examples(self.session)
        text = "".join(step.source + step.want for step in steps)
        if entry.imported_from:
            text = re.sub(r"#.*", "", text)
        has_output = any(step.want for step in steps)
        return has_output and entry.name in re.findall(r"\w+", text)


@dataclass(frozen=True)
class Topic:
    title: str
    introduction: str
    examples: Sequence[Example]

    @property
    def names(self) -> list[str]:
        return [name for example in self.examples for name in example.names]


def _first_line_and_rest(text: str) -> tuple[str, str]:
    first, _, rest = text.partition("\n")
    return first, rest.strip()


def read_topics(folder: Path = EXAMPLES) -> list[Topic]:
    topics = []
    for file in sorted(folder.glob("[0-9]*.md")):
        opening, *parts = file.read_text("utf-8").split("\n## ")
        title, introduction = _first_line_and_rest(opening.removeprefix("# "))
        examples = [Example(names.split(", "), text) for names, text in map(_first_line_and_rest, parts)]
        topics.append(Topic(title, introduction, examples))
    return topics


def _is_only_a_type(entry: Entry) -> bool:
    return entry.kind == "alias" and not entry.imported_from


def faults(api: Api, topics: Sequence[Topic]) -> Iterator[str]:
    """What keeps the reference from being complete."""
    examples = [example for topic in topics for example in topic.examples]
    placed = Counter(name for topic in topics for name in topic.names)
    for name, count in placed.items():
        if name not in api:
            yield f"{name} has a heading in tools/api_examples, and is not public"
        elif count > 1:
            yield f"{name} has {count} headings in tools/api_examples"
    for entry in api.values():
        yield from _description_faults(entry)
        has_example = any(entry.name in example.names and example.shows(entry) for example in examples)
        if not has_example and not _is_only_a_type(entry):
            yield f"{entry.name} needs an example in tools/api_examples that uses it and shows some output"


def _description_faults(entry: Entry) -> Iterator[str]:
    if not entry.doc:
        yield f"{entry.name} has no docstring"
    if entry.kind == "constant" and not (entry.type or entry.value):
        yield f"{entry.name} has no type annotation"
    for member in entry.members:
        if not member.doc:
            yield f"{entry.name}.{member.name} has no docstring"
        if not (member.type or member.default or member.returns):
            yield f"{entry.name}.{member.name} has no type annotation"


def _call(start: str, parameters: Sequence[str], returns: str = "") -> str:
    """A long signature gets a line for each parameter."""
    end = f" -> {returns}" if returns else ""
    line = f"{start}({', '.join(parameters)}){end}"
    if len(line) <= _WIDEST_SIGNATURE:
        return line
    return "\n".join([f"{start}(", *(f"    {parameter}," for parameter in parameters), f"){end}"])


def _signature(entry: Entry) -> str:
    if entry.kind == "function":
        return _call(f"def {entry.name}", entry.parameters or (), entry.type)
    if entry.kind != "class":
        return f"{entry.name} = {entry.value}" if entry.value else f"{entry.name}: {entry.type}"
    lines = []
    if entry.bases:
        lines.append(_call(f"class {entry.name}", entry.bases))
    if entry.parameters is not None:
        lines.append(_call(entry.name, entry.parameters))
    return "\n".join(lines) or f"class {entry.name}"


def _python(code: str) -> list[str]:
    return ["```python", code, "```", ""]


def _as_code(text: str) -> str:
    return f"`{text}`" if text else ""


def _one_line(doc: str) -> str:
    return " ".join(doc.split())


def _attribute_lines(attributes: Sequence[Member]) -> list[str]:
    has_types = any(member.type for member in attributes)
    has_defaults = any(member.default for member in attributes)
    rows = []
    for member in attributes:
        row = {"Attribute": _as_code(member.name)}
        if has_types:
            row["Type"] = _as_code(member.type)
        if has_defaults:
            row["Default" if has_types else "Value"] = _as_code(member.default)
        rows.append({**row, "Meaning": _one_line(member.doc)})
    return table(rows)


def _method_lines(entry: Entry, method: Member) -> Iterator[str]:
    yield from paragraph(f"#### `{entry.name}.{method.name}`")
    decorator = "@classmethod\n" if method.is_class_method else ""
    yield from _python(decorator + _call(f"def {method.name}", method.parameters or (), method.returns))
    yield from paragraph(method.doc)


def _columns_sentence(shared: InputTable) -> str:
    others = [column.name for column in shared.columns if column.name not in shared.key]
    return f"Key: {', '.join(map(_as_code, shared.key))}. Other columns: {', '.join(map(_as_code, others))}."


def _entry_lines(entry: Entry) -> Iterator[str]:
    yield from paragraph(f"### `{entry.name}`")
    if entry.imported_from:
        origin = f"# from {entry.imported_from} import {entry.name}"
    else:
        origin = "# The API hands it over. It cannot be imported."
    yield from _python(f"{origin}\n{_signature(entry)}")
    yield from paragraph(entry.doc)
    if entry.kind == "constant" and entry.type == "InputTable":
        yield from paragraph(_columns_sentence(getattr(tables, entry.name)))
    yield from _attribute_lines([member for member in entry.members if member.parameters is None])
    for member in entry.members:
        if member.parameters is not None:
            yield from _method_lines(entry, member)


class _Anchors:
    """Anchors as GitHub makes them: in lower case, and numbered where headings repeat, as `Demo` and `demo` do."""

    def __init__(self) -> None:
        self._seen: Counter[str] = Counter()

    def link(self, heading: str) -> str:
        """Call it for the headings in the order of the page."""
        anchor = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
        earlier = self._seen[anchor]
        self._seen[anchor] += 1
        return f"[{heading}](#{anchor}-{earlier})" if earlier else f"[{heading}](#{anchor})"


def _contents(topics: Sequence[Topic]) -> list[str]:
    anchors = _Anchors()
    rows = []
    for topic in topics:
        title = anchors.link(topic.title)
        rows.append({"Topic": title, "Names": ", ".join(anchors.link(_as_code(name)) for name in topic.names)})
    rows.append({"Topic": anchors.link(_TYPES_TITLE), "Names": ""})
    return table(rows)


def _topic_lines(topic: Topic, api: Api) -> Iterator[str]:
    yield from paragraph(f"## {topic.title}")
    yield from paragraph(topic.introduction)
    for example in topic.examples:
        for name in example.names:
            yield from _entry_lines(api[name])
        yield from paragraph(f"#### Example of {', '.join(map(_as_code, example.names))}")
        yield from paragraph(example.text)


def page(api: Api, topics: Sequence[Topic]) -> Iterator[str]:
    if found := list(faults(api, topics)):
        raise ValueError("\n".join(["The API reference is not complete:", *found]))
    yield from paragraph("# API reference")
    yield from paragraph(NOTICE)
    yield from paragraph((EXAMPLES / "introduction.md").read_text("utf-8").strip())
    yield from _contents(topics)
    yield from paragraph((EXAMPLES / "set-up.md").read_text("utf-8").strip())
    for topic in topics:
        yield from _topic_lines(topic, api)
    yield from paragraph(f"## {_TYPES_TITLE}")
    yield from paragraph("These names only shorten the signatures above. They cannot be imported.")
    aliases = [api[name] for name in sorted(api) if _is_only_a_type(api[name])]
    yield from table(
        {"Name": _as_code(alias.name), "Stands for": _as_code(alias.value), "Meaning": _one_line(alias.doc)}
        for alias in aliases
    )
