"""A project's own logo, letterhead and colours."""

import base64
import io

import pytest
from PIL import Image
from pypdf import PdfReader

import compliance
from projects import MONTH

SVG = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 90 10">{}</svg>'


def picture(form="PNG", mode="RGB"):
    content = io.BytesIO()
    Image.new(mode, (120, 40), "green").save(content, form)
    return content.getvalue()


@pytest.mark.slow
def test_they_are_printed_stored_and_rendered_again_from_the_trail_alone(small):
    (small.folder / "house").mkdir()
    (small.folder / "house" / "logo.png").write_bytes(picture())
    small.write("address.txt", "Str. Gării <1>", "", "Mediaș")
    settings = ("logo = 'house\\logo.png'", 'letterhead = "address.txt"', 'main_colour = "#006633"')
    small.add("compliance.toml", "[report]", *settings)
    small.run(MONTH, reports=["pdf", "html"])

    html = small.report_file("report.html").read_text("utf-8")
    assert base64.b64encode(picture()).decode() in html
    assert "Str. Gării &lt;1&gt;<br>Mediaș" in html
    assert "--main: #006633" in html
    pdf = PdfReader(small.report_file("report.pdf"))
    assert "Mediaș" in pdf.pages[0].extract_text()
    assert pdf.attachments["input-house--logo.png"] == [picture()]
    assert compliance.replay(small.report_file("report.pdf")).outcome == "identical"

    (small.folder / "house" / "logo.png").unlink()
    small.report(formats=["html"])
    assert small.report_file("report.html").read_text("utf-8") == html


@pytest.mark.parametrize("content", [picture("JPEG"), SVG.format("<rect width='9' height='9'/>").encode()], ids=len)
def test_a_picture_as_letterhead_spans_the_page(small, content):
    (small.folder / "head.img").write_bytes(content)
    assert '<img class="banner"' in small.html(overrides={"report.letterhead": "head.img"})


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (None, "no such file"),
        (picture()[:60], "not a picture that can be read"),
        (b"GIF89a", "not a picture that can be read"),
        (b"<html/>", "not a picture that can be read"),
        (picture("JPEG", "CMYK"), "CMYK"),
        (SVG.format("<image href='other.png'/>").encode(), "links to another picture"),
        (bytes(2_000_001), "2,000,001 bytes"),
    ],
    ids=["absent", "cut short", "gif", "html", "cmyk", "linked", "large"],
)
def test_a_logo_that_would_not_be_printed_is_refused(small, content, said):
    if content:
        (small.folder / "logo.png").write_bytes(content)
    small.add("compliance.toml", "[report]", 'logo = "logo.png"')
    (problem,) = small.problems()
    assert problem.message.startswith("report.logo: logo.png")
    assert said in problem.message


@pytest.mark.parametrize(
    "setting", ['logo = "../logo.png"', 'logo = "/logo.png"', "logo = 'C:\\logo.png'", 'main_colour = "red;}"']
)
def test_a_file_outside_the_folder_and_a_colour_that_is_none_are_refused(small, setting):
    small.add("compliance.toml", "[report]", setting)
    assert [problem.code for problem in small.problems()] == ["bad-setting"]
