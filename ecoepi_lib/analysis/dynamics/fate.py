"""Where a run ends up.

The run is examined after 100, 1000, and so on, of the model's own units of time, and set against
its equilibria. This is numerical evidence about one trajectory, and not a proof.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ecoepi_lib.analysis.dynamics.arrival import (
    ARRIVED,
    CONVERGING,
    Nearness,
    arrivals,
    round_unit,
    state_units,
)
from ecoepi_lib.analysis.dynamics.coordinates import choose_coordinates, parameter_values
from ecoepi_lib.analysis.dynamics.cycles.results import Cycle
from ecoepi_lib.analysis.dynamics.motion import (
    CHAOS,
    HETEROCLINIC,
    REST,
    UNBOUNDED,
    Motion,
    classify,
)
from ecoepi_lib.analysis.dynamics.simulation import COMPLETE, DIVERGED, Run, Stepper
from ecoepi_lib.analysis.equilibria.find import find_equilibria
from ecoepi_lib.analysis.equilibria.results import Equilibria, Equilibrium, ReadOnly, present
from ecoepi_lib.formula import text
from ecoepi_lib.model import Array, Model, Start, require_autonomous, require_tied_starts

_FIRST, _LAST = 2, 8  # the powers of ten of the first and last times at which a run is examined
_STEPS = 200_000  # a weakly damped oscillation takes many
_MOVING = {
    HETEROCLINIC: "appears to approach a heteroclinic cycle",
    UNBOUNDED: "appears to grow without bound",
}


@dataclass(frozen=True, eq=False, repr=False)
class Limit(ReadOnly, text.Tabular):
    r"""The fate of a run.

    Attributes
    ----------
    kind
        ``"equilibrium"``, ``"continuum"`` (one point of a continuum of equilibria),
        ``"diverged"``, or ``"unsettled"`` for a run that still moves, as an oscillation does.
    state
        The limit, or else the last state reached.
    support
        The species that are present in the limit, or that have not yet died out.
    t
        How far the run was followed.
    equilibrium
        The isolated `Equilibrium` that was reached, if any. It may be a `singular` point.
    behaviour
        What the run does in the end: ``"rest"``, ``"cycle"``, ``"chaos"``, ``"heteroclinic"``
        (it visits several equilibria in turn, and stays ever longer at each), ``"unbounded"``, or
        ``"undecided"`` if none of these was recognised.
    cycle
        The `Cycle` that the run is on or approaches, if any. It leaves out any state on which no
        rate depends, such as cumulative cases, which may go on growing.
    exponent
        For chaos, an estimate of the largest Lyapunov exponent, which is the average rate at which
        two close runs part.

    Examples
    --------
    >>> import ecoepi_lib as ee
    >>> epidemic = ee.Model.from_text("s' = -s*i\ni' = s*i - i")
    >>> limit = ee.find_limit(epidemic, (2, 0.1))
    >>> limit.kind, limit.support, limit.settled
    ('continuum', ('s',), True)
    """

    kind: str
    state: Array
    support: tuple[str, ...]
    t: float
    equilibrium: Equilibrium | None = None
    behaviour: str = REST
    cycle: Cycle | None = None
    exponent: float | None = None

    @property
    def period(self) -> float | None:
        """The period of the cycle that the run is on or approaches, if any."""
        return self.cycle.period if self.cycle else None

    @property
    def settled(self) -> bool:
        """Whether the run comes to rest."""
        return self.kind in ("equilibrium", "continuum")

    @property
    def singular(self) -> bool:
        """Whether the run tends to a point at which the equations are 0/0, as at an extinction."""
        return self.equilibrium is not None and self.equilibrium.singular

    def __str__(self) -> str:
        if self.kind == DIVERGED:
            return "diverges"
        if self.cycle:
            return f"ends on a cycle of period {text.number(self.cycle.period)}"
        if self.behaviour == CHAOS:
            return f"appears chaotic (Lyapunov exponent {text.number(self.exponent or 0, 2)})"
        if not self.settled:
            return _MOVING.get(self.behaviour, "keeps moving with no recognised pattern")
        if self.singular:
            return f"tends to the singular point {text.point(self.state)}"
        where = " on a continuum" if self.kind == "continuum" else ""
        return f"tends to {text.point(self.state)}{where}"

    def _table(self) -> text.Table:
        return text.Table(("The run", "Present"), [(str(self), present(self.support))])


def find_limit(model: Model, start: Start | None = None, *, max_steps: int = _STEPS) -> Limit:
    """Follow a run until it settles, diverges, or has taken ``max_steps`` steps.

    The result is numerical evidence about one run, and not a proof.

    Parameters
    ----------
    model
        A model whose equations do not mention the time.
    start
        A sequence in the order of ``model.states``, or a mapping. The default is the model's own.
    max_steps
        A run that has not settled after this many of the solver's steps is ``"unsettled"``.

    Returns
    -------
    Limit
        Where the run ends up, and its ``behaviour`` if it does not come to rest.

    Raises
    ------
    ModelError
        If the equations mention the time, or the start is incomplete or makes them undefined.

    Examples
    --------
    A population with an Allee effect survives only if it starts above its threshold.

    >>> import ecoepi_lib as ee
    >>> allee = ee.Model.from_text("x' = x*(1 - x)*(x - 0.3)")
    >>> print(ee.find_limit(allee, [0.31]))
    tends to (1)
    >>> print(ee.find_limit(allee, [0.29]))
    tends to (0)

    A run that does not come to rest is classified too.

    >>> rich = ee.Model.from_text("x' = x*(1 - x/4 - y/(1 + x)) \\n y' = y*(x/(1 + x) - 0.5)")
    >>> limit = ee.find_limit(rich, (1, 1), max_steps=5000)
    >>> limit.behaviour, round(limit.period, 4)
    ('cycle', 18.4363)
    """
    require_autonomous(model)
    state = model.state(start)
    require_tied_starts(model, state)
    return follow(find_equilibria(model), state, max_steps)


@lru_cache(maxsize=256)
def shared_limit(model: Model, start: tuple[float, ...]) -> Limit:
    """Follow a run once, for both the figure that draws it and the claim that is checked on it."""
    return find_limit(model, start)


def time_unit(found: Equilibria, start: Array) -> float:
    """Return a power of 1000 near the time in which a run changes appreciably.

    The fastest rate at the start and the fastest at any equilibrium each suggest one. The longer
    is taken, since a run that is watched too briefly seems to be at rest.
    """
    at_rest = max((abs(point.eigenvalues).max() for point in found.points), default=0.0)
    rates = [rate for rate in (at_rest, _rate_at(found.model, start)) if 0 < rate < np.inf]
    return float(1 / round_unit(np.array(min(rates, default=1.0))))


def _rate_at(model: Model, state: Array) -> float:
    """Return the largest rate per head at a state, or the largest response of one to a change."""
    used, values = choose_coordinates(model, state), parameter_values(model)
    u = used.encode(state[None])[0]
    sizes = np.where(used.logarithmic, 1.0, abs(u))
    if not (known := sizes > 0).any():
        return 0.0
    with np.errstate(all="ignore"):
        rates = used.rates_at(0.0, u, values)
        shifted = [used.rates_at(0.0, u + shift, values) for shift in np.diag(1e-6 * sizes)]
        table = np.array([rates, *((row - rates) / 1e-6 for row in shifted)])
        return float(abs(table[:, known] / sizes[known]).max())


def _horizons(found: Equilibria, start: Array) -> Array:
    """Return the times at which to examine a run. The last leaves time for the slowest decay."""
    unit = time_unit(found, start)
    slowest = min((-point.eigenvalues[0].real * unit for point in found.stable), default=1.0)
    last = max(_LAST, 3 - int(np.log10(slowest))) if slowest > 0 else _LAST
    return unit * 10.0 ** np.arange(_FIRST, last + 1)


def follow(found: Equilibria, start: Array, max_steps: int = _STEPS) -> Limit:
    """Do the work of `find_limit`, for a model whose equilibria are known."""
    stepper, seen = Stepper(found.model, start, max_steps), start[None]
    units = state_units(found, seen)
    horizons, windows = _horizons(found, start), []
    for end in horizons:
        run = stepper.advance(end, np.linspace(end / 2, end, 8))
        if run.status != COMPLETE:
            break
        windows.append(run.states)
        units = state_units(found, seen := np.vstack((seen, run.states)))
        limit = _limit_reached(found, run, ARRIVED, units)
        # Beside a singular point the ratios of the rare species still matter, and as they drift a
        # falling species can recover. So the run must still be there at the last time.
        if limit and (not limit.singular or end == horizons[-1]):
            return limit
    else:
        if limit := _limit_reached(found, run, CONVERGING, units):
            return limit
    kind, motion, logs = DIVERGED, Motion(UNBOUNDED), run.log10
    if run.status != DIVERGED:
        steps = max_steps - stepper.steps_left
        kind, motion = "unsettled", classify(found, stepper, windows, steps)
    if motion.behaviour == HETEROCLINIC:  # a species may be in one of its troughs just now
        logs = np.array_split(stepper.trail().log10, 2)[1]
    alive = (logs.max(axis=0) > np.log10(units) - 12) | (logs[-1] > logs[0])
    support = tuple(name for name, kept in zip(found.model.states, alive, strict=True) if kept)
    if cycle := motion.cycle:
        counters = set(support) - set(cycle.model.states)
        support = found.model.select({*cycle.support, *counters})
    return Limit(kind, run.final, support, float(run.t[-1]), None, *motion)


def _limit_reached(found: Equilibria, run: Run, near: Nearness, units: Array) -> Limit | None:
    size, t = abs(run.states / units).max(), float(run.t[-1])
    with np.errstate(invalid="ignore"):
        # However rare it is, a species that is still multiplying will be back.
        growth = run.log10[-1] - run.log10[0]
    recovering = (growth > 1e-3).any()

    def stays(_: int, point: Array, sizes: Array) -> bool:
        distance = (abs(run.states - point) / sizes).max(axis=1)
        closing = near == ARRIVED or distance[-1] < 0.9 * distance[0]
        invaded = (growth[point == 0] > 1e-8).any()
        return bool(distance.max() < near.tolerance and closing and not (recovering or invaded))

    if point := arrivals(found, run.states[-1:], near, stays, units)[0]:
        return Limit("equilibrium", point.state, point.support, t, point)
    slack = min(near.tolerance, 1e-4) * max(size, 1e-3) * units
    if not recovering and (np.ptp(run.states, axis=0) <= slack).all():
        steady = np.ptp(run.states, axis=0) <= ARRIVED.tolerance * abs(run.final)
        state = np.where(steady | (abs(run.final) > 10 * slack), run.final, 0)
        reach = np.maximum(10 * slack, 1e-4 * units).max()
        if any(c.contains(state, reach) for c in found.continua):
            if near == CONVERGING and (state != run.final).any():
                # The survivors still feel the species that are fading, so let them settle alone.
                state = Stepper(run.model, state, _STEPS).advance(t, np.array([t])).final
            support = tuple(name for name, x in zip(run.model.states, state, strict=True) if x)
            return Limit("continuum", state, support, t)
    return None
