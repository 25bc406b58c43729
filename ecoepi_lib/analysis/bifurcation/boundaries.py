"""The curves in a plane of two parameters on which the equilibria change.

One-parameter diagrams along lines across the plane give points on the curves. The curve through
each is then followed, unless it is one that is already known.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from ecoepi_lib.analysis.bifurcation.communities import map_communities, require_two_axes
from ecoepi_lib.analysis.bifurcation.diagram import Diagram, checked_range, find_bifurcations
from ecoepi_lib.analysis.bifurcation.loci import Boundary, Locus, boundary_row, locus_through
from ecoepi_lib.analysis.bifurcation.paths import LENGTH, Axis, spans_decades
from ecoepi_lib.analysis.bifurcation.results import Bifurcation
from ecoepi_lib.analysis.equilibria.find import find_equilibria
from ecoepi_lib.analysis.equilibria.totals import confine
from ecoepi_lib.analysis.progress import progress
from ecoepi_lib.errors import ModelError
from ecoepi_lib.formula import text
from ecoepi_lib.formula.expressions import Number
from ecoepi_lib.model import Array, Model, require_autonomous

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ecoepi_lib.display import Look

# The lines avoid round values, at which a model is most likely to be degenerate.
_LINES = LENGTH * np.array([0.0037, 0.2531, 0.5093, 0.7457, 0.9959])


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
        rows = map(boundary_row, (*self.curves, *self.points))
        header = ("Kind", "Present", f"({names})", "") if self.curves else ()
        return text.Table(header, rows, self.note)


def axes_of(found: Boundaries) -> tuple[Axis, ...]:
    """Return the two axes of the plane in which some boundaries were traced."""
    pairs = zip(found.names, found.ranges, strict=True)
    return tuple(Axis(name, *ends, spans_decades(*ends)) for name, ends in pairs)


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
    traced: dict[Locus, list[list[Array]]] = {}
    found: list[Boundary] = []
    lost = False
    diagrams = list(_lines(confined.model, axes))
    for point, positions in (pair for _, crossings in diagrams for pair in crossings):
        locus, seed = locus_through(confined.model, axes, point, positions)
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
    curves = [part for part in found if part.values.ndim == 2 and _length(part, axes) > 1e-4]
    notes = [] if curves else ["No curve was found."]
    notes.append("The curves are followed numerically, and a short one may be missing.")
    if lost:
        notes.append("Some degenerate points could not be followed, and their curves are missing.")
    if any(diagram.ends for diagram, _ in diagrams):
        notes.append(
            "There are also borders at which an equilibrium escapes to infinity or turns negative."
            " They are no bifurcations, and are not traced."
        )
    if find_equilibria(confined.model).continua:
        notes.append("Continua of equilibria are not followed.")
    curves.sort(key=lambda curve: (not curve.attracting, len(curve.support), curve.kind))
    points.sort(key=lambda point: (point.kind, *point.values))
    plane = tuple(axis.name for axis in axes), tuple((axis.low, axis.high) for axis in axes)
    note = " ".join(filter(None, [*notes, confined.note]))
    return Boundaries(confined.shown, *plane, tuple(curves), tuple(points), note)


def _length(curve: Boundary, axes: tuple[Axis, ...]) -> float:
    """Return how far a curve extends, in positions."""
    return max(np.ptp(a.position(values)) for a, values in zip(axes, curve.values.T, strict=True))


def _lines(
    model: Model, axes: tuple[Axis, ...]
) -> Iterator[tuple[Diagram, list[tuple[Bifurcation, Array]]]]:
    """Yield the diagram on each line across the plane, and its points with their two positions."""
    for share, k in progress(list(itertools.product(_LINES, range(2))), "boundaries"):
        along, fixed = axes[k], axes[1 - k]
        # A value with few digits keeps the exact algebra quick.
        width = abs(fixed.value(share + 0.001) - fixed.value(share))
        value = round(fixed.value(share), -int(np.floor(np.log10(width))))
        line = model.with_parameters(**dict.fromkeys(fixed.name.split(), value))
        diagram = find_bifurcations(line, along.name, along.low, along.high)
        places = [[along.position(point.value), fixed.position(value)] for point in diagram.points]
        positions = (np.array(place[::-1] if k else place) for place in places)
        yield diagram, list(zip(diagram.points, positions, strict=True))
