"""`anre-records`, on made-up records. Expected values are worked out by hand."""

import random
from datetime import date, timedelta

import pytest

import compliance
import compliance_records
from compliance.testing import Conformance
from projects import MONTH, SETTINGS, SmallProject

PIPES = "pipe,length_km,diameter_mm,max_pressure_barg,design_pressure_barg,year,location_class"
EVENTS = "event,pipe,start,end,kind,nature,lawful,intensity,affects_pipe"
LEAKS = "event,pipe,start,end,hole_diameter_mm,pressure_barg,temperature_c"


class Records(SmallProject):
    """Two pipes with whole data sheets, and no other record."""

    method = "anre-records"

    def __init__(self, folder):
        compliance.Project.__init__(self, folder)
        folder.mkdir(exist_ok=True)
        self.write("compliance.toml", SETTINGS.replace("anre-linepack", self.method))
        self.write("pipes.csv", PIPES, "P1,50,500,55,63,1990,1", "P2,20,400,40,40,2005,2")

    def column(self, table, name):
        return self.show(table)[name].to_list()

    def warnings(self):
        """Apart from those of the records that a test does not give."""
        codes = self.show("findings").filter(severity="warning")["code"]
        return {code.removeprefix("records-") for code in codes} - {"not-given", "no-entries"}

    def state(self, record):
        row = self.row("record_status", record=record)
        return row["state"], row["entries"]

    def with_leaks(self, *leaks):
        self.add("compliance.toml", "[methods.leak-loss]")
        self.write("leaks.csv", LEAKS, *leaks)


@pytest.fixture
def records(tmp_path):
    return Records(tmp_path / "records")


def test_a_missing_record_has_no_count_and_the_report_says_so(records):
    records.add("compliance.toml", 'kept_elsewhere = ["soil_surveys"]')
    records.write("zone_events.csv", EVENTS, "Z1,P1,2026-03-01,2026-03-02,weather,storm,,30 m/s,no")
    html = records.html()
    assert records.state("coating_surveys") == ("not given", None)
    assert records.state("soil_surveys") == ("kept elsewhere", None)
    assert records.state("zone_events") == ("no entries, no nil return", None)
    warned = records.show("findings").filter(severity="warning")["about"]
    assert set(warned) == {"coating_surveys", "gas_samples", "zone_events", "gas_escapes"}
    assert "It does not say that nothing did" in html


def test_a_nil_return_must_cover_every_day(records):
    records.write(
        "nil_returns.csv",
        "register,first_day,last_day,declared_by",
        "zone_events,2026-10-01,2026-11-15,A. Pop",
        "zone_events,2026-11-16,2026-11-30,A. Pop",
        "gas_escapes,2026-11-01,2026-11-29,A. Pop",
    )
    records.compute()
    assert records.state("zone_events") == ("nil return", 0)
    assert records.state("gas_escapes") == ("no entries, no nil return", None)

    records.write("zone_events.csv", EVENTS, "Z1,P1,2026-11-03,2026-11-03,weather,storm,,30 m/s,no")
    records.run(MONTH, reports=(), through=date(2026, 11, 9))
    assert records.state("gas_escapes") == ("nil return", 0)
    assert records.state("zone_events") == ("given", 1)
    assert "nil-return-belied" in records.warnings()


def test_the_data_sheet_says_what_each_pipe_lacks(records):
    records.write(
        "pipes.csv",
        "pipe,length_km,diameter_mm,max_pressure_barg,design_pressure_mpag,year,location_class,in_service_from",
        "Whole,50,500,63,6.3,,1,2001-05-01",
        "Bare,,500,,,,,",
        "Strained,20,400,55,5,2005,2,",
        "Planned,,,,,,,2026-12-01",
    )
    records.compute()
    assert records.column("record_pipes", "in_order") == [True, False, False]
    assert records.row("record_pipes", pipe="Whole")["year"] == 2001
    assert records.row("record_pipes", pipe="Bare")["missing"] == "length_km, max_pressure_bara, location_classes, year"
    assert records.row("record_pipes", pipe="Strained")["design_margin_bar"] == pytest.approx(-5)
    assert records.warnings() == {"sheet-incomplete", "above-design-pressure"}


