"""What a PDF says of itself, in its information dictionary and in XMP. Viewers note there when and with what they saved it."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from defusedxml import ElementTree

from compliance.signing.revisions.document import Change, Document
from compliance.signing.revisions.syntax import Stream, UnclearError, quoted, text_of

_FREE_ENTRIES = {"/Producer", "/Creator", "/CreationDate", "/ModDate", "/Trapped"}
_ZLIB_MARK = b"\x78"
_RDF = "{http://www.w3.org/1999/02/22-rdf-syntax-ns#}"
_FREE_PROPERTIES = (
    "{http://ns.adobe.com/xap/1.0/}CreateDate",
    "{http://ns.adobe.com/xap/1.0/}ModifyDate",
    "{http://ns.adobe.com/xap/1.0/}MetadataDate",
    "{http://ns.adobe.com/xap/1.0/}CreatorTool",
    "{http://ns.adobe.com/pdf/1.3/}Producer",
    "{http://ns.adobe.com/pdf/1.3/}PDFVersion",
    "{http://ns.adobe.com/pdf/1.3/}Trapped",
    "{http://purl.org/dc/elements/1.1/}format",
    "{http://purl.org/dc/elements/1.1/}date",
    # All of these: the identifiers and the history of a file's versions, and PDF/A's account of such properties.
    "{http://ns.adobe.com/xap/1.0/mm/}",
    "{http://www.aiim.org/pdfa/ns/extension/}",
    # XML's own attributes.
    "{http://www.w3.org/XML/1998/namespace}",
    f"{_RDF}about",
)
_CLAIM_TO_PDF_A = ("part", "conformance")
_XMP_NAMES = {"/Author": "creator", "/Subject": "description"}
"""Where XMP has another name for an entry of the information dictionary."""


def description_faults(change: Change) -> Iterator[str]:
    """Viewers copy between the two places, so a statement counts as the same in either."""
    old = _statements(change.old)
    new = _statements(change.new)
    changed = (new - old) | {(name, text) for name, text in old - new if name not in _CLAIM_TO_PDF_A}
    for name in sorted({name for name, _text in changed}):
        yield f"the document's property {quoted(name)} was changed"


def gives_up_pdf_a(change: Change) -> bool:
    """A viewer may drop the claim when it adds what PDF/A forbids. The report looks the same."""
    return any(name in _CLAIM_TO_PDF_A for name, _text in _statements(change.old) - _statements(change.new))


def _statements(document: Document) -> set[tuple[str, str]]:
    """Each property's name and text."""
    information = document.dictionary(document.revision.trailer.get("/Info"))
    statements = [
        (_XMP_NAMES.get(key, text_of(key)), text_of(document.resolved(value)))
        for key, value in information.items()
        if key not in _FREE_ENTRIES
    ]
    packet = document.at(document.catalogue, "/Metadata")
    if isinstance(packet, Stream):
        try:
            tree = ElementTree.fromstring(_xml(packet))
        except (ElementTree.ParseError, ValueError):
            raise UnclearError("its XMP metadata cannot be read") from None
        for description in tree.iterfind(f".//{_RDF}RDF/*"):
            statements += _properties(description)
    return {(name.lower(), text.strip()) for name, text in statements if text.strip()}


def _xml(packet: Stream) -> bytes:
    content = packet.unpacked()
    # iText 5 copies a compressed packet, and leaves out the note that it is compressed.
    if content.startswith(_ZLIB_MARK):
        content = Stream({"/Filter": "/FlateDecode"}, memoryview(content)).unpacked()
    return content.strip(b"\0\t\n\r ")


def _properties(description: Element) -> Iterator[tuple[str, str]]:
    """XMP writes a simple property as an attribute or as an element, at will."""
    texts = [*description.attrib.items(), *((child.tag, text) for child in description for text in child.itertext())]
    for tag, text in texts:
        if not tag.startswith(_FREE_PROPERTIES):
            _namespace, _, name = tag.rpartition("}")
            yield name, text
