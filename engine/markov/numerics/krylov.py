"""The solution in time of a large, stiff chain, by a rational Krylov method whose work does not grow with stiffness.

S = (I − γG)⁻¹ carries a distribution on by an exponential time of mean γ, and is found without subtraction. For t of a
few γ, exp(Gt) is a smooth function of S, and Arnoldi's process on S gives a small matrix to evaluate it on. Each state
is measured against its own probability, so that small probabilities keep their digits. The error is estimated by how
much the last vectors of the basis change the values.
"""

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...control import progress
from .process import Process
from .sojourn import Sojourn, split

MOST_VECTORS = 60

_AIM = 1e-11
_SPANS = np.geomspace(4, 16, 5)  # the times that one window serves, in γ
_KEPT_BYTES = 300e6
_ROUNDING = 3e-15


class Estimated(NamedTuple):
    values: Floats
    errors: Floats  # absolute


class Krylov:
    """Time is cut into windows, each four times as long as the last, and each is solved from the start."""

    def __init__(self, process: Process, watch: Floats) -> None:
        self.start, self.watch = process.start, watch
        self.moving = np.diff(process.rates.indptr) > 0
        self.rates, self.leak = split(process.rates, self.moving)
        self.ending = process.rates[self.moving][:, ~self.moving]
        # What is watched in the states that are never left follows from the time spent in the others.
        self.present, self.flowing = watch[self.moving], self.ending @ watch[~self.moving]
        self.sweeps = True  # until they have proved too slow
        self._windows: dict[int, _Window] = {}

    def at(self, times: Floats) -> Estimated:
        """Times must be above zero."""
        shape = (len(times), self.watch.shape[1])
        values, errors, numbers = np.empty(shape), np.empty(shape), _window_numbers(times)
        for number in np.unique(numbers).tolist():
            chosen = numbers == number
            values[chosen], errors[chosen] = self._window(number).watched(times[chosen])
        return Estimated(values, errors)

    def distribution(self, time: float) -> Estimated:
        number = int(_window_numbers(np.array([time]))[0])
        if not len(self._window(number).basis):
            del self._windows[number]
        return self._window(number).distribution(time)

    def _window(self, number: int) -> "_Window":
        if number not in self._windows:
            if sum(window.basis.nbytes for window in self._windows.values()) > _KEPT_BYTES:
                for window in self._windows.values():
                    window.basis = np.empty((0, 0))
            self._windows[number] = _Window(self, 4.0**number / _SPANS[0])
        return self._windows[number]


def _window_numbers(times: Floats) -> Ints:
    return np.floor(np.log2(np.minimum(times, 1e300)) / 2).astype(int)


class _Projection:
    """Functions of the small matrix that stands for S, by its eigenvectors."""

    def __init__(self, matrix: Floats) -> None:
        roots, vectors = np.linalg.eig(matrix)
        self._roots = roots.astype(complex)
        self._modes = (vectors * np.linalg.lstsq(vectors, np.eye(len(matrix))[0], rcond=0)[0]).T
        self._sizes = np.abs(self._modes)

    def weights(self, spans: Floats) -> tuple[Floats, Floats]:
        """The basis vectors' weights in p and in ∫ p dt / γ, side by side; and the size of the terms summed."""
        roots = self._roots
        with np.errstate(all="ignore"):
            exponents = spans[:, None] * (1 - 1 / roots)
            # A root near zero is a mode that died at once, even if it has strayed to the side on which it would grow.
            dead = ~(exponents.real < 1) | (exponents.real < -700)
            present = np.where(dead, 0, np.exp(exponents) / roots)
            past = np.where(roots == 1, spans[:, None], np.where(dead, 1, -np.expm1(exponents)) / (1 - roots))
        both = np.stack([present, past])
        return (both @ self._modes).real, np.abs(both) @ self._sizes


