"""The numerical search and continuation, against published values and against the exact methods."""

import pickle
import random

import pytest

import ecoepi_lib as ee
from ecoepi_lib.analysis.bifurcation.continuation import numerical_diagram
from ecoepi_lib.analysis.bifurcation.paths import Axis
from ecoepi_lib.analysis.equilibria.search import search_equilibria

read = ee.Model.from_text
PP2 = read("x' = 3*x*(1 - x) - x*y - p*(1 - exp(-5*x))\ny' = -y + 3*x*y\npar p=0.7")


def test_the_pp2_problem():
    diagram = ee.find_bifurcations(PP2, "p", 0, 1)
    assert [point.kind for point in diagram.points] == ["branch", "hopf", "branch", "fold"]
    values = [point.value for point in diagram.points]
    assert values == pytest.approx([0.6, 0.671594, 0.821904, 0.832929], abs=1e-6)
    assert not diagram.certified
    assert "Not certified" in repr(diagram)
    assert [len(regime.stable) for regime in diagram.regimes] == [1, 2, 1]


def test_equilibria_that_are_not_certified_say_why():
    found = ee.find_equilibria(PP2)
    assert [point.support for point in found.points] == [(), ("x",), ("x",), ("x", "y")]
    assert not found.certified
    assert "exp(-5*x)" in repr(found)


def test_a_square_root_with_no_derivative_at_the_origin():
    model = read("x' = x*(1 - x) - sqrt(x)*y\ny' = y*(sqrt(x) - d)\npar d=0.5")
    assert ee.find_equilibria(model).on("x y")[0].state == pytest.approx([0.25, 0.375])
    points = ee.find_bifurcations(model, "d", 0.1, 2).points
    assert [point.value for point in points] == pytest.approx([3**-0.5, 1], rel=1e-8)


@pytest.mark.parametrize("size", [1e-9, 1e9])
def test_units_do_not_matter(size):
    (point,) = ee.find_equilibria(read(f"x' = x*(exp(-x/K) - 0.5)\npar K={size}")).on("x")
    assert (point.state[0] / size, point.stability) == (pytest.approx(0.69314718), "stable")


def test_a_closed_branch():
    points = ee.find_bifurcations(
        read("x' = 2 - exp((x - 3)^2 + (a - 2)^2)\npar a=1"), "a", 0, 5
    ).points
    assert [(p.kind, p.value) for p in points] == [
        ("fold", pytest.approx(2 + s * 0.8325546112)) for s in (-1, 1)
    ]


def test_a_line_of_equilibria_is_not_a_heap_of_points():
    found = ee.find_equilibria(read("S' = -S*(1 - exp(-I))\nI' = S*(1 - exp(-I)) - I"))
    (line,) = pickle.loads(pickle.dumps(found)).continua
    assert (found.points, line.support, line.dimension) == ((), ("S",), 1)
    assert line.contains((7, 0))
    assert not line.contains((7, 1))


@pytest.mark.parametrize("seed", range(2))
def test_the_search_agrees_with_elimination(system, seed):
    rng = random.Random(f"{system.states}{seed}")
    model = system.with_parameters(
        **{n: round(rng.uniform(0.05, 0.95), 3) for n in system.parameters}
    )
    searched, exact = search_equilibria(model, "").points, ee.find_equilibria(model).points
    assert [p.stability for p in searched] == [p.stability for p in exact]
    for a, b in zip(searched, exact, strict=True):
        assert a.state == pytest.approx(b.state, rel=1e-8)


def test_continuation_agrees_with_elimination(systems):
    points = numerical_diagram(systems["kadhim"], Axis("u6", 1e-4, 1, True))[0]
    exact = ee.find_bifurcations(systems["kadhim"], "u6", 1e-4, 1).points
    assert [(p.kind, p.attracting) for p in points] == [(p.kind, p.attracting) for p in exact]
    assert [p.value for p in points] == pytest.approx([p.value for p in exact], rel=1e-8)


def test_eight_coupled_states_give_way_to_the_search():
    rng, n = random.Random(1), range(8)
    losses = [
        "".join(
            f" - 0.{rng.randint(10, 30)}*x{j}/({rng.randint(2, 9)} + x{j})" for j in n if j != i
        )
        for i in n
    ]
    found = ee.find_equilibria(read("\n".join(f"x{i}' = x{i}*(1 - x{i}{losses[i]})" for i in n)))
    assert not found.certified
    assert "too costly" in found.note
    # The competition is weak, so every set of species has one equilibrium, and only all are stable.
    assert (len(found.points), [len(p.support) for p in found.stable]) == (256, [8])


def test_an_absolute_value_of_a_quotient():
    model = read("x' = x*(2 - abs(x/(1 + x)) - x)")
    assert ee.simulate(model, [1]).final == pytest.approx(2**0.5)
    assert ee.find_equilibria(model).stable[0].state == pytest.approx(2**0.5)
