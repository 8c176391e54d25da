"""A plant with tests and windows as one multi-phase Markov model, by brute force.

Times are whole hours. A state has each component's condition, and whether each hazard is active.
Crews have the priority or the shared policy.
"""

import math
from collections import defaultdict
from itertools import pairwise, product

import numpy as np
from scipy.linalg import expm

from tests.truth.structure import components_in, greatest, members, output, rated, running

WORKS, IN_REPAIR, HIDDEN, DEEPLY_HIDDEN = range(4)


class _Off:
    """A resource that takes any output to 0, even one without a limit."""

    def __rmul__(self, output):
        return 0


class MultiPhase:
    def __init__(self, plant, root=None):
        self.plant, self.root = plant, root or plant["system"]
        self.parts, self.hazards = plant["components"], plant.get("hazards", {})
        self.names = [*self.parts, *self.hazards]
        conditions = [range(self.conditions(name)) for name in self.names]
        self.states = [dict(zip(self.names, each, strict=True)) for each in product(*conditions)]
        self.numbers = {tuple(state.values()): i for i, state in enumerate(self.states)}
        self.windows = [
            (name, o.get("start", 0) + k * o["duration"] * o.get("stagger", False), o)
            for o in plant.get("planned_outages", {}).values()
            for k, name in enumerate(o["of"])
        ]
        self.tests = {
            n: part["proof_test"] for n, part in self.parts.items() if "proof_test" in part
        }
        periods = [o["every"] for *_, o in self.windows]
        self.cycle = math.lcm(
            *periods, *(t.get("full_every", t["every"]) for t in self.tests.values())
        )
        self.rated, self._phases = rated(plant, self.root), {}

    def conditions(self, name):
        test = self.parts.get(name, {}).get("proof_test")
        return 2 if not test else 4 if test.get("coverage", 1) < 1 else 3

    def out(self, time):
        """The items in a window just after this time."""
        return frozenset(
            name
            for name, start, o in self.windows
            if time >= start and (time - start) % o["every"] < o["duration"]
        )

    def seen(self, state, out):
        """The plant and the outputs that it is given, with the items in `out` switched off."""
        given = {n: 0 if state[n] or n in out else greatest(part) for n, part in self.parts.items()}
        blocks = self.plant["blocks"]
        blocks = {n: b | {"driven_by": "off"} if n in out else b for n, b in blocks.items()}
        return self.plant | {"blocks": blocks}, given | {"off": _Off()}

    def output(self, state, out):
        plant, given = self.seen(state, out)
        return output(plant, self.root, given)

    def rate(self, state, name, key):
        part = self.parts[name]
        given = [h["rates"].get(name, {}).get(key) for n, h in self.hazards.items() if state[n]]
        if given := [rate for rate in given if rate is not None]:
            return sum(given) if key == "failure_rate" else min(given)
        return part.get(key, 0)

    def duties(self, state, out):
        (plant, given), duties = self.seen(state, out), defaultdict(float)

        def visit(name, duty):
            duties[name] = max(duties[name], duty)
            if block := plant["blocks"].get(name):
                runs = running(plant, block, given) if "standby" in block else members(block)
                for member in members(block):
                    visit(member, duty * (1 if member in runs else block.get("dormant_factor", 0)))

        visit(plant["system"], 1.0)
        plant, given = self.seen(state, ())
        for name, block in plant["blocks"].items():
            if block.get("stop_on_failure") and not output(plant, name, given):
                duties.update(dict.fromkeys(components_in(plant, name), 0.0))
        return duties

    def kinds(self, name):
        if name not in self.tests:
            return {IN_REPAIR: 1}
        seen, found = (
            self.parts[name].get("diagnostic_coverage", 0),
            self.tests[name].get("coverage", 1),
        )
        return {
            IN_REPAIR: seen,
            HIDDEN: (1 - seen) * found,
            DEEPLY_HIDDEN: (1 - seen) * (1 - found),
        }

    def revealed(self, name):
        return WORKS if self.parts[name].get("mttr") == 0 else IN_REPAIR

    def struck(self, state, names, kind):
        hit = (name for name in names if state[name] == WORKS)
        return state | {
            n: kind if n in self.tests and kind != IN_REPAIR else self.revealed(n) for n in hit
        }

    def beta(self, cause, kind):
        return cause.get("beta_detected" if kind == IN_REPAIR else "beta", cause.get("beta", 0))

    def attention(self, state, name):
        for crew in self.plant.get("crews", {}).values():
            if name in (jobs := [n for n in crew["repairs"] if state[n] == IN_REPAIR]):
                shared = min(1, crew["size"] / len(jobs))
                return shared if crew.get("policy") == "shared" else name in jobs[: crew["size"]]
        return 1

    def moves(self, state, out):
        """Each state that follows, its rate, and whether it follows by a hidden failure."""
        causes, duties = self.plant.get("common_causes", {}).values(), self.duties(state, out)
        for name in self.parts:
            if state[name] == IN_REPAIR:
                rate = self.rate(state, name, "repair_rate") * self.attention(state, name)
                yield state | {name: WORKS}, rate, False
            for kind, share in self.kinds(name).items():
                own = 1 - sum(self.beta(c, kind) for c in causes if name in c["members"])
                rate = self.rate(state, name, "failure_rate") * share * own * duties.get(name, 1)
                yield self.struck(state, [name], kind), rate, kind != IN_REPAIR
        for cause in causes:
            first = max(cause["members"], key=self.tests.__contains__)
            for kind, share in self.kinds(first).items():
                rate = cause.get("rate") or self.beta(cause, kind) * self.rate(
                    state, first, "failure_rate"
                )
                after = self.struck(state, cause["members"], kind)
                hides = any(after[name] > IN_REPAIR >= state[name] for name in self.tests)
                yield after, rate * share, hides
        for name, hazard in self.hazards.items():
            rate = hazard["end_rate" if state[name] else "onset_rate"]
            yield state | {name: 1 - state[name]}, rate, False

    def started(self, before, was_out, state, out):
        """The states, with their chances, once each running member that was lost has a spare."""
        outcomes = [(state, 1.0)]
        for name, block in self.plant["blocks"].items():
            if block.get("start_failure"):
                ran = self.running(name, before, was_out)
                lost = len(set(ran) - set(self.able(name, state, out)))
                outcomes = [
                    (end, p * q)
                    for now, p in outcomes
                    for end, q in self.calls(name, now, out, ran, lost)
                ]
        return outcomes

    def able(self, name, state, out):
        return [m for m in self.plant["blocks"][name]["standby"] if not state[m] and m not in out]

    def running(self, name, state, out):
        return self.able(name, state, out)[: self.plant["blocks"][name].get("running", 1)]

    def calls(self, name, state, out, tried, lost):
        spare = next((m for m in self.able(name, state, out) if m not in tried), None)
        if not lost or spare is None:
            return [(state, 1.0)]
        risk, broken = self.plant["blocks"][name]["start_failure"], state | {spare: IN_REPAIR}
        return [
            *(
                (s, p * (1 - risk))
                for s, p in self.calls(name, state, out, [*tried, spare], lost - 1)
            ),
            *((s, p * risk) for s, p in self.calls(name, broken, out, tried, lost)),
        ]

    def phase(self, out):
        """The rates, those of hidden failures, and each state's output, while `out` are out."""
        if out not in self._phases:
            rates = np.zeros((2, len(self.states), len(self.states)))
            for i, state in enumerate(self.states):
                for moved, rate, hides in self.moves(state, out):
                    for after, chance in self.started(state, out, moved, out) if rate else ():
                        if after != state:
                            rates[: 1 + hides, i, self.numbers[tuple(after.values())]] += (
                                rate * chance
                            )
            outputs = np.array([float(self.output(state, out)) for state in self.states])
            self._phases[out] = *rates, outputs
        return self._phases[out]

    def due(self, time):
        """What is done at this time: the conditions that each component leaves, and for which."""
        changes = defaultdict(dict)
        for name, test in self.tests.items():
            count, rest = divmod(time - test.get("first", test["every"]), test["every"])
            if count >= 0 and not rest:
                full = (count + 1) * test["every"] % test.get("full_every", test["every"]) == 0
                changes[name] = dict.fromkeys(
                    [HIDDEN, DEEPLY_HIDDEN][: 1 + full], self.revealed(name)
                )
        for name, start, o in self.windows:
            since = time - start - o["duration"]
            if o.get("renews") and since >= 0 and not since % o["every"]:
                changes |= {
                    c: dict.fromkeys(range(4), WORKS) for c in components_in(self.plant, name)
                }
        return changes

    def jump(self, time):
        """Windows end before others begin, so an item that comes back needs no start."""
        changes, matrix = self.due(time), np.zeros((len(self.states),) * 2)
        out, staying = self.out(time), self.out(time) & self.out(time - 1)
        for i, state in enumerate(self.states):
            done = state | {name: to.get(state[name], state[name]) for name, to in changes.items()}
            for after, chance in self.started(done, staying, done, out):
                matrix[i, self.numbers[tuple(after.values())]] += chance
        return matrix

    def stretches(self, start, end, also=()):
        """For each: its time, the jump then, and the matrices of its end and of its integral."""
        marks = [
            t
            for t in range(start + 1, end)
            if t in also or self.due(t) or self.out(t) != self.out(t - 1)
        ]
        for time, until in pairwise([start, *marks, end]):
            rates, size = self.phase(self.out(time))[0], len(self.states)
            both = np.zeros((2 * size, 2 * size))
            both[:size] = np.hstack([rates - np.diag(rates.sum(axis=1)), np.eye(size)])
            yield time, self.jump(time), *np.hsplit(expm(both * (until - time))[:size], 2)

    def periodic(self):
        """The probabilities just before a late cycle, and that cycle's stretches."""
        late = 100 * self.cycle
        stretches, whole = list(self.stretches(late, late + self.cycle)), np.eye(len(self.states))
        for _, jump, step, _ in stretches:
            whole = whole @ jump @ step
        for _ in range(40):
            whole = whole @ whole
            whole /= whole.sum(axis=1, keepdims=True)
        return whole[0], stretches

    def figures(self):
        """By level, highest first: its probability and yearly frequency. Then the rates between
        full, derated and down, the rate of outages by hidden failures, and the greatest chance of
        being down on either side of an instant."""
        p, stretches = self.periodic()
        shares, jumps, hidden, peak = defaultdict(float), defaultdict(float), 0.0, 0.0
        for time, jump, step, integral in stretches:
            earlier, (rates, hiding, outputs) = (
                self.phase(self.out(time - 1))[2],
                self.phase(self.out(time)),
            )
            spent = p @ jump @ integral / self.cycle
            peak = max(peak, p @ (earlier == 0), p @ jump @ (outputs == 0))
            hidden += (spent * (outputs > 0)) @ hiding @ (outputs == 0)
            for b in set(outputs):
                shares[b] += spent @ (outputs == b)
                for a in {*outputs, *earlier} - {b}:
                    jumps[a, b] += (spent * (outputs == a)) @ rates @ (outputs == b)
                    jumps[a, b] += (p * (earlier == a)) @ jump @ (outputs == b) / self.cycle
            p = p @ jump @ step
        levels = [
            (
                1.0 if x == math.inf else x,
                share,
                8760 * sum(f for (a, _), f in jumps.items() if a == x),
            )
            for x, share in sorted(shares.items(), reverse=True)
            if share > 1e-15
        ]
        return levels, self.between_classes(shares, jumps), hidden, peak

    def between_classes(self, shares, jumps):
        def kind(level):
            return "down" if not level else "full" if level == float(self.rated) else "derated"

        times, flows = defaultdict(float), defaultdict(float)
        for level, share in shares.items():
            times[kind(level)] += share
        for (a, b), frequency in jumps.items():
            flows[kind(a), kind(b)] += frequency
        seen = [name for name, time in times.items() if time > 1e-15]
        return {(a, b): flows[a, b] / times[a] for a in seen for b in seen if a != b}


