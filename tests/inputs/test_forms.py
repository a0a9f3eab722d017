"""The same tables, kept in the ways that operators keep them."""

import shutil
from datetime import UTC, date
from zoneinfo import ZoneInfo

import openpyxl
import polars as pl
import pytest
from pytest import approx

import compliance
from forms import as_text, convert, rows_of, write_workbook
from projects import DAYS, MONTH, linepack_of

TABLES = ("pipes", "pressures", "temperatures", "quantities")
ROMANIAN = {
    "pipe": "Conductă",
    "from_node": "Nod amonte",
    "to_node": "Nod aval",
    "length_km": "Lungime\n[km]",
    "diameter_mm": " DIAMETRU INTERIOR (mm) ",
    "time": "Data şi ora",
    "node": "Nod",
    "pressure_barg": "Presiune [bar(g)]",
    "temperature_c": "Temperatură [°C]",
    "gas_day": "Zi gazieră",
    "direction": "Direcţie",
    "volume_nm3": "Volum [Nmc]",
    "gcv_kwh_sm3": "PCS [kWh/Smc]",
}


def text_form(ending=".csv", **form):
    def save(folder, tables):
        for name, rows in tables.items():
            (folder / f"{name}{ending}").write_bytes(as_text(rows, **form))

    return save


def untidy(folder, tables):
    names = dict(zip(TABLES, ("Conducte", "Presiuni", "Temperaturi", "Cantități"), strict=True))
    for name, (header, *rows) in tables.items():
        total = ["Total", *[None] * (len(header) - 1), 123.5]
        body = [
            ["Raport, februarie"],
            [],
            [*(ROMANIAN.get(each, each) for each in header), "Observaţii"],
            *rows[:5],
            [],
        ]
        body += [["Subtotal", *total[1:]], *rows[5:], total]
        content = as_text(body, ";", ",", ".", "%d.%m.%Y", "\r\n", "cp1250", "sep=;\n")
        (folder / f"{names[name]}.CSV").write_bytes(content)


def converted(ending):
    def save(folder, tables):
        source = folder.parent / "all.xlsx"
        write_workbook(source, {"Notes": [["Nothing"]], **tables}, (2, 1))
        convert(source, ending, folder)

    return save


def workbooks(folder, tables):
    for name, rows in tables.items():
        write_workbook(folder / f"{name}.xlsx", {"Sheet1": rows}, serials=True)


def parquet(folder, tables):
    for name, (header, *rows) in tables.items():
        pl.DataFrame(rows, header, orient="row", infer_schema_length=None).write_parquet(folder / f"{name}.parquet")


def daily_files(folder, tables):
    header, *rows = tables.pop("pressures")
    (folder / "pressures").mkdir()
    for day in {row[0].date() for row in rows}:
        overlapping = [row for row in rows if 0 <= (row[0].date() - day).days <= 1]
        (folder / "pressures" / f"{day}.csv").write_bytes(as_text([header, *overlapping], dates="%m/%d/%Y"))
    text_form()(folder, tables)


def utc_and_hour_columns(folder, tables):
    header, *rows = tables["pressures"]
    in_utc = ([row[0].replace(tzinfo=ZoneInfo("Europe/Athens")).astimezone(UTC), *row[1:]] for row in rows)
    tables["pressures"] = [["Time (UTC)", *header[1:]], *in_utc]
    header, *rows = tables["temperatures"]
    tables["temperatures"] = [["Date", "Hour", *header[1:]], *([row[0].date(), row[0].hour, *row[1:]] for row in rows)]
    text_form(dates="%d-%m-%Y")(folder, tables)


def historian(folder, tables):
    series = {}
    tags = {}
    for time, node, value in tables.pop("pressures")[1:]:
        series.setdefault(time, {})[f"PT.{node}"] = value * 100
        tags[f"PT.{node}"] = ["kPa(g)", node, None, None]
    for time, sensor, zone, value in tables.pop("temperatures")[1:]:
        series.setdefault(time, {})[f"TT.{sensor}"] = value
        tags[f"TT.{sensor}"] = ["°C", None, sensor, zone]
    tables["scada"] = [
        ["Timestamp", *tags],
        *([time, *(row.get(tag, "Bad") for tag in tags)] for time, row in series.items()),
    ]
    tables["tags"] = [["tag", "unit", "node", "sensor", "zone"], *([tag, *about] for tag, about in tags.items())]
    with (folder / "compliance.toml").open("a") as settings:
        settings.write('[inputs.pressures]\nfiles = "scada*.csv"\n[inputs.temperatures]\nfiles = "scada.csv"\n')
    text_form()(folder, tables)


