"""The value of a flag, read as it would be in a plant file."""

from collections.abc import Callable
from typing import Any, TypeVar

from rbd_cli.errors import InputError

Value = TypeVar("Value")


def parsed(flag: str, parse: Callable[..., Value], text: str, *context: Any) -> Value:
    try:
        return parse(text, *context)
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None
