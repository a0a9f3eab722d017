"""The first form, the forms of the settings, and adding and removing methods."""

import io
import json
import re
import tomllib
from datetime import date
from html.parser import HTMLParser
from typing import Literal

import openpyxl
import pytest
from pydantic import Field

import compliance
from browsing import Visitor, hidden, words
from compliance.editing.settings.fields import fields_of
from compliance.editing.settings.sections import GAS, INPUTS, METERING, OPERATOR, REPORT, SIGNING, offers_of
from compliance.plugin.registry import Registry
from compliance.web.frame.wording import language_of
from projects import MONTH

SETTINGS = f"/months/{MONTH}/settings"
FIRST = {
    ".name": 'Gaz "Sud" <b>',
    ".timezone": "Europe/Bucharest",
    "gas": "properties",
    ".molar_mass_kg_kmol": "16,043",
    ".critical_pressure_bara": "46",
    ".critical_temperature_k": "-82,5",
    ".critical_temperature_k:unit": "critical_temperature_c",
    "method": "gas-balance",
}


class Form(HTMLParser):
    """What a browser would send of the main part of a page."""

    def __init__(self, answer):
        super().__init__()
        self.values = {}
        self.feed(answer.text.partition("<main")[2].partition(">")[2])

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag in ("select", "textarea"):
            self.name = given["name"]
        elif tag == "option" and (self.name not in self.values or "selected" in given):
            self.values[self.name] = [given["value"]]
        elif tag == "input" and (given["type"] not in ("checkbox", "radio") or "checked" in given):
            self.values.setdefault(given["name"], []).append(given["value"])

    def handle_data(self, data):
        if self.lasttag == "textarea" and data.strip():
            self.values[self.name] = [data.replace("\n", "\r\n")]


def send(visitor, page, changes):
    return visitor.post(page.url.path, **(Form(page).values | changes))


def edit(visitor, section, changes, month=MONTH):
    return send(visitor, visitor.get(f"/months/{month}/settings/{section}"), changes)


def settings(folder):
    return tomllib.loads((folder / "compliance.toml").read_text("utf-8"))


def append(small, text):
    (small.folder / "compliance.toml").write_text(small.read("compliance.toml") + "\n" + text, "utf-8")


@pytest.fixture
def visitor(small):
    return Visitor(small.folder)


def test_a_folder_is_started_and_its_files_stay(tmp_path):
    (tmp_path / "pipes.csv").write_text("mine")
    visitor = Visitor(tmp_path)
    answer = send(visitor, visitor.get("/start"), FIRST)
    assert answer.url.path.endswith("/files")
    assert settings(tmp_path) == {
        "operator": {"name": 'Gaz "Sud" <b>', "timezone": "Europe/Bucharest"},
        "gas": {"molar_mass_kg_kmol": 16.043, "critical_pressure_bara": 46, "critical_temperature_c": -82.5},
        "report": {},
        "signing": {},
        "methods": {"anre-linepack": {}, "gas-balance": {}},
    }
    assert sorted(path.name for path in tmp_path.iterdir()) == ["compliance.toml", "pipes.csv"]
    late = visitor.post("/start", **FIRST | {".name": "Another"})
    assert late.status_code == 409 and 'value="Another"' in late.text


def test_a_refused_first_form_keeps_what_was_typed(tmp_path):
    answer = Visitor(tmp_path).post(
        "/start", **FIRST | {".critical_pressure_bara": "4600", ".timezone": "", "method": []}
    )
    assert answer.status_code == 400 and not list(tmp_path.iterdir())
    assert re.findall(r'id="f-(\w+)-fault"', answer.text) == ["timezone", "critical_pressure_bara"]
    assert 'value="16,043"' in answer.text and "at least one method" in words(answer)


def test_a_form_that_is_sent_as_it_came_changes_nothing(small):
    append(small, '[report]\nnote = "a\\nb"\n[inputs]\nseparator = "\\t"\nignore = "x.csv"\n[methods.pipe-sizing]\n')
    append(small, "[methods.network-flow]\nheld_pressures.A.pressure_barg = 1.125\n[methods.gas-balance.zones]")
    before = small.read("compliance.toml")
    visitor = Visitor(small.folder, language="ro")
    for section in ("report", "inputs", "methods.pipe-sizing", "methods.network-flow", "methods.gas-balance"):
        assert edit(visitor, section, {}).status_code == 200
    assert small.read("compliance.toml") == before


