import itertools
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.signal import find_peaks

import ecoepi_lib as ee
from ecoepi_lib import claims
from ecoepi_lib.papers import ahmed

VERDICTS = {
    "reproduced": [
        *["Section 2, existence", "Eq. (3a)", "Eq. (5g)", "Eq. (5h)", "Eq. (8e)", "Eq. (9c)"],
        *["Eq. (9c), sign of Delta", "Fig. 1"],
    ],
    "corrected": [
        *["Theorem 1, proof", "Eq. (4a)", "Eq. (4h)", "Eq. (4i)", "Eq. (5l)", "Eqs. (9d) to (9j)"],
    ],
    "refuted": [
        *["Theorem 1, prey", "Theorem 1, bound", "Section 3, the list", "Eq. (9c), terms of A3"],
        *["Eq. (10e), bound", "Eq. (10e)", "Fig. 2", "Fig. 3"],
    ],
    "unproven": ["Theorem 1", "Eq. (4j)", "Theorem 2", "Theorem 3"],
    "unclear": ["Eq. (2)", "Eq. (6)", "Theorem 4"],
}


def values_of(model):
    return SimpleNamespace(**{name: float(value) for name, value in model.parameters.items()})


def rates(x, v):
    """System (2), typed apart from the library's model."""
    x1, x2, x3, x4 = x
    p, q = 1 - v.m1, 1 - v.m2
    young, adults = np.array([v.u2 * p * x1, v.u4 * q * x2]) / (v.u3 + p * x1 + q * x2)
    return np.array(
        [
            x2 * (1 - x2) - v.u1 * x1 - young * x3 - p * x1 * x4,
            v.u1 * x1 - adults * x3 - v.u5 * x2,
            x3 * (v.e * (young + adults) - v.u6 * x4 - v.u7),
            x4 * (v.u8 * x3 + p * v.u9 * x1 - v.u10),
        ]
    )


def jacobian(x, v):
    return np.array([rates(x + 1e-20j * step, v).imag / 1e-20 for step in np.eye(4)]).T


def is_stable(x, v):
    return np.linalg.eigvals(jacobian(x, v)).real.max() < 0


def solve(v, start, t_end):
    run = solve_ivp(lambda _, x: rates(x, v), (0, t_end), start, "LSODA", rtol=1e-9, atol=1e-12)
    assert run.success
    return run.y


def draws(count, keep=lambda v: True, **spans):
    """Yield seeded parameters that meet a condition, each with the generator that drew them."""
    rng = np.random.default_rng(0)
    spans = dict.fromkeys(ahmed.model.parameters, (0.05, 0.95)) | spans
    every = (
        SimpleNamespace(**{name: rng.uniform(*span) for name, span in spans.items()})
        for _ in itertools.count()
    )
    return ((v, rng) for v in itertools.islice(filter(keep, every), count))


def safe_start(v, rng):
    return rng.uniform(0.01, 1, 4) * [v.u5 / v.u1, 1, 3, 3]


def prey_alone(v):
    return np.array([v.u5 * (1 - v.u5) / v.u1, 1 - v.u5, 0, 0])


def equilibria_with_predators(count, infected):
    """Yield seeded equilibria, made by choosing the state and solving for three or four rates."""
    spans = {"u1": (0.01, 0.3), "u2": (0.05, 2), "u4": (0.05, 2)}
    for v, rng in draws(count, **spans):
        x = rng.uniform(0.02, 1, 4) * [3, 1, 0.5, 0.3 * infected]
        v.u1 += rates(x, v)[0] / x[0]
        v.u5 += rates(x, v)[1] / x[1]
        v.u7 += rates(x, v)[2] / x[2]
        if infected:
            v.u10 += rates(x, v)[3] / x[3]
        if min(vars(v).values()) > 0:
            yield x, v


def model_of(number):
    figure = ahmed.figures[number]
    return figure.model_of(figure.panels[0])


@pytest.mark.parametrize("verdict", VERDICTS)
def test_verdicts(verdict):
    found = {ref: ahmed.audit().at(ref).verdict for ref in VERDICTS[verdict]}
    assert found == dict.fromkeys(found, verdict)


