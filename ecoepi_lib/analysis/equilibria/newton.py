"""Newton's method for equilibria, from many starts at once, where elimination cannot be used.

It works on the logarithms of the species that are present, and on their rates per head. So it
does not depend on units, and is not drawn to the equilibria at which they are absent.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import sympy as sp

from ecoepi_lib.algebra.hurwitz import NON_HYPERBOLIC, STABLE, UNSTABLE
from ecoepi_lib.formula.numeric import Function, array_function
from ecoepi_lib.model import Array, Model

RESIDUAL = 1e-9  # of a rate, against the sum of the sizes of its terms
_LONGEST_STEP, _ITERATIONS, _SWEEPS = 2.0, 80, 80
Gradient = dict[int, sp.Expr]  # the derivatives that are not zero, by the number of the state


def _size(node: sp.Expr) -> sp.Expr:
    """Return what an expression would be if none of its terms cancelled."""
    if node.is_Add or node.is_Mul:
        return node.func(*map(_size, node.args))
    return abs(node) if node.is_number else sp.Function("fabs")(node)


def _gradient(node: sp.Expr, known: dict[sp.Expr, Gradient], symbols: list[sp.Symbol]) -> Gradient:
    """Differentiate by every state at once, and only once for a part that several rates share."""
    if node not in known:
        parts = [_gradient(part, known, symbols) for part in node.args]
        result = known[node] = {}
        for j in sorted(set().union(*parts)):
            slopes = [(k, part[j]) for k, part in enumerate(parts) if j in part]
            if node.is_Add:
                result[j] = sp.Add(*(slope for _, slope in slopes))
            elif node.is_Mul:
                terms = (sp.Mul(*node.args[:k], d, *node.args[k + 1 :]) for k, d in slopes)
                result[j] = sp.Add(*terms)
            elif node.is_Pow and node.exp.is_Integer:
                result[j] = sp.Mul(node.exp, node.base ** (node.exp - 1), parts[0][j])
            else:
                result[j] = node.diff(symbols[j]).replace(sp.DiracDelta, lambda *_: 0)
    return known[node]


@lru_cache(maxsize=32)
def _compile(equations: tuple[sp.Expr, ...], names: tuple[str, ...]) -> tuple[Function, Any]:
    """Return a function for the rates, their sizes and the Jacobian's non-zero entries."""
    # Only corners need real symbols to be differentiated, and SymPy is far slower with them.
    cornered = {"real": True} if sp.Tuple(*equations).has(sp.Abs, sp.re, sp.sign) else {}
    real = [sp.Symbol(f"a{k}", **cornered) for k in range(len(names))]
    rates = [rhs.xreplace(dict(zip(map(sp.Symbol, names), real, strict=True))) for rhs in equations]
    known = {x: {j: sp.S.One} for j, x in enumerate(real[: len(rates)])}
    rows = [_gradient(rate, known, real) for rate in rates]
    places = [(i, j) for i, row in enumerate(rows) for j in row]
    entries = [rows[i][j] for i, j in places]
    outputs = [*rates, *map(_size, rates), *entries]
    return array_function(real, outputs), np.array(places, dtype=int).reshape(-1, 2).T


