"""A bifurcation diagram by numerical continuation, where elimination cannot be used.

A search at several values of the parameter gives seeds. Each branch through one is followed by
pseudo-arclength steps, in the logarithms of the species present. Where the number of unstable
eigenvalues changes, bisection locates the point. A branch that lies between the values searched,
or two changes that cancel within one step, can be missed.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ecoepi_lib.algebra.polynomials import TooCostly
from ecoepi_lib.analysis.bifurcation.paths import LENGTH, Axis, Path
from ecoepi_lib.analysis.bifurcation.results import BRANCH, FOLD, HOPF, Bifurcation, Branch
from ecoepi_lib.analysis.equilibria.newton import NumericField, stability_of
from ecoepi_lib.analysis.equilibria.search import (
    distinct_equilibria,
    flat_directions,
    starting_points,
)
from ecoepi_lib.analysis.progress import progress
from ecoepi_lib.model import Array, Model

_SEEDS = 16
_WORK = 300_000  # the linearisations that one diagram may take, over all its branches


@dataclass(frozen=True, eq=False)
class _Face(Path):
    """The equilibria on one face. A place is the logarithms of its species, then the parameter."""

    model: Model
    axis: Axis
    mask: Any
    work: Iterator[int]  # counts the linearisations, for all the faces of a diagram

    def field(self, position: float) -> NumericField:
        return NumericField(self.model, self.axis.changes(position))

    def state(self, place: Array) -> Array:
        state = np.zeros(len(self.mask))
        state[self.mask] = np.exp(np.clip(place[:-1], -600, 600))
        return state

    def linearised(self, place: Array) -> tuple[Array, Array]:
        if next(self.work) > _WORK:
            raise TooCostly
        state, shift = self.state(place)[None], 1e-7 if place[-1] < LENGTH / 2 else -1e-7
        residual, slopes, sizes = self.field(place[-1]).linearised(state)
        moved = self.field(place[-1] + shift)(state)[0]
        drift = (moved / sizes - residual)[0] / shift
        return residual[0], np.column_stack((slopes[0][:, self.mask], drift))

    def eigenvalues(self, place: Array) -> Any:
        return self.field(place[-1]).spectrum(self.state(place))

    def unstable(self, place: Array) -> int:
        values = self.eigenvalues(place)
        return int((values.real > 1e-13 * min(abs(values).max(), 1e3)).sum())

    def changes(self, a: Array, b: Array, before: int, after: int) -> Iterator[tuple[Array, bool]]:
        """Yield each place between two where stability changes, and whether it was or is stable."""
        if before == after:
            return
        length = np.linalg.norm(b - a)
        middle = self.correct((a + b) / 2, (b - a) / length) if length > 1e-11 else None
        if middle is None or np.linalg.norm(middle - (a + b) / 2) > length / 2:
            yield (a + b) / 2, 0 in (before, after)
        else:
            count = self.unstable(middle)
            yield from self.changes(a, middle, before, count)
            yield from self.changes(middle, b, count, after)

    def support(self) -> tuple[str, ...]:
        return tuple(itertools.compress(self.model.states, self.mask))


def numerical_diagram(
    model: Model, axis: Axis
) -> tuple[list[Bifurcation], list[Branch], list[float], bool, bool]:
    """Return the points, the branches, the ends, and two answers.

    They say whether there seem to be continua, and whether the work stayed within its bound.
    """
    whole, low, high = _Face(model, axis, None, itertools.count()), axis.low, axis.high
    starts = starting_points(model, 0.25, axis.name.split(), low >= 0)
    traced: dict[tuple[bool, ...], list[list[Array]]] = {}
    points: list[Bifurcation] = []
    branches: list[Branch] = []
    stops: list[float] = []
    flat, finished = 0, True
    # The offsets avoid round values, at which a model is most likely to be degenerate.
    positions = LENGTH * np.linspace(0.00137, 0.99871, _SEEDS)
    try:
        for position in progress(positions, "branches"):
            field = whole.field(position)
            for mask, states in distinct_equilibria(field, starts).items():
                face = replace(whole, mask=np.array(mask))
                for state in states:
                    seed = np.append(np.log(state[face.mask]), position)
                    if flat_directions(field, state):
                        flat += 1
                    elif not any(face.passes(path, seed) for path in traced.setdefault(mask, [])):
                        path = face.through(seed)
                        if len(path) == 1 or path[0] is not path[-1]:
                            tips = (path[0][-1], path[-1][-1])
                            stops += [face.axis.value(p) for p in tips if 1e-6 < p < LENGTH - 1e-6]
                        traced[mask].append(path)
                        _read_path(face, path, points, branches)
    except TooCostly:
        finished = False
    points = _distinct(points, high - low)
    branches = [_ending_at(points, branch, high - low) for branch in branches]
    points = [replace(p, attracting=p.attracting or _touches(p, branches)) for p in points]
    ends = sorted(v for v in stops if all(abs(v - p.value) > 1e-5 * (high - low) for p in points))
    return points, branches, ends, flat > 2 * _SEEDS, finished


def _read_path(
    face: _Face, path: list[Array], points: list[Bifurcation], branches: list[Branch]
) -> None:
    """Find the bifurcations on a path, and cut it into stretches of one stability and direction."""
    counts = list(map(face.unstable, path))
    pieces = [[path[0]]]
    for k, (a, b) in enumerate(itertools.pairwise(path)):
        for place, attracting in face.changes(a, b, counts[k], counts[k + 1]):
            values = face.eigenvalues(place)
            critical, state = values[np.argmin(abs(values.real))], face.state(place)
            turning = (place[-1] - a[-1]) * (b[-1] - place[-1]) < 0
            oscillating = abs(critical.imag) > 1e-5 * abs(values).max()
            kind = HOPF if oscillating else FOLD if turning else BRANCH
            # Far along a branch that is ending, an eigenvalue is lost in rounding.
            if abs(b[-1] - a[-1]) > 1e-9 or abs(b - a).max() < 0.05:
                frequency = float(abs(critical.imag)) if oscillating else None
                where = face.axis.value(place[-1]), state, face.support()
                points.append(Bifurcation(kind, *where, attracting, frequency))
                pieces[-1].append(place)
                pieces.append([place])
        pieces[-1].append(b)
    for piece in (sorted(piece, key=lambda place: place[-1]) for piece in pieces if len(piece) > 1):
        positions = [round(p[-1]) if min(p[-1], LENGTH - p[-1]) < 2e-9 else p[-1] for p in piece]
        values = np.clip([face.axis.value(p) for p in positions], face.axis.low, face.axis.high)
        middle = min(piece, key=lambda place: abs(2 * place[-1] - piece[0][-1] - piece[-1][-1]))
        states = np.array([face.state(place) for place in piece])
        stability = stability_of(face.eigenvalues(middle))
        branches.append(Branch(face.support(), stability, values, states))


def _distinct(points: list[Bifurcation], width: float) -> list[Bifurcation]:
    """Report a point that lies on several branches once, from the branch with fewest species."""
    kept: list[Bifurcation] = []
    for point in sorted(points, key=lambda p: (len(p.support), not p.attracting)):
        slack = 1e-4 * (point.state.max() + 1e-3)
        if not any(
            abs(point.value - other.value) < 1e-7 * min(width, 10 * abs(point.value) + 1e-3 * width)
            and abs(point.state - other.state).max() < slack
            for other in kept
        ):
            kept.append(point)
    return sorted(kept, key=lambda point: point.value)


def _touches(point: Bifurcation, branches: list[Branch]) -> bool:
    """Tell whether a stable branch ends at a point."""
    return any(b.stability == "stable" and point.value in b.values[[0, -1]] for b in branches)


def _ending_at(points: Sequence[Bifurcation], branch: Branch, width: float) -> Branch:
    """Return a branch that ends exactly at any point to which it was almost followed."""
    values, states = branch.values.copy(), branch.states.copy()
    for end, point in itertools.product((0, -1), points):
        close = abs(values[end] - point.value) < 1e-6 * width
        if close and np.allclose(states[end], point.state, atol=1e-3 * (point.state.max() + 1e-3)):
            values[end], states[end] = point.value, point.state
    return replace(branch, values=values, states=states)
