import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp
from scipy.optimize import fsolve

import ecoepi_lib as ee
from ecoepi_lib import claims
from ecoepi_lib.papers import kadhim

VERDICTS = {
    "reproduced": [
        "Theorem 1.1",
        "Eq. (2.3b) to (2.3i)",
        "Theorem 4.1",
        "Section 3, E2, stable, u10 = 0",
        "Section 3, E5, Jacobian",
        "Theorem 4.1, derivative",
        "Fig. 7",
        "Table 1, u2",
        "Conclusion (iii)",
    ],
    "corrected": [
        "Eq. (1.2)",
        "Eq. (2.3a)",
        "Eq. (3.5)",
        "Eq. (3.7a)",
        "Theorem 4.5, derivative",
        "Eq. (2.2b) to (2.2l)",
        "Eq. (3.7a), criterion",
        "Section 3, E3, Delta, u10 = 0",
        "Section 3, E3, stable, u10 = 0",
        "Section 3, E4, stable",
        "Theorem 4.2, bound",
        *(f"Theorem 4.{k}, function" for k in (2, 3, 4, 5)),
        *(f"Section 5, {x}" for x in ("small u12", "large u12", "small u14", "three parameters")),
    ],
    "refuted": [
        "Section 2, the list",
        "Section 2, the count",
        "Eq. (2.1)",
        "Eq. (2.2a)",
        "Section 3, E5, stable",
        *(f"Theorem 4.{k}, bound" for k in (3, 4, 5)),
        "Fig. 1",
        "Table 1, u6",
        "Section 5, small u7",
        "Conclusion (ii)",
    ],
    "unproven": [f"Theorem 4.{k}" for k in (2, 3, 4, 5)],
    "unclear": ["Eq. (2.4a)", "Eq. (2.5)", "Eq. (3.10)"],
}
SNAPSHOTS = {
    figure.ref(panel): panel
    for number, figure in kadhim.figures.items()
    for panel in figure.panels
    if 2 <= number <= 6
}


def stable(**changes):
    return ee.find_equilibria(kadhim.model.with_parameters(**changes)).stable


@pytest.mark.parametrize("verdict", VERDICTS)
def test_verdicts(verdict):
    found = {ref: kadhim.audit().at(ref).verdict for ref in VERDICTS[verdict]}
    assert found == dict.fromkeys(found, verdict)


def test_figure_1_reports_a_snapshot():
    (point,) = stable()
    assert point.state == pytest.approx([0.61706, 0.10005, 0.94539, 0.08413], abs=1e-5)
    assert point.eigenvalues[0].real == pytest.approx(-1.06e-4, abs=1e-6)
    (panel,) = kadhim.figures[1].panels
    cause = claims.explain_point(kadhim.model, panel.starts, panel.reported, misprints=False)[0]
    assert (cause.t, cause.changes, cause.digits) == (100, {}, "truncated")


@pytest.mark.parametrize("ref", SNAPSHOTS)
def test_reported_points_are_truncated_snapshots_with_u1_left_over(ref):
    panel = SNAPSHOTS[ref]
    model = kadhim.model.with_parameters(**{**panel.changes, "u1": 0.5})
    truncated = np.floor(1000 * ee.simulate(model, times=[100]).final) / 1000
    assert truncated == pytest.approx([float(x) for x in panel.reported[1:-1].split(",")])


def test_explain_point_finds_the_leftover():
    model = kadhim.model.with_parameters(u7=0.3)
    panel = SNAPSHOTS["Fig. 3a"]
    cause = claims.explain_point(model, panel.starts, panel.reported, others=[{"u1": 0.5}])[0]
    assert (cause.t, cause.changes) == (100, {"u1": 0.5})
    assert cause.state == pytest.approx([0.75655, 0.35359, 0.15462, 0.40870], abs=1e-5)


@pytest.mark.parametrize("support", ["p s", "p s h"])
def test_e2_and_e3_need_no_external_source(support):
    assert not ee.find_equilibria(kadhim.model).on(support)
    assert ee.find_equilibria(kadhim.model.with_parameters(u10=0)).on(support)


