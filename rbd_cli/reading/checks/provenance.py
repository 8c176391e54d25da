"""What a reader knows of a plant beyond the model: finer locations, and what it has refused."""

from rbd_cli.model.place import Place
from rbd_cli.model.plant import Item
from rbd_cli.reading.yamlfile.findings import Reading


class Provenance:
    """A reader with nothing to add uses this as it is, and messages point at whole items.

    `invalid` names the items with an error of their own, of which nothing more is said.
    `repair_unknown` names the components that never fail and were given no repair data.
    `named_at` says where the crew, stock, cause or hazard at a place names a component, or (under
    the empty name) gives its beta.
    """

    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self.invalid: set[str] = set()
        self.repair_unknown: set[str] = set()
        self.named_at: dict[tuple[Place | None, str], Place] = {}

    def place_of(self, item: Item, part: str | int) -> Place | None:
        """Where an item has that key, lists the member at that position, or is named "system"."""
        return item.place
