import hashlib
import io
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time

import polars as pl
import pytest
from pypdf import PdfReader

import compliance
from compliance.basics.findings import placeholders
from compliance.plugin.registry import Registry
from compliance.reporting import disk, fonts
from compliance.reporting.annex import build_annex
from compliance.reporting.book import build_book
from compliance.reporting.html import build_page
from compliance.reporting.language import Language
from compliance.reporting.outline import Chapter, outline_of
from compliance.reporting.pdf import pdf_renderer
from compliance.reporting.typesetting import equation_html
from compliance.reporting.view import Colours, Report
from compliance.trail import store
from compliance.trail.record import Record
from compliance.trail.signoff import SignOff
from english import english_in, names_and_own_texts, texts_of_page
from projects import MONTH, linepack_of, needs
from texts import ROOT, catalogue, untranslated

TOTAL = round(linepack_of(50, 45, 50, 500) + linepack_of(45, 40, 20, 400))


def by_name(reports):
    return {file.name: file for file in reports.files}


def test_the_pdf(small, monkeypatch):
    files = by_name(small.run(MONTH).reports)
    assert files["report.pdf"].parent == small.folder / "reports" / MONTH / "run-1"
    pdf = PdfReader(files["report.pdf"])
    pages = [page.extract_text() for page in pdf.pages]
    assert all(each in pages[0] for each in (f"{TOTAL:,}", "Test Operator", "November 2026", "Approver's signature"))
    # The mark is a form field's appearance, which pypdf does not extract.
    shown = subprocess.run([needs("pdftotext"), files["report.pdf"], "-"], capture_output=True, text=True).stdout
    assert ["DRAFT" in page.replace(" ", "") for page in shown.split("\f")[:-1]] == [True] + [False] * (len(pages) - 1)
    assert all(
        each in "".join(pages) for each in ("Art. 38", "The text divides the sum", small.runs()["results_sha256"][0])
    )
    assert re.search(rb'part(="|>)3.*conformance(="|>)B', pdf.xmp_metadata.stream.get_data(), re.S)
    embedded = {font.get_object()["/BaseFont"] for font in pdf.pages[0]["/Resources"]["/Font"].values()}
    assert all("Report-Sans" in name for name in embedded)
    attached = pl.read_csv(io.BytesIO(pdf.attachments["linepack_pipes.csv"][0]), try_parse_dates=True)
    assert attached["linepack_sm3"].equals(small.show("linepack_pipes")["linepack_sm3"])

    book = files["formulas.pdf"].read_bytes()
    manifest = json.loads(pdf.attachments["manifest.json"][0])
    assert pdf.attachments["formulas.pdf"] == [book]
    assert (
        manifest["attachments"]["formulas.pdf"] == manifest["files"]["formulas.pdf"] == hashlib.sha256(book).hexdigest()
    )
    book_text = pdf_text(book)
    for reference in ("Example (", "Settings in force"):
        assert reference in book_text and reference not in "".join(pages)
        assert reference in files["report.html"].read_text("utf-8")
    assert manifest["entry"]["hash"] in book_text

    # The same pages are not laid out a second time, so a process that ends at once is no loss.
    monkeypatch.setattr("compliance.reporting.pdf._COMMAND", [sys.executable, "-S", "-c", ""])
    before = files["report.pdf"].read_bytes()
    assert by_name(small.report())["report.pdf"].read_bytes() == before


def pdf_text(pdf):
    return subprocess.check_output([needs("pdftotext"), "-raw", "-", "-"], input=pdf).decode()


def font_names(pdf):
    """Of the fonts that are embedded. Any other fails the test."""
    listed = subprocess.check_output([needs("pdffonts"), "-"], input=pdf).decode().splitlines()[2:]
    assert all("yes yes yes" in line for line in listed)
    return [line.split()[0] for line in listed]


@pytest.fixture
def report(small):
    small.compute()
    with store.reading(small.folder) as trail:
        yield Report(Record(trail, 1), Language("ro"))


@pytest.fixture
def lay_out_alone(report, small):
    """Lays out some HTML with the report's style sheets and nothing else."""
    with store.reading(small.folder) as trail:
        record = Record(trail, 1)
        page = build_page(record, SignOff.of(record), Registry(), "en")
        head, _, _ = page.html(fonts.asset_urls(), "print").partition("<body>")

    def laid_out(body):
        with pdf_renderer() as lay_out:
            return lay_out(f"{head}<body>{body}").result()

    return laid_out


