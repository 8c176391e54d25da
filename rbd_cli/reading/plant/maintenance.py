"""The `maintenance` section: assets, their ageing parts, and what an outage of each costs."""

import math
from typing import Any

from rbd_cli.model.components import Weibull
from rbd_cli.model.maintenance import Asset, Grid, Maintenance, Part, Work
from rbd_cli.model.place import Place
from rbd_cli.reading import limits
from rbd_cli.reading.plant.assembly import Assembly
from rbd_cli.reading.plant.components import rate_from_condition, read_weibull
from rbd_cli.reading.plant.maintenance_keys import MAINTENANCE
from rbd_cli.reading.plant.uncertain import refuse_uncertain
from rbd_cli.reading.yamlfile.keys import Fields, sound
from rbd_cli.reading.yamlfile.nodes import Node
from rbd_cli.reading.yamlfile.values import PATH


def read_maintenance(node: Node, assembly: Assembly) -> Maintenance | None:
    fields = MAINTENANCE.read(node, assembly.reading, "maintenance")
    if not fields["periods"] or fields["assets"] is None:
        return None
    return _Study(fields, assembly).read()


class _Study:
    def __init__(self, fields: Fields, assembly: Assembly) -> None:
        self._fields, self._assembly, self._reading = fields, assembly, assembly.reading
        self._periods: int = fields["periods"]
        system = assembly.outline.system
        self._in_system = {item.name for item in assembly.diagram.below([system] if system else [])}

    def read(self) -> Maintenance:
        fields, section = self._fields, self._fields["assets"]
        if section.sound and not section:
            self._reading.error("maintenance has no assets. Add one.", fields.key_place("assets"))
        assets = tuple(
            self._asset(name, asset, section.key_place(name))
            for name, asset in section.items()
            if asset.sound
        )
        for key, user in (("grid", "branch"), ("value_of_output", "block")):
            if fields.sound and key in fields and not any(user in a for a in section.values()):
                self._reading.warn(
                    f"{key} is not used, as no asset has a {user}.", fields.key_place(key)
                )
        return Maintenance(
            self._periods,
            fields["period"],
            assets,
            fields["labour_cost"],
            fields["tasks"],
            fields["hazard_at"],
            self._each_period(fields["limits"], "tasks_per_period"),
            self._each_period(fields["limits"], "labour_per_period"),
            self._grid(fields["grid"]) if sound(fields["grid"]) else None,
            fields.node.place,
        )

    def _each_period(self, fields: Fields | None, key: str) -> tuple[Any, ...] | None:
        if fields is None or fields[key] is None:
            return None
        value = fields[key]
        if not isinstance(value, list):
            return (value,) * self._periods
        if len(value) != self._periods:
            self._reading.error(
                f"{key} of {fields.label} lists {len(value)}, but there are {self._periods} "
                "periods. Give one number for each period, or one without brackets for all.",
                fields.place(key),
            )
        return tuple(value)

    def _grid(self, fields: Fields) -> Grid:
        node, load = fields["case"], self._each_period(fields, "load") or ()
        if not node.name.lower().endswith(".m"):
            return Grid(node.name, load, None, node.place)
        path = PATH.parse(node, self._reading)
        source = self._reading.open(path, node.place, limits.FILE_BYTES)
        return Grid(str(path), load, source.text if source else "", node.place)

    def _asset(self, name: str, fields: Fields, place: Place) -> Asset:
        section = fields["parts"]
        if not section:
            self._reading.error(f"{fields.label} has no parts. Add one.", fields.key_place("parts"))
        parts = [self._part(key, part, section.key_place(key)) for key, part in section.items()]
        if "branch" in fields and "grid" not in self._fields:
            self._reading.error(
                "branch is a row of a network case, but maintenance has no grid. "
                "Add one, as in grid: {case: case24_ieee_rts}.",
                fields.key_place("branch"),
            )
        block, value = self._priced_block(fields) if "block" in fields else (None, None)
        cost = self._each_period(fields, "outage_cost_per_hour")
        return Asset(name, tuple(filter(None, parts)), cost, fields["branch"], block, value, place)

    def _priced_block(self, fields: Fields) -> tuple[str | None, tuple[float, ...] | None]:
        block = self._assembly.item_named(fields["block"], fields.label)
        if block and block not in self._in_system and not self._reading.failed:
            self._reading.error(
                f"'{block}' is not part of the system, so its outage loses no output. "
                "Put it in the system, or give outage_cost_per_hour.",
                fields.place("block"),
            )
        holder = fields if "value_of_output" in fields else self._fields
        if "value_of_output" not in holder:
            self._reading.error(
                f"{fields.label} is priced by the output that it loses, so it needs "
                "value_of_output: the worth of one capacity unit for an hour.",
                fields.key_place("block"),
            )
        return block, self._each_period(holder, "value_of_output")

    def _part(self, name: str, fields: Fields, place: Place) -> Part | None:
        if beyond := [period for period in fields["not_in"] if period > self._periods]:
            self._reading.error(
                f"there is no period {beyond[0]}. They count from 1 to {self._periods}.",
                fields.place("not_in"),
            )
        refuse_uncertain(fields["weibull"], self._reading)
        weibull = read_weibull(fields["weibull"], self._reading)
        if weibull and weibull.location:
            place = fields["weibull"].place("location")
            self._reading.error("a part's Weibull takes no location. Remove it.", place)
        if weibull is None:
            return None
        age = self._age_from(fields, weibull) if "condition" in fields else fields["age"]
        task, repair = (
            Work(work["duration"], work["labour"], work["material"])
            for work in (fields["task"], fields["repair"])
        )
        return Part(name, weibull, task, repair, age, frozenset(fields["not_in"]), place)

    def _age_from(self, fields: Fields, weibull: Weibull) -> float:
        """The age t at which the hazard (shape / scale)·(t / scale)^(shape − 1) is the rate."""
        scale, shape, _ = weibull
        rate = rate_from_condition(fields["condition"], self._reading)
        if not rate:
            return 0.0
        if shape <= 1:
            fault = "with a shape of 1 or less, the rate does not climb with age"
        else:
            logarithm = (math.log(rate) + math.log(scale / shape)) / (shape - 1)
            if logarithm < math.log(1e6):
                return scale * math.exp(logarithm)
            fault = "this Weibull reaches that rate only after a million times its scale"
        self._reading.error(
            f"no age gives {fields.label} the rate of this condition: {fault}. "
            "Check the rates, or give age instead.",
            fields.key_place("condition"),
        )
        return 0.0