def test_the_slip_of_equation_4a_is_counted_once():
    for ref in ("Eq. (4d)", "Eq. (4e)"):
        assert ahmed.audit().at(ref).verdict == "reproduced"
        assert "inherit its slip" in ahmed.audit().at(ref).evidence


def test_refs_are_unique():
    assert len({finding.ref for finding in ahmed.audit()}) == len(ahmed.audit())


@pytest.mark.parametrize("number", [1, 2, 3])
def test_every_figure_ends_with_the_prey_alone(number):
    model = model_of(number)
    assert {point.support for point in ee.find_equilibria(model).points} == {(), ("x1", "x2")}
    for start in ahmed.figures[number].panels[0].starts:
        assert ee.find_limit(model, start).state == pytest.approx([0.198, 0.99, 0, 0])


def test_the_lead_on_figure_3():
    run = ee.simulate(model_of(3).with_parameters(u7=0.0005), times=[10])
    assert run.final == pytest.approx([0.464, 0.811, 0.493, 0.309], abs=5e-4)


def test_the_digits_of_figure_3_do_not_single_out_a_run():
    (panel,) = ahmed.figures[3].panels
    others = [{"u7": u7} for u7 in (0.005, 0.0005, 0.00005)]
    found = claims.explain_point(
        model_of(3), panel.starts, panel.reported, others=others, misprints=False
    )
    assert [match.established and np.isfinite(match.t) for match in found] == [True] * 3


def test_no_one_slip_is_established_for_figures_2_and_3():
    panels = [ahmed.figures[number].panels[0] for number in (2, 3)]
    starts, points = [p.starts for p in panels], [p.reported for p in panels]
    found = claims.explain_point(ahmed.model, starts, points, changes=[p.changes for p in panels])
    assert found.may_be_chance
    assert not found.established


def test_the_fifth_equilibrium():
    (point,) = ee.find_equilibria(ahmed.model.with_parameters(u10=0.002)).on("x1 x2 x4")
    assert point.state == pytest.approx([0.10101, 0.50505, 0, 2.44924], abs=1e-5)


def test_the_orthant_is_not_invariant():
    run = ee.simulate(ahmed.model, (0.01, 2, 0.1, 0.1), times=[1])
    assert run.final[0] == pytest.approx(-1.78339, abs=1e-5)


def test_a_start_of_figure_2_turns_negative():
    assert ee.simulate(model_of(2), (0.3, 0.3, 0.9, 0.6), 200)["x1"].min() < -0.1


def test_a_crowded_run_ends_at_the_pole():
    run = ee.simulate(model_of(3), (0.1, 3, 0.1, 0.1), 1, warn=False)
    assert run.status == "failed"
    assert 0.25 + 0.99 * run.final[0] + 0.98 * run.final[1] == pytest.approx(0, abs=1e-5)


def test_no_witness_leaves_the_papers_model():
    for finding in ahmed.audit():
        if finding.witness is None or finding.topic == "figures":
            continue
        v = values_of(finding.witness.model)
        assert 1e-5 <= min(vars(v).values()) <= max(vars(v).values()) <= 5, finding.ref
        assert max(v.m1, v.m2, v.e, v.u5, v.u9) < 1, finding.ref
        assert v.u6 * v.u9 < v.u8, finding.ref  # the scaling's e1 is below 1
        assert (v.u6 < v.u8) == (finding.ref != "Theorem 2"), finding.ref
        assert min(finding.witness.state or [0]) >= 0, finding.ref


def test_what_stands_is_proved():
    outline = ahmed.outline()
    standing = outline.findings.select(verdict="reproduced corrected")
    assert [f.ref for f in standing if f.basis != "proved"] == ["Fig. 1"]
    assert {(f.verdict, f.basis) for f in outline.theorems} == {("reproduced", "proved")}


def test_exactly_the_findings_that_are_not_reproduced_have_a_cause():
    assert all(bool(f.cause) == (f.verdict != "reproduced") for f in ahmed.audit())


