"""The tables of an event simulation. A field that refers to a row holds its number, or −1."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from rbd_cli.simulation.events import tie_records as ties

COMPONENT, CHAIN, HAZARD, SHOCK, WINDOW = range(5)
LEAF, SERIES, SUM, PARTIAL_SUM, STANDBY, NETWORK, PRODUCT, UNCLAIMED = range(8)
WEIBULL, LOGNORMAL, FIXED = range(3)
FALL, RISE, DRIFT = range(3)
"""What a chain's move does to its output."""

BINS = 1024
"""Outputs are tallied in bins. The first holds 0 alone, and the last the rated output alone."""

CELLS = 1 << 17
LENGTHS_PER_OCTAVE, SHORTEST_CYCLE, LENGTHS = 16, 2.0**-24, 1024


@dataclass(slots=True)
class Item:
    """Whatever leaves its initial state 0: a component, a chain, a hazard, a shock or a window.

    `failure` and `repair` are rows of `rates`. Of the first, duty and hazards scale the part in the
    row `falls` and not that in `drift`. `kinds` begins the three rows of a tested item's failures,
    and `test` its two `schedules`. `first` to `last` are a shock's members in `lists`, or a chain's
    `states`. While it is away from 0 it has `work` left, of mean 1, done at `speed`. It is a `job`
    when it can be repaired, and `due` is the time of the test or of the repairer that it waits for.
    """

    kind: int
    failure: int
    repair: int = -1
    falls: int = -1
    drift: int = -1
    kinds: int = -1
    test: int = -1
    worst: int = 1
    failure_law: int = -1
    repair_law: int = -1
    life: int = -1
    first: int = 0
    last: int = 0
    first_exposure: int = 0
    last_exposure: int = 0
    crew: int = -1
    rank: int = 0
    stock: int = -1
    cluster: int = -1
    source: int = -1
    bit: int = 0
    subject: int = -1
    tickets: int = 0
    near_family: int = 0
    far_family: int = 0
    can_fail: bool = False
    at_normal_rate: bool = True
    listed: bool = False
    hidden: bool = False
    renewed: bool = False
    job: bool = False
    held: bool = False
    state: int = 0
    target: int = -1
    lacks: int = 0
    stream: int = 0
    failures: int = 0
    duty: float = 1.0
    work: float = 0.0
    speed: float = 0.0
    pace: float = 1.0
    due: float = math.inf
    since: float = 0.0


@dataclass(slots=True)
class Node:
    """An output. The first nodes are those of the items; a block comes after its members.

    `first` to `last` are its members in `lists`, or a network's `junctions`. `working` is 1 if it
    gives output, and for a partial sum the number of members that do.
    """

    kind: int
    capacity: float
    rated: float
    k: int = 0
    first: int = 0
    last: int = 0
    first_user: int = 0
    last_user: int = 0
    trace: int = -1
    watch: int = -1
    always_on: bool = False
    queued: bool = False
    working: int = 0
    output: float = 0.0
    duty: float = 1.0


@dataclass(slots=True)
class Law:
    """A law of mean 1. `shape` is Weibull's, or the lognormal's sigma."""

    kind: int
    shape: float = 0.0
    scale: float = 1.0
    location: float = 0.0


@dataclass(slots=True)
class Life:
    """An item that fails at the age `span`. It had `age` at the time `since`."""

    item: int = -1
    span: float = 0.0
    age: float = 0.0
    since: float = 0.0
    speed: float = 0.0
    stream: int = 0
    saved: bool = False


@dataclass(slots=True)
class State:
    """A state of a chain: its output, the first row of its exit rates by kind, and its `moves`."""

    output: float
    repairable: bool
    exits: int
    first: int
    last: int


@dataclass(slots=True)
class Move:
    target: int
    rate: int
    kind: int


@dataclass(slots=True)
class Junction:
    """Its arcs are `first` to `last`. A network's source comes first, and its sink second."""

    first: int
    last: int
    reached_by: int = -1
    next_in_queue: int = -1


@dataclass(slots=True)
class Arc:
    """`via` is the node that limits it, or −1 if nothing does. A closed arc only undoes flow."""

    head: int
    via: int
    opposite: int
    closed: bool
    room: float = 0.0


@dataclass(slots=True)
class Slot:
    """An entry of Walker's alias table: `own` with the chance `share`, and else `other`."""

    share: float
    own: int
    other: int


@dataclass(slots=True)
class Source:
    """An alias table. For a family, `total` counts the tickets of the items that can now fail."""

    first: int
    count: int
    total: float


@dataclass(slots=True)
class Channel:
    """A Poisson stream of candidate failures, at a rate `bound` that no variant exceeds.

    It `follows` if it is in proportion to the item's normal rate.
    """

    item: int
    rate: int
    bound: float
    follows: bool


@dataclass(slots=True)
class Stream:
    stream: int = 0


@dataclass(slots=True)
class Cell:
    """The time in one bin under one set of hazards, or else the jumps between two bins."""

    key: int = -1
    amount: float = 0.0
    output: float = 0.0
    lowest: float = 0.0
    highest: float = 0.0


