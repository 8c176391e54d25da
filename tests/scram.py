"""SCRAM, a fault-tree solver that shares nothing with this one. Tests skip where it is missing."""

import shutil
import subprocess
from xml.etree import ElementTree

import pytest

needs_scram = pytest.mark.skipif(not shutil.which("scram"), reason="SCRAM is not installed")


def _results(path, *flags):
    """SCRAM first holds the file to the format's schema."""
    flags = ["--bdd", "--probability", "true", "--ccf", "true", *flags]
    done = subprocess.run(["scram", *flags, path], capture_output=True, text=True, timeout=60)
    assert not done.returncode, done.stderr
    return ElementTree.fromstring(done.stdout)


def top_probability(path, hours=8760):
    (result,) = _results(path, "--mission-time", str(hours)).iter("sum-of-products")
    return float(result.get("probability"))


def sampled_mean(path, trials):
    """With its standard error."""
    found = _results(path, "--uncertainty", "true", "--num-trials", str(trials), "--seed", "1")
    mean, deviation = (
        float(found.find(f".//measure/{tag}").get("value"))
        for tag in ("mean", "standard-deviation")
    )
    return mean, deviation / trials**0.5


def six_digits(value):
    return pytest.approx(value, rel=5.1e-6, abs=0)
