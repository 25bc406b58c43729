from functools import cache

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp
from scipy.optimize import fsolve

import ecoepi_lib as ee
from ecoepi_lib.claims import check_condition
from ecoepi_lib.papers import yaseen
from ecoepi_lib.papers.yaseen import equilibria, stability, system, theorems

VERDICTS = {
    "reproduced": [
        *("Theorem 1", "Theorem 3", "Theorem 5", "Section 3, the list", "Eq. (8), quadratic"),
        *(f"Theorem {n}, derivative" for n in (2, 4, 8, 10)),
        *("Fig. 2", "Fig. 4", "Section 6, E2"),
    ],
    "corrected": [
        *("Eq. (3)", "Eq. (9), existence", "Section 3.11, y1", "Section 3.11, existence"),
        *("Eq. (8), existence", "Theorem 3, globally", "Theorem 8", "Theorem 9"),
        *(f"Theorem {n}, derivative" for n in (5, 7, 11)),
        *(f"Fig. {n}" for n in (1, 5, 6, 7, 8)),
    ],
    "refuted": [
        *(f"Theorem {n}" for n in (2, 4, 6, 7, 11)),
        *(f"Fig. {n}" for n in (3, 9, 10)),
        *(f"Section 6, E{k}" for k in (1, 3, 5, 6, 7, 8, 9, 10)),
    ],
    "unproven": ["Theorem 10", "Section 6, E4"],
    "unclear": ["Theorem 6, derivative", "Theorem 9, derivative"],
}
LIMITS = {
    1: (0, 1.09357, 0, 0),
    2: (0.02, 0, 0, 0),
    4: (0, 0.35, 0.875, 0),
    5: (0.01389, 0, 0, 0.33951),
    6: (0.0025, 0.875, 0, 0),
    7: (0.01284, 0.34679, 0.02830, 0),
    8: (0.012, 0.33253, 0, 0.33733),
    10: (0.01316, 0.28709, 0, 0.09022),
}


def model(number):
    return yaseen.figures[number].model


@cache
def limit(number):
    return ee.find_limit(model(number))


@pytest.mark.parametrize("verdict", VERDICTS)
def test_verdicts(verdict):
    found = {ref: yaseen.audit().at(ref).verdict for ref in VERDICTS[verdict]}
    assert found == dict.fromkeys(found, verdict)


@pytest.mark.parametrize("number", LIMITS)
def test_limits(number):
    assert limit(number).settled
    assert limit(number).state == pytest.approx(LIMITS[number], abs=6e-6)


def test_figures_1_and_9_end_on_lines():
    assert limit(1).kind == limit(9).kind == "continuum"
    _, _, y1, y2 = limit(9).state
    assert limit(9).state == pytest.approx((0, 9, 1.240, 8.917), abs=6e-4)
    assert y1 + 15 * y2 == pytest.approx(135, abs=1e-3)


def test_figure_3_circles_a_centre():
    (point,) = ee.find_equilibria(model(3)).on("s y2")
    assert point.state == pytest.approx((0, 0.3, 0, 2))
    assert point.eigenvalues[:2] == pytest.approx([0.07746j, -0.07746j], abs=1e-6)
    early, late = (
        np.ptp(ee.simulate(model(3), times=np.arange(t, t + 200.0))["s"]) for t in (1000, 5000)
    )
    assert early > 1e-3
    assert late == pytest.approx(early, rel=0.01)


@pytest.mark.parametrize(
    ("number", "t", "reported", "gap"),
    [(5, 410, (0.014, 0, 0, 0.385), 1e-3), (9, 5.49, (0, 8.98, 0.555, 0.16), 0.02)],
)
def test_runs_pass_near_the_reported_points(number, t, reported, gap):
    assert ee.simulate(model(number), t_end=t).final == pytest.approx(reported, abs=gap)


