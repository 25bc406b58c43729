"""The cycles that a run suggests, by coming back close to where it has been."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.interpolate import make_interp_spline

from ecoepi_lib.analysis.dynamics.coordinates import choose_coordinates
from ecoepi_lib.analysis.dynamics.cycles.floquet import NEUTRAL, growths
from ecoepi_lib.analysis.dynamics.cycles.orbits import Flow, Orbit, sampled, solve
from ecoepi_lib.analysis.dynamics.simulation import Run
from ecoepi_lib.model import Array, Model

_TURNS = 16  # how many turns back a return is sought


def flow_through(model: Model, sizes: Array) -> Flow:
    """Return the flow on the face of some typical sizes, which are zero for the absent states."""
    used = choose_coordinates(model, sizes)
    units = np.where(sizes != 0, abs(sizes), abs(sizes).max() or 1.0)[used.moving]
    return Flow(model, used, np.where(used.logarithmic, 1.0, units))


def coordinates_of(flow: Flow, run: Run) -> Array:
    """Return the rows of a run in a flow's coordinates."""
    used = flow.coordinates
    logs = run.log10[:, used.moving] * np.log(10)
    return np.where(used.logarithmic, logs, run.states[:, used.moving])


def cycles_beside(model: Model, run: Run, sign: int, tolerance: float) -> Iterator[Orbit]:
    """Yield the cycles beside the end of a run, whose time goes backwards if the sign is -1.

    They are sought among all the run's species, and then without those that are in decline.
    """
    if len(run.t) < 40:
        return
    sizes = np.maximum(abs(run.states).max(axis=0), 1e-300) * np.isfinite(run.log10[-1])
    sizes *= np.where((run.states[len(run.t) // 2 :] < 0).any(axis=0), -1, 1)
    tops = np.array([part.max(axis=0) for part in np.array_split(run.log10, 4)[1:]])
    fading = (tops[1:] < tops[:-1] - 0.01).all(axis=0) & (sizes > 0)
    for kept in [sizes, np.where(fading, 0, sizes)] if fading.any() else [sizes]:
        flow = flow_through(model, kept)
        if len(flow.units) > 1 and (kept is sizes or not fading[flow.coordinates.moving].any()):
            for loop in _loops(flow, run.t, coordinates_of(flow, run), sign):
                if found := solve(loop, tolerance=tolerance):
                    yield single_turn(found, tolerance)


def _loops(flow: Flow, t: Array, u: Array, sign: int) -> Iterator[Orbit]:
    """Yield each last stretch of a path that ends near its own start.

    A stretch of several turns counts only if it closes much better than every shorter one.
    """
    forward = np.append(np.diff(t) > 1e-12 * t[1:], True) & np.isfinite(u).all(axis=1)
    t, u = t[forward] - t[-1], u[forward]
    if len(t) < 20:
        return
    offsets = (u - u[-1]) / flow.units
    ahead, best = offsets @ (offsets[-1] - offsets[-2]), 0.6
    for k in np.flatnonzero((ahead[:-10] < 0) & (ahead[1:-9] >= 0))[::-1][:_TURNS]:
        share = ahead[k] / (ahead[k] - ahead[k + 1])
        swing = np.ptp(offsets[k:], axis=0).max()
        gap = abs(offsets[k] + share * (offsets[k + 1] - offsets[k])).max() / swing
        if gap < best / 2 and swing > 1e-5:
            best, begin = gap, t[k] + share * (t[k + 1] - t[k])
            inner = np.linspace(k + 1, len(t) - 1, max(16, (len(t) - k) // 6))
            mesh = sign * np.append(begin, np.interp(inner[1:], np.arange(len(t)), t))[::sign]
            path = make_interp_spline(sign * t[k:][::sign], u[k:][::sign], 5)
            yield sampled(flow, path, mesh)


def turns(orbit: Orbit) -> int:
    """Return how many times an orbit goes round the same cycle."""
    times, units = orbit.times[:-1], orbit.flow.units
    later = orbit.at((times + orbit.period / np.arange(1, _TURNS + 1)[:, None]) % orbit.period)
    gaps = abs((later - orbit.starts) / units).max(axis=(1, 2))
    return 1 + int(np.flatnonzero(gaps < 1e-4 * np.ptp(orbit.starts / units, axis=0).max())[-1])


def single_turn(orbit: Orbit, tolerance: float) -> Orbit:
    """Return one turn of an orbit that may go round the same cycle several times."""
    if (count := turns(orbit)) == 1:
        return orbit
    period = orbit.period / count
    mesh = np.append(orbit.times[orbit.times < 0.999 * period], period)
    return solve(sampled(orbit.flow, orbit.at, mesh, orbit.position), tolerance=tolerance) or orbit


def distance(orbit: Orbit, u: Array) -> float:
    """Return how far a point is from an orbit, as a share of the orbit's width."""
    path = (orbit.at(orbit.cut(50)) - u) / orbit.flow.units
    chords = np.roll(path, -1, axis=0) - path
    along = -(path * chords).sum(axis=1) / ((chords**2).sum(axis=1) + 1e-300)
    nearest = np.linalg.norm(path + along.clip(0, 1)[:, None] * chords, axis=1).min()
    return float(nearest / np.ptp(path, axis=0).max())


def same(a: Orbit, b: Orbit) -> bool:
    """Tell whether two orbits of one model are the same cycle, by their periods and moments."""
    means = [orbit.weights.ravel() @ orbit.states for orbit in (a, b)]
    spreads = [np.sqrt(orbit.weights.ravel() @ (orbit.states - means[0]) ** 2) for orbit in (a, b)]
    gaps = np.maximum(abs(means[0] - means[1]), abs(spreads[0] - spreads[1]))
    slack = 1e-3 * spreads[0] + 1e-9 * abs(means[0]) + 1e-12 * spreads[0].max()
    ratio = max(a.period, b.period) / min(a.period, b.period)  # one may go round several times
    if abs(ratio / round(ratio) - 1) > 1e-3 or (gaps > slack).any():
        return False
    # Two cycles that are about to merge are as close as that, but only one of them repels.
    first, second = ((growths(orbit)[()].real > NEUTRAL).sum() for orbit in (a, b))
    return bool(first == second)
