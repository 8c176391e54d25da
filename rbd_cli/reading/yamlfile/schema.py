"""A JSON Schema from the declaration of a file's keys, for completion and checks in editors."""

import math
from typing import Any

from rbd_cli.reading.yamlfile.keys import Either, Form, Key, Kind, Later, ListOf, Named, Value

Schema = dict[str, Any]


def json_schema(root: Form, title: str) -> Schema:
    """Draft 7, which is the newest that editors widely follow."""
    definitions: dict[str, Schema] = {}
    body = _form(root, definitions)
    header = {"$schema": "http://json-schema.org/draft-07/schema#", "title": title}
    return {**header, **body, "definitions": definitions}


def _schema(kind: Kind, definitions: dict[str, Schema]) -> Schema:
    match kind:
        case Value():
            return kind.schema
        case Later():
            return _schema(kind.kind(), definitions)
        case Named():
            each = _schema(kind.kind, definitions)
            return {"type": ["object", "null"], "additionalProperties": each}
        case ListOf():
            each = _schema(kind.kind, definitions)
            many = {"type": "array", "items": each, "minItems": kind.least}
            return {"anyOf": [many, kind.kind.schema]} if isinstance(kind.kind, Value) else many
        case Either():
            return {"anyOf": [kind.single.schema, _schema(kind.several, definitions)]}
        case Form():
            name = kind.name.replace(" ", "_")
            if name not in definitions:
                # Entered before it is filled, as a block's members are blocks.
                definitions[name] = {}
                definitions[name] = _form(kind, definitions)
            return {"$ref": f"#/definitions/{name}"}
    raise TypeError(kind)


def _form(form: Form, definitions: dict[str, Schema]) -> Schema:
    properties = {
        word: _property(key, definitions)
        for key in form.keys.values()
        for word in (key.name, *key.aliases)
    }
    schema: Schema = {"type": "object", "properties": properties, "additionalProperties": False}
    if required := [key.name for key in form.keys.values() if key.required and not key.aliases]:
        schema["required"] = required
    if form.short:
        return {"anyOf": [schema, _schema(form.keys[form.short].kind, definitions)]}
    return schema


def _property(key: Key, definitions: dict[str, Schema]) -> Schema:
    schema = _schema(key.kind, definitions)
    # Draft 7 ignores whatever stands beside a reference.
    schema = {"description": key.meaning, **({"allOf": [schema]} if "$ref" in schema else schema)}
    if key.default not in (None, "", (), math.inf):
        schema["default"] = key.default
    return schema
