"""The branches of cycles in a bifurcation diagram, and the points at which they change.

A branch is followed from each Hopf point, from each cycle that a search finds at the two ends of
the range, and from each point at which a missing species can begin to invade a cycle. Wherever a
multiplier crosses the unit circle, the place at which it does so tells the kind of the point.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from ecoepi_lib.algebra.hurwitz import NON_HYPERBOLIC, STABLE, UNSTABLE
from ecoepi_lib.analysis.bifurcation import results as r
from ecoepi_lib.analysis.bifurcation.algebraic import typical, with_value
from ecoepi_lib.analysis.bifurcation.paths import LENGTH, Axis
from ecoepi_lib.analysis.dynamics.cycles import families
from ecoepi_lib.analysis.dynamics.cycles.floquet import NEUTRAL, Growths, growths, stability
from ecoepi_lib.analysis.dynamics.cycles.loops import flow_through, same, turns
from ecoepi_lib.analysis.dynamics.cycles.orbits import DEGREE, PERIOD, POSITION, SIZE, Orbit, solve
from ecoepi_lib.analysis.dynamics.cycles.results import support_of
from ecoepi_lib.analysis.dynamics.cycles.search import from_run, search
from ecoepi_lib.analysis.equilibria.newton import NumericField
from ecoepi_lib.analysis.progress import progress
from ecoepi_lib.errors import ModelError
from ecoepi_lib.formula import text
from ecoepi_lib.model import Array, Model

_STEPS, _STEP = 400, 0.3
_SEEDS = 4  # new branches from each end of the range: chaos holds cycles without number
_EDGE, _LOST = "it reaches the end of the range", "it could not be followed further"
_ENDLESS = "its period grows without bound"
_Row = tuple[float, float, Array, Array, str]  # the value, period, lows, highs and stability


class Follower:
    """The branches and points that have been found so far along one axis."""

    def __init__(self, model: Model, axis: Axis, equilibria: Sequence[r.Bifurcation]) -> None:
        # Coordinates are chosen by the parameters' signs, which a value of zero would not show.
        usual = typical(Fraction(axis.low), Fraction(axis.high))
        self.model, self.axis = with_value(model, axis.name.split(), usual), axis
        self.hopfs = [point for point in equilibria if point.kind == r.HOPF]
        self._followed: list[tuple[list[_Row], str, r.Bifurcation | None, Orbit]] = []
        self.points: list[r.Bifurcation] = []
        self._unlocated: list[tuple[float, float]] = []  # ranges that must hold a point
        self._tips: list[Orbit] = []  # the first and the last cycle of each branch
        self._unborn: list[float] = []  # the points from which no branch could be started
        self._crowded = False
        self._invasions: list[tuple[r.Bifurcation, Orbit, tuple[int, ...]]] = []

    @property
    def note(self) -> str:
        """What may be missing."""
        notes = ["Cycles are followed numerically, and some of their points may be missing."]
        places = {
            text.number((low + high) / 2): None
            for low, high in self._unlocated
            if not any(low <= point.value <= high for point in self.points)
        }
        if places:
            notes.append(
                f"Near {text.listing(places)}, a multiplier seems to pass size 1 at a point that"
                " could not be located."
            )
        if self._unborn:
            values = text.listing(text.number(value, 7) for value in self._unborn)
            notes.append(f"The cycles that are born at {values} could not be followed.")
        if self._crowded:
            notes.append("More cycles exist at an end of the range than were followed.")
        return " ".join(notes)

    def _is_new(self, point: r.Bifurcation) -> bool:
        """Tell whether no branch has yet run into a point at which one is born."""
        return not any(self._meeting(tip, [point]) for tip in self._tips)

    def from_hopf_points(self) -> None:
        """Follow the cycle that is born at each Hopf point."""
        for hopf in filter(self._is_new, self.hopfs):
            position, frequency = float(self.axis.position(hopf.value)), hopf.frequency or 1.0
            matrix = NumericField(self.model, self.axis.changes(position)).slopes(hopf.state[None])
            if flow := families.oscillating_face(self.model, hopf.state, matrix[0], 1j * frequency):
                flow = replace(flow, changes=self.axis.changes)
                centre = flow.coordinates.encode(hopf.state[None])[0]
                if first := families.newborn(flow, centre, position, frequency):
                    self._follow(first, SIZE, 1, hopf)
                    continue
            self._unborn.append(hopf.value)

    def from_elsewhere(self) -> None:
        """Follow the cycles that exist at the ends of the range, and those that invasions start."""
        for position, sign in ((0.0, 1), (LENGTH, -1)):
            self._from_invasions()
            followed = 0
            found = self._at(position, lambda there: search(there)[0])
            for first in sorted(found, key=lambda orbit: orbit.period):
                if any(same(first, tip) for tip in self._tips if abs(tip.position - position) < 1):
                    continue
                if followed >= _SEEDS and stability(growths(first)) != STABLE:
                    self._crowded = True
                    continue
                followed += 1
                self._follow(first, POSITION, sign, None)
                self._from_invasions()

    def across_gaps(self) -> None:
        """Take up the cycle, if there is one, that runs reach just beside each lost branch.

        Where time scales differ widely, a cycle can swell within a billionth of the parameter,
        through shapes that are too intricate to follow.
        """
        for (_, ending, origin, last), sign in itertools.product(self._followed, (1, -1)):
            position = last.position + sign * LENGTH / 500
            if ending or not origin or self._met(origin, last) or not 0 < position < LENGTH:
                continue
            start = last.states[DEGREE * last.fullest - 1]
            for first in self._at(position, partial(from_run, start=start, unit=last.period)):
                if not self._is_followed(first):
                    self._follow(first, POSITION, sign, None)

    def _is_followed(self, orbit: Orbit) -> bool:
        """Tell whether a branch passes a cycle's value with its species and about its period."""
        value = self.axis.value(orbit.position)
        for branch in (b for b in self.branches if b.support == support_of(orbit)):
            for k in np.flatnonzero(np.diff(branch.values > value)):
                periods = branch.periods[k : k + 2]
                if 0.98 * periods.min() < orbit.period < 1.02 * periods.max():
                    return True
        return False

    def _at(self, position: float, find: Callable[[Model], Iterable[Orbit]]) -> Iterator[Orbit]:
        """Yield the isolated cycles that a search finds at a position, ready to be followed."""
        try:
            there = self.model.with_parameters(**self.axis.changes(position))
        except ModelError:  # the equations divide by zero there
            return
        for orbit in find(there):
            if abs(growths(orbit)[()]).min() > NEUTRAL:  # or else it is not isolated
                flow = flow_through(self.model, orbit.sizes)
                moved = families.recast(orbit, replace(flow, changes=self.axis.changes), position)
                yield from filter(None, [solve(moved)])

    def _from_invasions(self) -> None:
        while self._invasions:
            point, orbit, group = self._invasions.pop(0)
            if not self._is_new(point):
                continue
            if start := families.invaded(orbit, group):
                self._follow(*start, 1, point)
            else:
                self._unborn.append(point.value)

    def _follow(self, first: Orbit, entry: int, sign: int, origin: r.Bifurcation | None) -> None:
        """Follow one branch to its end, and record it with its points."""
        orbits, rows = [first], [self._row(first, stability(before := growths(first)))]
        steps, ending = itertools.islice(families.walk(first, entry, sign, _STEP), _STEPS), ""
        for orbit in progress(steps, "cycles"):
            if turns(orbit) > 1:  # a doubled cycle has merged with the one that it came from
                break
            if not 0 <= orbit.position <= LENGTH:
                ending = _EDGE
                if (last := _at_edge(orbits[-1], orbit)) is None:
                    break
                orbit = last
            after = growths(orbit)
            for at, attracting in self._crossings(orbits[-1], orbit, before, after):
                rows.append(self._row(at, STABLE if attracting else UNSTABLE))
            orbits.append(orbit)
            self._expect_fold(orbits[-3:])
            rows.append(self._row(orbit, stability(before := after)))
            if ending := ending or _ending(orbits):
                break
        self._tips += [first, orbits[-1]]
        if not ending and _stalls(orbits, 0.1):
            ending = _ENDLESS
        self._followed.append((rows, ending, origin, orbits[-1]))

    @property
    def branches(self) -> r.CycleBranches:
        """The branches, each joined to the points at which it begins and ends."""
        return r.CycleBranches(itertools.starmap(self._joined, self._followed))

    def _joined(
        self, rows: list[_Row], ending: str, origin: r.Bifurcation | None, last: Orbit
    ) -> r.CycleBranch:
        met = None if ending in (_EDGE, _ENDLESS) else self._met(origin, last)
        if not (met or ending) and last.summary[SIZE] < 0.99 * families.SMALLEST:
            ending = "it shrinks to an equilibrium"
        if met and not ending:
            ending = f"it meets the {'Hopf' if met.kind == r.HOPF else met.kind} point"
        rows = [*_end_row(origin, rows[0]), *rows, *_end_row(met, rows[-1])]
        values, periods, lows, highs, kinds = map(np.array, zip(*rows, strict=True))
        # Close to where a cycle is born, its multiplier is too near 1 to be judged by itself.
        if len(decided := np.flatnonzero(kinds != NON_HYPERBOLIC)):
            kinds = kinds[decided[abs(decided - np.arange(len(kinds))[:, None]).argmin(axis=1)]]
        parts = values, periods, lows, highs, kinds
        return r.CycleBranch(support_of(last), ending or _LOST, *parts)

    def _row(self, orbit: Orbit, kind: str) -> _Row:
        value = np.clip(self.axis.value(orbit.position), self.axis.low, self.axis.high)
        return value, orbit.period, *orbit.extremes, kind

    def _expect_fold(self, orbits: list[Orbit]) -> None:
        """Note a turn of the parameter, in case no multiplier was seen to cross there."""
        steps = np.diff([orbit.position for orbit in orbits])
        if len(steps) == 2 and steps.prod() < 0 and abs(steps).min() > 1e-5:
            reach = max(abs(steps).max(), 1e-3)
            low, high = (self.axis.value(orbits[1].position + shift) for shift in (-reach, reach))
            self._unlocated.append((low, high))

    def _crossings(
        self, a: Orbit, b: Orbit, before: Growths, after: Growths
    ) -> list[tuple[Orbit, bool]]:
        """Record the points between two cycles. Return their cycles, and if a stable one ends."""
        found = []
        for group, k in _crossed(before, after):
            if (located := _crossing(a, b, group, k)) is None:
                low, high = sorted(self.axis.value(orbit.position) for orbit in (a, b))
                self._unlocated.append((low, high))
                continue
            at, kind, attracting = located
            where = self.axis.value(at.position), at.states[DEGREE * at.fullest - 1], support_of(at)
            invaders = tuple(self.model.states[j] for j in group)
            point = r.Bifurcation(kind, *where, attracting, period=at.period, invaders=invaders)
            inside = 1e-7 < at.position < LENGTH - 1e-7
            if inside and not any(_alike(point, other) for other in self.points):
                self.points.append(point)
                self._invasions += [(point, at, group)] if group else []
            found.append((at, attracting))
        return sorted(found, key=lambda pair: float(np.linalg.norm(pair[0].summary - a.summary)))

    def _met(self, origin: r.Bifurcation | None, last: Orbit) -> r.Bifurcation | None:
        """Return the point, other than its origin, at which a branch ends."""
        return self._meeting(last, [p for p in (*self.hopfs, *self.points) if p is not origin])

    def _meeting(self, orbit: Orbit, points: list[r.Bifurcation]) -> r.Bifurcation | None:
        """Return the one of some points, if any, into which a branch has run at this cycle."""
        support, small = support_of(orbit), orbit.summary[SIZE] < 1.01 * families.SMALLEST
        means, gaps = orbit.weights.ravel() @ orbit.states, {}
        for point in points:
            fits = {
                r.HOPF: small and np.allclose(means, point.state, 0.05, 0.05 * orbit.sizes.max()),
                r.DOUBLING: point.support == support,
                r.CYCLE_BRANCH: bool(point.invaders)
                and {*support} >= {*point.support, *point.invaders},
            }
            if fits.get(point.kind):
                gap = abs(self.axis.position(point.value) - orbit.position)
                gap += abs(np.log(_period(point) / orbit.period))
                # A doubled cycle ends without warning, up to a whole step short of its point.
                if gap < (2 * _STEP if point.kind == r.DOUBLING else 0.05):
                    gaps[point] = gap
        return min(gaps, key=gaps.__getitem__, default=None)


