import math

import pytest

import rbd_cli
from rbd_cli.compiler.calendar.means import all_down
from rbd_cli.compiler.calendared import Calendared
from rbd_cli.reading import examples
from tests.truth.close import close
from tests.truth.proof_tests import CASES, channels, simplified


@pytest.mark.parametrize(("stagger", "p_down"), [(True, 0.0335738570982), (False, 0.0643039147213)])
def test_foyers_with_overhauls(stagger, p_down):
    path = examples.FOLDER / "foyers_overhauls.yaml"
    solution = rbd_cli.solve(rbd_cli.load(path, {"overhaul.stagger": stagger}))
    plain = rbd_cli.solve(rbd_cli.load(examples.FOLDER / "foyers.yaml"))
    assert solution.p_down == close(p_down, 1e-11)
    assert solution.without_planned_outages.p_down == close(plain.p_down)


@pytest.mark.parametrize(("case", "p_down"), CASES)
def test_pfd_avg_of_voted_channels(case, p_down):
    assert rbd_cli.solve(channels(*case)).p_down == close(p_down, 1e-6)
    assert 1 < simplified(*case) / p_down < (1.9 if case[5:] == (True,) else 1.135)


def test_pfh_of_two_out_of_three():
    solution = rbd_cli.solve(channels(2, 3, 2.5e-7, 0.9, 0.02))
    assert (solution.pfh, solution.sil) == (close(5.16059e-10, 1e-6), 4)


def unrepaired_for(rate, hours):
    """The mean chance of being failed, over so long from new."""
    return 1 + math.expm1(-rate * hours) / (rate * hours)


def pair(*periods, rate=1e-5, kind="parallel"):
    parts = (f"{{failure_rate: {rate}, mttr: 0, proof_test: {each}}}" for each in periods)
    return rbd_cli.loads(f"system: {{{kind}: [{', '.join(parts)}]}}")


def test_the_system_is_averaged_and_not_its_parts():
    solution = rbd_cli.solve(pair(8760, 8760))
    assert solution.p_down == close(2 * unrepaired_for(1e-5, 8760) - unrepaired_for(2e-5, 8760))
    assert solution.p_down_peak == close(math.expm1(-0.0876) ** 2)
    assert solution.outages_per_year == close(solution.p_down_peak)


def test_a_probability_of_1e_minus_30_keeps_its_digits():
    assert rbd_cli.solve(pair(*[1000] * 3, rate=1e-13)).p_down == close(1e-30 / 4, 1e-9)


@pytest.mark.parametrize(
    "periods",
    [
        (8760, 8761),
        (8760, 8760 * math.pi),
        (997, 1009, 2003, 4001, 8760),
        (1e3 * math.e, 2**0.5 * 5e3, 8760),
    ],
)
def test_intervals_with_no_short_cycle_fall_in_every_way(periods):
    solution = rbd_cli.solve(pair(*periods), exact=True)
    assert solution.p_down == close(math.prod(unrepaired_for(1e-5, each) for each in periods), 2e-6)
    assert solution.p_down_peak == close(math.prod(-math.expm1(-1e-5 * p) for p in periods), 1e-8)
    assert "200 years" in solution.warnings[0]


def test_intervals_with_a_common_divisor_are_not_independent():
    # Saw-teeth of 7 and of 30 days have a covariance of 1 / (3 · 7 · 30) of their product.
    solution = rbd_cli.solve(pair(7 * 24, 30 * 24, 365 * 24 + 24 * 2, 24 * 181, rate=1e-12))
    alone = math.prod(1e-12 * 24 * days / 2 for days in (7, 30, 367, 181))
    assert 1 + 1 / (3 * 7 * 30) < solution.p_down / alone < 1.003


def test_blocks_have_their_own_windows():
    plant = rbd_cli.load(examples.FOLDER / "foyers_overhauls.yaml")
    with_it, without = (
        {row.name: row.availability for row in rbd_cli.solve(each, blocks=True).blocks}
        for each in (
            plant,
            rbd_cli.load(examples.FOLDER / "foyers_overhauls.yaml", {"planned_outages": {}}),
        )
    )
    assert with_it["foyers.unit1"] == close(without["foyers.unit1"] * (1 - 336 / 8760))
    assert with_it["foyers.D1"] == close(without["foyers.D1"])


def test_the_peak_may_lie_between_the_instants():
    text = """
    components:
      running_in:
        states: {new: 1, teething: 0, settled: 1}
        transitions:
          - {from: new, to: teething, rate: 0.01}
          - {from: teething, to: settled, rate: 0.01}
    system: running_in
    planned_outages: {renewal: {of: [running_in], every: 1000, duration: 1 s, renews: true}}
    """
    # The window itself takes the plant down, so the peak is sought in the part's own chance.
    leaf = Calendared(rbd_cli.loads(text), "running_in").clocked["running_in"]
    assert all_down([leaf]).peak() == close(1 / math.e, 1e-9)


def test_a_crew_keeps_its_product_form_under_a_window_on_its_block():
    parts = ", ".join(f"{{mttf: {1000 + number}, mttr: 20}}" for number in range(24))
    text = f"""
    blocks: {{bank: {{k_of_n: [{parts}], k: 22}}}}
    system: {{series: [bank]}}
    crews: {{fitters: {{repairs: [bank], size: 2, policy: shared}}}}
    planned_outages: {{shutdown: {{of: [bank], every: 100 day, duration: 1 day}}}}
    """
    solution = rbd_cli.solve(rbd_cli.loads(text), exact=True, blocks=True)
    assert "product form" in solution.accuracy_note
    assert solution.availability == close(0.99 * solution.without_planned_outages.availability)
    assert solution.blocks[0].availability == close(solution.availability)


def test_downtime_by_hazard_adds_up_over_the_calendar():
    text = """
    components:
      a: {failure_rate: 1e-3, mttr: 20, proof_test: 200}
      b: {failure_rate: 1e-3, mttr: 20}
    system: {parallel: [a, b]}
    planned_outages: {work: {of: [b], every: 400, duration: 30}}
    hazards:
      storm: {onset_rate: 0.01, duration: 10, rates: {a: {failure_rate: 0.02}}}
      flood: {onset_rate: 0.002, duration: 30, rates: {b: {failure_rate: 0.05}}}
    """
    solution = rbd_cli.solve(rbd_cli.loads(text))
    hours = [condition.downtime_hours_per_year for condition in solution.conditions]
    assert sum(hours) == close(solution.downtime_hours_per_year, 1e-9)
    assert all(each.share_of_downtime > each.share_of_time for each in solution.hazards)
