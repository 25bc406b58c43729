"""What a run that does not come to rest is doing, judged from its last steps.

Each answer is numerical evidence about a finite stretch of time. A run that fits none of the
patterns is left undecided, as a slowly fading oscillation and a quasi-periodic one are.
"""

from __future__ import annotations

import itertools
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ecoepi_lib.analysis.dynamics.coordinates import parameter_values
from ecoepi_lib.analysis.dynamics.cycles.floquet import NEUTRAL, growths
from ecoepi_lib.analysis.dynamics.cycles.loops import coordinates_of, cycles_beside, distance
from ecoepi_lib.analysis.dynamics.cycles.orbits import FINE
from ecoepi_lib.analysis.dynamics.cycles.results import Cycle, describe, to_search
from ecoepi_lib.analysis.dynamics.integration import TOLERANCE, lsoda
from ecoepi_lib.analysis.dynamics.simulation import COMPLETE, DIVERGED, Run, Stepper
from ecoepi_lib.analysis.equilibria.results import Equilibria
from ecoepi_lib.analysis.equilibria.totals import confine
from ecoepi_lib.model import Array

REST, CYCLE, CHAOS = "rest", "cycle", "chaos"
HETEROCLINIC, UNBOUNDED, UNDECIDED = "heteroclinic", "unbounded", "undecided"
_DECADES = 16  # the further powers of ten of time through which a slow growth must go on
_STRETCH, _GAP = 250, 1e-7  # the steps between two measurements of twin runs, and their distance


class Motion(NamedTuple):
    """A behaviour, with the cycle or the Lyapunov exponent that belongs to it."""

    behaviour: str
    cycle: Cycle | None = None
    exponent: float | None = None


def classify(found: Equilibria, stepper: Stepper, windows: list[Array], steps: float) -> Motion:
    """Classify a run. Each window holds some of its states, ten times later than the last."""
    trail = stepper.trail()
    if _keeps_growing(stepper, windows):
        return Motion(UNBOUNDED)
    if _lingers_ever_longer(found, trail):
        return Motion(HETEROCLINIC)
    if cycle := _attracting_cycle(trail, stepper.start):
        return Motion(CYCLE, cycle)
    if exponent := _lyapunov_exponent(stepper, trail, steps):
        return Motion(CHAOS, exponent=exponent)
    return Motion(UNDECIDED)


def _keeps_growing(stepper: Stepper, windows: list[Array]) -> bool:
    """Tell whether a state gains no less in each power of ten of time than in the one before.

    A slow process begins in that way too, so the run is then followed for many more of them.
    """
    windows = windows[-4:]
    while len(windows) >= 4:
        sizes = abs(np.array(windows))
        rising = (sizes.min(axis=1)[1:] > sizes.max(axis=1)[:-1]).all(axis=0)
        gains = np.diff(sizes[:, -1], axis=0)
        if not (rising & (gains[1:] > 0.99 * gains[:-1]).all(axis=0)).any():
            break
        if len(windows) == 4 + _DECADES:
            return True
        stepper.steps_left, end = 5000, 10 * stepper.t
        run = stepper.advance(end, np.linspace(end / 2, end, 8))
        if run.status != COMPLETE:
            return run.status == DIVERGED
        windows.append(run.states)
    return False


def _lingers_ever_longer(found: Equilibria, trail: Run) -> bool:
    """Tell whether a species keeps returning from ever deeper troughs, spent beside equilibria."""
    for logs in trail.log10.T[np.isfinite(trail.log10).all(axis=0)]:
        level = logs[len(logs) // 2 :].max() - 2
        returns = np.flatnonzero((logs[:-1] < level) & (logs[1:] >= level))[-5:]
        if len(returns) < 3:
            continue
        turns = [logs[a:b] for a, b in itertools.pairwise(returns)]
        depths = np.array([level - turn.min() for turn in turns])
        deeper = np.diff(depths)
        steady = (deeper > 1e-3).all() and (deeper[1:] > 0.999 * deeper[:-1]).all()
        if len(turns) < 4:  # so few turns count only if each is much deeper than the last
            steady = (depths[1:] > 2 * depths[:-1]).all()
        if steady and depths[-1] > 30 and abs(turns[-1].max() - turns[-2].max()) < 0.01:
            states = trail.states[returns[-2] : returns[-1]]
            near = 1e-6 * states.max(axis=0) + 1e-300
            saddles = (p.state for p in (*found.points, *found.singular) if p.stability != "stable")
            if sum((abs(states - point) < near).all(axis=1).any() for point in saddles) > 1:
                return True
    return False


def _attracting_cycle(trail: Run, start: Array) -> Cycle | None:
    """Return a cycle that the run is on, or that is close by and attracts it."""
    model = trail.model
    confined = confine(replace(model, start=dict(zip(model.states, start, strict=True))))
    kept = [model.states.index(name) for name in confined.unpinned.states]
    trail = Run(to_search(confined), trail.t, trail.states[:, kept], trail.log10[:, kept])
    living = set(np.flatnonzero(np.isfinite(trail.log10[-1])))
    for orbit in cycles_beside(trail.model, trail, 1, FINE):
        felt = [v[0].real for group, v in growths(orbit).items() if not group or living & {*group}]
        gap = distance(orbit, coordinates_of(orbit.flow, trail)[-1])
        near = gap < (0.02 if felt[0] < -NEUTRAL else 1e-4) and felt[0] < NEUTRAL
        if near and max(felt[1:], default=-1) < -NEUTRAL:
            return describe(orbit, confined)
    return None


def _lyapunov_exponent(stepper: Stepper, trail: Run, steps: float) -> float | None:
    """Return the rate at which two close runs part, if they do so steadily.

    The runs go on for half as many steps again, and are brought back together at short intervals.
    """
    used, values, u = stepper.coordinates, parameter_values(trail.model), stepper.u
    n, count = len(u), int(steps / _STRETCH / 8)
    if n < 3 or count < 4 or len(trail.t) < 16 * _STRETCH:  # in a plane there is no chaos
        return None
    units = np.where(used.logarithmic, 1, abs(trail.states[:, used.moving]).max(axis=0) + 1e-300)
    span, offset = _STRETCH * np.diff(trail.t[len(trail.t) // 2 :]).mean(), np.cos(np.arange(n))

    def rates(y: Array, t: float) -> Any:
        return used.function(t, y[:n].tolist(), values) + used.function(t, y[n:].tolist(), values)

    options = {"rtol": TOLERANCE / 100, "atol": TOLERANCE * np.tile(units, 2), "mxstep": 20_000}
    quarters = np.zeros(4)
    for k in range(4):
        for _ in range(count):
            twin = u + _GAP * units * offset / np.linalg.norm(offset)
            if not (solved := lsoda(rates, np.append(u, twin), [0, span], **options)):
                return None
            u, twin = solved[0][-1].reshape(2, n)
            if not (offset := (twin - u) / units).any():
                return None
            quarters[k] += np.log(np.linalg.norm(offset) / _GAP)
        if not quarters[k] > max(5, quarters.max() / 3):
            return None
    return float(quarters.sum() / (4 * count * span))