def _period(point: r.Bifurcation) -> float:
    """Return the period of the cycle that is born at a point."""
    period = point.period or 2 * np.pi / (point.frequency or 1)
    return 2 * period if point.kind == r.DOUBLING else period


def _end_row(point: r.Bifurcation | None, beside: _Row) -> list[_Row]:
    """Return the row for a point at which a branch begins or ends, from the row beside it."""
    if point is None:
        return []
    if point.kind == r.HOPF:
        return [(point.value, _period(point), point.state, point.state, beside[-1])]
    return [(point.value, _period(point), *beside[2:])]


def _at_edge(a: Orbit, b: Orbit) -> Orbit | None:
    """Return the cycle at the end of the range, between one inside it and one outside."""
    edge = LENGTH if b.position > 0 else 0.0
    return families.where(a, b, lambda orbit: orbit.position - edge)


def _crossed(before: Growths, after: Growths) -> Iterator[tuple[tuple[int, ...], int]]:
    """Yield the group and the rank of each growth that changes sign. Of a pair, one is enough."""
    for group in sorted(before.keys() & after.keys()):
        for k, (x, y) in enumerate(zip(before[group], after[group], strict=True)):
            least, most = sorted(abs(z.real) for z in (x, y))
            second = all(np.sin(z.imag) < -1e-6 for z in (x, y))
            if x.real * y.real < 0 and least > NEUTRAL / 1000 and most > NEUTRAL and not second:
                yield group, k


