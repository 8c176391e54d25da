"""SCRAM, a fault-tree solver that shares nothing with this one. Tests skip where it is missing."""

import shutil
import subprocess
from xml.etree import ElementTree

import pytest

needs_scram = pytest.mark.skipif(not shutil.which("scram"), reason="SCRAM is not installed")


def top_probability(path, hours=8760):
    """SCRAM first holds the file to the format's schema."""
    flags = ["--bdd", "--probability", "true", "--ccf", "true", "--mission-time", str(hours)]
    done = subprocess.run(["scram", *flags, path], capture_output=True, text=True, timeout=60)
    assert not done.returncode, done.stderr
    (result,) = ElementTree.fromstring(done.stdout).iter("sum-of-products")
    return float(result.get("probability"))


def six_digits(value):
    return pytest.approx(value, rel=5.1e-6, abs=0)