def mapped(folder, tables):
    header, *rows = tables["pipes"]
    walls = ([*row[:4], row[4] + 25.4, *row[5:], 0.5] for row in rows)
    tables["pipes"] = [[*header[:4], "Outer diameter [mm]", *header[5:], "Wall thickness [in]"], *walls]
    header, *rows = tables.pop("pressures")
    write_workbook(folder / "Export SCADA.xlsx", {"Feb": [["Când", "Unde", "P"], *rows], "Ian": [["x"]]})
    with (folder / "compliance.toml").open("a") as settings:
        settings.write('[inputs.pressures]\nfiles = "export scada.xlsx"\nsheet = "Feb"\n')
        settings.write('columns = {time = "Când", node = "Unde", pressure_barg = "P"}\n'.replace("â", r"\u00e2"))
    text_form()(folder, tables)


FORMS = {
    "marked UTF-8, CR": text_form(encoding="utf-8-sig", newline="\r", thousands=","),
    "UTF-16 TSV": text_form(".tsv", separator="\t", encoding="utf-16", thousands="\u00a0", mark=","),
    "Windows-1251": text_form(separator=";", mark=",", encoding="cp1251", first="Отчет за февраль\n"),
    "untidy Romanian": untidy,
    "workbooks with serials": workbooks,
    **{ending: converted(ending) for ending in ("xlsx", "xls", "ods")},
    **{form.__name__: form for form in (parquet, daily_files, utc_and_hour_columns, historian, mapped)},
}


@pytest.fixture(scope="module")
def greek(shared, tmp_path_factory):
    case = shared / "cases" / "greece-2012-02"
    folder = tmp_path_factory.mktemp("greek")
    for name in ("compliance.toml", *(f"{name}.csv" for name in TABLES)):
        shutil.copyfile(case / name, folder / name)
    project = compliance.Project(folder)
    project.run("2012-02", reports=())
    return project


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.slow
def test_the_greek_month_in_every_form(greek, tmp_path, form):
    folder = tmp_path / "project"
    folder.mkdir()
    shutil.copyfile(greek.folder / "compliance.toml", folder / "compliance.toml")
    FORMS[form](folder, {name: rows_of(greek.folder / f"{name}.csv") for name in TABLES})
    project = compliance.Project(folder)
    project.run("2012-02", reports=())
    for column in ("linepack_sm3", "energy_mwh"):
        expected = greek.show("linepack_system")[column].to_list()
        assert project.show("linepack_system")[column].to_list() == approx(expected, rel=1e-12)
    assert compliance.replay(folder).outcome == "identical"


def pressures_as(small, header, line, values="50 45 40"):
    days = pl.date_range(date(2026, 11, 1), date(2026, 12, 1), eager=True)
    rows = (line.format(day=day, node=node, p=p) for day in days for node, p in zip("ABC", values.split(), strict=True))
    small.write("pressures.csv", header, *rows)


def settings(small, *lines):
    small.add("compliance.toml", *lines)


def assert_as_clean(small):
    small.compute()
    expected = linepack_of(50, 45, 50, 500) + linepack_of(45, 40, 20, 400)
    assert small.row("linepack_system", 9)["linepack_sm3"] == approx(expected)


def test_explain_names_the_true_sheet_and_cell_and_the_trail_what_was_detected(small):
    rows = rows_of(small.folder / "pressures.csv")
    (small.folder / "pressures.csv").unlink()
    write_workbook(small.folder / "month.xlsx", {"Presiuni": [["Title"], [], *rows]}, (1, 2))
    (small.folder / "pipes.csv").write_bytes(as_text(rows_of(small.folder / "pipes.csv"), ";", ",", encoding="utf-16"))
    assert_as_clean(small)
    tree = small.explain("linepack_pipes.to_pressure_bara", {"gas_day": "2026-11-01", "pipe": "P1"})
    assert "month.xlsx, sheet Presiuni, row 6, column pressure_bara (E6): 45" in str(tree)
    [[(detected,)]] = small.tamper("SELECT json_extract(body, '$.tables.pipes.parts[0].detected') FROM trail_entries")
    assert all(part in detected for part in ('"encoding":"utf-16"', '"separator":";"', '"decimal_mark":","'))


