"""Cycles, against reference values, exact solutions and an independent integrator."""

import copy
import pickle
from functools import cache

import numpy as np
import pytest
import sympy as sp
from pytest import approx
from scipy.integrate import solve_ivp

import ecoepi_lib as ee
from ecoepi_lib.papers import kadhim, muhseen

ROSENZWEIG = "x'=x*(1 - x/4) - x*y/(1 + x); y'=y*(x/(1 + x) - 1/2)"
DISEASE = (
    "x'=x*(1 - x/4) - x*(y + z)/(1 + x); y'=(y + z)*x/(1 + x) - y/2 - b*y*z; z'=b*y*z - z;"
    " par b=0.75"
)
FOOD_CHAIN = (
    "x'=x*(1 - x) - 5*x*y/(1 + 3*x); y'=5*x*y/(1 + 3*x) - 0.42*y - 0.1*y*z/(1 + 2*y);"
    " z'=0.1*y*z/(1 + 2*y) - 0.0125*z"
)
# The squared radius s has s' = 2 g s, so each root of g is a circle of period 2π.
NESTED = (
    "s=(x - 5)^2 + (y - 5)^2; g=-(s - 1)*(s - 2)*(s - 3)/10;"
    " x'=g*(x - 5) - (y - 5); y'=g*(y - 5) + (x - 5)"
)
SADDLE = "g=1 - x^2 - y^2; x'=g*x - y; y'=g*y + x; z'=z/2 - x"
RELAXATION = "x'=y; y'=10*(1 - x^2)*y - x"


def read(text):
    return ee.Model.from_text(text.replace("; ", "\n"))


@cache
def cycles(text):
    return ee.find_cycles(read(text))


def gap_after_a_period(model, cycle):
    """Integrate the equations as typed, with another method, and return the relative gap."""
    rates = sp.lambdify([model.symbols], [model.substitute(rate) for rate in model.equations])
    start, options = cycle.states[0], {"method": "DOP853", "rtol": 1e-13, "atol": 1e-30}
    solved = solve_ivp(lambda t, x: rates(x), (0, cycle.period), start, **options)
    return abs((solved.y[:, -1] - start) / (abs(cycle.states).max(axis=0) + 1e-300)).max()


def test_the_reference_cycle():
    (cycle,) = cycles(ROSENZWEIG)
    assert cycle.period == approx(18.43629396, abs=1e-8)
    assert cycle.multipliers == approx([1, 0.08691643], abs=1e-8)
    assert (cycle.stability, cycle.support) == ("stable", ("x", "y"))
    assert (cycle.t[0], cycle.t[-1]) == (0, cycle.period)
    assert (np.diff(cycle.t) > 0).all()
    assert (cycle.states[0] == cycle.states[-1]).all()
    assert cycle.means == approx(np.trapezoid(cycle.states, cycle.t, axis=0) / cycle.period, 1e-4)
    assert "numerical search" in repr(cycles(ROSENZWEIG))
    assert not cycles(ROSENZWEIG).certified


@pytest.mark.parametrize("text", [ROSENZWEIG, DISEASE, FOOD_CHAIN, NESTED, SADDLE, RELAXATION])
def test_each_cycle_closes_under_an_independent_integrator(text):
    assert cycles(text)
    assert max(gap_after_a_period(read(text), cycle) for cycle in cycles(text)) < 1e-8


def test_nested_cycles_have_their_exact_multipliers():
    found = sorted(cycles(NESTED), key=lambda cycle: cycle["x"].max())
    assert [cycle.stability for cycle in found] == ["stable", "unstable", "stable"]
    for cycle, square, slope in zip(found, (1, 2, 3), (-0.2, 0.1, -0.2), strict=True):
        assert ((cycle.states - 5) ** 2).sum(axis=1) == approx(square, rel=1e-8)
        assert cycle.period == approx(2 * np.pi, rel=1e-9)
        assert cycle.multipliers.prod() == approx(np.exp(4 * np.pi * square * slope), rel=1e-7)


def test_a_cycle_that_no_run_approaches_in_either_direction():
    (cycle,) = cycles(SADDLE)
    assert cycle.multipliers == approx([np.exp(np.pi), 1, np.exp(-4 * np.pi)], rel=1e-7)


def test_a_doubled_cycle_is_listed_once_beside_the_one_that_it_came_from():
    inside = [cycle for cycle in cycles(FOOD_CHAIN) if len(cycle.support) == 3]
    single, double = (cycle for cycle in inside if cycle.period > 50)
    assert (single.stability, double.stability) == ("unstable", "stable")
    assert single.multipliers[0].real < -1
    assert double.period == approx(2 * single.period, rel=0.02)


