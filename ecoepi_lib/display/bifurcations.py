"""Bifurcation diagrams."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ecoepi_lib.analysis.bifurcation.diagram import Diagram
from ecoepi_lib.analysis.bifurcation.paths import spans_decades
from ecoepi_lib.analysis.bifurcation.results import Bifurcation
from ecoepi_lib.display import time_series
from ecoepi_lib.display.style import style
from ecoepi_lib.display.time_series import Look

_LINES: dict[str, dict[str, Any]] = {
    "stable": {"linestyle": "-", "linewidth": 2.4, "zorder": 3},
    "unstable": {"linestyle": "--", "linewidth": 1.0, "color": "#888888"},
    "non-hyperbolic": {"linestyle": "-.", "linewidth": 1.6, "zorder": 3},
}
_MARKS = {
    "fold": ("fold", "s"),
    "branch": ("branch point", "o"),
    "hopf": ("Hopf point", "^"),
    "cycle fold": ("fold of cycles", "D"),
    "cycle branch": ("invasion of a cycle", "X"),
    "period doubling": ("period doubling", "v"),
    "torus": ("torus point", "h"),
}
_UNSTABLE_CYCLE: dict[str, Any] = {"linestyle": ":", "linewidth": 1.3}
_MARK: dict[str, Any] = {"linestyle": "none", "markersize": 6, "markerfacecolor": "white"}
_ATTRACTING: dict[str, Any] = {"color": "black", "zorder": 5}
_FAINT: dict[str, Any] = {"color": "#888888", "markersize": 4, "zorder": 4}
_CLAIMED: dict[str, Any] = {"linestyle": ":", "linewidth": 1.5, "color": "black"}


def plot_diagram(
    diagram: Diagram,
    states: Sequence[str],
    look: Look | None,
    claimed: Sequence[float],
    top: float | None,
) -> Figure:
    """Draw one panel for each of some states."""
    look = look or Look()
    with style():
        figure, axes = time_series.panels(len(states), height=2.3)
        for ax, name in zip(axes, states, strict=True):
            colour = look.lines(diagram.model.states)[name]["color"]
            entries = _draw(ax, diagram, diagram.model.states.index(name), colour, top)
            for value in claimed:
                ax.axvline(value, **_CLAIMED)
                entries["claimed threshold"] = _CLAIMED
            ax.set_xscale("log" if spans_decades(diagram.low, diagram.high) else "linear")
            ax.set_xlim(diagram.low, diagram.high)
            ax.set(xlabel=look.label(diagram.name), ylabel=look.label(name))
        if entries:
            time_series.key(figure, entries)
    return figure


def _height(diagram: Diagram, point: Bifurcation, k: int) -> float:
    """Return where to mark a point: at its equilibrium, or at the top of its cycle."""
    for family in diagram.cycles or ():
        for row in np.flatnonzero(
            (family.values == point.value) & (family.periods == point.period)
        ):
            return family.highs[row, k]
    return point.state[k]


def _draw(ax: Axes, diagram: Diagram, k: int, colour: str, top: float | None) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    levels, unstable = [0.0], [0.0]
    for stability, line in _LINES.items():
        for branch in (b for b in diagram.branches if b.stability == stability):
            y = branch.states[:, k]
            ax.plot(branch.values, y, **{"color": colour, **line})
            entries[stability] = line
            # A branch on its way to infinity would flatten all the others.
            (unstable if stability == "unstable" else levels).append(
                y.max() if y.max() < 10 * np.median(y) else 2 * np.median(y)
            )
    for orbit in diagram.oscillations:
        low, high = orbit.lows[:, k], orbit.highs[:, k]
        ax.fill_between(orbit.values, low, high, color=colour, alpha=0.25, linewidth=0)
        entries["stable cycle"] = {"linewidth": 8, "alpha": 0.25, "solid_capstyle": "butt"}
        levels.append(high.max())
    for family in diagram.cycles or ():
        for rows in (rows for stable, rows in family.stretches() if not stable):
            for edge in (family.lows, family.highs):
                ax.plot(family.values[rows], edge[rows, k], color=colour, **_UNSTABLE_CYCLE)
            entries["unstable cycle"] = _UNSTABLE_CYCLE
            unstable.append(family.highs[rows, k].max())
    for point in diagram.points:
        label, marker = _MARKS[point.kind]
        entries[label] = {"marker": marker, **_MARK}
        emphasis = _ATTRACTING if point.attracting else _FAINT
        ax.plot(point.value, _height(diagram, point, k), **entries[label] | emphasis)
        levels.append(point.state[k] if point.attracting else 0.0)
    wanted, others = (max(filter(np.isfinite, group)) for group in (levels, unstable))
    height = top or max(wanted, min(others, 3 * wanted or others)) or 1.0
    ax.set_ylim(-0.05 * height, 1.08 * height)
    return entries
