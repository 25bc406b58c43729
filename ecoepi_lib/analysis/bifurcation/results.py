"""The parts of a bifurcation diagram."""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ecoepi_lib.analysis.equilibria.results import ReadOnly, present
from ecoepi_lib.formula import text
from ecoepi_lib.model import Array

FOLD, BRANCH, HOPF = "fold", "branch", "hopf"
CYCLE_FOLD, CYCLE_BRANCH = "cycle fold", "cycle branch"
DOUBLING, TORUS = "period doubling", "torus"


@dataclass(frozen=True, eq=False, repr=False)
class Bifurcation(ReadOnly, text.Tabular):
    """A place where the equilibria or the cycles change.

    Attributes
    ----------
    kind
        ``"fold"`` where two equilibria meet and vanish, ``"branch"`` where branches cross, as when
        a species invades, and ``"hopf"`` where a pair of eigenvalues crosses the imaginary axis.
        For cycles, ``"cycle fold"`` where two meet and vanish, ``"period doubling"`` where a
        multiplier passes −1, ``"torus"`` where a complex pair of multipliers passes size 1, and
        ``"cycle branch"`` where branches cross, as when a species can begin to invade a cycle.
    value, state
        The parameter, and the equilibrium or one state on the cycle.
    support
        The species that are present there.
    attracting
        Whether a stable equilibrium or cycle is involved. Only these points change what a run does.
    frequency
        At a Hopf point, the ω of the eigenvalues ±iω. The new cycle has period 2π/ω.
    lyapunov
        At a Hopf point, the first Lyapunov coefficient, as Re G21 / 2 for an eigenvector of unit
        length, not divided by ω. If it is negative, the new cycle is stable within its plane.
    period
        At a bifurcation of cycles, the cycle's period.
    invaders
        At a cycle branch point, the absent species whose growth rate changes sign.

    Examples
    --------
    >>> import ecoepi_lib as ee
    >>> model = ee.Model.from_text('''
    ...     x' = x*(1 - x/K) - x*y/(1 + x)
    ...     y' = y*(x/(1 + x) - d)
    ...     par K=2, d=0.5
    ... ''')
    >>> hopf = ee.find_bifurcations(model, "K", 2, 4).points[0]
    >>> hopf.kind, hopf.value, hopf.state, round(hopf.frequency, 4)
    ('hopf', 3.0, array([1.        , 1.33333333]), 0.4082)
    """

    kind: str
    value: float
    state: Array
    support: tuple[str, ...]
    attracting: bool
    frequency: float | None = None
    lyapunov: float | None = None
    period: float | None = None
    invaders: tuple[str, ...] = ()

    def _table(self) -> text.Table:
        return text.Table(("Kind", "Value", "State", ""), [table_row(self)])


def table_row(point: Bifurcation) -> tuple[str, ...]:
    """Return a point's kind, value, state and remarks, as a table shows them."""
    remarks = [] if point.attracting else ["of unstable states"]
    if point.frequency is not None and (l1 := point.lyapunov) is not None:
        kind = "subcritical" if l1 > 0 else "supercritical" if l1 else "degenerate"
        numbers = f"`omega = {text.number(point.frequency)}`, `l1 = {text.number(l1, 3)}`"
        remarks = [kind, *remarks, numbers]
    if point.period is not None:
        remarks = [] if point.attracting else ["of unstable cycles"]
        remarks += [f"invasion by {text.names(point.invaders)}"] if point.invaders else []
        remarks.append(f"period {text.number(point.period)}")
    return point.kind, text.number(point.value, 7), text.point(point.state), ", ".join(remarks)


@dataclass(frozen=True, eq=False, repr=False)
class Branch(ReadOnly, text.Tabular):
    """A stretch of equilibria with one support and one stability.

    Attributes
    ----------
    values
        Increasing values of the parameter, from one end of the stretch to the other.
    states
        One row for each value.
    support
        The species that are present along it.
    stability
        ``"stable"``, ``"unstable"`` or ``"non-hyperbolic"``.
    """

    support: tuple[str, ...]
    stability: str
    values: Array
    states: Array

    def _table(self) -> text.Table:
        ends = [text.number(v, 7) for v in self.values[[0, -1]]]
        row = present(self.support), self.stability, *ends
        return text.Table(("Present", "Stability", "From", "To"), [row])


@dataclass(frozen=True, eq=False, repr=False)
class CycleBranch(ReadOnly, text.Tabular):
    """A family of cycles, in the order in which it was followed. It may turn back at a fold.

    Attributes
    ----------
    support
        The species that are present along it.
    ending
        Why it ends, in words. It reaches the end of the range, meets another bifurcation point,
        shrinks to an equilibrium, has a period or a size that grows without bound, loses a species,
        or could not be followed.
    values, periods, stability
        The parameter, the period and the stability of each cycle. The cycle at a bifurcation
        point counts as ``"stable"`` if stable ones end there.
    lows, highs
        The lowest and highest value of each state, with one row for each cycle.
    """

    support: tuple[str, ...]
    ending: str
    values: Array
    periods: Array
    lows: Array
    highs: Array
    stability: NDArray[np.str_]

    def stretches(self) -> list[tuple[bool, slice]]:
        """Cut the branch wherever its cycles gain or lose stability.

        Returns
        -------
        list of tuple
            For each stretch, whether its cycles are stable, and the slice of its rows. Neighbouring
            stretches share the row of the bifurcation between them.

        Examples
        --------
        >>> import ecoepi_lib as ee
        >>> model = ee.Model.from_text('''
        ...     x' = x*(1 - x/K) - x*y/(1 + x)
        ...     y' = y*(x/(1 + x) - d)
        ...     par K=2, d=0.5
        ... ''')
        >>> (branch,) = ee.find_bifurcations(model, "K", 2, 4, cycles=True).cycles
        >>> [(stable, branch.values[rows][[0, -1]].round(6)) for stable, rows in branch.stretches()]
        [(True, array([3., 4.]))]
        """
        stable = self.stability == "stable"
        steps = stable[:-1] & stable[1:]
        cuts = [0, *map(int, np.flatnonzero(np.diff(steps)) + 1), len(steps)]
        return [(bool(steps[a]), slice(a, b + 1)) for a, b in itertools.pairwise(cuts) if a < b]

    def _table(self) -> text.Table:
        return CycleBranches([self])._table()


class CycleBranches(text.Tabular, tuple[CycleBranch, ...]):
    """A tuple of branches of cycles, which shows with one row for each stretch."""

    __slots__ = ()

    def _table(self) -> text.Table:
        rows = []
        for branch in self:
            for stable, part in branch.stretches():
                values = [text.number(v, 7) for v in branch.values[part][[0, -1]]]
                periods = " to ".join(
                    f"{float(text.number(v)):g}" for v in branch.periods[part][[0, -1]]
                )
                kind = "stable" if stable else branch.stability[part.start + 1]
                ending = branch.ending if part.stop == len(branch.values) else "it continues below"
                rows.append((present(branch.support), kind, *values, periods, ending))
        if not rows:
            return text.Table((), [], "No branch of cycles was found.")
        return text.Table(("Present", "Cycles", "From", "To", "Period", "Then"), rows)


@dataclass(frozen=True, eq=False)
class Oscillation(ReadOnly):
    """The lowest and highest value of each state along a stretch of stable cycles.

    Attributes
    ----------
    values
        Increasing values of the parameter.
    lows, highs
        One row for each value, and one column for each state.
    """

    values: Array
    lows: Array
    highs: Array