def test_a_unit_is_kept_and_a_fault_stands_beside_its_field(small, visitor):
    unit = {".critical_pressure_bara:unit": "critical_pressure_kpaa"}
    refused = edit(visitor, "gas", {".critical_pressure_bara": "46", **unit})
    assert 'id="f-critical_pressure_bara-fault"' in refused.text and "These figures are in bara" in words(refused)
    assert "two ways" in words(send(visitor, refused, {".critical_pressure_bara": "4,600"}))
    saved = send(visitor, refused, {".critical_pressure_bara": "4 600,5"})
    assert settings(small.folder)["gas"]["critical_pressure_kpaa"] == 4600.5
    assert "critical_pressure_bara" not in settings(small.folder)["gas"]
    assert Form(saved).values[".critical_pressure_bara:unit"] == ["critical_pressure_kpaa"]


def test_rows_and_nested_sections_are_added_and_removed(small, visitor):
    append(small, "[methods.network-flow]\n[methods.gas-balance]")
    row = {".held_pressures.1:name": "N.1", ".held_pressures.1.pressure_bara": "-5"}
    refused = edit(visitor, "methods.network-flow", row)
    assert re.search(r'id="f-held_pressures[^"]*pressure_bara-fault"', refused.text)
    send(visitor, refused, {".held_pressures.1.pressure_bara": "60"})
    edit(visitor, "methods.gas-balance", {".uncertainty.meter_bias_percent": "0,5", ".zones:on": "yes"})
    methods = settings(small.folder)["methods"]
    assert methods["network-flow"] == {"held_pressures": {"N.1": {"pressure_bara": 60}}}
    assert methods["gas-balance"] == {"uncertainty": {"meter_bias_percent": 0.5}, "zones": {}}
    edit(visitor, "methods.network-flow", {".held_pressures.1:remove": "yes"})
    edit(visitor, "methods.gas-balance", {".uncertainty:on": []})
    methods = settings(small.folder)["methods"]
    assert (methods["network-flow"], methods["gas-balance"]) == ({}, {"zones": {}})


def test_a_third_partys_method_has_a_form(small, install):
    class Limit(compliance.Settings):
        first_day: date
        top_barg: float

    class Own(compliance.Settings):
        wall_mm: float = Field(5, description="Thickness of the wall")
        rule: Literal["old", "new"] = "old"
        limits: list[Limit] = Field([])
        factors: dict[str, float] = Field({})
        pair: tuple[int, str] | None = None
        source: str = ""

    install(compliance.Method("own", "Own sums", print, [], Own))
    visitor = Visitor(small.folder, roles=["preparer"])
    page = visitor.post(f"{SETTINGS}/add", section="methods.own", scope="all")
    assert "Wall Thickness of the wall. Default: 5 mm." in words(page)
    for outside in ("http://tsa.example/", "../secret", "C:\\secret", "/secret"):
        assert "Only an approver" in words(send(visitor, page, {".source": outside}))
    typed = {".limits.1.first_day": "2026-11-01", ".limits.1.top_barg": "63", ".rule": "new", ".pair": '[1, "a"]'}
    send(visitor, page, typed | {".factors.1:name": "North", ".factors.1.value": "0,9"})
    assert settings(small.folder)["methods"]["own"] == {
        "rule": "new",
        "limits": [{"first_day": date(2026, 11, 1), "top_barg": 63}],
        "factors": {"North": 0.9},
        "pair": [1, "a"],
    }


def test_broken_settings_are_mended_and_unknown_ones_are_never_dropped(small, visitor):
    append(small, '[methods.gas-balance]\ntolerance_percent = "1,5"\ntolerence = 2')
    page = visitor.get(f"{SETTINGS}/methods.gas-balance")
    assert "These settings stop a run" in words(page)
    page = send(visitor, page, {})
    assert settings(small.folder)["methods"]["gas-balance"] == {"tolerance_percent": 1.5, "tolerence": 2}
    send(visitor, page, {".tolerence:remove": "yes"})
    assert settings(small.folder)["methods"]["gas-balance"] == {"tolerance_percent": 1.5}


