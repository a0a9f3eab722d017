"""The zones as the operator names them, and the boundaries that follow. Each boundary must have a meter."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from compliance import InputError, Problem, Run, Table

from . import zone_rules
from .zone_idle import idle_spans, idle_throughout
from .zone_inputs import DAILY_VOLUMES, HOURLY_VOLUMES, MEMBER_KINDS, ZONES
from .zone_members import NOT_PLACED, REST, Branch, Members, complete

_BOUNDARY = ("meter", "kind", "meter_at", "from_zone", "to_zone")
_ITS_READINGS = f"its readings to flows.csv, or its volumes to {DAILY_VOLUMES.file}"


@dataclass(frozen=True)
class Layout:
    names: list[str]
    """The operator's zones, in the order of their table."""
    members: Members
    boundaries: pl.DataFrame
    """`meter`, `kind`, `meter_at`, `from_zone` and `to_zone`. A positive flow runs from the one zone to the other."""
    quantities: pl.DataFrame
    """The key of each of the month's quantities, and its `zone`."""
    idle: pl.DataFrame
    """As `idle_spans` gives them."""


def lay_out(run: Run) -> Layout:
    stated = run.input(ZONES.name)
    if problems := [*_zone_problems(stated), *_meter_end_problems(stated, run.input("pipes"))]:
        raise InputError(problems)
    idle = idle_spans(run)
    volumes = _volumes_of_the_month(run)
    pipes = _branches(run, "pipe", idle, volumes)
    links = _branches(run, "link", idle, volumes)
    members = complete(Members(_named(stated, "pipe"), _named(stated, "node")), pipes, links)

    crossing = [each for each in (*pipes, *links) if _crosses_a_boundary(each, members)]
    problems = [problem for each in crossing for problem in _meter_problems(each, members, stated)]
    quantities = _placed_quantities(run, members)
    problems += _point_problems(run, quantities) + _name_clashes(crossing, stated)
    if problems:
        raise InputError(problems)

    rows = [(each.name, each.kind, each.meter_at, *_from_and_to(each, members)) for each in crossing]
    boundaries = pl.DataFrame(rows, schema=dict.fromkeys(_BOUNDARY, pl.String), orient="row")
    _note_unused_meters(run, volumes, boundaries, pipes)
    names = stated.frame["zone"].drop_nulls().unique(maintain_order=True).to_list()
    placed = quantities.filter("is_current").select(*run.input("quantities").key, "zone")
    return Layout(names, members, boundaries, placed, idle)


def _named(stated: Table, kind: str, column: str = "zone") -> dict[str, str]:
    return dict(stated.frame.select(kind, column).drop_nulls().iter_rows())


def _zone_problems(stated: Table) -> list[Problem]:
    zone = pl.col("zone")
    problems = stated.problems(
        zone.is_in([REST, NOT_PLACED]), "zone-name", "zone", "the balance uses this name itself", "Choose another."
    )
    plainly = zone.str.normalize("NFKC").str.to_lowercase().str.strip_chars(" .,;")
    is_respelt = zone.is_not_null() & (zone != zone.first().over(plainly))
    message = "an earlier row spells this zone a little differently, which would make two zones of it"
    problems += stated.problems(is_respelt, "zone-name", "zone", message, "Spell it the same way in every row.")
    for kind in MEMBER_KINDS:
        in_two = pl.col(kind).is_not_null() & (zone.drop_nulls().n_unique().over(kind) > 1)
        message = f"the {kind} is in more than one zone"
        problems += stated.problems(in_two, "two-zones", kind, message, f"Keep one row for the {kind}.")
    has_network = (pl.col("pipe").is_not_null() | pl.col("node").is_not_null()).any().over("zone")
    mend = "Correct the zone's name, or add its pipes or nodes."
    return problems + stated.problems(~has_network, "zone-name", "zone", "the zone has no pipe and no node", mend)