def with_calendar(plant, rng, *, tests=True):
    """The same plant with windows, and with tests on some of its components that can have them."""
    ties = [crew["repairs"] for crew in plant.get("crews", {}).values()]
    ties += [components_in(plant, n) for n, block in plant["blocks"].items() if "standby" in block]
    coverages = {"diagnostic_coverage": rng.choice([0, 0.6])}, rng.choice([1, 1, 0.7])
    betas = [c["members"] for c in plant.get("common_causes", {}).values() if "beta" in c]
    tested = set(rng.choices(list(plant["components"]), k=3 * tests))
    for _ in betas:
        tested.update(name for names in betas if tested & {*names} for name in names)
    for name in sorted(tested) if tested.isdisjoint(n for tie in ties for n in tie) else ():
        every, part = rng.choice([60, 120, 180]), plant["components"][name]
        part["proof_test"] = {"every": every, "first": rng.choice([0, 30, every, 200])}
        if coverages[1] < 1:
            part["proof_test"] |= {"coverage": coverages[1], "full_every": 2 * every}
        if rng.random() < 0.25 and "hazards" not in plant:
            del part["repair_rate"]
            part["mttr"] = 0
        part |= coverages[0]
        for cause in plant.get("common_causes", {}).values():
            if "beta" in cause and name in cause["members"]:
                cause["beta_detected"] = cause["beta"] / 2
    items = [*plant["components"], *plant["blocks"]]
    plant["planned_outages"] = {
        f"window{number}": {
            "of": rng.sample(items, rng.randint(1, 2)),
            "every": rng.choice([120, 360]),
            "duration": rng.choice([10, 30, 60]),
            "start": rng.choice([0, 30, 100, 350]),
            "stagger": rng.random() < 0.6,
            "renews": rng.random() < 0.3,
        }
        for number in range(rng.randint(0 if tested else 1, 2))
    }
    return plant