def test_the_bore_may_come_from_the_outer_diameter_and_the_wall(records):
    records.write("pipes.csv", "pipe,outer_diameter_mm,wall_thickness_mm", "P1,508,8")
    records.compute()
    assert records.column("record_pipes", "diameter_mm") == [492]


def test_location_class_units_must_cover_the_pipe_once(records):
    records.write(
        "location_classes.csv",
        "pipe,from_km,to_km,location_class,valid_from,valid_to",
        "P1,0+000,10+500,1,,",
        "P1,12,30,3,,",
        "P1,28,51,1,,",
        "P2,0,5,1,,2026-10-31",
        "P2,0,5,3,2026-11-01,",
        "P2,5.001,19.97,1,,",
        "P2,0,20,4,2026-12-01,",
    )
    records.compute()
    faults = records.show("record_route_faults").select("pipe", "fault", "from_km", "to_km").rows()
    assert faults == [("P1", "gap", 10.5, 12), ("P1", "overlap", 28, 30), ("P1", "off the pipe", 50, 51)]
    assert records.column("record_pipes", "location_classes") == ["1, 3", "1, 3"]
    assert records.row("record_classes", pipe="P2", location_class="3")["length_km"] == 5
    assert records.warnings() == {"class-gap", "class-overlap", "class-off-pipe", "class-conflict"}


def test_a_route_may_begin_at_any_kilometre(records):
    records.write("pipes.csv", f"{PIPES},origin_km", "P1,50,500,55,63,1990,,120")
    records.write("location_classes.csv", "pipe,from_m,to_m,location_class", "P1,120000,170000,1")
    records.write("soil_surveys.csv", "pipe,date,position_km,resistivity_ohm_m", "P1,2026-01-01,20,50")
    records.compute(soil_interval_months=12)
    assert records.warnings() == {"position-off-pipe"}


def test_surveys_fall_due_by_the_operators_intervals(records):
    pipes = ("Late,,", "Soon,,", "Own,120,", "Never,,", "New,,2026-02-10", "Part,,", "Patched,,")
    records.write(
        "pipes.csv",
        "pipe,coating_interval_months,in_service_from,length_km,diameter_mm,max_pressure_barg,year,location_class",
        *(f"{pipe},10,500,55,1990,1" for pipe in pipes),
    )
    records.write(
        "coating_surveys.csv",
        "pipe,date,from_km,to_km,condition",
        *("Late,2021-11-30,,,good", "Late,2026-12-01,,,good", "Soon,2021-12-01,,,fair", "Own,2020-02-29,,,good"),
        *("Part,2026-06-01,0,4,good", "Patched,2020-01-01,,,poor", "Patched,2026-11-05,0,9,good"),
    )
    records.compute(coating_interval_months=60)
    assert records.show("record_coating").select("state", "due_date").rows() == [
        ("overdue", date(2026, 11, 30)),
        ("due soon", date(2026, 12, 1)),
        ("in date", date(2030, 2, 28)),
        ("never done", None),
        ("in date", date(2031, 2, 10)),
        ("done in part", date(2031, 6, 1)),
        ("overdue", date(2025, 1, 1)),
    ]
    assert records.row("record_coating", pipe="Part")["unsurveyed_km"] == 6
    assert records.warnings() == {"survey-overdue", "never-surveyed", "surveyed-in-part", "poor-coating"}