def _crossing(a: Orbit, b: Orbit, group: tuple[int, ...], k: int) -> tuple[Orbit, str, bool] | None:
    """Return the cycle at which a growth is zero, the point's kind, and if it is attracting."""
    if (at := families.where(a, b, lambda orbit: growths(orbit)[group][k].real)) is None:
        return None
    there = growths(at)
    growth, others = there[group][k], np.concatenate(list(there.values())).real
    if abs(growth.real) > 1e-5:  # it has jumped across zero
        return None
    if group:
        kind = r.CYCLE_BRANCH
    elif abs(np.sin(growth.imag)) > 1e-6:
        kind = r.TORUS
    elif abs(growth.imag) > 1:
        kind = r.DOUBLING
    else:
        turning = (at.position - a.position) * (b.position - at.position) < 1e-14
        kind = r.CYCLE_FOLD if turning else r.CYCLE_BRANCH
    return at, kind, bool((others[abs(others - growth.real) > 1e-12] < 0).all())


def _alike(a: r.Bifurcation, b: r.Bifurcation) -> bool:
    close = np.allclose((a.value, _period(a)), (b.value, _period(b)), rtol=1e-6, atol=0)
    return close and (a.kind, a.support, a.invaders) == (b.kind, b.support, b.invaders)


def _slowest(orbit: Orbit) -> float:
    """Return the speed at a cycle's slowest point, in widths of the cycle for each period."""
    field = NumericField(orbit.flow.model, orbit.flow.changes(orbit.position))
    widths = np.ptp(orbit.states, axis=0) + 1e-9 * orbit.sizes + 1e-300
    return float((abs(field(orbit.states)[0]) / widths).max(axis=1).min() * orbit.period)


