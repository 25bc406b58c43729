"""Whether a species can spread in a community that lacks it.

While invaders are rare, their equations are linear, with the matrix M that the Jacobian has in
their rows and columns. Their *growth rate* is the largest real part of an eigenvalue of M. Along
a cycle M changes with time, and the rate is the logarithm of the largest Floquet multiplier of
these equations, divided by the period. For a single invader, that is its average rate per head.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import sympy as sp

from ecoepi_lib.analysis.dynamics.cycles.floquet import invasions
from ecoepi_lib.analysis.dynamics.cycles.orbits import DEGREE, INTEGRALS
from ecoepi_lib.analysis.dynamics.cycles.results import Cycle, Cycles
from ecoepi_lib.analysis.equilibria.newton import NumericField
from ecoepi_lib.analysis.equilibria.results import Equilibrium
from ecoepi_lib.analysis.symbolic import jacobian, solve_support, state_values
from ecoepi_lib.errors import ModelError
from ecoepi_lib.model import Model, Names, Start, require_autonomous

Resident = Equilibrium | Names | Start | Mapping[Any, Any]
_NOT_LINEAR = (
    "The invaders' equations have no derivative where they are absent, as with sqrt(z) or"
    " a*b/(a + b). So they have no growth rate while rare. Simulate a few invaders instead."
)


def is_numeric(at: Resident) -> bool:
    """Tell whether a community is an `Equilibrium`, or one number for each state."""
    if isinstance(at, Sequence | np.ndarray):
        return len(at) > 0 and not any(isinstance(x, str | sp.Symbol) for x in at)
    return isinstance(at, Equilibrium)


def resident(model: Model, at: Any) -> dict[sp.Symbol, sp.Expr]:
    """Return each state's value in the resident community."""
    require_autonomous(model)
    if is_numeric(at):
        numbers = model.state(at.state if isinstance(at, Equilibrium) else at)
        values = (sp.Float(x) if x else sp.S.Zero for x in numbers)
        return dict(zip(model.symbols, values, strict=True))
    if isinstance(at, Mapping):
        given = state_values(model, at)
        return {x: given.get(x, x) for x in model.symbols}
    present = model.select(at)
    unsolved = {x: x if x.name in present else sp.S.Zero for x in model.symbols}
    # Terms such as exp(-k*I) vanish or simplify once the absent species are zero.
    rates = [rate.xreplace(unsolved) for rate in with_exponents(model, unsolved).equations]
    if any(rate.has(sp.nan, sp.zoo) for rate in rates):
        raise ModelError(f"The equations divide by zero with only {at!r} present.")
    powers = {p: model.substitute(p.exp) for rate in rates for p in rate.atoms(sp.Pow)}
    whole = {p: p.base**n for p, n in powers.items() if n.is_Integer and p.has(*model.symbols)}
    caps = {c for rate in rates for c in rate.atoms(sp.Min, sp.Max) if model.substitute(c) == 0}
    simpler = whole | dict.fromkeys(caps, sp.S.Zero)
    face = replace(model, equations=tuple(rate.xreplace(simpler) for rate in rates))
    try:
        solutions = solve_support(face, present)
    except ModelError:  # there is no closed form
        return unsolved
    if not solutions:
        raise ModelError(f"For general parameters there is no equilibrium with {at!r} present.")
    if len(solutions) == 1 and not sp.Tuple(*solutions[0].values()).has(*model.symbols):
        return solutions[0]
    return unsolved


def with_exponents(model: Model, state: Mapping[sp.Symbol, sp.Expr]) -> Model:
    """Give n its value in each power x^n that is 0 at a state, as the derivative depends on it."""
    absent = {x: value for x, value in state.items() if value == 0}
    powers = {
        p: p.base ** model.substitute(p.exp)
        for rate in model.equations
        for p in rate.atoms(sp.Pow)
        if p.exp.free_symbols and p.base.xreplace(absent) == 0
    }
    if not powers:
        return model
    return replace(model, equations=tuple(rate.xreplace(powers) for rate in model.equations))


def dominant(matrix: sp.Matrix) -> sp.Expr:
    """Return the largest eigenvalue of a matrix whose entries off the diagonal are not negative."""
    if matrix.rows == 1:
        return matrix[0, 0]
    if matrix.has(sp.Float) and not matrix.free_symbols:
        return sp.Float(np.linalg.eigvals(np.array(matrix, dtype=float)).real.max())
    blocks = [matrix.extract(block, block) for block in matrix.strongly_connected_components()]
    if len(blocks) > 1:
        return sp.Max(*({dominant(block) for block in blocks} - {0} or {0}), evaluate=False)
    if matrix.rows > 2 and not matrix.free_symbols:
        return dominant(matrix.evalf())
    if matrix.rows > 2:
        raise ModelError(
            f"{matrix.rows} classes invade together, and their growth has no short formula."
            " Pass an Equilibrium from find_equilibria, to get a number."
        )
    trace, determinant = sp.factor(matrix.trace()), sp.factor(matrix.det())
    return (trace + sp.sqrt(trace**2 - 4 * determinant)) / 2


