"""Cycles and boundaries of the papers' four-state models: ``python -m benchmarks.cycles``."""

from __future__ import annotations

import argparse
from functools import partial

import numpy as np
import sympy as sp
from scipy.integrate import solve_ivp

import ecoepi_lib as ee
from benchmarks.age_groups import timed
from ecoepi_lib.formula.text import markdown_table, number
from ecoepi_lib.papers import kadhim, muhseen, vijaya

# Each model at values where it has a stable cycle, and two ranges that hold a Hopf point.
CASES = {
    "Muhseen": (muhseen.model.with_parameters(w1=0.1), {"w1": (0.05, 0.5), "w2": (0.05, 1)}),
    "Kadhim": (kadhim.model.with_parameters(u6=0.15), {"u6": (5e-5, 0.25), "u7": (0.01, 1)}),
    "Vijaya": (
        vijaya.model.with_parameters(a3=2.2, alpha=1.4, beta=1.4),
        {"alpha beta": (0.15, 2), "a3": (1, 2.5)},
    ),
}


def gap(cycle: ee.Cycle) -> float:
    """Return by what share a population misses its start after a period, under another solver."""
    model, present = cycle.model, cycle.states[0] > 0
    pairs = zip(model.equations, model.symbols, strict=True)
    per_head = [sp.expand(model.substitute(f / x)) for f, x in pairs if x.name in cycle.support]
    rates = sp.lambdify([model.symbols], per_head)

    def in_logarithms(t: float, u: np.ndarray) -> list[float]:
        state = np.zeros(len(present))
        state[present] = np.exp(np.minimum(u, 50))
        return rates(state)

    start = np.log(cycle.states[0, present])
    solved = solve_ivp(in_logarithms, (0, cycle.period), start, "DOP853", rtol=1e-13, atol=1e-13)
    return float(abs(solved.y[:, -1] - start).max())


def measure(name: str) -> list[str]:
    """Return the row for one model."""
    model, ranges = CASES[name]
    found, searching = timed(partial(ee.find_cycles, model))
    (stable,) = (cycle for cycle in found if cycle.stability == "stable")
    first, ends = next(iter(ranges.items()))
    diagram, following = timed(partial(ee.find_bifurcations, model, first, *ends, cycles=True))
    _, tracing = timed(partial(ee.find_boundaries, model, ranges))
    branches = str(len(diagram.cycles or ()))
    return [name, searching, number(gap(stable), 1), following, branches, tracing]


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="run a small version")
    names = ["Muhseen"] if parser.parse_args().quick else list(CASES)
    header = ["Model", "Search, s", "Gap", "Diagram with cycles, s", "Branches", "Boundaries, s"]
    print(markdown_table(header, map(measure, names)))


if __name__ == "__main__":
    main()