def test_no_interval_is_invented_and_each_position_keeps_its_latest_resistivity(records):
    records.write(
        "soil_surveys.csv",
        "pipe,date,position_km,resistivity_ohm_cm",
        *("P1,2010-05-01,3,500", "P1,2020-05-01,3,9000", "P1,2020-05-02,8,1500", "P2,2020-05-01,,2000"),
    )
    records.compute(aggressive_soil_ohm_m=20)
    assert records.show("record_soil").select("least_resistivity_ohm_m", "aggressive", "due_date").rows() == [
        (15, True, None),
        (20, False, None),
    ]
    assert records.warnings() == {"no-survey-interval"}


def test_random_stretches_agree_with_a_count_of_each_kilometre(records):
    chance = random.Random(53)
    names = [f"P{number}" for number in range(40)]
    stretches = [(pipe, *sorted(chance.sample(range(11), 2))) for pipe in names for _ in range(chance.randint(1, 6))]
    days = [date(2020, 1, 1) + timedelta(chance.randrange(2000)) for _ in stretches]
    records.write("pipes.csv", PIPES, *(f"{pipe},10,500,55,63,1990," for pipe in names))
    rows = [",".join(map(str, stretch)) for stretch in stretches]
    records.write("location_classes.csv", "pipe,from_km,to_km,location_class", *(f"{row},1" for row in rows))
    surveys = (f"{row},{day},good" for row, day in zip(rows, days, strict=True))
    records.write("coating_surveys.csv", "pipe,from_km,to_km,date,condition", *surveys)
    records.compute()
    faults = records.show("record_route_faults")
    coating = records.show("record_coating")
    for pipe in names:
        own = [(start, end, day) for (name, start, end), day in zip(stretches, days, strict=True) if name == pipe]
        covering = [[day for start, end, day in own if start <= km < end] for km in range(10)]
        for fault, kilometres in (("gap", covering.count([])), ("overlap", sum(len(each) > 1 for each in covering))):
            found = faults.filter(pipe=pipe, fault=fault)
            assert (found["to_km"] - found["from_km"]).sum() == kilometres
        found = coating.filter(pipe=pipe).select("last_date", "unsurveyed_km").row(0)
        assert found == (min(max(each) for each in covering if each), covering.count([]))


def test_samples_are_judged_by_the_limit_of_their_day_and_point(records):
    records.write(
        "gas_limits.csv",
        "valid_from,point,h2s_mg_nm3,co2_ppm",
        *("2026-01-01,,7,25000", "2026-11-15,,5,", "2026-01-01,Field,20,", "2026-12-01,,1,1"),
    )
    records.write(
        "gas_samples.csv",
        "date,point,h2s_ppm,h2s_percent,co2_percent",
        *("2026-10-30,A,99,,9", "2026-11-14,A,4,,2.5", "2026-11-15,A,4,,2.6", "2026-11-15,Field,,0.0004,"),
    )
    records.compute()
    # 1 ppm of H2S is 34.081 / 22.414 = 1.5205 mg/Nm3, which is 1.4414 mg/Sm3.
    assert records.column("record_samples", "h2s_mg_sm3") == pytest.approx([5.7655] * 3, rel=1e-4)
    assert records.column("record_samples", "h2s_limit_mg_sm3") == pytest.approx([6.6356, 4.7397, 18.959], rel=1e-4)
    assert records.column("record_samples", "h2s_verdict") == ["within", "above", "within"]
    assert records.column("record_samples", "co2_verdict") == ["within", "above", None]


def test_a_content_below_detection_is_neither_zero_nor_an_error(records):
    records.write("gas_limits.csv", "valid_from,h2s_mg_sm3,chlorides_mg_sm3,free_water_g_sm3", "2026-01-01,5,1,0")
    records.write(
        "Probe de gaze.csv",
        "Data prelevării;Punct;H₂S (mg/Smc);CO2 (% mol);Cloruri (mg/l);Apă liberă",
        *("02.11.2026 09:30;A;<0,1;1;30;absentă", "02.11.2026 14:00;A;< 10;1;;prezentă", "03.11.2026;A;n.d.;1;-;"),
    )
    records.compute(sample_interval_days=30)
    samples = records.show("record_samples")
    assert samples.select(
        "sample", "h2s_mg_sm3", "h2s_below_detection", "h2s_verdict", "free_water_verdict"
    ).rows() == [
        (1, 0.1, True, "within", "within"),
        (2, 10, True, "undecided", "above"),
        (1, None, True, "within", None),
    ]
    assert records.warnings() == {"sample-undecided", "free-water", "limit-of-other-kind"}


