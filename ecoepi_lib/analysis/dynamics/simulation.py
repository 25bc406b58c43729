"""Solutions of x' = f(x) from a given start.

The solver is LSODA, which switches between stiff and non-stiff methods. It works on the logarithms
of positive populations, to about ten significant digits a step however small they are.
"""

from __future__ import annotations

import math
import warnings
from bisect import bisect_left
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
import sympy as sp
from scipy.integrate import BDF, LSODA, OdeSolver
from scipy.linalg import LinAlgWarning

from ecoepi_lib.analysis.dynamics.coordinates import (
    Coordinates,
    choose_coordinates,
    parameter_values,
)
from ecoepi_lib.analysis.dynamics.integration import FEWEST_STEPS, TOLERANCE, Problem, quiet_solvers
from ecoepi_lib.analysis.equilibria.results import ReadOnly
from ecoepi_lib.errors import ModelError, suggestion
from ecoepi_lib.formula import text
from ecoepi_lib.formula.expressions import exact
from ecoepi_lib.formula.grammar import spelt
from ecoepi_lib.formula.numeric import array_function
from ecoepi_lib.model import Array, Model, Start, require_model, require_tied_starts, uses_time

COMPLETE, DIVERGED, FAILED = "complete", "diverged", "failed"
_RESTARTS = 60
_TRAIL = 20_000  # the number of its last steps that a run remembers
_SINGULAR = "the equations are singular or undefined just ahead"
_CRAWL = 600  # this many steps that change almost nothing are too short
_STALL = 20_000  # this many steps must advance the time by one part in a million


@dataclass(frozen=True, eq=False, repr=False)
class Run(ReadOnly, text.Tabular):
    """A simulated trajectory. ``run["x"]`` is the time series of a state or an aux quantity.

    Attributes
    ----------
    model
        The model that was run.
    t
        The times.
    states
        One row for each time, in the order of ``model.states``.
    log10
        The logarithms of the states' sizes, right even where ``states`` underflows to zero.
    status
        ``"complete"``, or else ``"diverged"`` or ``"failed"`` for a run that stopped early.
    message
        Why it stopped early.

    Examples
    --------
    >>> import ecoepi_lib as ee
    >>> run = ee.simulate(ee.Model.from_text("x' = -x"), [1], times=[1, 1000])
    >>> run["x"].round(4).tolist()
    [0.3679, 0.0]
    >>> run.log10[-1].round(1).tolist()
    [-434.3]
    """

    model: Model
    t: Array
    states: Array
    log10: Array
    status: str = COMPLETE
    message: str = ""

    @property
    def final(self) -> Array:
        """The last state, in the order of ``model.states``."""
        return self.states[-1]

    def __getitem__(self, name: str) -> Array:
        model = self.model
        if (label := spelt(str(name), model.aux)) not in model.aux:
            if model.aux and spelt(label, model.states) not in model.states:
                known = suggestion(label, (*model.states, *model.aux))
                raise ModelError(f"No state or aux quantity '{name}'. {known}")
            return self.states[:, model.states.index(model.select([name])[0])]
        values: dict[str, Any] = {"t": self.t}
        values |= dict(zip(model.states, self.states.T, strict=True))
        values |= {k: np.float64(v) for k, v in model.parameters.items()}
        function = array_function(list(map(sp.Symbol, values)), [model.aux[label]])
        with np.errstate(all="ignore"):
            return np.full(len(self.t), function(*values.values())[0], dtype=float)

    def _table(self) -> text.Table:
        header = ["`t`", *(f"`{name}`" for name in self.model.states)]
        return text.Table(header, [(self.t[k], *self.states[k]) for k in (0, -1)], self.message)


def simulate(
    model: Model,
    start: Start | None = None,
    t_end: float | None = None,
    *,
    times: Sequence[float] | Array | None = None,
    max_steps: int = 2_000_000,
    warn: bool = True,
) -> Run:
    """Solve a model's equations from time 0.

    Parameters
    ----------
    model
        The model, at the parameter values to use.
    start
        A sequence in the order of ``model.states``, or a mapping. The default is the model's own.
    t_end
        The last time. The default is the last of ``times``, or the model's ``@ total``, or 100.
    times
        Increasing times at which to report. The default is every step that the solver takes.
    max_steps
        The run fails after this many steps.
    warn
        Whether a run that stops early also issues a `RuntimeWarning`.

    Returns
    -------
    Run
        The run. If a state grows to 1e30 times the start, or the solver cannot go on, it ends at
        the last good state, and its ``status`` and ``message`` say so.

    Raises
    ------
    ModelError
        If the start is incomplete, the equations are undefined there, or the times do not increase.

    References
    ----------
    The method is LSODA, from ODEPACK, as `scipy.integrate.LSODA` provides it.

    Examples
    --------
    >>> import ecoepi_lib as ee
    >>> logistic = ee.Model.from_text("x' = x*(1 - x)")
    >>> ee.simulate(logistic, [0.1], times=[0, 2, 20])["x"].round(3).tolist()
    [0.1, 0.451, 1.0]
    >>> ee.simulate(ee.Model.from_text("x' = x^2"), [1], 2, warn=False).status
    'diverged'
    """
    require_model(model)
    state = model.state(start)
    require_tied_starts(model, state)
    if times is None and t_end is None and "total" in model.options:
        t_end = float(exact(model.options["total"], "The option total"))
    grid, end = _times(times, t_end)
    run = Stepper(model, state, max_steps).advance(end, grid)
    if warn and run.status != COMPLETE:
        warnings.warn(run.message, RuntimeWarning, stacklevel=2)
    return run