@pytest.mark.parametrize("change", [{"h4": -0.004}, {"e": 0.1}])
def test_figure_6_with_one_change(change):
    changed = model(6).with_parameters(**change)
    assert ee.find_limit(changed).state == pytest.approx((0.01, 0.5, 0, 0))


def test_figure_10_has_no_coexistence():
    assert not ee.find_equilibria(model(10)).on("p s y1 y2")
    (point,) = ee.solve_support(yaseen.model, "p s y1 y2")
    assert float(model(10).substitute(point[sp.Symbol("y1")])) == pytest.approx(-0.1237, abs=5e-5)


def test_the_prey_alone_is_one_of_two_stable_points():
    witness = yaseen.audit().at("Theorem 3, globally").witness.model
    assert {p.support for p in ee.find_equilibria(witness).stable} == {("p",), ("p", "s", "y1")}


@pytest.mark.parametrize("k", [5, 6, 7, 8])
def test_global_stability_is_proved(k):
    assert "LaSalle" in yaseen.audit().at(f"Section 6, E{k}, not globally").evidence


@pytest.mark.parametrize("number", [7, 8])
def test_both_readings_fail(number):
    assert yaseen.audit().at(f"Theorem {number}").evidence.count("Take ") == 2


@pytest.mark.parametrize(
    ("name", "span", "window"),
    [("h7", (0.03, 0.05), (0.039303, 0.040026)), ("h4", (-0.03, 0.15), (0.023177, 0.122878))],
)
def test_windows_of_coexistence(name, span, window):
    regimes = ee.find_bifurcations(model(10), name, *span).regimes
    (found,) = (r for r in regimes if r.stable == (yaseen.model.states,))
    assert (found.low, found.high) == pytest.approx(window, abs=1e-6)


def test_the_papers_start_reaches_coexistence_with_more_food():
    end = ee.find_limit(model(10).with_parameters(h4=0.05))
    assert end.equilibrium.stability == "stable"
    assert end.state == pytest.approx((0.008779, 0.3147, 0.142, 0.2143), rel=1e-3)


def test_the_first_diseases_reproduction_number():
    expected = yaseen.model.expression("(e*tau1*p + h2*s)/(h5 + h6)")
    assert sp.cancel(ee.reproduction_number(yaseen.model, "y1", {"y1": 0}) - expected) == 0


def test_e7_is_stable_between_a_hopf_point_and_a_fold():
    stubborn = yaseen.model.with_parameters(**equilibria.BISTABLE)
    points = ee.find_bifurcations(stubborn, "h1", 0.4, 1.7).points
    found = {point.kind: point.value for point in points if point.attracting}
    assert found["branch"] == pytest.approx(2 / 2.15)
    assert found["hopf"] < found["branch"] < 1 < found["fold"]
    v = values(stubborn)
    hopf = v | {"h1": found["hopf"]}
    assert growth(point(7, hopf), hopf) == pytest.approx(0, abs=1e-6)
    assert point(7, v | {"h1": found["fold"] - 1e-5})[:3].min() > 0
    assert not point(7, v | {"h1": found["fold"] + 1e-5}).any()


# What follows uses its own copy of system (3), with NumPy and SciPy alone.
NAMES = ["h1", "h2", "h3", "h4", "h5", "h6", "h7", "e", "tau1", "tau2"]


def field(x, v):
    p, s, y1, y2 = x
    h1, h2, h3, h4, h5, h6, h7, e, tau1, tau2 = (v[name] for name in NAMES)
    return np.array(
        [
            p * (1 - h1 * p - s - tau1 * y1 - tau2 * y2),
            s * (e * p - h2 * y1 - h3 * y2 + h4) + h5 * y1,
            y1 * (e * tau1 * p + h2 * s - h5 - h6),
            y2 * (e * tau2 * p + h3 * s - h7),
        ]
    )


def values(of):
    return {name: float(value) for name, value in of.parameters.items()}


