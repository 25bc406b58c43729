"""One bifurcation curve over two parameters, with its special points.

The curve consists of the places at which an equilibrium exists and a test function vanishes. For a
fold or a branch curve the test is the product of the eigenvalues, and for a Hopf curve it is the
product of their sums in pairs. Further tests along the curve mark its special points.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.sparse.csgraph import connected_components

from ecoepi_lib.analysis.bifurcation.hopf import lyapunov_coefficient
from ecoepi_lib.analysis.bifurcation.paths import LENGTH, Axis, Path
from ecoepi_lib.analysis.bifurcation.results import FOLD, HOPF, Bifurcation
from ecoepi_lib.analysis.equilibria.newton import NumericField
from ecoepi_lib.analysis.equilibria.results import ReadOnly, present
from ecoepi_lib.formula import text
from ecoepi_lib.model import Array, Model

CUSP, TAKENS, BAUTIN = "cusp", "bogdanov-takens", "bautin"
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
        return text.Table(("Kind", "Present", "Values", ""), [boundary_row(self)])


def boundary_row(found: Boundary) -> tuple[str, ...]:
    """Return the cells that show a point, or a curve by its two ends, in a table."""
    if found.values.ndim == 1:
        place = text.point(found.values, 7)
    else:
        place = " to ".join(map(text.point, found.values[[0, -1]]))
    remark = "" if found.attracting else "of unstable states"
    return found.kind, present(found.support), place, remark


@dataclass(frozen=True)
class Locus(Path):
    """The equilibria on a face at which a block of the Jacobian has a critical eigenvalue."""

    model: Model
    axes: tuple[Axis, ...]
    kind: str
    present: tuple[int, ...]
    block: tuple[int, ...]
    positions = 2

    def field(self, place: Array) -> NumericField:
        """Return the rates at a place's parameters."""
        first, second = self.axes
        return NumericField(self.model, first.changes(place[-2]) | second.changes(place[-1]))

    def state(self, place: Array) -> Array:
        """Return the equilibrium at a place."""
        state = np.zeros(len(self.model.states))
        state[list(self.present)] = np.exp(np.clip(place[:-2], -600, 600))
        return state

    def linearised(self, place: Array) -> tuple[Array, Array]:
        """Return the residuals of the rates per head and of the test, and their derivatives."""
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
        square, fastest = self.double_zero(place), abs(self.spectrum(place)[1]).max(initial=0)
        if square <= 1e-10 * fastest**2:
            return 0.0
        there = self.model.with_parameters(**self.field(place).changes)
        return lyapunov_coefficient(there, self.state(place), square**0.5)

    def zero(self, a: Array, b: Array, test: Callable[[Array], float]) -> Array | None:
        """Return the place between two at which a test passes through zero, and not a pole."""
        along = (b - a) / np.linalg.norm(b - a)

        def at(share: float) -> Array:
            if (place := self.correct(a + share * (b - a), along)) is None:
                raise ValueError
            return place

        with suppress(ValueError):
            share = brentq(lambda share: test(at(share)), 0, 1, xtol=1e-11)
            beside = max(abs(test(at(share + shift))) for shift in (-1e-6, 1e-6))
            if beside < 1e-2 * max(abs(test(a)), abs(test(b))):
                return at(share)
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
        """Return one place as a point, or several as a curve."""
        first, second = self.axes
        ends = [np.where(abs(p - LENGTH / 2) > LENGTH / 2 - 2e-9, p.round(), p) for p in places]
        values = np.array([(first.value(p[-2]), second.value(p[-1])) for p in ends])
        # On a plain axis, what is left of a zero is rounding.
        values[abs(values) < [0 if a.wide else 1e-11 * (a.high - a.low) for a in self.axes]] = 0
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
            fewer = [*inner[:-1:2], *inner[-1:]]  # this test is by far the slowest
            special += [(BAUTIN, place) for _, place in self.zeros(fewer, self.lyapunov)]
        for kind, place in special:
            others = self.spectrum(place)[1].real
            if (kind, self.kind) == (TAKENS, FOLD):  # the second zero is among the others
                others = np.delete(others, np.argmin(abs(others)))
            yield self.result(kind, [place], bool((others < 0).all()))
        ends = [(0, path[0]), *sorted(cuts, key=lambda cut: cut[0]), (len(path), path[-1])]
        for (i, a), (j, b) in itertools.pairwise(ends):
            piece = [a, *path[max(i, 1) : min(j, len(path) - 1)], b]
            middle = piece[len(piece) // 2] if len(piece) > 2 else (a + b) / 2
            # Past a double zero the two eigenvalues are real and opposite, which is no Hopf point.
            if self.kind != HOPF or self.double_zero(middle) > 0:
                yield self.result(self.kind, piece, self.growth(middle) < 0)


def locus_through(
    model: Model, axes: tuple[Axis, ...], point: Bifurcation, positions: Array
) -> tuple[Locus, Array]:
    """Return the equations of the curve through a bifurcation, and its place on that curve."""
    face = tuple(map(int, np.flatnonzero(point.state > 0)))
    seed = np.append(np.log(point.state[list(face)]), positions)
    field = Locus(model, axes, point.kind, face, ()).field(seed + 0.0123)
    # The blocks are those of a nearby place, where no entry vanishes by coincidence.
    pattern = field.slopes(point.state[None] * (1 + 0.01 * np.cos(np.arange(len(point.state)))))
    _, labels = connected_components(pattern[0] != 0, connection="strong")
    matrix = Locus(model, axes, point.kind, face, ()).field(seed).slopes(point.state[None])[0]
    critical = 1j * (point.frequency or 0)
    block = min(
        (np.flatnonzero(labels == label) for label in np.unique(labels)),
        key=lambda k: abs(np.linalg.eigvals(matrix[np.ix_(k, k)]) - critical).min(),
    )
    return Locus(model, axes, point.kind, face, tuple(map(int, block))), seed