def end_time(t_end: float) -> float:
    """Check the last time of a run, and return it as a float."""
    if (end := float(exact(t_end, "t_end"))) <= 0:
        raise ModelError(f"t_end must be positive, but is {t_end}.")
    return end


def _times(times: Any, t_end: float | None) -> tuple[Array | None, float]:
    end = None if t_end is None else end_time(t_end)
    if times is None:
        return None, end or 100.0
    try:
        grid = np.array(times, dtype=float, ndmin=1)
        good = grid.ndim == 1 and grid[0] >= 0 and 0 < grid[-1] < math.inf
    except (TypeError, ValueError, IndexError):
        good = False
    if not (good and (np.diff(grid) > 0).all() and grid[-1] <= (end or math.inf)):
        raise ModelError("times must be increasing numbers between 0 and t_end.")
    return (np.append(grid, end) if end and end > grid[-1] else grid), end or float(grid[-1])


class _Stop(Exception):
    """The run cannot go on. The arguments are its status and the reason."""


class Stepper:
    """A run in progress, which can be continued without losing a population to underflow."""

    def __init__(self, model: Model, start: Array, max_steps: int) -> None:
        if exact(max_steps, "max_steps") < 1 or isinstance(max_steps, str):
            raise ModelError(f"max_steps must be a number from 1 up, but is {max_steps!r}.")
        self.model, self.start, self.steps_left, self.t = model, start, max_steps, 0.0
        self._values = parameter_values(model)
        self._rows: list[tuple[float, Coordinates, Array]] = []
        self._trail: deque[tuple[float, Coordinates, Array]] = deque(maxlen=_TRAIL)
        self._set_state(start)
        self._trail.append((0.0, self.coordinates, self.u))
        if not np.isfinite(self._rates(0.0, self.u)).all():
            raise ModelError(
                f"The equations are undefined at the start {text.point(start)}: look for a"
                " division by zero, or a root or logarithm of a negative number."
            )

    def _set_state(self, state: Array) -> None:
        self.coordinates = choose_coordinates(self.model, state)
        values = np.array([self._values])
        self._problem = Problem(self.coordinates, state[None], values, starts=self.start[None])
        self.u = self._problem.u[0]
        self._limits = self._problem.low[0].tolist(), self._problem.high[0].tolist()

    def _rates(self, t: float, u: Array) -> Array:
        return self.coordinates.rates_at(t, u, self._values)

    def _jacobian(self, t: float, u: Array) -> Array:
        """Return differences of the rates. LSODA's own grow with the rates, and so go astray."""
        plain = abs(u) + 1e-4 * self._problem.scale[0]
        steps = 1e-8 * np.where(self.coordinates.logarithmic, 1 + abs(u) / 100, plain)
        shifted = np.array([self._rates(t, u + shift) for shift in np.diag(steps)])
        return np.nan_to_num((shifted - self._rates(t, u)).T / steps)

    def _record(self, t: float, u: Array) -> None:
        if self._rows and t <= self._rows[-1][0]:
            self._rows.pop()  # close to a blow-up, steps are shorter than the spacing of floats
        self._rows.append((t, self.coordinates, u))

    @quiet_solvers()
    def advance(self, end: float, grid: Array | None = None) -> Run:
        """Continue to time ``end``, and return the states at the times ``grid``, or every step."""
        status, message, done = COMPLETE, "", int(grid is not None and grid[0] <= self.t)
        self._rows = []
        if grid is None or grid[0] == 0:
            self._record(self.t, self.u)
        short = grid is None or uses_time(self.model)
        max_step = (end - self.t) / FEWEST_STEPS if short else np.inf
        try:
            for origin, solver in self._steps(end, max_step):
                self._trail.append((self.t, self.coordinates, self.u))
                if grid is None:
                    self._record(self.t, self.u)
                elif done < len(grid) and grid[done] <= self.t:
                    due = grid[done : np.searchsorted(grid, self.t, side="right")]
                    for t, u in zip(due, solver.dense_output()(due - origin).T, strict=True):
                        self._record(t, u)
                    done += len(due)
        except _Stop as stop:
            status = stop.args[0]
            message = f"The run {status} at t = {text.number(self.t, 3)}: {stop.args[1]}."
            self._record(self.t, self.u)
        if not self.coordinates.moving:
            for t in [end] if grid is None else grid:
                self._record(t, self.u)
            self.t = end
        return self._run(self._rows, status, message)

    def trail(self) -> Run:
        """Return the states after each of the latest steps."""
        return self._run(self._trail, COMPLETE, "")

    def _run(
        self, recorded: Sequence[tuple[float, Coordinates, Array]], status: str, message: str
    ) -> Run:
        stretches = groupby(recorded, key=lambda row: row[1])
        parts = [used.decode(np.array([row[2] for row in rows])) for used, rows in stretches]
        states, log10 = map(np.concatenate, zip(*parts, strict=True))
        t = np.array([row[0] for row in recorded])
        if t[0] == 0:
            states[0] = self.start
        return Run(self.model, t, states, log10, status, message)

    def _solver(self, method: Any, end: float, max_step: float, first: float | None) -> OdeSolver:
        origin, rates, values = self.t, self.coordinates.rates_at, self._values
        return method(
            lambda t, u: rates(origin + t, u, values),
            0.0,
            self.u,
            end - origin,
            jac=lambda t, u: self._jacobian(origin + t, u),
            first_step=first and min(first, end - origin),
            max_step=max_step,
            rtol=self._problem.rtol if method is LSODA else TOLERANCE,
            atol=self._problem.atol[0],
        )

    def _steps(self, end: float, max_step: float) -> Iterator[tuple[float, OdeSolver]]:
        """Take steps. A solver that gives up is started afresh, with its clock at zero."""
        restarts, first, checked, method = 0, None, -math.inf, LSODA
        anchor: tuple[float, list[float]] | None = None
        while self.coordinates.moving and self.t < end:
            origin, solver = self.t, self._solver(method, end, max_step, first)
            while solver.status == "running":
                before = solver.t
                _step(solver)
                u = solver.y.tolist()
                if solver.status == "failed" or solver.t == before or not math.isfinite(sum(u)):
                    restarts, method = restarts + 1, LSODA
                    first = 1e-3 / (1 + np.nan_to_num(abs(self._rates(self.t, self.u)).max()))
                    break
                self.t = end if solver.status == "finished" else origin + solver.t
                self.u, self.steps_left = solver.y.copy(), self.steps_left - 1
                if name := self._escaped(u):
                    self._back_to_limit(origin, solver)
                yield origin, solver
                if name:
                    limit = text.number(self._problem.limit.item(), 1)
                    raise _Stop(DIVERGED, f"the size of {name} passed {limit}")
                if self.steps_left <= 0 and self.t < end:
                    raise _Stop(FAILED, "it used all its steps; raise max_steps or shorten the run")
                if self.steps_left % _STALL == 0:
                    if self.t - checked < 1e-6 * self.t:
                        raise _Stop(FAILED, _SINGULAR)
                    checked = self.t
                if self.coordinates.rising and self._take_logarithms():
                    anchor = None
                    break
                if self.steps_left % _CRAWL == 0 and method is LSODA:
                    # Almost at rest, LSODA may see no error, and never take up its stiff method.
                    earlier = anchor is not None and anchor[0] < 0.9999 * self.t
                    if anchor and earlier and np.allclose(u, anchor[1], 1e-3, 0):
                        method = BDF
                        break
                    anchor = self.t, u
            if restarts > _RESTARTS:
                raise _Stop(FAILED, _SINGULAR)

    def _escaped(self, u: Sequence[float]) -> str:
        """Return the name of a state that has passed the limit of divergence, if any."""
        for k, value, low, high in zip(self.coordinates.moving, u, *self._limits, strict=True):
            if value <= low or value >= high:
                return self.model.states[k]
        return ""

    def _back_to_limit(self, origin: float, solver: OdeSolver) -> None:
        """End the last step where it passed the limit, which does not depend on the step's size."""
        path, tick = solver.dense_output(), solver.step_size / 2**50
        ticks = bisect_left(
            range(2**50), True, 1, key=lambda k: bool(self._escaped(path(solver.t_old + k * tick)))
        )
        passed = solver.t_old + ticks * tick
        self.t, self.u = min(self.t, origin + passed), path(passed)

    def _take_logarithms(self) -> bool:
        """Change coordinates if the states that started at zero are large enough for logarithms."""
        state = self.coordinates.decode(self.u[None])[0][0]
        moving, rising = state[self.coordinates.moving], state[self.coordinates.rising]
        if risen := moving.all() and (rising > 0).all():
            self._set_state(state)
        return bool(risen)


def _step(solver: OdeSolver) -> None:
    """Take a step. BDF has failed if its matrices overflow, and shortens it if one is singular."""
    if not isinstance(solver, BDF):
        solver.step()
        return
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", LinAlgWarning)
        try:
            solver.step()
        except ValueError:
            solver.status = "failed"
