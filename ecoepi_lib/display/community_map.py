"""Maps of the stable community over two parameters, with their true boundaries.

The curves on which a stable equilibrium changes cut the plane into regions. Each pixel takes the
community of the nearest point of its own region at which the equilibria were computed. So the
colours follow the curves. Where two colours meet with no curve between them, more points are
computed along that border, until it is fairly sharp.
"""

from __future__ import annotations

import itertools
import textwrap
from collections import Counter
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from scipy import ndimage
from scipy.spatial.distance import cdist

from ecoepi_lib.analysis.bifurcation.boundaries import Boundaries, axes_of, trace_boundaries
from ecoepi_lib.analysis.bifurcation.communities import CommunityMap, Stable, stable_at
from ecoepi_lib.analysis.bifurcation.paths import LENGTH, Axis
from ecoepi_lib.analysis.equilibria.totals import confine
from ecoepi_lib.display import grids
from ecoepi_lib.display.style import style
from ecoepi_lib.display.time_series import Look
from ecoepi_lib.formula import text

_PIXELS = 600
_ROUNDS, _SAMPLES = 12, 24  # of further points, along a border that no curve explains
_POINT: dict[str, Any] = {"linestyle": "none", "markerfacecolor": "white", "zorder": 4}
_KINDS: dict[str, tuple[str, dict[str, Any]]] = {
    "branch": ("a species invades", {"linestyle": "-"}),
    "fold": ("fold curve", {"linestyle": "-."}),
    "hopf": ("Hopf curve", {"linestyle": "--"}),
    "cusp": ("cusp", {"marker": "s", **_POINT}),
    "bogdanov-takens": ("Bogdanov–Takens point", {"marker": "o", **_POINT}),
    "bautin": ("Bautin point", {"marker": "D", **_POINT}),
}


def plot_map(
    found: CommunityMap, look: Look | None, boundaries: Boundaries | None = None
) -> Figure:
    """Colour, number and name the regions of a map, and draw the curves between them.

    If the boundaries are given, those of unstable equilibria are drawn too.
    """
    look = look or Look()
    axes = tuple(
        Axis(name, values[0], values[-1], grids.scale(values) == "log")
        for name, values in zip(found.names, found.values, strict=True)
    )
    unstable_too = boundaries is not None
    axes = axes_of(boundaries) if boundaries else axes
    boundaries = boundaries or trace_boundaries(found.model, axes)
    drawn = [b for b in (*boundaries.curves, *boundaries.points) if b.attracting or unstable_too]
    communities, pixels = _regions(found, boundaries, axes)
    xs, ys = ([axis.value(p) for p in np.linspace(0, LENGTH, _PIXELS)] for axis in axes)
    x, y = (float(found.model.parameters[name.split()[0]]) for name in found.names)
    starred = axes[0].low <= x <= axes[0].high and axes[1].low <= y <= axes[1].high
    star = np.zeros(pixels.shape, dtype=bool)  # the regions' numbers keep clear of it
    star[abs(np.array(xs) - x).argmin(), abs(np.array(ys) - y).argmin()] = starred
    fills, patches = itertools.cycle(grids.AREAS), []
    with style():
        figure, ax = plt.subplots(figsize=(7.2, 4.4))
        scales = ["log" if axis.wide else "linear" for axis in axes]
        ax.set(xscale=scales[0], yscale=scales[1])
        for k, stable in enumerate(communities):
            colour, inside = next(fills) if stable else "#F0F0F0", pixels == k
            ax.contourf(xs, ys, inside.T.astype(float), [0.5, 1.5], colors=[colour])
            words = textwrap.fill(f"{k + 1}: {_in_words(stable, found, look)}", 32)
            patches.append(Patch(facecolor=colour, label=words))
            room = ndimage.distance_transform_edt(np.pad(inside & ~star, 1))[1:-1, 1:-1]
            i, j = np.unravel_index(room.argmax(), room.shape)
            if room[i, j] > 10:  # the number fits inside
                ax.text(xs[i], ys[j], str(k + 1), ha="center", va="center")
        marks: dict[str, Any] = {}
        for part in sorted(drawn, key=lambda part: part.attracting):
            name, line = _KINDS[part.kind]
            colour, width = ("black", 1.2) if part.attracting else ("#777777", 0.7)
            (marks[name],) = ax.plot(*part.values.T, color=colour, linewidth=width, **line)
        if starred:
            (marks["the model's values"],) = ax.plot(x, y, "k*", markersize=10, clip_on=False)
        ax.set(xlim=axes[0][1:3], xlabel=look.label(found.names[0]))
        ax.set(ylim=axes[1][1:3], ylabel=look.label(found.names[1]))
        ax.grid(visible=False)
        marks = dict(sorted(marks.items(), key=lambda item: item[1].get_linestyle() == "None"))
        labels = [*(str(patch.get_label()) for patch in patches), *marks]
        handles = [*patches, *marks.values()]
        figure.legend(handles, labels, loc="outside right center", title="Stable community")
    return figure


