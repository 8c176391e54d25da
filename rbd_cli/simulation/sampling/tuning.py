"""Choosing how to sample a model, from short trials that depend only on the seed.

Where everything is often working at once, the path falls into short cycles, and failures are
forced in them. The trials choose how often, and which items deserve it: the cross-entropy method
gives an item tickets for the downtime and the lost output of the cycles in which it failed.
"""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from rbd_cli import progress
from rbd_cli.arrays import Floats
from rbd_cli.compiler import own_chain
from rbd_cli.compiler.dependence.union_find import connected
from rbd_cli.markov.chain import reachable
from rbd_cli.model.components import Rates
from rbd_cli.simulation import warm_up
from rbd_cli.simulation.events import tallies
from rbd_cli.simulation.events.model import EventModel, alias_table
from rbd_cli.simulation.events.rates import shock_item
from rbd_cli.simulation.events.records import BINS, FIXED, LENGTHS, Rewards, Subject, Tables
from rbd_cli.simulation.events.runs import OutOfStepsError, Runner, Tally, renewals
from rbd_cli.simulation.sampling.probes import Probing
from rbd_cli.simulation.sampling.sampler import Sampler

_BIASES = (0.02, 0.1, 0.25, 0.5, 0.75, 0.9, 0.97)
_LONGEST_CYCLE = 300
_TRIAL_STEPS, _TRIAL_STEPS_PER_ITEM = 12_000, 60
_TICKETS = 1 << 30
_FEW_ORDERS, _STEPS_PER_PROBE, _BRANCH_STEPS = 3.0, 4.0, 0.4
_FEW_HITS, _MOST_EASED = 30, 20
# A 1 % interval takes 38,400 hits, or 150 / p cycles with none beside a downtime of p.
_HITS_FOR_A_BOUND = 38_400 / 150


class Forcing(NamedTuple):
    """How often failures are forced, and each item's share of them, by name."""

    bias: float
    shares: Mapping[str, float]


def tuned(
    name: object,
    model: EventModel,
    seed: int,
    deadline: float,
    like: Forcing | None = None,
    elsewhere: float = 0.0,
) -> tuple[Sampler, Forcing | None]:
    """With `like`, a model of the same items is forced as another was, and follows it closely.

    `elsewhere` is the downtime that the rest of the plant has, on the scale of the model's own.
    """
    shares = _first_shares(model)
    sampler = _with_method(_sampler(name, model, shares, scored=True), seed)
    if sampler.method == "long paths":
        return replace(sampler, runner=_sampler(name, model, shares).runner), None
    if like and list(like.shares) == model.names:
        bias, shares = like.bias, np.array(list(like.shares.values()))
    else:
        bias, tally = _best(sampler, seed, deadline, elsewhere)
        shares = _learned(shares, tally)
        runner = _sampler(name, model, shares, scored=True).runner
        bias, _ = _best(replace(sampler, runner=runner), seed, deadline, elsewhere, bias)
    sampler = replace(sampler, runner=_sampler(name, model, shares).runner, bias=bias)
    return _paced(sampler, seed), Forcing(bias, dict(zip(model.names, shares, strict=True)))


def _with_method(sampler: Sampler, seed: int) -> Sampler:
    """With cycles if they are short, and else with long paths. A cycle waits for its orders."""
    model, t = sampler.model, sampler.model.tables
    orders = (t.rates[i.failure] * t.stocks[i.stock].lead_time for i in t.items if i.stock >= 0)
    timed = _timed(sampler) if t.lives or model.periods else None
    cyclic = replace(_forking(timed) if timed else sampler, awaits_orders=bool(t.stocks))
    # Few probes would find such a plant idle, and their cycles would stand for all the rest.
    seldom_idle = cyclic.method == "probed cycles" and model.busy_share >= 1
    if sum(orders) < _FEW_ORDERS and not seldom_idle and has_short_cycles(cyclic, seed):
        return cyclic
    paths = replace(timed or _timed(sampler), method="long paths")
    return _branching(paths, seed) if t.stocks and _can_branch(model) else paths


def _can_branch(model: EventModel) -> bool:
    """Every outage must end, and an item that lacks a part must be away from its first state."""
    supplied = (model.processes[name] for stock in model.stocks for name in stock.supplies)
    chains = (each for each in supplied if not isinstance(each, Rates))
    return _regenerates(model) and all(c.capacities[0] == max(c.capacities) for c in chains)


def _branching(paths: Sampler, seed: int) -> Sampler:
    """With as many branches as take a set share of the steps."""
    first = paths.steps_per_unit / 8
    trial = replace(paths, warm_up=0.0)
    plain, branched = (
        replace(trial, branches=rate).run((seed, "branches"), 4 * _TRIAL_STEPS).steps
        for rate in (1e-9 * first, first)
    )
    added = max(branched / plain - 1, _BRANCH_STEPS / 4)
    rate = first * 2.0 ** round(math.log2(_BRANCH_STEPS / added))
    pace = plain * (1 + _BRANCH_STEPS) / trial.hours(4 * _TRIAL_STEPS)
    return replace(paths, branches=rate, steps_per_unit=2.0 ** round(math.log2(pace)))