def run(v, start, t):
    def rates(_, u):
        x = np.exp(np.clip(u, -600, 50))
        return field(x, v) / x

    return np.exp(solve_ivp(rates, (0, t), np.log(start), "LSODA", rtol=1e-9, atol=1e-9).y[:, -1])


def growth(x, v):
    jacobian = np.array([field(x + 1e-30j * step, v).imag * 1e30 for step in np.eye(4)]).T
    return np.linalg.eigvals(jacobian).real.max()


def point(k, v):
    h1, h2, h3, h4, h5, h6, h7, e, tau1, tau2 = (v[name] for name in NAMES)
    if k == 7:
        a2 = e * tau1 * (h6 + tau1 * h4 - h2) - h1 * h2 * h6
        p = np.roots([e * tau1 * h1 * h2, a2, h2 * h6 - (h5 + h6) * (h6 + tau1 * h4)]).min()
        if p.imag:
            return np.zeros(4)
        s = (h5 + h6 - e * tau1 * p.real) / h2
        return np.array([p.real, s, (1 - h1 * p.real - s) / tau1, 0])
    p8 = (h3 - h7 - tau2 * h4) / (h1 * h3)
    return np.array(
        {
            2: (1 / h1, 0, 0, 0),
            4: (0, (h5 + h6) / h2, h4 * (h5 + h6) / (h2 * h6), 0),
            5: (h7 / (e * tau2), 0, 0, (1 - h1 * h7 / (e * tau2)) / tau2),
            6: (-h4 / e, 1 + h1 * h4 / e, 0, 0),
            8: (p8, (h7 - e * tau2 * p8) / h3, 0, (e * p8 + h4) / h3),
        }[k]
    )


def samples(k, count, condition="True"):
    """Yield seeded parameters at which Ek exists and meets a condition, with that point."""
    rng, size = np.random.default_rng(k), {2: 1, 7: 3, 8: 3}.get(k, 2)
    while count:
        v = dict(zip(NAMES, np.exp(rng.uniform(-1.5, 1, 10)), strict=True))
        v["h4"] = rng.uniform(-1, 1)
        x = point(k, v)
        if (x > 0).sum() == size and x.min() >= 0 and holds(condition, x, v):
            assert field(x, v) == pytest.approx(0, abs=1e-8)
            count -= 1
            yield x, v


def holds(condition, x, v):
    return eval(condition.replace("_e", ""), dict(zip(("p", "s", "y1", "y2"), x, strict=True)) | v)


@pytest.mark.parametrize(
    ("k", "t"),
    [(1, 500), (2, 500), (4, 500), (5, 1000), (6, 3000), (7, 2000), (9, 5.505), (10, 10000)],
)
def test_the_relabelled_runs_give_the_reported_digits(k, t):
    v = values(model(k))
    v |= {"tau1": v["e"], "tau2": v["tau1"], "e": v["tau2"]}
    (amended,) = yaseen.figures[k].amended
    assert values(yaseen.figures[k].model_of(amended)) == v
    for x, digits in zip(run(v, [0.75] * 4, t), amended.reported[1:-1].split(", "), strict=True):
        last_place = 10.0 ** -(len(digits.partition(".")[2]) or 3)
        assert abs(x - float(digits)) < last_place


@pytest.mark.parametrize(
    ("k", "expected"), [(3, (0.002, 0.295, 0, 2.018)), (8, (0.013, 0.332, 0, 0.342))]
)
def test_figures_3_and_8_relabelled_have_a_stable_e8(k, expected):
    v = values(yaseen.figures[k].model_of(yaseen.figures[k].amended[0]))
    assert point(8, v) == pytest.approx(expected, abs=5e-4)
    assert growth(point(8, v), v) < 0


def test_a_figure_shows_both_runs():
    titles = [ax.get_title("left") for ax in yaseen.figures[7].plot().axes]
    assert titles == ["As printed", "As evidently run"]
    assert "Fig. 7, as evidently run" in repr(yaseen.figures[7])