@pytest.mark.parametrize("heading", ["H2S", "H2S (mg/m3)", "h2s_ppmw", "chlorides_ppm"])
def test_a_unit_is_never_guessed(records, heading):
    records.write("gas_samples.csv", f"date,point,{heading}", "2026-11-02,A,3")
    assert {problem.code for problem in records.problems()} == {"unclear-unit"}


def test_each_substance_falls_due_at_each_point(records):
    records.write(
        "gas_samples.csv",
        "date,point,h2s_mg_sm3,co2_percent,chlorides_mg_l",
        *("2026-10-31,A,1,1,", "2026-11-01,A,1,,n.d.", "2020-01-01,Închis,1,1,1", "2020-01-01,inchis,1,1,1"),
    )
    records.compute(sample_interval_days=30, sample_points=["A", "B"])
    assert records.column("record_sampling", "state") == ["in date", "overdue", "in date", *["never done"] * 5]
    assert records.warnings() == {"sample-overdue", "never-sampled", "never-analysed", "point-twice"}


def test_open_events_carry_on_from_month_to_month(records):
    records.write(
        "zone_events.csv",
        EVENTS,
        "Z1,P1,2026-09-20,2026-12-03,human,digging,no,2 m deep,no",
        "Z2,,2026-11-04 03:12,2026-11-04 03:13,ground,earthquake,,Mw 5.1,",
        "Z3,P1,2026-10-30,2026-11-01,ground,landslide,,0.5 m,yes",
        "Z3,P2,2026-10-30,2026-10-31,ground,landslide,,0.5 m,no",
    )
    records.compute()
    events = records.show("record_zone_events").select("event", "pipe", "open", "elapsed_d").rows()
    assert events == [("Z1", "P1", True, 72), ("Z3", "P1", False, 3), ("Z2", "*", False, 1)]
    assert records.warnings() == {"unlawful-activity", "pipe-affected", "event-incomplete"}
    records.run("2026-12", reports=())
    assert records.show("record_zone_events").select("event", "open", "elapsed_d").rows() == [("Z1", False, 75)]


def test_an_event_on_two_pipes_is_counted_once(records):
    records.write(
        "zone_events.csv", EVENTS, *(f"Z1,{pipe},2026-11-04,,ground,landslide,,0.5 m," for pipe in ("P1", "P2"))
    )
    records.compute()
    assert "1 event has not ended" in records.message("records-events-open")
    assert "whether the pipe is affected for 1 event, Z1" in records.message("records-event-incomplete")


def test_escapes_are_reconciled_with_the_register_of_leaks(records):
    records.with_leaks(
        "D1,P1,2026-11-02 08:00,2026-11-03 08:00,2,40,10",
        "D2,P1,2026-11-10 08:00,2026-12-05 08:00,2,40,10",
        "D3,P2,2026-11-20 08:00,2026-11-21 08:00,2,40,10",
    )
    ventings = "event,pipe,start,pressure_barg,final_pressure_barg,temperature_c"
    records.write("ventings.csv", ventings, "V1,P2,2026-11-25 08:00,5,4,10")
    records.write(
        "gas_escapes.csv",
        "event,pipe,start,end",
        *("D1,P2,2026-11-02,2026-11-03", "E7,P2,2026-11-20,", "E8,P1,2026-10-05,"),
    )
    records.compute()
    lost = dict(records.show("record_escapes").select("event", "volume_sm3").rows())
    quantified = dict(records.show("leak_events").select("event", "volume_sm3").rows())
    assert lost == pytest.approx(quantified | {"E7": None, "E8": None})
    assert records.row("record_escapes", event="D2")["end"] is None
    assert records.warnings() >= {"escape-twice", "escape-not-quantified", "escape-differs"}
    assert "1 escape, E8" in records.message("records-escape-not-quantified")


