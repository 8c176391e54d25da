"""Made-up plants of any size, as the text of their files."""

import json
import random


def unlike_rates(count, seed=1):
    rng = random.Random(seed)
    return [(rng.uniform(1e-4, 1e-3), rng.uniform(0.05, 0.5)) for _ in range(count)]


def components(rates, prefix="c", capacity=None):
    return [
        f"  {prefix}{i}: {{failure_rate: {failure!r}, repair_rate: {repair!r}"
        + (f", capacity: {capacity(i)}}}" if capacity else "}")
        for i, (failure, repair) in enumerate(rates)
    ]


def names(count, first=0):
    return f"[{', '.join(f'c{i}' for i in range(first, first + count))}]"


def text(parts, *lines):
    return "\n".join(["components:", *parts, *lines, ""])


def pairs(count):
    series = (f"    - {{parallel: {names(2, 2 * i)}}}" for i in range(count))
    return text(components(unlike_rates(2 * count)), "system:", "  series:", *series)


def k_of_n(k, count, *lines):
    system = f"system: {{k_of_n: {names(count)}, k: {k}}}"
    return text(components(unlike_rates(count)), system, *lines)


def supported_units(capacity, supports):
    """200 units, each in series with `supports(i)`, which names some of s0 to s9."""
    parts = components(unlike_rates(200), capacity=capacity) + components(unlike_rates(10, 2), "s")
    units = (f"    - {{series: [c{i}, {supports(i)}]}}" for i in range(200))
    return text(parts, "system:", "  parallel:", *units)


def ladder(links):
    ends = [("s", "a0"), ("s", "b0")]
    rungs = (links - 2) // 3
    for i in range(rungs):
        ahead = (f"a{i + 1}", f"b{i + 1}") if i + 1 < rungs else ("t", "t")
        ends += [(f"a{i}", f"b{i}"), (f"a{i}", ahead[0]), (f"b{i}", ahead[1])]
    lines = (f"      - {{between: [{a}, {b}], via: c{i}}}" for i, (a, b) in enumerate(ends))
    head = ["system:", "  network:", "    from: s", "    to: t", "    links:"]
    return text(components(unlike_rates(len(ends))), *head, *lines)


def stiff(count, tie="crews: {fitters: {size: 2, repairs: [plant]}}"):
    """Tied parts whose repairs last from 15 minutes to 2,000 hours: 2 ** count states."""
    failures = [failure / 10 for failure, _ in unlike_rates(count)]
    rates = [(failure, 4 / 8000 ** (i / (count - 1))) for i, failure in enumerate(failures)]
    plant = f"blocks: {{plant: {{k_of_n: {names(count)}, k: {count - 4}}}}}"
    return text(components(rates), plant, "system: plant", tie)


def site(count, *, crew=0, storm=False, scale=1.0):
    """Stages in series, each a pair, two of three, or two trains; with a crew of that size."""
    rng, parts, stages, exposed = random.Random(1), [], [], []
    while (first := len(parts)) < count:
        size = rng.choice([2, 3, 4])
        for i in range(first, first + size):
            failure, hours = scale * 0.1 * 20 ** rng.random(), 4 * 12 ** rng.random()
            rated = ", capacity: 50" if size == 4 and (i - first) % 2 == 0 else ""
            parts.append(f"  c{i}: {{failure_rate: {failure:.6g}/yr, mttr: {hours:.3g} h{rated}}}")
            exposed.append(f"      c{i}: {{failure_rate: {50 * failure:.6g}/yr}}")
        trains = f"[{{series: {names(2, first)}}}, {{series: {names(2, first + 2)}}}]"
        rule = {2: f"parallel: {names(2, first)}", 3: f"k_of_n: {names(3, first)}, k: 2"}
        stages.append(f"    - {{{rule.get(size, f'parallel: {trains}')}}}")
    crews = [f"crews: {{site: {{size: {crew}, repairs: [system]}}}}"] * bool(crew)
    weather = ["hazards:", "  storm:", "    onset_rate: 4/yr", "    duration: 12 h", "    rates:"]
    return text(parts, "system:", "  series:", *stages, *crews, *(weather + exposed) * storm)


def wind_farm():
    """Ten strings of ten turbines, which two vessels repair in turn."""
    strings = [
        f"  s{n}: {{series: [cable, {{parallel: [turbine, s{n - 1}]}}]}}" for n in range(2, 11)
    ]
    lines = [
        "types:",
        "  turbine: {failure_rate: 3/yr, mttr: 30 h, capacity: 5}",
        "  cable: {failure_rate: 0.01/yr, mttr: 60 day}",
        "  trafo: {failure_rate: 0.02/yr, mttr: 90 day, capacity: 300}",
        "  export: {failure_rate: 0.05/yr, mttr: 60 day, capacity: 300}",
        "  s1: {series: [cable, turbine]}",
        *strings,
        "blocks: {array: {parallel: [{copies: 10, of: s10}]}}",
        "system: {series: [array, {parallel: [trafo, trafo]}, {parallel: [export, export]}]}",
        "crews: {vessels: {size: 2, policy: fifo, repairs: [turbine]}}",
    ]
    return "\n".join(lines)


def data_centre():
    """Six halls on two power paths, with one crew of two for all but the grid."""
    rates = {  # a year, and hours
        **{"breaker": (0.0036, 8), "trafo": (0.0108, 132), "cable": (0.002, 16)},
        **{"bus": (0.0095, 7.3), "genset": (0.58, 26), "ats": (0.03, 6), "ups": (0.1, 8)},
        **{"battery": (0.05, 24), "pdu": (0.01, 12), "chiller": (0.8, 30), "pump": (0.3, 12)},
        **{"tower": (0.2, 20), "crah": (0.4, 6)},
    }

    def spared(needed, *line):
        return {"k_of_n": [{"copies": needed + 1, "of": {"series": [*line]}}], "k": needed}

    blocks = {}
    for side in "AB":
        mains = {"series": ["grid", "breaker", "cable", "trafo", "breaker"]}
        sources, board = [mains, spared(3, "genset", "breaker", "cable")], f"board{side}"
        blocks[board] = {"series": [{"parallel": sources}, "ats", "bus"]}
        modules = spared(4, "breaker", "ups", "battery", "breaker")
        blocks[f"ups{side}"] = {"series": [board, modules, "bus"]}
        chillers = spared(3, "breaker", "chiller", "pump", "pump", "tower")
        blocks[f"cool{side}"] = {"series": [board, chillers]}
    feeds = [{"series": [f"ups{side}", "breaker", "cable", "pdu"]} for side in "AB"]
    hall = {"series": [{"parallel": feeds}, spared(5, "crah")]}
    types = {name: {"failure_rate": f"{f}/yr", "mttr": hours} for name, (f, hours) in rates.items()}
    return json.dumps(
        {
            "types": types,
            "components": {"grid": {"failure_rate": "1.956/yr", "mttr": 1.32}},
            "blocks": blocks,
            "system": {"series": [*[hall] * 6, {"parallel": ["coolA", "coolB"]}]},
            "crews": {"site": {"size": 2, "repairs": [*types]}},
        }
    )
