"""Small Open-PSA models, written in few words."""

import rbd_cli

TIME = "<system-mission-time/>"


def call(tag, *arguments, **attributes):
    """A number among the arguments becomes a <float>."""
    given = "".join(f' {key}="{value}"' for key, value in attributes.items())
    inner = "".join(x if isinstance(x, str) else f'<float value="{x}"/>' for x in arguments)
    return f"<{tag}{given}>{inner}</{tag}>"


def events(names):
    return "".join(f'<event name="{name}"/>' for name in names.split())


def gate(name, kind, names, **attributes):
    return call("define-gate", call(kind, events(names), **attributes), name=name)


def basic(name, value=0.1, **attributes):
    return call("define-basic-event", value, name=name, **attributes)


def parameter(name, value, **attributes):
    return call("define-parameter", value, name=name, **attributes)


def named(name):
    return f'<parameter name="{name}"/>'


def model(*definitions):
    """The first definition is on line 2, and each has a line of its own."""
    lines = ['<opsa-mef><define-fault-tree name="tree">', *definitions]
    return "\n".join([*lines, "</define-fault-tree></opsa-mef>"])


def lone(expression, *parameters):
    """The tree of one basic event, `a`."""
    return model(basic("a", expression), *parameters, call("define-gate", events("a"), name="top"))


def top(text, at=None, **options):
    return rbd_cli.solve(rbd_cli.loads(text, **options), at=at).p_down
