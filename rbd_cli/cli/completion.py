"""`rbd completion`."""

import click
from click.shell_completion import get_completion_class

from rbd_cli.cli.delivery import emit
from rbd_cli.cli.main import rbd

# The script ends by calling compdef, which a zsh has only once its completion system is started.
_COMPINIT = "(( $+functions[compdef] )) || { autoload -Uz compinit && compinit -i }"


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
    script = completer(rbd, {}, "rbd", "_RBD_COMPLETE").source()
    if shell == "zsh":
        # The first line marks the file for zsh, and must stay first.
        mark, _, rest = script.partition("\n")
        script = f"{mark}\n\n{_COMPINIT}\n{rest}"
    emit(script + "\n")
