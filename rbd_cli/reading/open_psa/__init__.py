"""Reading a fault tree in the Open-PSA Model Exchange Format.

`elements` parses the XML, `declarations` finds what it defines, and `translation` states that in
the keys of a plant file, at the positions of the XML. From there it is read as any plant is, so a
tree and the file that it is converted to cannot differ.
"""

from collections.abc import Iterable
from pathlib import Path

from rbd_cli.model.place import Source
from rbd_cli.reading.open_psa.elements import Documents
from rbd_cli.reading.open_psa.settings import Given
from rbd_cli.reading.open_psa.translation import Translation
from rbd_cli.reading.yamlfile.findings import Reading
from rbd_cli.reading.yamlfile.nodes import Map, Units


def translated(
    files: Iterable[tuple[Source, Path]],
    top: str | None,
    reading: Reading,
    units: Units,
    given: Given | None = None,
) -> Map:
    """The plant that is down when the `top` gate occurs. Each file comes with its folder."""
    documents = Documents(reading, units)
    return Translation([documents.model(*each) for each in files], reading).plant(top, given)