def test_the_outcomes_of_the_main_results():
    mended = "can be mended"
    expected = (mended, mended, "holds", mended, "is not settled", "fails")
    assert ahmed.outline().outcomes == expected


def test_the_paper_claims_existence_and_not_positivity():
    assert ahmed.audit().at("Eq. (2), positivity").ref == "Section 2, existence"
    for v, rng in draws(20):
        assert np.isfinite(jacobian(rng.integers(0, 2, 4) * rng.uniform(0, 5, 4), v)).all()


def test_the_witness_of_theorem_1_turns_negative():
    witness = ahmed.audit().at("Theorem 1").witness
    assert witness.state[0] == 0
    assert rates(witness.state, values_of(witness.model))[0] < 0


@pytest.mark.parametrize("name", ["prey", "bound"])
def test_a_positive_run_ends_beyond_each_bound_of_theorem_1(name):
    v = values_of(ahmed.audit().at(f"Theorem 1, {name}").witness.model)
    run = solve(v, prey_alone(v) + 0.001, 1000)
    assert run.min() > -1e-9
    assert run[:, -1].sum() > 1.1 * (1 if name == "prey" else 1 / min(1, v.u7, v.u10))


def test_the_mended_step_of_theorem_1():
    for v, rng in draws(300, lambda v: v.u6 > v.u8):
        x = 10 ** rng.uniform(-3, 1, 4)
        assert rates(x, v).sum() <= x[0] + x[1] - min(v.u5, v.u7, v.u10) * x.sum()


def test_no_solution_keeps_to_the_conditions_of_theorem_2():
    for v, rng in draws(10, u5=(0.3, 0.9), e=(0.05, 0.2)):
        least = prey_alone(v)[:2] + v.e
        run = solve(v, [*(least + rng.uniform(0.01, 0.1, 2)), 0.1, 0.1], 30)
        assert (least > run[:2].T).any()


def test_the_signs_at_the_disease_free_equilibrium():
    mended = 0
    for x, v in equilibria_with_predators(10000, infected=False):
        c = jacobian(x, v)
        if min(c[2, 0], c[2, 1], -c[0, 1], c[1, 1] * c[1, 2] + c[0, 2] * c[1, 0]) > 0:
            _, a1, a2, a3 = np.poly(c[:3, :3])
            assert -c[0, 1] * c[1, 2] * c[2, 0] < 0
            assert a1 * a2 > a3
            if c[3, 3] < 0 and c[0, 2] * c[1, 1] > c[0, 1] * c[1, 2]:
                mended += 1
                assert is_stable(x, v)
    assert mended > 3


def test_the_square_does_not_bound_the_form_at_coexistence():
    model = ahmed.audit().at("Eq. (10e), bound").witness.model
    (point,) = ee.find_equilibria(model).on("x1 x2 x3 x4")
    d = jacobian(point.state, values_of(model))[:2, :2]
    gaps = [s @ d @ s + (np.sqrt(-d.diagonal()) @ s) ** 2 for s in np.array([[1, 1], [1, -1]])]
    assert gaps[0] * gaps[1] < 0


def test_results_d_and_e_on_runs():
    for v, rng in draws(15, u5=(0.25, 0.95)):
        run = solve(v, safe_start(v, rng), 600)
        assert run.min() > -1e-8
        assert run[0].max() <= v.u5 / v.u1
        assert run[1].max() <= 1
        weights = [2, 1, 1, v.u6 / (v.u8 + v.u6 * v.u9)]
        assert weights @ run[:, -1] <= 1 / (2 * min(v.u1 / 2, v.u5, v.u7, v.u10))


def test_results_a_and_h_on_runs():
    def starving(v):
        return v.e * max(v.u2, v.u4) < v.u7 and (1 - v.m1) * v.u9 < 4 * v.u1 * v.u10

    for v, rng in draws(15, starving, u5=(0.25, 0.9)):
        assert solve(v, safe_start(v, rng), 5000)[:, -1] == pytest.approx(prey_alone(v), abs=1e-5)
    assert [starving(values_of(model_of(number))) for number in (1, 2, 3)] == [True, True, False]


