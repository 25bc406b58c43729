"""How the non-negative equilibria change as one parameter varies."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ecoepi_lib.algebra.polynomials import NotRational, TooCostly
from ecoepi_lib.analysis.bifurcation.algebraic import exact_diagram, typical, with_value
from ecoepi_lib.analysis.bifurcation.continuation import numerical_diagram
from ecoepi_lib.analysis.bifurcation.cycle_branches import Follower
from ecoepi_lib.analysis.bifurcation.hopf import lyapunov_coefficient
from ecoepi_lib.analysis.bifurcation.paths import Axis, spans_decades
from ecoepi_lib.analysis.bifurcation.results import (
    Bifurcation,
    Branch,
    CycleBranches,
    Oscillation,
    table_row,
)
from ecoepi_lib.analysis.bifurcation.thresholds import outbreak_thresholds
from ecoepi_lib.analysis.equilibria.elimination import ROUNDED
from ecoepi_lib.analysis.equilibria.find import why_not_exact
from ecoepi_lib.analysis.equilibria.results import present
from ecoepi_lib.analysis.equilibria.totals import confine
from ecoepi_lib.errors import ModelError
from ecoepi_lib.formula import text
from ecoepi_lib.formula.expressions import Number, exact
from ecoepi_lib.model import Model, Names, require_autonomous

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ecoepi_lib.display import Look

_GRID = 60


@dataclass(frozen=True)
class Regime:
    """A range of the parameter, and the support of each equilibrium that is stable in it.

    Attributes
    ----------
    low, high
        The ends of the range.
    stable
        The species present at each stable equilibrium. It is empty if none is stable.
    """

    low: float
    high: float
    stable: tuple[tuple[str, ...], ...]

    def __str__(self) -> str:
        return "; ".join(map(present, self.stable)) or "none"


class Regimes(text.Tabular, tuple[Regime, ...]):
    """A tuple of regimes, in the order of the parameter."""

    __slots__ = ()

    def _table(self) -> text.Table:
        rows = [(text.number(r.low, 7), text.number(r.high, 7), r) for r in self]
        return text.Table(("From", "To", "Stable community"), rows)


@dataclass(frozen=True, eq=False, repr=False)
class Diagram(text.Tabular):
    """A bifurcation diagram.

    Attributes
    ----------
    points
        Each `Bifurcation` strictly inside the range, in the order of the parameter.
    branches
        Each `Branch` of isolated non-negative equilibria.
    ends
        The values at which a branch stops with no bifurcation: it escapes to infinity, meets a
        division by zero, or crosses a face that solutions can cross too.
    certified
        True when no branch and no point can have been missed, and each point's kind is proved.
    model, name, low, high
        The model, the parameter that varies, and its range.
    note
        What the diagram leaves out, and why it is not certified, if it is not.
    cycles
        Each `CycleBranch`, if cycles were asked for, or else None.

    Examples
    --------
    >>> import ecoepi_lib as ee
    >>> model = ee.Model.from_text('''
    ...     x' = x*(1 - x/K) - x*y/(1 + x)
    ...     y' = y*(x/(1 + x) - d)
    ...     par K=2, d=0.5
    ... ''')
    >>> diagram = ee.find_bifurcations(model, "K", 0.5, 4)
    >>> [(regime.low, regime.high, regime.stable) for regime in diagram.regimes]
    [(0.5, 1.0, (('x',),)), (1.0, 3.0, (('x', 'y'),)), (3.0, 4.0, ())]
    """

    model: Model
    name: str
    low: float
    high: float
    points: tuple[Bifurcation, ...]
    branches: tuple[Branch, ...]
    ends: tuple[float, ...] = ()
    certified: bool = True
    note: str = ""
    cycles: CycleBranches | None = None

    @cached_property
    def regimes(self) -> Regimes:
        """The range, cut wherever the stable communities change."""
        stable = [branch for branch in self.branches if branch.stability == "stable"]
        cuts = sorted({self.low, self.high, *(float(v) for b in stable for v in b.values[[0, -1]])})
        result: list[Regime] = []
        for a, b in itertools.pairwise(cuts):
            covering = [s for s in stable if s.values[0] <= a and b <= s.values[-1]]
            here = tuple(sorted(s.support for s in covering))
            low = result.pop().low if result and result[-1].stable == here else a
            result.append(Regime(low, b, here))
        return Regimes(result)

    @cached_property
    def oscillations(self) -> tuple[Oscillation, ...]:
        """The stretches of stable cycles, each with ``values``, ``lows`` and ``highs``.

        If cycles were not asked for, those that are born at Hopf points of stable equilibria are
        followed when this is first read. They are not certified.
        """
        branches = self.cycles
        if branches is None:
            axis = Axis(self.name, self.low, self.high, spans_decades(self.low, self.high))
            model = confine(self.model, self.name.split()).model
            follower = Follower(model, axis, [point for point in self.points if point.attracting])
            follower.from_hopf_points()
            follower.across_gaps()
            branches = follower.branches
        found = []
        for branch in branches:
            for rows in (rows for stable, rows in branch.stretches() if stable):
                order = np.argsort(branch.values[rows])
                parts = branch.values, branch.lows, branch.highs
                found.append(Oscillation(*(part[rows][order] for part in parts)))
        return tuple(found)

    def plot(
        self,
        states: Names | None = None,
        *,
        look: Look | None = None,
        claimed: Sequence[float] = (),
        top: float | None = None,
    ) -> Figure:
        """Draw some or all states against the parameter.

        Parameters
        ----------
        states : str or iterable of str, optional
            The states to draw. The default is all of them.
        look : Look, optional
            The labels and colours of the states.
        claimed : sequence of float, optional
            Values of the parameter to mark, such as the thresholds that a paper gives.
        top : float, optional
            The upper limit of the vertical axes.

        Returns
        -------
        matplotlib.figure.Figure
            The diagram, with one panel for each state.

        Examples
        --------
        >>> import ecoepi_lib as ee
        >>> model = ee.Model.from_text('''
        ...     x' = x*(1 - x/K) - x*y/(1 + x)
        ...     y' = y*(x/(1 + x) - d)
        ...     par K=2, d=0.5
        ... ''')
        >>> figure = ee.find_bifurcations(model, "K", 0.5, 2).plot("y", claimed=[1.2])
        """
        from ecoepi_lib.display.bifurcations import plot_diagram

        shown = self.model.select(states or self.model.states)
        return plot_diagram(self, shown, look, claimed, top)

    def _table(self) -> text.Table:
        none = "There is no bifurcation" if self.certified else "No bifurcation was found"
        notes = [self.note, "" if self.points else f"{none} in the range."]
        if self.ends:
            notes.append(f"A branch ends at {text.listing(text.number(v, 7) for v in self.ends)}.")
        parameter, state = " = ".join(self.name.split()), text.names(self.model.states)
        header = "Kind", f"`{parameter}`", f"({state})", ""
        return text.Table(header, map(table_row, self.points), " ".join(filter(None, notes)))


def checked_range(model: Model, name: str, low: Number, high: Number) -> tuple[Fraction, Fraction]:
    """Return the exact ends of a parameter's range, and refuse a wrong name or an empty range."""
    if not isinstance(name, str) or not name.split():
        raise ModelError(f"Expected the name of a parameter, but got {name!r}.")
    a, b = exact(low, "low"), exact(high, "high")
    if not a < b:
        raise ModelError(f"The range from {low} to {high} is empty. Give the lower end first.")
    with_value(model, name.split(), typical(a, b))
    return a, b


