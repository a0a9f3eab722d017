import zipfile
from pathlib import Path

import pytest

from edited import cut_after, entries_of
from projects import SmallProject

_KEPT = Path(__file__).parents[1] / "formats" / "format-1"


@pytest.fixture(scope="session")
def _format_1(built_once):
    def build(folder):
        with zipfile.ZipFile(_KEPT / "project.zip") as archive:
            archive.extractall(folder)
        project = SmallProject.opened(folder)
        # The kept trail ends with a second run, which is left out here.
        tables = project.tamper("SELECT DISTINCT table_name FROM trail_tables")[0]
        project.tamper(*(f"DELETE FROM {table} WHERE run = 2" for (table,) in [*tables, ("trail_entries",)]))
        project.report(formats=[])

    return SmallProject.opened(built_once("format-1", build))


@pytest.fixture
def trust(keys):
    return [keys.ca, _KEPT / "issuer.pem"]


@pytest.fixture
def old(_format_1, tmp_path):
    """A run that the first release submitted, with its report folder."""
    return _format_1.copy_to(tmp_path / "old")


@pytest.fixture(params=["old", "submitted"], ids=["format-1", "format-2"])
def sent(request):
    """A submitted run, in each format."""
    return request.getfixturevalue(request.param)


@pytest.fixture
def approved(sent):
    """The same before its submission, so that the approval is the last entry."""
    cut_after(sent, len(entries_of(sent)) - 1)
    sent.report_file("submission.zip").unlink()
    return sent
