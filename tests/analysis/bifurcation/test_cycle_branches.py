"""Branches of cycles and their bifurcations."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from pytest import approx

import ecoepi_lib as ee

ROSENZWEIG = "x'=x*(1 - x/K) - x*y/(1 + x); y'=y*(x/(1 + x) - 1/2); par K=4"
DISEASE = (
    "x'=x*(1 - x/4) - x*(y + z)/(1 + x); y'=(y + z)*x/(1 + x) - y/2 - b*y*z; z'=b*y*z - z; par b=1"
)
FOOD_CHAIN = (
    "x'=x*(1 - x) - 5*x*y/(1 + 3*x); y'=5*x*y/(1 + 3*x) - d*y - 0.1*y*z/(1 + 2*y);"
    " z'=0.1*y*z/(1 + 2*y) - 0.0125*z; par d=0.5"
)
# Circles around (c, c), whose squared radius s makes g zero.
CIRCLES = (
    "s=(x - c)^2 + (y - c)^2; g={}; x'=g*(x - c) - (y - c); y'=g*(y - c) + (x - c); par m=0, c={}"
)


def read(text):
    return ee.Model.from_text(text.replace("; ", "\n"))


def follow(text, *span):
    return ee.find_bifurcations(read(text), *span, cycles=True)


def of_cycles(diagram):
    return [(point.kind, point.value) for point in diagram.points if point.period]


@pytest.mark.parametrize("centre", [0, 3])
def test_a_nested_pair_meets_in_a_fold(centre):
    text = CIRCLES.format("m + 2*s - s^2", centre)
    diagram = follow(text, "m", -2, 1)
    assert of_cycles(diagram) == [("cycle fold", approx(-1, abs=1e-8))]
    (branch,) = diagram.cycles
    assert [stable for stable, _ in branch.stretches()] == [False, True]
    squares = (branch.highs[:, 0] - centre) ** 2
    assert branch.values == approx(squares**2 - 2 * squares, abs=1e-3)
    assert branch.periods == approx(2 * np.pi)
    (band,) = diagram.oscillations
    assert band.values[[0, -1]] == approx([-1, 1])
    inner, outer = sorted(
        ee.find_cycles(read(text).with_parameters(m=-0.75)), key=lambda cycle: cycle["x"].max()
    )
    assert (inner.stability, outer.stability) == ("unstable", "stable")
    assert ((inner.states - centre) ** 2).sum(axis=1) == approx(0.5)
    assert ((outer.states - centre) ** 2).sum(axis=1) == approx(1.5)


def test_without_the_flag_the_points_are_those_of_the_equilibria():
    diagram = ee.find_bifurcations(read(CIRCLES.format("m + 2*s - s^2", 3)), "m", -2, 1)
    assert ([point.kind for point in diagram.points], diagram.cycles) == (["hopf"], None)
    assert diagram.oscillations[0].values[0] == approx(-1)


def test_the_branch_holds_the_reference_cycle():
    (branch,) = follow(ROSENZWEIG, "K", 0.5, 4).cycles
    assert branch.values[[0, -1]] == approx([3, 4])
    assert branch.periods[[0, -1]] == approx([2 * np.pi * 6**0.5, 18.43629396], abs=1e-7)
    assert branch.ending == "it reaches the end of the range"


def test_the_first_period_doubling_of_the_food_chain():
    diagram = follow(FOOD_CHAIN, "d", 0.42, 0.53)
    assert of_cycles(diagram) == [("period doubling", approx(0.42891126, abs=1e-8))]
    assert "it meets the period doubling point" in [branch.ending for branch in diagram.cycles]


def test_the_disease_invades_the_cycle_later_than_the_steady_state():
    diagram = follow(DISEASE, "b", 0.5, 1.5)
    points = {point.kind: point for point in diagram.points}
    assert points["branch"].value == approx(2 / 3)
    assert points["cycle branch"].value == approx(0.80482895, abs=1e-8)
    assert (points["cycle branch"].invaders, points["cycle branch"].attracting) == (("z",), True)
    assert sorted(branch.support for branch in diagram.cycles) == [("x", "y"), ("x", "y", "z")]
    labels = [entry.get_text() for entry in diagram.plot("z").legends[0].get_texts()]
    assert {"stable cycle", "unstable cycle", "invasion of a cycle", "fold of cycles"} <= {*labels}
    plt.close("all")


@pytest.mark.parametrize(
    "invaders", ["z'=z*(m*y - 1 - z)", "e'=m*y*z - 2*e; z'=2*e - z - z^2; r'=z - r"]
)
def test_an_invaded_cycle_is_followed_from_the_invasion(invaders):
    model = read(f"{ROSENZWEIG}, m=1; {invaders}")
    diagram = ee.find_bifurcations(model, "m", 0.7, 1.2, cycles=True)
    ((kind, value),) = of_cycles(diagram)
    (resident,) = ee.find_cycles(read(ROSENZWEIG))
    assert kind == "cycle branch"
    assert ee.invasion_rates(model.with_parameters(m=value), resident)["z"] == approx(0, abs=1e-8)
    (invaded,) = (branch for branch in diagram.cycles if "z" in branch.support)
    assert invaded.values[[0, -1]] == approx([value, 1.2])
    assert set(invaded.stability) == {"stable"}


def test_a_torus_point():
    # On the circle s = m, the second oscillator grows at the rate s - 1/2.
    text = CIRCLES.format("m - s", 3) + "; k=s - 1/2 - (u - 1)^2 - (v - 1)^2"
    text += "; u'=k*(u - 1) - 0.37*(v - 1); v'=k*(v - 1) + 0.37*(u - 1)"
    assert of_cycles(follow(text, "m", -0.3, 0.9)) == [("torus", approx(0.5, abs=1e-8))]


def test_a_branch_between_two_hopf_points_is_followed_once():
    (branch,) = follow(CIRCLES.format("m*(1 - m) - s", 3), "m", -1, 2).cycles
    assert branch.values[[0, -1]] == approx([0, 1])
    assert branch.ending == "it meets the Hopf point"


def test_a_period_that_grows_without_bound_at_a_fold_on_the_cycle():
    # The angle turns at the rate 1 - y, which first vanishes on the circle of radius 1.
    text = "g=m - x^2 - y^2; x'=g*x - y*(1 - y); y'=g*y + x*(1 - y); par m=0"
    (branch,) = follow(text, "m", -0.5, 2).cycles
    assert branch.ending == "its period grows without bound"
    assert branch.values[-1] == approx(1, abs=1e-3)
    assert branch.periods == approx(2 * np.pi / np.sqrt(1 - branch.values), rel=1e-5)


def test_a_period_that_grows_without_bound_at_a_saddle():
    # The level set H = m of this function is the cycle, and H = 0 is the saddle's loop.
    text = "H=y^2/2 - x^2/2 + x^3/3; x'=y; y'=x - x^2 - y*(H - m); par m=0"
    diagram = follow(text, "m", -0.3, 0.1)
    (branch,) = diagram.cycles
    assert branch.ending == "its period grows without bound"
    assert branch.values[[0, -1]] == approx([-1 / 6, 0], abs=1e-5)
    assert of_cycles(diagram) == []


def test_a_sudden_growth_of_the_period_is_not_endless():
    text = "x'=y - (x - 2)^3/3 + (x - 2) - 2; y'=(m - x)/100; par m=3"
    (branch,) = follow(text, "m", 2.5, 3.2).cycles
    assert branch.ending == "it reaches the end of the range"


@pytest.mark.parametrize("cycles", [False, True])
def test_a_cycle_that_swells_too_fast_to_follow_is_taken_up_beyond(cycles):
    model = read("x'=x*(1 - x/K) - x*y/(1 + x); y'=y*(x/(1 + x) - 1/2)/5000; par K=4")
    diagram = ee.find_bifurcations(model, "K", 2, 4, cycles=cycles)
    # This model has one cycle at most, and it is stable.
    assert all(set(branch.stability) == {"stable"} for branch in diagram.cycles or ())
    *_, band = diagram.oscillations
    assert sorted(band.values[[0, -1]]) == approx([3, 4], abs=0.01)
    run = ee.simulate(model, (1, 1), 3e5)
    assert band.highs[-1] == approx(run.states[run.t > 1.5e5].max(axis=0), rel=1e-3)


@pytest.mark.parametrize("third", ["", " + (z - v)/1000; z'=5*(v - z)"])
def test_cycles_that_creep_along_repelling_states_are_stable(third):
    diagram = follow(f"par a=0; w'=(v - a)/100; v'=v - v^3/3 - w + 2{third}", "a", 0.9, 1.1)
    assert of_cycles(diagram) == []
    assert {kind for branch in diagram.cycles for kind in branch.stability} == {"stable"}


def test_a_range_that_ends_on_the_hopf_point():
    (branch,) = follow(ROSENZWEIG, "K", 3, 5).cycles
    assert branch.ending == "it shrinks to an equilibrium"


def test_a_range_without_cycles_says_so():
    diagram = follow(ROSENZWEIG, "K", 0.5, 2.9)
    assert diagram.cycles == ()
    assert "No branch of cycles was found" in repr(diagram.cycles)
    assert not diagram.certified
    assert "Only the points of the equilibria are certified" in diagram.note
