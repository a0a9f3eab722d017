"""What was added to a report PDF after it was rendered, and whether that is allowed."""

import io

from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.diff_analysis import DEFAULT_DIFF_POLICY, SuspiciousModification


def faults(content: bytes) -> list[str]:
    """Each change that is not allowed, as a clause with no full stop. A damaged file is a fault, and raises nothing."""
    try:
        reader = PdfFileReader(io.BytesIO(content))
        reviews = [DEFAULT_DIFF_POLICY.review_file(reader, each.signed_revision) for each in reader.embedded_signatures]
    except Exception as error:
        return [f"the file is damaged: {error}"]
    if any(isinstance(review, SuspiciousModification) for review in reviews):
        return ["the document was changed after it was signed"]
    return []


def additions(content: bytes) -> list[str]:
    """What is allowed besides the sign-off, each as a noun phrase, such as "validation data"."""
    return []
