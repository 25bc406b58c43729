"""Formulas turned into numeric functions: of floats, of arrays, of long numbers, or for Numba."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from typing import Any

import sympy as sp
from scipy import special
from sympy.printing.pycode import PythonCodePrinter

Function = Callable[..., Any]
Symbols = Sequence[sp.Symbol]
_SAFE_NAME = re.compile(r"t|[apu]\d+")  # any other, such as lambda or exp, might break the code
_LARGEST_EXPONENT = 300.0


def exprel(x: float) -> float:
    """Return (exp(x) - 1) / x, which is 1 at zero."""
    return math.expm1(x) / x if x else 1.0


def with_exprel(formula: sp.Expr) -> sp.Expr:
    """Write each exp(a) - 1 as a * exprel(a), which keeps its digits when a is tiny."""

    def rewrite(total: sp.Expr) -> sp.Expr:
        constant = total.as_coeff_Add()[0]
        for term in total.args:
            size, rest = term.as_coeff_Mul()
            if isinstance(rest, sp.exp) and size == -constant:
                return total - constant - term + size * rest.exp * sp.Function("exprel")(rest.exp)
        return total

    return formula.replace(lambda node: node.is_Add, rewrite)


def _generate(arguments: Sequence[Any], formulas: Sequence[sp.Expr], *modules: Any) -> Function:
    symbols = enumerate(sp.flatten(arguments))
    names = {x: sp.Symbol(f"v{k}") for k, x in symbols if not _SAFE_NAME.fullmatch(x.name)}
    inputs, outputs = (sp.Tuple(*part).xreplace(names) for part in (arguments, formulas))
    return sp.lambdify(inputs, list(outputs), list(modules), cse=True, docstring_limit=0)


def array_function(symbols: Symbols, formulas: Sequence[sp.Expr]) -> Function:
    """Return a function that takes an array for each symbol, and lists the formulas' values."""
    return _generate(symbols, formulas, {"exprel": special.exprel}, "numpy")


def precise_function(symbols: Symbols, formulas: Sequence[sp.Expr], context: Any) -> Function:
    """Return such a function of the numbers of an mpmath context, at that context's precision."""
    names = {name: getattr(context, name) for name in dir(context) if not name.startswith("_")}
    return _generate(symbols, formulas, names, "mpmath")


def rate_function(t: sp.Symbol, u: Symbols, p: Symbols, rates: Sequence[sp.Expr]) -> Function:
    """Return the rates as a function of a time and two lists of floats.

    A solver's trial step can overshoot wildly. An exponential that would overflow is then merely
    huge, which makes the solver try a shorter step.
    """
    # SymPy writes re and im into an absolute value whose argument it takes to be complex.
    names = {"exprel": exprel, "re": float, "im": lambda _: 0.0}
    capped = {"exp": lambda x: math.exp(min(x, _LARGEST_EXPONENT))}
    fast, safe = (_generate((t, u, p), rates, more, "math") for more in (names, names | capped))

    def function(t: float, u: Sequence[float], p: Sequence[float]) -> Any:
        try:
            return fast(t, u, p)
        except OverflowError:
            return safe(t, u, p)

    return function


class _FloatPrinter(PythonCodePrinter):
    def _print_Rational(self, number: sp.Rational) -> str:
        return str(number) if number.is_Integer and abs(number) < 2**31 else repr(float(number))

    _print_Integer = _print_Rational


def rate_source(t: sp.Symbol, u: Symbols, p: Symbols, rates: Sequence[sp.Expr]) -> str:
    """Write ``rates(du, t, u, p)``, which fills ``du``. The symbols' names must be safe in code."""
    printer = _FloatPrinter({"user_functions": {"exprel": "exprel"}})
    steps, reduced = sp.cse(list(rates))
    lines = [f"def rates(du, {t}, u, p):"]
    lines += [f"{x} = u[{k}]" for k, x in enumerate(u)]
    lines += [f"{x} = p[{k}]" for k, x in enumerate(p)]
    lines += [f"{x} = {printer.doprint(value)}" for x, value in steps]
    lines += [f"du[{k}] = {printer.doprint(rate)}" for k, rate in enumerate(reduced)]
    return "\n    ".join(lines)
