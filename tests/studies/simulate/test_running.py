"""Reproducibility, stopping, and where batches run."""

import subprocess
import sys
import tracemalloc

import pytest

import rbd_cli
from rbd_cli import progress
from rbd_cli.simulation import job
from tests.studies.simulate.checks import PLANTS, example, run

PUMPS = """
components:
  a: {capacity: 5, mttf: 900, mttr: 80}
  b: {capacity: 5, mttf: 700, mttr: 60}
  c: {capacity: 5, failure: {weibull: {scale: 800, shape: 2}}, mttr: 50}
  extra: {capacity: 1, mttf: 300, mttr: 30}
crews: {crew: {size: 1, repairs: [b, c]}}
"""
ONE = "system: {mttf: 1 yr, mttr: 100 h}"


@pytest.fixture
def small_batches(monkeypatch):
    monkeypatch.setattr(job, "_BATCH_REPLICATIONS", 20)


def test_a_seed_gives_the_same_numbers_whatever_the_jobs(small_batches):
    plant = example("energy_hub_stage3")
    alone = rbd_cli.simulate(plant, years=120, seed=7)
    assert rbd_cli.simulate(plant, years=120, seed=7, jobs=2) == alone
    assert rbd_cli.simulate(plant, years=120, seed=8).hub != alone.hub


def test_the_size_of_a_batch_changes_no_draw(monkeypatch):
    text = PUMPS + "system: {parallel: [a, b, c, extra]}"
    whole = run(text, years=40).system
    monkeypatch.setattr(job, "_BATCH_REPLICATIONS", 10)
    assert run(text, years=40).system.p_full.mean == pytest.approx(whole.p_full.mean, rel=1e-14)


def test_an_unrelated_component_changes_no_other_s_draws():
    before = run(PUMPS + "system: {parallel: [a, b, c]}\nload: {constant: 9}", years=50).system
    after = run(
        PUMPS + "system: {parallel: [extra, c, b, a]}\nload: {constant: 9}", years=50
    ).system
    assert after.lole_hours == before.lole_hours
    assert after.eens.mean < before.eens.mean


def test_even_under_one_hazard_an_added_component_leaves_the_others_histories():
    stages = [example(name) for name in ("energy_hub_stage1", "energy_hub")]
    first, second = (rbd_cli.simulate(plant, years=200, mission="2 yr").hub for plant in stages)
    lole = [hub.loads["normal"].lole_hours.mean for hub in (first, second)]
    assert lole[0] == pytest.approx(lole[1], rel=1e-7)


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "study.py"
    script.write_text(
        "import rbd_cli\nprint('once')\n"
        f"print(rbd_cli.simulate(rbd_cli.loads({ONE!r}), years=9000, jobs=2).years)"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=60)
    assert (done.stdout, done.stderr) == ("once\n9000\n", "")


def test_a_dask_cluster_gives_the_same_numbers_though_a_worker_is_killed(small_batches):
    distributed = pytest.importorskip("distributed")
    plant = rbd_cli.load(PLANTS / "ieee_rts.yaml")
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1"}
    options |= {"scheduler_port": 0, "dashboard_address": None, "silence_logs": 60}
    options["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**options) as cluster:
        victim, killed = cluster.workers[0].process.process, []

        def kill_part_way(task, finished):
            if finished >= 100 / 800 and not killed:
                killed.append(finished)
                cluster.sync(victim.kill)

        with progress.watched_by(kill_part_way):
            result = rbd_cli.simulate(plant, years=800, scheduler=cluster.scheduler_address)
        assert killed == [100 / 800]
        assert not victim.is_alive()
    assert result == rbd_cli.simulate(plant, years=800)


def test_precision_runs_until_it_is_reached_and_no_longer():
    result = run(ONE, precision=0.01)
    down = result.system.p_down
    assert (result.stopped, result.least_precise) == ("precision", "system.p_down")
    assert 0.009 < (down.high - down.low) / 2 / down.mean == result.precision <= 0.01
    assert run(ONE, precision=0.01, watch=["availability"]).years < result.years / 10


def test_precision_stops_at_its_cap():
    result = run(ONE, precision=0.001, max_years=500)
    assert (result.stopped, result.years) == ("max_years", 500)


def test_an_interruption_keeps_the_finished_batches_only_if_asked(small_batches):
    def interrupt(task, finished):
        if finished >= 60 / 1000:
            raise KeyboardInterrupt

    with progress.watched_by(interrupt):
        result = run(ONE, years=1000, keep_if_interrupted=True)
        with pytest.raises(KeyboardInterrupt):
            run(ONE, years=1000)
    assert (result.stopped, result.years) == ("interrupted", 60)
    assert result.system.p_down.mean == pytest.approx(run(ONE, years=60).system.p_down.mean)


def test_memory_does_not_grow_with_the_years():
    def peak(years):
        tracemalloc.start()
        run(ONE, years=years)
        return tracemalloc.get_traced_memory()[1], tracemalloc.stop()

    peak(10)
    assert peak(24 * 4096)[0] < 1.3 * peak(4 * 4096)[0]


def test_a_replication_too_large_to_hold_is_refused():
    with pytest.raises(rbd_cli.LimitError, match="wrong unit"):
        run("system: {mttf: 1 s, mttr: 1 s}")


def test_outages_too_short_to_count_are_refused():
    with pytest.raises(rbd_cli.LimitError, match="too short"):
        run("system: {mttf: 10 h, mttr: 0.001 s}")


def test_batches_shrink_with_the_changes_held_and_not_with_the_number_of_parts():
    def batch_size(kind, pairs):
        pair = "{parallel: [{copies: 2, of: {capacity: 1, mttf: 1000, mttr: 5}}]}"
        plant = rbd_cli.loads(f"system: {{{kind}: [{{copies: {pairs}, of: {pair}}}]}}")
        return job.Job(plant, 1, None, 10_000).batch_size

    assert batch_size("series", 800) > 0.5 * batch_size("series", 200)
    assert batch_size("parallel", 800) < 0.3 * batch_size("parallel", 200)