def test_a_cycle_on_a_face_is_unstable_once_it_can_be_invaded():
    (cycle,) = cycles(DISEASE)
    assert (cycle.support, cycle.stability, cycle["z"].max()) == (("x", "y"), "stable", 0)
    (invaded,) = ee.find_cycles(read(DISEASE).with_parameters(b=1))
    assert invaded.stability == "unstable"
    assert np.log(invaded.multipliers[0]) == approx(cycle.period * (1 / 0.80482895 - 1), rel=1e-7)


def test_the_disease_invades_the_steady_state_before_the_cycle():
    model, (cycle,) = read(DISEASE), cycles(ROSENZWEIG)
    assert ee.invasion_rates(model, ee.find_equilibria(model).on("x y")[0]) == {"z": approx(0.125)}
    assert ee.invasion_rates(model, cycle)["z"] < 0
    assert ee.invasion_rates(model.with_parameters(b=0.80482895), cycle)["z"] == approx(0, abs=1e-8)


def test_invaders_that_pass_through_stages_share_a_floquet_rate():
    model = read(f"{ROSENZWEIG}; e'=3*y*i - 2*e; i'=2*e - 3*i; r'=i - r")
    (cycle,) = cycles(ROSENZWEIG)
    times = [0, 5 * cycle.period, 6 * cycle.period]
    run = ee.simulate(model, (*cycle.states[0], 1, 1, 1), times=times)
    rate = np.log(run["i"][2] / run["i"][1]) / cycle.period
    assert ee.invasion_rates(model, cycle) == approx({"e": rate, "i": rate, "r": -1}, rel=1e-6)


def test_a_species_that_rests_at_one_is_present():
    found = {cycle.support: cycle for cycle in cycles(f"{ROSENZWEIG}; z'=z*(1 - z)")}
    assert found["x", "y", "z"].stability == "stable"
    assert found["x", "y"].stability == "unstable"


def test_a_cycle_is_not_listed_again_with_twice_its_period():
    genes = (
        f"m{k}'=216/(1 + p{(k + 2) % 3}^2) + 0.216 - m{k}; p{k}'=5*(m{k} - p{k})" for k in range(3)
    )
    assert len(cycles("; ".join(genes))) == 1


def test_a_very_stiff_cycle():
    (cycle,) = cycles("x'=y; y'=1000*(1 - x^2)*y - x")
    # The first two terms of the period's expansion in 1/1000.
    assert cycle.period == approx(1000 * (3 - 2 * np.log(2)) + 0.7014, abs=0.01)


def test_a_counter_is_no_invader():
    model = read(f"{DISEASE}; eaten'=x*y")
    assert list(ee.invasion_rates(model, ee.find_cycles(model)[0])) == ["z"]


@pytest.mark.parametrize("invaders", ["a'=4*x*a*b/(a + b) - a; b'=a - 5*b", "a'=sqrt(a)*x - a"])
def test_invaders_without_a_linearisation_have_no_rate(invaders):
    model = read(f"{ROSENZWEIG}; {invaders}")
    for community in (cycles(ROSENZWEIG)[0], [1, 1.5, 0, 0][: len(model.states)]):
        with pytest.raises(ee.ModelError, match="no derivative"):
            ee.invasion_rates(model, community)


def test_species_that_fade_towards_an_undefined_face_are_on_no_cycle():
    assert not cycles(f"{ROSENZWEIG}; a'=3.9*x*a*b/(a + b) - a; b'=a - 5*b")


def test_a_cycle_of_another_model_is_refused():
    (cycle,) = cycles(ROSENZWEIG)
    with pytest.raises(ee.ModelError, match="not a solution"):
        ee.invasion_rates(read(DISEASE.replace("x/4", "x/4.01")), cycle)
    with pytest.raises(ee.ModelError, match="No state 'y'"):
        ee.invasion_rates(read("x'=-x"), cycle)


@pytest.mark.parametrize(
    ("text", "speed"),
    [
        ("x=u/1e9; y=v*1e6; u'=1e-5*u*(1 - x/4 - y/(1 + x)); v'=1e-5*v*(x/(1 + x) - 1/2)", 1e-5),
        ("y'=1e4*(x*y - y)/(2 + 2*x); x'=1e4*(4*x + 3*x^2 - x^3 - 4*x*y)/(4 + 4*x)", 1e4),
        ("x'=x - abs(x)^2/4 - y*(1 - exp(-ln(1 + x))); y'=y/2 - y/(1 + x)", 1),
        (f"{ROSENZWEIG}; eaten'=x*y/(1 + x)", 1),
    ],
)
def test_the_way_in_which_a_model_is_typed_does_not_matter(text, speed):
    (cycle,) = cycles(text)
    assert cycle.period * speed == approx(18.43629396, rel=1e-8)
    assert cycle.multipliers == approx([1, 0.08691643], abs=1e-8)


