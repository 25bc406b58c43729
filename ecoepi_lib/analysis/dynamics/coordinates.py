"""A model's equations in the coordinates that suit a given start.

A population can fall below the smallest float and recover. So a state that provably stays positive
is followed as its logarithm, and a state that provably stays zero is left out. The others, which
may change sign, are followed as they are.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import sympy as sp

from ecoepi_lib.formula.numeric import Function, array_function, rate_function, with_exprel
from ecoepi_lib.model import TIME, Array, Model

ZERO, LOG, RISING, PLAIN = "zero", "log", "rising", "plain"


@dataclass(frozen=True)
class Coordinates:
    """The rates of the states that move, each in its own coordinate.

    ``kinds`` has one entry for each state of the model. A rising state starts at zero and cannot
    turn negative: it is followed plainly until it has a logarithm.
    """

    kinds: tuple[str, ...]
    symbols: tuple[sp.Symbol, ...]
    parameters: tuple[sp.Symbol, ...]
    rates: tuple[sp.Expr, ...]

    @cached_property
    def moving(self) -> list[int]:
        """The positions of the coordinates among the model's states."""
        return [k for k, kind in enumerate(self.kinds) if kind != ZERO]

    @cached_property
    def logarithmic(self) -> list[bool]:
        """Whether each coordinate is a logarithm."""
        return [self.kinds[k] == LOG for k in self.moving]

    @cached_property
    def rising(self) -> list[int]:
        """The positions of the rising states among the model's."""
        return [k for k, kind in enumerate(self.kinds) if kind == RISING]

    @cached_property
    def function(self) -> Function:
        """The rates as a function of a time, a list of coordinates and a list of parameters."""
        return rate_function(TIME, self.symbols, self.parameters, self.rates)

    @cached_property
    def array_function(self) -> Function:
        """The rates as a function of an array for each coordinate, and then each parameter."""
        return array_function((*self.symbols, *self.parameters), self.rates)

    def rates_at(self, t: float, u: Array, values: list[float]) -> Array:
        """Return the rates, which are NaN where the equations are undefined."""
        try:
            return np.array(self.function(t, u.tolist(), values), dtype=float)
        except (ArithmeticError, ValueError, TypeError):
            return np.full(len(u), np.nan)

    def encode(self, states: Array) -> Array:
        """Return the coordinates of each row of states."""
        u = np.ascontiguousarray(states[:, self.moving])
        u[:, self.logarithmic] = np.log(u[:, self.logarithmic])
        return u

    def decode(self, u: Array) -> tuple[Array, Array]:
        """Return the states for each row of coordinates, and the logarithms of their sizes."""
        logs, shape = self.logarithmic, (len(u), len(self.kinds))
        states, log10 = np.zeros(shape), np.full(shape, -np.inf)
        with np.errstate(all="ignore"):
            states[:, self.moving] = np.where(logs, np.exp(np.minimum(u, 700)), u)
            log10[:, self.moving] = np.where(logs, u / math.log(10), np.log10(abs(u)))
        return states, log10


def parameter_values(model: Model) -> list[float]:
    """Return a model's parameters as the rates take them."""
    return [float(value) for value in model.parameters.values()]


def choose_coordinates(model: Model, start: Array) -> Coordinates:
    """Choose coordinates for a run from ``start``."""
    signs = tuple((name, (v > 0) - (v < 0), v < 1) for name, v in model.parameters.items())
    return _choose(model.symbols, model.equations, signs, tuple(np.sign(start).tolist()))


