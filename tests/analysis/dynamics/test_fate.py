"""The fate of runs whose solutions are known."""

import pytest
from pytest import approx

from ecoepi_lib import Model, ModelError, find_limit
from ecoepi_lib.papers import kadhim


def limit(text, start, **options):
    return find_limit(Model.from_text(text.replace(";", "\n")), start, **options)


@pytest.mark.parametrize(
    ("text", "start", "kind", "state"),
    [
        ("x' = x*(1 - x)", [1e-300], "equilibrium", [1]),
        ("x' = x*(1 - x)", [0], "equilibrium", [0]),
        ("x' = 1e-6*x*(1 - x)", [1e-9], "equilibrium", [1]),
        ("x' = x*(1 - x)*(x - 0.3)", [0.2999], "equilibrium", [0]),
        ("x' = x*(1 - x)*(x - 0.3)", [0.3001], "equilibrium", [1]),
        ("x' = x*(1 - 1e9*x)*(1e9*x - 0.3)", [5e-10], "equilibrium", [1e-9]),
        ("x' = -(x - 1)^3", [2], "equilibrium", [1]),
        ("x' = -x^2", [1], "equilibrium", [0]),
        ("x' = x*(1 - x); y' = y", [2, 0], "equilibrium", [1, 0]),
        ("x' = -x; y' = x", [1, 1], "continuum", [0, 2]),
        ("x' = -x; y' = x", [1e-10, 1e-10], "continuum", [0, 2e-10]),
        ("x' = 0; y' = 0", [1e9, 1], "continuum", [1e9, 1]),
        ("x' = -x*y; y' = -y", [1, 20], "continuum", [2.0611536e-9, 0]),
    ],
)
def test_settling(text, start, kind, state):
    found = limit(text, start)
    assert (found.kind, found.settled) == (kind, True)
    assert found.state == approx(state, rel=1e-5, abs=0)
    assert not found.state.flags.writeable


def test_runs_that_do_not_settle():
    cycle = limit("x' = x*(1 - y); y' = y*(x - 1); z' = -z", (1, 2, 1), max_steps=4000)
    assert (cycle.kind, cycle.behaviour, cycle.support) == ("unsettled", "cycle", ("x", "y"))
    assert str(cycle) == "ends on a cycle of period 6.608"
    assert str(limit("x' = x^2", [1])) == "diverges"
    assert not limit("x' = 1", [1]).settled


def test_bad_input():
    with pytest.raises(ModelError, match="No start"):
        limit("x' = -x", None)
    with pytest.raises(ModelError, match="max_steps"):
        limit("x' = -x", [1], max_steps=-1)


def test_a_stiff_run_that_is_almost_at_rest_has_arrived():
    model = kadhim.model.with_parameters(u14=0.01)
    limit = find_limit(model, max_steps=20_000)
    assert limit.settled
    assert limit.state == pytest.approx([0.58255, 0.10005, 1.02130, 0.00110], abs=1e-5)


def test_a_slow_approach_to_the_end_of_a_line(systems):
    limit = find_limit(systems["vijaya"].with_parameters(beta=1), (1, 1, 1, 1))
    assert (limit.kind, limit.support) == ("continuum", ("X",))
    assert limit.state == pytest.approx([0, 1, 0, 0], abs=1e-8)