SCALING = "h4 + h6 > 0 and h4 + h7 > 0"  # these sums are (beta + delta1)/a and (beta + delta2)/a


def test_no_witness_leaves_the_model():
    for finding in yaseen.audit():
        if not finding.witness:
            continue
        v = values(finding.witness.model)
        assert all(value > 0 for name, value in v.items() if name != "h4"), finding.ref
        assert all(x > 0 for x in finding.witness.state or ()), finding.ref
        if finding.ref in ("Fig. 5", "Section 6, E5"):  # the paper's own values, on the boundary
            assert v == system.SETS[5]
        elif finding.ref != "Eq. (3)":  # whose witness has the unscaled parameters
            assert eval(SCALING, {}, v), finding.ref


@pytest.mark.parametrize("k", system.SETS)
def test_the_papers_values_obey_the_scaling_except_for_one_equality(k):
    v = system.SETS[k]
    assert v["h4"] + v["h6"] > 0
    assert np.sign(v["h4"] + v["h7"]) == (0 if k == 5 else 1)
    assert max(v["e"], v["tau1"], v["tau2"]) < 1  # and so under either labelling


def test_the_papers_scope_has_the_constraints_of_the_scaling():
    for scope, verdict in [(system.PAPER, "reproduced"), (system.SYSTEM, "refuted")]:
        for constraint in SCALING.split(" and "):
            assert check_condition("", scope, None, constraint).verdict == verdict


def test_the_prey_alone_is_global_unless_the_sick_hunt_better():
    eleven = f"{SCALING} and e*p < min(-h4, (h5 + h6)/tau1, h7/tau2)"
    rng = np.random.default_rng(0)
    for x, v in samples(2, 6, f"{eleven} and tau1 <= 1"):
        assert run(v, rng.uniform(0.1, 2, 4), 20 / -growth(x, v)) == pytest.approx(x, abs=1e-3)
    witness = values(yaseen.audit().at("Theorem 3, globally").witness.model)
    for v in (witness, values(yaseen.model) | equilibria.BISTABLE):
        assert holds(f"{eleven} and tau1 > 1", point(2, v), v)
        assert run(v, point(7, v) + 0.005, 300) == pytest.approx(point(7, v), abs=1e-5)


def test_theorem_8_holds_at_some_state_if_the_sick_hunt_no_better():
    seen = set()
    for x, v in samples(7, 60, f"{SCALING} and tau1 <= 1"):
        stable = growth(x, v) < 0
        assert holds("e*tau2*p + h3*s < h7", x, v) == stable
        assert holds("1e-9 < h5*s*y1/((h5 + h6)*y1 + (h2*y1 - h4)*s)", x, v)
        seen.add(stable)
    assert seen == {True, False}


def test_what_stands_is_proved_and_what_fails_has_a_cause():
    outline = yaseen.outline()
    assert {(f.verdict, f.basis) for f in outline.theorems} == {("reproduced", "proved")}
    for f in outline.findings:
        assert bool(f.cause) == (f.verdict != "reproduced"), f.ref
        if f.verdict in ("reproduced", "corrected") and f.topic != "figures":
            assert f.basis == "proved", f.ref
    assert outline.outcomes == ("holds", *["can be mended"] * 4, "fails")


@pytest.mark.parametrize("k", theorems.LOCAL)
def test_the_local_criteria(k):
    for x, v in samples(k, 60):
        assert holds(theorems.LOCAL[k], x, v) == (growth(x, v) < 0)


def test_theorem_5_at_p_0():
    for x, v in samples(4, 60):
        printed = holds("h2*h6 < (h5 + h6)*(h6 + tau1*h4) and s < h7/h3", x, v)
        assert printed == (growth(x, v) < 0)


def test_theorem_9_is_sufficient_but_not_necessary():
    found = {(holds("e*tau1*p + h2*s < h6", x, v), growth(x, v) < 0) for x, v in samples(8, 100)}
    assert found == {(True, True), (False, True), (False, False)}