def _timed(sampler: Sampler) -> Sampler:
    """With the pace and the warm-up of a path."""
    model = sampler.model
    own = set(model.group.components)
    chains = [p for n, p in model.processes.items() if n not in own and not isinstance(p, Rates)]
    pace = warm_up.rough_events_per_hour(model.plant, model.group)
    pace += sum(map(warm_up.chain_pace, chains)) + sum(2 / w.every for w in model.windows.values())
    hours, warnings = warm_up.choose(model.plant, model.group, pace, partial(renewals, model))
    hours, pace = max(hours, warm_up.chains_memory(chains)), max(pace, 1e-30)
    return replace(sampler, steps_per_unit=pace, warm_up=hours, warnings=tuple(warnings))


def _forking(sampler: Sampler) -> Sampler:
    """A probe begins a cycle at the rate of a failure, which a fixed life has not."""
    model, t = sampler.model, sampler.model.tables
    fixed = any(t.laws[t.items[life.item].failure_law].kind == FIXED for life in t.lives)
    if fixed or not model.periods:
        return replace(sampler, method="forked cycles", idle_hours=2 / sampler.steps_per_unit)
    probing = Probing.of(model, sampler.warm_up)
    pace = sampler.steps_per_unit + _STEPS_PER_PROBE * probing.total_rate
    return replace(sampler, method="probed cycles", probing=probing, steps_per_unit=pace)


def has_short_cycles(sampler: Sampler, seed: int) -> bool:
    if not _regenerates(sampler.model):
        return False
    with suppress(OutOfStepsError):
        trial = replace(sampler, bias=_BIASES[0])
        tally = trial.trial((seed, "length"), _TRIAL_STEPS, 3 * _TRIAL_STEPS)
        return tally.steps < _LONGEST_CYCLE * tally.cycles
    return False


def _regenerates(model: EventModel) -> bool:
    """Whether something can happen, and whatever happens is undone."""
    t = model.tables
    paces = (t.rates[item.failure] * (item.duty or item.drift >= 0) for item in t.items)
    for name, process in model.processes.items():
        if name in model.renewed:
            continue
        if isinstance(process, Rates):
            if name in model.fallible and not process.repair:
                return False
        elif (reachable(chain := own_chain(process)) & ~reachable(chain, backward=True)).any():
            return False
    return any(paces) and all(h.end_rate or not h.onset_rate for h in model.hazards)


def _sampler(name: object, model: EventModel, shares: Floats, *, scored: bool = False) -> Sampler:
    tables = _with_families(model, model.with_sources(model.tables, model.tables.rates), shares)
    if scored:
        output = np.linspace(1, 0, BINS).tolist()
        rewards = [Rewards(down=float(bin == 0), output=lost) for bin, lost in enumerate(output)]
        tables = with_subjects(tables, [[row] for row in range(len(tables.items))], rewards)
    return Sampler(name, model, Runner(tables), tables.rates, "regenerative cycles", 4.0)


def with_subjects(tables: Tables, subjects: list[list[int]], rewards: list[Rewards]) -> Tables:
    """The tables that score each list of items as one subject. They have no points yet."""
    items, lists, rows = list(tables.items), list(tables.lists), []
    for number, members in enumerate(subjects):
        for row in members:
            items[row] = replace(items[row], subject=number)
        repaired = [row for row in members if items[row].repair >= 0]
        rate = sum(tables.rates[items[row].falls] for row in members)
        rows.append(Subject(rate, len(lists), len(lists) + len(repaired)))
        lists += repaired
    return tables._replace(
        items=items,
        lists=lists,
        subjects=rows,
        scored=[0] * len(rows),
        rewards=rewards,
        sums=[Rewards()] * (tallies.FIRST_SUBJECT + 2 * len(rows)),
        by_length=[Rewards()] * LENGTHS,
    )


def _first_shares(model: EventModel) -> Floats:
    """Half by rate, and half evenly, so that nothing is too rare to be seen."""
    t = model.tables
    rates = np.array([t.rates[item.failure] for item in t.items])
    possible = rates > 0
    for row, item in enumerate(t.items):
        exposures = t.exposures[item.first_exposure : item.last_exposure]
        possible[row] |= any(each.failure >= 0 and t.rates[each.failure] for each in exposures)
    return np.asarray(rates / (rates.sum() or 1) + possible / max(possible.sum(), 1)) / 2


def _learned(shares: Floats, tally: Tally) -> Floats:
    """As far as there were more hits than items to spread them over."""
    learned = shares.copy()
    involved = np.maximum(tally.sums[tallies.FIRST_SUBJECT :: 2], 0.0)
    for column, weight in ((2, 3.0), (3, 1.0)):
        if total := involved[:, column].sum():
            hits = _hits(tally)[column]
            trust = hits / (hits + np.count_nonzero(involved[:, column]))
            learned += weight * trust * involved[:, column] / total * (shares > 0)
    return np.asarray(learned / learned.sum())


