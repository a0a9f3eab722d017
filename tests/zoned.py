"""A made-up network of three zones, in which gas flows steadily and every meter is right."""

from datetime import UTC, date, datetime, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

from projects import SmallProject

LOCAL = ZoneInfo("Europe/Bucharest")
PRESSURES = {"A": 55, "B": 52, "C": 50, "D": 48, "E": 56, "F": 54}
POINTS = {
    ("IN", "A", "entry"): 200_000,
    ("XB", "B", "exit"): 50_000,
    ("XC", "C", "exit"): 40_000,
    ("FUEL", "D", "fuel"): 1000,
    ("XF", "F", "exit"): 109_000,
}
"""In Sm³/h."""
INTO_MIDDLE = 150_000
THROUGH_STATION = 109_000


class ZonedProject(SmallProject):
    """West: A, P1, B. Middle: P2 with its meter at B, then C, P3, D. The station CS leads to the rest: E, P4, F."""

    method = "gas-balance"

    def __init__(self, folder, first_day=date(2026, 11, 1), length=5):
        """It has data for `length` gas days, and is run through the last of them."""
        super().__init__(folder)
        self.days = [first_day + timedelta(n) for n in range(length)]
        starts = [start_of(first_day + timedelta(n)) for n in range(-1, length + 1)]
        self.hours = [starts[1] + timedelta(hours=n) for n in range(hours_between(starts[1], starts[-1]) + 1)]
        self.add("compliance.toml", 'compare_with = "none"', "[methods.gas-balance.zones]")
        self.write(
            "pipes.csv",
            "pipe,from_node,to_node,length_km,diameter_mm,roughness_mm,zone",
            *(f"{pipe},500,0.05,Z" for pipe in ("P1,A,B,20", "P2,B,C,30", "P3,C,D,25", "P4,E,F,10")),
        )
        self.write("links.csv", "link,kind,from_node,to_node,state", "CS,compressor,D,E,")
        mornings = [local(start) for start in starts[1:]]
        readings = (f"{time},{node},{value}" for time in mornings for node, value in PRESSURES.items())
        self.write("pressures.csv", "time,node,pressure_bara", *readings)
        self.write("temperatures.csv", "time,sensor,zone,temperature_c", *(f"{time},S,Z,10" for time in mornings))

        lengths = {start.date(): hours_between(start, end) for start, end in pairwise(starts)}
        rows = (
            f"{day},{','.join(point)},{flow * n},10" for day, n in lengths.items() for point, flow in POINTS.items()
        )
        self.write("quantities.csv", "gas_day,point,node,direction,volume_sm3,gcv_kwh_sm3", *rows)
        volumes = (f"{day},CS,{THROUGH_STATION * lengths[day]}" for day in self.days)
        self.write("boundary_volumes.csv", "gas_day,meter,volume_sm3", *volumes)
        self.meter(INTO_MIDDLE)
        self.zones("West,P1,,,", "Middle,P2,,,B", "Middle,P3,,,")

    def zones(self, *rows):
        self.write("balance_zones.csv", "zone,pipe,node,point,meter_at", *rows)

    def meter(self, flow):
        self.write("flows.csv", "time,pipe,flow_sm3_h", *(f"{local(hour)},P2,{flow}" for hour in self.hours))

    def remove(self, name, *starts):
        self.write(name, *(line for line in self.read(name).splitlines() if not line.startswith(starts)))

    def compute(self, reports=(), **settings):
        overrides = {f"methods.gas-balance.{name}": value for name, value in settings.items()}
        return self.run(f"{self.days[0]:%Y-%m}", reports=reports, overrides=overrides, through=self.days[-1])

    def daily(self, zone, column="unaccounted_sm3"):
        return self.show("balance_zone_days").filter(zone=zone)[column].to_list()

    def zone_findings(self, severity="warning"):
        found = self.show("findings").filter(severity=severity)
        return [(code, about) for code, about in found.select("code", "about").rows() if "-zone" in code]


def start_of(day):
    return datetime(day.year, day.month, day.day, 7, tzinfo=LOCAL).astimezone(UTC)


def hours_between(start, end):
    return (end - start) // timedelta(hours=1)


def local(instant):
    return f"{instant.astimezone(LOCAL):%Y-%m-%d %H:%M}"