def test_two_people_change_different_settings_and_are_told_of_the_same(small, visitor):
    page = visitor.get(f"{SETTINGS}/operator")
    send(visitor, page, {".name": "First"})
    send(visitor, page, {".gas_day_start": "6:00"})
    told = send(visitor, page, {".name": "Second"})
    assert told.status_code == 409 and "meanwhile made this: First" in words(told)
    assert settings(small.folder)["operator"]["name"] == "First"
    send(visitor, told, {})
    operator = settings(small.folder)["operator"]
    assert (operator["name"], operator["gas_day_start"]) == ("Second", "06:00")


def test_rows_that_another_has_removed_are_not_lost_to_the_second_editor(small, visitor):
    append(small, "[methods.network-flow]\nheld_pressures = { A.pressure_bara = 50, B.pressure_bara = 51 }")
    page = visitor.get(f"{SETTINGS}/methods.network-flow")
    send(visitor, page, {".held_pressures.2:remove": "yes"})
    told = send(visitor, page, {".held_pressures.3:name": "C", ".held_pressures.3.pressure_bara": "52"})
    assert "meanwhile made this: A; 50." in words(told)
    send(visitor, told, {})
    assert list(settings(small.folder)["methods"]["network-flow"]["held_pressures"]) == ["A", "B", "C"]


def test_a_change_from_a_month_on_leaves_the_months_before(small, visitor):
    gas = settings(small.folder)["gas"]
    page = edit(visitor, "gas", {".molar_mass_kg_kmol": "17,1", "scope": "month"}, "2026-12")
    assert "This value holds from December 2026" in words(page)
    assert "It changes again in December 2026" in words(visitor.get(f"{SETTINGS}/gas"))
    edit(visitor, "gas", {".molar_mass_kg_kmol": "17,2", "scope": "all"}, "2027-03")
    constants = dict.fromkeys((".molar_mass_kg_kmol", ".critical_pressure_bara", ".critical_temperature_k"), "")
    edit(visitor, "gas", {**constants, ".composition": "G", "scope": "month"}, "2027-04")
    edit(visitor, "methods.anre-linepack", {".fill": "linear"})
    edit(visitor, "methods.anre-linepack", {".fill": "", "scope": "month"}, "2027-01")
    assert settings(small.folder)["gas"] == gas
    assert settings(small.folder)["from"] == {
        "2026-12": {"gas": {"molar_mass_kg_kmol": 17.2}},
        "2027-01": {"remove": ["methods.anre-linepack.fill"]},
        "2027-04": {"gas": {"composition": "G"}},
    }
    assert "It would stop another month" not in words(edit(visitor, "methods.anre-linepack", {".fill": ""}))
    assert "fill" not in settings(small.folder)["methods"]["anre-linepack"]


def test_after_a_submission_a_change_is_from_the_next_month_by_default(submitted):
    visitor = Visitor(submitted.folder)
    assert Form(visitor.get("/months/2026-12/settings/gas")).values["scope"] == ["month"]


def test_signing_is_the_approvers_and_no_login_is_shown_or_stored(small):
    append(small, '[signing]\ntimestamp_url = "https://me:hidden1@tsa.example/a"\nrequire_reviewer = true')
    preparer = Visitor(small.folder, roles=["preparer"])
    approver = Visitor(small.folder, roles=["approver"])
    assert "hidden1" not in preparer.get("/start").text + preparer.get(f"{SETTINGS}/signing").text
    assert edit(preparer, "signing", {".require_reviewer": "False"}).status_code == 403
    edit(preparer, "operator", {".signing.require_reviewer": "False", ".require_reviewer:remove": "yes"})
    assert settings(small.folder)["signing"]["require_reviewer"] is True
    refused = edit(approver, "signing", {".timestamp_url": "https://me:hidden2@tsa.example/"})
    assert (
        refused.status_code == 400 and "hidden" not in refused.text.replace('type="hidden"', "").partition("<main")[2]
    )
    edit(approver, "signing", {".require_reviewer": "False"})
    assert settings(small.folder)["signing"] == {
        "timestamp_url": "https://me:hidden1@tsa.example/a",
        "require_reviewer": False,
    }