def test_result_c_on_samples():
    for v, _ in draws(8, lambda v: jacobian(prey_alone(v), v)[2, 2] > 0):
        model = ahmed.model.with_parameters(**{k: round(x, 4) for k, x in vars(v).items()})
        assert ee.find_equilibria(model).on("x1 x2 x3")


@pytest.mark.parametrize("infected", [False, True])
def test_results_f_and_g_on_samples(infected):
    seen = set()
    for x, v in equilibria_with_predators(8000, infected):
        matrix = jacobian(x, v)
        if infected:
            _, k1, k2, k3, k4 = np.poly(matrix)
            met = min(k3, k4, k1 * k2 * k3 - k3**2 - k1**2 * k4) > 0
        else:
            _, a1, a2, a3 = np.poly(matrix[:3, :3])
            met = min(-matrix[3, 3], a3, a1 * a2 - a3) > 0
        assert met == is_stable(x, v)
        seen.add(met)
    assert seen == {True, False}


def test_result_b_on_samples():
    seen = set()
    for v, _ in draws(2000, u7=(0.01, 0.1), u10=(0.01, 0.2)):
        p = 1 - v.m1
        x1 = v.u10 / (v.u9 * p)
        x2 = v.u1 * x1 / v.u5
        x = np.array([x1, x2, 0, (x2 * (1 - x2) - v.u1 * x1) / (p * x1)])
        assert (x[3] > 0) == (v.u9 * p * v.u5 * (1 - v.u5) > v.u1 * v.u10)
        if x[3] > 0:
            assert rates(x, v) == pytest.approx(0, abs=1e-12)
            seen.add(resists := jacobian(x, v)[2, 2] < 0)
            assert is_stable(x, v) == resists
    assert seen == {True, False}


def test_result_i_on_runs():
    def mild(v):
        return max(v.u8, (1 - v.m1) * v.u9 / 2) < 2 * v.u10 * min(v.u1 / 2, v.u5, v.u7)

    for v, rng in draws(15, mild, u2=(1, 3), u4=(1, 3), u5=(0.25, 0.6)):
        assert abs(solve(v, safe_start(v, rng), 300)[3, -1]) < 1e-8


def test_the_witness_of_theorem_2_stays_positive_and_keeps_its_predator():
    witness = ahmed.audit().at("Theorem 2").witness
    assert {p.support for p in ee.find_equilibria(witness.model).stable} == {
        ("x1", "x2"),
        ("x1", "x2", "x3"),
    }
    run = ee.simulate(witness.model, witness.state, 3000)
    assert run.states.min() >= 0
    assert run.final[2] > 0.2


@pytest.mark.parametrize(
    ("number", "limit"),
    [(2, [1.55940, 0.91474, 4.13079, 0]), (3, [0.45857, 0.97073, 0.46011, 0.01207])],
)
def test_a_lower_death_rate_gives_the_outcomes_intended(number, limit):
    model = model_of(number).with_parameters(u4=0.05, u7=0.00005)
    (point,) = ee.find_equilibria(model).stable
    assert point.state == pytest.approx(limit, abs=1e-5)
    for start in ahmed.figures[number].panels[0].starts:
        run = ee.simulate(model, start, times=np.geomspace(0.01, 1e6, 500))
        assert run["x1"].min() > 0
        assert run.final == pytest.approx(limit, abs=1e-4)


@pytest.mark.parametrize("number", [2, 3])
def test_no_refuge_or_disease_parameter_saves_the_healthy_predator(number):
    free = dict.fromkeys(("m1", "m2", "u6", "u9", "u10"), (0, 1))
    rng = np.random.default_rng(0)
    for _ in range(20):
        changes = {name: round(rng.uniform(*span), 3) for name, span in free.items()}
        found = ee.find_equilibria(model_of(number).with_parameters(**changes))
        assert found.certified
        assert not any("x3" in point.support for point in found.points)


def test_the_thresholds_in_the_death_rate():
    regimes = ee.find_bifurcations(model_of(3), "u7", 0.00002, 0.05).regimes
    assert [len(support) for regime in regimes for support in regime.stable] == [4, 3, 2]
    assert [r.high for r in regimes[:2]] == pytest.approx([8.641797e-5, 1.027636e-4], rel=1e-6)