@pytest.mark.slow
@pytest.mark.parametrize(
    ("language", "file", "chart_texts"),
    [("en", "report.pdf", ["Gas day", "Sm³"]), ("ro", "report-ro.pdf", ["Ziua gazieră", "Sm³"])],
)
def test_a_reports_charts_and_equations_can_be_searched(small, language, file, chart_texts):
    small.compute()
    pdf = by_name(small.report(formats=["pdf"], language=language))[file].read_bytes()
    text = pdf_text(pdf)
    odd_days = " ".join(str(day) for day in range(1, 30, 2))
    assert all(each in " ".join(text.split()) for each in [odd_days, *chart_texts])
    # The worked example has × for the sign, so only the typeset equation reads like this.
    assert "LP=A·L·pmedρs·Rg·Zmed·Tmed" in "".join(text.split())
    assert all("Report-Sans" in name or "SourceSansPro" in name for name in font_names(pdf))


@pytest.mark.slow
def test_every_text_of_a_chart_is_text_in_the_pdf(report, lay_out_alone):
    names = ["Brașov", "<b>&amp;</text>", "$x^2$"]

    def draw(axes):
        axes.plot(names, [1000, 1500, 2000], label="țintă și măsură")
        axes.set(xlabel="Stații", ylabel="Distanța până la Iași", yticks=[1000, 1250.5])
        axes.annotate("Constanța", (1, 1700))

    pdf = lay_out_alone(report.chart(draw, "Title")).pdf
    text = " ".join(pdf_text(pdf).split())
    for each in (*names, "țintă și măsură", "Stații", "Distanța până la Iași", "Constanța", "1.250,5"):
        assert each in text
    assert all("Report-Sans" in name for name in font_names(pdf))


def test_a_control_character_in_a_name_does_not_stop_a_chart(report):
    assert "P\N{REPLACEMENT CHARACTER}1" in report.chart(lambda axes: axes.set_xlabel("P\x011"), "Title")


@pytest.mark.slow
def test_every_greek_letter_and_sign_is_in_the_reports_own_fonts(lay_out_alone):
    greek = "alpha beta gamma delta Delta epsilon zeta eta kappa lambda mu pi rho sigma Sigma tau omega"
    tree = ["less_equal", ["sqrt", ["number", 1.5e-12]], ["absolute", ["greater_equal", ["pi"], ["number", -1.0]]]]
    for name in greek.split():
        tree = ["add", tree, ["symbol", name]]
    pdf = lay_out_alone(equation_html("x", tree, ",", "")).pdf
    text = "".join(pdf_text(pdf).split())
    assert all(each in text for each in [*"αβγδΔεζηκλμπρσΣτω≤≥√|", "1,5·10−12"])
    assert all("Report-Sans" in name for name in font_names(pdf))


@pytest.mark.slow
@pytest.mark.parametrize("enclosed", [lambda tree: tree, lambda tree: ["sqrt", tree]], ids=["wraps", "shrinks"])
def test_a_long_equation_stays_on_the_page(lay_out_alone, enclosed):
    tree = ["symbol", "first"]
    for _ in range(25):
        tree = ["add", tree, ["divide", ["symbol", "Q_max"], ["symbol", "D"]]]
    pdf = lay_out_alone(equation_html("x", enclosed(["add", tree, ["symbol", "last"]]), ".", "")).pdf
    words = subprocess.check_output([needs("pdftotext"), "-bbox", "-", "-"], input=pdf).decode()
    # The page number ends on the margin itself.
    right_margin = (210 - 18) / 25.4 * 72 + 0.1
    assert "last" in words
    assert max(map(float, re.findall(r'xMax="([\d.]+)"', words))) < right_margin


def test_an_equation_has_its_plain_text_for_screen_readers():
    html = equation_html("x", ["less", ["symbol", "a"], ["symbol", "b"]], ".", "x = a < b")
    assert 'role="math" aria-label="x = a &lt; b"' in html