def test_a_method_is_added_and_removed(small, visitor):
    before = small.read("compliance.toml")
    visitor.post(f"{SETTINGS}/add", section="methods.entsog-publication", scope="all")
    assert list(settings(small.folder)["methods"]) == ["anre-linepack", "gte-capacity", "entsog-publication"]
    assert "would lack" in words(visitor.post(f"{SETTINGS}/remove", section="methods.gte-capacity", scope="all"))
    append(small, '[inputs.bookings]\nfiles = "b.csv"')
    for name in ("entsog-publication", "gte-capacity"):
        visitor.post(f"{SETTINGS}/remove", section=f"methods.{name}", scope="all")
    assert small.read("compliance.toml").split() == before.split()
    assert "at least one" in words(visitor.post(f"{SETTINGS}/remove", section="methods.anre-linepack", scope="all"))


def test_a_required_list_is_asked_for_beside_its_rows(small, install):
    class Price(compliance.Settings):
        first_day: date

    class Own(compliance.Settings):
        prices: list[Price]

    install(compliance.Method("own", "Own sums", print, [], Own))
    visitor = Visitor(small.folder)
    page = visitor.post(f"{SETTINGS}/add", section="methods.own", scope="all")
    assert "Prices This setting is required." in words(page)
    send(visitor, page, {".prices.1.first_day": "2026-11-01"})
    assert settings(small.folder)["methods"]["own"] == {"prices": [{"first_day": date(2026, 11, 1)}]}


def test_a_file_that_is_not_toml_is_corrected_or_restored(small, visitor):
    edit(visitor, "operator", {".name": "Later"})
    append(small, "[methods.gas-balance]\ntolerance_percent = 1,5")
    page = visitor.get(f"{SETTINGS}/gas")
    [number] = Form(page).values["line"]
    assert "decimal point" in words(page)
    assert "This is done once. Go on here The settings cannot be read" in words(visitor.get(f"/months/{MONTH}"))
    visitor.post("/settings/correct", version=hidden(page, "version"), line=number, **{f"line-{number}": "x = = 1"})
    page = visitor.get("/start")
    visitor.post("/settings/restore", version=hidden(page, "version"), copy=Form(page).values["copy"])
    assert settings(small.folder)["operator"]["name"] != "Later"


def test_templates_are_in_operators_units(visitor):
    assert visitor.get("/templates/pressures.csv").text == "time,node,pressure_barg\n"
    book = openpyxl.load_workbook(io.BytesIO(visitor.get("/templates/inputs.xlsx").content))
    assert book["temperatures"]["D3"].value == "temperature [°C]"
    assert visitor.get("/templates/leaks.csv").status_code == 404


@pytest.mark.slow
def test_the_romanian_workbook_reads_back(small):
    book = openpyxl.load_workbook(
        io.BytesIO(Visitor(small.folder, language="ro").get("/templates/inputs.xlsx").content)
    )
    before = small.check(MONTH)["code"].to_list()
    for table in ("pressures", "temperatures"):
        heading, *rows = (line.split(",") for line in small.read(f"{table}.csv").splitlines())
        shift = {"pressure_bara": 1.01325, "temperature_k": 273.15, "temperature_c": 0}[heading[-1]]
        for *names, value in rows:
            book[table].append([*names, float(value) - shift])
        (small.folder / f"{table}.csv").unlink()
    book.save(small.folder / "inputs.xlsx")
    assert small.check(MONTH)["code"].to_list() == before


def test_every_built_in_setting_has_a_label_and_help_in_romanian():
    registry = Registry()
    language = language_of("ro", registry)
    language.lacking_messages.clear()

    def walk(fields):
        for each in fields:
            assert each.help and each.kind != "raw", each.name
            yield from (each.label, each.help)
            if len(each.choices) < 50:
                yield from (choice.label for choice in each.choices)
            yield from walk(each.inner)

    offers = offers_of(registry).values()
    sections = (OPERATOR, GAS, REPORT, SIGNING, INPUTS, METERING)
    texts = [text for each in sections for text in (each.title, each.purpose)]
    texts += [text for offer in offers for text in (offer.title, offer.purpose)]
    for model in [*(each.model for each in sections), *(offer.settings for offer in offers)]:
        texts += walk(fields_of(model, registry))
    for text in texts:
        language.message(text)
    assert json.dumps(sorted(set(language.lacking_messages))) == "[]"
