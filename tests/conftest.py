import pytest
from click.testing import CliRunner

from rbd_cli.cli.main import rbd as command_line


@pytest.fixture
def rbd(tmp_path, monkeypatch):
    """Runs the command line in an empty folder; an exception that escapes it fails the test."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))

    def run(*arguments, stdin=None):
        words = [str(argument) for argument in arguments]
        return CliRunner().invoke(command_line, words, input=stdin, catch_exceptions=False)

    return run
