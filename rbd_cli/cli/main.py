"""The `rbd` command: finds a subcommand, and turns refusals into messages and exit codes."""

import codecs
import gc
import io
import os
import sys
from importlib import import_module
from typing import Any

import click

from rbd_cli import __version__
from rbd_cli.cli.messages import say_problems
from rbd_cli.errors import InputError, LimitError, RbdError, did_you_mean
from rbd_cli.studies import STUDIES

# Listed here so that `rbd --help` imports none of them.
COMMANDS = {
    **STUDIES,
    "draw": "The block diagram, or a state diagram.",
    "report": "One HTML page with everything, to hand on.",
    "convert": "An Open-PSA fault tree, as a plant file.",
    "export": "The Markov chain or the fault tree, for another solver.",
    "check": "Validate plant files without solving them.",
    "example": "List the worked examples, or print one.",
    "schema": "The JSON Schema of a plant file, for editors.",
    "completion": "The script that sets up tab completion in a shell.",
}

BAD_INPUT, PAST_LIMIT, INTERRUPTED, CLOSED_PIPE = 2, 3, 130, 141

_SPELLINGS = {
    "λ": "lambda",
    "μ": "mu",
    "−": "-",
    "×": "x",
    "±": "+/-",
    "…": "...",
    "≥": ">=",
    "≤": "<=",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            if ctx.resilient_parsing:
                return None
            ctx.fail(f"No such command {cmd_name!r}.{did_you_mean(cmd_name, COMMANDS)}")
        command: click.Command = import_module(f"rbd_cli.cli.{cmd_name}").command
        command.name, command.short_help = cmd_name, COMMANDS[cmd_name]
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except RbdError as error:
            say_problems(error.problems)
            ctx.exit(BAD_INPUT if isinstance(error, InputError) else PAST_LIMIT)
        except MemoryError:
            say_problems(LimitError("out of memory. Solve one block at a time.").problems)
            ctx.exit(PAST_LIMIT)
        except KeyboardInterrupt:
            click.echo("\nInterrupted.", err=True)
            ctx.exit(INTERRUPTED)
        except BrokenPipeError:
            # Python flushes standard output again as it exits, and must find it open.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            ctx.exit(CLOSED_PIPE)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="rbd")
def rbd() -> None:
    """Exact plant reliability from a reliability block diagram in YAML.

    \b
    Example:
      rbd example foyers > plant.yaml
      rbd solve
      rbd sensitivity

    Exit codes: 0 done, 1 a requirement missed, 2 bad input, 3 past a limit or infeasible.
    """


def _spelt_out(error: UnicodeError) -> tuple[str, int]:
    """What to write for a sign that the output's encoding lacks, as Windows-1252 lacks λ."""
    assert isinstance(error, UnicodeEncodeError)
    return _SPELLINGS.get(error.object[error.start], "?"), error.start + 1


def run() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.encoding.startswith("utf"):
        codecs.register_error("rbd-spelt-out", _spelt_out)
        sys.stdout.reconfigure(errors="rbd-spelt-out")
    # A run makes many objects and little garbage, so the collector need seldom look.
    gc.set_threshold(200_000, 50, 50)
    # Starting BLAS threads takes longer than solving most plants, whose matrices are small.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    rbd(prog_name="rbd")
