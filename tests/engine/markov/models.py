"""Markov models as they stand in a model file."""

from ninefold.engine import solve
from tests.support import project


def event(name, rate, when=None, **assignments):
    return {"name": name, "rate": rate, "set": assignments} | ({} if when is None else {"when": when})


def rules(state, failed, *events):
    return {"kind": "rules", "state": state, "failed": failed, "events": list(events)}


def chain(start, failed, *transitions):
    arrows = [dict(zip(("from", "to", "rate"), each, strict=True)) for each in transitions]
    return {"kind": "chain", "start": start, "failed": failed, "transitions": arrows}


def solved(model, only=None, **frame):
    return solve(project({"m": model}, **frame), only=only)


def cluster(size, inspections=10):
    """Two groups of workstations with one repair unit, after Haverkort, Hermanns and Katoen (2000)."""
    pieces = {
        "left": (size, "left / 500", 2),
        "right": (size, "right / 500", 2),
        "left_switch": (1, 1 / 4000, 0.25),
        "right_switch": (1, 1 / 4000, 0.25),
        "backbone": (1, 1 / 5000, 0.125),
    }
    events, need = [], 3 * size // 4
    for job, (name, (count, failing, repairing)) in enumerate(pieces.items(), 1):
        events += [
            event(f"{name} fails", failing, f"{name} > 0", **{name: f"{name} - 1"}),
            event(f"{name} is inspected", inspections, f"job == 0 and {name} < {count}", job=job),
            event(f"{name} is repaired", repairing, f"job == {job}", job=0, **{name: f"{name} + 1"}),
        ]
    joined = "(left + right) * left_switch * right_switch * backbone"
    failed = f"max(left * left_switch, right * right_switch, {joined}) < {need}"
    return rules({name: count for name, (count, _, _) in pieces.items()} | {"job": 0}, failed, *events)


def reconfiguring_pool(size, failing=1e-4):
    """A second fault during the 0.36 s of a reconfiguration is fatal."""
    return rules(
        {"up": size, "busy": 0},
        "up == 0",
        event("fault", f"up * {failing}", "up > 1 and busy == 0", busy=1),
        event("last fault", failing, "up == 1", up=0),
        event("reconfigured", 1e4, "busy == 1", up="up - 1", busy=0),
        event("second fault", f"(up - 1) * {failing}", "busy == 1", up=0, busy=0),
        event("repair", 0.1, f"0 < up < {size} and busy == 0", up="up + 1"),
    )
