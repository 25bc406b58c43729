"""The curve on which some equations hold, followed by pseudo-arclength steps.

A *place* is the logarithms of the species that are present, and then a *position* for each
parameter that varies. A position runs from 0 to `LENGTH` over the parameter's range, so that steps
in the species and in the parameters can be compared.
"""

from __future__ import annotations

import itertools
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ecoepi_lib.analysis.equilibria.newton import RESIDUAL, least_step
from ecoepi_lib.model import Array

LENGTH = 8.0  # the length of a parameter's range, where a factor of e in a species has length 1
_STEPS = 3000
_STEP, _REACH = 0.1, 18.0  # the usual step; how far a logarithm may go before the curve has ended


def spans_decades(low: float | Fraction, high: float | Fraction) -> bool:
    """Tell whether a range is best seen on a logarithmic axis."""
    return 0 < 50 * low <= high


class Axis(NamedTuple):
    """The range of a parameter, or of several that stay equal. A ``wide`` one is logarithmic."""

    name: str
    low: float
    high: float
    wide: bool

    def value(self, position: float) -> float:
        """Return the parameter's value at a position."""
        share = position / LENGTH
        if self.wide:
            return float(self.low * (self.high / self.low) ** share)
        return float(self.low + (self.high - self.low) * share)

    def position(self, value: Any) -> Any:
        """Return the position of a value, or of each in an array."""
        low, high, here = (np.log(v) if self.wide else v for v in (self.low, self.high, value))
        return LENGTH * (here - low) / (high - low)

    def changes(self, position: float) -> dict[str, float]:
        """Return each parameter's value at a position."""
        return dict.fromkeys(self.name.split(), self.value(position))


class Path:
    """The places at which the equations of ``linearised`` hold, with one position or several."""

    positions = 1

    def linearised(self, place: Array) -> tuple[Array, Array]:
        """Return the equations' relative residuals, and their derivatives."""
        raise NotImplementedError

    def correct(self, guess: Array, normal: Array) -> Array | None:
        """Return the place in the plane through a guess, if Newton's method finds it."""
        place = guess
        for _ in range(10):
            residual, slopes = self.linearised(place)
            if not (np.isfinite(residual).all() and np.isfinite(slopes).all()):
                return None
            step = least_step(np.vstack((slopes, normal)), np.append(-residual, 0))
            place = place + step
            if abs(step).max() > 1:
                return None
            if abs(residual).max() < (RESIDUAL if abs(step).max() < 1e-8 else 1e-14):
                return place
        return None

    def tangent(self, place: Array) -> Array:
        """Return a unit vector along the curve, which may point either way."""
        return np.linalg.svd(self.linearised(place)[1])[2][-1]

    def through(self, seed: Array) -> list[Array]:
        """Follow the curve both ways from a place. If it is closed, it begins and ends there."""
        path = self._trace(seed, 1)
        if len(path) > 1 and path[-1] is seed:
            return path
        return [*self._trace(seed, -1)[:0:-1], *path]

    def _trace(self, start: Array, side: int) -> list[Array]:
        """Follow the curve one way, to the end of a range, its own end, or its start."""
        path, step, last = [start], _STEP / 4, -self.positions
        tangent = self.tangent(start)
        tangent *= side * (np.sign(tangent[-1]) or 1)
        while len(path) < _STEPS and step > 1e-8:
            if abs(path[-1] - start)[:last].max(initial=0) >= _REACH:
                break
            guess, normal = path[-1] + step * tangent, tangent
            edges = np.clip(guess[last:], 1e-9, LENGTH - 1e-9)
            outside = last + np.flatnonzero(edges != guess[last:])
            if leaving := len(outside):
                room, k = min(((edges[k] - path[-1][k]) / tangent[k], k) for k in outside)
                guess, normal = path[-1] + room * tangent, np.eye(len(start))[k]
            place = self.correct(guess, normal)
            if place is None or np.linalg.norm(place - guess) > 0.1 * step:
                step, exact = step / 2, self.tangent(path[-1])  # a chord lags behind a sharp bend
                tangent = exact * np.sign(exact @ tangent)
                continue
            chord = place - path[-1]
            detour = np.linalg.norm(start - path[-1]) + np.linalg.norm(place - start)
            if len(path) > 4 and detour < 1.02 * np.linalg.norm(chord):
                return [*path, start]
            path.append(place)
            if leaving:
                break
            tangent = chord / np.linalg.norm(chord)
            step = min(1.5 * step, _STEP / max(abs(tangent[last:]).max(), 0.1), 0.5)
        return path

    def passes(self, path: list[Array], seed: Array) -> bool:
        """Tell whether a traced path goes through a place."""
        for a, b in itertools.pairwise(path):
            if (length := np.linalg.norm(b - a)) and np.linalg.norm(seed - a) < 1.2 * length + 1e-6:
                along = (b - a) / length
                place = self.correct(a + (seed - a) @ along * along, along)
                if place is not None and abs(place - seed).max() < 1e-4:
                    return True
        return False
