"""Plugins' templates and translations reach their own parts of the report, and no others."""

import shutil

import polars as pl
import pytest

from compliance import Method, PluginError, Rule, Section, Templates
from projects import MONTH

HOUSE = Templates("house", "House style", "plugin_extra")


@pytest.fixture
def styled(small):
    small.add("compliance.toml", "[report]", 'templates = "house"')
    return small


@pytest.mark.slow
def test_parts_and_blocks_are_replaced_and_the_rest_stays(styled, install, tmp_path):
    parts = {
        "templates/title.html": "{{ original }}<p>Form 7 for {{ report.month }}</p>",
        "templates/declaration.html": "<p>{{ t('We declare') }}: {{ report.operator.name }}</p>",
        "templates/style.css": "h2 > b { color: teal }",
        "templates/sections/anre-linepack.html": "{% block body %}<p>Our preface</p>{{ original.body }}{% endblock %}",
        "ro.toml": '"We declare" = "Declarăm"',
    }
    install(HOUSE, files=parts)
    html = styled.html(overrides={"report.language": "ro", "operator.name": "A <b> & C"})
    for text in ("Form 7 for 2026-11", "Declarăm: A &lt;b&gt; &amp; C", "h2 > b { color: teal }", "extra: extra"):
        assert text in html
    assert html.index("<h1>") < html.index("Form 7") < html.index('<table class="figures"') < html.index("Our preface")
    assert html.index("Our preface") < html.index('data-figure="linepack_system.')

    shutil.rmtree(tmp_path / "site" / "extra-2.0.dist-info")
    assert "drawn without the templates house" in styled.report(formats=["html"]).notices[0]


def test_installed_templates_change_nothing_until_they_are_named(small, install):
    install(HOUSE, files={"templates/closing.html": "Our closing"})
    assert "Our closing" not in small.html()


@pytest.mark.parametrize(
    ("file", "text", "said"),
    [
        ("titel.html", "", "Did you mean title.html"),
        ("sections/anre_linepack.html", "", "Did you mean anre-linepack.html"),
        ("sections/anre-linepack.html", "{% block bdy %}{% endblock %}", "Did you mean body"),
        ("sections/anre-linepack.html", "No block", "has the block"),
        ("closing.html", "{{ nothing }}", "'nothing' is undefined"),
    ],
)
def test_a_template_that_would_be_passed_over_or_fails_is_named(styled, install, file, text, said):
    install(HOUSE, files={f"templates/{file}": text})
    with pytest.raises(PluginError, match=f"Templates house of plugin extra .*{said}"):
        styled.run(MONTH, reports=["html"])
    assert styled.runs().is_empty()


def speaker(name):
    def compute(run):
        run.table(f"{name}_table", pl.DataFrame({"month": [MONTH]}), key=["month"])
        run.flag(Rule(name, "info", "Our remark"), name)

    return Method(name, "Our title", compute, [], section=Section(f"plugin_{name}"))


@pytest.mark.slow
def test_one_plugins_translations_do_not_relabel_anothers_section(small, install):
    before = small.html(overrides={"report.language": "ro"})
    section = "{% block body %}[{{ t('Gas day') }}|{{ t('Our word') }}]{% endblock %}"
    words = ("Gas day", "Findings", "Our word", "Our title", "Our remark", "Mean pressure along the pipe")
    for name in ("aaa", "zzz"):
        catalogue = "\n".join(f'"{word}" = "{name}: {word}"' for word in words)
        install(speaker(name), name=name, files={"section.html": section, "ro.toml": catalogue})
    install(speaker("mute"), name="mute", files={"section.html": section})
    small.add("compliance.toml", "[methods.aaa]", "[methods.mute]", "[methods.zzz]")
    html = small.html(overrides={"report.language": "ro"})

    for name in ("aaa", "zzz"):
        assert f"[{name}: Gas day|{name}: Our word]" in html
        assert f"<p>{name}: Our remark</p>" in html
        assert html.count(f"{name}: Gas day") == 1
        assert f"{name}: Findings" not in html
    assert "[Zi gazieră|Our word]" in html
    assert "<p>Our remark</p>" in html
    assert html.count("Zi gazieră") == before.count("Zi gazieră") + 1


def test_a_broken_catalogue_is_named(small, install):
    install(speaker("extra"), files={"section.html": "{% block body %}x{% endblock %}", "ro.toml": '"a" = b'})
    small.add("compliance.toml", "[methods.extra]")
    with pytest.raises(PluginError, match=r"ro\.toml of plugin_extra cannot be read"):
        small.html(overrides={"report.language": "ro"})


def test_a_translation_with_an_unknown_placeholder_is_a_message_and_no_traceback(small, install):
    def compute(run):
        run.flag(Rule("remark", "info", "About {pipe}"), "all", pipe="P1")

    install(Method("extra", "Extra", compute, []), files={"ro.toml": '"About {pipe}" = "Despre {conducta}"'})
    small.add("compliance.toml", "[methods.extra]")
    with pytest.raises(PluginError, match="has the placeholder 'conducta'"):
        small.html(overrides={"report.language": "ro"})
