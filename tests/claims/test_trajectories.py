import pytest

import ecoepi_lib as ee
from ecoepi_lib import claims as c

DECAY = ee.Model.from_text("x' = -d*x\npar d=1")
SPIRAL = ee.Model.from_text("x' = y - d*x\ny' = -x\npar d=0")


def test_a_value_at_a_time():
    assert c.check_run("A", DECAY, [1], 1, "0.3678 < x < 0.3679").verdict == "reproduced"
    wrong = c.check_run("A", DECAY, [1], 1, "0.3678 < x < 0.3679", changes={"d": 1.001})
    assert wrong.verdict == "refuted"
    run = eval(wrong.witness.code, {"ee": ee, "model": DECAY})
    assert run.final == pytest.approx([0.367512], abs=1e-6)


def test_a_run_that_stops_early_decides_nothing():
    explosion = ee.Model.from_text("x' = a*x^2\npar a=1")
    assert c.check_run("A", explosion, [1], 2, "x > 0").verdict == "unproven"


def test_a_run_needs_a_scope_that_moves(prey_predator):
    with pytest.raises(ee.ModelError, match="not at an equilibrium"):
        c.check_run("A", prey_predator.at("x"), [1, 1], 1, "x > 0")


def test_a_closed_orbit_is_periodic():
    finding = c.check_periodic("A", SPIRAL, [1, 0], t_end=20)
    assert finding.verdict == "reproduced"
    assert "6.283" in finding.evidence


def test_a_damped_orbit_is_not():
    assert c.check_periodic("A", SPIRAL, [1, 0], changes={"d": 0.05}).verdict == "refuted"


def test_an_orbit_is_given_a_whole_period_to_close():
    assert c.check_periodic("A", SPIRAL, [1, 0], t_end=5).verdict == "reproduced"


@pytest.mark.parametrize(
    ("start", "verdict"),
    [((1, 0), "reproduced"), ((1.00001, 0), "unproven"), ((1.2, 0), "corrected")],
)
def test_a_run_that_only_approaches_a_cycle_is_not_periodic(start, verdict):
    model = ee.Model.from_text("g=1 - x^2 - y^2\nx'=g*x - y\ny'=g*y + x")
    assert c.check_periodic("A", model, start).verdict == verdict


def test_growth_and_ever_longer_turns_are_not_periodic():
    assert c.check_periodic("A", ee.Model.from_text("x'=1"), [1]).verdict == "refuted"
    rivals = "x'=x*(1 - x - y/2 - 2*z)\ny'=y*(1 - 2*x - y - z/2)\nz'=z*(1 - x/2 - 2*y - z)"
    finding = c.check_periodic("A", ee.Model.from_text(rivals), (0.5, 0.3, 0.1))
    assert (finding.verdict, "heteroclinic" in finding.evidence) == ("refuted", True)


@pytest.mark.parametrize(("constant", "verdict"), [(True, "reproduced"), (False, "refuted")])
def test_a_rest_point_counts_only_on_request(prey_predator, constant, verdict):
    assert c.check_periodic("A", prey_predator, [0.5, 0.75], constant=constant).verdict == verdict
