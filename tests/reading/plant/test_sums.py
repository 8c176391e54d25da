import random

import pytest

from rbd_cli.errors import InputError
from tests.reading.plant.plants import problem, read, slips, with_parts


def network(*links, more=""):
    listed = ", ".join(
        "{{from: {}, to: {}, via: {}}}".format(*link.split(" ", 2)) for link in links
    )
    return f"{{network: {{from: s, to: t, links: [{listed}]}}{more}}}"


@pytest.mark.parametrize(
    ("system", "message"),
    [
        ("{parallel: [g, a]}", "11:24: the parallel 'system' mixes rated and unrated members"),
        ("{k_of_n: [a, {series: [b, g]}], k: 1}", "mixes"),
        ("{standby: [a, g], capacity: 5}", "mixes"),
        ("{parallel: [a, {series: [b], capacity: 5}]}", "mixes"),
        ("{parallel: [g, g]}", "'g' is rated and reaches the sum in 'system' through two members"),
        ("{parallel: [{series: [g, a]}, {series: [g, b]}]}", "Move it into series with 'system'"),
        ("{parallel: [g, {series: [a, {parallel: [h, g]}]}]}", "'g' is rated"),
        ("{parallel: [{copies: 9, of: {series: [unit, g]}}]}", "'g' is rated"),
        (network("s t g", "s t {series: [g, a]}"), "behind two links"),
        (network("s t g", "s t g"), "behind two links"),
        (network("s t g", "s m a", "m t b"), "wholly unrated"),
        ("{series: [a, {type: unit, capacity: 0}]}", "no output even when everything works"),
    ],
)
def test_a_sum_that_would_mislead_is_refused(system, message):
    assert message in problem(with_parts(f"system: {system}"))


@pytest.mark.parametrize(
    "system",
    [
        "{parallel: [{series: [g, a]}, {series: [h, a]}]}",
        "{series: [g, {parallel: [g, h]}]}",
        "{series: [{parallel: [g, h]}, {k_of_n: [g, h], k: 2}]}",
        "{parallel: [{series: [a], capacity: 1}, {series: [a], capacity: 2}]}",
        "{parallel: [g, {type: unit, capacity: 0}]}",
        network("s m g", "m t a", "m t b"),
        network("s t g", "s t a", more=", capacity: 70"),
        "{parallel: [h, " + network("s m g", "m t a") + "]}",
    ],
)
def test_sharing_that_counts_nothing_twice_is_accepted(system):
    assert slips(with_parts(f"system: {system}")) == []


def test_the_outermost_shared_thing_is_the_one_named():
    text = "blocks: {line: {series: [g]}}\nsystem: {parallel: [line, {series: [line, g]}]}"
    assert "'line' is rated" in problem(with_parts(text))


def test_only_a_rated_block_can_be_driven():
    wind = "resources: {wind: {levels: [{value: 1, hours: 1}]}}\n"
    assert "no capacity" in problem(with_parts(wind + "system: {series: [a], driven_by: wind}"))


def test_a_thing_that_is_its_own_spare_is_warned_of():
    (warning,) = slips(with_parts("system: {k_of_n: [a, b, a], k: 2}"))
    assert "'a' is listed twice" in warning


def test_the_refusals_agree_with_a_search_of_every_member():
    verdicts = set()
    for seed in range(300):
        rng = random.Random(seed)
        share = rng.choice([0.3, 0.9, 1])
        rated_in = {f"c{i}": {f"c{i}"} if rng.random() < share else set() for i in range(6)}
        lines = [
            f"  {name}: {{availability: 0.9{', capacity: 1' if held else ''}}}"
            for name, held in rated_in.items()
        ]
        faulty = False
        for name in ("w", "x", "y", "z"):
            kind = rng.choice(["series", "series", "parallel"])
            first, second = rng.sample(sorted(rated_in), 2)
            one, other, capped = rated_in[first], rated_in[second], rng.random() < 0.2
            faulty |= kind == "parallel" and (bool(one) != bool(other) or bool(one & other))
            rated_in[name] = one | other | ({name} if capped else set())
            lines.append(f"  {name}: {{{kind}: [{first}, {second}]{', capacity: 1' * capped}}}")
        try:
            read("\n".join(["system: z", "blocks:", *lines]))
            refused = False
        except InputError:
            refused = True
        assert refused == faulty, seed
        verdicts.add(refused)
    assert verdicts == {True, False}
