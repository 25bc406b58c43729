"""Checks of what one run does on its way, rather than of where it ends."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np
import sympy as sp
from scipy.optimize import brentq

from ecoepi_lib.analysis.dynamics.arrival import state_units
from ecoepi_lib.analysis.dynamics.cycles.results import Cycle
from ecoepi_lib.analysis.dynamics.fate import Limit, follow, time_unit
from ecoepi_lib.analysis.dynamics.motion import HETEROCLINIC, UNBOUNDED
from ecoepi_lib.analysis.dynamics.simulation import Run, simulate
from ecoepi_lib.analysis.equilibria.find import find_equilibria
from ecoepi_lib.claims.end_states import Changes
from ecoepi_lib.claims.engine.cases import Case, Instance
from ecoepi_lib.claims.finding import (
    COMPUTED,
    CORRECTED,
    PROVED,
    REFUTED,
    REPRODUCED,
    UNPROVEN,
    Finding,
    witness,
)
from ecoepi_lib.claims.rounding import unless_rounded
from ecoepi_lib.claims.scope import Scope, setting_of
from ecoepi_lib.errors import ModelError
from ecoepi_lib.formula import text
from ecoepi_lib.formula.expressions import exact
from ecoepi_lib.model import Array, Model, Start

_RETURNED = 1e-6  # the gap at which an orbit is closed, relative to each state's swing
_ERROR = 1e-8  # the least relative error of a run: a hundred times that of one step
_NUDGE = 1e-10  # a change of the start that is as large as the error of one step


def _last_state(run: Run) -> list[Fraction]:
    """Return where a run ends. A population too small for a float is still positive."""
    return [
        Fraction(x) if x or math.isinf(size) else Fraction(10) ** round(max(size, -5000))
        for x, size in zip(run.final, run.log10[-1], strict=True)
    ]


def _errors(run: Run, nudged: Run) -> list[Fraction]:
    """Estimate each state's error at the end, allowing for any sensitivity to the start."""
    signed = (run.states < 0).any(axis=0)
    swings = np.where(signed, abs(run.states).max(axis=0), 0.0)
    return [
        Fraction(_ERROR) * max(abs(x), Fraction(swing)) + Fraction(_ERROR / _NUDGE) * abs(y - x) / 2
        for x, y, swing in zip(_last_state(run), _last_state(nudged), swings, strict=True)
    ]


def _decide(case: Case, condition: sp.Basic, errors: list[Fraction]) -> bool | None:
    """Tell whether a condition holds, or None if that turns on a comparison within the error."""
    state, answers = case.state or (), {}

    def moved(k: int, step: Fraction) -> Case:
        return case.moved((*state[:k], state[k] + step, *state[k + 1 :]))

    for relation in condition.atoms(sp.Rel):
        difference = relation.lhs - relation.rhs
        value = case.value(difference)
        spread = sum(
            max(abs(moved(k, step).value(difference) - value) for step in (error, -error))
            for k, error in enumerate(errors)
        )
        holds = case.holds(relation) if spread == 0 or abs(value) > spread else None
        answers[relation] = sp.Dummy() if holds is None else sp.sympify(holds)
    answer = condition.xreplace(answers)
    return bool(answer) if answer in (sp.true, sp.false) else None


