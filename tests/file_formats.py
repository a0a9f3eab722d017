"""Small made-up files in the formats that no library of ours writes."""

import io
import quopri
import struct
import zipfile

from compliance.basics.origin import InputFile
from compliance.inputs.files.opening import OpenFile
from compliance.inputs.files.readers import built_in_reader_of
from compliance.plugin.readers import DataFile
from compliance.plugin.registry import Registry

REGISTRY = Registry()


def opened(name, content, **settings):
    content = content.encode() if isinstance(content, str) else content
    return OpenFile.read(DataFile(name, content, **settings), built_in_reader_of(InputFile(name, content)), REGISTRY)


def grids(name, content, **settings):
    file = opened(name, content, **settings)
    return {sheet.name: file.grid(sheet) for sheet in file.sheets}


def only_grid(name, content, **settings):
    [grid] = grids(name, content, **settings).values()
    return grid


def zipped(members, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return buffer.getvalue()


def unzipped(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def html_table(rows):
    return (
        "<table>" + "".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in rows) + "</table>"
    )


def single_file_page(pages):
    text = b'MIME-Version: 1.0\r\nContent-Type: multipart/related; boundary="next"\r\n\r\n'
    for name, page in pages.items():
        text += f"--next\r\nContent-Location: file:///C:/0A1B/{name}\r\n".encode()
        text += (
            b'Content-Transfer-Encoding: quoted-printable\r\nContent-Type: text/html; charset="windows-1250"\r\n\r\n'
        )
        text += quopri.encodestring(page.encode("cp1250")) + b"\r\n"
    return text + b"--next--\r\n"


def xml_workbook(sheets):
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    body = "".join(f'<Worksheet ss:Name="{name}">{sheet}</Worksheet>' for name, sheet in sheets.items())
    return f'<?xml version="1.0"?>\n<Workbook xmlns="{space}" xmlns:ss="{space}">{body}</Workbook>'


def xml_cell(value, kind="String", attributes=""):
    return f'<Cell {attributes}><Data ss:Type="{kind}">{value}</Data></Cell>'


def xml_table(rows):
    cells = ("".join(xml_cell(each, "String" if isinstance(each, str) else "Number") for each in row) for row in rows)
    return "<Table>" + "".join(f"<Row>{each}</Row>" for each in cells) + "</Table>"


def record(kind, body=b""):
    """Of XLSB, and shorter than 16,384 bytes."""

    def short(number):
        return bytes([number]) if number < 128 else bytes([number & 127 | 128, number >> 7])

    return short(kind) + short(len(body)) + body


def _wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def xlsb_parts(name, rows, hidden_rows=(), before=b"", among=b"", after=b""):
    sheet = record(129) + record(148, struct.pack("<4I", 0, len(rows) - 1, 0, len(rows[0]) - 1)) + before + record(145)
    for number, row in enumerate(rows):
        flags = 0x1000 if number + 1 in hidden_rows else 0
        sheet += record(0, struct.pack("<IIHHBI", number, 0, 300, flags, 0, 0))
        for column, value in enumerate(row):
            place = struct.pack("<II", column, 0)
            sheet += (
                record(6, place + _wide(value))
                if isinstance(value, str)
                else record(5, place + struct.pack("<d", value))
            )
    listed = record(156, struct.pack("<II", 0, 1) + _wide("rId1") + _wide(name))
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    return {
        "_rels/.rels": f'<Relationships><Relationship Id="rId1" Type="{kind}/officeDocument" Target="xl/workbook.bin"/></Relationships>'.encode(),  # noqa: E501
        "xl/workbook.bin": record(131) + record(143) + listed + record(144) + record(157, bytes(26)) + record(132),
        "xl/_rels/workbook.bin.rels": f'<Relationships><Relationship Id="rId1" Type="{kind}/worksheet" Target="worksheets/sheet1.bin"/></Relationships>'.encode(),  # noqa: E501
        "xl/worksheets/sheet1.bin": sheet + among + record(146) + after + record(130),
    }