@pytest.mark.parametrize(("name", "threshold"), [("u7", 0.160708188), ("u12", 0.075808188)])
def test_thresholds(name, threshold):
    (below,), (above,) = (stable(**{name: round(threshold + d, 9)}) for d in (-2e-9, 2e-9))
    assert below.support == ("p", "s", "h", "v")
    assert above.state == pytest.approx([0.89588, 0.18911, 0, 0.78588], abs=1e-5)


def test_coexistence_loses_stability_early_in_the_range_of_u6():
    assert stable(u6=0.004481246)
    assert not stable(u6=0.004481247)


def test_the_prey_returns_from_below_the_smallest_float():
    run = ee.simulate(kadhim.model.with_parameters(u6=0.15), times=[2000, 20000])
    assert run.log10[:, 0] == pytest.approx([-357.329, -89.3166], abs=2e-3)
    assert run["h"][-1] == pytest.approx(1.211473, abs=1e-5)


@pytest.mark.parametrize("number", ["4.2", "4.3", "4.4", "4.5"])
def test_no_state_meets_the_global_conditions(number):
    assert "holds at no state" in kadhim.audit().at(f"Theorem {number}").evidence


def test_the_coexistence_polynomial_is_a_quintic():
    assert ee.eliminate(kadhim.model, "p s h v", "p").degree() == 5


def test_every_run_of_the_figures_settles():
    for figure in kadhim.figures.values():
        for panel in figure.panels:
            for start in panel.starts:
                assert ee.find_limit(figure.model_of(panel), start=start).behaviour == "rest"


@pytest.mark.parametrize(
    ("name", "top", "cuts", "communities"),
    [
        ("u6", 0.16, [0.00011, 0.0002080323571, 0.004481246878], ["p", "psv", "pshv", ""]),
        ("u7", 1, [0.160708188], ["pshv", "psv"]),
        ("u12", 1, [3.689331454e-5, 0.075808188], ["", "pshv", "psv"]),
        ("u14", 1, [7.763546798e-4, 7.878318705e-4, 8.995408907e-4], ["", "pv", "psv", "pshv"]),
    ],
)
def test_true_regimes(name, top, cuts, communities):
    low = 0.01 if name == "u7" else 1e-5
    regimes = ee.find_bifurcations(kadhim.model, name, low, top).regimes
    assert [regime.low for regime in regimes[1:]] == pytest.approx(cuts, rel=1e-8)
    assert ["".join(map("".join, regime.stable)) for regime in regimes] == communities


def test_the_first_disease_is_lost_where_its_r0_is_one():
    (point,) = ee.find_equilibria(kadhim.model).on("p s v")
    for changes in ({"u7": 0.160708188}, {"u12": 0.075808188}):
        model = kadhim.model.with_parameters(**changes)
        assert ee.reproduction_number(model, "h", point) == pytest.approx(1, abs=1e-8)


def test_the_second_disease_has_an_r0_only_without_inflow():
    with pytest.raises(ee.ModelError, match="not defined"):
        ee.reproduction_number(kadhim.model, "v", {"h": 0, "v": 0})
    (prey,) = ee.find_equilibria(kadhim.model).on("p")
    assert ee.reproduction_number(kadhim.model, "v", prey) == pytest.approx(0.8 / 1.015)
    (point,) = stable(u10=0)
    assert point.support == ("p", "s", "h")
    closed = kadhim.model.with_parameters(u10=0)
    assert ee.reproduction_number(closed, "v", point) == pytest.approx(0.878, abs=1e-3)


@pytest.mark.parametrize(
    ("trace", "verdict"), [("2*p > 1 - u5", "reproduced"), ("p > 0", "refuted")]
)
def test_stability_of_the_wholly_infected_population(trace, verdict):
    condition = f"u6*p < u9*v + u10 + u11 and u13*p/(u4 + p) < u7 + u12 and {trace}"
    there, hints = claims.Scope(kadhim.model).at("p v"), [{"u15": 0.00102}, {"u15": 0.002}]
    finding = claims.check_condition(
        "Epv", there, condition, "stable", necessary=True, hints=hints, samples=15
    )
    assert finding.verdict == verdict