@pytest.mark.parametrize(
    ("header", "line", "values", "code", "setting"),
    [
        (
            "time;node;pressure_kpaa",
            "{day} 07:00;{node};{p}",
            "5.000 4.500 4.000",
            "unclear-number",
            'decimal_mark = ","',
        ),
        (
            "time,node,pressure_kpaa",
            '{day} 07:00,{node},"{p}"',
            "5,000 4,500 4,000",
            "unclear-number",
            'decimal_mark = "."',
        ),
        (
            "time,node,pressure_bara,quality",
            "{day} 07:00,{node},{p},1",
            "50 45 40",
            "unclear-quality",
            'good_quality = "1"',
        ),
    ],
)
def test_what_is_ambiguous_is_asked_and_the_setting_settles_it(small, header, line, values, code, setting):
    pressures_as(small, header, line, values)
    problem = small.problems()[0]
    assert problem.code == code and setting.split()[0] in problem.mend
    settings(small, "[inputs.pressures]", setting)
    assert_as_clean(small)


def test_day_or_month_first_is_asked_when_no_date_shows_it(small):
    small.write("substitutes.csv", "gas_day,item,pressure_bara,reason", "11/09/2026,A,51,Gauge replaced")
    assert small.problems()[0].code == "unclear-date"
    settings(small, "[inputs]", 'date_order = "month-first"')
    small.compute()
    assert small.row("linepack_pipes", 9, pipe="P1")["from_pressure_bara"] == 51


@pytest.mark.parametrize("cell", ["Bad,Good", "I/O Timeout,", "#N/A,Good", "-9999,Good", "44,Bad", "44,Uncertain"])
def test_markers_and_flags_are_gaps(small, cell):
    pressures_as(small, "time,node,pressure_bara,Quality", "{day} 07:00,{node},{p},Good")
    small.change("pressures.csv", "11-09 07:00,B,45,Good", f"11-09 07:00,B,{cell}")
    assert [problem.code for problem in small.problems()] == ["reading-gap"]
    small.compute(fill="linear")
    assert small.row("linepack_pipes", 9, pipe="P1")["to_pressure_bara"] == 45 and "input-marked-gaps" in small.codes()


def test_a_historian_with_a_row_for_each_reading(small):
    pressures_as(small, "Timestamp,Tag,Value", "{day} 07:00,PT{node},{p}", "5 4500 40")
    small.write("tags.csv", "tag,unit,node", "PTA,MPa abs,A", "PTB,kPaa,B", "PTC,bara,C")
    assert_as_clean(small)
    small.change("tags.csv", "bara", "bar")
    assert (small.problems()[0].code, small.problems()[0].row) == ("unclear-unit", 4)


def test_a_total_is_never_summed_and_a_firm_called_total_is_asked_about(small):
    small.add("quantities.csv", "2026-11-08,TOTAL,entry,4000000,3", "2026-11-08,Total E&P,entry,4000000,12.25")
    assert [problem.code for problem in small.problems()] == ["unclear-total"]
    settings(small, "[inputs.quantities]", 'not_totals = ["Total E&P"]')
    small.compute()
    assert small.row("linepack_system", 9)["gcv_kwh_sm3"] == approx((3 * 10 + 11 + 4 * 12.25) / 8)
    assert "row 64" in small.message("input-total-rows")


def test_exports_that_conflict_are_refused(small):
    small.write("pressures-2.csv", "time,node,pressure_bara", "2026-11-09 07:00,A,50", "2026-11-09 07:00,B,46")
    [problem] = small.problems()
    assert problem.code == "duplicate-key" and "pressures-2.csv, row 3" in str(problem)


def test_names_match_across_cedillas_and_case(small):
    small.change("pipes.csv", ",A,", ",Iași,")
    small.change("pressures.csv", ",A,", ",IAŞI,")
    assert_as_clean(small)


