"""Closed orbits, as piecewise polynomials that satisfy a model's equations.

The period is cut into intervals. On each, a polynomial of degree 7 must have the slope that the
equations ask for at seven nodes, which are Radau's, and it must begin where the one before it ends.
Nothing is integrated forwards in time, so an unstable cycle is as easy to compute as a stable one.

The length of every interval is an unknown too. There are then more unknowns than equations, and
Newton's method takes the shortest step that satisfies them. This lets the intervals travel with a
sudden crash or recovery, and it makes a condition on the orbit's phase needless.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev, legendre
from scipy import sparse
from scipy.sparse.linalg import splu
from scipy.special import logsumexp

from ecoepi_lib.analysis.dynamics.coordinates import Coordinates
from ecoepi_lib.model import Array, Model

DEGREE = 7
NODES = (1 + np.sort(legendre.legroots([0] * (DEGREE - 1) + [1, -1]))) / 2
# Row i gives the integral from 0 to node i of a polynomial, from its values at the nodes.
INTEGRALS = np.array(
    [legendre.legval(2 * NODES - 1, legendre.legint(row, lbnd=-1)) / 2 for row in np.eye(DEGREE)]
).T @ np.linalg.inv(legendre.legvander(2 * NODES - 1, DEGREE - 1))
_SERIES = np.linalg.inv(chebyshev.chebvander(np.append(-1, 2 * NODES - 1), DEGREE))

ROUGH, FINE = 1e-6, 1e-10  # the size of a polynomial's last term, along a branch and in a result
POSITION, PERIOD, SIZE = range(3)  # the first entries of an orbit's summary
_FEWEST, MOST = 12, 300  # intervals along a branch; a result has five times as many
_ITERATIONS, _DIFFERENCE = 14, 2.0**-14


@dataclass(frozen=True, eq=False)
class Flow:
    """A model's rates on one face, in a family of models that a number, the position, runs through.

    ``units`` holds a typical size of each coordinate, which is 1 for a logarithm. ``changes`` gives
    the parameters that differ at a position, and ``added`` is a term to add to the rates there.
    """

    model: Model
    coordinates: Coordinates
    units: Array
    changes: Callable[[float], Mapping[str, float]] = lambda _: {}
    added: Callable[[Array, float], Any] = lambda *_: 0.0

    def rates(self, u: Array, position: float) -> Array:
        """Return the rates at an array whose last axis runs through the coordinates."""
        values = np.array([*{**self.model.parameters, **self.changes(position)}.values()], float)
        columns = self.coordinates.array_function(*np.moveaxis(u, -1, 0), *values)
        rates = np.stack(np.broadcast_arrays(u[..., 0], *columns)[1:], axis=-1)
        return rates + self.added(u, position)

    def jacobian(self, u: Array, position: float) -> Array:
        """Return the derivatives of the rates, by central differences of the fourth order."""
        steps = _DIFFERENCE * self.units
        shifted = [u[..., None, :] + k * np.diag(steps) for k in (1, -1, 2, -2)]
        a, b, c, d = self.rates(np.array(shifted), position)
        return (8 * (a - b) - (c - d)).swapaxes(-1, -2) / (12 * steps)


@dataclass(frozen=True, eq=False)
class Orbit:
    """A closed curve: the coordinates at each node of each interval, and each interval's length."""

    flow: Flow
    nodes: Array
    durations: Array
    position: float = 0.0

    @property
    def period(self) -> float:
        """The time of one turn."""
        return float(self.durations.sum())

    @property
    def starts(self) -> Array:
        """The coordinates at which each interval begins."""
        return np.roll(self.nodes[:, -1], 1, axis=0)

    @property
    def times(self) -> Array:
        """The times at which the intervals begin, and then the period."""
        return np.append(0, np.cumsum(self.durations))

    @property
    def weights(self) -> Array:
        """The weight of each node in an average over the period."""
        return self.durations[:, None] * INTEGRALS[-1] / self.period

    @cached_property
    def jacobians(self) -> Array:
        """The derivatives of the rates at each node."""
        return self.flow.jacobian(self.nodes, self.position)

    @cached_property
    def states(self) -> Array:
        """The model's states, with one row for each node."""
        return self.flow.coordinates.decode(self.nodes.reshape(-1, self.nodes.shape[-1]))[0]

    @property
    def sizes(self) -> Array:
        """The largest size of each state."""
        return abs(self.states).max(axis=0)

    @property
    def extremes(self) -> tuple[Array, Array]:
        """The lowest and the highest value of each state."""
        states = self.flow.coordinates.decode(self.at(self.cut(40)))[0]
        return states.min(axis=0), states.max(axis=0)

    @property
    def fullest(self) -> int:
        """The interval at whose start no population is rare, so that a run can start there."""
        logarithms = self.starts[:, self.flow.coordinates.logarithmic]
        return int(np.argmax(logarithms.sum(axis=1)))

    def cut(self, parts: int) -> Array:
        """Return the times that cut each interval into equal parts."""
        return (self.times[:-1, None] + self.durations[:, None] * np.arange(parts) / parts).ravel()

    @cached_property
    def series(self) -> Array:
        """The coefficients of each interval's polynomial, as a Chebyshev series."""
        return _SERIES @ np.concatenate((self.starts[:, None], self.nodes), axis=1)

    def at(self, times: Array) -> Array:
        """Return the coordinates at an array of times within the period."""
        ends = np.cumsum(self.durations)
        k = np.searchsorted(ends, times).clip(max=len(ends) - 1)
        terms = chebyshev.chebvander(1 + 2 * (times - ends[k]) / self.durations[k], DEGREE)
        return np.einsum("...i,...ik->...k", terms, self.series[k])

    @cached_property
    def summary(self) -> Array:
        """A few numbers that say where the orbit lies on a branch, however it is cut up.

        They are its position, and measures of its period, its size and each population's mean.
        """
        return self.summarised[0]

    @cached_property
    def summarised(self) -> tuple[Array, Array, Array]:
        """The summary, and its derivatives by the nodes and by the lengths' logarithms."""
        u, units, logs = self.nodes, self.flow.units, np.array(self.flow.coordinates.logarithmic)
        weights = self.weights[..., None]
        offsets = (u - (weights * u).sum(axis=(0, 1))) / units
        squares = (offsets**2).sum(axis=2, keepdims=True)
        variance = (weights * squares).sum()
        # The size is half of asinh(20 r), for the root mean square r of the offsets.
        slope = 5 / np.sqrt(variance * (1 + 400 * variance))
        means = logsumexp(logs * u + np.log(weights), axis=(0, 1))
        shares = weights * np.exp(logs * u - means)
        by_mean = np.eye(len(logs))[:, None, None] * logs / 4
        values = [self.position, np.log(self.period), np.arcsinh(20 * np.sqrt(variance)) / 2]
        by_nodes = [0 * u, 0 * u, 2 * slope * weights * offsets / units, *(by_mean * shares)]
        by_lengths = [0 * weights, weights, slope * weights * (squares - variance)]
        by_lengths += list(by_mean * (shares - weights))
        totals = np.array([part.sum(axis=(1, 2)) for part in by_lengths])
        return np.append(values, means / 4), np.array(by_nodes), totals


