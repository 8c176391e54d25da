"""A network's links, and whether they lead from its source to its sink."""

from collections import Counter

from rbd_cli.model.blocks import Link, Network
from rbd_cli.reading.checks.graphs import arrows_of, reachable
from rbd_cli.reading.yamlfile.findings import Reading
from rbd_cli.reading.yamlfile.keys import Fields


def read_network(block: Fields, members: list[str], reading: Reading) -> Network | None:
    """`members` has the name of each link's `via`, in order."""
    fields = block["network"]
    source, sink = fields["from"], fields["to"]
    vias = iter(members)
    read = [_link(link, next(vias) if "via" in link else None, reading) for link in fields["links"]]
    links = tuple(link for link in read if link)
    if len(links) < len(read):
        return None
    arrows = arrows_of(links)
    fed = reachable(source, arrows)
    if source == sink or sink not in fed:
        _refuse_ends(block, {end for arrow in arrows for end in arrow}, reading)
        return None
    useful = fed & reachable(sink, ((head, tail) for tail, head in arrows))
    touching = Counter(end for link in links for end in link[:2])
    # A junction that one link alone touches is a dead end too, though a two-way link leads back.
    lone = {end for end, count in touching.items() if count == 1} - {source, sink}
    for link, typed in zip(links, fields["links"], strict=True):
        for end in link[:2]:
            if end not in useful or end in lone:
                reading.warn(
                    f"no flow from '{source}' to '{sink}' can pass the junction '{end}', "
                    "so this link does nothing. Check its spelling and direction.",
                    typed.node.place,
                    once="dead end",
                )
    return Network(source, sink, links)


def _link(fields: Fields, via: str | None, reading: Reading) -> Link | None:
    both_ways = "between" in fields
    ends = fields["between"] if both_ways else [fields["from"], fields["to"]]
    if len(ends) != 2 or ends[0] == ends[1]:
        reading.error(
            "a link joins two different junctions, as in between: [a, b].",
            fields.place("between" if both_ways else "to"),
        )
        return None
    return Link(ends[0], ends[1], via, both_ways)


def _refuse_ends(block: Fields, junctions: set[str], reading: Reading) -> None:
    fields = block["network"]
    source, sink = fields["from"], fields["to"]
    strays = [key for key in ("from", "to") if fields[key] not in junctions]
    for key in strays:
        fix = reading.suggestion(fields[key], junctions) or " Add a link that does."
        reading.error(f"no link touches the junction '{fields[key]}'.{fix}", fields.place(key))
    if source == sink:
        reading.error("a network must end at another junction than its start.", fields.place("to"))
    elif not strays:
        reading.error(
            f"in {block.label}, no path of links leads from '{source}' to '{sink}'. "
            "A link with from and to goes one way; between goes both ways.",
            fields.place("to"),
            once="path",
        )
