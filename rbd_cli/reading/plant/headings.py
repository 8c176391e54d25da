"""The headings of an equipment table: which key each column gives, and in what unit."""

import re
from typing import NamedTuple

from rbd_cli.errors import InputError, did_you_mean_key, words_of
from rbd_cli.model.place import Place
from rbd_cli.reading.numbers import plain_text, quoted
from rbd_cli.reading.plant.imports import COLUMNS
from rbd_cli.reading.plant.keys import ITEM
from rbd_cli.reading.plant.uncertain_columns import PARAMETERS, parameter_and_rest
from rbd_cli.reading.quantities import quantity_of, same_unit
from rbd_cli.reading.tables import Column, Table
from rbd_cli.reading.tables.cells import is_datum
from rbd_cli.reading.tables.header import name_and_unit
from rbd_cli.reading.tables.lookup import find_column, listing
from rbd_cli.reading.yamlfile.findings import Reading
from rbd_cli.reading.yamlfile.keys import Either, Fields, Key, Value, folded

TEXT_KEYS = ("type", "description", "driven_by", "plant", "serves")
PERCENT = ("%", "pct", "percent", "per cent", "percentage")
PER_UNIT = ("pu", "p.u.", "fraction")

_KEYS = ITEM.keys | PARAMETERS.keys
_WHOLE_KEYS = [key for key in COLUMNS.keys if key not in PARAMETERS.keys]
_NAMES = ("name", "component", "tag", "id", "item", "equipment", "unit")
_QUANTITIES = (
    *("capacity", "failure_rate", "mttf", "repair_rate", "mttr"),
    *("availability", "forced_outage_rate"),
)
_SYNONYMS = {
    **dict.fromkeys(("pmax", "pnom", "ratedpower", "ratedoutput"), "capacity"),
    **dict.fromkeys(("ratedcapacity", "installedcapacity", "nameplatecapacity"), "capacity"),
    **dict.fromkeys(("meantimetofailure", "meantimebetweenfailures"), "mttf"),
    "meantimetorepair": "mttr",
}
# A column of numbers under one of these words may change the result, so it is not passed over.
_OUR_WORDS = re.compile(
    r"(?i)fail.*|repair.*|outages?|(?:un)?avail.*|reliab.*|downtime|mt[tb].|mdt|e?ford?|lambda|λ"
    r"|capacity|rating|count|qty|quantity|copies|units"
)
_OTHER_UNITS = re.compile(
    r"(?i)b?hp|gpm|cf[ms]|mgd|bbl|bpd|(?:mm)?btu|tons?|tonnes?|kv|km|miles?|cycles?|demands?|ms"
    r"|khr?s?|ppm|shifts?|quarters?|fortnights?|std|stunden|tage|jahre|heures|jours|horas|d[ií]as"
)
_PERIODS = re.compile(r"(?i)annual.*|(?:year|month|week|dai)ly|.+/.+")
_MULTIPLIER = re.compile(
    r"(?i)[x×*]?(?:1?00+s?|10|1e.+|10\^.+)|k|per|(?:thousand|million|hundred)s?"
)


class Heading(NamedTuple):
    position: int
    key: Key
    unit: str


