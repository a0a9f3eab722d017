"""The time zone of hourly quantities whose date and hour stand in two columns. The data are made up."""

from datetime import UTC, date, timedelta, timezone
from zoneinfo import ZoneInfo

import pytest

from metering import ZONE, gas_day, load, refused, starts, volumes, warnings

BERLIN = ZoneInfo("Europe/Berlin")
WINTER = timezone(timedelta(hours=2))
CHANGES = pytest.mark.parametrize(("first", "hours"), [(date(2026, 10, 23), 25), (date(2026, 3, 27), 23)])


def check(first, hours, top, when, **settings):
    """The three days have 1, 2 and 3 Sm³ in each hour, so an hour on the wrong day shows."""
    rows = [f"{when(t)};A;entry;{(gas_day(t) - first).days + 1}" for t in starts(first, days=3)]
    lines = f"{top};point;direction;volume_sm3".split("\n")
    inputs = load([*lines, *rows], month=first.replace(day=1), **settings)
    assert volumes(inputs) == {first.day: 24, first.day + 1: 2 * hours, first.day + 2: 72}
    assert not warnings(inputs)


@CHANGES
@pytest.mark.parametrize(
    ("top", "zone"),
    [
        ("Generated 2026-12-01 08:00 UTC\nDate;Hour", ZONE),
        ("All times in UTC\nDate;Hour", UTC),
        ("All times in UTC+2\nDate;Hour", WINTER),
        ("Date;Hour (UTC+2)", WINTER),
        ("Date;Hour (CET)", BERLIN),
        ("Data (CET);Ora", BERLIN),
    ],
)
@pytest.mark.parametrize("hour", ["%H:%M", "%H"])
def test_a_title_or_heading_states_the_zone(first, hours, top, zone, hour):
    check(first, hours, top, lambda t: t.astimezone(zone).strftime(f"%Y-%m-%d;{hour}"))


@CHANGES
@pytest.mark.parametrize("zone", [ZONE, BERLIN])
def test_a_column_states_the_zone_beside_the_gas_day(first, hours, zone):
    check(first, hours, "Gas day;Hour;Time zone", lambda t: f"{gas_day(t)};{t.astimezone(zone):%H:%M;%Z}")


@CHANGES
def test_hours_numbered_from_midnight_in_the_stated_zone(first, hours):
    def when(time):
        return f"{time.astimezone(UTC):%Y-%m-%d};{time.astimezone(UTC).hour + 1}"

    check(first, hours, "Date;Hour (UTC)", when, hour_numbers="calendar-day")


@CHANGES
@pytest.mark.parametrize("numbering", ["gas-day", "gas-day-end"])
@pytest.mark.parametrize(("heading", "cell"), [("", ""), (";Quality", ";Good")])
def test_hour_one_is_the_first_of_the_gas_day(first, hours, numbering, heading, cell):
    def when(time):
        elapsed = time.astimezone(UTC) - starts(gas_day(time), 1)[0].astimezone(UTC)
        return f"{gas_day(time)};{elapsed // timedelta(hours=1) + 1}{cell}"

    check(first, hours, f"Date;Hour{heading}", when, hour_numbers=numbering)


def test_each_file_has_its_own_zone():
    def lines(title, zone, point):
        rows = (f"{t.astimezone(zone):%Y-%m-%d;%H:%M};{point};entry;{gas_day(t).day}" for t in starts())
        return [title, "Date;Hour;point;direction;volume_sm3", *rows]

    files = {
        "quantities-1.csv": lines("Times in UTC", UTC, "A"),
        "quantities-2.csv": lines("Times in CET", BERLIN, "B"),
    }
    inputs = load(files)
    assert volumes(inputs, "A") == volumes(inputs, "B") == {1: 24, 2: 48}


def test_zones_that_disagree_are_refused_and_an_unknown_one_is_a_warning():
    def lines(zone):
        rows = (f"{t:%Y-%m-%d;%H:%M};{zone};A;entry;1" for t in starts())
        return ["Date;Hour;Time zone;point;direction;volume_sm3", *rows]

    [problem] = refused(lines("CET"), timezone="UTC")
    assert (problem.code, problem.row) == ("conflicting-time-zone", 2)
    assert "the column Time zone" in problem.message
    assert warnings(load(lines("station time"))) == ["input-unclear-time-zone"]
