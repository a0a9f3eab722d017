"""A time-stamp server's login reaches nothing that is stored, written or said."""

import base64
import functools
import io
import sqlite3
import subprocess
import tomllib
import zipfile
import zlib
from contextlib import closing, suppress
from urllib.parse import quote

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pypdf import PdfReader
from pypdf.generic import StreamObject

import compliance
from authority import Authority
from compliance import SigningError
from compliance.basics.origin import InputFile
from compliance.config.addresses import Address
from compliance.config.logins import file_without_logins, lines_with_logins
from compliance.config.project import load_config
from compliance.plugin.registry import Registry
from compliance.trail.record import Record
from compliance.trail.store import reading
from keys import PASSPHRASE
from projects import MONTH, SETTINGS, needs

SECRET = "Zq7hunter"
# No test here asks this address for a stamp.
PLAIN = "https://tsa.example/stamp"
WITH_LOGIN = f"https://ana:{SECRET}@tsa.example/stamp"


@pytest.fixture(scope="module")
def registry():
    return Registry()


@functools.cache
def unpacked(content):
    """The bytes, and all that is packed in them."""
    return list(_pieces(content))


def _pieces(content):
    yield content
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            for name in archive.namelist():
                yield from unpacked(archive.read(name))
    elif content.startswith(b"%PDF"):
        pdf = PdfReader(io.BytesIO(content))
        text = subprocess.run([needs("pdftotext"), "-", "-"], input=content, capture_output=True, check=True).stdout
        yield text.replace(b"\n", b"")
        for number in {*pdf.xref[0], *pdf.xref_objStm}:
            if isinstance(found := pdf.get_object(number), StreamObject):
                yield from unpacked(found.get_data())
    else:
        with suppress(zlib.error):
            yield from unpacked(zlib.decompress(content))


def everything_in(folder):
    """All that the program stored or wrote there."""
    contents = [path.read_bytes() for path in folder.rglob("*") if path.is_file() and path.name != "compliance.toml"]
    with closing(sqlite3.connect(folder / "audit.sqlite")) as db:
        for (table,) in db.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall():
            contents += [cell for row in db.execute(f'SELECT * FROM "{table}"') for cell in row if type(cell) is bytes]
    return b"\n".join(piece for content in contents for piece in unpacked(content))


def settings_file(lines, encoding="utf-8"):
    return InputFile("compliance.toml", f"[signing]\n{lines}\nrequire_reviewer = true\n".encode(encoding))


