"""The built-in readers. They are offered through the same hook as a third party's."""

from compliance.basics.origin import InputFile
from compliance.inputs.files.archives import read_archive
from compliance.inputs.files.delimited import read_delimited
from compliance.inputs.files.kinds import Kind, kind_of
from compliance.inputs.files.spreadsheets import read_parquet, read_workbook
from compliance.inputs.files.web_pages import read_web_page
from compliance.inputs.files.xml_workbooks import read_xml_workbook
from compliance.plugin.hooks import hookimpl
from compliance.plugin.readers import DataFile, Reader, Sheet


def _read_text(file: DataFile) -> list[Sheet]:
    return [Sheet(lambda: read_delimited(InputFile(file.name, file.content), file.encoding, file.separator))]


def _read_parquet(file: DataFile) -> list[Sheet]:
    return [Sheet(lambda: read_parquet(InputFile(file.name, file.content)))]


def _read_workbook(file: DataFile) -> list[Sheet]:
    return read_workbook(InputFile(file.name, file.content))


def _read_web_page(file: DataFile) -> list[Sheet]:
    return read_web_page(InputFile(file.name, file.content), file.encoding)


def _read_xml_workbook(file: DataFile) -> list[Sheet]:
    return read_xml_workbook(InputFile(file.name, file.content), file.encoding)


def _read_archive(file: DataFile) -> list[Sheet]:
    return read_archive(file, _OF_MEMBERS)


TEXT = Reader("text", "Text with commas, semicolons, tabs or bars", (".csv", ".tsv", ".txt"), _read_text)
PARQUET = Reader("parquet", "Apache Parquet", (".parquet",), _read_parquet)
WORKBOOK = Reader(
    "workbook", "Excel and OpenDocument workbooks", (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"), _read_workbook
)
WEB_PAGE = Reader("web-page", "The tables of a web page", (".html", ".htm", ".mht", ".mhtml"), _read_web_page)
XML_WORKBOOK = Reader("xml-workbook", "Excel 2003 XML spreadsheets", (".xml",), _read_xml_workbook)
ARCHIVE = Reader("archive", "ZIP and gzip archives of the other built-in formats", (".zip", ".gz"), _read_archive)

_OF_MEMBERS = {
    Kind.TEXT: TEXT,
    Kind.PARQUET: PARQUET,
    Kind.WORKBOOK: WORKBOOK,
    Kind.WEB_PAGE: WEB_PAGE,
    Kind.XML: XML_WORKBOOK,
}


def built_in_reader_of(file: InputFile) -> Reader:
    """The content decides, since exports often have the wrong ending."""
    kind = kind_of(file)
    return ARCHIVE if kind is Kind.ARCHIVE else _OF_MEMBERS[kind]


@hookimpl
def compliance_readers() -> list[Reader]:
    return [TEXT, PARQUET, WORKBOOK, WEB_PAGE, XML_WORKBOOK, ARCHIVE]
