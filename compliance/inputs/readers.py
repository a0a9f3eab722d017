"""The built-in readers. They are offered through the same hook as a third party's."""

from compliance.basics.origin import InputFile
from compliance.inputs.delimited import read_delimited
from compliance.inputs.spreadsheets import is_workbook, read_parquet, read_workbook
from compliance.plugin.hooks import hookimpl
from compliance.plugin.readers import DataFile, Reader, Sheet


def _read_text(file: DataFile) -> list[Sheet]:
    return [Sheet(lambda: read_delimited(InputFile(file.name, file.content), file.encoding, file.separator))]


def _read_parquet(file: DataFile) -> list[Sheet]:
    return [Sheet(lambda: read_parquet(InputFile(file.name, file.content)))]


def _read_workbook(file: DataFile) -> list[Sheet]:
    return read_workbook(InputFile(file.name, file.content))


TEXT = Reader("text", "Text with commas, semicolons, tabs or bars", (".csv", ".tsv", ".txt"), _read_text)
PARQUET = Reader("parquet", "Apache Parquet", (".parquet",), _read_parquet)
WORKBOOK = Reader("workbook", "Excel and OpenDocument workbooks", (".xlsx", ".xlsm", ".xls", ".ods"), _read_workbook)


def built_in_reader_of(file: InputFile) -> Reader:
    """The content decides, since exports often have the wrong ending."""
    if is_workbook(file):
        return WORKBOOK
    if file.content.startswith(b"PAR1"):
        return PARQUET
    return TEXT


@hookimpl
def compliance_readers() -> list[Reader]:
    return [TEXT, PARQUET, WORKBOOK]