def test_troughs_just_past_the_hopf_point():
    model = kadhim.model.with_parameters(u6=0.005)
    run = ee.simulate(model, times=np.linspace(2.5e4, 5e4, 2500))
    assert run.log10[:, 0].min() == pytest.approx(-44.87, abs=0.05)


@pytest.mark.parametrize(
    ("u6", "u7", "communities"),
    [
        (1e-4, 0.1, {"p"}),
        (0.001, 0.25, {"psv"}),
        (0.005, 0.25, {"psv"}),
        (0.001, 0.1, {"pshv"}),
        (0.004, 0.179, {"psv", "pshv"}),
        (0.01, 0.1, set()),
        (0.02, 0.25, set()),
    ],
)
def test_the_regions_of_the_map(u6, u7, communities):
    assert {"".join(point.support) for point in stable(u6=u6, u7=u7)} == communities


def test_what_stands_is_proved():
    outline = kadhim.outline()
    assert {(f.verdict, f.basis) for f in outline.theorems} == {("reproduced", "proved")}
    assert {f.basis for f in outline.findings.select("Theorem", "Section 3")} == {"proved"}
    assert "sampled" not in {f.basis for f in outline.findings}


def test_exactly_the_failing_claims_have_a_cause():
    for finding in kadhim.audit():
        assert bool(finding.cause) == (finding.verdict != "reproduced"), finding.ref


def test_witnesses_stay_in_the_model():
    for finding in (f for f in kadhim.audit() if f.witness):
        u = finding.witness.model.parameters
        assert u["u1"] > u["u6"] and u["u2"] > u["u13"] and u["u3"] > u["u15"], finding.ref
        # Only the claims about E2 and E3 are judged without the external source.
        closed = any(x in finding.ref for x in ("E2", "E3", "Theorem 4.2", "Theorem 4.3"))
        assert all(x > 0 or (closed and name == "u10") for name, x in u.items()), finding.ref
        assert min(finding.witness.state or [1]) > 0, finding.ref


# The tests below use SymPy, NumPy and SciPy on the equations, and none of the checkers.
U = sp.symbols("u1:16")
FIELD = sp.lambdify([kadhim.model.symbols, U], list(kadhim.model.equations))
JACOBIAN = sp.lambdify(
    [kadhim.model.symbols, U], sp.Matrix(kadhim.model.equations).jacobian(kadhim.model.symbols)
)


def values(**changes):
    return [float(changes.get(u.name, kadhim.model.parameters[u.name])) for u in U]


def run(u, start, end=3000):
    return solve_ivp(lambda _, x: FIELD(x, u), (0, end), start, "LSODA", rtol=1e-9, atol=1e-12).y


def rest(u, guess):
    present = np.flatnonzero(guess)
    embed = np.eye(4)[:, present]
    x = embed @ fsolve(
        lambda y: np.array(FIELD(embed @ y, u))[present], np.array(guess)[present], xtol=1e-11
    )
    assert FIELD(x, u) == pytest.approx([0] * 4, abs=1e-11)
    return x


def growth(matrix):
    return np.linalg.eigvals(matrix).real.max()


@pytest.mark.parametrize(
    ("name", "below", "above", "guess"),
    [
        ("u12", 3e-5, 4e-5, [0.3, 0.1, 1.3, 0.07]),
        ("u12", 0.073, 0.076, [0.896, 0.189, 0, 0.786]),
        ("u11", 0.00089, 0.00091, [1, 0, 0, 0]),
    ],
)
def test_the_mended_ends_of_ranges(name, below, above, guess):
    before, after = (
        growth(JACOBIAN(rest(u, guess), u))
        for u in (values(**{name: below}), values(**{name: above}))
    )
    assert before > 0 > after


def test_the_mended_end_of_the_range_of_u14():
    before, after = (
        growth(JACOBIAN(rest(u, [0.896, 0.1, 0, 0.786]), u))
        for u in (values(u14=0.00089), values(u14=0.0009))
    )
    assert before < 0 < after  # the first disease can invade E4


