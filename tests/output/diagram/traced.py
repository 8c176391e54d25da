"""Reads an SVG diagram back as an engineer would: by following its wires from end to end."""

import math
import re
from itertools import combinations, pairwise
from typing import NamedTuple
from xml.etree import ElementTree

import yaml

from rbd_cli import loads
from rbd_cli.output.diagram.drawing import blocks_as, outline_of

SVG = "{http://www.w3.org/2000/svg}"
PART = {"mttf": 1000, "mttr": 10}


def plant_of(**sections):
    return loads(yaml.safe_dump(sections, sort_keys=False))


def drawn(plant, format="svg", **options):
    return blocks_as(format, outline_of(plant, **options))


class Box(NamedTuple):
    name: str
    left: float
    top: float
    right: float
    bottom: float

    def holds(self, point, margin):
        x, y = point
        across = self.left - margin <= x <= self.right + margin
        return across and self.top - margin <= y <= self.bottom + margin

    def overlaps(self, other):
        across = self.left < other.right and other.left < self.right
        return across and self.top < other.bottom and other.top < self.bottom


class Traced:
    def __init__(self, svg):
        self.root = ElementTree.fromstring(svg)
        self.texts = [text.text for text in self.root.iter(f"{SVG}text")]
        self.boxes = self.panels("box")
        self.wires = [points_of(path.get("d")) for path in self.marked("path", "wire")]

    def marked(self, tag, role):
        return [each for each in self.root.iter(SVG + tag) if each.get("class") == role]

    def panels(self, role):
        found = []
        for rect in self.marked("rect", role):
            x, y, width, height = (float(rect.get(key)) for key in ("x", "y", "width", "height"))
            name = rect.findtext(f"{SVG}title", "").partition(": ")[0]
            found.append(Box(name, x, y, x + width, y + height))
        return found

    def faults(self):
        """Boxes that overlap, leave the sheet or straddle a frame, and wires through a box."""
        width, height = float(self.root.get("width")), float(self.root.get("height"))
        faults = [pair for pair in combinations(self.boxes, 2) if pair[0].overlaps(pair[1])]
        for box in self.boxes:
            if box.left < 0 or box.top < 0 or box.right > width or box.bottom > height:
                faults.append(box)
            for frame in filter(box.overlaps, self.panels("frame")):
                if frame.name and not (frame.holds(box[1:3], 0) and frame.holds(box[3:], 0)):
                    faults.append((box, frame))
        for start, end in (segment for wire in self.wires for segment in pairwise(wire)):
            (left, right), (top, bottom) = map(sorted, zip(start, end, strict=True))
            span = Box("", left + 0.1, top + 0.1, right - 0.1, bottom - 0.1)
            faults += [(box, start, end) for box in self.boxes if box.overlaps(span)]
        return faults

    def circuit(self):
        """A function that says whether the terminals are joined, given the boxes that are failed.

        Wires join where a corner or an end of one lies on another, and not where they just cross.
        """
        touching = {number: set() for number in range(len(self.wires))}
        for (one, first), (other, second) in combinations(enumerate(self.wires), 2):
            if _meets(first, second) or _meets(second, first):
                touching[one].add(other)
                touching[other].add(one)
        centres = [
            (float(circle.get("cx")), float(circle.get("cy")))
            for circle in self.marked("circle", "terminal")
        ]
        ends = [Box(i, x - 4, y, x + 4, y) for i, (x, y) in enumerate(centres)]
        for box in [*self.boxes, *ends]:
            touching[box] = set()
            for number, wire in enumerate(self.wires):
                if box.holds(wire[0], 0.02) or box.holds(wire[-1], 0.02):
                    touching[box].add(number)
                    touching[number].add(box)

        def conducts(failed):
            reached, waiting = {ends[0]}, [ends[0]]
            while waiting:
                for onward in touching[waiting.pop()] - reached:
                    if getattr(onward, "name", None) not in failed:
                        reached.add(onward)
                        waiting.append(onward)
            return ends[1] in reached

        return conducts


def points_of(path):
    return [(float(x), float(y)) for x, y in re.findall(r"(-?[\d.]+),(-?[\d.]+)", path)]


def _meets(wire, other):
    for start, end in pairwise(other):
        length = math.dist(start, end) + 1e-7
        if any(math.dist(start, point) + math.dist(point, end) <= length for point in wire):
            return True
    return False