def _along_cycle(model: Model, cycle: Cycle) -> dict[str, float]:
    """Return the invaders' rates. The cycle may come from a model that lacks the invaders."""
    require_autonomous(model)
    states = np.zeros((len(cycle.t), len(model.states)))
    for name in model.select(cycle.support):
        states[:, model.states.index(name)] = cycle[name]
    field, durations = NumericField(model), np.diff(cycle.t[::DEGREE])
    rates, sizes, matrices = field(states[1:])
    # A counter, on which no rate depends, takes no part in a cycle and is no invader.
    used = {x.name for x in sp.Tuple(*model.equations).free_symbols} | {*cycle.model.states}
    kept = [k for k, name in enumerate(model.states) if name in used]
    absent = [k for k in kept if model.states[k] not in cycle.support]
    if not np.isfinite(matrices[:, absent][:, :, absent]).all():
        raise ModelError(_NOT_LINEAR)
    lengths, rates = durations[:, None], rates.reshape(len(durations), DEGREE, -1)
    misses = np.diff(states[::DEGREE], axis=0) - lengths * (INTEGRALS[-1] @ rates)
    if (abs(misses) > 1e-6 * (np.ptp(states, axis=0) + lengths * sizes[::DEGREE]))[:, kept].any():
        raise ModelError(
            "The cycle is not a solution of this model. Find it again at the model's own parameter"
            " values, with find_cycles."
        )
    found = invasions(field, states[1:], durations, absent)
    growth = {k: values[0].real for group, values in found.items() for k in group}
    return {model.states[k]: float(growth[k] / cycle.period) for k in absent}


def invasion_rates(model: Model, at: Resident | Cycle) -> dict[str, Any]:
    """Return the growth rate, while rare, of each species that is absent from a community.

    Classes that produce each other, such as young and adults, share one rate.

    Parameters
    ----------
    model : Model
        The model, whose equations must not depend on time.
    at : Equilibrium, Cycle, sequence, str or mapping
        An `Equilibrium`, a `Cycle`, or one number for each state, which give floats. Or the species
        present, as in ``"x z"``, or a mapping from states to formulas, which give SymPy
        expressions. Where the equilibrium has no closed form, its coordinates stay in them as
        symbols. For a cycle, the rate is the long-run average over many periods.

    Returns
    -------
    dict
        The rate of each absent species, by name. A species can invade if its rate is positive.

    Raises
    ------
    ModelError
        If there is no such equilibrium, if the cycle does not solve this model's equations, if the
        invaders' equations have no derivative there, or if formulas are asked for and more than two
        classes invade together.

    Examples
    --------
    >>> import ecoepi_lib as ee
    >>> model = ee.Model.from_text('''
    ...     S' = S*(1 - S) - b*S*I
    ...     I' = b*S*I - d*I
    ...     par b=2, d=0.5
    ... ''')
    >>> ee.invasion_rates(model, "S")
    {'I': b - d}
    >>> ee.invasion_rates(model, ee.find_equilibria(model).on("S")[0])
    {'I': 1.5}
    """
    if isinstance(at, Cycle):
        return _along_cycle(model, at)
    if isinstance(at, Cycles):
        raise ModelError(
            f"Expected one cycle, but got a tuple of {len(at)}. Choose one, as in [0]."
        )
    values = resident(model, at)
    absent = [k for k, x in enumerate(model.symbols) if values[x] == 0]
    matrix = jacobian(with_exponents(model, values)).extract(absent, absent).xreplace(values)
    rates: dict[int, Any] = {}
    if numeric := is_numeric(at):
        matrix = model.substitute(matrix)
        blocks = matrix.strongly_connected_components()
        if any(matrix.extract(block, block).has(sp.nan, sp.zoo) for block in blocks):
            raise ModelError(_NOT_LINEAR)
    for block in matrix.strongly_connected_components():
        rate = dominant(matrix.extract(block, block))
        rates |= dict.fromkeys((absent[k] for k in block), float(rate) if numeric else rate)
    return {model.states[k]: rates[k] for k in absent}
