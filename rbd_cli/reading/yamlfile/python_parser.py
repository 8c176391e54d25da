"""PyYAML's parser in pure Python, made to accept all that libyaml does.

libyaml is far quicker, but may be absent. This parser has the last word on whatever libyaml
refuses, so a file gives the same plant, or the same message, with it and without.
"""

from collections.abc import Callable
from typing import Any

from yaml import BaseLoader


class PythonParser(BaseLoader):
    _within: tuple[str, ...] = ()
    """The rules that are being scanned, innermost last."""

    def peek(self, index: int = 0) -> str:
        """The next character; or, where only libyaml allows that one, another that acts alike."""
        character: str = self.buffer[self.pointer + index]
        if character not in "?#\t" or not self._within:
            return character
        match self._within[-1], character:
            case "plain", "?":
                return "x"
            case "indicators", "#":
                return " "
            case "gap", "\t" if self.flow_level:
                return " "
            case "spaces", "\t" if self.column + index > self.indent:
                return " "
        return character

    def scan_plain(self) -> Any:
        return self._scan("plain", super().scan_plain)

    def scan_plain_spaces(self, indent: int, start_mark: Any) -> Any:
        return self._scan("spaces", super().scan_plain_spaces, indent, start_mark)

    def scan_to_next_token(self) -> None:
        self._scan("gap", super().scan_to_next_token)

    def scan_block_scalar_indicators(self, start_mark: Any) -> Any:
        return self._scan("indicators", super().scan_block_scalar_indicators, start_mark)

    def scan_flow_scalar(self, style: str) -> Any:
        """Joins the surrogate pairs that JSON writes; half of one is a ValueError."""
        token = self._scan("quoted", super().scan_flow_scalar, style)
        token.value = token.value.encode("utf-16", "surrogatepass").decode("utf-16")
        return token

    def _scan(self, rule: str, scan: Callable[..., Any], *arguments: Any) -> Any:
        self._within += (rule,)
        found = scan(*arguments)
        self._within = self._within[:-1]
        return found