@unless_rounded
def check_run(
    ref: str,
    scope: Scope | Model,
    start: Start,
    t: float,
    condition: str,
    *,
    changes: Changes = None,
    statement: str = "",
) -> Finding:
    """Check that a run meets a condition, such as ``"x + y < 2"``, at the time ``t``.

    The run's error is taken to be one part in 1e8, and more if a second run, from a start changed
    by one part in 1e10, shows that it is sensitive.

    Parameters
    ----------
    ref : str
        The claim's place in the paper.
    scope : Scope or Model
        The model that the claim is about.
    start : sequence or mapping
        The start of the run.
    t : float
        The time at which the condition is tested.
    condition : str
        Comparisons of formulas in the states and parameters, joined by ``and``, ``or`` and ``not``.
    changes : mapping, optional
        Parameter values that differ from those of the scope's model.
    statement : str, optional
        The claim in words. The default is made from the arguments.

    Returns
    -------
    Finding
        It is ``unproven`` if the run stops early, or if the answer turns on a comparison that is
        undefined or is a tie to within the run's error.

    Raises
    ------
    ModelError
        If the scope is at an equilibrium, or the condition cannot be read.

    Examples
    --------
    >>> import ecoepi_lib as ee
    >>> from ecoepi_lib import claims
    >>> model = ee.Model.from_text('''
    ...     x' = x*(1 - x/K) - x*y/(1 + x)
    ...     y' = y*(x/(1 + x) - d)
    ...     par K=2, d=0.5
    ... ''')
    >>> claims.check_run("Fig. 1", model, (0.5, 0.5), 10, "x + y > 1").verdict
    'reproduced'
    """
    setting = setting_of(scope)
    if setting.support is not None:
        raise ModelError(f"{ref}: a run is not at an equilibrium. Use the scope without at(...).")
    model = setting.model.with_parameters(**(changes or {}))
    claimed, state = setting.condition(condition), model.state(start)
    statement = statement or f"From {text.point(state)}, `{condition}` at `t = {t:g}`."
    run = simulate(model, state, t, warn=False)
    shown = witness(setting, model, "simulate", state, t)
    signs = (-1) ** np.arange(len(state))
    nudged = simulate(model, state * (1 + _NUDGE * signs), t, warn=False)
    if message := run.message or nudged.message:
        return Finding(ref, statement, UNPROVEN, message, shown)
    values = {name: exact(value, name) for name, value in model.parameters.items()}
    case = Case(Instance(setting, values), tuple(_last_state(run)))
    holds = _decide(case, claimed, _errors(run, nudged))
    evidence = f"At `t = {t:g}` the run is at {text.point(run.final)}"
    if holds is None:
        evidence += ", where the condition is undefined, or is a tie to within the solver's error."
        return Finding(ref, statement, UNPROVEN, evidence, shown)
    if holds:
        return Finding(ref, statement, REPRODUCED, f"{evidence}, where the condition holds.")
    return Finding(ref, statement, REFUTED, f"{evidence}, where the condition fails.", shown)


def _period(model: Model, start: Array, rates: Array, t_end: float) -> float | None:
    """Return when a run first comes back to its start, through the plane across its heading."""
    run = simulate(model, start, t_end, warn=False)
    swings = np.ptp(run.states, axis=0)
    units = np.where(swings > 0, np.maximum(swings, _ERROR * abs(start)), 1.0)
    heading = rates / units**2
    ahead = (run.states[1:] - start) @ heading
    for k in np.flatnonzero((ahead[:-1] < 0) & (ahead[1:] >= 0)) + 1:
        widths = np.ptp(run.states[: k + 2], axis=0)
        distance, stride = (abs((run.states[k] - x) / units) for x in (start, run.states[k + 1]))
        # An orbit that is too small beside the solver's error cannot be seen to close.
        if distance.max() > 2 * stride.max() or (widths <= 1e4 * _ERROR * abs(start)).all():
            continue

        def gap(step: float, before: Array = run.states[k]) -> Array:
            return (simulate(model, before, step, warn=False).final if step else before) - start

        longest = 2 * float(run.t[k + 1] - run.t[k])
        if gap(longest) @ heading > 0:
            step = brentq(lambda step: gap(step) @ heading, 0, longest, xtol=1e-12 * longest)
            if (abs(gap(step)) <= _RETURNED * widths + _ERROR / 10 * abs(start)).all():
                return float(run.t[k] + step)
    return None


def _leaves_for_good(limit: Limit, start: Array, units: Array) -> bool:
    """Tell whether a run grows, lingers ever longer, or comes to rest clearly away from its start.

    Beside an equilibrium that is not stable, a small closed orbit can pass for rest.
    """
    stable = limit.equilibrium is not None and limit.equilibrium.stability == "stable"
    sizes = np.where(limit.state > 0, limit.state, 0 if stable else units / 1000)
    away = (abs(limit.state - start) > (1e-5 if stable else 0.05) * sizes).any()
    return limit.behaviour in (UNBOUNDED, HETEROCLINIC) or (limit.settled and bool(away))


