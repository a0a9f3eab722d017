"""A report that outlives its certificates. Times are in days from now, and the past is made by dating things in it."""

import asyncio
import io
import shutil
import zipfile
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

import pytest
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.validation.ades import ades_lta_validation
from pyhanko.sign.validation.policy_decl import (
    PdfSignatureValidationSpec,
    RevinfoOnlineFetchingRule,
    RevocationInfoGatheringSpec,
    SignatureValidationSpec,
)
from pyhanko_certvalidator.context import CertValidationPolicySpec
from pyhanko_certvalidator.policy_decl import REQUIRE_REVINFO, CertRevTrustPolicy
from pyhanko_certvalidator.registry import SimpleTrustManager

import compliance
from authority import Authority, Reply, day, online_authority, serving
from compliance import SigningError
from compliance.signing import revocation, validation, validation_times
from compliance.signing.trust import Trust
from keys import PASSPHRASE
from signed_elsewhere import Stamper, signed

FORMAT_1 = Path(__file__).parents[1] / "formats" / "format-1"


@contextmanager
def on_day(days):
    """The judgement's own clock, so that `preserve` can be run in the past."""
    with (
        patch.object(revocation, "datetime") as first,
        patch.object(validation, "datetime") as second,
        patch.object(validation_times, "datetime") as third,
    ):
        first.now = second.now = third.now = lambda _zone: day(days)
        yield


@pytest.fixture(scope="module")
def draft(_prepared):
    """The shared report as it was before its first signature, which spares rendering another."""
    content = _prepared.report_file("report.pdf").read_bytes()
    end_of_a_revision = b"%%EOF\n"
    return content[: content.rindex(end_of_a_revision, 0, content.index(b"/ByteRange")) + len(end_of_a_revision)]


@pytest.fixture
def authority(tmp_path):
    return Authority(tmp_path / "authority")


@pytest.fixture
def issuer(tmp_path):
    """An authority whose certificates name its server, which must never be asked."""
    with online_authority(tmp_path / "issuer") as (authority, server):
        yield authority
    assert not server.requests


@pytest.fixture
def old_report(draft, issuer, tmp_path):
    """Signed elsewhere 400 days ago. The certificates of its signers and of their stamps expired 300 days ago."""
    stamper = Stamper(issuer, -400, issuer.issue_stamper("First TSA", days=(-500, -300)))
    content = draft
    for role in ("preparer", "approver"):
        signer = issuer.signer(issuer.issue(role.title(), days=(-500, -300)))
        content = signed(content, signer, role, clock=-400, stamper=stamper)
    (tmp_path / "old.pdf").write_bytes(content)
    return tmp_path / "old.pdf"


def preserved_on(days, path, issuer, valid_until):
    server = issuer.issue_stamper(f"TSA until {valid_until}", days=(-500, valid_until))
    with on_day(days), issuer.stamping(server, days=days) as stamping:
        data = issuer.usual_files(days=(days - 0.1, days + 7))
        return compliance.preserve(path, [issuer.root_file], revocation=data, timestamp_url=stamping.url)


def by_pyhanko(path, roots):
    """Its own validation of the approval for the long term, told to demand revocation data for every certificate."""
    manager = SimpleTrustManager.build(Trust.load(roots).roots)
    policy = CertValidationPolicySpec(trust_manager=manager, revinfo_policy=CertRevTrustPolicy(REQUIRE_REVINFO))
    offline = RevocationInfoGatheringSpec(RevinfoOnlineFetchingRule.LOCAL_ONLY)
    specification = PdfSignatureValidationSpec(SignatureValidationSpec(policy, revinfo_gathering_policy=offline))
    approval = PdfFileReader(io.BytesIO(path.read_bytes())).embedded_regular_signatures[-1]
    return asyncio.run(ades_lta_validation(approval, specification)).ades_subindic.name


