import io
import shutil

import pytest
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter

import compliance
from compliance.reporting.pdf_parts import DRAFT
from compliance.reporting.pdf_stamps import show_status
from compliance.trail import manifest
from compliance.trail.encoding import GENESIS, entry_hash
from compliance_linepack import order
from keys import PASSPHRASE
from projects import MONTH


def faults(path, keys, **options):
    found = compliance.verify(path, [keys.ca], **options)
    assert not found.passed
    return " ".join(found.faults)


def test_a_sound_signature_that_is_not_trusted_does_not_pass(submitted, keys, cli):
    untrusted = cli("verify", submitted.folder)
    assert untrusted.status == 1 and "is sound, but its certificate is not trusted" in untrusted.out
    assert cli("verify", submitted.folder, "--trust", keys.ca).status == 0


@pytest.mark.parametrize(
    ("statements", "expected"),
    [
        (["UPDATE linepack_pipes SET z = z + 1e-12 WHERE _n = 5"], "Table linepack_pipes of run 1 was changed"),
        (["UPDATE pressures SET _written_pressure_bara = '49' WHERE _n = 0"], "Table pressures of run 1 was changed"),
        (
            [
                "UPDATE trail_files SET zlib = x'789c030000000001' "
                "WHERE sha256 IN (SELECT sha256 FROM trail_inputs WHERE file = 'pipes.csv')"
            ],
            "Input pipes.csv of run 1",
        ),
        (
            ["UPDATE trail_entries SET body = replace(body, 'REF-1', 'REF-2')"],
            "Entry 4 (submission of run 1) was edited",
        ),
        (["UPDATE trail_entries SET body = 'x' WHERE seq = 1"], "Entry 1 (run of run 1) was edited"),
        (["DELETE FROM trail_entries WHERE seq = 1"], "follows an entry that is missing"),
        (
            [
                "UPDATE trail_entries SET seq = -seq WHERE seq IN (2, 3)",
                "UPDATE trail_entries SET seq = 5 + seq WHERE seq < 0",
            ],
            "out of order",
        ),
        (["DELETE FROM trail_entries WHERE seq > 2"], "was cut short"),
        (["DELETE FROM trail_entries WHERE seq > 3"], "records a submission that the trail does not have"),
        (["DROP TABLE linepack_month"], "linepack_month of run 1"),
    ],
)
def test_tampering_with_the_trail_is_named(submitted, keys, statements, expected):
    submitted.tamper(*statements)
    assert expected in faults(submitted.folder, keys)


@pytest.mark.slow
def test_a_deleted_run(small, keys):
    for _ in range(3):
        small.compute()
    assert compliance.verify(small.folder).passed
    small.tamper("DELETE FROM trail_entries WHERE run = 3")
    assert "rows of run 3" in faults(small.folder, keys)
    small.tamper("DELETE FROM trail_entries WHERE run = 1")
    assert "Run 1 is missing" in faults(small.folder, keys)


def test_a_chain_rebuilt_after_signing(submitted, keys):
    previous = GENESIS
    for seq, kind, run, body in submitted.tamper("SELECT seq, kind, run, body FROM trail_entries")[0]:
        body = body.replace("Test Operator", "Other Operator")
        digest = entry_hash(previous, kind, run, body)
        values = (body, previous, digest, seq)
        submitted.tamper(("UPDATE trail_entries SET body = ?, previous = ?, hash = ? WHERE seq = ?", values))
        previous = digest
    shutil.rmtree(submitted.folder / "reports")
    assert "the trail was rebuilt or replaced" in faults(submitted.folder, keys)


@pytest.mark.slow
def test_a_trail_cut_short_is_caught_against_a_pdf_kept_elsewhere(submitted, keys, tmp_path):
    kept = shutil.copy(submitted.report_file("report.pdf"), tmp_path)
    assert compliance.verify(submitted.folder, [keys.ca], [kept]).passed
    submitted.tamper("DELETE FROM trail_entries WHERE seq > 1")
    shutil.rmtree(submitted.folder / "reports")
    assert compliance.verify(submitted.folder, [keys.ca]).passed
    assert "cut short" in faults(submitted.folder, keys, against=[kept])
    with pytest.raises(compliance.SigningError, match="damaged"):
        submitted.tamper("UPDATE linepack_month SET mean_energy_mwh = 1")
        submitted.sign("preparer", keys.key("preparer"))