def test_a_refuge_makes_the_predator_bistable():
    model = ahmed.model.with_parameters(u2=1, u4=0.7, u5=0.1, u7=0.063, e=0.1)
    diagram = ee.find_bifurcations(model, "m1", 0.85, 0.92)
    assert {point.kind: point.value for point in diagram.points} == pytest.approx(
        {"branch": 0.8562162, "hopf": 0.8658804, "fold": 0.9058506}
    )
    assert diagram.regimes[2].stable == (("x1", "x2"), ("x1", "x2", "x3"))


def test_the_disease_spreads_by_births_alone():
    (alone,) = ee.find_equilibria(model_of(3)).on("x1 x2")
    assert ee.reproduction_number(model_of(3), "x4", alone) == pytest.approx(0.39204)


HIDDEN_YOUNG = ahmed.model.with_parameters(u2=1, u4=0.7, u5=0.1, u6=0.05, u7=0.063, e=0.1)


def late_cycle(model, start):
    """Return the time between the adults' last peaks in a settled run, and its states."""
    v, times = values_of(model), np.arange(4000, 5500, 0.05)
    run = solve_ivp(
        lambda _, x: rates(x, v), (0, 5500), start, "LSODA", times, rtol=1e-9, atol=1e-12
    )
    peaks, _ = find_peaks(run.y[1], prominence=0.1)
    return np.diff(times[peaks])[-1], run.y


def test_a_narrow_refuge_gives_boom_and_bust_without_the_disease():
    (branch,) = ee.find_bifurcations(HIDDEN_YOUNG, "m1", 0.7, 0.92, cycles=True).cycles
    assert set(branch.stability) == {"stable"}
    period, states = late_cycle(HIDDEN_YOUNG.with_parameters(m1=0.7), [2.6, 0.4, 0.3, 0.01])
    assert period == pytest.approx(branch.periods[-1], abs=0.1)
    assert states.min(axis=1) == pytest.approx(branch.lows[-1], rel=1e-3, abs=1e-9)
    assert states.max(axis=1) == pytest.approx(branch.highs[-1], rel=1e-3, abs=1e-9)


def test_the_allee_effect_outlasts_the_hopf_point():
    model = HIDDEN_YOUNG.with_parameters(m1=0.86)
    _, states = late_cycle(model, [2.6, 0.4, 0.3, 0.01])
    assert states[2].min() > 0.2
    assert np.ptp(states[1]) > 0.2
    end = solve(values_of(model), [1.8, 0.9, 0.001, 0.01], 1e5)[:, -1]
    assert end == pytest.approx(prey_alone(values_of(model)), abs=1e-6)


def test_the_period_of_the_outbreaks():
    fed = ahmed.model.with_parameters(u2=0.2, u3=0.2, u4=1, u5=0.04, m1=0.9, m2=0.9, e=0.9)
    model = fed.with_parameters(u6=0.03, u7=0.2, u8=3, u9=0.4, u10=0.5)
    (cycle,) = ee.find_cycles(model)
    period, _ = late_cycle(model, [1.2, 0.78, 0.15, 0.95])
    assert (cycle.stability, cycle.period) == ("stable", pytest.approx(period, abs=0.1))


@pytest.mark.parametrize(
    ("u7", "u10", "community"),
    [
        (0.000104, 0.004, "x1 x2"),
        (0.000102, 0.02, "x1 x2 x3"),
        (0.000104, 0.0039, "x1 x2 x4"),
        (0.00002, 0.002, "x1 x2 x4"),
        (0.00003, 0.007, "x1 x2 x3 x4"),
    ],
)
def test_each_region_of_the_map(u7, u10, community):
    model = model_of(3).with_parameters(u7=u7, u10=u10)
    (point,) = ee.find_equilibria(model).stable
    assert " ".join(point.support) == community
    assert rates(point.state, values_of(model)) == pytest.approx(0, abs=1e-12)
    assert is_stable(point.state, values_of(model))