def _meter_end_problems(stated: Table, pipes: Table) -> list[Problem]:
    meter_at = pl.col("meter_at")
    ends = pipes.frame.select("pipe", "from_node", "to_node")
    rows = stated.frame.join(ends, on="pipe", how="left", maintain_order="left")
    at_neither_end = (meter_at != pl.col("from_node")) & (meter_at != pl.col("to_node"))
    elsewhere = rows.select(at_neither_end.fill_null(False)).to_series()
    mend = "Name the pipe's from_node or its to_node. For a meter part of the way along, divide the pipe there."
    problems = stated.problems(elsewhere, "meter-end", "meter_at", "the pipe does not end there", mend)

    at_both = meter_at.is_not_null() & (meter_at.drop_nulls().n_unique().over("pipe") > 1)
    mend = "Keep one. A second meter needs a link of its own, of the kind short."
    return problems + stated.problems(at_both, "meter-end", "meter_at", "the pipe's meter is at both its ends", mend)


def _volumes_of_the_month(run: Run) -> pl.DataFrame:
    days = run.calendar.days()
    daily = run.input(DAILY_VOLUMES.name).frame.join(days, on="gas_day", how="semi")
    in_month = pl.col("time").is_between(days["start"][0], days["end"][-1], closed="left")
    hourly = run.input(HOURLY_VOLUMES.name).frame.filter(in_month)
    return pl.concat(each.select("meter", "volume_sm3") for each in (daily, hourly))


def _branches(run: Run, kind: str, idle: pl.DataFrame, volumes: pl.DataFrame) -> list[Branch]:
    rows = run.input(f"{kind}s").frame.select("from_node", "to_node", item=kind)
    days = run.calendar.days()
    month = days.select(pl.min("start"), pl.max("end"), kind=pl.lit(kind))
    always_idle = set(idle_throughout(rows.join(month, how="cross"), idle)["item"])
    # Gas that was metered counts, as when a new pipe is filled before its first day in service.
    always_idle -= set(volumes.filter(pl.col("volume_sm3") != 0)["meter"])

    # A meter that has rows, if only empty ones or those of other months, is there. What it lacks is a gap.
    metered = {*run.input(DAILY_VOLUMES.name).frame["meter"], *run.input(HOURLY_VOLUMES.name).frame["meter"].unique()}
    meter_ends = {}
    if kind == "pipe":
        metered |= set(run.input("flows").frame["pipe"].unique())
        meter_ends = _named(run.input(ZONES.name), "pipe", "meter_at")
        always_idle -= metered & meter_ends.keys()
    return [
        Branch(
            kind=kind,
            name=name,
            from_node=start,
            to_node=end,
            has_readings=name in metered,
            is_idle=name in always_idle,
            meter_at=meter_ends.get(name),
        )
        for start, end, name in rows.iter_rows()
    ]


def _crosses_a_boundary(branch: Branch, members: Members) -> bool:
    return not branch.is_idle and len(set(_sides(branch, members))) > 1


def _sides(branch: Branch, members: Members) -> list[str]:
    """The zones that gas passes through, from the start to the end."""
    start, end = _from_and_to(branch, members)
    return [start, members.pipes[branch.name], end] if branch.kind == "pipe" else [start, end]


def _from_and_to(branch: Branch, members: Members) -> tuple[str, str]:
    return members.nodes[branch.from_node], members.nodes[branch.to_node]


def _meter_problems(branch: Branch, members: Members, stated: Table) -> list[Problem]:
    if branch.kind == "pipe":
        return _pipe_problems(branch, members, stated)
    if branch.has_readings:
        return []
    start, end = _sides(branch, members)
    message = f"link {branch.name} joins {_said(start)} and {_said(end)}, and has no meter"
    mend = (
        f"Add its volumes to {DAILY_VOLUMES.file} (gas_day, meter, volume_sm3), or put both its ends in one zone. "
        "If it is shut, give it the state closed in links.csv."
    )
    return [Problem("unmetered-boundary", message, mend, stated.file)]