@pytest.mark.parametrize("k", theorems.GLOBAL)
def test_the_global_criteria(k):
    rng = np.random.default_rng(0)
    for x, v in samples(k, 4, theorems.GLOBAL[k]):
        assert run(v, rng.uniform(0.1, 2, 4), 20 / -growth(x, v)) == pytest.approx(x, abs=1e-3)


def test_e7_exists_and_is_stable_under_results_a_and_h():
    exists = "h2*h6 > (h5 + h6)*(h6 + tau1*h4) if h4 >= 0 else h2*(1 + h1*h4/e) - tau1*h4 > h5 + h6"
    for x, v in samples(2, 300, "h6 + tau1*h4 > 0"):
        assert holds(exists, x, v) == (point(7, v)[:3].min() > 0)
    for x, v in samples(7, 40, "tau1 <= 1 and e*tau1*p < h6 and e*tau2*p + h3*s < h7"):
        assert growth(x, v) < 0


@pytest.mark.parametrize(("k", "rest"), [(1, (0, 2, 0, 0)), (9, (0, 9, 60, 5))])
def test_runs_near_a_line_end_nearby_but_elsewhere(k, rest):
    v = values(model(k))
    end = run(v, np.array(rest) + 0.01, 600)
    assert field(end, v) == pytest.approx(0, abs=1e-6)
    assert 1e-3 < abs(end - rest).max() < 0.5


@pytest.mark.parametrize("h4", [0.024, 0.05, 0.122])
def test_coexistence_is_stable_outside_the_printed_conditions(h4):
    v = values(model(10)) | {"h4": h4}
    x = fsolve(lambda x: field(x, v) / x, [0.01, 0.3, 0.1, 0.2])
    assert x.min() > 0
    assert growth(x, v) < 0
    assert holds("h3 - tau2*h4 < h7", x, v) == (h4 > 0.07)


def test_theorem_7s_derivative_has_one_wrong_sign():
    x, v = next(samples(6, 1))
    state = np.array([0.3, 0.7, 0.2, 0.9])
    true = (1 - x / state) * field(state, v) @ [1, *[1 / v["e"]] * 3]
    names = dict(zip(("p", "s", "y1", "y2", "p_e", "s_e"), [*state, *x[:2]], strict=True)) | v
    printed = eval(stability.derivative(6).statement.split("`")[-2], names)
    assert true - printed == pytest.approx(eval("2*p_e*(s + tau1*y1 + tau2*y2)", names))


def test_a_run_read_too_early_is_the_cause_only_where_the_limit_differs():
    for k, settled in [(3, True), (9, False), (10, False)]:
        figure = yaseen.figures[k]
        (panel,) = figure.amended
        reported = np.array(panel.reported.strip("()").split(","), dtype=float)
        limit = ee.find_limit(figure.model_of(panel)).state
        assert np.allclose(limit[1:], reported[1:], atol=5e-4, rtol=0) == settled
        assert ("before it has settled" in yaseen.audit().at(f"Fig. {k}").cause) != settled


def test_the_reversed_condition_gives_e7_one_point():
    rng, met = np.random.default_rng(8), 0
    for h1, h2, h4, h5, h6, e, tau1 in 10 ** rng.uniform(-1, 1, (3000, 7)) * [1, 1, -1, 1, 1, 1, 1]:
        constant = h2 * h6 - (h5 + h6) * (h6 + tau1 * h4)
        middle = e * tau1 * (h6 + tau1 * h4) - h1 * h2 * h6 - e * tau1 * h2
        roots = [p.real for p in np.roots([e * tau1 * h1 * h2, middle, constant]) if not p.imag]
        points = [p for p in roots if 0 < e * tau1 * p < h5 + h6]
        points = [p for p in points if (e * p + h4) * (h6 - e * tau1 * p) > 0]
        if constant > 0 and any(e * p > -h4 and h6 > e * tau1 * p > 0 for p in roots):
            met += 1
            assert len(points) == 1
    assert met > 20


