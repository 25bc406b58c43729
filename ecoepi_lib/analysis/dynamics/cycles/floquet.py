"""How a small disturbance of a cycle grows in one turn.

The linearised equations carry a disturbance once around by a matrix, whose eigenvalues are the
Floquet multipliers. One of them is 1, for a shift along the cycle. They easily pass the range of
floats, so this module works with their logarithms, which it calls *growths*.
"""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from ecoepi_lib.algebra.hurwitz import NON_HYPERBOLIC, STABLE, UNSTABLE
from ecoepi_lib.analysis.dynamics.cycles.orbits import DEGREE, INTEGRALS, Orbit, responses
from ecoepi_lib.analysis.equilibria.newton import NumericField
from ecoepi_lib.model import Array

NEUTRAL = 1e-7  # a growth smaller than this cannot be told from zero
Growths = dict[tuple[int, ...], Any]  # by the absent states that invade together, or () for none


def growths(orbit: Orbit) -> Growths:
    """Return the growths within the cycle's face, without the trivial one, and those across it."""
    flow, units = orbit.flow, orbit.flow.units
    if len(units) == 2:  # by Liouville's formula, the one growth is the integral of the trace
        within = orbit.period * np.einsum("ji,jiaa", orbit.weights, orbit.jacobians)[None] + 0j
    else:
        steps = responses(orbit.durations, orbit.jacobians)[:, -1] * units / units[:, None]
        # Without the direction of motion there is no multiplier 1, which would hide one near it.
        across = np.linalg.svd(flow.rates(orbit.starts, orbit.position)[:, None] / units)[2][:, 1:]
        within = _of_product(np.roll(across, -1, axis=0) @ steps @ across.swapaxes(1, 2))
    absent = [k for k in range(len(flow.model.states)) if k not in flow.coordinates.moving]
    field = NumericField(flow.model, flow.changes(orbit.position))
    return {(): within, **invasions(field, orbit.states, orbit.durations, absent)}


def invasions(field: NumericField, states: Array, durations: Array, absent: list[int]) -> Growths:
    """Return the growths of each group of absent states, given the states at an orbit's nodes."""
    if not absent:
        return {}
    matrices = field.slopes(states)[:, absent][:, :, absent]
    _, labels = connected_components(matrices.any(axis=0), connection="strong")
    found = {}
    for members in (np.flatnonzero(labels == label) for label in np.unique(labels)):
        block = matrices[:, members][:, :, members].reshape(-1, DEGREE, len(members), len(members))
        # A rate that all share is taken out and integrated apart, however large it is.
        shared = np.linalg.eigvals(block).real.max(axis=-1)
        if len(members) > 1:
            shared = np.repeat(shared @ INTEGRALS[-1:].T, DEGREE, axis=1)
        steps = responses(durations, block - shared[..., None, None] * np.eye(len(members)))
        total = durations @ shared @ INTEGRALS[-1]
        found[tuple(absent[k] for k in members)] = _of_product(steps[:, -1]) + total
    return found


def _of_product(factors: Array) -> Any:
    """Return the logarithms of the eigenvalues of a product of matrices, the largest first.

    An orthogonal basis is carried around a few times. Eigenvalues of very different sizes then lie
    in separate blocks, where the small ones keep their digits.
    """
    n = factors.shape[-1]
    start = basis = np.linalg.qr(np.cos(np.outer(range(1, n + 1), range(1, n + 1))))[0]
    triangles = list(factors)
    for _ in range(4 if n > 1 else 0):
        start = basis
        for k, factor in enumerate(factors):
            basis, triangles[k] = np.linalg.qr(factor @ basis)
    turn, found = start.T @ basis, []
    cuts = [k for k in range(1, n) if abs(turn[k:, :k]).max() < 1e-11]
    for a, b in itertools.pairwise([0, *cuts, n]):
        product, size = np.eye(b - a), 0.0
        for triangle in triangles:
            product = triangle[a:b, a:b] @ product
            largest = abs(product).max() + 1e-300
            product, size = product / largest, size + np.log(largest)
        found += list(size + np.log(np.linalg.eigvals(turn[a:b, a:b] @ product) + 1e-300 + 0j))
    return np.array(sorted(found, key=lambda z: (-z.real, -z.imag)))


def stability(found: Growths) -> str:
    """Classify a cycle by its largest growth."""
    leading = max(values[0].real for values in found.values())
    return UNSTABLE if leading > NEUTRAL else STABLE if leading < -NEUTRAL else NON_HYPERBOLIC
