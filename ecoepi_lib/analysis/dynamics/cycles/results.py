"""Cycles as results."""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ecoepi_lib.analysis.dynamics.cycles.floquet import growths, stability
from ecoepi_lib.analysis.dynamics.cycles.orbits import NODES, Orbit
from ecoepi_lib.analysis.equilibria.results import ReadOnly, present
from ecoepi_lib.analysis.equilibria.totals import Confined
from ecoepi_lib.formula import text
from ecoepi_lib.model import Array, Model

_HEADER = "Present", "Period", "Stability", "Other multipliers"


@dataclass(frozen=True, eq=False, repr=False)
class Cycle(ReadOnly, text.Tabular):
    """A periodic solution. ``cycle["x"]`` is one state's course through a period.

    Attributes
    ----------
    period
        The time after which the solution repeats itself.
    multipliers
        The Floquet multipliers, from the largest size down. Each is the factor by which one kind of
        small disturbance grows in a period. One of them is always 1, since a shift along the cycle
        neither grows nor fades. One that is too small or too large for a float is 0 or 1e300.
    stability
        ``"stable"`` if all the other multipliers are smaller than 1 in size, ``"unstable"`` if one
        is larger, and ``"non-hyperbolic"`` if the largest is within 1e-7 of size 1. Invasion by an
        absent species counts as a disturbance.
    support
        The species that are present.
    t
        Times from 0 to the period. They lie closer together where the solution changes quickly.
    states
        One row for each time, in the order of ``model.states``.
    log10
        The logarithms of the states' sizes, right even where ``states`` underflows to zero.
    means
        Each state's average over a period.
    model
        The model to which it belongs.

    Examples
    --------
    >>> import ecoepi_lib as ee
    >>> model = ee.Model.from_text('''
    ...     x' = x*(1 - x/K) - x*y/(1 + x)
    ...     y' = y*(x/(1 + x) - d)
    ...     par K=4, d=0.5
    ... ''')
    >>> (cycle,) = ee.find_cycles(model)
    >>> round(cycle.period, 6), cycle.stability, cycle.multipliers.real.round(6).tolist()
    (18.436294, 'stable', [1.0, 0.086916])
    """

    model: Model
    support: tuple[str, ...]
    period: float
    multipliers: NDArray[np.complex128]
    stability: str
    t: Array
    states: Array
    log10: Array
    means: Array

    def __getitem__(self, name: str) -> Array:
        return self.states[:, self.model.states.index(self.model.select([name])[0])]

    def _table(self) -> text.Table:
        return text.Table(_HEADER, [_row(self)])


class Cycles(text.Tabular, tuple[Cycle, ...]):
    """A tuple of cycles, with a ``note`` on how they were found. It is never ``certified``."""

    certified = False
    note = ""

    def _table(self) -> text.Table:
        return text.Table(_HEADER if self else (), map(_row, self), self.note)


def _row(cycle: Cycle) -> tuple[str, ...]:
    others = np.delete(cycle.multipliers, np.argmin(abs(cycle.multipliers - 1)))
    shown = ", ".join(text.complex_number(z, 4) for z in others if z.imag >= 0)
    return present(cycle.support), text.number(cycle.period, 7), cycle.stability, shown


def support_of(orbit: Orbit) -> tuple[str, ...]:
    """Return the species that are present on an orbit."""
    flow, present = orbit.flow, np.zeros(len(orbit.flow.model.states), dtype=bool)
    # A state that is followed plainly, and that tends to zero, leaves only rounding errors.
    visible = abs(orbit.nodes).max(axis=(0, 1)) > 1e-11 * flow.units
    present[flow.coordinates.moving] = visible | flow.coordinates.logarithmic
    return tuple(itertools.compress(flow.model.states, present))


def to_search(confined: Confined) -> Model:
    """Return the model in which cycles are sought: without counters, and with its totals pinned."""
    return confined.model if _pinned(confined) else confined.unpinned


def _pinned(confined: Confined) -> int:
    return 0 if confined.needs_start or confined.unpinned.eliminated else len(confined.totals)


def describe(orbit: Orbit, confined: Confined) -> Cycle:
    """Return an orbit as a result. Each pinned total adds a rate of -1, which is left out."""
    found = growths(orbit)
    logs = np.concatenate([[0], *found.values()])
    for _ in range(_pinned(confined)):
        logs = np.delete(logs, np.argmin(abs(logs + orbit.period)))
    logs = logs[np.lexsort((-logs.imag, -logs.real))]
    multipliers = np.exp(np.minimum(logs.real, np.log(1e300)) + 1j * logs.imag)
    multipliers = np.where(abs(np.sin(logs.imag)) < 1e-12, multipliers.real, multipliers)
    first = orbit.fullest
    durations, nodes = (np.roll(part, -first, axis=0) for part in (orbit.durations, orbit.nodes))
    t = np.append(0, np.cumsum(durations)[:, None] + durations[:, None] * (NODES - 1))
    states, log10 = orbit.flow.coordinates.decode(np.vstack((nodes[-1, -1], *nodes)))
    means = orbit.weights.ravel() @ orbit.states
    where = confined.unpinned, support_of(orbit), float(t[-1])
    return Cycle(*where, multipliers, stability(found), t, states, log10, means)