def _stalls(orbits: list[Orbit], rise: float) -> bool:
    """Tell whether the period's logarithm has risen so much with the parameter all but still.

    The cycle must all but stop somewhere too, as it does beside an equilibrium. The longer the
    period has already become, the less still the parameter need be.
    """
    summaries = np.array([orbit.summary for orbit in orbits])
    rises = summaries[-1, PERIOD] - summaries[:, PERIOD]
    if not len(since := np.flatnonzero(rises > rise)):
        return False
    slack = 1e-5 * LENGTH * np.clip(np.exp(rises.max()) / 3, 1, 100)
    return bool(np.ptp(summaries[since[-1] :, POSITION]) < slack and _slowest(orbits[-1]) < 1e-2)


def _ending(orbits: list[Orbit]) -> str:
    """Say why a branch ends at its latest cycle, if it does."""
    last, summaries = orbits[-1], np.array([orbit.summary for orbit in orbits])
    if _stalls(orbits, 0.4) or last.period > 1e6 * orbits[0].period:
        return _ENDLESS
    falls = 4 * (summaries.max(axis=0) - summaries[-1])[SIZE + 1 :]
    if falls.max() > 9 and np.ptp(summaries[-3:, : SIZE + 1], axis=0).max() < 1e-3:
        return f"`{last.flow.model.states[last.flow.coordinates.moving[falls.argmax()]]}` dies out"
    if (abs(last.states).max(axis=0) > 1e8 * orbits[0].sizes.max()).any():
        return "its size grows without bound"
    return ""
