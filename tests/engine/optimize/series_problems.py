"""Subsystems in series, each with parts to pick from as (reliability, cost, weight), under two limits."""

import itertools
import math

import numpy as np

from tests.support import project

# Fyffe, Hines and Lee (1968). Its variants keep the cost at 130 and let the weight run from 159 to 191.
FYFFE = [
    [(0.9, 1, 3), (0.93, 1, 4), (0.91, 2, 2), (0.95, 2, 5)],
    [(0.95, 2, 8), (0.94, 1, 10), (0.93, 1, 9)],
    [(0.85, 2, 7), (0.9, 3, 5), (0.87, 1, 6), (0.92, 4, 4)],
    [(0.83, 3, 5), (0.87, 4, 6), (0.85, 5, 4)],
    [(0.94, 2, 4), (0.93, 2, 3), (0.95, 3, 5)],
    [(0.99, 3, 5), (0.98, 3, 4), (0.97, 2, 5), (0.96, 2, 4)],
    [(0.91, 4, 7), (0.92, 4, 8), (0.94, 5, 9)],
    [(0.81, 3, 4), (0.9, 5, 7), (0.91, 6, 6)],
    [(0.97, 2, 8), (0.99, 3, 9), (0.96, 4, 7), (0.91, 3, 8)],
    [(0.83, 4, 6), (0.85, 4, 5), (0.9, 5, 6)],
    [(0.94, 3, 5), (0.95, 4, 6), (0.96, 5, 6)],
    [(0.79, 2, 4), (0.82, 3, 5), (0.85, 4, 6), (0.9, 5, 7)],
    [(0.98, 2, 5), (0.99, 3, 5), (0.97, 2, 6)],
    [(0.9, 4, 6), (0.92, 4, 7), (0.95, 5, 6), (0.99, 6, 9)],
]
FYFFE_COST, FYFFE_WEIGHTS = 130, range(159, 192)
MAX_SPARES = 7


def random_subsystems(count, seed=0):
    rng = np.random.default_rng(seed)
    return [
        [(round(rng.uniform(0.8, 0.99), 3), int(rng.integers(1, 11)), int(rng.integers(1, 11))) for _ in range(4)]
        for _ in range(count)
    ]


def series_project(subsystems, cost, weight, mix=False, **more):
    models, choices = {}, {}
    for i, parts in enumerate(subsystems):
        choices[f"s{i}"] = [f"p{i}_{j}" for j in range(len(parts))]
        for name, (r, c, w) in zip(choices[f"s{i}"], parts, strict=True):
            models[name] = {"kind": "part", "law": "fixed", "reliability": r, "resources": {"cost": c, "weight": w}}
    blocks = {block: {"use": parts[0]} for block, parts in choices.items()}
    models["line"] = {"kind": "diagram", "links": [["in", *blocks, "out"]], "blocks": blocks}
    models["best"] = {
        "kind": "allocation",
        "diagram": "line",
        "max_spares": MAX_SPARES,
        "limits": {"cost": cost, "weight": weight},
        "blocks": {block: {"choices": parts, "mix": mix} for block, parts in choices.items()},
        **more,
    }
    return project(models)


def ways(parts, mix):
    """The least −ln R of one subsystem for each pair of cost and weight that it can have."""
    found = {}
    for size in range(1, MAX_SPARES + 2):
        for units in itertools.combinations_with_replacement(parts, size) if mix else [[p] * size for p in parts]:
            use = sum(c for _, c, _ in units), sum(w for *_, w in units)
            found[use] = min(found.get(use, math.inf), -math.log1p(-math.prod(1 - r for r, *_ in units)))
    return found


def least_losses(subsystems, cost, weight, mix=False):
    """[c, w]: the least −ln R within each pair of limits, by filling in the whole table."""
    table = np.zeros((cost + 1, weight + 1))
    for parts in subsystems:
        before, table = table, np.full_like(table, np.inf)
        for (c, w), loss in ways(parts, mix).items():
            if c <= cost and w <= weight:
                np.minimum(table[c:, w:], before[: cost + 1 - c, : weight + 1 - w] + loss, out=table[c:, w:])
    return table