@pytest.mark.slow
def test_a_box_is_found_with_both_its_corners_and_no_temporary_file_stays(lay_out_alone, tmp_path, monkeypatch):
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    box = lay_out_alone('<div id="box-here" style="width: 100pt; height: 40pt">Text</div>').boxes["here"]
    assert box.page == 0
    assert (box.left, box.top) == pytest.approx((18 / 25.4 * 72, (297 - 16) / 25.4 * 72), abs=0.1)
    assert (box.right - box.left, box.top - box.bottom) == pytest.approx((100, 40), abs=0.1)
    assert not list(scratch.iterdir())


def test_the_pdf_opens_no_file_that_a_page_names(lay_out_alone, tmp_path):
    picture = tmp_path / "picture.svg"
    picture.write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" width="90" height="20"><text y="15">Opened</text></svg>'
    )
    url = picture.as_uri()
    body = f'<p>Page</p><img src="{url}"><svg width="90" height="20"><image href="{url}" width="90" height="20"/></svg>'
    text = pdf_text(lay_out_alone(body).pdf)
    assert "Page" in text and "Opened" not in text


def test_a_report_knows_its_run_and_results(report):
    assert report.run == 1
    assert "linepack_pipes" in report.results() and "pipes" not in report.results()
    assert report.colours == Colours(main="#17507d", accent="#d9822b")


def test_charts_start_with_the_projects_colours(small):
    small.compute()
    with store.reading(small.folder) as trail:
        record = Record(trail, 1)
        record.manifest["settings"]["report"] |= {"main_colour": "#112233", "accent_colour": None}
        report = Report(record, Language("en"))
    chart = report.chart(lambda axes: axes.plot([[1, 2], [3, 4]]), "Two lines")
    assert report.colours == Colours(main="#112233", accent="#d9822b")
    assert 'stroke="#112233"' in chart and 'stroke="#d9822b"' in chart and "#17507d" not in chart


def test_a_write_clears_only_its_own_stale_files(tmp_path):
    stale = tmp_path / ".report.pdf.0123abcd.partial"
    being_written = tmp_path / ".report.pdf.4567cdef.partial"
    foreign = tmp_path / ".notes.partial"
    for file in (stale, being_written, foreign):
        file.write_bytes(b"half")
    long_ago = time.time() - 2 * disk.STALE_AFTER_SECONDS
    for file in (stale, foreign):
        os.utime(file, (long_ago, long_ago))
    disk.write_files(tmp_path, {"report.html": b"whole"})
    assert set(tmp_path.iterdir()) == {being_written, foreign, tmp_path / "report.html"}


@pytest.mark.slow
def test_the_html_is_one_file_rendered_from_the_trail_alone(small):
    html = by_name(small.run(MONTH, reports=["html"]).reports)["report.html"]
    first = html.read_text("utf-8")
    assert not re.search(r'(src|href)="(?!data:|#)|url\("(?!data:)', first)
    shutil.rmtree(small.folder / "reports")
    for file in [*small.folder.glob("*.csv"), small.folder / "compliance.toml"]:
        file.unlink()
    small.report(formats=["html"])
    assert html.read_text("utf-8") == first


def test_romanian_has_its_own_words_numbers_and_dates(small):
    small.compute()
    text = by_name(small.report(formats=["html"], language="ro"))["report-ro.html"].read_text("utf-8")
    assert all(
        each in text
        for each in ("NESEMNATĂ", "noiembrie 2026", "09.11.2026", "10,2500", f"{TOTAL:,}".replace(",", "."))
    )


@pytest.fixture(scope="module")
def demo_in_romanian(demo_folder):
    """Its page, once every template has been rendered."""
    with store.reading(demo_folder) as trail:
        record = Record(trail, 1)
        book = build_book(record, Registry(), "ro")
        page = build_page(record, SignOff.of(record), Registry(), "ro", book)
        book.html({})
        page.html({}, "print")
        page.html({}, "screen")
    return page


def shares_filled(pdf):
    """For each page, how far down between its margins the text reaches."""
    top, bottom = 20 / 25.4 * 72, (297 - 18) / 25.4 * 72
    words = subprocess.check_output([needs("pdftotext"), "-bbox", "-", "-"], input=pdf).decode()
    shares = []
    for page in words.split("<page ")[1:]:
        lowest = max(end for end in map(float, re.findall(r'yMax="([\d.]+)"', page)) if end <= bottom + 1)
        shares.append((lowest - top) / (bottom - top))
    return shares


