"""The first Lyapunov coefficient of a Hopf point.

Let A q = iω q and Aᵀp = -iω p, with |q| = 1 and ⟨p, q⟩ = 1, and let B and C be the second and third
derivatives of the field. The normal form is z' = iω z + (G21 / 2) z |z|², where

    G21 = ⟨p, C(q, q, q̄) - 2 B(q, A⁻¹ B(q, q̄)) + B(q̄, (2iω - A)⁻¹ B(q, q))⟩.

The coefficient is Re G21 / 2. Texts that divide it by ω get another size, and the same sign.
"""

from __future__ import annotations

from functools import lru_cache
from threading import get_ident
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from ecoepi_lib.analysis.equilibria.faces import symbols_of
from ecoepi_lib.formula.numeric import Symbols, precise_function
from ecoepi_lib.model import Array, Model


@lru_cache(maxsize=32)
def _precise_field(equations: tuple[sp.Expr, ...], symbols: Symbols, thread: int) -> Any:
    """Return an mpmath context and the field in it. Threads must not share its precision."""
    context = mpmath.MPContext()
    context.dps = 30
    return context, precise_function(symbols, equations, context)


def lyapunov_coefficient(model: Model, state: Array, frequency: float) -> float:
    """Return Re G21 / 2 at a Hopf point: 0 where its terms cancel, as they do at a centre."""
    mp, field = _precise_field(model.equations, symbols_of(model), get_ident())
    values = [mp.mpf(v.numerator) / v.denominator for v in model.parameters.values()]
    centre = [mp.mpf(x) for x in state]

    def derivative(order: int, direction: Any) -> Any:
        steps = [mp.mpc(d) if d.imag else mp.mpf(d.real) for d in direction]  # reals are quicker

        def along(h: Any) -> Any:
            moved = (x + h * d for x, d in zip(centre, steps, strict=True))
            return np.array(field(*moved, *values), dtype=object)

        return mp.diff(along, 0, order).astype(complex)

    def bilinear(u: Any, v: Any) -> Any:
        if not (u.any() and v.any()):
            return 0 * u
        size = np.linalg.norm(v) / np.linalg.norm(u)
        return size / 4 * (derivative(2, u + v / size) - derivative(2, u - v / size))

    identity = np.eye(len(state))
    a = np.array([derivative(1, unit).real for unit in identity]).T
    left, _, right = np.linalg.svd(a - 1j * frequency * identity)
    q, p = right[-1].conj(), left[:, -1]
    p = p / np.vdot(q, p)
    cubic = derivative(3, 2 * q.real) - derivative(3, 2j * q.imag) - 2 * derivative(3, q.conj())
    mean = np.linalg.lstsq(a, bilinear(q, q.conj()), rcond=None)[0]
    double = np.linalg.lstsq(2j * frequency * identity - a, bilinear(q, q), rcond=None)[0]
    parts = cubic / 6, -2 * bilinear(q, mean), bilinear(q.conj(), double)
    terms = [np.vdot(p, part) for part in parts]
    total = float(sum(terms).real / 2)
    return total if abs(total) > 1e-11 * sum(map(abs, terms)) else 0.0
