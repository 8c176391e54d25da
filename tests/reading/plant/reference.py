"""Writes the tables of docs/format.md from the declaration of the keys.

Run `python -m tests.reading.plant.reference` after changing a key.
"""

import math
import re
from pathlib import Path

from rbd_cli.reading import limits
from rbd_cli.reading.plant import keys
from rbd_cli.reading.plant.sections import PLANT
from rbd_cli.reading.yamlfile.keys import Either, Form, Later, ListOf, Named

PAGE = Path(__file__).parents[3] / "docs" / "format.md"
TABLE = re.compile(r"(<!-- table: ([\w ]+) -->\n).*?(<!-- end -->)", re.DOTALL)

LIMITS = {
    "a YAML file, or all the files of an Open-PSA model": f"{limits.YAML_BYTES // 10**6} MB",
    "a table, a series, a case file, or a workbook unpacked": f"{limits.FILE_BYTES // 10**6} MB",
    "cells of a sheet, from A1 to the last row and column in use": f"{limits.SHEET_CELLS:,}",
    "values in a YAML file, with aliases unfolded": f"{limits.YAML_VALUES:,}",
    "lists and maps inside one another": f"{limits.NESTING:,}",
    "types derived one from another": f"{limits.DERIVATION:,}",
    "components and blocks, with types, copies and sub-plants expanded": f"{limits.ITEMS:,}",
    "members of all blocks": f"{limits.MEMBERS:,}",
    "components named by crews, common causes and hazards": f"{limits.TIED:,}",
    "characters in the names of all items": f"{limits.NAME_CHARACTERS:,}",
    "files that name one another in a chain": f"{limits.FILE_DEPTH:,}",
    "includes of an Open-PSA model": f"{limits.INCLUDES:,}",
}


def key_tables():
    """The keys of every map in the format, by the name that the page asks for them."""
    forms, kinds = {}, [PLANT]
    for kind in kinds:
        match kind:
            case Later():
                kinds.append(kind.kind())
            case Either():
                kinds.append(kind.several)
            case ListOf() | Named():
                kinds.append(kind.kind)
            case Form() if kind.name not in forms:
                forms[kind.name] = list(kind.keys.values())
                kinds += [key.kind for key in kind.keys.values()]
    # Components, blocks and copies are read as one form, but are best explained apart.
    # The keys of `columns` are theirs too.
    del forms["item"], forms["member"], forms["columns"]
    # One table serves for every kind of uncertain value.
    uncertain = [
        k for k in keys.UNCERTAIN_FAILURE_RATE.keys.values() if k.name not in keys.HEALTH.keys
    ]
    return {name: each for name, each in forms.items() if not name.startswith("uncertain")} | {
        "condition": list(keys.HEALTH.keys.values()),
        "uncertain value": uncertain,
        "mission": list(keys.MISSION.keys.values()),
        "any item": keys.SHARED_KEYS,
        "component": keys.COMPONENT_KEYS,
        "block": keys.BLOCK_KEYS,
        "copies": keys.COPIES_KEYS,
        "rows": keys.ROWS_KEYS,
    }


def refreshed(page):
    tables = {name: _key_table(declared) for name, declared in key_tables().items()}
    tables["reading limits"] = _table(("what", "at most"), LIMITS.items())
    return TABLE.sub(lambda found: found[1] + tables[found[2]] + found[3], page)


def _key_table(declared):
    rows = (
        (
            ", ".join(f"`{w}`" for w in (key.name, *key.aliases)),
            _value(key),
            _default(key),
            key.meaning,
        )
        for key in declared
        if key.name != "description"
    )
    return _table(("key", "value", "default", "meaning"), rows)


def _value(key):
    kind = key.kind
    if isinstance(kind, Form):
        return "a map"
    if isinstance(kind, Named):
        each = "a map" if isinstance(kind.kind, Form) else kind.kind.phrase
        return f"{each} for each {kind.noun}, by name"
    return kind.phrase


def _default(key):
    if key.required:
        return "required"
    if key.default in (None, "", ()):
        return ""
    if key.default == math.inf:
        return "no limit"
    return f"{key.default:g}" if isinstance(key.default, float) else str(key.default).lower()


def _table(headings, rows):
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


if __name__ == "__main__":
    PAGE.write_text(refreshed(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