def _is_off(cycle: Cycle, start: Array) -> bool:
    """Tell whether a start clearly does not lie on a cycle, allowing for the gaps in its path."""
    widths = np.ptp(cycle.states, axis=0)
    strides = abs(np.diff(cycle.states, axis=0))
    beside = abs(cycle.states[1:] - start) <= 2 * strides + 1e-3 * widths + _ERROR * abs(start)
    return not beside[:, [name in cycle.support for name in cycle.model.states]].all(axis=1).any()


@unless_rounded
def check_periodic(
    ref: str,
    scope: Scope | Model,
    start: Start,
    *,
    changes: Changes = None,
    constant: bool = False,
    t_end: float = 200,
    statement: str = "",
) -> Finding:
    """Check that a run comes back to its start.

    It has come back when each state is within a millionth of its own swing. An orbit that is
    damped more weakly than that passes for periodic, so the basis is only ``computed``.

    Parameters
    ----------
    ref : str
        The claim's place in the paper.
    scope : Scope or Model
        The model that the claim is about.
    start : sequence or mapping
        The start of the run.
    changes : mapping, optional
        Parameter values that differ from those of the scope's model.
    constant : bool, optional
        Whether a run that never moves counts as periodic.
    t_end : float, optional
        How long to wait for a return. In a model that is very fast or very slow, a return is
        also sought for this many of its own units of time. A run that is found to end on a cycle
        is given one whole period, however long that is.
    statement : str, optional
        The claim in words. The default is made from the arguments.

    Returns
    -------
    Finding
        It is ``corrected`` if the run does not return, but approaches a cycle. It is ``refuted``
        if the run comes to rest elsewhere, grows without bound or approaches a heteroclinic cycle.
        Otherwise it is ``unproven``, also for apparent chaos, which may hide a very long period.

    Raises
    ------
    ModelError
        If the equations are undefined at the start.

    Examples
    --------
    >>> import ecoepi_lib as ee
    >>> from ecoepi_lib import claims
    >>> model = ee.Model.from_text('''
    ...     x' = x*(1 - y)
    ...     y' = y*(x - 1)
    ... ''')
    >>> claims.check_periodic("Fig. 1", model, (2, 1), t_end=20).verdict
    'reproduced'
    """
    setting = setting_of(scope)
    model = setting.model.with_parameters(**(changes or {}))
    state = model.state(start)
    statement = statement or f"The solution from {text.point(state)} is periodic."
    shown = witness(setting, model, "simulate", state, t_end)
    at = {x: sp.Rational(str(value)) for x, value in zip(model.symbols, state, strict=True)}
    rates = [model.substitute(rate).xreplace(at) for rate in model.equations]
    if all(rate == 0 for rate in rates):
        evidence = "Every rate is exactly zero at the start, so the solution is constant."
        basis = COMPUTED if model.rounded else PROVED
        if constant:
            return Finding(ref, statement, REPRODUCED, evidence, basis=basis)
        return Finding(ref, statement, REFUTED, evidence, shown, basis=basis)
    if not all(rate.is_real for rate in rates):
        raise ModelError(f"{ref}: the equations are undefined at the start. Choose another.")
    found = find_equilibria(model)

    def returning(horizon: float) -> Finding | None:
        if (period := _period(model, state, np.array(rates, dtype=float), horizon)) is None:
            return None
        evidence = (
            f"The run returns to its start after the time {text.number(period)}, to within a"
            " millionth of each state's swing."
        )
        return Finding(ref, statement, REPRODUCED, evidence)

    for horizon in sorted({t_end, t_end * time_unit(found, state)}):
        if finding := returning(horizon):
            return finding
    limit = follow(found, state)
    if cycle := limit.cycle:
        if finding := returning(1.5 * cycle.period):
            return finding
        if cycle.model.states == model.states and _is_off(cycle, state):
            evidence = (
                "The start does not lie on a closed orbit. With “tends to a periodic solution” in"
                f" place of “is periodic”, the claim holds: the run {limit}."
            )
            return Finding(ref, statement, CORRECTED, evidence, shown)
    gone = _leaves_for_good(limit, state, state_units(found, state[None]))
    verdict = REFUTED if gone else UNPROVEN
    evidence = f"The run {limit}, and no return to its start was found."
    return Finding(ref, statement, verdict, evidence, shown)
