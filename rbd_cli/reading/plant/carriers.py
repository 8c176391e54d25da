"""The energy balance of a hub: each carrier needed has a source, and none comes from nothing.

Converters gain energy exactly when no positive prices of the carriers leave all of them without a
profit. Starting from 1, each input's price is raised to the worth of what it can be turned into.
That settles if there are such prices, and climbs for ever if there are not. Unlike multiplying
efficiencies round each loop, this also sees a gain that is split between several outputs.
"""

from collections import defaultdict

from rbd_cli.model.hub import Converter, Hub
from rbd_cli.reading.checks.graphs import reachable
from rbd_cli.reading.yamlfile.findings import Reading
from rbd_cli.reading.yamlfile.keys import Fields

_OUTSIDE = ""
_SWEEPS = 5_000


def check_carriers(hub: Hub, fields: Fields, reading: Reading) -> None:
    arrows = [(a, b) for c in hub.converters for a in c.inputs for b, _ in c.outputs]
    sources = [supply.carrier for supply in hub.supplies]
    sources += [store.carrier for store in hub.stores if store.refill]
    supplied = reachable(_OUTSIDE, [*arrows, *((_OUTSIDE, carrier) for carrier in sources)])
    stored = [(_OUTSIDE, carrier) for carrier in supplied | {s.carrier for s in hub.stores}]
    at_hand = reachable(_OUTSIDE, arrows + stored)
    needs = [("converters", c.name, "from", a) for c in hub.converters for a in c.inputs]
    needs += [("loads", load.name, "carrier", load.carrier) for load in hub.loads]
    for section, name, key, carrier in needs:
        # A store that is never refilled can feed a converter for a while, but not carry a load.
        if carrier not in (supplied if section == "loads" else at_hand):
            part = fields[section][name]
            fix = reading.suggestion(carrier, at_hand - {carrier}) or (
                " Add a supply of it, a converter to it, or a store with refill."
            )
            reading.error(
                f"{part.label} needs '{carrier}', which nothing supplies.{fix}", part.place(key)
            )
    for store in hub.stores:
        if store.carrier not in supplied:
            reading.warn(
                f"nothing refills the store '{store.name}', so in the long run it is empty. "
                f"Give it refill, or a supply of '{store.carrier}'.",
                store.place,
            )
    _warn_of_dead_ends(hub, arrows, reading)
    if gaining := _gaining(hub.converters, arrows):
        names = ", ".join(f"'{converter.name}'" for converter in gaining)
        reading.error(
            f"a loop through {names} gives back more than it takes, which makes energy from "
            "nothing. Check the efficiencies.",
            gaining[0].place,
        )


def _warn_of_dead_ends(hub: Hub, arrows: list[tuple[str, str]], reading: Reading) -> None:
    """A misspelt carrier would otherwise cut its equipment off without a word."""
    backward = [(b, a) for a, b in arrows] + [(_OUTSIDE, load.carrier) for load in hub.loads]
    wanted = reachable(_OUTSIDE, backward) - {_OUTSIDE}
    given = [(p.name, p.carrier, p.place, False) for p in hub.supplies + hub.stores]
    given += [(c.name, carrier, c.place, True) for c in hub.converters for carrier, _ in c.outputs]
    for name, carrier, place, may_be_waste in given:
        fix = reading.suggestion(carrier, wanted) if carrier not in wanted else None
        if fix or (fix is not None and not may_be_waste):
            reading.warn(f"no load can use the '{carrier}' that '{name}' gives.{fix}", place)


def _gaining(converters: tuple[Converter, ...], arrows: list[tuple[str, str]]) -> list[Converter]:
    price: dict[str, float] = defaultdict(lambda: 1.0)
    raising: list[Converter] = []
    for _ in range(_SWEEPS + len(arrows)):
        raising = [converter for converter in converters if _raises(converter, price)]
        if not raising or max(price.values()) > 1e100:
            break
    return [converter for converter in raising if _in_loop(converter, arrows)] or raising


def _raises(converter: Converter, price: dict[str, float]) -> bool:
    worth = sum(efficiency * price[carrier] for carrier, efficiency in converter.outputs)
    cheap = [carrier for carrier in converter.inputs if worth > price[carrier] * (1 + 1e-9)]
    price.update(dict.fromkeys(cheap, worth))
    return bool(cheap)


def _in_loop(converter: Converter, arrows: list[tuple[str, str]]) -> bool:
    onward = [(_OUTSIDE, carrier) for carrier, _ in converter.outputs]
    return not reachable(_OUTSIDE, arrows + onward).isdisjoint(converter.inputs)
