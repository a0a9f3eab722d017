"""The zone of every pipe and node, from those that the operator names."""

from collections import defaultdict, deque
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

REST = "(rest)"
"""The name under which the part of the network that is in no zone has its balance."""
NOT_PLACED = "(not placed)"
"""The name of the row that holds the losses whose place is not known."""


@dataclass(frozen=True)
class Branch:
    """A pipe or a link."""

    kind: str
    name: str
    from_node: str
    to_node: str
    has_readings: bool
    is_idle: bool
    """It passes no gas all month."""
    meter_at: str | None = None

    @property
    def ends(self) -> tuple[str, str]:
        return self.from_node, self.to_node

    @property
    def unmetered_ends(self) -> list[str]:
        """Of a pipe: the nodes with which it shares its gas past no meter."""
        return [node for node in self.ends if node != self.meter_at]


@dataclass(frozen=True)
class Members:
    """Zones by the name of a pipe, and by that of a node."""

    pipes: dict[str, str]
    nodes: dict[str, str]


def complete(named: Members, pipes: Sequence[Branch], links: Sequence[Branch]) -> Members:
    """A zone grows by no pipe that leads out of it, so a boundary with no meter stays for the checks to find."""
    working = [pipe for pipe in pipes if not pipe.is_idle]
    open_links = [link for link in links if not (link.is_idle or link.has_readings)]

    # The named pipes place their nodes, those place the other pipes, and all the pipes place the remaining nodes.
    reached = _spread(_at_ends(working, named.pipes) | named.nodes, open_links)
    of_pipes = {pipe.name: named.pipes.get(pipe.name) or _zone_around(pipe, reached) for pipe in working}
    of_nodes = _spread(_at_ends(working, of_pipes) | named.nodes, open_links)
    of_nodes |= _behind_meters(of_nodes, named.pipes | of_pipes, pipes, links)
    # An idle pipe passes no gas, so it has placed no node.
    for pipe in pipes:
        if pipe.is_idle:
            of_pipes[pipe.name] = named.pipes.get(pipe.name) or _zone_around(pipe, of_nodes)
    return Members(of_pipes, of_nodes)


def _zone_around(pipe: Branch, of_nodes: Mapping[str, str]) -> str:
    return _only_zone(of_nodes.get(node, REST) for node in pipe.unmetered_ends)


def _only_zone(zones: Iterable[str]) -> str:
    distinct = set(zones)
    return distinct.pop() if len(distinct) == 1 else REST


def _at_ends(pipes: Sequence[Branch], of_pipes: Mapping[str, str]) -> dict[str, str]:
    """A node is in the zone of its pipes."""
    placed = [pipe for pipe in pipes if pipe.name in of_pipes]
    # Where zones meet at a node with no meter, the error should name the pipe that is likeliest to be at fault.
    placed.sort(key=lambda pipe: (pipe.has_readings, of_pipes[pipe.name] == REST))
    of_nodes: dict[str, str] = {}
    for pipe in placed:
        for node in pipe.unmetered_ends:
            of_nodes.setdefault(node, of_pipes[pipe.name])
    return of_nodes


def _spread(labels: Mapping[str, str], links: Sequence[Branch]) -> dict[str, str]:
    """Each node that has no label takes that of the nearest one that has, along `links`."""
    neighbours = defaultdict(list)
    for link in links:
        neighbours[link.from_node].append(link.to_node)
        neighbours[link.to_node].append(link.from_node)
    spread = dict(labels)
    waiting = deque(labels)
    while waiting:
        node = waiting.popleft()
        for neighbour in neighbours[node]:
            if neighbour not in spread:
                spread[neighbour] = spread[node]
                waiting.append(neighbour)
    return spread


def _behind_meters(
    of_nodes: Mapping[str, str], of_pipes: Mapping[str, str], pipes: Sequence[Branch], links: Sequence[Branch]
) -> dict[str, str]:
    """Nodes that only meters or idle branches lead to. A group of them is in the zone around it, if that is one zone."""
    left = [node for branch in (*pipes, *links) for node in branch.ends if node not in of_nodes]
    inner_links = [link for link in links if link.from_node not in of_nodes and link.to_node not in of_nodes]
    groups: dict[str, str] = {}
    for node in left:
        if node not in groups:
            groups |= _spread({node: node}, inner_links)

    beside = [(node, of_pipes.get(pipe.name)) for pipe in pipes for node in pipe.ends]
    beside += [(link.from_node, of_nodes.get(link.to_node)) for link in links]
    beside += [(link.to_node, of_nodes.get(link.from_node)) for link in links]
    around = defaultdict(set)
    for node, zone in beside:
        if zone and node in groups:
            around[groups[node]].add(zone)
    return {node: _only_zone(around[group]) for node, group in groups.items()}
