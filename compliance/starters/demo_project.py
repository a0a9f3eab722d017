"""The example project: written, run and signed."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from compliance.plugin.demos import EXAMPLE, Demo
from compliance.plugin.registry import Registry
from compliance.project import REPORT_FORMATS, Project, Reports, RunResult
from compliance.reporting.pdf import PdfUnavailableError
from compliance.starters.new_files import write_new_files

_DEMO_CERTIFICATES = "throw-away-certificates.pem"


def demo(folder: str | Path, *, reports: Sequence[str] = REPORT_FORMATS) -> RunResult:
    """Write the example project and run its month. With a PDF among the reports, it ends signed with throw-away keys.

    A folder that already holds the example gets a further run.
    """
    example = Registry().find(Demo, EXAMPLE)
    project = Project(write_new_files(Path(folder), example.files()))
    if "pdf" not in reports:
        return project.run(example.month, reports=reports)
    result = project.run(example.month, reports=())
    try:
        written = _sign_with_throwaway_keys(project, result.number)
    except PdfUnavailableError as error:
        others = project.report(result.number, formats=[each for each in reports if each != "pdf"])
        return replace(result, reports=Reports(others.files, (str(error),)))
    check = f"compliance verify {project.folder} --trust {project.folder / _DEMO_CERTIFICATES}"
    return replace(result, reports=Reports(tuple(written), (f"Signed with throw-away keys. To check: {check}",)))


def _sign_with_throwaway_keys(project: Project, run: int) -> list[Path]:
    """Returns the files that were written, which are all of the report's."""
    # Imported here, since signing loads pyHanko.
    from compliance.signing.throwaway import throwaway_signer
    from compliance.signing.workflow import sign

    written: list[Path] = []
    for role in ("preparer", "approver"):
        signer, certificate = throwaway_signer(role)
        written += sign(project.folder, run, role, signer, "Made-up data, chosen to show this finding.", None).files
        with (project.folder / _DEMO_CERTIFICATES).open("ab") as file:
            file.write(certificate)
    return list(dict.fromkeys(written))
