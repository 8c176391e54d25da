"""Small fleets against a count over all their states, and large ones against closed forms."""

import itertools
import math
import random

import numpy as np
import pytest
from scipy.stats import binom

import rbd_cli
from rbd_cli import InputError, LimitError, adequacy


def fleet(units):
    members = (f"{{capacity: {c!r}, failure_rate: {f!r}, repair_rate: {r!r}}}" for c, f, r in units)
    return f"{{parallel: [{', '.join(members)}]}}"


def plant(system, load="{constant: 1}", directory=None, more=""):
    return rbd_cli.loads(f"system: {system}\nload: {load}\n{more}", directory=directory)


def random_units(seed, count, size):
    chance = random.Random(seed)
    return [
        (size(chance), chance.uniform(1e-4, 1e-2), chance.uniform(0.01, 0.1)) for _ in range(count)
    ]


SIZES = {
    "whole": lambda chance: chance.randint(1, 6),
    "tenths": lambda chance: chance.randint(1, 40) / 10,
    "irrational": lambda chance: chance.uniform(1, 5),
    "mixed": lambda chance: chance.choice([2, 3, math.pi, math.e]),
}


def counted(units, loads):
    """LOLP at each load, the mean shortfall, and the frequency per hour of failures into loss."""
    sizes, failures, repairs = np.array(units).T
    up = np.array(list(itertools.product([0, 1], repeat=len(units))))
    chances = (np.where(up, repairs, failures) / (failures + repairs)).prod(axis=1)
    margins = (up @ sizes)[:, None] - loads
    lost = margins < -1e-9
    tipping = ~lost[:, :, None] & (margins[:, :, None] - sizes < -1e-9)
    falls = np.einsum("s,slu,su->l", chances, tipping, up * failures)
    return chances @ lost, chances @ (-margins * lost), falls


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("size", SIZES)
def test_every_index_agrees_with_a_count_over_all_states(tmp_path, size, seed):
    units = random_units(seed, 8, SIZES[size])
    chance = random.Random(seed)
    # Each load equals an output level, where a slip by rounding would show.
    loads = np.array(
        [sum(u[0] for u in chance.sample(units, chance.randint(1, 8))) for _ in range(48)]
    )
    (tmp_path / "load.csv").write_text("\n".join(map(repr, loads.tolist())))
    result = adequacy(plant(fleet(units), "{file: load.csv}", tmp_path))
    lolp, shortfall, falls = counted(units, loads)
    steps = np.maximum(lolp - np.roll(lolp, 1), 0)
    row = result.results[0]
    assert result.method == "exact"
    assert [row.lole_hours, row.eens, row.lolf_per_year, row.lole_days] == pytest.approx(
        [
            *(8760 * figure.mean() for figure in (lolp, shortfall, falls + steps)),
            365 * lolp.reshape(2, 24).max(axis=1).mean(),
        ],
        rel=1e-11,
    )


def test_a_load_equal_to_a_level_is_served():
    units = fleet([(0.1, 1, 9), (0.7, 1, 9)])
    assert adequacy(plant(units, "{constant: 0.8}")).results[0].lolp == pytest.approx(0.19)


def test_a_large_fleet_keeps_its_tails():
    system = "{parallel: [{copies: 3000, of: {capacity: 7, mttf: 950, mttr: 50}}]}"
    result = adequacy(plant(system), peak=[7 * 2800, 7 * 2600], copt=True)
    for row, out in zip(result.results, (200, 400), strict=True):
        frequency = 8760 * binom.pmf(out, 3000, 0.05) * (3000 - out) / 950
        assert row.lolp == pytest.approx(binom.sf(out, 3000, 0.05), rel=1e-10, abs=0)
        assert row.lolf_per_year == pytest.approx(frequency, rel=1e-10, abs=0)
    last = result.copt[-1]
    assert last.cumulative_probability == pytest.approx(
        binom.sf(last.outage / 7 - 1, 3000, 0.05), rel=1e-10, abs=0
    )


def test_the_outage_table_of_two_units_is_the_textbook_one():
    rows = adequacy(plant(fleet([(3, 0.01, 0.49)] * 2)), copt=True).copt
    assert [(row.outage, row.capacity) for row in rows] == [(0, 6), (3, 3), (6, 0)]
    assert [row.cumulative_probability for row in rows] == pytest.approx([1, 0.0396, 0.0004])
    frequencies = [row.cumulative_frequency_per_year / 8760 for row in rows]
    assert frequencies == pytest.approx([0, 0.9604 * 0.02, 0.0004 * 0.98])


def test_a_shared_crew_is_honoured():
    more = """components: {a: &u {capacity: 1, failure_rate: 1, repair_rate: 4}, b: *u}
crews: {fitter: {size: 1, repairs: [a, b]}}"""
    row = adequacy(plant("{parallel: [a, b]}", more=more)).results[0]
    both_down = (2 / 16) / (1 + 2 / 4 + 2 / 16)
    assert (row.lolp, row.lolf_per_year) == pytest.approx((both_down, 8760 * 4 * both_down))