class Headings:
    """`name` is the position of the names. `sound` is false if a heading was refused."""

    def __init__(self, table: Table, entry: Fields, reading: Reading) -> None:
        self._table, self._reading, self._file = table, reading, entry["file"].name
        self.keys: list[Heading] = []
        self.sound = True
        ignored, mapped = set(map(folded, entry["ignore"])), entry["columns"] or {}
        columns = {
            position: column
            for position, column in enumerate(table.columns)
            if ignored.isdisjoint((folded(column.name), folded(column.heading)))
        }
        node = mapped.get("name")
        self.name = self.find(node.text, node.place) if node else self._name_column(columns)
        if mapped:
            for key in (key for key in mapped if key != "name"):
                self._add_mapped(_KEYS[key], mapped[key].text, mapped[key].place)
        else:
            columns.pop(self.name)
            self._add_all(columns, set(map(folded, entry["where"] or ())))

    def find(self, heading: str, place: Place) -> int:
        """The position of the column that a plant file names."""
        return find_column(self._table.source, self._table.columns, heading, place)

    def _name_column(self, columns: dict[int, Column]) -> int:
        """By its heading; else the first column, unless it is a key; else one like `GEN UID`."""
        headed = {folded(column.name): position for position, column in columns.items()}
        found = next((headed[word] for word in _NAMES if word in headed), None)
        if found is None and 0 in columns:
            key, rest = _key_and_rest(columns[0].name)
            found = None if key and (not rest or _is_unit(rest)) else 0
        labels = [at for word, at in headed.items() if word.endswith(("name", "uid", "tag"))]
        if found is None and len(labels) == 1:
            return labels[0]
        if found is None:
            raise InputError(
                "this table does not name its rows. Add a column headed name.",
                self._table.columns[0].place,
            )
        return found

    def _add_all(self, columns: dict[int, Column], filters: set[str]) -> None:
        others, parameters = {}, self._parameters(columns)
        for position, column in columns.items():
            key, rest = parameters.get(position) or _key_and_rest(column.name)
            if key and key.name == "serves" and not self._says_one_or_all(position):
                key = None
            if key is None or (rest and not _is_unit(rest, key, self._reading.capacity_unit)):
                if filters.isdisjoint((folded(column.name), folded(column.heading))):
                    others[position] = column
            elif not isinstance(key.kind, Value | Either):
                self._refuse(column, "takes a list or a map, which a cell cannot hold.")
            elif any(key is taken.key for taken in self.keys):
                self._refuse(column, f"is a second column for {key.name}.")
            else:
                self._add(position, key, rest)
        foreign = [column for at, column in others.items() if not self._refuse_if_ours(at, column)]
        if foreign:
            self._reading.warn(
                f"passed over, as no key of a component: {listing([c.name for c in foreign], 8)}. "
                "To say so, list them under ignore, or name the others under columns.",
                foreign[0].place,
            )

    def _parameters(self, columns: dict[int, Column]) -> dict[int, tuple[Key, str]]:
        """The columns of numbers that give a parameter of an uncertain value, with their units."""
        found = {}
        for position, column in columns.items():
            key, rest = parameter_and_rest(column.name)
            texts = [row[position].text for row in self._table.rows] if key else []
            if key and (not rest or _is_unit(rest)) and any(map(is_datum, texts)):
                found[position] = key, rest
        # Alone, either of these words may mean something else.
        counts = [at for at, (key, _) in found.items() if key.name in ("failures", "exposure")]
        return {at: each for at, each in found.items() if counts != [at]}

    def _says_one_or_all(self, position: int) -> bool:
        """In a list of equipment, a column headed Serves more often holds a place."""
        return {folded(row[position].text) for row in self._table.rows} <= {"one", "all", ""}

    def _refuse_if_ours(self, position: int, column: Column) -> bool:
        """Refuse a column that is no key, unless it plainly has nothing to do with any."""
        numeric = any(is_datum(row[position].text) for row in self._table.rows)
        key, rest = _key_and_rest(column.name)
        measures = quantity_of(column.unit or _unit_in(column.name)[0]) or ""
        rated = any(heading.key.name == "capacity" for heading in self.keys)
        advice = did_you_mean_key(column.name, _WHOLE_KEYS, 0.75)
        advice = ITEM.advice(column.name, 0.75) if numeric else advice
        if "'serves'" in advice:
            key, advice = None, ""
        if numeric and key:
            advice = f" If {quoted(rest)} is a unit of {key.name}, it is not one that is known."
        elif numeric and not rated and measures.endswith(("power", "flow")):
            advice = f" If it is the capacity, say so in columns: {{capacity: {column.heading}}}."
        elif not (advice or (numeric and any(map(_OUR_WORDS.fullmatch, words_of(column.name))))):
            return False
        self._refuse(column, f"is not a key of a component.{advice}")
        return True

    def _refuse(self, column: Column, fault: str) -> None:
        self.sound = False
        self._reading.error(
            f"the column {quoted(column.name)} {fault} To pass over it, import "
            f"{{file: {self._file}, ignore: [{column.name}]}}.",
            column.place,
        )

    def _add_mapped(self, key: Key, heading: str, place: Place) -> None:
        """The plant file may add a unit that the heading lacks, as in `Repair time (day)`."""
        columns = self._table.columns
        added = re.fullmatch(r"(.+?) *\(([^()]+)\)", heading)
        if added and any(column.is_called(heading) for column in columns):
            added = None
        position = self.find(added[1] if added else heading, place)
        column = columns[position]
        if key.name in TEXT_KEYS:
            self.keys.append(Heading(position, key, ""))
            return
        split = parameter_and_rest if key.name in PARAMETERS.keys else _key_and_rest
        named, rest = split(column.name)
        unit, others = _unit_in(column.name)
        if named and _is_unit(rest, key, self._reading.capacity_unit):
            unit, others = rest, []
        if added:
            for stated in filter(states_unit, (unit, column.unit)):
                self._one_unit(column, stated, added[2])
            self.keys.append(Heading(position, key, added[2]))
            return
        if doubt := next((w for w in others if _MULTIPLIER.fullmatch(w)), None):
            raise self._unclear(column, f"{quoted(doubt)} may multiply its unit")
        unit = next(filter(_OTHER_UNITS.fullmatch, others), unit)
        if not (unit or column.unit):
            unit = next(filter(_PERIODS.fullmatch, others), "")
        if named and rest and not (unit or column.unit):
            self._reading.warn(
                f"{quoted(rest)} is not a unit that is known, so this column is read in the "
                f"plant's units. To settle it, write {key.name}: {column.heading} (UNIT).",
                place,
            )
        self._add(position, key, unit)

    def _add(self, position: int, key: Key, in_name: str) -> None:
        column = self._table.columns[position]
        # MTTF_d is a term of ISO 13849, and a column beside MTTR_max holds no minutes.
        greatest = folded(column.name).removesuffix("min") + "max"
        least = in_name.lower() == "min" and any(c.is_called(greatest) for c in self._table.columns)
        if least or in_name.lower() in ("a", "s") or (key.name, in_name.lower()) == ("mttf", "d"):
            if not column.unit:
                raise self._unclear(column, f"{quoted(in_name)} may or may not be its unit")
            in_name = ""
        # A row of units displaces what stands in brackets, which may have been a unit too.
        bracketed = name_and_unit(column.heading)[1]
        if states_unit(bracketed):
            self._one_unit(column, bracketed, column.unit)
        self.keys.append(Heading(position, key, self._one_unit(column, in_name, column.unit)))

    def _one_unit(self, column: Column, one: str, other: str) -> str:
        if one and other and not same_unit(one, other):
            raise InputError(
                f"the column {quoted(column.heading)} is said to be in {one} and in {other}. "
                "Delete the one that is wrong.",
                column.place,
            )
        return one or other

    def _unclear(self, column: Column, doubt: str) -> InputError:
        return InputError(
            f"in the heading {quoted(column.heading)}, {doubt}. Put the whole unit in brackets "
            "after the heading, here or under columns, as in mttf (1000 h).",
            column.place,
        )