def sampled(flow: Flow, path: Callable[[Array], Array], mesh: Array, position: float = 0) -> Orbit:
    """Return the curve that follows a function of time, with intervals between the given times."""
    durations = np.diff(mesh)
    return Orbit(flow, path(mesh[:-1, None] + durations[:, None] * NODES), durations, position)


def responses(durations: Array, jacobians: Array, forcing: Array | None = None) -> Array:
    """Solve the linearised equations on each interval, for the changes at its nodes.

    The first columns answer a change of each coordinate at its start, and the others ``forcing``.
    """
    count, _, n, _ = jacobians.shape
    coupling = np.einsum("j,ik,jkab->jiakb", durations, INTEGRALS, jacobians)
    sides = np.broadcast_to(np.eye(n), jacobians.shape)
    sides = sides if forcing is None else np.concatenate((sides, forcing), axis=-1)
    matrices = np.eye(DEGREE * n) - coupling.reshape(count, DEGREE * n, -1)
    return np.linalg.solve(matrices, sides.reshape(count, DEGREE * n, -1)).reshape(sides.shape)


def solve(
    guess: Orbit, direction: Array | None = None, step: float = 0.0, tolerance: float = ROUGH
) -> Orbit | None:
    """Return the cycle whose summary lies a step from that of a guess, along a direction.

    The default direction is that of the position. The answer is None if no such cycle is found.
    """
    with np.errstate(all="ignore"):
        direction = np.eye(len(guess.summary))[POSITION] if direction is None else direction
        orbit, target = guess, float(direction @ guess.summary) + step
        # Around a centre, no residual can fall below the error of the polynomials themselves.
        effort, enough = (1, 3e-10) if tolerance == ROUGH else (5, 2e-12)
        try:
            if tolerance != ROUGH:
                orbit = _recut(orbit, _parts_needed(orbit, tolerance, effort), effort * MOST)
            for _ in range(8):
                orbit = _converged(orbit, direction, target, enough)
                parts = _parts_needed(orbit, tolerance, effort)
                if parts.max() < 1.6 and parts.mean() > 0.7:
                    return orbit
                orbit = _recut(orbit, parts, effort * MOST)
        except (RuntimeError, np.linalg.LinAlgError):  # singular equations, or no convergence
            pass
    return None