@dataclass(frozen=True)
class NumericField:
    """A model's rates at arrays of states, one state to a row, with some parameters changed."""

    model: Model
    changes: Mapping[str, float] = field(default_factory=dict)

    @cached_property
    def _values(self) -> Array:
        return np.array([float(self.changes.get(k, v)) for k, v in self.model.parameters.items()])

    def __call__(self, x: Array) -> tuple[Array, Array, Array]:
        """Return the rates, the sizes of their terms, and the Jacobians. Undefined ones are NaN."""
        function, places = _compile(
            self.model.equations, (*self.model.states, *self.model.parameters)
        )
        count, n = x.shape
        table = np.empty((2 * n + len(places[0]), count))
        with np.errstate(all="ignore"):
            if count == 1:  # NumPy's scalars are ten times as fast as its arrays of one number
                table[:, 0] = function(*x[0], *self._values)
            else:
                for k, row in enumerate(function(*x.T, *self._values)):
                    table[k] = row
        matrices = np.zeros((count, n, n))
        matrices[:, places[0], places[1]] = table[2 * n :].T
        return table[:n].T, table[n : 2 * n].T, matrices

    def linearised(self, x: Array) -> tuple[Array, Array, Array]:
        """Return the relative residuals, their derivatives in the logarithms, and their scales."""
        rates, sizes, matrices = self(x)
        sizes = np.where(sizes > 0, sizes, 1.0)
        with np.errstate(all="ignore"):
            slopes = np.where(x[:, None, :] > 0, matrices * x[:, None, :], 0)
            slopes -= np.eye(x.shape[1]) * (rates * (x > 0))[:, None, :]
            slopes[(x == 0) & (rates == 0)] = 0  # an absent species that stays absent
            return rates / sizes, slopes / sizes[:, :, None], sizes

    def solve(self, starts: Array) -> Array:
        """Return the equilibria that the starts converge to. Their zeros stay zero."""
        x, found = starts.copy(), [starts[:0]]
        for _ in range(_ITERATIONS):
            residual, slopes, _ = self.linearised(x)
            alive = np.isfinite(residual).all(axis=1) & np.isfinite(slopes).all(axis=(1, 2))
            alive &= (x < 1e60).all(axis=1) & ~((x > 0) & (x < 1e-60)).any(axis=1)
            x, residual, slopes = x[alive], residual[alive], slopes[alive]
            if not len(x):
                break
            step = least_step(slopes, -residual)
            length = abs(step).max(axis=1)
            x = x * np.exp(step * (_LONGEST_STEP / np.maximum(length, _LONGEST_STEP))[:, None])
            done = length < 1e-8
            found.append(x[done & (abs(residual).max(axis=1) < RESIDUAL)])
            x = x[~done]
        return np.concatenate(found)

    def linear_solutions(self, starts: Array) -> Array:
        """Solve the linearised equations on each start's face, and return the positive solutions.

        Where a face's equations are linear, as they often are without disease, this is the answer.
        """
        residual, slopes, _ = self.linearised(starts)
        usable = np.isfinite(residual).all(axis=1) & np.isfinite(slopes).all(axis=(1, 2))
        x, residual, slopes = starts[usable], residual[usable], slopes[usable]
        slopes += np.eye(x.shape[1]) * (residual * (x > 0))[:, None, :]  # no longer per head
        factors = 1 + least_step(slopes, -residual)
        solutions: Array = (x * factors)[(factors > 0).all(axis=1)]
        return solutions

    def balanced(self, starts: Array) -> Array:
        """Move each state, again and again, towards the size at which its gains meet its losses.

        This finds the scale of every class, however many orders of magnitude lie between them.
        """
        x = starts
        for _ in range(_SWEEPS):
            rates, sizes, _ = self(x)
            with np.errstate(all="ignore"):
                x = x * np.exp(np.nan_to_num(rates / sizes).clip(-1, 1))
        return x

    def slopes(self, x: Array) -> Array:
        """Return the Jacobians. Where a derivative is undefined, it is taken just inside."""
        matrices = self(x)[2]
        if (undefined := ~np.isfinite(matrices).all(axis=(1, 2))).any():
            largest = x.max(axis=1, keepdims=True)
            inside = np.where(x > 0, x, 1e-30 * np.where(largest, largest, 1))[undefined]
            matrices[undefined] = np.nan_to_num(self(inside)[2], posinf=1e150, neginf=-1e150)
        return matrices

    def spectrum(self, state: Array) -> Any:
        """Return the eigenvalues at one state."""
        return np.linalg.eigvals(self.slopes(state[None])[0]).astype(complex)


def least_step(matrices: Array, targets: Array) -> Array:
    """Solve stacked linear systems, by the shortest step where they are singular."""
    if matrices.ndim == 2 or matrices.shape[-1] <= 6:
        with np.errstate(over="ignore", invalid="ignore"):  # the caller drops an endless step
            step: Array = np.linalg.pinv(matrices, rcond=1e-13) @ targets[..., None]
    else:  # many large systems: the damped normal equations are ten times as fast
        transposed = matrices.swapaxes(-1, -2)
        normal = transposed @ matrices
        damping = 1e-14 * (abs(normal).max(axis=(1, 2), keepdims=True) + 1e-200)
        step = np.linalg.solve(
            normal + damping * np.eye(len(normal[0])), transposed @ targets[..., None]
        )
    return step[..., 0]


def stability_of(eigenvalues: Any, tolerance: float = 1e-10) -> str:
    """Classify by eigenvalues, counting a real part that is tiny beside the others as zero."""
    leading, noise = eigenvalues.real.max(), tolerance * min(abs(eigenvalues).max(), 1e3)
    return UNSTABLE if leading > noise else STABLE if leading < -noise else NON_HYPERBOLIC
