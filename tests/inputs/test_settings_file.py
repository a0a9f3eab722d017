"""compliance.toml as people type it and Windows saves it. All the names are made up."""

import pytest

from compliance.basics.errors import InputError
from compliance.basics.origin import InputFile
from compliance.config.document import FILE, Document, parse_override
from compliance.config.inputs import InputSettings
from compliance.config.sections import GasSettings

OPERATOR = '[operator]\r\nname = "{}"\r\ntimezone = "{}"\r\n'
ROMANIAN = OPERATOR.format("Societatea „Ţara Bârsei” Iaşi", "Europe/Bucharest")


def read(content, overrides=()):
    content = content.encode() if isinstance(content, str) else content
    return Document.read(InputFile(FILE, content), dict(map(parse_override, overrides)))


def problems(content):
    with pytest.raises(InputError) as caught:
        read(content)
    return caught.value.problems


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_is_read_as_it_is(encoding):
    assert read(ROMANIAN.encode(encoding)).data["operator"]["name"] == "Societatea „Ţara Bârsei” Iaşi"


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (ROMANIAN.encode("cp1250"), "Societatea „Țara Bârsei” Iași"),
        (OPERATOR.format("Gaz Mediaș", "Europe/Bucharest").encode("iso8859-16"), "Gaz Mediaș"),
        (OPERATOR.format("Газ Пренос ЕАД", "Europe/Sofia").encode("cp1251"), "Газ Пренос ЕАД"),
        (OPERATOR.format("Süd Gáz", "UTC").encode("cp1252"), "Süd Gáz"),
        ((OPERATOR.format("Gas", "UTC") + "# m³, São").encode("cp1252"), "Gas"),
    ],
)
def test_a_code_page_is_read_where_its_letters_leave_no_doubt(content, name):
    assert read(content).data["operator"]["name"] == name


@pytest.mark.parametrize(
    "content",
    [
        OPERATOR.format("ΑΕΡΙΟ", "Europe/Athens").encode("cp1253"),
        OPERATOR.format("São Gás", "Europe/Lisbon").encode("cp1252"),
        OPERATOR.format("Iaşi", "Europe/Bucharest").encode("cp852"),
        OPERATOR.format("Bârlad și Iași", "Europe/Bucharest").encode("cp1250", "replace"),
    ],
)
def test_a_name_in_doubt_is_asked_about(content):
    [problem] = problems(content)
    assert "line 2" in problem.message and "UTF-8" in problem.mend


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (r'"scada\presiuni.csv"', "scada/presiuni.csv"),
        (r'"scada\temperaturi.csv"', "scada/temperaturi.csv"),
        (r'"date\noiembrie\utilizare\*.csv" # "a\b"', "date/noiembrie/utilizare/*.csv"),
        (r'"scada\\temperaturi.csv"', "scada/temperaturi.csv"),
        (r"'.\scada\flows.csv'", "scada/flows.csv"),
        (r'"Ia\u0219i.csv"', "Iași.csv"),
        ('[\n  "a\\b.csv", # it\'s old\n  "vechi\\",\n  "c\\r.csv"]', ["a/b.csv", "vechi/", "c/r.csv"]),
    ],
)
def test_backslashes_in_paths(written, meant):
    for document in (read(f"[inputs.flows]\nfiles = {written}\n"), read("", [f"inputs.flows.files={written}"])):
        files = document.section(InputSettings, "inputs").of("flows").files
        assert files == (meant if isinstance(meant, list) else [meant])


def test_escapes_keep_their_meaning_outside_paths():
    text = r'a = { files = "x\ty", separator = "\t", note = "1\n\"2\"", tag = "\\SRV\PT\t1" }'
    assert read(text).data["a"] == {"files": r"x\ty", "separator": "\t", "note": '1\n"2"', "tag": r"\\SRV\PT\t1"}


@pytest.mark.parametrize(
    ("line", "said", "mend"),
    [
        ("a = 16,6", "decimal", "Write 16.6"),
        ("a = 1.250,5", "decimal", "Write 1250.5"),
        ("a = 1,250", "decimal", "1.250 if the comma is a decimal mark, or 1250 if"),
        ("a = [1,5, 2,5]", "decimal", "[1.5, 2.5]"),
        ("a = [1,5; 2,5]", "decimal", "16.6"),
        ("a = [0,05]", "decimal", "16.6"),
        ("a = { b = 1,5 }", "decimal", "16.6"),
        ("a = 46 bar", "plain number", "number alone"),
        ("a = „Gaz”", "typographic", "straight quote"),
        ('a = "Gaz”', "typographic", "straight quote"),
        ("a = Europe/Bucharest", "needs quotes", 'a = "Europe/Bucharest"'),
        ("a = [x.csv, y.csv]", "needs quotes", "in quotes"),
        ('a = "Gaz', "closing quote", '"'),
        ("a = 'Gaz", "closing quote", "'"),
        ('a = "SC "Gaz" SA"', "quotes of its own", """a = 'SC "Gaz" SA'"""),
        ('a = "x", "y"', "brackets", 'a = ["x", "y"]'),
        ("a = 07:00", "time of day", 'a = "07:00"'),
        ("a = True", "small letters", "a = true"),
        ("a = 30.11.2026", "year first", "year-month-day"),
        ("a =", "no value", "Give it one"),
        ("a: 1", "not a setting", "name = value"),
        ("molar mass = 1", "spaces", "Correct the name"),
        ("first = 2", "already given", "remove the other"),
        ("[gas]", "section is already there", "first one"),
        ("[report", "name of a section", "alone on its line"),
    ],
)
def test_a_slip_is_told_with_its_line(line, said, mend):
    [problem] = problems(f"[gas]\nfirst = 1\n{line}\nlast = 1\n")
    assert problem.message.startswith(f"line 3, {line}: ")
    assert said in problem.message
    assert mend in problem.mend


def test_slips_are_told_together():
    assert [each.message[:6] for each in problems("a = 1,5\nb = 1\nc = x\nd = False")] == ["line 1", "line 3", "line 4"]


@pytest.mark.parametrize("written", ["[400,500]", "[400,500,600]", "[10, 20]", "[10,20, 30]", "[1.5,2.5, 3.5,4.5]"])
def test_sound_lists_stay(written):
    assert read(f"a = {written}").data["a"]


@pytest.mark.parametrize("key", ["molar_mass_kg_kmol", "critical_pressure_bara", "acentric_factor"])
@pytest.mark.parametrize("written", ['"16,6"', "[16,6]"])
def test_a_decimal_comma_that_is_sound_toml(key, written):
    document = read(f"[gas]\n{key} = {written}")
    assert document.section(GasSettings, "gas") is None
    [problem] = document.problems
    assert "decimal" in problem.message and f"line 2, {key} = {written}" in problem.message
    assert problem.mend == "Write 16.6, with no quotes."


def test_a_decimal_comma_in_an_override():
    document = read("", ["gas.molar_mass_kg_kmol=16,6"])
    document.section(GasSettings, "gas")
    assert "decimal" in document.problems[0].message


@pytest.mark.parametrize("value", ["[" * 5000, "9" * 5000])
def test_what_overwhelms_the_parser_is_refused_plainly(value):
    assert problems(f"a = {value}")[0].code == "bad-toml"
