"""Which community is stable, over a grid of two parameters."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ecoepi_lib.analysis.equilibria.find import find_equilibria
from ecoepi_lib.analysis.equilibria.results import ReadOnly, present
from ecoepi_lib.analysis.equilibria.totals import confine
from ecoepi_lib.analysis.progress import progress
from ecoepi_lib.analysis.sharing import share
from ecoepi_lib.errors import ModelError
from ecoepi_lib.formula import text
from ecoepi_lib.formula.expressions import Number, exact
from ecoepi_lib.model import Array, Model, require_autonomous

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ecoepi_lib.display import Look

_WORDS = ("none", "several", "nobody")
Stable = tuple[tuple[str, ...], ...]  # the species present at each stable equilibrium


@dataclass(frozen=True, eq=False, repr=False)
class CommunityMap(ReadOnly, text.Tabular):
    """The stable community at each point of a grid.

    Attributes
    ----------
    names, values
        The two parameters, and the increasing values of each.
    labels
        ``labels[i, j]`` belongs to the first parameter's value i and the second's value j. It is
        the species at the one stable equilibrium, as in ``"x z"``, or ``"nobody"`` if that is the
        origin. It is ``"several"`` if more than one equilibrium is stable, and ``"none"`` if none
        is: runs may then oscillate, diverge, or end on a continuum.
    certified
        True when every point's equilibria are proved complete.
    model
        The model, which gives the values of the other parameters.
    note
        Why the map is not certified, and within which conserved totals it was drawn.
    stable
        ``stable[i][j]`` holds the species at each of the stable equilibria there.

    Examples
    --------
    >>> import ecoepi_lib as ee
    >>> model = ee.Model.from_text('''
    ...     x' = x*(1 - x/K) - x*y/(1 + x)
    ...     y' = y*(x/(1 + x) - d)
    ...     par K=2, d=0.5
    ... ''')
    >>> found = ee.map_communities(model, {"K": [0.5, 2, 4], "d": [0.5, 0.9]})
    >>> found.names, found.labels.shape, found.certified
    (('K', 'd'), (3, 2), True)
    """

    model: Model
    names: tuple[str, ...]
    values: tuple[Array, ...]
    labels: NDArray[np.str_]
    certified: bool
    note: str = ""
    stable: tuple[tuple[Stable, ...], ...] = ()

    def plot(self, *, look: Look | None = None) -> Figure:
        """Draw the map, with the curves of `find_boundaries` between its regions.

        Parameters
        ----------
        look
            The labels of the states and of the two parameters.

        Returns
        -------
        matplotlib.figure.Figure
            The plane of the two parameters, in which each region is coloured and named by its
            stable community.

        Examples
        --------
        >>> import ecoepi_lib as ee
        >>> model = ee.Model.from_text('''
        ...     x' = x*(1 - x/K) - x*y/(1 + x)
        ...     y' = y*(x/(1 + x) - d)
        ...     par K=2, d=0.5
        ... ''')
        >>> found = ee.map_communities(model, {"K": [0.5, 2, 4], "d": [0.5, 0.9]})
        >>> figure = found.plot()
        """
        from ecoepi_lib.display.community_map import plot_map

        return plot_map(self, look)

    def _table(self) -> text.Table:
        counts = Counter(map(str, self.labels.flat)).most_common()
        rows = [
            (label if label in _WORDS else present(label.split()), count) for label, count in counts
        ]
        return text.Table(("Stable community", "Grid points"), rows, self.note)


def stable_at(model: Model, changes: Mapping[str, Number]) -> tuple[Stable, bool]:
    """Return the stable communities at some parameter values, and whether that is certified."""
    found = find_equilibria(model.with_parameters(**changes))
    return tuple(point.support for point in found.stable), found.certified


def _column(
    model: Model, names: list[str], second: list[Fraction], first: Fraction
) -> tuple[tuple[Stable, ...], bool]:
    fixed = dict.fromkeys(names[0].split(), first)
    found = [stable_at(model, fixed | dict.fromkeys(names[1].split(), value)) for value in second]
    return tuple(stable for stable, _ in found), all(certified for _, certified in found)


def _label(stable: Stable) -> str:
    if len(stable) == 1:
        return " ".join(stable[0]) or "nobody"
    return "several" if stable else "none"


def require_two_axes(given: object, example: str) -> None:
    """Refuse anything but a mapping whose keys name two different parameters."""
    if not isinstance(given, Mapping) or [isinstance(k, str) for k in given] != [True, True]:
        raise ModelError(f"A map needs two parameters with their values: {example}.")
    first, second = given
    if set(first.split()) & set(second.split()):
        raise ModelError(f"The two axes, '{first}' and '{second}', share a parameter.")


def map_communities(
    model: Model, grid: Mapping[str, Iterable[Number]], *, executor: Executor | None = None
) -> CommunityMap:
    """Find which community is stable at every point of a grid of two parameters.

    Conserved totals are treated as in `find_bifurcations`.

    Parameters
    ----------
    model : Model
        The model, whose equations must not depend on time.
    grid : mapping
        The values of each, as in ``{"K": np.linspace(1, 5, 30), "d": np.linspace(0.1, 0.9, 30)}``.
        They are rounded to twelve digits. Parameters that stay equal are named together.
    executor : concurrent.futures.Executor, optional
        Shares out the columns of the grid, as a process pool or a Dask client's executor can.

    Returns
    -------
    CommunityMap
        The label of the stable community at each point.

    Raises
    ------
    ModelError
        If the grid does not give two different parameters, with at least two values each.

    Examples
    --------
    >>> import ecoepi_lib as ee
    >>> model = ee.Model.from_text('''
    ...     x' = x*(1 - x/K) - x*y/(1 + x)
    ...     y' = y*(x/(1 + x) - d)
    ...     par K=2, d=0.5
    ... ''')
    >>> found = ee.map_communities(model, {"K": [0.5, 2, 4], "d": [0.5, 0.9]})
    >>> found.labels.tolist()
    [['x', 'x'], ['x y', 'x'], ['none', 'x']]
    """
    require_autonomous(model)
    require_two_axes(grid, "{'a': [...], 'b': [...]}")
    names, axes = list(grid), []
    for name, given in grid.items():
        numbers = given if isinstance(given, Iterable) and not isinstance(given, str) else []
        values = sorted(
            {Fraction(f"{float(exact(v, f'A value of {name}')):.12g}") for v in numbers}
        )
        if len(values) < 2:
            raise ModelError(f"Give at least two different values of '{name}'.")
        model.with_parameters(**dict.fromkeys(name.split(), values[0]))
        axes.append(values)
    confined = confine(model, " ".join(names).split())
    columns = share(partial(_column, confined.model, names, axes[1]), axes[0], executor)
    stable, certified = zip(*progress(columns, "map", len(axes[0])), strict=True)
    labels = np.array([list(map(_label, column)) for column in stable])
    arrays = tuple(np.array(values, dtype=float) for values in axes)
    notes = [
        confined.note,
        "" if all(certified) else "Some equilibria come from a numerical search.",
    ]
    complete, note = all(certified) and not confined.needs_start, " ".join(filter(None, notes))
    return CommunityMap(confined.shown, tuple(names), arrays, labels, complete, note, stable)
