"""From an empty folder to a verified archive, in Chromium, by keyboard alone. The files are made up."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import openpyxl
import pytest
from pytest import approx

import compliance
from keyboard_user import KeyboardUser, chromium, served
from keys import PASSPHRASE
from projects import DAYS, MONTH, linepack_of
from viewer import signed_in_a_viewer

PASSWORD = "a long made-up password"
DAY_OF_THE_GAP = DAYS[8]
ATMOSPHERE = 1.01325
OF_THE_DESIGN = ("Rugozitate (mm)", "Presiune minimă (barg)", "Presiune maximă (barg)")


def register_of_pipes(folder):
    """A title above the header, and a length whose unit is nowhere stated."""
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title = "Foaie1"
    sheet.append(["Registrul conductelor de transport"])
    sheet.append([])
    sheet.append(["Conductă", "Nod amonte", "Nod aval", "Traseu", "Diametru interior (mm)", "Zonă", *OF_THE_DESIGN])
    sheet.append(["Nord", "Șimian", "Bâlteni", 50, 500, "Z", 0.05, 29, 59])
    sheet.append(["Sud", "Bâlteni", "Țânțăreni", 20, 400, "Z", 0.05, 29, 59])
    book.save(folder / "Registru 2026.xlsx")
    return folder / "Registru 2026.xlsx"


def scada_export(folder):
    """A column for each node, semicolons, decimal commas, and one reading that failed."""
    lines = ["Data și ora;Șimian (barg);Bâlteni (barg);Țânțăreni (barg)"]
    for number, day in enumerate(DAYS):
        middle = "Bad" if day == DAY_OF_THE_GAP else f"44,{number:02}"
        lines.append(f"{day:%d.%m.%Y} 07:00;49,{number:02};{middle};39,{number:02}")
    (folder / "presiuni 2026-11.csv").write_text("\r\n".join(lines), "utf-8-sig", newline="")
    return folder / "presiuni 2026-11.csv"


def temperatures_as_a_web_page(folder):
    """It is named as a workbook."""
    rows = [("Data și ora", "Senzor", "Zonă", "Temperatură (°C)")]
    rows += [(f"{day:%d.%m.%Y} 07:00", name, "Z", value) for day in DAYS for name, value in (("S1", 9), ("S2", 11))]
    table = "".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in rows)
    (folder / "temperaturi.xls").write_text(f'<html><meta charset="utf-8"><table>{table}</table></html>', "utf-8")
    return folder / "temperaturi.xls"


def quantities(folder):
    lines = [f"{day - timedelta(1)},E1,entry,{3_000_000 + 1000 * day.day},10.5" for day in DAYS]
    (folder / "quantities.csv").write_text(
        "\n".join(["gas_day,point,direction,volume_sm3,gcv_kwh_sm3", *lines]), "utf-8"
    )
    return folder / "quantities.csv"


def signed_in(browser, address, account):
    user = KeyboardUser(browser, address)
    user.sees("Sign in")
    user.type("Account", account)
    user.type("Password", PASSWORD)
    user.press("Sign in")
    return user


def start(user):
    user.sees("Set up the project")
    user.type("Name", "Made-up Gas SA")
    user.choose("Time zone", "Europe/Bucharest")
    user.tick("By its properties")
    user.type("Molar mass", "16.62")
    user.type("critical pressure", "46")
    user.type("critical temperature", "193.08")
    user.tick("Line-pack")
    user.press("Save and bring files")
    user.choose("Month", "November")
    user.type("Year", "2026")
    user.press("Open")


def bring_files(user, desk):
    files = (register_of_pipes, scada_export, temperatures_as_a_web_page, quantities)
    user.attach("Drop the month's files here", *(write(desk) for write in files))
    user.press("Upload and read")
    user.sees("Some files were not read")
    user.press("Say what it holds")
    user.choose("Table", "(pipes)")
    user.press("Show the choices")
    user.choose("Traseu", "km")
    user.sees("What each column means")
    user.press("Save and read the files")


def work_the_queue(user):
    user.press("Work the queue")
    user.sees("Bâlteni")
    user.press("Enter a substitute")
    user.sees("Neighbouring readings")
    user.type("Value", "44,5")
    user.type("Reason", "Read by hand at the station")
    user.press("Save and check again")
    user.sees("its reason: Read by hand at the station")
    user.type("Why is this acceptable?", "The gauge was being calibrated")
    user.press("Store a run and acknowledge")
    user.sees("every warning is answered")
    user.press("Review run 1")


def sign_with_a_key_file(user, keys):
    user.press("Sign and submit")
    user.sees("Your turn: sign as preparer")
    user.attach("Key file", keys.key("preparer").path)
    user.type("Passphrase", PASSPHRASE)
    user.press("Sign run 1")
    user.sees("It is the approver's turn")


def approve_in_a_viewer_and_submit(user, keys, desk):
    user.press("Sign and submit")
    user.open("Sign in a PDF viewer")
    pdf = user.download("Download the PDF to sign", desk)
    # Playwright holds this thread's event loop, and pyHanko needs one.
    with ThreadPoolExecutor() as viewer:
        signed = viewer.submit(signed_in_a_viewer, pdf.read_bytes(), "approver", keys.pair("approver"))
    pdf.write_bytes(signed.result())
    user.attach("The signed PDF", pdf)
    user.press("Upload the signed PDF")
    user.type("Reference", "17/2026")
    user.press("Submit run 1")
    user.sees("Send the archive to the regulator")
    return user.download("Download the archive", desk)


def audit(user, archive, keys):
    user.press("Verify a PDF or an archive")
    user.attach("The PDF or the archive", archive)
    user.attach("Certificates that you trust", keys.ca)
    user.press("Verify the file")
    user.sees("Verified. Run 1 (2026-11) is submitted.")
    user.sees("Identical")


@pytest.fixture
def team(tmp_path, cli, monkeypatch):
    """The address of a server on an empty folder, with two accounts."""
    (tmp_path / "network").mkdir()
    accounts = ("--accounts", tmp_path / "accounts")
    monkeypatch.setenv("COMPLIANCE_ACCOUNT_PASSWORD", PASSWORD)
    for role in ("preparer", "approver"):
        assert cli("accounts", "add", tmp_path / "network", f"{role}1", "--role", role, *accounts).status == 0
    with served(tmp_path / "network", *accounts) as address:
        yield address


@pytest.mark.slow
def test_an_empty_folder_becomes_a_verified_archive(team, keys, tmp_path):
    with chromium() as browser:
        preparer = signed_in(browser, team, "preparer1")
        start(preparer)
        bring_files(preparer, tmp_path)
        work_the_queue(preparer)
        preparer.sees("Run 1")
        sign_with_a_key_file(preparer, keys)
        approver = signed_in(browser, team, "approver1")
        archive = approve_in_a_viewer_and_submit(approver, keys, tmp_path)
        audit(approver, archive, keys)
    assert preparer.complaints + approver.complaints == []

    assert compliance.verify(archive, trust=[keys.ca]).passed
    project = compliance.Project(tmp_path / "network")
    assert project.runs().select("month", "status", "user").rows() == [(MONTH, "submitted", "preparer1")]
    of_the_day = project.show("linepack_pipes").filter(gas_day=DAY_OF_THE_GAP, pipe="Nord")
    assert of_the_day["linepack_sm3"].item() == approx(linepack_of(49.08 + ATMOSPHERE, 44.5 + ATMOSPHERE, 50, 500))
    stored = b"".join(path.read_bytes() for path in project.folder.rglob("*") if path.is_file())
    assert PASSPHRASE.encode() not in stored
    assert PASSWORD.encode() not in stored