def _key_and_rest(name: str) -> tuple[Key | None, str]:
    """The key that a heading spells or, if it is a quantity, opens with; and the other words."""
    words = words_of(name)
    for count in range(len(words), 0, -1):
        start = "".join(words[:count])
        key = ITEM.key(_SYNONYMS.get(folded(start), start))
        if key and (count == len(words) or key.name in _QUANTITIES):
            return key, " ".join(words[count:]).removeprefix("in ")
    return None, ""


def _unit_in(name: str) -> tuple[str, list[str]]:
    """What a heading has in brackets, else the longest unit that ends it, else one word in it.

    The other words come with it.
    """
    if inner := re.fullmatch(r"(.*?)[(\[]([^()\[\]]+)[)\]](.*)", name):
        return inner[2].strip(), words_of(f"{inner[1]} {inner[3]}")
    words = words_of(re.sub(r"(?i)(?<=\w\w)/?(?=[kmg]w[eh]?$)|[,;:]", " ", name))
    if (
        words
        and "/" in words[-1]
        and not quantity_of(words[-1])
        and len(words[-1].split("/")[0]) > 3
    ):
        words[-1:] = words[-1].split("/", 1)
    for start in range(len(words)):
        end = " ".join(words[start:])
        if (quantity_of(end) or end.lower() in PERCENT) and words[start].lower() not in ("in", "a"):
            return end, words[:start]
    units = [word for word in words if len(word) > 1 and word.lower() != "min" and _is_unit(word)]
    unit = next((word for word in units if not word[0].isdigit()), "%" if "%" in words else "")
    return unit, [word for word in words if word != unit]


def _is_unit(text: str, key: Key | None = None, capacity_unit: str = "") -> bool:
    """Whether this is a unit that is known, perhaps after a power of ten."""
    unit = re.sub(r"(?i)^[x×*]? ?1[\d^e ,'×-]*(?<!1)", "", plain_text(text)).strip()
    own = key and key.name == "capacity" and folded(unit) == folded(capacity_unit) != ""
    return bool(own or unit.lower() in PERCENT + PER_UNIT or (unit and quantity_of(unit)))


def states_unit(text: str) -> bool:
    """Whether this is a unit, be it one that cannot be converted."""
    return _is_unit(text) or bool(_OTHER_UNITS.fullmatch(text))