@pytest.mark.parametrize("name", ["E3", "E4"])
def test_the_mended_local_conditions_on_random_matrices(name):
    rng, outcomes = np.random.default_rng(0), set()
    signs = {
        "E3": [[-1, -1, -1, -1], [1, -1, -1, -1], [1, 1, 0, 0], [0, 0, 0, -1]],
        "E4": [[-1, -1, -1, -1], [1, 0, 1, -1], [0, 0, -1, 0], [1, 1, 0, -1]],
    }[name]
    for _ in range(500):
        j = signs * rng.lognormal(0, 1, (4, 4))
        if name == "E3" and np.linalg.det(j) > 0:
            _, m1, m2, m3, m4 = np.poly(j)
            q2 = j[1, 0] * j[0, 2] * j[2, 1] * m3 - m1**2 * m4
            (c11, c12, _, _), (c21, c22, c23, _), (c31, c32, _, _), (*_, c44) = j
            q1 = m3 * (
                c11 * (c12 * c21 - c22 * (c11 + c44) - c44 * (c11 + c22))
                + c31 * (c11 * j[0, 2] + c12 * c23)
                + c22 * (c12 * c21 + c23 * c32 - c22 * (c11 + c44))
                - c44**2 * (c11 + c22)
            )
            assert q1 + q2 == pytest.approx((m1 * m2 - m3) * m3 - m1**2 * m4)
        elif name == "E4" and j[1, 0] * j[3, 3] < j[1, 3] * j[3, 0]:
            (d11, d12, _, d14), (d21, _, _, d24), _, (d41, d42, _, d44) = j
            q1 = (d11 + d44) * (d14 * d41 - d44 * d11 + d24 * d42 + d12 * d21) + d12 * d24 * d41
            q2 = d42 * (d14 * d21 - d11 * d24) - d12 * d21 * d44
        else:
            continue
        assert (q1 + q2 > 0) == (growth(j) < 0)
        outcomes.add(bool(q1 + q2 > 0))
    assert outcomes == {True, False}


def test_the_quartic_criterion_needs_its_last_coefficient():
    m1, m2, m3, m4 = 1, 1, 1, -1
    assert (m1 * m2 - m3) * m3 > m1**2 * m4
    assert np.roots([1, m1, m2, m3, m4]).real.max() > 0


def test_reversing_condition_2_2j_gives_one_equilibrium():
    u = values(u7=0.01, u12=0.001, u4=0.05, u10=0)
    p, s, h, v = kadhim.model.symbols
    rates = [
        r.subs(v, 0).subs(dict(zip(U, map(sp.nsimplify, u), strict=True)))
        for r in kadhim.model.equations
    ]
    left = rates[1].subs(h, sp.solve(rates[0], h)[0]).subs(s, sp.solve(rates[2], s)[0])
    cubic = sp.Poly(sp.numer(sp.cancel(left)), p).monic()
    assert [sp.sign(a) for a in cubic.all_coeffs()] == [1, -1, -1, -1]
    assert cubic.count_roots(0) == 1


def test_the_printed_function_and_its_bound_fail():
    u = values(u5=0.5)
    _, s_e, h_e, _ = centre = rest(u, [0.6, 0.1, 0.95, 0.05])
    assert np.sum(1 - centre + np.log(centre)) < 0  # W5 at (1, 1, 1, 1)
    s, h = 0.05, 3
    a = np.sqrt(u[6] * h / (s * s_e))
    exact = u[6] / s_e * (s - s_e) * (h - h_e) - a**2 * (s - s_e) ** 2 - (h - h_e) ** 2
    assert u[6] / s_e <= 2 * a and exact > -((a * (s - s_e) - (h - h_e)) ** 2)