def test_records_dated_after_the_period_have_no_effect(records):
    records.compute()
    records.write("coating_surveys.csv", "pipe,date,condition", "P1,2026-12-01,poor")
    records.write("soil_surveys.csv", "pipe,date,resistivity_ohm_m", "P1,2026-12-01,5")
    records.write("gas_samples.csv", "date,point,co2_percent", "2026-12-01,A,9")
    records.write("zone_events.csv", EVENTS, "Z1,P1,2026-12-01,,human,digging,no,deep,yes")
    records.write("gas_escapes.csv", "event,start", "E1,2026-12-01")
    records.compute()
    for table in ("findings", "record_status", "record_zone_events", "record_escapes"):
        assert records.show(table, run=2).equals(records.show(table, run=1))


def test_two_thousand_faulty_pipes_give_few_warnings(records):
    names = [f"P{number}" for number in range(2000)]
    records.write("pipes.csv", PIPES, *(f"{pipe},10,500,70,63,," for pipe in names))
    records.write("location_classes.csv", "pipe,from_km,to_km,location_class", *(f"{pipe},1,11,1" for pipe in names))
    records.write("coating_surveys.csv", "pipe,date,condition", *(f"{pipe},2001-01-01,poor" for pipe in names[::2]))
    records.compute(coating_interval_months=60)
    assert len(records.show("findings")) < 25
    assert "1990 more findings" in records.message("records-more")


def test_the_starter_folder_runs_with_only_its_pipes_filled(tmp_path):
    project = compliance.init(tmp_path / "new", ["anre-records"])
    settings = project.folder / "compliance.toml"
    filled = settings.read_text("utf-8").replace('\nname = ""', '\nname = "Test Operator"')
    settings.write_text(filled.replace('\ntimezone = ""', '\ntimezone = "Europe/Bucharest"'), "utf-8")
    (project.folder / "pipes.csv").write_text("pipe\nP1\n")
    project.run(MONTH, reports=())
    assert project.show("record_status")["state"].to_list() == ["given", *["not given"] * 5]


class TestConformance(Conformance):
    month = MONTH
    plugin = compliance_records

    @pytest.fixture(scope="class", autouse=True)
    @classmethod
    def _project(cls, tmp_path_factory):
        records = Records(tmp_path_factory.mktemp("records"))
        records.add("compliance.toml", "coating_interval_months = 60", "sample_interval_days = 30")
        records.with_leaks("D1,P1,2026-11-02 08:00,2026-11-03 08:00,2,40,10")
        records.write("location_classes.csv", "pipe,from_km,to_km,location_class", "P1,0,40,1")
        records.write("coating_surveys.csv", "pipe,date,condition", "P1,2020-01-01,poor")
        records.write("soil_surveys.csv", "pipe,date,resistivity_ohm_m", "P1,2020-01-01,30")
        records.write("gas_limits.csv", "valid_from,h2s_mg_sm3,free_water_mg_sm3", "2026-01-01,5,0")
        samples = "date,point,h2s_percent,co2_ppm,chlorides_mg_l,free_water_seen"
        records.write("gas_samples.csv", samples, "2026-11-02,A,0.001,<50,n.d.,present")
        records.write("zone_events.csv", EVENTS, "Z1,P1,2026-09-20,,human,digging,no,2 m deep,yes")
        records.write("gas_escapes.csv", "event,start", "E1,2026-11-20")
        cls.project = records.folder