def outbreaks(v, start, t_end):
    """Return the times and the levels at which y1 turns, with the second disease absent."""

    def rates(_, u):
        return field([*np.exp(u), 0], v)[:3] / np.exp(u)

    options = {"events": lambda t, u: rates(t, u)[2], "rtol": 1e-10, "atol": 1e-10}
    found = solve_ivp(rates, (0, t_end), np.log(start), "LSODA", **options)
    assert found.success
    return found.t_events[0], np.exp(found.y_events[0][:, 2])


@pytest.mark.parametrize(("h1", "t_end"), [(0.43, 1500), (0.35, 300), (0.2, 300)])
def test_the_cycles_of_the_stubborn_disease(h1, t_end):
    rich = yaseen.model.with_parameters(**equilibria.BISTABLE | {"h1": h1})
    (cycle,) = ee.find_cycles(rich)
    times, levels = outbreaks(values(rich), (0.5, 0.1, 0.05), t_end)
    assert cycle.stability == "stable"
    assert cycle.period == pytest.approx(times[-1] - times[-3], rel=1e-3)
    assert (cycle["y1"].min(), cycle["y1"].max()) == pytest.approx(sorted(levels[-2:]), rel=0.01)
    assert (min(levels[-2:]) < 1e-6 * max(levels[-2:])) == (h1 == 0.2)
    late = run(values(rich), [*cycle.states[0, :3], 1e-9], cycle.period)
    rate = np.log(late[3] / 1e-9) / cycle.period
    assert ee.invasion_rates(rich, cycle)["y2"] == pytest.approx(rate, rel=1e-4)
    assert rate < 0


def test_the_stubborn_diseases_hopf_point_is_barely_subcritical():
    stubborn = yaseen.model.with_parameters(**equilibria.BISTABLE)
    hopf, fold = ee.find_bifurcations(stubborn, "h1", 0.4, 0.5, cycles=True).points
    assert (hopf.kind, fold.kind) == ("hopf", "cycle fold")
    assert 0 < fold.value - hopf.value < 1e-5
    # At the Hopf point a moderate swing grows. Just past the fold, the same swing fades.
    for h1, grows in [(hopf.value, True), (hopf.value + 1e-5, False)]:
        v = values(stubborn) | {"h1": h1}
        _, levels = outbreaks(v, point(7, v)[:3] * [1.1, 1, 1], 600)
        assert (np.ptp(levels[-2:]) > np.ptp(levels[20:22])) == grows


def test_figure_3_ends_on_a_small_orbit_of_the_centre():
    end = ee.find_limit(model(3), max_steps=20_000)
    assert (end.behaviour, end.cycle.support) == ("cycle", ("s", "y2"))
    assert end.period == pytest.approx(2 * np.pi / np.sqrt(0.2 * 0.03), rel=1e-4)


@pytest.mark.parametrize(
    ("h7", "h4", "stable"),
    [
        (0.037, -0.02, "p"),
        (0.037, -0.013, "p s"),
        (0.042, 0.06, "p s y1"),
        (0.034, 0.02, "p s y2"),
        (0.035, 0.09, "p s y1 y2"),
    ],
)
def test_a_point_in_each_region_of_the_map(h7, h4, stable):
    there = model(10).with_parameters(h7=h7, h4=h4)
    points = ee.find_equilibria(there)
    found = [x.support for x in points.points if growth(x.state, values(there)) < 0]
    assert found == [tuple(stable.split())]
    if stable == "p s y1 y2":  # each disease can invade the community of the other
        for present, absent in [("p s y1", "y2"), ("p s y2", "y1")]:
            assert all(ee.invasion_rates(there, x)[absent] > 0 for x in points.on(present))
