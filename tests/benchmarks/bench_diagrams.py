"""Diagrams of many blocks: a curve against plain NumPy, growth with size, and a whole solution."""

from functools import partial

import numpy as np

from ninefold.engine import solve
from ninefold.engine.context import Context
from tests.support import project, solved_sections

from .harness import Row

TIMES = np.linspace(1, 20_000, 1000)


def rates_of(count):
    return np.random.default_rng(1).uniform(1e-6, 1e-5, count)


def pairs_in_series(count, spared=False):
    """Stages of two blocks side by side, each block of its own part."""
    models = {f"p{i}": {"kind": "part", "rate": rate} for i, rate in enumerate(rates_of(count).tolist())}
    blocks = {f"b{i}": {"use": f"p{i}"} for i in range(count)}
    for i in range(0, count if spared else 0, 5):
        blocks[f"b{i}"] |= {"spares": 1, "standby": "cold" if i % 2 else "hot"}
    joints = ["in", *(f"j{stage}" for stage in range(1, count // 2)), "out"]
    links = [[joints[i // 2], f"b{i}", joints[i // 2 + 1]] for i in range(count)]
    line = {"kind": "diagram", "links": links, "blocks": blocks, "junctions": {key: {} for key in joints[1:-1]}}
    return project({**models, "line": line})


def curve():
    life = Context(pairs_in_series(1000)).life("line")
    return lambda: life.at(TIMES).r.tolist()


def curve_in_numpy():
    rates = rates_of(1000)

    def run():
        q = -np.expm1(-np.outer(rates, TIMES))
        return (1 - q[0::2] * q[1::2]).prod(axis=0).tolist()

    return run


def whole(count):
    line = pairs_in_series(count)
    return lambda: solve(line, only=["reliability", "mttf"]).mttf


def with_curves():
    line = pairs_in_series(50, spared=True)
    return lambda: solved_sections(line)["mttf"].values["mttf"]


def rows():
    return [
        Row("diagram: 1,000 blocks at 1,000 times", curve, curve_in_numpy, "plain NumPy", times_faster=0.5),
        Row("diagram: 50 blocks, all figures and curves", with_curves, seconds=0.1),
        Row("diagram: 5,000 blocks, checks, R and MTTF", partial(whole, 5000)),
        Row("diagram: 50,000 blocks, checks, R and MTTF", partial(whole, 50_000)),
    ]