@pytest.mark.slow
def test_a_preserved_and_renewed_report_outlives_its_certificates(old_report, issuer, tmp_path):
    original = old_report.read_bytes()
    first = preserved_on(-390, old_report, issuer, valid_until=-50)
    assert first.renew_before == day(-50).date() and not first.notices
    assert "is no longer proof" in str(compliance.verify(old_report, [issuer.root_file]))

    later = Authority(tmp_path / "later", "Later")
    roots = [issuer.root_file, later.root_file]
    # pyHanko finds no intermediate's CRL when it validates in the past, so the expired certificates have OCSP.
    data = [*issuer.usual_files(days=(-101, -94)), *later.crl_files(days=(-101, 264))]
    with on_day(-100), later.stamping(later.issue_stamper(days=(-200, 900)), days=-100) as stamping:
        assert not compliance.preserve(old_report, roots, revocation=data, timestamp_url=stamping.url).notices
    found = compliance.verify(old_report, roots)
    assert found.passed and "time stamp" not in " ".join(found.notes) and old_report.read_bytes().startswith(original)
    assert str(found).count("Revocation was checked by data in the PDF") == 4
    assert f"must be renewed before {day(900):%Y-%m-%d}" in str(found)
    assert by_pyhanko(old_report, roots) == "OK"


@pytest.mark.slow
def test_a_renewal_needs_new_data_on_the_last_stamp(old_report, issuer):
    preserved_on(-390, old_report, issuer, valid_until=900)
    with pytest.raises(SigningError, match=r"certificate of TSA until 900 \(data in the PDF is stale"):
        compliance.preserve(old_report, [issuer.root_file])


@pytest.mark.slow
def test_a_report_that_was_not_preserved_says_what_it_lacks(old_report, issuer):
    found = compliance.verify(old_report, [issuer.root_file])
    notes = " ".join(found.notes)
    assert found.passed and "no archive time stamp was added before then" in notes
    assert "lacks a time stamp that proves that it was signed before then, and revocation data" in notes
    assert by_pyhanko(old_report, [issuer.root_file]) != "OK"
    too_late = " ".join(preserved_on(0, old_report, issuer, valid_until=900).notices)
    assert "cannot prove that the signature is older" in too_late and "can no longer be renewed" in too_late
    assert "lacks a time stamp that proves" in str(compliance.verify(old_report, [issuer.root_file]))


@pytest.mark.slow
def test_a_folder_before_and_after_submission(prepared, keys, cli, tmp_path, monkeypatch):
    monkeypatch.setenv("COMPLIANCE_KEY_PASSPHRASE", PASSPHRASE)
    folder = prepared.folder
    pdf = prepared.report_file("report.pdf")
    with online_authority(tmp_path / "authority") as (authority, server), authority.stamping() as stamping:
        trust = ["--trust", keys.ca, "--trust", authority.root_file]
        stamp = ["--timestamp-url", stamping.url]
        assert "is not approved" in cli("preserve", folder, *trust).err
        key = authority.key_file(authority.issue("Director")).path
        approval = cli("sign", folder, "--role", "approver", "--p12", key, "--preserve", *trust, *stamp)
        assert approval.status == 1 and "The approval is recorded" in approval.err
        assert "--fetch-revocation" in approval.err and not server.requests
        first = cli("preserve", folder, *trust, *stamp, "--fetch-revocation")
        # The preparer's authority publishes nothing.
        assert first.status == 0 and "no revocation data for the certificate of Ștefan" in first.err
        archive = prepared.submit("REF-1")
        submitted = archive.read_bytes()
        assert zipfile.ZipFile(archive).read("report.pdf") == pdf.read_bytes()
        assert "stays as it was submitted" in cli("preserve", folder, *trust, *stamp).err
        assert "project's own report" in cli("preserve", pdf, *trust, *stamp).err
    latest = pdf.read_bytes()
    shutil.rmtree(pdf.parent)
    prepared.report(formats=[])
    assert archive.read_bytes() == submitted and pdf.read_bytes() == latest
    for checked in ([folder], [archive, "--against", pdf]):
        verified = cli("verify", *checked, *trust)
        assert verified.status == 0 and "Revocation was checked by data in the PDF" in verified.out, verified.out
    sql = (
        "SELECT length(zlib) FROM trail_files, trail_entries WHERE kind = 'preservation' AND sha256 = body ->> 'added'"
    )
    assert [size < 10_000 for (size,) in prepared.tamper(sql)[0]] == [True, True]
    assert prepared.runs()["status"].item() == "submitted"


