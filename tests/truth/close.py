import pytest


def close(expected, rel=1e-10):
    """Relatively close, with none of the absolute slack that would pass any tail as 0."""
    return pytest.approx(expected, rel=rel, abs=0)


def assert_solves_to(solution, levels, rates, rel=1e-10):
    assert [level.capacity for level in solution.levels] == close([x[0] for x in levels], 1e-12)
    assert [level.probability for level in solution.levels] == close([x[1] for x in levels], rel)
    assert [x.frequency_per_year for x in solution.levels] == close([x[2] for x in levels], rel)
    assert {(t.from_, t.to): t.rate_per_hour for t in solution.transitions} == close(rates, rel)
