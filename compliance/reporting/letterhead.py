"""The project's logo and letterhead, from the files that its run stored."""

import base64
from dataclasses import dataclass, field

from compliance.basics.origin import InputFile
from compliance.engine.artwork import address_lines, is_text, media_type
from compliance.trail.record import Record


@dataclass
class Letterhead:
    """Pictures are `data:` addresses, so that a report needs no file beside it."""

    logo: str | None = None
    banner: str | None = None
    address: list[str] = field(default_factory=list)


def letterhead_of(record: Record) -> Letterhead:
    letterhead = Letterhead()
    if logo := _stored(record, "logo"):
        letterhead.logo = _data_address(logo)
    if file := _stored(record, "letterhead"):
        if is_text(file):
            letterhead.address = address_lines(file)
        else:
            letterhead.banner = _data_address(file)
    return letterhead


def _stored(record: Record, setting: str) -> InputFile | None:
    name = record.manifest["settings"]["report"].get(setting)
    for file in record.manifest["files"]:
        if file["name"] == name:
            return InputFile(name, record.file(file["sha256"]))
    return None


def _data_address(file: InputFile) -> str:
    return f"data:{media_type(file)};base64,{base64.b64encode(file.content).decode()}"