@dataclass(slots=True)
class Watch:
    """The time that one block spends down and derated, and its outages."""

    node: int
    listed: bool = False
    rose_at: int = -1
    down: float = 0.0
    derated: float = 0.0
    outages: float = 0.0


@dataclass(slots=True)
class Rewards:
    time: float = 0.0
    derated: float = 0.0
    down: float = 0.0
    output: float = 0.0


@dataclass(slots=True)
class Subject:
    """Items whose rates are varied together, with the scores of the present cycle.

    `first_point` to `first_replay` are its `points` on the failure rate, and from there to
    `last_point` those on the repair rate. Its items are `first` to `last` in `lists`.
    `exposure` is the number of candidates to be expected from hazards with a factor on its rate.
    """

    rate: float = 0.0
    first: int = 0
    last: int = 0
    first_point: int = 0
    first_replay: int = 0
    last_point: int = 0
    listed: bool = False
    involved: bool = False
    candidates: int = 0
    exposure: float = 0.0
    repair_score: float = 0.0


@dataclass(slots=True)
class Change:
    time: float
    replication: int
    trace: int
    output: float


@dataclass(slots=True)
class Snapshot:
    """An item that gives less than its rating, with its output; or else −1, which begins a state,
    with the time that the state stands for."""

    item: int
    value: float


@dataclass(slots=True)
class Now:
    """The settings of a run, and all that changes in it apart from the tables' rows.

    No cycle is begun after `enough_steps`, and the run is given up at `most_steps`. States in the
    first `snapshot_bins` are sampled, about once for each `snapshot_hours` of full output lost.
    With `awaits_orders`, a cycle lasts until the shelves are full again. `edge` is when a window
    next begins or ends, and `lacking` counts the parts that are waited for. While a path is
    `splitting`, `pressure` is its branches an hour, and `backorders` adds up the hours of those of
    the ideal stocks.
    """

    root: int
    bias: float = 0.0
    idle_hours: float = 0.0
    enough_steps: int = 1 << 62
    most_steps: int = 0
    most_forced: int = 0
    snapshot_bins: int = 0
    snapshot_hours: float = 0.0
    by_the_clock: bool = False
    awaits_orders: bool = False
    from_new: bool = False
    time: float = 0.0
    origin: float = 0.0
    edge: float = math.inf
    last_order: float = -math.inf
    lacking: int = 0
    moved: int = 0
    pressure: float = 0.0
    splitting: bool = False
    calling: bool = False
    turned: bool = False
    unseen: bool = False
    hidden_outages: float = 0.0
    waits: float = 0.0
    backorders: float = 0.0
    steps: int = 0
    cycles: int = 0
    busy: int = 0
    hazards: int = 0
    mask: int = 0
    candidate_rate: float = 0.0
    candidate_work: float = 0.0
    queued: int = 0
    forced_left: int = 0
    weight: float = 1.0
    scale: float = 1.0
    tallying: bool = False
    scoring: bool = False
    forked: bool = False
    probed: bool = False
    tracing: bool = False
    serving: bool = False
    saved: int = 0
    saved_stocks: int = 0
    bin: int = 0
    cell: int = 0
    cells: int = 0
    degraded: int = 0
    scored: int = 0
    changes: int = 0
    snapshots: int = 0
    replication: int = 0


class Tables(NamedTuple):
    """`busy` lists the items that are away from state 0, each crew's in its order of service.
    `moved` lists those that the present event has touched. `services` has, for each replication,
    a row for each crew and then for each stock.

    `dues` is a tournament tree of the times at which the `lives` end. `sums` holds the rewards of
    the present cycle, their total and their squares, and then rows for subjects and points.
    """

    now: list[Now]
    items: list[Item]
    saved_items: list[Item]
    nodes: list[Node]
    lists: list[int]
    rates: list[float]
    laws: list[Law]
    lives: list[Life]
    saved_lives: list[Life]
    dues: list[float]
    exposures: list[ties.Exposure]
    states: list[State]
    moves: list[Move]
    crews: list[ties.Crew]
    stocks: list[ties.Stock]
    ideal_stocks: list[ties.Stock]
    orders: list[float]
    saved_orders: list[float]
    saved_stocks: list[int]
    services: list[ties.Service]
    clusters: list[ties.Cluster]
    edges: list[ties.Edge]
    stops: list[ties.Stop]
    schedules: list[ties.Schedule]
    windows: list[ties.Window]
    junctions: list[Junction]
    arcs: list[Arc]
    slots: list[Slot]
    sources: list[Source]
    families: list[Source]
    channels: list[Channel]
    streams: list[Stream]
    busy: list[int]
    moved: list[int]
    queue: list[int]
    cells: list[Cell]
    used_cells: list[int]
    watches: list[Watch]
    degraded: list[int]
    rewards: list[Rewards]
    sums: list[Rewards]
    by_length: list[Rewards]
    subjects: list[Subject]
    scored: list[int]
    points: list[float]
    changes: list[Change]
    snapshots: list[Snapshot]
