import math
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

import ecoepi_lib as ee
from ecoepi_lib.papers import vijaya
from ecoepi_lib.papers.vijaya.equilibria import EXAMPLES

ROUTH_HURWITZ = {9: "X Y Z", 10: "W Y Z", 14: "W X Z", 15: "W X Y", 16: "W X Y Z"}
VERDICTS = {
    "reproduced": [
        *("Theorem 0.1", "Theorem 0.5", "Section 6, xi2", "Section 6, xi12"),
        *(f"Fig. {k}" for k in (2, 4, 7, 14, 18)),
    ],
    "corrected": [
        *(f"Theorem 0.{k}" for k in (2, 7, 8, 13, *ROUTH_HURWITZ)),
        *("Fig. 1", "Fig. 3", "Section 6, the list"),
    ],
    "refuted": ["Theorem 0.3", "Theorem 0.4", "Theorem 0.6", "Theorem 0.8, source"],
    "unproven": ["Theorem 0.6, sink", "Theorem 0.7, source", "Theorem 0.11", "Theorem 0.12"],
    "unclear": [
        *("Theorem 0.12, Jacobian", "Theorem 0.16, coefficients"),
        *("Fig. 9", "Section 8, prey", "Section 8, predators"),
    ],
}


def contact(rate):
    return vijaya.model.with_parameters(alpha=rate, beta=rate)


@pytest.mark.parametrize("verdict", VERDICTS)
def test_verdicts(verdict):
    found = {ref: vijaya.audit().at(ref).verdict for ref in VERDICTS[verdict]}
    assert found == dict.fromkeys(found, verdict)


def test_the_algebra_holds_once_the_text_is_mended():
    kinds = ("Jacobian", "eigenvalues", "coefficients")
    algebra = [f for f in vijaya.audit() if f.ref.endswith(kinds)]
    assert len(algebra) == 25
    assert all(f.verdict == "reproduced" or "it is reproduced" in f.evidence for f in algebra)


@pytest.mark.parametrize(("theorem", "support"), ROUTH_HURWITZ.items())
def test_only_the_determinant_exposes_each_witness(theorem, support):
    model = vijaya.audit().at(f"Theorem 0.{theorem}").witness.model
    quartics = [np.poly(p.eigenvalues).real for p in ee.find_equilibria(model).on(support)]
    assert any(a > 0 and c > 0 > d and a * b * c > c**2 + a**2 * d for _, a, b, c, d in quartics)


@pytest.mark.parametrize("number", [1, 3])
def test_the_periodic_point_is_a_snapshot_of_decay(number):
    run = ee.simulate(vijaya.model, vijaya.figures[number].panels[0].starts[0], 1)
    assert run.final.max() == pytest.approx(1 / math.e, abs=1e-9)
    assert round(run.final.max(), 7) == round(0.367879356307219, 7)


def test_figure_7_rests_on_a_line_of_equilibria():
    limit = ee.find_limit(vijaya.model, (0, 1, 1, 0))
    assert limit.kind == "continuum"
    assert limit.state == pytest.approx([0, 1, 1, 0])


@pytest.mark.parametrize("level", [1, 0.1])
@pytest.mark.parametrize(
    ("rate", "kind", "state"),
    [
        (0, "continuum", [0.75488, 0.56984, 0.43016, 0.43016]),
        (0.5, "equilibrium", [0.70711, 0.58579, 0, 0.76777]),
    ],
)
def test_limits_at_rho2(level, rate, kind, state):
    limit = ee.find_limit(contact(rate), [level] * 4)
    assert limit.kind == kind
    assert limit.state == pytest.approx(state, abs=1e-5)


@pytest.mark.parametrize("level", [1, 0.1])
def test_only_infected_prey_remain_at_the_highest_rate(level):
    run = ee.simulate(contact(1), [level] * 4, times=[1e6])
    assert run.final == pytest.approx([0.001, 0.999, 0, 0.002], abs=1e-5)


def test_the_predator_grows_exponentially():
    run = ee.simulate(vijaya.model.with_parameters(a3=2), (0, 1, 1, 0), 20)
    assert run["Y"] == pytest.approx(np.exp(run.t), rel=1e-6)


