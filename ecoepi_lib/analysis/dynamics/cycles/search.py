"""A search for a model's cycles, with no starting guess.

Two kinds of search complement each other. Runs on each face, forwards and backwards in time, lead
to the cycles that attract or repel. The second kind also finds cycles that attract from some sides
and repel from others, and cycles that lie between two others. It starts at an equilibrium with
eigenvalues α ± iω, and damps the oscillation there at a rate λ. The damped model has a Hopf point
at λ = α. The family of cycles that is born there is followed, and wherever it passes λ = 0 it is a
cycle of the model itself.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ecoepi_lib.analysis.dynamics.cycles.families import newborn, oscillating_face, walk, where
from ecoepi_lib.analysis.dynamics.cycles.floquet import NEUTRAL, growths
from ecoepi_lib.analysis.dynamics.cycles.loops import cycles_beside, flow_through, same, single_turn
from ecoepi_lib.analysis.dynamics.cycles.orbits import FINE, PERIOD, ROUGH, SIZE, Flow, Orbit, solve
from ecoepi_lib.analysis.dynamics.cycles.results import Cycles, describe, to_search
from ecoepi_lib.analysis.dynamics.fate import time_unit
from ecoepi_lib.analysis.dynamics.simulation import Stepper
from ecoepi_lib.analysis.equilibria.find import find_equilibria
from ecoepi_lib.analysis.equilibria.newton import NumericField
from ecoepi_lib.analysis.equilibria.results import Equilibria
from ecoepi_lib.analysis.equilibria.totals import confine
from ecoepi_lib.analysis.progress import progress
from ecoepi_lib.errors import ModelError
from ecoepi_lib.model import Array, Model, require_autonomous

_STEPS, _FAMILY = 4000, 60  # the most steps of one run, and along one family
_SEARCH = "Cycles come from a numerical search, which can miss some."
_NEUTRAL = (
    "A cycle with a second multiplier of 1 is usually one of a continuous family, as around a"
    " centre. Only one such cycle is listed for each community."
)


def find_cycles(model: Model) -> Cycles:
    """Search for a model's periodic solutions, stable and unstable, also with species absent.

    No starting guess is needed. Each cycle that is reported solves the equations, and its period
    and multipliers are good to about eight digits. The search itself is numerical, so an empty
    result does not prove that there is no cycle. Conserved totals are treated as in
    `find_bifurcations`.

    Parameters
    ----------
    model : Model
        The model, at its own parameter values. Its equations must not depend on time.

    Returns
    -------
    tuple of Cycle
        The cycles, from the smallest community up, and then by period. The tuple also has a
        ``note``, which says what the search may have left out.

    Raises
    ------
    ModelError
        If the equations depend on time.

    References
    ----------
    The cycles are computed by collocation at Radau's nodes, in the logarithms of the populations.

    Examples
    --------
    >>> import ecoepi_lib as ee
    >>> model = ee.Model.from_text('''
    ...     x' = x*(1 - x/K) - x*y/(1 + x)
    ...     y' = y*(x/(1 + x) - d)
    ...     par K=4, d=0.5
    ... ''')
    >>> ee.find_cycles(model)
    Present  Period    Stability  Other multipliers
    x, y     18.43629  stable     0.08692
    Cycles come from a numerical search, which can miss some.
    """
    require_autonomous(model)
    confined = confine(model)
    orbits, neutral = search(to_search(confined))
    precise = [solve(orbit, tolerance=FINE) for orbit in orbits]
    found = [describe(fine or rough, confined) for fine, rough in zip(precise, orbits, strict=True)]
    cycles = Cycles(sorted(found, key=lambda c: (len(c.support), c.support, c.period)))
    notes = ["" if found else "No cycle was found.", _SEARCH, _NEUTRAL if neutral else ""]
    if not all(precise):
        notes.append("A cycle could not be refined in full, so fewer of its digits are right.")
    cycles.note = " ".join(filter(None, [*notes, confined.note]))
    return cycles


def search(model: Model) -> tuple[list[Orbit], bool]:
    """Return the distinct orbits that are found, and whether one has a second multiplier of 1."""
    found, orbits, neutral = find_equilibria(model), list[Orbit](), set()
    for orbit in sorted([*_from_runs(found), *_from_spirals(found)], key=lambda o: o.period):
        if not any(same(orbit, other) for other in orbits):
            if abs(growths(orbit)[()]).min() < NEUTRAL:
                if orbit.flow.coordinates.kinds in neutral:
                    continue
                neutral.add(orbit.flow.coordinates.kinds)
            orbits.append(orbit)
    return orbits, bool(neutral)


def _starts(found: Equilibria) -> Iterator[Array]:
    """Yield starts around each equilibrium, and spread over every face that has one or is whole."""
    model = found.model
    points = [p.state for p in (*found.points, *(p for c in found.continua for p in c.samples))]
    own = np.array([float(model.start.get(name, 0)) for name in model.states])
    sizes = np.max([abs(own), *points], axis=0)
    sizes = np.where(sizes > 0, sizes, sizes.max() or 1.0)
    spread = iter(np.random.default_rng(0).uniform(-1, 1, (3 * len(points) + 4, len(sizes))))
    yield own
    for point in points:
        yield point * (1 + 0.1 * next(spread))
    for face in sorted({(True,) * len(sizes), *(tuple(point > 0) for point in points)}):
        for reach in (3.0, 1.0, 0.3, 0.03)[: 4 if all(face) else 2]:
            yield sizes * face * reach * np.exp(next(spread))


def _from_runs(found: Equilibria) -> Iterator[Orbit]:
    """Yield the cycles that runs approach, or pass close to."""
    model = found.model
    for start in progress(list(_starts(found)), "cycles"):
        if len(flow_through(model, start).units) > 1:
            with suppress(ModelError):  # the equations are undefined at this start
                for sign in (1, -1):
                    yield from from_run(model, start, time_unit(found, start), sign)


def from_run(model: Model, start: Array, unit: float, sign: int = 1) -> Iterator[Orbit]:
    """Yield the cycles beside one run, given a unit of time and the direction in which it goes."""
    followed = replace(model, equations=tuple(sign * rate for rate in model.equations))
    steps = _STEPS if sign > 0 else _STEPS // 4
    stepper, end = Stepper(followed, start, steps), 1e9 * unit
    for _ in range(4):  # a stiff run is given more steps, until it has swung to and fro
        stepper.advance(end, np.array([end]))
        states = stepper.trail().states
        swings = np.diff(states > states.mean(axis=0), axis=0).sum(axis=0).max()
        if stepper.steps_left > 0 or stepper.t >= end or swings > 6:
            break
        stepper.steps_left = steps
    return cycles_beside(model, stepper.trail(), sign, ROUGH)


def _from_spirals(found: Equilibria) -> Iterator[Orbit]:
    """Yield the cycles that grow out of each spiralling equilibrium as its damping is changed."""
    for point in found.points:
        for value in point.eigenvalues[point.eigenvalues.imag > 0][:2]:  # the two least damped
            matrix = NumericField(found.model).slopes(point.state[None])[0]
            if flow := oscillating_face(found.model, point.state, matrix, value):
                yield from _undamped(flow, flow.coordinates.encode(point.state[None])[0], value)


def _undamped(flow: Flow, centre: Array, value: complex) -> Iterator[Orbit]:
    values, vectors = np.linalg.eig(flow.jacobian(centre, 0))
    k = np.argmin(abs(values - value))
    # The damping acts in the plane of this pair of eigenvalues alone, and its unit is their size.
    damping = 2 * abs(value) * np.outer(vectors[:, k], np.linalg.pinv(vectors)[k]).real
    damped = replace(flow, added=lambda u, position: -position * (u - centre) @ damping.T)
    if (first := newborn(damped, centre, value.real / abs(value), value.imag)) is None:
        return
    family = itertools.chain([first], itertools.islice(walk(first, SIZE, 1, 0.25), _FAMILY))
    for a, b in itertools.pairwise(family):
        if abs(b.position) < 1e-10:  # a family of closed orbits, around a centre
            yield replace(b, flow=flow, position=0.0)
            return
        if a.position * b.position < 0 and (orbit := where(a, b, lambda orbit: orbit.position)):
            yield single_turn(replace(orbit, flow=flow, position=0.0), ROUGH)
        if (
            abs(b.position) > 3
            or b.summary[PERIOD] > first.summary[PERIOD] + 3
            or b.summary[SIZE] > 5
        ):
            return
