"""`rbd completion`."""

import click
from click.shell_completion import get_completion_class

from rbd_cli.cli.delivery import emit
from rbd_cli.cli.main import rbd


@click.command()
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
def command(shell: str) -> None:
    """Print the script that makes a shell complete commands, flags and example names.

    Load it from the shell's start-up file: eval "$(rbd completion bash)" in ~/.bashrc, the same
    with zsh in ~/.zshrc, or rbd completion fish | source in config.fish.

    \b
    Example:
      rbd completion bash > rbd-completion.bash
    """
    completer = get_completion_class(shell)
    assert completer is not None
    emit(completer(rbd, {}, "rbd", "_RBD_COMPLETE").source() + "\n")
