"""The curves in a plane of two parameters on which the equilibria change.

One-parameter diagrams along lines across the plane give points on the curves. From each, the curve
is followed as the places at which an equilibrium exists and a test function vanishes. For a fold or
a branch curve the test is the product of the eigenvalues, and for a Hopf curve it is the product of
their sums in pairs. Further tests along the curve mark its special points.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.optimize import brentq
from scipy.sparse.csgraph import connected_components

from ecoepi_lib.analysis.bifurcation.communities import map_communities, require_two_axes
from ecoepi_lib.analysis.bifurcation.diagram import checked_range, find_bifurcations
from ecoepi_lib.analysis.bifurcation.hopf import lyapunov_coefficient
from ecoepi_lib.analysis.bifurcation.paths import LENGTH, Axis, Path, spans_decades
from ecoepi_lib.analysis.bifurcation.results import FOLD, HOPF, Bifurcation
from ecoepi_lib.analysis.equilibria.find import find_equilibria
from ecoepi_lib.analysis.equilibria.newton import NumericField
from ecoepi_lib.analysis.equilibria.results import ReadOnly, present
from ecoepi_lib.analysis.equilibria.totals import confine
from ecoepi_lib.analysis.progress import progress
from ecoepi_lib.errors import ModelError
from ecoepi_lib.formula import text
from ecoepi_lib.formula.expressions import Number
from ecoepi_lib.model import Array, Model, require_autonomous

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ecoepi_lib.display import Look

CUSP, TAKENS, BAUTIN = "cusp", "bogdanov-takens", "bautin"
# The lines avoid round values, at which a model is most likely to be degenerate.
_LINES = LENGTH * np.array([0.0037, 0.2531, 0.5093, 0.7457, 0.9959])
_DIFFERENCE = 1e-6


@dataclass(frozen=True, eq=False, repr=False)
class Boundary(ReadOnly, text.Tabular):
    """A curve on which the equilibria change, or a special point of such a curve.

    Attributes
    ----------
    kind
        For a curve, ``"fold"``, ``"branch"`` or ``"hopf"``, as for a `Bifurcation`. For a point,
        ``"cusp"`` where two fold curves meet and end, ``"bogdanov-takens"`` where a Hopf curve ends
        on a fold curve, and ``"bautin"`` where Hopf points turn from supercritical to subcritical.
    values
        The two parameters. A curve has one row for each of its points.
    states
        The equilibrium. A curve has one row for each of its points.
    support
        The species that are present at the equilibrium.
    attracting
        Whether a stable equilibrium is involved. A curve is cut wherever this changes.
    """

    kind: str
    values: Array
    states: Array
    support: tuple[str, ...]
    attracting: bool

    def _table(self) -> text.Table:
        return text.Table(("Kind", "Present", "Values", ""), [_row(self)])


def _row(found: Boundary) -> tuple[str, ...]:
    if found.values.ndim == 1:
        place = text.point(found.values, 7)
    else:
        place = " to ".join(
            text.point(end.round(12) if abs(end).max() > 1e-6 else end)
            for end in found.values[[0, -1]]
        )
    return (
        found.kind,
        present(found.support),
        place,
        "" if found.attracting else "of unstable states",
    )


@dataclass(frozen=True, eq=False, repr=False)
class Boundaries(text.Tabular):
    """The bifurcation curves in a plane of two parameters. They are never ``certified``.

    Attributes
    ----------
    curves, points
        Each curve and each special point, as a `Boundary`.
    model, names, ranges
        The model, the two parameters, and the two ends of each one's range.
    note
        What may be missing, and within which conserved totals the curves were found.

    Examples
    --------
    >>> import ecoepi_lib as ee
    >>> model = ee.Model.from_text("x' = a + b*(x - 2) - (x - 2)^3 \\n par a=0, b=0")
    >>> found = ee.find_boundaries(model, {"a": (-1, 1), "b": (-1, 1)})
    >>> [(point.kind, abs(point.values).round(6).tolist()) for point in found.points]
    [('cusp', [0.0, 0.0])]
    """

    model: Model
    names: tuple[str, ...]
    ranges: tuple[tuple[float, float], ...]
    curves: tuple[Boundary, ...]
    points: tuple[Boundary, ...]
    note: str = ""
    certified = False

    def plot(self, *, look: Look | None = None) -> Figure:
        """Draw the curves, and name the stable community in each region between them.

        Curves and points that involve no stable equilibrium are drawn in grey.

        Parameters
        ----------
        look
            The labels of the states and of the two parameters.

        Returns
        -------
        matplotlib.figure.Figure
            The plane of the two parameters.

        Examples
        --------
        >>> import ecoepi_lib as ee
        >>> model = ee.Model.from_text("x' = x*(r - d - x) \\n par r=1, d=0.5")
        >>> figure = ee.find_boundaries(model, {"r": (0.1, 2), "d": (0.1, 1)}).plot()
        """
        from ecoepi_lib.display.community_map import plot_map

        # The grid keeps off the edges, where a parameter may be zero and the equations undefined.
        grid = {axis.name: list(map(axis.value, _LINES)) for axis in axes_of(self)}
        return plot_map(map_communities(self.model, grid), look, self)

    def _table(self) -> text.Table:
        names = text.names(" = ".join(name.split()) for name in self.names)
        rows = map(_row, (*self.curves, *self.points))
        return text.Table(("Kind", "Present", f"({names})", ""), rows, self.note)


def axes_of(found: Boundaries) -> tuple[Axis, ...]:
    """Return the two axes of the plane in which some boundaries were traced."""
    pairs = zip(found.names, found.ranges, strict=True)
    return tuple(Axis(name, *ends, spans_decades(*ends)) for name, ends in pairs)


@dataclass(frozen=True)
class _Locus(Path):
    """The equilibria on a face at which a block of the Jacobian has a critical eigenvalue."""

    model: Model
    axes: tuple[Axis, ...]
    kind: str
    present: tuple[int, ...]
    block: tuple[int, ...]
    positions = 2

    def field(self, place: Array) -> NumericField:
        first, second = self.axes
        return NumericField(self.model, first.changes(place[-2]) | second.changes(place[-1]))

    def state(self, place: Array) -> Array:
        state = np.zeros(len(self.model.states))
        state[list(self.present)] = np.exp(np.clip(place[:-2], -600, 600))
        return state

    def linearised(self, place: Array) -> tuple[Array, Array]:
        shifts = _DIFFERENCE * np.eye(len(place))
        places = np.array([place, *(place + shifts), *(place - shifts)])
        parts = [self.field(p)(self.state(p)[None]) for p in places]
        rates, _, matrices = map(np.concatenate, zip(*parts, strict=True))
        with np.errstate(all="ignore"):
            factors = np.linalg.eigvals(np.nan_to_num(matrices[:, self.block][:, :, self.block]))
            if self.kind == HOPF:
                i, j = np.triu_indices(len(self.block), 1)
                factors = factors[:, i] + factors[:, j]
            logs = np.log(factors + 0j).sum(axis=1)
            per_head = rates[:, self.present] / np.exp(places[:, :-2])
            table = np.column_stack((per_head, np.exp(logs - logs.real.max()).real))
            above, below = np.split(table[1:], 2)
            slopes = (above - below).T / (2 * _DIFFERENCE)
            # Divided by its slope, each residual is a distance, whatever the units.
            scales = np.linalg.norm(slopes, axis=1)
            return table[0] / scales, slopes / scales[:, None]

    def spectrum(self, place: Array) -> tuple[Any, Any]:
        """Return the block's eigenvalues with the critical ones first, and then all the others."""
        matrix = self.field(place).slopes(self.state(place)[None])[0]
        rest = [k for k in range(len(matrix)) if k not in self.block]
        values, others = (np.linalg.eigvals(matrix[np.ix_(k, k)]) for k in (self.block, rest))
        first = [int(np.argmin(abs(values)))]
        if self.kind == HOPF:
            pairs = itertools.combinations(range(len(values)), 2)
            first = list(min(pairs, key=lambda pair: abs(values[list(pair)].sum())))
        return values[first], np.append(np.delete(values, first), others)

    def growth(self, place: Array) -> float:
        """Return the largest real part among the eigenvalues that are not critical."""
        return float(self.spectrum(place)[1].real.max(initial=-1e300))

    def double_zero(self, place: Array) -> float:
        """Return a test that vanishes with two eigenvalues. It is ω² on a Hopf curve."""
        if self.kind == HOPF:
            return float(self.spectrum(place)[0].prod().real)
        matrix = self.field(place).slopes(self.state(place)[None])[0]
        return float(np.poly(matrix[np.ix_(self.block, self.block)])[-2].real)

    def lyapunov(self, place: Array) -> float:
        """Return the first Lyapunov coefficient, or 0 where it has no meaning."""
        if (square := self.double_zero(place)) <= 1e-10 * abs(self.spectrum(place)[1]).max(
            initial=0
        ) ** 2:
            return 0.0
        there = self.model.with_parameters(**self.field(place).changes)
        return lyapunov_coefficient(there, self.state(place), square**0.5)

    def zero(self, a: Array, b: Array, test: Callable[[Array], float]) -> Array | None:
        """Return the place between two at which a test passes through zero, and not a pole."""

        def at(share: float) -> Array:
            if (
                place := self.correct(a + share * (b - a), (b - a) / np.linalg.norm(b - a))
            ) is None:
                raise ValueError
            return place

        with suppress(ValueError):
            place = at(brentq(lambda share: test(at(share)), 0, 1, xtol=1e-11))
            if abs(test(place)) < 1e-3 * max(abs(test(a)), abs(test(b))):
                return place
        return None

    def zeros(
        self, path: list[Array], test: Callable[[Array], float]
    ) -> Iterator[tuple[int, Array]]:
        """Yield each zero of a test along a path, with the number of the places before it."""
        signs = np.sign(list(map(test, path)))
        for k in map(int, np.flatnonzero(signs[:-1] * signs[1:] < 0)):
            if (place := self.zero(path[k], path[k + 1], test)) is not None:
                yield k + 1, place

    def cusps(self, path: list[Array]) -> Iterator[Array]:
        """Yield the places at which the curve stops and reverses in the parameters' plane."""

        def heading(place: Array, chord: Array) -> Array:
            tangent = self.tangent(place)
            return tangent[-2:] * np.sign(tangent @ chord)

        def onward(first: Array, chord: Array, place: Array) -> float:
            return float(heading(place, chord) @ first)

        for a, b in itertools.pairwise(path):
            first = heading(a, b - a)
            if first @ heading(b, b - a) < -1e-12:
                place = self.zero(a, b, partial(onward, first, b - a))
                if place is not None and np.linalg.norm(heading(place, b - a)) < 1e-6:
                    yield place

    def result(self, kind: str, places: Sequence[Array], attracting: bool) -> Boundary:
        first, second = self.axes
        ends = [np.where(abs(p - LENGTH / 2) > LENGTH / 2 - 2e-9, p.round(), p) for p in places]
        values = np.array([(first.value(p[-2]), second.value(p[-1])) for p in ends])
        states = np.array([self.state(place) for place in places])
        support = tuple(self.model.states[k] for k in self.present)
        rows = slice(None) if len(places) > 1 else 0
        return Boundary(kind, values[rows], states[rows], support, attracting)

    def read(self, path: list[Array]) -> Iterator[Boundary]:
        """Yield the special points of a path, and its pieces of one stability."""
        # Where a species is dying out at the end of a curve, the tests are lost in rounding.
        logs = np.array(path)[:, :-2]
        vanishing = (logs < logs.max(axis=0) - 9).any(axis=1)
        vanishing &= np.linalg.norm(np.gradient(np.array(path)[:, -2:], axis=0), axis=1) < 1e-3
        kept = np.flatnonzero(~vanishing)
        inner = path[kept[0] : kept[-1] + 1] if len(kept) else []
        special = [(CUSP, place) for place in self.cusps(inner)] if self.kind == FOLD else []
        takens = list(self.zeros(path, self.double_zero)) if self.kind in (FOLD, HOPF) else []
        special += [(TAKENS, place) for _, place in takens]
        cuts = list(self.zeros(path, self.growth)) + (takens if self.kind == HOPF else [])
        if self.kind == HOPF:
            special += [(BAUTIN, place) for _, place in self.zeros(inner, self.lyapunov)]
        for kind, place in special:
            others = np.sort(self.spectrum(place)[1].real)[::-1]
            # At a double zero on a fold curve, the second zero is among the other eigenvalues.
            others = (
                np.delete(others, np.argmin(abs(others)))
                if (kind, self.kind) == (TAKENS, FOLD)
                else others
            )
            yield self.result(kind, [place], bool((others < 0).all()))
        ends = [(0, path[0]), *sorted(cuts, key=lambda cut: cut[0]), (len(path), path[-1])]
        for (i, a), (j, b) in itertools.pairwise(ends):
            piece = [a, *path[max(i, 1) : min(j, len(path) - 1)], b]
            middle = piece[len(piece) // 2] if len(piece) > 2 else (a + b) / 2
            # Past a double zero the two eigenvalues are real and opposite, which is no Hopf point.
            if self.kind != HOPF or self.double_zero(middle) > 0:
                yield self.result(self.kind, piece, self.growth(middle) < 0)


def find_boundaries(model: Model, ranges: Mapping[str, Sequence[Number]]) -> Boundaries:
    """Trace the fold, branch and Hopf curves over two parameters, and mark their special points.

    No starting point is needed. The curves are found where they cross five lines in each direction,
    so a short curve that crosses none is missed. Conserved totals are treated as in
    `find_bifurcations`.

    Parameters
    ----------
    model : Model
        The model, whose equations must not depend on time.
    ranges : mapping
        The two ends of each parameter's range, as in ``{"K": (0.5, 5), "d": (0.1, 0.9)}``.
        Parameters that stay equal are named together.

    Returns
    -------
    Boundaries
        The curves, and their cusp, Bogdanov–Takens and Bautin points.

    Raises
    ------
    ModelError
        If the ranges do not give two different parameters, each with a lower and an upper end.

    Examples
    --------
    >>> import ecoepi_lib as ee
    >>> model = ee.Model.from_text('''
    ...     x' = x*(1 - x/K) - x*y/(1 + x)
    ...     y' = y*(x/(1 + x) - d)
    ...     par K=2, d=0.5
    ... ''')
    >>> found = ee.find_boundaries(model, {"K": (0.5, 5), "d": (0.2, 0.6)})
    >>> [(curve.kind, curve.values[-1].round(4).tolist()) for curve in found.curves]
    [('branch', [1.5, 0.6]), ('hopf', [4.0, 0.6])]
    """
    require_autonomous(model)
    require_two_axes(ranges, "{'a': (0, 1), 'b': (0, 2)}")
    axes = []
    for name, ends in ranges.items():
        if isinstance(ends, str) or np.shape(np.array(ends, dtype=object)) != (2,):
            raise ModelError(f"Expected the two ends of the range of '{name}', but got {ends!r}.")
        low, high = map(float, checked_range(model, name, *ends))
        axes.append(Axis(name, low, high, spans_decades(low, high)))
    return trace_boundaries(model, tuple(axes))


@lru_cache(maxsize=8)
def trace_boundaries(model: Model, axes: tuple[Axis, ...]) -> Boundaries:
    """Do the work of `find_boundaries`, for ranges that have been checked."""
    confined = confine(model, [name for axis in axes for name in axis.name.split()])
    traced: dict[_Locus, list[list[Array]]] = {}
    found: list[Boundary] = []
    lost = False
    for point, positions in _crossings(confined.model, axes):
        locus, seed = _locus_through(confined.model, axes, point, positions)
        if not any(locus.passes(path, seed) for path in traced.setdefault(locus, [])):
            usable = np.isfinite(locus.linearised(seed)[1]).all()
            if usable and len(path := locus.through(seed)) > 2:
                traced[locus].append(path)
                found += locus.read(path)
            else:
                lost = True
    points: list[Boundary] = []
    for new in (part for part in found if part.values.ndim == 1):
        slack = 1e-6 * np.array([axis.high - axis.low for axis in axes])
        if not any(
            p.kind == new.kind and (abs(p.values - new.values) < slack).all() for p in points
        ):
            points.append(new)
    curves = [part for part in found if part.values.ndim == 2]
    notes = [
        "" if curves else "No curve was found.",
        "The curves are followed numerically, and a short one may be missing.",
        "Some degenerate points could not be followed, and their curves are missing."
        if lost
        else "",
        "Continua of equilibria are not followed."
        if find_equilibria(confined.model).continua
        else "",
        confined.note,
    ]
    curves.sort(key=lambda curve: (not curve.attracting, len(curve.support), curve.kind))
    points.sort(key=lambda point: (point.kind, *point.values))
    plane = tuple(axis.name for axis in axes), tuple((axis.low, axis.high) for axis in axes)
    note = " ".join(filter(None, notes))
    return Boundaries(confined.shown, *plane, tuple(curves), tuple(points), note)


def _crossings(model: Model, axes: tuple[Axis, ...]) -> Iterator[tuple[Bifurcation, Array]]:
    """Yield the bifurcations on lines across the plane, each with its two positions."""
    for share, k in progress(list(itertools.product(_LINES, range(2))), "boundaries"):
        along, fixed = axes[k], axes[1 - k]
        # A value with few digits keeps the exact algebra quick.
        width = abs(fixed.value(share + 0.001) - fixed.value(share))
        value = round(fixed.value(share), -int(np.floor(np.log10(width))))
        line = model.with_parameters(**dict.fromkeys(fixed.name.split(), value))
        for point in find_bifurcations(line, along.name, along.low, along.high).points:
            positions = np.array([along.position(point.value), fixed.position(value)])
            yield point, positions[::-1] if k else positions


def _locus_through(
    model: Model, axes: tuple[Axis, ...], point: Bifurcation, positions: Array
) -> tuple[_Locus, Array]:
    """Return the equations of the curve through a bifurcation, and its place on that curve."""
    face = tuple(map(int, np.flatnonzero(point.state > 0)))
    seed = np.append(np.log(point.state[list(face)]), positions)
    field = _Locus(model, axes, point.kind, face, ()).field(seed + 0.0123)
    # The blocks are those of a nearby place, where no entry vanishes by coincidence.
    pattern = field.slopes(point.state[None] * (1 + 0.01 * np.cos(np.arange(len(point.state)))))
    _, labels = connected_components(pattern[0] != 0, connection="strong")
    matrix = _Locus(model, axes, point.kind, face, ()).field(seed).slopes(point.state[None])[0]
    critical = 1j * (point.frequency or 0)
    block = min(
        (np.flatnonzero(labels == label) for label in np.unique(labels)),
        key=lambda k: abs(np.linalg.eigvals(matrix[np.ix_(k, k)]) - critical).min(),
    )
    return _Locus(model, axes, point.kind, face, tuple(map(int, block))), seed