@lru_cache(maxsize=512)
def _choose(
    states: tuple[sp.Symbol, ...],
    equations: tuple[sp.Expr, ...],
    parameters: tuple[tuple[str, int, bool], ...],
    signs: tuple[float, ...],
) -> Coordinates:
    symbols = [sp.Symbol(name) for name, _, _ in parameters]
    zeros = [sp.Symbol(name) for name, sign, _ in parameters if not sign]
    rates = {x: _at_zero(rhs, zeros) for x, rhs in zip(states, equations, strict=True)}
    resting = _largest(
        [x for x, sign in zip(states, signs, strict=True) if not sign],
        lambda x, group: _at_zero(rates[x], group) == 0,
    )
    rates = {x: _at_zero(rhs, resting) for x, rhs in rates.items() if x not in resting}
    ranges = {sp.Symbol(name): _typical(sign, small) for name, sign, small in parameters}

    def stays_positive(x: sp.Symbol, group: list[sp.Symbol]) -> bool:
        known = {**ranges, **{y: sp.Dummy(positive=True) for y in group}}
        inflow = _at_zero(rates[x], [x]).xreplace(known)
        # From zero, an inflow that can switch on later would give a logarithm too steep to follow.
        test = "is_nonnegative" if signs[states.index(x)] else "is_positive"
        return bool(getattr(inflow, test) or getattr(sp.factor_terms(sp.together(inflow)), test))

    positive = _largest([x for x in rates if signs[states.index(x)] >= 0], stays_positive)
    kinds = [
        ZERO if x in resting else PLAIN if x not in positive else LOG if sign else RISING
        for x, sign in zip(states, signs, strict=True)
    ]
    # Fresh names keep a model's own, such as lambda or exp, out of generated code.
    names = {x: sp.Symbol(f"u{k}") for k, x in enumerate(rates)}
    names |= {p: sp.Symbol(f"p{k}") for k, p in enumerate(symbols)}
    logs = {names[x] for x in rates if kinds[states.index(x)] == LOG}
    result = []
    for x, rhs in rates.items():
        shift = names[x] if names[x] in logs else 0
        terms = (_split(term, logs) for term in sp.Add.make_args(with_exprel(rhs).xreplace(names)))
        result.append(sp.Add(*(factor * _exp(power - shift) for power, factor in terms)))
    coordinates, constants = tuple(map(names.get, rates)), tuple(map(names.get, symbols))
    return Coordinates(tuple(kinds), coordinates, constants, tuple(result))


def _typical(sign: int, below_one: bool) -> sp.Expr:
    """Return a stand-in for a parameter that keeps its sign, and the sign of one minus it."""
    size = sp.Dummy(positive=True)
    return -size if sign < 0 else 1 / (1 + size) if below_one else 1 + size


def _at_zero(expression: sp.Expr, states: Sequence[sp.Symbol]) -> sp.Expr:
    return expression.xreplace(dict.fromkeys(states, sp.S.Zero))


def _largest(
    group: list[sp.Symbol], belongs: Callable[[sp.Symbol, list[sp.Symbol]], bool]
) -> list[sp.Symbol]:
    """Return the largest subgroup in which each member belongs, given the others."""
    while (kept := [x for x in group if belongs(x, group)]) != group:
        group = kept
    return group


def _exp(power: sp.Expr) -> sp.Expr:
    return sp.exp(power, evaluate=False) if power != 0 else sp.S.One


def _split(node: sp.Expr, logs: set[sp.Symbol]) -> tuple[sp.Expr, sp.Expr]:
    """Write an expression as factor * exp(power), where the factor does not underflow."""
    if node in logs:
        return node, sp.S.One
    if not node.free_symbols & logs:
        return sp.S.Zero, node
    parts = [_split(part, logs) for part in node.args]
    powers, factors = zip(*parts, strict=True)
    if node.is_Mul:
        return sp.Add(*powers), sp.Mul(*factors)
    if node.is_Pow and not node.exp.free_symbols & logs:
        return powers[0] * node.exp, factors[0] ** node.exp
    if node.is_Add:
        common = sp.S.Zero if 0 in powers else sp.Max(*powers, evaluate=False)
        return common, sp.Add(*(factor * _exp(power - common) for power, factor in parts))
    if isinstance(node, sp.Abs):
        # Evaluated, it would bring in the real parts of the powers.
        return powers[0], sp.Abs(factors[0], evaluate=False)
    if isinstance(node, sp.log):
        return sp.S.Zero, powers[0] + sp.log(factors[0])
    return sp.S.Zero, node.func(*(factor * _exp(power) for power, factor in parts))
