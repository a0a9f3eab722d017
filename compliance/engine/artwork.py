"""The project's logo and letterhead. They are checked before the run, since a report would drop a bad one in silence."""

import io

from defusedxml import ElementTree

from compliance.basics.errors import InputError, Problem
from compliance.basics.origin import InputFile
from compliance.config.problems import setting_problem
from compliance.config.sections import ReportSettings
from compliance.inputs.sources import Files

_MOST_BYTES = 2_000_000
_MOST_LINES = 6
_SVG = "{http://www.w3.org/2000/svg}"


def read_artwork(settings: ReportSettings, files: Files) -> list[InputFile]:
    found: list[InputFile] = []
    problems: list[Problem] = []
    for setting, name in (("logo", settings.logo), ("letterhead", settings.letterhead)):
        if name is None:
            continue
        try:
            if not files.has(name):
                raise ValueError("there is no such file")
            file = files.read(name)
            _check(file, may_be_text=setting == "letterhead")
            found.append(file)
        except ValueError as error:
            mend = "Name a PNG, JPEG or SVG file of up to 2 MB in the project folder. A letterhead may be a .txt file."
            problems.append(setting_problem(f"report.{setting}", f"{name}: {error}", mend, "bad-artwork"))
    if problems:
        raise InputError(problems)
    return found


def is_text(file: InputFile) -> bool:
    return file.name.lower().endswith(".txt")


def address_lines(file: InputFile) -> list[str]:
    try:
        text = file.content.decode("utf-8-sig")
    except UnicodeDecodeError:
        raise ValueError("it is not saved as UTF-8") from None
    return [line.strip() for line in text.splitlines() if line.strip()]


def media_type(file: InputFile) -> str:
    """By its content, since pictures often have the wrong ending."""
    if file.content.startswith(b"\x89PNG"):
        return "image/png"
    if file.content.startswith(b"\xff\xd8"):
        return "image/jpeg"
    return "image/svg+xml"


def _check(file: InputFile, *, may_be_text: bool) -> None:
    if len(file.content) > _MOST_BYTES:
        raise ValueError(f"it has {len(file.content):,} bytes")
    if may_be_text and is_text(file):
        if not 0 < len(address_lines(file)) <= _MOST_LINES:
            raise ValueError(f"it must have from 1 to {_MOST_LINES} lines")
    elif media_type(file) == "image/svg+xml":
        _check_drawing(file)
    else:
        _check_bitmap(file)


def _check_drawing(file: InputFile) -> None:
    try:
        root = ElementTree.fromstring(file.content)
    except (ElementTree.ParseError, ValueError, LookupError):
        raise ValueError("it is not a picture that can be read") from None
    if root.tag != f"{_SVG}svg":
        raise ValueError("it is not a picture that can be read")
    for image in root.iter(f"{_SVG}image"):
        addresses = [value for name, value in image.attrib.items() if name.endswith("href")]
        if not all(address.startswith("data:") for address in addresses):
            raise ValueError("it links to another picture, which a report never opens: embed that one")


def _check_bitmap(file: InputFile) -> None:
    # Imported here, since most runs have no picture.
    from PIL import Image

    try:
        with Image.open(io.BytesIO(file.content)) as picture:
            picture.load()
            mode = picture.mode
    except (OSError, SyntaxError, Image.DecompressionBombError):
        raise ValueError("it is not a picture that can be read") from None
    if mode == "CMYK":
        raise ValueError("its colours are CMYK, and the PDF's must be RGB")