@pytest.mark.slow
def test_approving_in_a_viewer_and_preserving_in_one_step(prepared, keys, authority, cli, tmp_path):
    returned = tmp_path / "returned.pdf"
    director = authority.signer(authority.issue("Director"))
    returned.write_bytes(signed(prepared.report_file("report.pdf").read_bytes(), director, "approver"))
    command = ["sign", prepared.folder, "--role", "approver", "--signed", returned]
    assert "needs a time-stamp server" in cli(*command, "--preserve").err
    assert "no use here without --preserve" in cli(*command, "--fetch-revocation").err
    lists = [part for file in authority.crl_files() for part in ("--revocation", file)]
    with authority.stamping() as stamping:
        prepared.add("compliance.toml", "[signing]", f'timestamp_url = "{stamping.url}"')
        done = cli(*command, "--preserve", "--trust", authority.root_file, *lists)
    assert done.status == 0 and "Preserve it again before" in done.err
    found = compliance.verify(prepared.folder, [keys.ca, authority.root_file])
    assert found.passed and str(found).count("A later trusted time stamp proves that it existed") == 2


@pytest.mark.slow
def test_a_stamp_added_after_submission_answers_a_later_revocation(prepared, keys, authority):
    director = authority.issue("Director")
    prepared.sign("approver", authority.key_file(director))
    archive = prepared.submit("REF-1")
    trust = [keys.ca, authority.root_file]
    with authority.stamping() as stamping:
        compliance.preserve(prepared.folder, trust, revocation=authority.crl_files(), timestamp_url=stamping.url)
    authority.revoke(director, 0.001)
    assert compliance.verify(prepared.folder, trust, revocation=authority.crl_files()).passed
    assert "no trusted time stamp proves" in str(compliance.verify(archive, trust, revocation=authority.crl_files()))


@pytest.mark.slow
def test_a_report_of_format_1(authority, tmp_path):
    with zipfile.ZipFile(FORMAT_1 / "project.zip") as packed:
        packed.extractall(tmp_path / "old")
    folder = next((tmp_path / "old").rglob("audit.sqlite")).parent
    trust = [FORMAT_1 / "issuer.pem", authority.root_file]
    with authority.stamping() as stamping:
        done = compliance.preserve(folder, trust, revocation=authority.crl_files(), timestamp_url=stamping.url, run=1)
    compliance.Project(folder).report(run=1, formats=[])
    for path in (folder, done.file):
        found = compliance.verify(path, trust)
        assert found.passed and "the archive time stamp of" in str(found), str(found)


@pytest.mark.slow
def test_nothing_is_added_if_it_cannot_be_done(draft, authority, tmp_path):
    path = tmp_path / "report.pdf"
    ana = authority.issue("Ana")
    sound = signed(draft, authority.signer(ana))

    def refusal(content, trust=(authority.root_file,), **options):
        path.write_bytes(content)
        with pytest.raises(SigningError) as refused:
            compliance.preserve(path, trust, **options)
        assert path.read_bytes() == content
        return str(refused.value)

    assert "it is not signed" in refusal(draft)
    assert "is not a PDF" in refusal(b"text")
    assert "is an archive" in refusal(b"PK")
    assert "damaged" in refusal(sound[:5000])
    assert "name its certificate with --trust" in refusal(sound, trust=())
    with serving(lambda _request: Reply(b"garbage")) as server:
        assert "gave no stamp" in refusal(sound, timestamp_url=server.url)
    with Authority(tmp_path, "Other").stamping() as server:
        assert "the new time stamp is not trusted" in refusal(sound, timestamp_url=server.url)
    authority.revoke(ana, -0.5)
    assert "was revoked" in refusal(sound, revocation=authority.crl_files())


@pytest.mark.slow
def test_validation_data_alone_into_another_file(draft, authority, tmp_path):
    path = tmp_path / "report.pdf"
    path.write_bytes(signed(draft, authority.signer(authority.issue("Ana")), stamper=Stamper(authority)))
    options = {"trust": [authority.root_file], "revocation": authority.crl_files()}
    done = compliance.preserve(path, output=tmp_path / "kept.pdf", **options)
    assert done.renew_before is None and "No archive time stamp was added" in done.notices[0]
    assert "Revocation was checked" in str(compliance.verify(done.file, [authority.root_file]))
    assert "Revocation was not checked" in str(compliance.verify(path, [authority.root_file]))
    assert compliance.preserve(done.file, **options).file is None