def test_the_witness_at_the_negative_point_shows_the_offending_eigenvalue():
    code = vijaya.audit().at("Theorem 0.6").witness.code
    eigenvalues = eval(code, {"ee": ee, "vijaya": vijaya})
    assert min(complex(e).real for e in eigenvalues) == pytest.approx(-1)


def sweep(**changes):
    return ee.find_bifurcations(vijaya.model.with_parameters(**changes), "alpha beta", 0, 2)


def test_the_papers_parameters_have_one_threshold():
    regimes = [(r.high, r.stable) for r in sweep().regimes]
    assert regimes == [(1, (("W", "X", "Z"),)), (2, ())]


@pytest.mark.parametrize(
    ("d1", "d2", "left"), [(1.1, 1.1, "X"), (0.9, 0.9, "XZ"), (1.1, 0.9, "XZ"), (0.9, 1.1, "XYZ")]
)
def test_the_tie_breaks_three_ways(d1, d2, left):
    assert sweep(d1=d1, d2=d2).regimes[-1].stable == (tuple(left),)


def test_coexistence_and_the_hopf_point():
    diagram = sweep(a3=2.2)
    (together,) = (r for r in diagram.regimes if r.stable == (vijaya.model.states,))
    assert (together.low, together.high) == pytest.approx((0.4486263, 1.042016))
    (hopf,) = (p for p in diagram.points if p.kind == "hopf" and p.attracting)
    # At xi5, a2*a4*X = a3*beta*Y reduces to beta = a3*(a3 - 1) - 1.
    assert hopf.value == pytest.approx(2.2 * 1.2 - 1)
    assert hopf.lyapunov < 0


def test_a_true_cycle():
    cycling = contact(1.4).with_parameters(a3=2.2)
    run = ee.simulate(cycling, [0.5] * 4, times=np.linspace(500, 1000, 4000))
    for half in np.array_split(run["Y"], 2):
        assert (half.min(), half.max()) == pytest.approx((0.039, 0.722), abs=1e-3)


@pytest.mark.parametrize(
    ("infected", "at", "formula"),
    [
        ("X", "W Y Z", "(r2 + alpha*W)/(c2*Z)"),
        ("Z", "W X Y", "(c4*W/(m*W + 1) + a4*X + beta*Y)/d2"),
    ],
)
def test_reproduction_numbers(infected, at, formula):
    found = ee.reproduction_number(vijaya.model, infected, at)
    assert (found - vijaya.model.expression(formula)).cancel() == 0


def parameters(**changes):
    given = {name: float(value) for name, value in vijaya.model.parameters.items()}
    return SimpleNamespace(**given | changes)