def _pipe_problems(pipe: Branch, members: Members, stated: Table) -> list[Problem]:
    own = members.pipes[pipe.name]
    unmetered = [node for node in pipe.unmetered_ends if members.nodes[node] != own]
    if not unmetered and pipe.has_readings:
        return []
    node = unmetered[0] if unmetered else str(pipe.meter_at)
    other = _said(members.nodes[node])
    meeting = f"pipe {pipe.name} is in {_said(own)}, and meets {other} at node {node}"
    if pipe.name not in _named(stated, "pipe") and len(unmetered) == 2:
        meeting = f"pipe {pipe.name} joins {other} and {_said(members.nodes[pipe.to_node])}"

    if not pipe.has_readings:
        mend = (
            f"If it has one, add {_ITS_READINGS}, and name the meter's node under meter_at. If it has none, move the "
            f"boundary to a meter: list {pipe.name} and what lies beyond it in {other}. If it is shut, enter that in "
            "outages.csv."
        )
        return [Problem("unmetered-boundary", f"{meeting}, and has no flow meter", mend, stated.file)]
    if pipe.meter_at is None:
        mend = (
            f"Give the pipe a row with {pipe.from_node} or {pipe.to_node} under meter_at. The boundary is at the "
            "meter, so the pipe belongs to the zone at its other end."
        )
        return [Problem("meter-end", f"{meeting}, and it is not said at which end its meter sits", mend, stated.file)]
    message = f"{meeting}, but its meter sits at the other end"
    mend = f"The boundary is at the meter: put the pipe in {other}, or correct meter_at."
    if members.nodes[pipe.meter_at] != own:
        mend = f"Node {node} has no meter, so put all the pipes that meet there in one zone, or add a meter."
    row = (pl.col("pipe") == pipe.name) & pl.col("meter_at").is_not_null()
    return stated.problems(row, "unmetered-boundary", "meter_at", message, mend)


def _said(zone: str) -> str:
    return "the rest of the network" if zone == REST else f"zone {zone}"


def _name_clashes(crossing: Sequence[Branch], stated: Table) -> list[Problem]:
    names = pl.Series([each.name for each in crossing], dtype=pl.String)
    return [
        Problem("meter-name", f"a pipe and a link on boundaries are both named {name}", "Rename one.", stated.file)
        for name in names.filter(~names.is_first_distinct())
    ]


def _placed_quantities(run: Run, members: Members) -> pl.DataFrame:
    """Every row of `quantities`, with the zone of its node, the zone that is stated for its point, and either."""
    # A point that names no node is at the node of its own name.
    node = pl.coalesce("node", "point")
    stated = _named(run.input(ZONES.name), "point")
    rows = run.input("quantities").frame.with_columns(
        of_node=node.replace_strict(members.nodes, default=None, return_dtype=pl.String),
        stated=pl.col("point").replace_strict(stated, default=None, return_dtype=pl.String),
        is_current=pl.col("gas_day").is_in(run.calendar.days()["gas_day"].implode()),
    )
    return rows.with_columns(zone=pl.coalesce("stated", "of_node"))


def _point_problems(run: Run, quantities: pl.DataFrame) -> list[Problem]:
    nowhere = pl.col("is_current") & pl.col("zone").is_null()
    first_of_each = quantities.select(nowhere & pl.struct("point", nowhere).is_first_distinct()).to_series()
    message = "the point is at no node of a pipe or link, so its zone is not known"
    mend = f"Name its node in a column node, or its zone in {ZONES.file}, in a row with the columns zone and point."
    problems = run.input("quantities").problems(first_of_each, "unknown-node", "point", message, mend)

    at_odds = quantities.filter("is_current", pl.col("stated") != pl.col("of_node"))
    for point, zone in at_odds.select("point", "of_node").unique(maintain_order=True).iter_rows():
        message = f"the point's node is in {_said(zone)}"
        mend = "Remove this row, or correct the point's node."
        problems += run.input(ZONES.name).problems(pl.col("point") == point, "two-zones", "point", message, mend)
    return problems


def _note_unused_meters(run: Run, volumes: pl.DataFrame, boundaries: pl.DataFrame, pipes: Sequence[Branch]) -> None:
    meant = set(volumes.filter(pl.col("volume_sm3") != 0)["meter"])
    meant |= {pipe.name for pipe in pipes if pipe.meter_at and not pipe.is_idle}
    if unused := sorted(meant - set(boundaries["meter"])):
        run.flag(zone_rules.INNER_METERS, "zones", count=len(unused), first=unused[0])