@pytest.mark.slow
def test_a_pipe_holds_line_pack_only_while_in_service(small):
    header = "pipe,from_node,to_node,length_km,diameter_mm,in_service_from,out_of_service_from"
    small.write(
        "pipes.csv", header, "P0,X,A,9,300,,01.01.2020", "P1,A,B,50,500,,", "P2,B,C,20,400,10.11.2026,2026-11-20"
    )
    small.change("pressures.csv", "2026-11-09 07:00,C,40\n", "")
    small.run(MONTH, reports=["html", "xlsx"])
    one = linepack_of(50, 45, 50, 500)
    two = linepack_of(45, 40, 20, 400)
    assert [small.row("linepack_system", day)["linepack_sm3"] for day in (9, 10, 19, 20)] == approx(
        [one, one + two, one + two, one]
    )


def test_frozen_sensors_and_meters_and_temperature_spikes_are_found(small):
    times = [f"2026-11-{1 + n // 12:02} {n % 12 * 2:02}:30" for n in range(140)]
    warm = (f"{time},{row}" for n, time in enumerate(times) for row in ("S1,Z,9", f"S2,Z,{36 if n == 99 else 11}"))
    small.write(
        "temperatures.csv",
        "time,sensor,zone,temperature_c",
        *warm,
        *(f"{day} 07:00,{row}" for day in DAYS for row in ("S1,Z,9", "S2,Z,11")),
    )
    flows = (f"{time},{row}" for time in times[:20] for row in ("P1,1000", "P2,0"))
    small.write("flows.csv", "time,pipe,flow_sm3_h", *flows)
    small.compute()
    assert set(
        small.show("findings").filter(pl.col("code").str.contains("frozen|spike")).select("code", "about").rows()
    ) == {
        ("linepack-frozen-sensor", "sensor S1"),
        ("linepack-sensor-spike", "sensor S2"),
        ("linepack-frozen-meter", "pipe P1"),
    }


def test_frozen_gauges_and_spikes_are_found_and_a_step_is_not(small):
    def value(node, n):
        ripple = n % 2 / 10
        spike = 9 if n == 30 else 0
        step = 9 if n > 30 else 0
        return {"A": 50, "B": 45 + ripple + spike, "C": 40 + ripple - step}[node]

    hours = [(n, f"2026-11-{9 + n // 24:02} {n % 24:02}:30") for n in range(72)]
    small.add(
        "pressures.csv", *(f"{time},{node},{value(node, n)}" for n, time in hours for node in "ABC" if n % 24 != 7)
    )
    small.compute()
    found = small.show("findings").filter(pl.col("code").str.contains("frozen|spike"))
    assert ("linepack-frozen-gauge", "node A") in found.select("code", "about").rows()
    assert (
        "node B" in found.filter(code="linepack-spike")["about"]
        and len(found.filter(code="linepack-frozen-gauge")) == 1
    )


def test_the_workbook_template_reads_back(small, tmp_path):
    project = compliance.init(tmp_path / "new", ["anre-linepack"], workbook=True)
    book = openpyxl.load_workbook(project.folder / "inputs.xlsx")
    assert book["pipes"]["D3"].value == "length [km]"
    for row in (["P1", "A", "B", 50, 500], ["P2", "B", "C", 20, 400]):
        book["pipes"].append(row)
    book.save(small.folder / "inputs.xlsx")
    (small.folder / "pipes.csv").unlink()
    assert_as_clean(small)


def test_a_sheet_with_a_far_cell_is_refused_before_it_is_unpacked(small):
    book = openpyxl.Workbook()
    book.active["A1"] = "time"
    book.active["XFD1048576"] = 1
    book.save(small.folder / "pressures.xlsx")
    assert small.problems()[0].code == "too-large"


def test_a_copy_of_a_register_and_names_that_differ_in_case_are_warned_of(small):
    small.write("pipes (1).csv", *small.read("pipes.csv").replace("P2", "p2").splitlines())
    assert {"input-several-registers", "input-similar-names"} <= set(small.check(MONTH)["code"])


@pytest.mark.slow
def test_a_percent_format_is_not_read_as_a_hundredth(demo_copy):
    book = openpyxl.Workbook()
    for row in (["point", "direction", "margin_percent"], ["Border", "exit", 0.05]):
        book.active.append(row)
    book.active["C2"].number_format = "0%"
    book.save(demo_copy / "points.xlsx")
    with pytest.raises(compliance.InputError, match="unclear-percent"):
        compliance.Project(demo_copy).check(MONTH)
