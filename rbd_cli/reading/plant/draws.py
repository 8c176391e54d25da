"""The uncertain values of a component: where each was written, and which of its rates it scales."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from rbd_cli.model.components import Behaviour, OwnChain
from rbd_cli.model.place import Place
from rbd_cli.reading.plant.components import FAILURE, REPAIR, SHARE, given_key
from rbd_cli.reading.plant.definitions import Catalogue, Definition
from rbd_cli.reading.plant.uncertain import Mean, means_in
from rbd_cli.reading.yamlfile.findings import Reading
from rbd_cli.reading.yamlfile.keys import Fields

if TYPE_CHECKING:
    from rbd_cli.model.uncertainty import Target, Uncertain

_Found = tuple[str, Mean, tuple[tuple["Target", int], ...]]


def failure_source(
    definition: Definition, name: str, catalogue: Catalogue
) -> tuple[str, Place] | None:
    """The type or the item under which a component's failure data stand, and their place."""
    fields = definition.fields
    key = given_key(fields, (*FAILURE, *SHARE, "transitions"))
    return (_owner(definition, name, key, catalogue), fields.place(key)) if key else None


def uncertain_values(
    definition: Definition, name: str, behaviour: Behaviour, catalogue: Catalogue, reading: Reading
) -> tuple[Uncertain, ...]:
    fields = definition.fields
    chain = isinstance(behaviour, OwnChain)
    found = [*(_in_chain(fields, behaviour, reading) if chain else _in_rates(fields, reading))]
    if not found:
        return ()
    from rbd_cli.model.uncertainty import Uncertain

    return tuple(
        Uncertain(
            name=_owner(definition, name, key.partition(".")[0], catalogue),
            key=key,
            law=mean.law,
            powers=powers,
            draw=mean.draw,
            named="draw" in mean.fields,
            share=key in SHARE,
            place=mean.fields.node.place,
        )
        for key, mean, powers in found
    )


def _owner(definition: Definition, name: str, key: str, catalogue: Catalogue) -> str:
    """The first type from which the value of a key was taken over, or else the item itself."""
    pair = definition.fields.pairs[key]
    for each in reversed(definition.types):
        if catalogue.named[each].fields.pairs.get(key) is pair:
            return each
    return name


def _in_rates(fields: Fields, reading: Reading) -> Iterator[_Found]:
    """A rate that follows from the other and a share of time moves with both."""
    failure, repair, share = (given_key(fields, keys) for keys in (FAILURE, REPAIR, SHARE))
    both = bool(share) and not (failure and repair)
    sides: tuple[tuple[Target, str], ...] = (("failure", failure), ("repair", repair))
    for side, key in sides:
        for path, mean in means_in(fields[key], key) if key else ():
            power = 1 if key.endswith("_rate") else -1
            yield path, mean, tuple((each, power) for each, _ in sides if both or each == side)
    if share and isinstance(mean := fields[share], Mean):
        power = -1 if share == "availability" else 1
        if both:
            yield share, mean, (("repair", -power) if failure else ("failure", power),)
        else:
            reading.error(
                f"{share} of {fields.label} is uncertain, but the rates beside it are what is "
                "used. Remove one of the three.",
                fields.place(share),
            )


def _in_chain(fields: Fields, chain: Behaviour, reading: Reading) -> Iterator[_Found]:
    assert isinstance(chain, OwnChain)
    for number, jump in enumerate(fields["transitions"], 1):
        if isinstance(mean := jump["rate"], Mean):
            ends = chain.states.index(jump["from"].name), chain.states.index(jump["to"].name)
            position = [each[:2] for each in chain.transitions].index(ends)
            if chain.transitions[position].rate != mean:
                reading.error(
                    "this rate is uncertain, and another transition joins the same states. "
                    "Make one of the two.",
                    jump.place("rate"),
                )
            yield f"transitions.{number}.rate", mean, ((position, 1),)