@pytest.mark.slow
def test_swapped_and_edited_report_files(submitted, keys):
    submitted.run(MONTH, reports=["pdf"], reason="Again")
    first = submitted.report_file("report.pdf", 1)
    second = submitted.report_file("report.pdf", 2)
    assert "is not signed" in faults(second, keys)
    signed = first.read_bytes()
    first.write_bytes(second.read_bytes())
    second.write_bytes(signed)
    table = submitted.report_file("linepack_system.csv", 2)
    table.write_text(table.read_text().replace("10.25", "10.26", 1))
    found = faults(submitted.folder, keys)
    assert "run-1/report.pdf is not the file that was signed" in found
    assert "run-2/report.pdf is the report of run 1" in found
    assert "run-2/linepack_system.csv differs from the trail" in found


@pytest.mark.slow
def test_a_pdf_changed_after_signing(old, keys, tmp_path):
    signed = old.report_file("report.pdf").read_bytes()
    path = tmp_path / "changed.pdf"
    writer = IncrementalPdfFileWriter(io.BytesIO(signed))
    show_status(writer, DRAFT, "DRAFT")
    with path.open("wb") as file:
        writer.write(file)
    assert "changed after it was signed" in faults(path, keys) and "status that it shows" in faults(path, keys)
    path.write_bytes(signed[:900] + bytes([signed[900] ^ 1]) + signed[901:])
    assert "signed bytes were changed" in faults(path, keys)
    path.write_bytes(signed[:5000])
    assert "damaged" in faults(path, keys)


@pytest.mark.parametrize(("error", "outcome"), [(0, "identical"), (1e-13, "within tolerance"), (1e-6, "different")])
def test_replay_of_a_pdf_says_how_far_it_agrees(prepared, monkeypatch, error, outcome):
    monkeypatch.setitem(vars(order.energy), "tree", ["multiply", order.energy.tree, ["number", 1 + error]])
    monkeypatch.setattr(manifest.platform, "python_version", lambda: "3.99")
    replayed = compliance.replay(prepared.report_file("report.pdf"))
    assert replayed.outcome == outcome and "and is 3.99" in replayed.version_mismatches[0]
    assert ("linepack_system.energy_mwh: 30 values, first at gas_day=2026-11-01" in str(replayed)) == (
        outcome == "different"
    )


@pytest.mark.slow
def test_inputs_can_be_left_out_of_the_pdf(small, cli):
    small.run(MONTH, reports=["pdf"], overrides={"report.embed_inputs": False})
    assert b"input-" not in small.report_file("report.pdf").read_bytes()
    assert "left out for confidentiality" in cli("replay", small.report_file("report.pdf")).err


def test_names_in_a_trail_never_become_paths_outside_it(submitted, tmp_path):
    (body,) = submitted.tamper("SELECT body FROM trail_entries WHERE seq = 2")[0][0]
    submitted.tamper(
        ("UPDATE trail_entries SET body = ? WHERE seq = 2", [body.replace("report.html", "../../../../x.html")])
    )
    with pytest.raises(compliance.TrailError, match="not a plain file name"):
        submitted.report(formats=[])
    assert not (tmp_path / "x.html").exists()


@pytest.mark.slow
def test_the_whole_path_on_the_greek_month(shared, keys, cli, tmp_path, monkeypatch):
    folder = shutil.copytree(shared / "cases" / "greece-2012-02", tmp_path / "greece", copy_function=shutil.copyfile)
    folder.chmod(0o755)
    monkeypatch.setenv("COMPLIANCE_KEY_PASSPHRASE", PASSPHRASE)

    def done(*arguments):
        finished = cli(*arguments)
        assert finished.status == 0, finished.err + finished.out
        return finished.out

    def sign_and_submit(reference):
        for role in ("preparer", "approver"):
            done("sign", folder, "--role", role, "--p12", keys.key(role).path)
        done("submit", folder, "--reference", reference)

    done("run", folder, "--month", "2012-02", "--reports", "none")
    sign_and_submit("GR-1")
    readings = folder / "pressures.csv"
    readings.write_text(readings.read_text().replace("node_2,52.643", "node_2,52.743", 1))
    done("run", folder, "--month", "2012-02", "--reports", "none", "--reason", "A corrected reading")
    sign_and_submit("GR-2")
    assert "52.743" in done("diff", folder, 1, 2) and "superseded" in done("runs", folder)
    done("verify", folder, "--trust", keys.ca)
    alone = tmp_path / "alone"
    alone.mkdir()
    shutil.copy(folder / "reports" / "2012-02" / "run-2" / "report.pdf", alone)
    shutil.rmtree(folder)
    monkeypatch.chdir(alone)
    assert "approved" in done("verify", "report.pdf", "--trust", keys.ca)
    assert "Identical" in done("replay", "report.pdf")
    assert [file.name for file in alone.iterdir()] == ["report.pdf"]
