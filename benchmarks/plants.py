"""Made-up plants of any size, as the text of their files."""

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