@pytest.mark.slow
def test_the_demos_report_is_short_and_in_order(demo_in_romanian):
    """Romanian is the longer of the two languages."""
    with pdf_renderer() as lay_out:
        pdf = lay_out(demo_in_romanian.html(fonts.asset_urls(), "print")).result().pdf
    shares = shares_filled(pdf)
    assert len(shares) <= 25
    # Page 1 stands alone, and the last page ends the report.
    assert min(shares[1:-1]) > 0.6
    month = [
        "anre-linepack",
        "gas-balance",
        "cross-check",
        "leak-loss",
        "gte-capacity",
        "gas-properties",
        "anre-records",
    ]
    studies = ["network-flow", "pipe-sizing", "tank-storage", "ring-main"]
    assert [section["name"] for section in demo_in_romanian.context["sections"]] == month + studies
    assert demo_in_romanian.context["first_study"] == studies[0]
    assert all(demo_in_romanian.context["governing"][name] for name in month + studies)


def test_governing_formulas_are_those_named_or_else_the_last_three(demo_folder):
    with store.reading(demo_folder) as trail:
        record = Record(trail, 1)
        for chapter in outline_of(record, Registry()):
            for name in chapter.governing:
                assert record.column(*name.split("."))["step"]["cites"]
        unnamed = Chapter("gas-properties", "")
        named = Chapter("ring-main", "", governing=["ring_storage.night_nm3", "not_in.this_run"])
        annex = build_annex(record, Language("en"), [Chapter("tank-storage", ""), named, unnamed])
    assert annex.governing["gas-properties"] == [each.printed for each in annex.formulas["gas-properties"][-3:]]
    # Tanks use the same equation with another model of Z.
    [gas_held] = annex.governing["ring-main"]
    assert any("AGA" in term.meaning for term in gas_held.terms)


@pytest.mark.slow
def test_the_demos_pages_and_their_trail_have_no_english(demo_in_romanian, demo_folder):
    pages = demo_in_romanian.html({}, "screen") + demo_in_romanian.html({}, "print")
    with store.reading(demo_folder) as trail:
        assert english_in(texts_of_page(pages), kept=names_and_own_texts(Record(trail, 1))) == {}


@pytest.mark.slow
def test_every_text_is_translated_with_its_placeholders(demo_in_romanian):
    assert untranslated() == {}
    assert demo_in_romanian.language.untranslated == set()
    for folder in (ROOT / "templates", *(ROOT / "plugins").iterdir()):
        for english, romanian in catalogue(folder).items():
            assert placeholders(english) == placeholders(romanian), english


@pytest.mark.parametrize(
    ("value", "digits", "text"), [(-0.001, 2, "0.00"), (-1234.56, 1, "−1,234.6"), (1e9, 0, "1,000,000,000")]
)
def test_numbers(value, digits, text):
    assert Language("en").number(value, digits) == text


@pytest.mark.parametrize(
    ("form", "value", "text"),
    [(".1%", 0.1234, "12,3 %"), ("f", 1.5, "1,500000"), (",.1f", -1234.56, "−1.234,6"), (".0f", 2**100, f"{2**100:_}")],
)
def test_the_forms_of_a_number_in_a_text(form, value, text):
    assert Language("ro").text(f"{{x:{form}}}", x=value) == text.replace("_", ".")


def test_users_text_stays_text(small):
    small.change("pipes.csv", "P1,", "<script>{{ 7*7 }},")
    small.change("pipes.csv", "P2,", "=1+1,")
    files = by_name(small.run(MONTH, reports=["html"], reason="</p><b>").reports)
    html = files["report.html"].read_text("utf-8")
    assert "&lt;script&gt;{{ 7*7 }}" in html and "<script>{{" not in html and "Reason: &lt;/p&gt;&lt;b&gt;" in html
    assert ",'=1+1," in files["linepack_pipes.csv"].read_text("utf-8")
    assert "=1+1" in small.show("linepack_pipes")["pipe"]


@pytest.mark.slow
def test_without_pango_the_run_and_html_complete(small, tmp_path, monkeypatch):
    (tmp_path / "weasyprint.py").write_text("raise OSError(\"cannot load library 'libpango-1.0-0'\")")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setattr("compliance.reporting.pdf._RECENT", {})
    reports = small.run(MONTH).reports
    assert "report.html" in by_name(reports) and "report.pdf" not in by_name(reports)
    assert "apt-get install libpango" in reports.notices[0]
    assert len(compliance.Project(small.folder).runs()) == 1