def test_a_river_series_gives_frequencies(tmp_path):
    (tmp_path / "flow.csv").write_text("\n".join("1110" * 5 + "1"))
    system = "{series: [{capacity: 2, failure_rate: 0}], driven_by: river}"
    river = plant(system, directory=tmp_path, more="resources: {river: {file: flow.csv}}")
    row = adequacy(river).results[0]
    assert (row.lolp, row.lolf_per_year) == pytest.approx((5 / 21, 8760 * 16 / 21 * 5 / 15))


@pytest.mark.parametrize("step", [0.01, 0.3, 2, 50])
def test_rounding_keeps_the_mean_and_its_bounds_hold(step):
    units = plant(
        fleet(random_units(1, 12, SIZES["irrational"])), "{peak: 30, straight_line_to: 0.5}"
    )
    exact, rounded = adequacy(units), adequacy(units, step=step)
    assert (rounded.method, rounded.step) == ("rounded", step)
    assert rounded.mean_output == pytest.approx(exact.mean_output, rel=1e-13)
    bounds = rounded.results[0].bounds
    for row in (*exact.results, *rounded.results):
        assert bounds.lolp_low <= row.lolp <= bounds.lolp_high
        assert bounds.eens_low <= row.eens <= bounds.eens_high


def test_a_rounded_frequency_is_that_of_one_unit_shared_between_two_steps():
    unit = plant(fleet([(13, 0.01, 0.09)]))
    rows = adequacy(unit, step=10, copt=True).copt
    assert [row.outage for row in rows] == [0, 10, 20]
    assert [row.probability for row in rows] == pytest.approx([0.9, 0.07, 0.03])
    frequencies = [row.cumulative_frequency_per_year / 8760 for row in rows]
    assert frequencies == pytest.approx([0, 0.009, 0.3 * 0.009])


def test_a_step_that_divides_every_capacity_rounds_nothing():
    assert adequacy(plant(fleet([(0.3, 1, 9), (0.7, 1, 9)])), step=0.1).method == "exact"


def test_too_many_levels_are_rounded_unasked_and_closely():
    # Sizes that miss whole numbers by a hair share no step, but the whole numbers give the truth.
    whole = random_units(2, 40, lambda chance: chance.randint(10, 99))
    near = [(size + 1e-4 * math.sqrt(i), *rates) for i, (size, *rates) in enumerate(whole)]
    load = f"{{constant: {sum(unit[0] for unit in whole) - 400.5}}}"
    truth = adequacy(plant(fleet(whole), load)).results[0]
    result = adequacy(plant(fleet(near), load))
    row = result.results[0]
    assert result.method == "rounded"
    assert (row.lolp, row.lolf_per_year) == pytest.approx((truth.lolp, truth.lolf_per_year))


def test_too_many_levels_behind_a_transformer_are_rounded_too():
    units = fleet(random_units(3, 30, SIZES["irrational"]))
    load = "{peak: 75, straight_line_to: 0.6}"
    alone = adequacy(plant(units, load)).results[0]
    result = adequacy(plant(f"{{series: [{units}, {{mttf: 999, mttr: 1}}]}}", load))
    row, expected = result.results[0], 0.001 + 0.999 * alone.lolp
    assert row.bounds.lolp_low < expected < row.bounds.lolp_high
    assert row.lolp == pytest.approx(expected, rel=1e-4)


def test_a_step_too_fine_is_refused_with_one_that_would_do():
    with pytest.raises(LimitError, match=r"Use --step \S+ or more"):
        adequacy(plant(fleet([(math.pi, 1, 9), (1, 1, 9)])), step=1e-9)


@pytest.mark.parametrize(
    ("system", "load", "days", "why"),
    [
        ("{capacity: 2, availability: 0.9}", "{constant: 1}", 36.5, "probabilities but no rates"),
        (fleet([(2, 1, 9)]), "{peak: 1, straight_line_to: 0.5}", None, "no order in time"),
    ],
)
def test_a_figure_without_meaning_is_none_and_a_note_says_why(system, load, days, why):
    result = adequacy(plant(system, load))
    assert result.results[0].lolf_per_year is None
    assert result.results[0].lole_days == pytest.approx(days)
    assert why in " ".join(result.notes)


def test_daily_peaks_follow_the_dates_of_the_file(tmp_path):
    hours = np.datetime64("2024-01-01T12:00") + np.arange(48) * np.timedelta64(1, "h")
    rows = [f"{hour},{3 if i in (11, 12) else 1}" for i, hour in enumerate(hours)]
    (tmp_path / "load.csv").write_text("\n".join(["time,load", *rows]))
    row = adequacy(plant(fleet([(2, 0, 1)]), "{file: load.csv}", tmp_path)).results[0]
    assert (row.lole_days, row.lolf_per_year) == pytest.approx((365 * 2 / 3, 365 / 2))


def test_a_plant_without_capacity_or_without_load_is_refused():
    with pytest.raises(InputError, match="no capacity"):
        adequacy(plant("{mttf: 9, mttr: 1}"))
    with pytest.raises(InputError, match="no `load`"):
        adequacy(rbd_cli.loads(f"system: {fleet([(1, 1, 9)])}"))