@pytest.mark.parametrize("reaches", [True, False])
def test_theorem_4_1_needs_its_condition_all_along(reaches):
    u = values(u11=0.5, u12=0.9, u14=3) if reaches else values(u11=0.01, u12=0.03, u13=0.06)
    p, s, h, v = path = run(u, [3, 0.1, 1, 0.1])
    margin = (
        (p - 1) ** 2
        + (u[10] - u[0]) * s
        + (u[11] - u[1] / (u[3] + p)) * h
        + (u[13] - u[2] / (u[4] + p)) * v
    )
    assert margin[0] > 0
    assert (margin.min() > -1e-9) == np.allclose(path[:, -1], [1, 0, 0, 0], atol=1e-6) == reaches


def drawn(seed):
    rng = np.random.default_rng(seed)
    u = {x.name: rng.uniform(0.3, 1) for x in U}
    u |= {
        gain: u[loss] * rng.uniform(0.4, 0.9)
        for gain, loss in [("u6", "u1"), ("u13", "u2"), ("u15", "u3")]
    }
    return u, rng.uniform(0.1, 3, 4)


@pytest.mark.parametrize("seed", range(4))
def test_results_a_to_d_on_seeded_parameters(seed):
    u, start = drawn(seed)
    p = 0.7
    lone = values(**u | {"u14": u["u15"] * p / (u["u5"] + p)})
    assert FIELD([p, 0, 0, (1 - p) * (u["u5"] + p) / u["u3"]], lone) == pytest.approx([0] * 4)

    edge = {
        "u10": 0.55 * u["u6"],
        "u11": 0.55 * u["u6"],
        "u12": 1.1 * u["u13"] / (1 + u["u4"]),
        "u14": 1.1 * u["u15"] / (1 + u["u5"]),
    }
    assert run(values(**u | edge), start)[:, -1] == pytest.approx([1, 0, 0, 0], abs=1e-6)

    k, s = u["u6"] / u["u1"], (1 - p) / u["u1"]
    u |= {"u10": 0, "u11": p * u["u6"]}
    edge = {
        "u12": 1.01 * (u["u8"] * s + max(k * u["u2"] * p / u["u4"], u["u13"] - k * u["u2"])),
        "u14": 1.01 * (u["u9"] * s + max(k * u["u3"] * p / u["u5"], u["u15"] - k * u["u3"])),
    }
    assert run(values(**u | edge), start)[:, -1] == pytest.approx([p, s, 0, 0], abs=1e-6)

    u |= {"u12": 1.1 * u["u13"], "u14": 10}
    u["u8"] = 1.1 * (u["u7"] + u["u12"] - u["u13"] * p / (u["u4"] + p)) / s
    x = fsolve(lambda y: FIELD([*y, 0], values(**u))[:3] / y, [p, s, 0.02])
    assert x.min() > 1e-4 and FIELD([*x, 0], values(**u)) == pytest.approx([0] * 4, abs=1e-8)


@pytest.mark.parametrize(
    ("ref", "changes", "guess"),
    [
        ("Result E", {"u10": 0}, [0.54, 0.1, 1.1, 0]),
        ("Result F", {"u7": 0.3}, [0.9, 0.19, 0, 0.79]),
        ("Result G", {}, [0.62, 0.1, 0.95, 0.08]),
    ],
)
def test_the_local_results_state_the_true_coefficients(ref, changes, guess):
    u = values(**changes)
    j = JACOBIAN(rest(u, guess), u)
    entries = {f"j{a + 1}{b + 1}": x for (a, b), x in np.ndenumerate(j)}
    stated = [
        x.strip("`").split(" = ")[1]
        for label, x in kadhim.outline().theorems.at(ref).conditions
        if label == "Here"
    ]
    present = np.flatnonzero(guess)
    true = np.poly(j[np.ix_(present, present)])[1:]
    assert [float(sp.sympify(x).subs(entries)) for x in stated] == pytest.approx(true, rel=1e-6)
    assert growth(j) < 0