def _recut(orbit: Orbit, parts: Array, most: float) -> Orbit:
    """Cut an orbit anew, and raise `RuntimeError` if that needs too many intervals."""
    if not parts.sum() < most:
        raise RuntimeError
    cuts = np.linspace(0, parts.sum(), int(parts.sum()) + 2)
    mesh = np.interp(cuts, np.append(0, np.cumsum(parts)), orbit.times)
    return sampled(orbit.flow, orbit.at, mesh, orbit.position)


def _parts_needed(orbit: Orbit, tolerance: float, effort: int) -> Array:
    """Return into how many parts each interval should be cut. Below 1, it could be longer."""
    errors = (abs(orbit.series[:, -1]) / orbit.flow.units).max(axis=1)
    rates = np.linalg.eigvals(orbit.jacobians[:, DEGREE // 2])
    # The multipliers need every growth to be resolved. Of a fast decay they need only enough to be
    # tiny, but also enough to make up for the growth.
    growth = rates.real.max(axis=1).clip(0)
    enough = (40 * effort**2 + 2 * growth @ orbit.durations) / orbit.period
    decay = np.minimum(abs(rates).max(axis=1), enough)
    density = np.maximum(np.maximum(growth, decay) / 2, effort * _FEWEST / orbit.period)
    parts = np.maximum((errors / tolerance) ** (1 / DEGREE), density * orbit.durations)
    return np.max([parts, np.roll(parts, 1) / 2, np.roll(parts, -1) / 2], axis=0).clip(0.4, 20)


def _converged(orbit: Orbit, direction: Array, target: float, enough: float) -> Orbit:
    """Apply Newton's method, and raise `RuntimeError` if it fails or the orbit shrinks away."""
    for _ in range(_ITERATIONS):
        moves, stretches, shift, scales, residual = _newton_step(orbit, direction, target)
        if residual < enough:
            return orbit
        length = max(abs(moves / scales).max(), abs(stretches).max(), abs(shift))
        share = min(1.0, 1 / length)
        nodes, durations = orbit.nodes + share * moves, orbit.durations * np.exp(share * stretches)
        orbit = replace(
            orbit, nodes=nodes, durations=durations, position=orbit.position + share * shift
        )
        if not (length < 30 and orbit.summary[SIZE] > 1e-4):
            break
        if length < 1e-7 and residual < 1e-8:
            return orbit
    raise RuntimeError


def _newton_step(
    orbit: Orbit, direction: Array, target: float
) -> tuple[Array, Array, float, Array, float]:
    """Return the changes of the nodes, of the lengths' logarithms and of the position.

    They are followed by the scale of each node's coordinates, and by the largest scaled residual.
    """
    flow, u, (count, _, n) = orbit.flow, orbit.nodes, orbit.nodes.shape
    rates, integrals = flow.rates(u, orbit.position), orbit.durations[:, None, None] * INTEGRALS
    above, below = (flow.rates(u, orbit.position + h) for h in (_DIFFERENCE, -_DIFFERENCE))
    gains, drifts = integrals @ rates, integrals @ (above - below) / (2 * _DIFFERENCE)
    defects = orbit.starts[:, None] + gains - u
    local = responses(orbit.durations, orbit.jacobians, np.stack((gains, drifts, defects), axis=-1))
    # Deep in a trough a logarithm affects nothing, so a large change there counts as a small one.
    depths = 1 + (u.max(axis=(0, 1)) - u) / 4
    scales = np.where(flow.coordinates.logarithmic, depths, flow.units + abs(u).max(axis=(0, 1)))
    scales = scales * min(1, orbit.summary[SIZE])

    # What remains unknown is each interval's start and length, and last of all the position.
    size = count * (n + 1) + 1
    own = np.column_stack((np.arange(size - 1).reshape(count, -1), np.full(count, size - 1)))
    summary, by_nodes, by_lengths = orbit.summarised
    last = np.einsum("s,sjia,jiac->jc", direction, by_nodes, local, optimize=True)
    last[:, n] += direction @ by_lengths
    last[0, n + 1] += direction[POSITION]
    ends, equations = scales[:, -1], np.arange(count * n).reshape(count, n)
    parts = [
        (equations, np.roll(own[:, :n], -1, axis=0), 1 / ends),
        (equations[..., None], own[:, None], -local[:, -1, :, :-1] / ends[..., None]),
        (count * n, own, last[:, :-1]),
    ]
    rows, columns, entries = (
        np.concatenate([part.ravel() for part in group])
        for group in zip(*(np.broadcast_arrays(*part) for part in parts), strict=True)
    )
    weights = np.append(np.column_stack((np.roll(ends, 1, axis=0), np.ones(count))), 1)
    matrix = sparse.coo_array((entries * weights[columns], (rows, columns)))
    gap = target - direction @ summary
    sides = np.append(local[:, -1, :, -1] / ends, gap - last[:, -1].sum())
    defect = float(abs(defects / scales).max())
    changes = (weights * _shortest(matrix, sides, np.clip(defect, 1e-8, 1e-5)))[own]
    moves = np.einsum("jiac,jc->jia", local[..., :-1], changes) + local[..., -1]
    residual = max(defect, abs(float(gap)))
    return moves, changes[:, n], float(changes[0, -1]), scales, residual


def _shortest(matrix: Any, sides: Array, floor: float) -> Array:
    """Return the shortest solution of sparse linear equations that have many.

    Directions whose singular value is below the floor are left alone, as in the method of Levenberg
    and Marquardt. There is one around a centre, where every orbit is closed.
    """
    count, size = matrix.shape
    diagonal = np.arange(size + count)
    rows = np.concatenate((diagonal, size + matrix.row, matrix.col))
    columns = np.concatenate((diagonal, matrix.col, size + matrix.row))
    ridge = np.where(diagonal < size, 1e-3, -1e3 * floor**2)
    entries = np.concatenate((ridge, matrix.data, matrix.data))
    factors = splu(sparse.csc_matrix((entries, (rows, columns))), "MMD_AT_PLUS_A", 1e-4)
    return factors.solve(np.append(np.zeros(size), sides))[:size]