def _hits(tally: Tally) -> Floats:
    """For each reward, the number of equal cycles that would be worth as much."""
    total, squares = tally.sums[tallies.TOTAL], tally.sums[tallies.SQUARES]
    return np.asarray(total**2 / np.where(squares > 0, squares, np.inf))


def _best(
    sampler: Sampler, seed: int, deadline: float, elsewhere: float, near: float | None = None
) -> tuple[float, Tally]:
    """The bias whose worst reward gets precise in the fewest steps, with its trial."""
    steps = _TRIAL_STEPS + _TRIAL_STEPS_PER_ITEM * len(sampler.model.names)
    biases: tuple[float, ...] = _BIASES
    if near:
        # A second look is longer, from two biases below the first choice to one above it.
        place = _BIASES.index(near)
        steps, biases = 2 * steps, _BIASES[max(0, place - 2) : place + 2]
    trials: dict[float, Tally] = {}
    for bias in biases:
        if trials and progress.clock() > deadline:
            break
        progress.report("Trying the simulation", 0)
        with suppress(OutOfStepsError):
            trials[bias] = replace(sampler, bias=bias).trial((seed, bias, near), steps, 10 * steps)
    seen = np.any([_hits(tally) for tally in trials.values()], axis=0)

    def merit(bias: float) -> float:
        tally = trials[bias]
        # Few hits say little, as the cycles that count most may not be among them.
        hits = _hits(tally) ** 2 / (_hits(tally) + _FEW_HITS)
        time, _, down, _ = tally.sums[tallies.TOTAL]
        time += tally.waits
        # Beside the downtime from elsewhere, its own need be known only roughly, or be bounded.
        eased = min(1 + elsewhere * time / (down or 1.0), _MOST_EASED) ** 2
        hits[2] = max(hits[2] * eased, _HITS_FOR_A_BOUND * tally.cycles * elsewhere)
        # A short trial flatters hard forcing, whose heaviest cycles are rare. How uneven the
        # weights are shows sooner in the cycles' lengths.
        even = math.sqrt(_hits(tally)[0] / tally.cycles)
        return float(hits[seen].min(initial=math.inf)) * even / tally.steps

    best = max(trials, key=merit)
    return best, trials[best]


def _paced(sampler: Sampler, seed: int) -> Sampler:
    """With its steps measured, so that a batch takes about as many as it is asked to."""
    if sampler.method == "regenerative cycles":
        tally = sampler.trial((seed, "pace"), _TRIAL_STEPS, 1 << 62)
        pace = tally.steps / tally.cycles
    else:
        trial = replace(sampler, warm_up=0.0)
        steps = trial.run((seed, "pace"), _TRIAL_STEPS // 10).steps
        pace = max(steps, 1) / trial.hours(_TRIAL_STEPS // 10)
    # To a power of 2, so that designs which differ a little run the same cycles.
    return replace(sampler, steps_per_unit=2.0 ** round(math.log2(pace)))


def _with_families(model: EventModel, tables: Tables, shares: Floats) -> Tables:
    near, far = _redundancy(model)
    for cause in model.causes:
        for family in (near, far):
            if cause.members[0] in family:
                family[shock_item(cause.name)] = family[cause.members[0]]
    members: dict[object, dict[int, float]] = {None: {}}
    tickets = np.ceil(shares * _TICKETS).tolist()
    for row, name in enumerate(model.names):
        for key in (None, near.get(name), far.get(name)):
            members.setdefault(key, {}).update({row: tickets[row]} if tickets[row] else {})
    number = {key: position for position, key in enumerate(members)}
    items = [
        replace(
            item,
            tickets=int(count),
            near_family=number[near.get(name)],
            far_family=number[far.get(name)],
        )
        for item, name, count in zip(tables.items, model.names, tickets, strict=True)
    ]
    slots, families = list(tables.slots), []
    for each in members.values():
        able = sum(count for row, count in each.items() if items[row].can_fail)
        families.append(replace(alias_table(each, slots), total=float(able)))
    return tables._replace(items=items, slots=slots, families=families)


def _redundancy(model: EventModel) -> tuple[dict[str, object], dict[str, object]]:
    """For each component in a redundant block: the nearest such block, and the outermost, with all
    that share a component with it."""
    inside: dict[str, set[str]] = {}
    near: dict[str, object] = {}
    outermost: dict[str, set[str]] = {}
    for block in model.blocks:
        held = (inside.get(member, {member}) for member in block.members)
        inside[block.name] = set().union(*held)
        if block.kind != "series" and len(block.members) > 1:
            outermost[block.name] = inside[block.name]
            near |= dict.fromkeys(inside[block.name] - near.keys(), block.name)
    sets = list(outermost.values())
    far: dict[str, object] = {
        name: positions[0]
        for positions in connected(sets)
        for position in positions
        for name in sets[position]
    }
    return near, far