class _Window:
    """The basis starts from p(0) S, in which the fast modes have already died."""

    def __init__(self, chain: Krylov, mean: float) -> None:
        self._chain, self._mean = chain, mean
        self._projections: list[_Projection] = []  # the last three
        solver = Sojourn(chain.rates, chain.leak + 1 / mean, sweeps=chain.sweeps)
        first = solver.solve(chain.start[chain.moving] / mean)
        scale = self._scale(first + solver.solve(first / mean))
        self._length = max(float(np.linalg.norm(first / scale)), 1e-300)
        self._grow(solver, first / scale / self._length, scale)
        chain.sweeps = solver.method.kind != "exact"

    def watched(self, times: Floats) -> Estimated:
        chain = self._chain
        values, errors = self._combined(times, *self._seen)
        return Estimated(values + chain.start[~chain.moving] @ chain.watch[~chain.moving], errors)

    def distribution(self, time: float) -> Estimated:
        chain, basis, times = self._chain, self.basis, np.array([time])
        values, errors = chain.start.copy(), np.empty(len(chain.start))
        values[chain.moving], errors[chain.moving] = np.vstack(self._combined(times, basis, None))
        ended, errors[~chain.moving] = np.vstack(self._combined(times, None, basis @ chain.ending * self._mean))
        values[~chain.moving] += ended
        return Estimated(values, errors)

    def _scale(self, usual: Floats) -> Floats:
        """Each state's usual probability; but states too rare to matter to what is watched count for less."""
        watch = np.hstack([self._chain.present, self._chain.flowing])
        levels = usual @ watch / np.maximum(watch.max(axis=0), 1e-300)
        least = levels[levels > 0].min(initial=1.0)
        return np.maximum(np.maximum(usual, np.sqrt(usual) * math.sqrt(least)), 1e-290)

    def _grow(self, solver: Sojourn, vector: Floats, scale: Floats) -> None:
        chain, mean = self._chain, self._mean
        basis, matrix = np.empty((MOST_VECTORS, len(scale))), np.zeros((MOST_VECTORS + 1, MOST_VECTORS))
        self._seen = np.zeros((2, MOST_VECTORS, chain.watch.shape[1]))
        for size in range(1, MOST_VECTORS + 1):
            progress(None, f"Solving for times near {8 * mean:.3g} h: step {size}")
            basis[size - 1], unscaled = vector, vector * scale
            self._seen[:, size - 1] = unscaled @ chain.present, unscaled @ chain.flowing * mean
            vector = solver.solve(unscaled / mean) / scale
            for _ in range(2):
                parts = basis[:size] @ vector
                vector -= parts @ basis[:size]
                matrix[:size, size - 1] += parts
            matrix[size, size - 1] = rest = np.linalg.norm(vector)
            closed = rest <= 1e-15 * np.abs(matrix[:size, size - 1]).max()  # the basis holds the whole solution
            if closed or size < 8 or size % 2 == 0:
                self._projections = [*([] if closed else self._projections[-2:]), _Projection(matrix[:size, :size])]
                if closed or (size > 2 and self._settled()):
                    break
            vector /= rest
        self.basis = basis[:size] * scale

    def _settled(self) -> bool:
        values, errors = self.watched(_SPANS * self._mean)
        return bool((errors <= _AIM * values + 1e-280).all())

    def _combined(self, times: Floats, present: Floats | None, flowing: Floats | None) -> Estimated:
        """The two matrices hold what each basis vector adds through p, and through ∫ p dt / γ."""
        used = [(which, seen) for which, seen in enumerate((present, flowing)) if seen is not None]
        answers = []
        for projection in self._projections:
            weights, sizes = projection.weights(np.minimum(times / self._mean, _SPANS[-1]))
            answers.append(sum(weights[which] @ seen[: weights.shape[2]] for which, seen in used))
        rounding = _ROUNDING * sum(sizes[which] @ np.abs(seen[: sizes.shape[2]]) for which, seen in used)
        change = np.abs(np.array(answers) - answers[-1]).max(axis=0)
        return Estimated(self._length * answers[-1], self._length * (change + rounding))
