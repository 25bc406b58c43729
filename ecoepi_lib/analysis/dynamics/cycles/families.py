"""A family of cycles, followed step by step as the position changes.

Each step has a given length in the space of the orbits' summaries, along the direction of the step
before. So the family is followed just as well where it turns back, at a fold.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import brentq

from ecoepi_lib.analysis.dynamics.cycles.loops import flow_through
from ecoepi_lib.analysis.dynamics.cycles.orbits import (
    MOST,
    SIZE,
    Flow,
    Orbit,
    responses,
    sampled,
    solve,
)
from ecoepi_lib.analysis.equilibria.newton import NumericField
from ecoepi_lib.model import Array, Model

SMALLEST = 0.05  # the size of the first cycle beside an equilibrium, as a summary measures it


def oscillating_face(model: Model, state: Array, matrix: Array, value: complex) -> Flow | None:
    """Return the flow in which an equilibrium, with this Jacobian, spirals with an eigenvalue.

    The answer is None if the oscillation would take below zero a species that stays positive.
    """
    values, vectors = np.linalg.eig(matrix)
    swings = abs(vectors[:, np.argmin(abs(values - value))])
    flow = flow_through(model, np.where(state > 0, state, (swings > 1e-10) * (state.max() or 1)))
    used = flow.coordinates
    return flow if state[used.moving][used.logarithmic].all() else None


def newborn(flow: Flow, centre: Array, position: float, frequency: float) -> Orbit | None:
    """Return a small cycle around an equilibrium whose eigenvalues include ±i times a frequency."""
    values, vectors = np.linalg.eig(flow.jacobian(centre, position))
    vector = vectors[:, np.argmin(abs(values - 1j * frequency))]
    vector = vector * np.sinh(2 * SMALLEST) / 20 / np.linalg.norm(vector / flow.units) * 2**0.5

    def ellipse(t: Array) -> Array:
        return centre + (np.exp(1j * frequency * t)[..., None] * vector).real

    guess = sampled(flow, ellipse, np.linspace(0, 2 * np.pi / frequency, 14), position)
    return solve(guess, np.eye(len(guess.summary))[SIZE])


def recast(orbit: Orbit, flow: Flow, position: float, added: Array | float = 0.0) -> Orbit:
    """Return an orbit in the coordinates of another flow, with something added to its states."""
    shape, new = (*orbit.nodes.shape[:2], -1), flow.coordinates
    states, log10 = orbit.flow.coordinates.decode(orbit.nodes.reshape(len(orbit.states), -1))
    with np.errstate(all="ignore"):
        logs = np.where(np.isfinite(log10), log10 * np.log(10), np.log(states + added))
    nodes = np.where(new.logarithmic, logs[:, new.moving], (states + added)[:, new.moving])
    return Orbit(flow, nodes.reshape(shape), orbit.durations, position)


def invaded(orbit: Orbit, group: tuple[int, ...]) -> tuple[Orbit, int] | None:
    """Return a cycle with a few of a group of invaders, whose multiplier on this one is 1.

    It is followed by the entry of the summary that measures their number.
    """
    model, used = orbit.flow.model, orbit.flow.coordinates
    absent = [k for k in range(len(model.states)) if k not in used.moving]
    matrices = NumericField(model, orbit.flow.changes(orbit.position)).slopes(orbit.states)
    block = matrices[:, absent][:, :, absent].reshape(*orbit.nodes.shape[:2], len(absent), -1)
    steps, course = responses(orbit.durations, block), [np.isin(absent, group)[None] * 1.0]
    for step in [*steps] * 8:  # after a few turns, the invaders keep their proportions
        course.append(step @ course[-1][-1])
    added = np.zeros_like(orbit.states)
    added[:, absent] = abs(np.concatenate(course[-len(steps) :]))
    if not 0 < added.max() < np.inf:
        return None
    added *= 1e-4 * orbit.sizes[used.moving].min() / added.max()
    flow = replace(flow_through(model, orbit.sizes + added.max(axis=0)), changes=orbit.flow.changes)
    guess = recast(orbit, flow, orbit.position, added)
    entry = SIZE + 1 + flow.coordinates.moving.index(group[0])
    found = solve(guess, np.eye(len(guess.summary))[entry])
    return (found, entry) if found else None


def walk(orbit: Orbit, entry: int, sign: int, longest: float) -> Iterator[Orbit]:
    """Yield the cycles of a family, setting off so that one entry of the summary rises or falls.

    It stops when the cycles shrink into an equilibrium or grow too intricate, or no step succeeds.
    """
    direction, step = sign * np.eye(len(orbit.summary))[entry], SMALLEST
    while step > 1e-4 and len(orbit.durations) < 0.85 * MOST:
        if direction[SIZE] < 0:  # the size cannot pass through zero, so it is approached gently
            step = min(step, 0.6 * orbit.summary[SIZE] / -direction[SIZE])
        if (found := solve(orbit, direction, step)) is None:
            step /= 3
            continue
        chord = found.summary - orbit.summary
        length = float(np.linalg.norm(chord))
        if length > 1.1 * step:  # the family has turned sharply, or this is another one
            direction, step = direction + chord / length, step / 2
            direction /= np.linalg.norm(direction)
            continue
        yield (orbit := found)
        if orbit.summary[SIZE] < SMALLEST and chord[SIZE] < 0:
            return
        direction, step = chord / length, min(1.6 * step, longest)


def where(a: Orbit, b: Orbit, test: Callable[[Orbit], Any]) -> Orbit | None:
    """Return the cycle between two neighbours at which a test passes through zero."""
    chord = b.summary - a.summary
    length = float(np.linalg.norm(chord))
    known = {0.0: a, length: b}

    def orbit_at(step: float) -> Orbit:
        nearest = min(known, key=lambda other: abs(other - step))
        if (
            found := known.get(step) or solve(known[nearest], chord / length, step - nearest)
        ) is None:
            raise ValueError
        return known.setdefault(step, found)

    try:
        return orbit_at(brentq(lambda step: test(orbit_at(step)), 0, length, xtol=1e-10))
    except ValueError:  # a cycle between them was not found, or the test has one sign at both
        return None