def test_a_closed_population_is_searched_within_its_total():
    text = "n'=y/8 + x*y/(2 + 2*x) - x*n/4; x'=x*n/4 - x*y/(1 + x); y'=x*y/(2 + 2*x) - y/8"
    model = read(f"{text}; init n=1, x=1, y=2")
    (cycle,), (smaller,) = ee.find_cycles(model), ee.find_cycles(ee.fix_totals(model))
    assert cycle.states.sum(axis=1) == approx(4)
    assert gap_after_a_period(model, cycle) < 1e-8
    assert cycle.multipliers == approx(smaller.multipliers, abs=1e-8)
    assert cycle.stability == "stable"
    assert ee.find_limit(model, max_steps=8000).cycle.multipliers == approx(cycle.multipliers)


@pytest.mark.parametrize(
    "text",
    [
        "x'=x*(1 - x)",
        "x'=x*(1 - y - 1e-6*x); y'=y*(x - 1)",  # all but a centre
        ROSENZWEIG.replace("x/4", "x/2.9999"),
        "g=-1e-4 - (x^2 + y^2 - 1)^2; x'=g*x - y; y'=g*y + x",  # just past a fold of cycles
        "x'=x*(1 - x - 0.8*y - 1.3*z); y'=y*(1 - 1.3*x - y - 0.8*z); z'=z*(1 - 0.8*x - 1.3*y - z)",
    ],
)
def test_no_cycle_is_invented(text):
    assert not cycles(text)
    assert "No cycle was found" in repr(cycles(text))


@pytest.mark.parametrize("capacity", [5, 6, 7])
def test_cycles_that_cross_a_corner_are_listed_once(capacity):
    found = cycles(f"x'=x*(1 - x/{capacity}) - min(x, 1)*y; y'=y*(min(x, 1) - 0.8)")
    assert [cycle.stability for cycle in found] == ["unstable", "stable"]


def test_two_cycles_that_are_about_to_merge_are_told_apart():
    found = cycles("g=1e-7 - (x^2 + y^2 - 1)^2; x'=g*x - y; y'=g*y + x")
    assert sorted(cycle.stability for cycle in found) == ["stable", "unstable"]


def test_a_tiny_cycle_just_past_a_hopf_point():
    (cycle,) = cycles(ROSENZWEIG.replace("x/4", "x/3.0001"))
    assert cycle.stability == "stable"
    assert cycle.period == approx(2 * np.pi * 6**0.5, rel=1e-4)


def test_the_orbits_of_a_centre_are_not_isolated():
    (cycle,) = found = cycles("x'=x*(1 - y); y'=y*(x - 1)")
    assert cycle.stability == "non-hyperbolic"
    assert "continuous family" in found.note


def test_a_cycle_whose_troughs_are_far_below_rounding():
    model = kadhim.model.with_parameters(u6=0.15)
    (cycle,) = (cycle for cycle in ee.find_cycles(model) if cycle.stability == "stable")
    assert cycle.log10[:, 0].min() < -50
    per_head = [
        model.substitute(f / x) for f, x in zip(model.equations, model.symbols, strict=True)
    ]
    rates = sp.lambdify([model.symbols], list(map(sp.expand, per_head)))
    start, options = np.log(cycle.states[0]), {"method": "DOP853", "rtol": 1e-12, "atol": 1e-12}
    solved = solve_ivp(lambda t, u: rates(np.exp(u)), (0, cycle.period), start, **options)
    assert solved.y[:, -1] == approx(start, abs=1e-7)


def test_a_cycle_of_all_four_populations():
    model = muhseen.model.with_parameters(w1=0.1)
    (cycle,) = ee.find_cycles(model)
    assert (cycle.support, cycle.stability) == (model.states, "stable")
    assert gap_after_a_period(model, cycle) < 1e-8


@pytest.mark.parametrize("copied", [copy.deepcopy, lambda found: pickle.loads(pickle.dumps(found))])
def test_a_copy_is_whole_and_read_only(copied):
    found = copied(cycles(ROSENZWEIG))
    assert repr(found) == repr(cycles(ROSENZWEIG))
    assert not found[0].states.flags.writeable


def test_bad_input():
    with pytest.raises(ee.ModelError, match="depends on the time"):
        ee.find_cycles(read("x'=sin(t) - x"))
    with pytest.raises(ee.ModelError, match="Expected one cycle"):
        ee.invasion_rates(read(DISEASE), cycles(ROSENZWEIG))
    with pytest.raises(ee.ModelError, match="Expected a Model"):
        ee.find_cycles(ROSENZWEIG)