def _in_words(stable: Stable, found: CommunityMap, look: Look) -> str:
    """Name the stable communities of a region."""

    def named(states: list[str]) -> str:
        return text.listing(look.label(state).replace(" $", "\u00a0$") for state in states)

    def words(support: tuple[str, ...]) -> str:
        absent = [state for state in found.model.states if state not in support]
        if len(support) < 2:
            return f"{named(list(support))} alone" if support else "all die out"
        if len(absent) == 1 and len(support) > 2:
            return f"all but {named(absent)}"
        return named(list(support)) if absent or len(support) == 2 else "all coexist"

    if len(stable) < 2:
        return words(stable[0]) if stable else "no stable equilibrium"
    counts = Counter(stable).items()
    choices = [words(key) + (f" in one of {n} ways" if n > 1 else "") for key, n in counts]
    return f"{', or '.join(choices)}, depending on the start"


def _regions(
    found: CommunityMap, boundaries: Boundaries, axes: tuple[Axis, ...]
) -> tuple[list[Stable], Any]:
    """Return the communities that occur, and for each pixel the number of its own."""
    scale, walls = (_PIXELS - 1) / LENGTH, np.zeros((_PIXELS, _PIXELS), dtype=bool)
    for curve in (curve for curve in boundaries.curves if curve.attracting):
        path = scale * np.array([a.position(v) for a, v in zip(axes, curve.values.T, strict=True)])
        for a, b in itertools.pairwise(path.T):
            line = np.linspace(a, b, 2 + int(2 * abs(b - a).max())).round().astype(int)
            walls[tuple(line.clip(0, _PIXELS - 1).T)] = True
    regions, _ = ndimage.label(~walls)
    # The edges of a plane are often ties between parameters, which say nothing of the inside.
    room = ndimage.distance_transform_edt(np.pad(~walls, 1))[1:-1, 1:-1]
    spots = [
        (scale * a.position(v)).round().astype(int) for a, v in zip(axes, found.values, strict=True)
    ]
    samples = {
        (i, j): stable
        for i, column in zip(spots[0], found.stable, strict=True)
        for j, stable in zip(spots[1], column, strict=True)
        if room[i, j] > 2
    }
    model = confine(found.model, " ".join(found.names).split()).model

    def sample(i: int, j: int) -> None:
        samples[i, j] = stable_at(model, axes[0].changes(i / scale) | axes[1].changes(j / scale))[0]

    for label in sorted(set(np.unique(regions[room > 1])) - {regions[spot] for spot in samples}):
        sample(*ndimage.maximum_position(room, regions, label))
    for _ in range(_ROUNDS):
        pixels = _painted(samples, regions)[1]
        edge = ndimage.maximum_filter(pixels, 2) != ndimage.minimum_filter(pixels, 2)
        if not len(border := np.argwhere(edge & (room > 3))):
            break
        gaps = cdist(border, list(samples)).min(axis=1)
        for _ in range(_SAMPLES):
            if gaps.max() > 2:
                sample(*(spot := border[gaps.argmax()]))
                gaps = np.minimum(gaps, np.linalg.norm(border - spot, axis=1))
    return _painted(samples, regions)


def _painted(samples: dict[tuple[int, int], Stable], regions: Any) -> tuple[list[Stable], Any]:
    """Give each pixel the community of the nearest sample in its region."""
    communities = sorted(set(samples.values()), key=lambda s: (not s, len(s), [*map(len, s)], s))
    known, pixels = np.full(regions.shape, -1), np.full(regions.shape, -1)
    for spot, stable in samples.items():
        known[spot] = communities.index(stable)
    for label in {regions[spot] for spot in samples}:
        inside = regions == label
        own = np.where(inside, known, -1)
        pixels[inside] = own.max() if len(np.unique(own)) == 2 else _nearest(own)[inside]
    return communities, _nearest(pixels)


def _nearest(numbers: Any) -> Any:
    """Replace each entry of -1 by the nearest entry that is not."""
    places = ndimage.distance_transform_edt(
        numbers < 0, return_distances=False, return_indices=True
    )
    return numbers[tuple(places)]
