"""Long series under two limits, against a plain table of dynamic programming."""

import math

import numpy as np
import pytest

from ninefold.engine import solve
from tests.engine.optimize.series_problems import (
    FYFFE,
    FYFFE_COST,
    FYFFE_WEIGHTS,
    least_losses,
    random_subsystems,
    series_project,
)
from tests.support import close

KEYS = ["optimal", "reliability", "unreliability", "totals"]


@pytest.mark.parametrize("mix", [True, False])
def test_all_33_fyffe_limits_are_proven(mix):
    losses = least_losses(FYFFE, FYFFE_COST, FYFFE_WEIGHTS[-1], mix)[-1]
    for weight in FYFFE_WEIGHTS:
        result = solve(series_project(FYFFE, FYFFE_COST, weight, mix), only=KEYS)
        assert result.optimal
        assert result.unreliability == close(-math.expm1(-losses[weight]), 1e-12)
        assert result.totals["cost"] <= FYFFE_COST and result.totals["weight"] <= weight


def test_the_published_fyffe_optima():
    for weight, published in ((159, 0.954565), (191, 0.986811)):
        assert round(solve(series_project(FYFFE, FYFFE_COST, weight, True), only=KEYS).reliability, 6) == published


@pytest.mark.parametrize("seed", range(4))
def test_thirty_subsystems_both_ways(seed):
    subsystems = random_subsystems(30, seed)
    losses = least_losses(subsystems, 400, 350)[:, -1]
    safest = solve(series_project(subsystems, 400, 350), only=KEYS)
    assert safest.optimal and safest.unreliability == close(-math.expm1(-losses[-1]), 1e-12)
    cheapest = solve(series_project(subsystems, 400, 350, minimize="cost", target=0.95), only=KEYS)
    cost = np.argmax(losses <= -math.log(0.95))
    assert cheapest.optimal and cheapest.totals["cost"] == cost
    assert cheapest.unreliability == close(-math.expm1(-losses[cost]), 1e-12)
