import io
import re
import shutil
import subprocess

import numpy as np
import polars as pl
import pytest
from pypdf import PdfReader

import compliance
from compliance.plugin.registry import Registry
from compliance.reporting.graphics import chart_svg, image
from compliance.reporting.html import build_page
from compliance.reporting.language import Language
from compliance.reporting.pdf import pdf_renderer
from compliance.reporting.typesetting import equation_svg
from compliance.trail import store
from compliance.trail.record import Record
from compliance.trail.signoff import SignOff
from projects import MONTH, linepack_of, needs
from texts import ROOT, catalogue, untranslated

TOTAL = round(linepack_of(50, 45, 50, 500) + linepack_of(45, 40, 20, 400))


def by_name(reports):
    return {file.name: file for file in reports.files}


def test_the_pdf(small):
    files = by_name(small.run(MONTH).reports)
    assert files["report.pdf"].parent == small.folder / "reports" / MONTH / "run-1"
    pdf = PdfReader(files["report.pdf"])
    pages = [page.extract_text() for page in pdf.pages]
    assert all(each in pages[0] for each in (f"{TOTAL:,}", "Test Operator", "November 2026", "Approved by"))
    # The mark is a form field's appearance, which pypdf does not extract.
    shown = subprocess.run([needs("pdftotext"), files["report.pdf"], "-"], capture_output=True, text=True).stdout
    assert ["DRAFT" in page.replace(" ", "") for page in shown.split("\f")[:-1]] == [True] * len(pages)
    assert all(
        each in "".join(pages) for each in ("Art. 38", "The text divides the sum", small.runs()["results_sha256"][0])
    )
    assert re.search(rb'part(="|>)3.*conformance(="|>)B', pdf.xmp_metadata.stream.get_data(), re.S)
    fonts = {font.get_object()["/BaseFont"] for font in pdf.pages[0]["/Resources"]["/Font"].values()}
    assert all("Report-Sans" in name for name in fonts)
    attached = pl.read_csv(io.BytesIO(pdf.attachments["linepack_pipes.csv"][0]), try_parse_dates=True)
    assert attached["linepack_sm3"].equals(small.show("linepack_pipes")["linepack_sm3"])


def printed(svg):
    """The dark pixels of a picture on a second page."""
    style = "@page { size: 20cm 8cm; margin: 5mm } img { display: block; margin: 3mm 9mm; width: 15cm }"
    with pdf_renderer() as lay_out:
        laid_out = lay_out(f"<style>{style}</style><p style='break-after: page'>One</p>{image(svg, '')}").result()
    pixels = subprocess.check_output([needs("pdftoppm"), "-f", "2", "-r", "400", "-gray", "-"], input=laid_out.pdf)
    return np.frombuffer(pixels.split(b"\n", 3)[3], np.uint8) < 128


def test_an_equation_drawn_straight_into_the_pdf_looks_as_weasyprint_would_draw_it():
    svg = equation_svg("Q", ["sqrt", ["add", ["power", ["symbol", "p_1"], ["number", 2]], ["number", 3.5]]], ".")
    direct, by_svg = printed(svg), printed(svg.replace('class="outline"', ""))
    assert by_svg.sum() > 2000 and (direct != by_svg).sum() < 0.05 * by_svg.sum()


def test_gathered_lettering_lies_where_matplotlib_would_put_it(monkeypatch):
    def draw(axes):
        axes.set(xlabel="Ziua gazieră", ylabel="Sm³", xlim=(0, 30))
        axes.annotate("Iași\n50", (9, 0.5), ha="center", color="#a83c4b")

    svg = chart_svg(draw, 50, Language("en", []))
    monkeypatch.setattr("matplotlib.text.Text.set_path_effects", lambda *_: None)
    plain = chart_svg(draw, 50, Language("en", []))
    assert 'class="outline"' in svg and 'class="outline"' not in plain
    direct, by_svg = printed(svg), printed(plain)
    assert by_svg.sum() > 2000 and (direct != by_svg).sum() < 0.25 * by_svg.sum()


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
        each in text for each in ("PROIECT", "noiembrie 2026", "09.11.2026", "10,2500", f"{TOTAL:,}".replace(",", "."))
    )


def test_every_text_is_translated_with_its_placeholders(demo_folder):
    assert untranslated() == {}
    with store.reading(demo_folder) as trail:
        page = build_page(record := Record(trail, 1), SignOff.of(record), Registry(), "ro")
        page.html({}, "screen")
    assert page.language.untranslated == set()
    for folder in (ROOT / "templates", *(ROOT / "plugins").iterdir()):
        for english, romanian in catalogue(folder).items():
            assert sorted(re.findall(r"{.*?}", english)) == sorted(re.findall(r"{.*?}", romanian))


@pytest.mark.parametrize(
    ("value", "digits", "text"), [(-0.001, 2, "0.00"), (-1234.56, 1, "−1,234.6"), (1e9, 0, "1,000,000,000")]
)
def test_numbers(value, digits, text):
    assert Language("en").number(value, digits) == text


def test_users_text_stays_text(small):
    small.change("pipes.csv", "P1,", "<script>{{ 7*7 }},")
    small.change("pipes.csv", "P2,", "=1+1,")
    files = by_name(small.run(MONTH, reports=["html"], reason="</p><b>").reports)
    html = files["report.html"].read_text("utf-8")
    assert "&lt;script&gt;{{ 7*7 }}" in html and "<script>{{" not in html and "Reason: &lt;/p&gt;&lt;b&gt;" in html
    assert ",'=1+1," in files["linepack_pipes.csv"].read_text("utf-8")
    assert "=1+1" in small.show("linepack_pipes")["pipe"]


def test_without_pango_the_run_and_html_complete(small, tmp_path, monkeypatch):
    (tmp_path / "weasyprint.py").write_text("raise OSError(\"cannot load library 'libpango-1.0-0'\")")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    reports = small.run(MONTH).reports
    assert "report.html" in by_name(reports) and "report.pdf" not in by_name(reports)
    assert "apt-get install libpango" in reports.notices[0]
    assert len(compliance.Project(small.folder).runs()) == 1