def placed(rng, absent):
    """Draw a state, and then parameters that make it an equilibrium without one disease or none."""
    while True:
        u = dict(zip(map(str, U), rng.lognormal(0, 1, 15), strict=True))
        p, s, h, v = rng.uniform(0.02, 0.6, 4) * [x != absent for x in "pshv"]
        u["u10"] *= 0.1 * v
        u["u1"] = (1 - p - u["u2"] * h / (u["u4"] + p) - u["u3"] * v / (u["u5"] + p)) / s
        for gain, loss in [("u6", "u1"), ("u13", "u2"), ("u15", "u3")]:
            u[gain] = u[loss] * rng.uniform(0.1, 1)
        if h:
            u["u12"] = u["u8"] * s + u["u13"] * p / (u["u4"] + p) - u["u7"]
        if v:
            u["u14"] = u["u9"] * s + u["u10"] * s / v + u["u15"] * p / (u["u5"] + p)
        u["u11"] = u["u6"] * p + (u["u7"] / s - u["u8"]) * h - u["u9"] * v - u["u10"]
        if min(u["u1"], u["u11"], u["u12"]) > 0:
            return values(**u), np.array([p, s, h, v])


@pytest.mark.parametrize(
    ("ref", "absent"), [("Result E", "v"), ("Result F", "h"), ("Result G", "")]
)
def test_results_e_to_g_on_seeded_equilibria(ref, absent):
    listed = [(k, x.strip("`")) for k, x in kadhim.outline().theorems.at(ref).conditions]
    definitions = (x.split(" = ") for label, x in listed if label == "Here")
    names = {name: sp.sympify(formula) for name, formula in definitions}
    conditions = [sp.sympify(x, names) for label, x in listed if label.startswith("(")]
    holds = sp.lambdify(sp.symbols("j1:5(1:5)"), conditions)
    rng, examples = np.random.default_rng(0), {}
    for _ in range(300):
        u, state = placed(rng, absent)
        assert FIELD(state, u) == pytest.approx([0] * 4, abs=1e-12)
        j = JACOBIAN(state, u)
        predicted = all(holds(*j.flat))
        assert predicted == (growth(j) < 0)
        if abs(growth(j)) > 0.01:
            examples[predicted] = u, state
    assert set(examples) == {True, False}
    for predicted, (u, state) in examples.items():
        distance = abs(run(u, state + 1e-5, end=1000).T - state).max(axis=1)
        assert distance[-1] < 1e-7 if predicted else distance.max() > 1e-3


def test_the_chapters_counterexample_at_e4():
    u = values(u1=4, u3=4, u9=4, u5=0.8, u6=3, u7=1, u15=1, u10=0.1, u11=0.1, u14=0.7)
    j = JACOBIAN(rest(u, [0.2, 0.1, 0, 0.1]), u)
    block = j[np.ix_([0, 1, 3], [0, 1, 3])]
    assert block.ravel() == pytest.approx([-0.12, -0.8, -0.8, 0.3, 0, -0.4, 0.08, 0.5, -0.1])
    (d11, d12, d14), (d21, _, d24), (d41, d42, d44) = block
    q1 = (d11 + d44) * (d14 * d41 - d44 * d11 + d24 * d42 + d12 * d21) + d12 * d24 * d41
    q2 = d42 * (d14 * d21 - d11 * d24) - d12 * d21 * d44
    assert (q1, q2) == pytest.approx((0.13912, -0.168))
    assert j[2, 2] < 0 < growth(j)


PER_HEAD = sp.lambdify(
    [kadhim.model.symbols, U],
    [sp.expand(f / x) for f, x in zip(kadhim.model.equations, kadhim.model.symbols, strict=True)],
)
COEXISTENCE = [0.24, 0.1, 1.316, 0.068]


def late_run(u, start):
    """Integrate the logarithms, and return the times and states of the last fifth of a long run."""
    t = np.linspace(8e4, 1e5, 4001)
    found = solve_ivp(
        lambda _, y: PER_HEAD(np.exp(y), u),
        (0, t[-1]),
        np.log(start),
        "LSODA",
        t,
        rtol=1e-9,
        atol=1e-10,
    )
    return t, np.exp(found.y)


def period(t, prey):
    troughs = t[1:-1][(prey[1:-1] < prey[:-2]) & (prey[1:-1] < prey[2:])]
    return np.diff(troughs).mean()


