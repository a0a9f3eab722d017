"""The report formats that a call may ask for."""

from collections.abc import Sequence

from compliance.basics.errors import UsageError

REPORT_FORMATS = ("pdf", "html", "xlsx")


def check_formats(formats: Sequence[str]) -> None:
    if not isinstance(formats, str) and set(formats) <= set(REPORT_FORMATS):
        return
    # Only now, since looking for plugins takes a second that the PDF's process could be using.
    from compliance.plugin.registry import Registry
    from compliance.plugin.reports import ReportFormat

    known = dict.fromkeys([*REPORT_FORMATS, *Registry().names(ReportFormat)])
    if isinstance(formats, str) or not set(formats) <= known.keys():
        raise UsageError(f"Reports are a list of any of {', '.join(known)}, and not {formats!r}.")