def drawn(seed, count):
    """Draw parameter sets within a factor of five of 1."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        yield parameters(**{name: 5 ** rng.uniform(-1, 1) for name in vijaya.model.parameters})


def per_head(p, state):
    """System (2.1), typed afresh so that the tests below do not rest on the library."""
    w, x, y, z = state
    h = w / (p.m * w + 1)
    return np.array(
        [
            p.r1 - p.a1 * w - p.c1 * y / (p.m * w + 1) - p.alpha * x,
            p.r2 - p.a2 * x - p.c2 * z + p.alpha * w,
            p.c3 * h + p.a3 * x - p.d1 - p.beta * z,
            p.c4 * h + p.a4 * x - p.d2 + p.beta * y,
        ]
    )


def integrate(p, start, t_end):
    solution = solve_ivp(
        lambda _, logs: per_head(p, np.exp(logs)), (0, t_end), np.log(start), "LSODA", rtol=1e-8
    )
    assert solution.success
    return np.exp(solution.y)


def real_parts(p, state):
    steps = np.array(state) + 1e-20j * np.eye(4)
    return np.linalg.eigvals([(x * per_head(p, x)).imag / 1e-20 for x in steps]).real


def test_every_theorem_that_stands_is_proved():
    outline = vijaya.outline()
    standing = outline.findings.select(verdict="reproduced corrected")
    assert {f.basis for f in standing if f.ref.startswith(("Theorem", "Section"))} == {"proved"}
    assert {(f.verdict, f.basis) for f in outline.theorems} == {("reproduced", "proved")}


def test_exactly_the_findings_that_fail_have_a_cause():
    assert all(bool(f.cause) == (f.verdict != "reproduced") for f in vijaya.audit())
    assert vijaya.outline().outcomes == ("can be mended",) * 5 + ("is not settled",)


def test_witnesses_lie_inside_the_model():
    # Theorem 0.6 is itself about a point with a negative coordinate.
    for finding in vijaya.audit():
        if finding.witness and finding.ref != "Theorem 0.6":
            assert min(finding.witness.model.parameters.values()) > 0, finding.ref
            assert min(finding.witness.state or [0]) >= 0, finding.ref
    assert min(vijaya.audit().at("Theorem 0.4").witness.state) > 0


def test_the_infected_predator_runs_away_from_a_positive_start():
    assert integrate(parameters(m=0.3, a1=0.05), [4, 1, 4, 0.1], 10)[3, -1] > 1e7


@pytest.mark.parametrize("number", EXAMPLES)
def test_each_kind_without_a_formula_occurs(number):
    changes, point = EXAMPLES[number]
    p = parameters(**{name: float(Fraction(value)) for name, value in changes.items()})
    state = np.array([float(Fraction(point.get(name, 0))) for name in "WXYZ"])
    assert state * per_head(p, state) == pytest.approx([0] * 4)


def test_the_missing_kinds_need_a_tie():
    p = SimpleNamespace(**{name: sp.Symbol(name) for name in vijaya.model.parameters})
    level = sp.Symbol("level")
    xy, wz = per_head(p, (0, p.r2 / p.a2, level, 0)), per_head(p, (p.r1 / p.a1, 0, 0, level))
    assert (xy[1], wz[0]) == (0, 0)
    assert sp.cancel(xy[2] * p.a2 - (p.a3 * p.r2 - p.a2 * p.d1)) == 0
    assert sp.cancel((wz[3] + p.d2) * (p.a1 + p.m * p.r1) - p.c4 * p.r1) == 0


@pytest.mark.parametrize("rate", [0, 0.2, 0.5, 0.8, 1])
def test_prey_rise_and_predators_fall_only_from_the_sparse_start(rate):
    p = parameters(alpha=rate, beta=rate)
    steps = np.diff(integrate(p, [0.1] * 4, 1))
    assert steps[:2].min() > 0 > steps[2:].max()
    assert integrate(p, [1] * 4, 1)[:2, -1].max() < 1


def test_result_a_on_seeded_runs():
    for p in drawn(1, 10):
        w = p.r1 / p.a1
        x = (p.r2 + p.alpha * w) / p.a2
        p.d1, p.d2 = 1.1 * p.a3 * x, 1.1 * p.c4 * w / (p.m * w + 1)
        k, g = p.c3 / p.c1 + p.a4 / p.c2, min(p.d1, p.d2) / 11
        total = np.array([k, k, 1, 1]) @ integrate(p, [w / 2, x / 2, 1, 1], 50)
        ceiling = k * ((p.r1 + g) ** 2 / p.a1 + (p.r2 + g) ** 2 / p.a2) / (4 * g)
        assert total.max() <= max(total[0], ceiling) * (1 + 1e-6)


def test_result_b_on_seeded_runs():
    for p in drawn(2, 10):
        top = p.r1 / p.a1
        p.d2 = 0.5 * p.c4 * top / (p.m * top + 1)
        w = (p.d2 / (p.c4 - p.m * p.d2) + top) / 2
        few = (p.r1 - p.a1 * w) / (2 * (p.c1 + p.alpha))
        many = (p.r2 + p.alpha * top) / p.c2 + (p.c3 * top + p.a3 * few) / p.beta
        growth = p.c4 * w / (p.m * w + 1) - p.d2
        assert integrate(p, [w, few, few, many], 3 / growth)[3, -1] > many * math.exp(3)


def test_results_c_and_d_at_seeded_parameters():
    present = 0
    for p in drawn(3, 200):
        for saddle in ((0, 0, p.d2 / p.beta, -p.d1 / p.beta), (p.r1 / p.a1, 0, 0, 0)):
            assert real_parts(p, saddle).min() < 0 < real_parts(p, saddle).max()
        w = p.d1 / (p.c3 - p.m * p.d1)
        if 0 < w < p.r1 / p.a1:
            present += 1
            assert real_parts(p, (w, 0, (p.r1 - p.a1 * w) * (p.m * w + 1) / p.c1, 0)).max() > 0
            assert p.alpha * p.d1 + p.r2 * p.c3 > p.m * p.r2 * p.d1  # so Theorem 0.12 is empty
    assert present > 10


def criteria(p):
    """Give the point of each of Results E to I, and whether it is said to be stable."""
    starved = p.a3 * p.r2 < p.a2 * p.d1 and p.a4 * p.r2 < p.a2 * p.d2
    yield "E", (0, p.r2 / p.a2, 0, 0), starved and p.r1 * p.a2 < p.alpha * p.r2
    closed = p.d2 * (p.beta * p.a2 + p.a3 * p.c2) < p.a4 * (p.beta * p.r2 + p.c2 * p.d1)
    z = (p.r2 - p.a2 * p.d2 / p.a4) / p.c2
    yield "F", (0, p.d2 / p.a4, 0, z), closed and p.r1 * p.a4 < p.alpha * p.d2
    w = (p.r1 * p.a2 - p.alpha * p.r2) / (p.alpha**2 + p.a1 * p.a2)
    x, h = (p.r2 + p.alpha * w) / p.a2, w / (p.m * w + 1)
    yield "G", (w, x, 0, 0), p.c3 * h + p.a3 * x < p.d1 and p.c4 * h + p.a4 * x < p.d2
    x = (p.beta * p.r2 + p.c2 * p.d1) / (p.beta * p.a2 + p.a3 * p.c2)
    y, z = (p.d2 - p.a4 * x) / p.beta, (p.a3 * x - p.d1) / p.beta
    damped = p.a3 * p.beta * y < p.a2 * p.a4 * x
    yield "H", (0, x, y, z), damped and p.r1 < p.alpha * x + p.c1 * y
    spare = np.poly1d([-p.a4 * p.a1 / p.alpha, p.a4 * p.r1 / p.alpha - p.d2])
    for w in (spare * np.poly1d([p.m, 1]) + np.poly1d([p.c4, 0])).roots:
        if np.isreal(w):
            x, h = (p.r1 - p.a1 * w) / p.alpha, w / (p.m * w + 1)
            z = (p.r2 + p.alpha * w - p.a2 * x) / p.c2
            closed = p.c3 * h + p.a3 * x < p.d1 + p.beta * z
            yield "I", (w, x, 0, z), closed and p.alpha * p.c4 < p.a1 * p.a4 * (p.m * w + 1) ** 2


def test_results_e_to_i_at_seeded_parameters():
    seen = set()
    for p in drawn(4, 400):
        for name, point, stable in criteria(p):
            if min(point) >= 0:
                assert (real_parts(p, point).max() < 0) == stable
                assert real_parts(p, point).min() < 0
                seen.add((name, stable))
    assert len(seen) == 10


def favoured(rate, a3=2.2):
    return {"alpha": rate, "beta": rate, "a3": a3}


def booms(changes, start, t_end):
    """Return the times and heights of the peaks of Y, and the heights of its troughs."""
    p = parameters(**changes)

    def growth(_, logs):
        return per_head(p, np.exp(np.minimum(logs, 50)))  # a trial step can overshoot

    found = solve_ivp(
        growth, (0, t_end), np.log(start), "DOP853", events=lambda t, u: growth(t, u)[2], rtol=1e-8
    )
    assert found.success
    times, levels = found.t_events[0], np.exp(found.y_events[0][:, 2])
    peaks = np.flatnonzero(levels[1:] > levels[:-1]) + 1
    return times[peaks], levels[peaks], levels[peaks - 1]


@pytest.mark.parametrize(("rate", "kinds"), [(1.4, ["stable"]), (1.1, ["stable", "unstable"])])
def test_the_table_of_cycles(rate, kinds):
    model = vijaya.model.with_parameters(**favoured(rate))
    cycles = ee.find_cycles(model)
    assert [cycle.stability for cycle in cycles] == kinds
    times, peaks, troughs = booms(favoured(rate), (0.1, 1, 0.5, 0.2), 1000)
    assert cycles[0].period == pytest.approx(times[-1] - times[-2], rel=1e-3)
    swing = cycles[0]["Y"].min(), cycles[0]["Y"].max()
    assert swing == pytest.approx((troughs[-1], peaks[-1]), rel=0.01)
    # Without W the growth rates are linear, so a cycle's averages are the coordinates of xi5.
    x, y = (rate + 1) / (rate + 2.2), 1.2 / (rate * (rate + 2.2))
    assert 1 - y - rate * x < 0
    for cycle in cycles:
        assert ee.invasion_rates(model, cycle)["W"] == pytest.approx(1 - y - rate * x, rel=1e-5)


def test_the_cycle_ends_in_a_fold():
    model = vijaya.model.with_parameters(a3=2.2)
    diagram = ee.find_bifurcations(model, "alpha beta", 1.05, 1.8, cycles=True)
    (family,), points = diagram.cycles, diagram.points
    assert family.ending == "its period grows without bound"
    assert [point.kind for point in points] == ["cycle fold", "hopf"]
    fold, start = points[0], (0.1, 1, 0.5, 0.2)
    times, peaks, _ = booms(favoured(fold.value + 0.003), start, 2500)
    assert peaks[-1] == pytest.approx(peaks[-2], rel=1e-3)
    assert 0.9 * fold.period < times[-1] - times[-2] < fold.period
    assert booms(favoured(fold.value - 0.003), start, 4000)[1][-1] > 10


@pytest.mark.parametrize(
    ("rate", "a3", "start", "t_end"),
    [
        (1.1, 2.2, (0.1, 1, 0.5, 1e-6), 1500),  # beyond the unstable cycle
        (1.05, 2.2, (1, 1, 1, 1), 3000),  # between coexistence and the fold of cycles
        (0.3, 2.2, (1, 1, 1, 1), 300),  # in the map's upper left corner
    ],
)
def test_outbreaks_grow(rate, a3, start, t_end):
    _, peaks, _ = booms(favoured(rate, a3), start, t_end)
    assert np.diff(peaks[-5:]).min() > 0
    assert peaks[-1] > 25


@pytest.mark.parametrize(
    ("rate", "a3", "stable"),
    [
        (0.6, 1.3, {"WXZ"}),
        (1.5, 1.4, {"XYZ"}),
        (0.18, 1.55, {"XYZ"}),
        (0.7, 2.1, {"WXYZ"}),
        (0.4, 1.7, {"XYZ", "WXYZ"}),
        (1.01, 1.9, {"XYZ", "WXYZ"}),
        (0.2, 1.243, {"WXZ", "XYZ"}),
        (1.4, 2.3, set()),
        (0.25, 2.2, set()),
    ],
)
def test_a_point_in_each_region_of_the_map(rate, a3, stable):
    points = ee.find_equilibria(vijaya.model.with_parameters(**favoured(rate, a3))).points
    p = parameters(**favoured(rate, a3))
    assert {"".join(x.support) for x in points if real_parts(p, x.state).max() < 0} == stable


@pytest.mark.parametrize(("rate", "gentle"), [(0.2, False), (0.5, True)])
def test_the_hopf_bifurcation_on_each_side_of_the_bautin_point(rate, gentle):
    a3 = (1 + math.sqrt(5 + 4 * rate)) / 2  # on the Hopf curve, where only nonlinear terms act
    x, y = (rate + 1) / (rate + a3), (a3 - 1) / (rate * (rate + a3))
    _, peaks, _ = booms(favoured(rate, a3), (1e-12, x, 1.5 * y, 1 - x), 600)
    assert set(np.diff(peaks[len(peaks) // 2 :]) < 0) == {gentle}
