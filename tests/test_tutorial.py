"""The tutorials, followed as they are written. Their two files are made up."""

import html
import math
import re
import shlex
import shutil
import subprocess

import openpyxl
import pytest

import compliance
from browsing import Visitor, hidden, words
from projects import needs
from texts import ROOT

EXAMPLE = ROOT / "examples" / "first-month"
FILES = [EXAMPLE / "pipes.csv", EXAMPLE / "readings-2026-11.xlsx"]
GUIDES = {"en": "tutorial.md", "ro": "ro/ghid-rapid.md"}
ROMANIAN_MARKS = str.maketrans(",.", ".,")


def text_of(page):
    return (ROOT / "docs" / page).read_text("utf-8")


def blocks(page):
    """Each block's language and text, with the last file that is named before it."""
    found = re.findall(r"(?:`([\w/.]+)`:\n\n)?```(\w+)\n(.*?)```", text_of(page), re.S)
    return [(language, text, file) for file, language, text in found]


def by_hand(barg1, barg2, celsius, km, mm):
    """V, p, Z, ρ, R and the line-pack, by Art. 37 to 41."""
    p1 = barg1 + 1.01325
    p2 = barg2 + 1.01325
    kelvin = celsius + 273.15
    volume = math.pi / 4 * (mm / 1000) ** 2 * km * 1000
    mean = 2 / 3 * (p1**3 - p2**3) / (p1**2 - p2**2)
    z = 1 + (0.257 - 0.533 * 195 / kelvin) * mean / 46
    density = 16.8 / 22.414 * 273.15 / 288.15
    constant = 8314 / 16.8
    return volume, mean, z, density, constant, volume * mean * 1e5 / (density * constant * z * kelvin)


def test_the_pages_print_the_files_and_the_figures_of_a_hand_calculation():
    book = openpyxl.load_workbook(FILES[1])
    pressures = list(book["Pressures"].values)[2:]
    temperatures = [row[3] for row in book["Temperatures"].values][2:]

    def pipes_on(day):
        _, inlet, junction, town = pressures[day]
        return by_hand(inlet, junction, temperatures[day], 50, 500), by_hand(junction, town, temperatures[day], 20, 400)

    main, branch = pipes_on(0)
    opening = main[-1] + branch[-1]
    closing = sum(pipe[-1] for pipe in pipes_on(30))
    steps = [f"{value:,.6g}" for value in (*main, branch[-1], opening)]
    assert [each for each in steps if each not in text_of(GUIDES["en"])] == []
    assert [each for each in steps if each.translate(ROMANIAN_MARKS) not in text_of(GUIDES["ro"])] == []
    printed = [f"{opening:,.0f}", f"{closing:,.0f}", f"{main[-1]:.0f}", f"{branch[-1]:.0f}"]
    assert [each for each in printed if each not in text_of("tutorial-commands.md")] == []

    shown = [line.split(",") for line in FILES[0].read_text("utf-8").splitlines()[1:]]
    for time, *readings in (pressures[0], pressures[8]):
        shown.append([f"{time:%Y-%m-%d %H:%M}", *(each if each == "Bad" else f"{each:.1f}" for each in readings)])
    assert [row for row in shown if " | ".join(row) not in text_of(GUIDES["en"])] == []


def test_the_romanian_guide_makes_the_same_keys_and_has_commas_below_its_letters():
    assert set(blocks("tutorial-keys.md")) <= set(blocks(GUIDES["ro"]))
    assert not re.search("[şţŞŢ]", text_of(GUIDES["ro"]))


@pytest.fixture
def desk(tmp_path, monkeypatch):
    """The reader's folder, with the practice keys."""
    needs("openssl")
    monkeypatch.chdir(tmp_path)
    commands = next(text for language, text, _ in blocks("tutorial-keys.md") if language == "sh")
    for line in commands.splitlines():
        subprocess.run(shlex.split(line), check=True, capture_output=True)
    return tmp_path


@pytest.mark.slow
def test_the_commands_print_what_the_page_shows(desk, cli, monkeypatch):
    monkeypatch.setenv("COMPLIANCE_KEY_PASSPHRASE", "practice")
    shutil.copytree(EXAMPLE, desk / "practice")
    for language, text, file in blocks("tutorial-commands.md"):
        if language == "sh":
            output = ""
            for line in text.splitlines():
                program, command, *arguments = shlex.split(line)
                finished = cli(command, *arguments)
                # The check is meant to stop at the gap.
                assert (program, finished.status) == ("compliance", 1 if command == "check" else 0), finished.err
                output += f"{finished.out}\n{finished.err}\n"
        elif language == "text":
            for piece in re.split("[…\n]", text):
                assert " ".join(piece.split()) in " ".join(output.split())
        else:
            (desk / file).write_text(text, "utf-8")


