"""Short ways to write fault trees."""

from ninefold.engine import solve
from ninefold.engine.formats.open_psa import loads

TIME = "<system-mission-time/>"


def tag(name, /, *children, **attributes):
    """Numbers stand for floats."""
    inner = "".join(child if isinstance(child, str) else f'<float value="{child!r}"/>' for child in children)
    return f"<{name}{''.join(f' {key}={str(value)!r}' for key, value in attributes.items())}>{inner}</{name}>\n"


def define(kind, name, *children, **attributes):
    return tag(f"define-{kind}", *children, name=name, **attributes)


def events(names):
    return "".join(tag("event", name=name) for name in names.split())


def tree(top, *definitions, outside="", **probabilities):
    data = (define("basic-event", name, value) for name, value in probabilities.items())
    return tag("opsa-mef", define("fault-tree", "tree", define("gate", "top", top), *definitions, *data), outside)


def group(model, names, distribution, factors):
    members = tag("members", *(tag("basic-event", name=name) for name in names.split()))
    levels = tag("factors", *(tag("factor", value, level=level) for level, value in factors.items()))
    return define("CCF-group", "group", members, tag("distribution", distribution), levels, model=model)


def imported(text):
    return loads(text.encode())[0]


def warnings(text):
    return "\n".join(map(str, loads(text.encode())[1]))


def figure(text, key="unreliability", time=1000):
    return solve(imported(text), time=time, only=[key])[key]