@pytest.mark.parametrize(
    "lines",
    [
        f'timestamp_url = "{WITH_LOGIN}"',
        f"timestamp_url='{WITH_LOGIN}' # ours",
        f"\"timestamp_url\" = '''{WITH_LOGIN}'''",
        f'"timestamp\\u005furl" = """\n{WITH_LOGIN}"""',
        'timestamp_url = """https://ana:Zq7\\\n    hunter\\\n    @tsa.example/stamp"""',
        f'timestamp_url = "https://ana:{SECRET}\\u0040tsa.example/stamp"',
        'timestamp_url = "https://ana:Zq7%68unter@tsa.example/stamp"',
        f'timestamp_url = "https://GAS\\ana@gas.example:a@\\"{SECRET}@tsa.example/stamp"',
        f'timestamp_url = "https://{SECRET}@tsa.example/stamp"',
        f'timestamp_url = "{PLAIN}?user=ana@gas.example&pw={SECRET}"',
        f'timestamp_url = "{PLAIN}?x={SECRET}{SECRET}"',
        f'timestamp_url = "{WITH_LOGIN}"  # if it asks, say {SECRET}',
        *(
            f'timestamp_url = "{PLAIN}"\n{comment}'
            for comment in (
                f'# timestamp_url = "{WITH_LOGIN}"',
                f"## don't use:timestamp_url='https://ana:a b#{SECRET}@tsa.example'",
                f'#timestamp_url = "{PLAIN}?token={SECRET}"',
                f'# timestamp_url = "https://ana:{SECRET}\\u0040tsa.example"',
                f'# timestamp_url = "https://ana:a"{SECRET}@tsa.example',
                '# timestamp_url = """https://ana:Zq7\\\n#   hunter\\\n#   @tsa.example"""',
                f"# until May: {WITH_LOGIN}.",
                f"# until May: https://ana:a/{SECRET}@old.example",
                f"# until May: https://old.example/?password={SECRET}",
            )
        ),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_each_way_to_write_it_is_left_out_of_the_stored_copy(lines, encoding):
    file = settings_file(lines, encoding)
    stored = file_without_logins(file)
    text = stored.content.decode()
    assert "Zq7" not in text and "unter" not in text and lines_with_logins(file)
    assert tomllib.loads(text) == {"signing": {"timestamp_url": PLAIN, "require_reviewer": True}}
    assert text.count("\n") == lines.count("\n") + 3
    assert file_without_logins(stored) is stored


@pytest.mark.parametrize(
    "lines",
    [
        f'timestamp_url = "{PLAIN}"  # ask ion@gas.example: why?',
        f'# timestamp_url = "{PLAIN}"  # mailto:ion@gas.example',
        'timestamp_url = "http://[::1]:8318/tsa"',
        "# See https://anre.example/orders?id=16&code=2013, or https://social.example/@anre",
        "# Contact:ion@gas.example, or at 08:00@office",
        "# The time stamp's login is in COMPLIANCE_TIMESTAMP_USER and COMPLIANCE_TIMESTAMP_PASSWORD.",
        'timestamp = "Data@ora?"\nnote = "See https://gas.example/?key=1"',
    ],
)
def test_a_file_with_no_login_is_stored_as_it_is(lines):
    file = settings_file(lines, "utf-16")
    assert file_without_logins(file) is file


@pytest.mark.parametrize(
    "lines",
    [
        f'timestamp_url = "{PLAIN}?x={SECRET}"',
        f"# set COMPLIANCE_TIMESTAMP_PASSWORD={SECRET}",
        f"# was ana:{SECRET}@old.example",
    ],
)
def test_what_may_be_secret_is_left_out_with_no_warning(lines):
    file = settings_file(lines)
    assert SECRET.encode() not in file_without_logins(file).content and not lines_with_logins(file)


@given(st.text("ab1:/?#@=&%[] ", max_size=6), st.text("ab1:/?#@=&%[] ", max_size=6), st.booleans())
def test_no_password_shows_in_the_stored_copy_or_its_hash(before, after, is_encoded):
    password = f"{before}{SECRET}{after}"
    url = f"https://ana:{quote(password, safe='') if is_encoded else password}@tsa.example/stamp"
    stored = file_without_logins(settings_file(f'timestamp_url = "{url}"'))
    assert SECRET.encode() not in stored.content
    if is_encoded:
        assert stored.sha256 == settings_file(f'timestamp_url = "{PLAIN}"').sha256


@pytest.mark.parametrize(
    "lines",
    [
        f"[signing]\ntimestamp_url = {WITH_LOGIN}",
        f"[signing]\ntimestamp_url = https://ana:{SECRET}#1@tsa.example",
        f'[signing]\ntimestamp_url = "{WITH_LOGIN}',
        f"[signing]\ntimestamp_url = “{WITH_LOGIN}”",
        f'[signing]\ntimestamp_url = "https://ana:a"{SECRET}@tsa.example"',
        f'[signing]\ntimestamp_url = """https://ana:\\\n{SECRET}\\q@tsa.example"""',
        f'[signing]\ntimestamp_url = "https://ana:\n{SECRET}@tsa.example"',
        f'[signing]\ntimestamp_url = "{PLAIN}"\ntimestamp_url = "{PLAIN}?key={SECRET}"',
        f'[signing]\ntimestamp_url: "{WITH_LOGIN}"',
        f'[signing]\ntimestamp url = "{WITH_LOGIN}"',
        f'[signing]\ntimestamp_url = "ana:{SECRET}@tsa.example"',
        f'[signing]\ntimestamp_url = ["ftp://ana:{SECRET}@tsa.example"]',
        f'[signing]\nrequire_reviewer = "{WITH_LOGIN}"',
        f'[signing]\ntimestamp_url = "https://ana:{SECRET}\xf8@tsa.example"',
        f'[from.2026-01.signing]\ntimestamp_url = "{WITH_LOGIN}"',
    ],
)
def test_a_slip_is_told_without_the_login(registry, lines):
    file = InputFile("compliance.toml", f"{SETTINGS}{lines}\n".encode("cp1252"))
    with pytest.raises(compliance.InputError) as refused:
        raise compliance.InputError(load_config(file, {}, registry, MONTH).problems)
    assert refused.value.problems
    assert SECRET not in f"{refused.value} {refused.value.problems}"


@pytest.mark.parametrize(
    "text", [WITH_LOGIN, f"timestamp_url={WITH_LOGIN}", f"signing.timestamp_url:{PLAIN}?{SECRET}&key={SECRET}"]
)
def test_a_slip_in_set_is_told_without_the_login(small, cli, text):
    finished = cli("check", small.folder, "--month", MONTH, "--set", text)
    assert finished.status == 2 and SECRET not in finished.err


@pytest.mark.slow
def test_from_the_run_to_the_archive(small, keys, cli, tmp_path):
    authority = Authority(tmp_path / "authority")
    with authority.stamping() as server:
        url = server.url.replace("//", f"//ana:{SECRET}@") + f"/tsa?token={SECRET}"
        later = ["[from.2027-01.report]", f'time_stamp_url = "{url}"']
        small.add("compliance.toml", "[signing]", f'timestamp_url = "{url}"', f"# {url}", *later)
        options = ["--month", MONTH, "--set", f"signing.timestamp_url={url}"]
        said = [cli("check", small.folder, *options), cli("run", small.folder, *options, "--reports", "none")]
        assert all(each.status == 0 and "line 12," in each.err and "--set holds" in each.err for each in said)
        small.acknowledge("Next year's settings are not ready")
        notices = small.sign("preparer", keys.key("preparer")).notices
        notices += small.sign("approver", keys.key("approver"), timestamp_url=url).notices
    assert "COMPLIANCE_TIMESTAMP_PASSWORD" in notices[0] and "--timestamp-url" in notices[-1]
    basic = base64.b64encode(f"ana:{SECRET}".encode()).decode()
    sent = {(each.path, each.headers["Authorization"]) for each in server.requests}
    assert sent == {(f"/tsa?token={SECRET}", f"Basic {basic}")}
    archive = small.submit("REF-1")
    small.run_summary(2026, reports=())
    assert compliance.verify(archive, [keys.ca, authority.root_file]).passed
    assert compliance.replay(small.report_file("report.pdf")).outcome == "identical"
    everything = everything_in(small.folder) + f"{said} {notices}".encode()
    assert f'timestamp_url = "{server.url}/tsa"'.encode() in everything
    assert SECRET.encode() not in everything and basic.encode() not in everything
    assert InputFile("", (small.folder / "compliance.toml").read_bytes()).sha256.encode() not in everything


def test_overrides_in_nested_form_and_a_sound_address(small):
    result = small.run(MONTH, reports=(), overrides={"signing": {"timestamp_url": WITH_LOGIN}})
    assert len(result.reports.notices) == 1 and SECRET.encode() not in everything_in(small.folder)
    small.add("compliance.toml", "[signing]", f'timestamp_url = "{PLAIN}?policy=1.3.6.1.4.1.99999.1"')
    assert not small.compute().reports.notices


@pytest.mark.slow
def test_a_run_that_was_stored_with_the_login(small, keys, cli, monkeypatch):
    small.add("compliance.toml", "[signing]", f'timestamp_url = "{WITH_LOGIN}"')
    with monkeypatch.context() as earlier_version:
        earlier_version.setattr(Address, "of", classmethod(lambda cls, url: cls(url)))
        small.compute()
        small.run(MONTH, reports=(), overrides={"signing.timestamp_url": WITH_LOGIN})
        small.change("compliance.toml", f'timestamp_url = "{WITH_LOGIN}"', "")
        small.sign("preparer", keys.key("preparer"))
    assert SECRET.encode() in (small.folder / "audit.sqlite").read_bytes()
    assert "password changed" in small.report(1, formats=["html"]).notices[-1]
    assert SECRET not in small.report_file("report.html").read_text("utf-8")
    with pytest.raises(SigningError, match="Make the run again"):
        small.sign("preparer", keys.key("preparer"), run=1)
    monkeypatch.setenv("COMPLIANCE_KEY_PASSPHRASE", PASSPHRASE)
    signed = cli("sign", small.folder, "--role", "approver", "--p12", keys.key("approver").path)
    assert signed.status == 0 and signed.err.count("password changed") == 1 and SECRET not in signed.err
    submitted = cli("submit", small.folder, "--reference", "REF-1")
    assert submitted.status == 0 and "password changed" in submitted.err and SECRET not in submitted.err
    assert compliance.verify(small.folder, [keys.ca]).passed and compliance.replay(small.folder).outcome == "identical"

    # Later runs copy from it: its revision, and the year's summary.
    small.run(MONTH, reports=(), reason="The login is moved")
    (small.folder / "compliance.toml").unlink()
    small.run_summary(2026, reports=())
    assert SECRET not in cli("diff", small.folder, 2, 3).out
    with reading(small.folder) as trail:
        for record in (Record(trail, 3), Record(trail, 4)):
            stored = [record.file(file["sha256"]) for file in record.manifest["files"]]
            assert SECRET not in f"{record.manifest} {stored}"