def test_runs_bracket_the_two_folds_of_cycles():
    small, large = ee.find_bifurcations(kadhim.model, "u6", 0.0035, 0.005).oscillations
    lower, hopf, upper = large.values.min(), small.values.min(), small.values.max()
    assert [lower, hopf, upper] == pytest.approx([0.004422, 0.004481, 0.004490], abs=5e-7)

    _, cycle = late_run(values(u6=0.00445), [0.1, *COEXISTENCE[1:]])
    boom = cycle[:, cycle[0].argmax()]
    assert late_run(values(u6=lower + 1e-6), boom)[1][0].min() < 1e-40
    assert np.ptp(late_run(values(u6=lower - 1e-6), boom)[1][0]) < 1e-6

    u = values(u6=upper - 1e-8)
    start = rest(u, COEXISTENCE) * [1.05, 1, 1, 1]
    t, (prey, *_) = late_run(u, start)
    assert 0.05 < np.ptp(prey) < 0.1 and round(period(t, prey), -2) == 1100
    assert late_run(values(u6=upper + 1e-6), start)[1][0].min() < 1e-40


def test_losing_a_tenth_of_the_prey_sets_off_boom_and_bust():
    u = values(u6=0.00445)
    state = rest(u, COEXISTENCE)
    assert late_run(u, state * [0.99, 1, 1, 1])[1][:, -1] == pytest.approx(state, abs=1e-5)
    assert late_run(u, state * [0.9, 1, 1, 1])[1][0].min() < 1e-40


def test_the_period_of_the_large_cycle():
    t, (prey, *_) = late_run(values(u6=0.005), [3.5, 0.2, 0.3, 0.4])
    assert period(t, prey) == pytest.approx(5310, abs=5)


@pytest.mark.parametrize(("u6", "u7"), [(0.005, 0.25), (0.02, 0.25), (0.01, 0.1)])
def test_boom_and_bust_keeps_both_diseases(u6, u7):
    _, (prey, *predators) = late_run(values(u6=u6, u7=u7), [3.5, 0.2, 0.3, 0.4])
    assert prey.min() < 1e-40 and prey.max() > 0.5 and np.min(predators) > 0.01


@pytest.mark.parametrize(("u7", "gentle"), [(0.15, True), (0.17, False)])
def test_the_loss_of_stability_on_each_side_of_the_bautin_point(u7, gentle):
    model = kadhim.model.with_parameters(u7=u7)
    (hopf,) = ee.find_bifurcations(model, "u6", 0.003, 0.005).points
    assert (hopf.lyapunov < 0) == gentle
    _, (prey, *_) = late_run(values(u6=hopf.value + 1e-6, u7=u7), hopf.state * [1.02, 1, 1, 1])
    assert 1e-3 < np.ptp(prey) < 0.05 if gentle else prey.min() < 1e-10


def test_the_wholly_infected_population_crashes_just_past_its_hopf_point():
    u = values(u14=7.76e-4)

    def rates(_, y):
        p, v = np.exp(np.minimum(y, 5))  # a trial step out of a trough can overshoot
        return [1 - p - u[2] * v / (u[4] + p), u[14] * p / (u[4] + p) - u[13]]

    found = solve_ivp(rates, (0, 2e6), np.log([0.6, 7.7]), "LSODA", rtol=1e-8, atol=1e-9)
    late = found.y[0, found.t > 1e6]
    assert found.success and late.min() < np.log(1e-40) and late.max() > np.log(0.9)


@pytest.mark.parametrize(("death", "returns"), [(4e-4, False), (6e-4, True)])
def test_susceptibles_can_invade_the_cycle_of_a_wholly_infected_population(death, returns):
    model = kadhim.model.with_parameters(u14=death)
    cycle = ee.find_limit(model, (0.5, 0, 0, 5), max_steps=10_000).cycle
    assert (ee.invasion_rates(model, cycle)["s"] > 0) == returns
    run = ee.simulate(model, cycle.states[0] + (0, 1e-200, 0, 0), cycle.period)
    assert (run.log10[-1, 1] > -200) == returns
