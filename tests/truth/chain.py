"""A plant's whole Markov chain by brute force, straight from the words of the format.

A state is (failed components, active hazards, each fifo queue, each own chain's state).
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from tests.truth.structure import components_in, exact, greatest, members, output, rated


class State(NamedTuple):
    failed: frozenset
    active: frozenset
    queues: tuple
    own: tuple


class BruteForce:
    def __init__(self, plant, root=None):
        self.plant, self.root = plant, root or plant["system"]
        self.own = [name for name, c in plant["components"].items() if "states" in c]
        self.plain = [name for name in plant["components"] if name not in self.own]
        self.crews = list(plant.get("crews", {}).values())
        first = tuple(next(iter(plant["components"][name]["states"])) for name in self.own)
        self.states = [State(frozenset(), frozenset(), ((),) * len(self.crews), first)]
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

    def rate(self, state, name, key, combine):
        hazards = self.plant.get("hazards", {})
        named = [hazards[h]["rates"].get(name, {}).get(key) for h in state.active]
        named = [rate for rate in named if rate is not None]
        return combine(named) if named else self.plant["components"][name].get(key, 0)

    def running(self, state, block):
        given = self.given(state)
        working = [m for m in block["standby"] if output(self.plant, m, given) > 0]
        return working[: block.get("running", 1)]

    def duties(self, state):
        duties = defaultdict(float)

        def visit(name, duty):
            duties[name] = max(duties[name], duty)
            if block := self.plant["blocks"].get(name):
                running = self.running(state, block) if "standby" in block else members(block)
                for member in members(block):
                    visit(
                        member, duty * (1 if member in running else block.get("dormant_factor", 0))
                    )

        visit(self.plant["system"], 1.0)
        for name, block in self.plant["blocks"].items():
            if block.get("stop_on_failure") and state.failed & {*components_in(self.plant, name)}:
                duties.update(dict.fromkeys(components_in(self.plant, name), 0.0))
        return duties

    def attention(self, state, name):
        for crew, queue in zip(self.crews, state.queues, strict=True):
            if name in crew["repairs"]:
                failed = [each for each in crew["repairs"] if each in state.failed]
                if crew.get("policy") == "shared":
                    return min(1, crew["size"] / len(failed))
                return name in (queue if crew.get("policy") == "fifo" else failed)[: crew["size"]]
        return 1

    def with_failed(self, state, failed):
        queues = []
        for crew, queue in zip(self.crews, state.queues, strict=True):
            joining = [n for n in crew["repairs"] if n in failed and n not in queue]
            queue = [n for n in (*queue, *joining) if n in failed]
            queues.append(tuple(queue) if crew.get("policy") == "fifo" else ())
        return state._replace(failed=frozenset(failed), queues=tuple(queues))

    def after_failure(self, state, lost):
        outcomes = [(self.with_failed(state, state.failed | lost), 1.0)]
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
        risk, broken = block["start_failure"], self.with_failed(state, state.failed | {spare})
        return [
            *((s, p * (1 - risk)) for s, p in self.calls(state, block, [*started, spare])),
            *((s, p * risk) for s, p in self.calls(broken, block, started)),
        ]

    def moves(self, state):
        causes, duties = self.plant.get("common_causes", {}).values(), self.duties(state)
        failures = []
        for name in self.plain:
            if name in state.failed:
                rate = self.rate(state, name, "repair_rate", min) * self.attention(state, name)
                yield self.with_failed(state, state.failed - {name}), rate
            else:
                own = 1 - sum(c.get("beta", 0) for c in causes if name in c["members"])
                rate = self.rate(state, name, "failure_rate", sum) * own * duties.get(name, 1)
                failures.append(({name}, rate))
        for cause in causes:
            failure = self.rate(state, cause["members"][0], "failure_rate", sum)
            failures.append(({*cause["members"]}, cause.get("rate") or cause["beta"] * failure))
        for lost, rate in failures:
            yield from ((after, rate * chance) for after, chance in self.after_failure(state, lost))
        for name, hazard in self.plant.get("hazards", {}).items():
            rate = hazard["end_rate" if name in state.active else "onset_rate"]
            yield state._replace(active=state.active ^ {name}), rate
        for i, name in enumerate(self.own):
            for move in self.plant["components"][name]["transitions"]:
                if move["from"] == state.own[i]:
                    own = (*state.own[:i], move["to"], *state.own[i + 1 :])
                    yield state._replace(own=own), move["rate"]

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