def find_bifurcations(
    model: Model, name: str, low: Number, high: Number, *, cycles: bool = False
) -> Diagram:
    """Find every branch of non-negative equilibria, and its folds, branch points and Hopf points.

    No starting point is needed, so branches that touch no other are found too. A model that is
    not rational, or too large, is followed numerically, and the result is not ``certified``.

    Conserved totals keep the values that the model's start gives them, and a state on which no
    rate depends is set aside. The ``note`` says so, or asks for the start if it is missing.

    Parameters
    ----------
    model : Model
        The model, whose equations must not depend on time.
    name : str
        The parameter that varies. Several that stay equal are named together: ``"w6 w10"``.
    low, high : number
        The ends of its range.
    cycles : bool, optional
        Whether to follow cycles too, and add their bifurcations to the points. They are followed
        from every Hopf point, from those that `find_cycles` finds at the two ends of the range, and
        from each invasion of a cycle. This takes some seconds. It is numerical, so the diagram
        is then not ``certified``.

    Returns
    -------
    Diagram
        The bifurcation points, the branches, and the ranges in which each community is stable.

    Raises
    ------
    ModelError
        If the name is not a parameter, or the range is empty.

    Examples
    --------
    >>> import ecoepi_lib as ee
    >>> model = ee.Model.from_text('''
    ...     x' = x*(1 - x/K) - x*y/(1 + x)
    ...     y' = y*(x/(1 + x) - d)
    ...     par K=2, d=0.5
    ... ''')
    >>> diagram = ee.find_bifurcations(model, "K", 0.5, 4)
    >>> [(point.kind, point.value) for point in diagram.points]
    [('branch', 1.0), ('hopf', 3.0)]
    """
    require_autonomous(model)
    a, b = checked_range(model, name, low, high)
    names, wide, span = name.split(), spans_decades(a, b), (float(a), float(b))
    axis = Axis(name, *span, wide)
    given, confined = model, confine(model, names)
    model = confined.model
    grid = np.geomspace(*span, _GRID) if wide else np.linspace(*span, _GRID)
    notes = []
    try:
        points, branches, ends, continua, doubts = exact_diagram(model, names, a, b, grid)
        if model.rounded:
            notes.append(ROUNDED)
        if doubts:
            notes.append(
                f"Not certified: at {text.listing(text.number(v, 7) for v in doubts)}, more than"
                " two coupled eigenvalues are imaginary or opposite, so a Hopf point may be"
                " missing there."
            )
    except (NotRational, TooCostly) as obstacle:
        points, branches, ends, continua, finished = numerical_diagram(model, axis)
        notes.append(
            f"Not certified: {why_not_exact(obstacle)}, so the branches are followed numerically."
            " A short branch, or two points very close together, may be missing."
        )
        if not finished:
            notes.append(
                "The work reached its bound before every branch was followed, so whole branches"
                " and their points are missing."
            )
    if continua:
        thresholds, remark = outbreak_thresholds(given, names, a, b)
        points = sorted([*points, *thresholds], key=lambda point: point.value)
        notes += [remark] if remark else []
    certified = not (notes or confined.needs_start)
    notes += [confined.note] if confined.note else []
    if continua:
        notes.append("There are also continua of equilibria, which are not followed.")
    for k, point in enumerate(points):
        if point.frequency is not None:
            there = with_value(model, names, point.value)
            l1 = lyapunov_coefficient(there, point.state, point.frequency)
            points[k] = replace(point, lyapunov=l1)
    followed = None
    if cycles:
        follower = Follower(model, axis, points)
        follower.from_hopf_points()
        follower.from_elsewhere()
        follower.across_gaps()
        points = sorted([*points, *follower.points], key=lambda point: point.value)
        followed = follower.branches
        lead = "Only the points of the equilibria are certified. " if certified else ""
        certified, notes = False, [*notes, lead + follower.note]
    parts = tuple(points), tuple(branches), tuple(ends), certified, " ".join(notes), followed
    return Diagram(confined.shown, name, axis.low, axis.high, *parts)
