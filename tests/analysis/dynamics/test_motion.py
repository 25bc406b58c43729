"""What a run that does not come to rest is said to do."""

import pytest
from pytest import approx

import ecoepi_lib as ee

ROSENZWEIG = "x'=x*(1 - x/{}) - x*y/(1 + x); y'=y*(x/(1 + x) - 1/2)"
# May and Leonard's rivals have a heteroclinic attractor if the two coefficients add up to over 2.
RIVALS = (
    "x'=x*(1 - x - 0.8*y - b*z); y'=y*(1 - b*x - y - 0.8*z); z'=z*(1 - 0.8*x - b*y - z); par b={}"
)


def limit(text, start, max_steps=20_000):
    return ee.find_limit(ee.Model.from_text(text.replace("; ", "\n")), start, max_steps=max_steps)


def test_a_cycle_comes_with_its_period():
    found = limit(ROSENZWEIG.format(4), (1, 1))
    assert (found.kind, found.behaviour, found.exponent) == ("unsettled", "cycle", None)
    assert found.period == approx(18.43629396, abs=1e-8)


@pytest.mark.parametrize("offset", [0.002, 0.07, 1.5, 5, 30])
def test_every_orbit_of_a_centre_is_a_cycle(offset):
    found = limit("x'=x*(1 - y); y'=y*(x - 1)", (1 + offset, 1), 6000)
    assert found.cycle.stability == "non-hyperbolic"
    assert found.cycle["x"].max() - 1 == approx(offset, rel=1e-3)


def test_a_counter_does_not_hide_a_cycle():
    found = limit(f"{ROSENZWEIG.format(4)}; eaten'=x*y", (1, 1, 0))
    assert (found.period, found.support) == (approx(18.43629396), ("x", "y", "eaten"))


@pytest.mark.parametrize(
    "slow", ["x'=z/1e9; z'=-x/1e9", "x'=z/1e9; z'=-z/1e9", "x'=-(1000 + x)/1e10; z'=-z"]
)
def test_the_beginning_of_a_slow_process_is_not_unbounded_growth(slow):
    assert limit(f"{slow}; y'=1 - y", (0, 1, 0.5)).behaviour != "unbounded"


def test_rest_has_no_period():
    found = limit(ROSENZWEIG.format(2), (1, 2))
    assert (found.behaviour, found.period, found.cycle) == ("rest", None, None)


def test_a_cycle_is_not_the_limit_of_a_run_that_will_invade_it():
    text = f"{ROSENZWEIG.format(4)}; z'=z*({{}} - z)/1000"
    assert limit(text.format(-1), (1, 1, 1e-30)).support == ("x", "y")
    assert limit(text.format(1), (1, 1, 1e-30)).behaviour == "undecided"


def test_an_unstable_cycle_is_not_a_limit():
    text = "g=(x^2 + y^2 - 1)/1e5; x'=g*x - y; y'=g*y + x"
    assert limit(text, (0.9999, 0)).behaviour == "undecided"


@pytest.mark.parametrize("speed", [1, 1e-6])
def test_chaos_has_the_published_exponent_of_the_lorenz_system(speed):
    text = f"x'={speed}*10*(y - x); y'={speed}*(x*(28 - z) - y); z'={speed}*(x*y - 8/3*z)"
    found = limit(text, (1, 1, 1), 100_000)
    assert found.behaviour == "chaos"
    assert found.exponent / speed == approx(0.906, rel=0.15)


@pytest.mark.parametrize("b", [1.25, 2])
def test_an_approach_to_a_heteroclinic_cycle(b):
    found = limit(RIVALS.format(b), (0.5, 0.3, 0.1), 200_000)
    assert (found.behaviour, found.support) == ("heteroclinic", ("x", "y", "z"))


def test_a_cycle_beside_a_heteroclinic_one_is_a_cycle():
    migrants = RIVALS.format(1.5).replace("); ", ") + 1e-40; ")
    assert limit(migrants, (0.5, 0.3, 0.1), 50_000).behaviour == "cycle"


@pytest.mark.parametrize("text", ["x'=x^2", "x'=x", "x'=1", "x'=1/x", "x'=exp(-x)"])
def test_unbounded_growth_however_slow(text):
    assert limit(text, [1]).behaviour == "unbounded"


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("x'=x*(1 - y - 1e-6*x); y'=y*(x - 1)", (2, 1)),  # a spiral that fades very slowly
        ("x'=x*(1 - y); y'=y*(x - 1); u'=u*(1.37 - v); v'=v*(u - 1)", (3, 1, 4, 1)),  # a torus
        (RIVALS.format(1.1999), (0.9, 0.05, 1e-6)),
    ],
)
def test_near_misses_are_left_undecided(text, start):
    found = limit(text, start)
    assert (found.behaviour, found.period, found.exponent) == ("undecided", None, None)
    assert "no recognised pattern" in str(found)