class Reader:
    """Works in English, and looks at each page in Romanian too."""

    def __init__(self, folder):
        self.english = Visitor(folder)
        self.romanian = Visitor(self.english.bench, language="ro")
        self.page = None
        self.seen = {"en": [], "ro": []}

    def arrive(self, page):
        assert page.status_code == 200, words(page)
        self.page = page
        for language, answer in (("en", page), ("ro", self.romanian.get(str(page.url)))):
            self.seen[language].append(" ".join(html.unescape(re.sub(r"<[^>]*>", " ", answer.text)).split()))

    def address_of(self, label):
        links = re.findall(r'<a [^>]*?href="([^"]*)"[^>]*>(.*?)</a>', self.page.text, re.S)
        return next(html.unescape(address) for address, inside in links if label in inside)

    def follow(self, label):
        self.arrive(self.english.get(self.address_of(label)))

    def press(self, label, typed, files=()):
        """Sends the form that has this button, with its hidden fields."""
        # The fields of the queue's answers stand after the end of their form, and name it.
        form = next(each for each in self.page.text.split("<form ")[1:] if label in each)
        fields = {name: hidden(self.page, name) for name in re.findall(r'type="hidden" name="([^"]*)"', form)}
        uploads = [(name, (path.name, path.read_bytes())) for name, path in files]
        address = re.search(r'action="([^"]*)"', form)[1]
        self.arrive(self.english.post(address, uploads or None, **(fields | typed)))

    def has_seen_the_labels_of(self, step):
        """Those in bold, each on the page of the label before it or on a later one."""
        for language, guide in GUIDES.items():
            section = text_of(guide).partition(f"\n## {step}. ")[2].partition("\n## ")[0]
            labels = re.findall(r"\*\*(.+?)\*\*", " ".join(section.split()))
            assert labels
            pages = self.seen[language]
            for label in labels:
                while pages and label not in pages[0]:
                    pages = pages[1:]
                assert pages, f"{guide}, step {step}: {label}"
            # The next step begins on the page where this one ends.
            del self.seen[language][:-1]


def set_up(reader, desk):
    reader.arrive(reader.english.get("/start"))
    operator = {
        ".name": "Practice Gas",
        ".timezone": "Europe/Bucharest",
        "method": "anre-linepack",
        "gas": "properties",
    }
    gas = {"molar_mass_kg_kmol": "16.8", "critical_pressure_bara": "46", "critical_temperature_k": "195"}
    values = {f".{name}": value for name, value in gas.items()}
    units = {f".{name}:unit": name for name in gas}
    reader.press("Save and bring files", operator | values | units)


def bring_the_files(reader, desk):
    reader.arrive(reader.english.get("/months", step="files", month="11", year="2026"))
    reader.press("Upload and read", {}, [("files", path) for path in FILES])


def fill_the_gap(reader, desk):
    reader.follow("Go on to the queue")
    reader.follow("Enter a substitute")
    reader.press("Save and check again", {"value": "46.2", "unit": "barg", "reason": "Read from the dial"})
    reader.press("Store a run and acknowledge", {"answer-linepack-substitute": "The transmitter was being replaced"})


def check_a_figure(reader, desk):
    reader.follow("Review run 1")
    assert "667,557 Sm³" in words(reader.page)
    for label in ("Tables and trail", "Each pipe at the start of each gas day", "541,742"):
        reader.follow(label)


def sign_and_submit(reader, desk):
    reader.follow("Sign and submit")
    for role in ("preparer", "approver"):
        reader.press("Sign run 1", {"role": role, "passphrase": "practice"}, [("key", desk / f"{role}.p12")])
    reader.press("Submit run 1", {"reference": "PRACTICE-1"})
    (desk / "archive.zip").write_bytes(reader.english.get(reader.address_of("Download the archive")).content)


def verify(reader, desk):
    reader.follow("Verify a PDF or an archive")
    files = [("file", desk / "archive.zip"), ("trust", desk / "preparer.crt"), ("trust", desk / "approver.crt")]
    reader.press("Verify the file", {}, files)
    assert 'data-grade="sound"' in reader.page.text
    assert "Identical" in words(reader.page)


@pytest.mark.slow
def test_the_workbench_has_each_label_at_its_step_in_both_languages(desk, monkeypatch):
    # Nobody opens the unsigned draft here, and the first signature renders the report anyway.
    monkeypatch.setattr(compliance.Project, "report", lambda *_: compliance.Reports((), ()))
    (desk / "practice").mkdir()
    reader = Reader(desk / "practice")
    steps = (set_up, bring_the_files, fill_the_gap, check_a_figure, sign_and_submit, verify)
    for number, step in enumerate(steps, start=1):
        step(reader, desk)
        reader.has_seen_the_labels_of(number)
