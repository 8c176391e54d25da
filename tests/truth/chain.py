"""A plant's whole Markov chain by brute force, straight from the words of the format."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from tests.truth.structure import (
    components_in,
    exact,
    greatest,
    members,
    output,
    rated,
    running,
    without_members_on_duty,
)


class State(NamedTuple):
    """`queues` has each crew's jobs in order of arrival under fifo, and its jobs in hand without
    preemption. `begun` are the jobs whose call-out is over. `lacking` names an item once for each
    part that it lacks."""

    failed: frozenset
    active: frozenset
    queues: tuple
    own: tuple
    shelves: tuple = ()
    lacking: tuple = ()
    begun: frozenset = frozenset()


class BruteForce:
    def __init__(self, plant, root=None):
        self.plant, self.root = without_members_on_duty(plant), root or plant["system"]
        self.own = [name for name, c in plant["components"].items() if "states" in c]
        self.plain = [name for name in plant["components"] if name not in self.own]
        self.crews = list(plant.get("crews", {}).values())
        first = tuple(next(iter(plant["components"][name]["states"])) for name in self.own)
        self.stocks = list(plant.get("stocks", {}).values())
        shelves = tuple(stock["stock"] for stock in self.stocks)
        self.states = [State(frozenset(), frozenset(), ((),) * len(self.crews), first, shelves)]
        numbers, rates = {self.states[0]: 0}, defaultdict(float)
        for source, state in enumerate(self.states):
            for after, rate in self.moves(state):
                if rate and after != state:
                    if after not in numbers:
                        numbers[after] = len(self.states)
                        self.states.append(after)
                    rates[source, numbers[after]] += rate
        self.rates = np.zeros((len(self.states),) * 2)
        for pair, rate in rates.items():
            self.rates[pair] = rate
        self.outputs = [output(plant, self.root, self.given(state)) for state in self.states]
        self.rated = rated(plant, self.root)
        self.classes = np.array(
            ["down" if o == 0 else "full" if o == self.rated else "derated" for o in self.outputs]
        )

    def given(self, state):
        parts = self.plant["components"]
        given = {n: 0 if n in state.failed else greatest(parts[n]) for n in self.plain}
        own = zip(self.own, state.own, strict=True)
        return given | {name: exact(parts[name]["states"][now]) for name, now in own}

    def rate(self, state, name, kind, normal):
        """A rate of `kind` "failure" or "repair", under the hazards that are active."""
        hazards = self.plant.get("hazards", {})
        given = [hazards[h]["rates"].get(name, {}) for h in state.active]
        named = [each[f"{kind}_rate"] for each in given if f"{kind}_rate" in each]
        named += [each[f"{kind}_factor"] * normal for each in given if f"{kind}_factor" in each]
        return (sum if kind == "failure" else min)(named) if named else normal

    def ways(self, state, name):
        """Each way out of a component's state: its kind, its normal rate and where it leads."""
        part = self.plant["components"][name]
        if name in self.plain:
            kind = "repair" if name in state.failed else "failure"
            return [(kind, part.get(f"{kind}_rate", 0), None)]
        now, gives = state.own[self.own.index(name)], part["states"]
        kinds = {-1: "failure", 0: "neither", 1: "repair"}
        return [
            (kinds[np.sign(gives[move["to"]] - gives[now])], move["rate"], move["to"])
            for move in part["transitions"]
            if move["from"] == now
        ]

    def put(self, state, name, to):
        if name in self.plain:
            return state._replace(failed=state.failed ^ {name})
        own = (to if n == name else now for n, now in zip(self.own, state.own, strict=True))
        return state._replace(own=tuple(own))

    def struck(self, state, names):
        """Where a shock, or a failure to start, takes each of these that is not there already."""
        found = {name: None for name in names if name in self.plain and name not in state.failed}
        for name, now in zip(self.own, state.own, strict=True):
            gives = self.plant["components"][name]["states"]
            if name in names and gives[now] > min(gives.values()):
                found[name] = min(gives, key=gives.get)
        return found

    def running(self, state, block):
        return running(self.plant, block, self.given(state))

    def duties(self, state):
        duties = defaultdict(float)

        def visit(name, duty):
            duties[name] = max(duties[name], duty)
            if block := self.plant["blocks"].get(name):
                runs = self.running(state, block) if "standby" in block else members(block)
                for member in members(block):
                    visit(member, duty * (1 if member in runs else block.get("dormant_factor", 0)))

        visit(self.plant["system"], 1.0)
        for name, block in self.plant["blocks"].items():
            if block.get("stop_on_failure") and not output(self.plant, name, self.given(state)):
                duties.update(dict.fromkeys(components_in(self.plant, name), 0.0))
        return duties

    def jobs(self, state, crew):
        """Its items that can be repaired and have their parts, in listed order."""
        return [
            name
            for name in crew["repairs"]
            if name not in state.lacking
            and any(way[0] == "repair" for way in self.ways(state, name))
        ]

    def attention(self, state, name):
        if name in state.lacking:
            return 0
        for crew, queue in zip(self.crews, state.queues, strict=True):
            if name in crew["repairs"]:
                if crew.get("policy") == "shared":
                    return min(1, crew["size"] / len(self.jobs(state, crew)))
                if crew.get("call_out"):
                    return name in state.begun
                return name in (queue or self.jobs(state, crew))[: crew["size"]]
        return 1

    def with_crews(self, state, done=None):
        """The crews drop the jobs that have ended, `done` among them, and take up the new."""
        queues, going_on = [], set()
        for crew, queue in zip(self.crews, state.queues, strict=True):
            jobs = self.jobs(state, crew)
            kept = [name for name in queue if name in jobs and name != done]
            going_on.update(kept)
            queue = kept + [name for name in jobs if name not in kept]
            if crew.get("policy") != "fifo":
                queue = [] if crew.get("preempt", True) else sorted(queue[: crew["size"]])
            queues.append(tuple(queue))
        return state._replace(queues=tuple(queues), begun=state.begun & going_on)

    def with_failed(self, state, lost):
        shelves, lacking = list(state.shelves), list(state.lacking)
        for name, to in lost.items():
            state = self.put(state, name, to)
        for number, stock in enumerate(self.stocks):
            for name in (name for name in stock["for"] if name in lost):
                if shelves[number]:
                    shelves[number] -= 1
                else:
                    lacking.append(name)
        state = state._replace(shelves=tuple(shelves), lacking=tuple(sorted(lacking)))
        return self.with_crews(state)

    def after_failure(self, state, lost):
        outcomes = [(self.with_failed(state, lost), 1.0)]
        for block in self.plant["blocks"].values():
            if block.get("start_failure"):
                started = self.running(state, block)
                outcomes = [
                    (end, chance * further)
                    for now, chance in outcomes
                    for end, further in self.calls(now, block, started)
                ]
        return outcomes

    def calls(self, state, block, started):
        spare = next((m for m in self.running(state, block) if m not in started), None)
        if spare is None:
            return [(state, 1.0)]
        risk, broken = block["start_failure"], self.with_failed(state, self.struck(state, [spare]))
        return [
            *((s, p * (1 - risk)) for s, p in self.calls(state, block, [*started, spare])),
            *((s, p * risk) for s, p in self.calls(broken, block, started)),
        ]

    def moves(self, state):
        causes, duties = self.plant.get("common_causes", {}).values(), self.duties(state)
        failures = []
        for name in self.plant["components"]:
            for kind, normal, to in self.ways(state, name):
                rate = self.rate(state, name, kind, normal)
                if kind == "failure":
                    own = 1 - sum(c.get("beta", 0) for c in causes if name in c["members"])
                    failures.append(({name: to}, rate * own * duties.get(name, 1)))
                elif kind == "repair":
                    after = self.with_crews(self.put(state, name, to), done=name)
                    yield after, rate * self.attention(state, name)
                else:
                    yield self.with_crews(self.put(state, name, to)), rate
        for cause in causes:
            first = cause["members"][0]
            normal = sum(w[1] for w in self.ways(self.states[0], first) if w[0] == "failure")
            rate = cause.get("rate") or cause["beta"] * self.rate(state, first, "failure", normal)
            failures.append((self.struck(state, cause["members"]), rate))
        for lost, rate in failures:
            yield from ((after, rate * chance) for after, chance in self.after_failure(state, lost))
        for name, hazard in self.plant.get("hazards", {}).items():
            rate = hazard["end_rate" if name in state.active else "onset_rate"]
            yield state._replace(active=state.active ^ {name}), rate
        yield from self.arrivals(state)

    def on_order(self, state, number):
        stock = self.stocks[number]
        return stock["stock"] - state.shelves[number] + sum(map(state.lacking.count, stock["for"]))

    def arrivals(self, state):
        """Of repairers who were called out, and of parts."""
        for crew, queue in zip(self.crews, state.queues, strict=True):
            for name in queue[: crew["size"]] if crew.get("call_out") else ():
                yield state._replace(begun=state.begun | {name}), 1 / crew["call_out"]
        for number, stock in enumerate(self.stocks):
            shelves, lacking = list(state.shelves), list(state.lacking)
            if name := next((name for name in stock["for"] if name in lacking), None):
                lacking.remove(name)
            else:
                shelves[number] += 1
            after = state._replace(shelves=tuple(shelves), lacking=tuple(lacking))
            yield self.with_crews(after), self.on_order(state, number) / stock["lead_time"]

    def crew_figures(self):
        """Each crew's utilisation, and its mean wait by Little's law."""
        p, found = self.steady(), {}
        given = [self.given(state) for state in self.states]
        for name, crew in self.plant.get("crews", {}).items():
            jobs, size = [self.jobs(state, crew) for state in self.states], crew["size"]
            begun = sum(
                p[i] * self.rates[i, j]
                for i, j in np.argwhere(self.rates)
                for job in jobs[j]
                if job not in jobs[i] or given[j][job] > given[i][job]
            )
            counts = np.array([len(each) for each in jobs])
            waiting = p @ np.maximum(counts - size, 0)
            found[name] = p @ np.minimum(counts, size) / size, waiting / begun if begun else None
        return found

    def stock_figures(self):
        """Each stock's fill rate, and its orders a year."""
        flows, found = self.steady()[:, None] * self.rates, {}
        for number, name in enumerate(self.plant.get("stocks", {})):
            shelf = np.array([state.shelves[number] for state in self.states])
            due = np.array([self.on_order(state, number) for state in self.states])
            orders = (flows * np.maximum(due - due[:, None], 0)).sum()
            filled = (flows * np.maximum(shelf[:, None] - shelf, 0)).sum()
            found[name] = filled / orders if orders else None, 8760 * orders
        return found

    def steady(self):
        """By plain GTH elimination, which keeps the tails; the chain must be irreducible."""
        rates = self.rates.copy()
        for k in range(len(rates) - 1, 0, -1):
            rates[:k, k] /= rates[k, :k].sum()
            rates[:k, :k] += np.outer(rates[:k, k], rates[k, :k])
        weights = np.ones(len(rates))
        for k in range(1, len(rates)):
            weights[k] = weights[:k] @ rates[:k, k]
        return weights / weights.sum()

    def generator(self):
        return self.rates - np.diag(self.rates.sum(axis=1))

    def figures(self):
        """Each level's probability and yearly frequency, highest first, and the class rates."""
        p, outputs = self.steady(), np.array(self.outputs)
        flows = p[:, None] * self.rates
        levels = []
        for level in sorted(set(self.outputs), reverse=True):
            at = outputs == level
            capacity = 1.0 if level == np.inf else float(level)
            levels.append((capacity, p[at].sum(), flows[at][:, ~at].sum() * 8760))
        at = {name: self.classes == name for name in set(self.classes)}
        rates = {
            (a, b): flows[at[a]][:, at[b]].sum() / p[at[a]].sum() for a in at for b in at if a != b
        }
        return levels, rates
