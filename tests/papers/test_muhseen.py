import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp
from scipy.optimize import fsolve
from scipy.signal import find_peaks

import ecoepi_lib as ee
from ecoepi_lib import claims
from ecoepi_lib.papers import muhseen

VERDICTS = {
    "reproduced": [
        "Eq. (2)",
        "Eq. (11)",
        "Theorem 1",
        "Section III, the count",
        "Observation 6, coexistence",
        "Observation 6, trend",
        "Theorem 3",
        "Theorem 4",
        "Theorem 5",
        "Fig. 2",
        "Fig. 8b",
    ],
    "corrected": ["Theorem 1, proof", "Theorem 6", "Eq. (14c)"],
    "unproven": ["Eq. (13a)"],
    "refuted": ["Section III, the list", "Theorem 7", "Fig. 4b", "Fig. 4c", "Fig. 4d"],
    "unclear": ["Eq. (8a)", "Eq. (15)"],
}


@pytest.mark.parametrize("verdict", VERDICTS)
def test_verdicts(verdict):
    found = {ref: muhseen.audit().at(ref).verdict for ref in VERDICTS[verdict]}
    assert found == dict.fromkeys(found, verdict)


def test_the_paper_truncates():
    assert "truncated" in muhseen.audit().at("Fig. 2").evidence


@pytest.mark.parametrize(("ref", "support"), [("Theorem 6", "x z w"), ("Theorem 7", "x y z w")])
def test_runs_leave_the_witnesses(ref, support):
    model = muhseen.audit().at(ref).witness.model
    unstable = next(p for p in ee.find_equilibria(model).on(support) if p.stability == "unstable")
    run = ee.simulate(model, unstable.state * 1.001, 4000, warn=False)
    assert np.abs(run.states - unstable.state).max() > 0.01


def test_there_can_be_eleven_equilibria():
    finding = muhseen.audit().at("Section III, the count")
    found = ee.find_equilibria(finding.witness.model)
    assert (len(found.points), found.certified) == (11, True)
    assert len({point.support for point in found.points}) <= 10


def test_no_witness_leaves_the_papers_model():
    witnesses = [finding.witness for finding in muhseen.audit() if finding.witness]
    assert len(witnesses) >= muhseen.audit().counts["refuted"]
    for witness in witnesses:
        p = witness.model.parameters
        assert p["w7"] * p["w10"] == p["w6"] * p["w11"]
        assert min(p.values()) > 0
        assert witness.state is None or min(witness.state) > 0


def test_what_stands_is_proved_and_what_falls_has_a_cause():
    outline = muhseen.outline()
    assert {(f.verdict, f.basis) for f in outline.theorems} == {("reproduced", "proved")}
    for finding in outline.findings:
        assert finding.basis == "proved" or finding.ref.startswith("Fig.")
        assert bool(finding.cause) == (finding.verdict != "reproduced")
    assert outline.outcomes == ("holds", "holds", "can be mended", "holds", "fails", "holds")


@pytest.mark.parametrize(
    ("name", "low", "high", "communities", "cuts"),
    [
        ("w1", 0.05, 0.9, ["", "xyzw"], [0.1254436108]),
        ("w2", 0.05, 1, ["xz", "xyz", "xyzw", "yzw"], [0.3, 0.3003201110, 0.6860080688]),
        (
            "w6 w10",
            0.1,
            0.9,
            ["xyz", "xyzw", "yzw", "xyzw"],
            [0.2144107143, 0.4006022159, 0.5990981837],
        ),
        ("w7 w11", 0.01, 0.5, ["yzw", "xyzw", "xyz"], [0.0497493958, 0.1684714286]),
    ],
)
def test_regimes(name, low, high, communities, cuts):
    regimes = ee.find_bifurcations(muhseen.model, name, low, high).regimes
    assert [" ".join(map("".join, r.stable)) for r in regimes] == communities
    assert [r.low for r in regimes[1:]] == pytest.approx(cuts, abs=1e-10)


def test_the_hopf_point_is_supercritical():
    (hopf,) = ee.find_bifurcations(muhseen.model, "w1", 0.1, 0.2).points
    assert hopf.frequency == pytest.approx(0.0452898, abs=1e-7)
    assert hopf.lyapunov < 0


def test_r0_adds_contact_and_birth():
    (healthy,) = ee.find_equilibria(muhseen.model).on("x y z")
    expected = (0.3 * 0.8 + 0.1 * 0.2 / 0.7) / 0.2001
    assert ee.reproduction_number(muhseen.model, "w", healthy) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("condition", "verdict"),
    [("z + w/w1 > 1 and w6*z > w7", "reproduced"), ("z + w > 1 and w6*z > w7", "refuted")],
)
def test_stability_without_the_first_prey(condition, verdict):
    there = claims.Scope(muhseen.model).at("y z w")
    found = claims.check_condition(
        "E_yzw", there, condition, "stable", necessary=True, hints=[{"w2": 0.7}]
    )
    assert found.verdict == verdict


# The tests below use only NumPy, SciPy and SymPy, on equations typed again from the paper.
# Here w[k] is the parameter wk, and v is the infected predator.
EQ_36 = np.array([np.nan, 0.5, 0.6, 0.6, 0.2, 0.3, 0.3, 0.1, 0.1, 0.1, 0.3, 0.1, 0.1, 0.0001])


def rates(state, w):
    x, y, z, v = state
    return np.array(
        [
            x * (1 - x - z - v / (w[1] + x)),
            y * (w[2] * (1 - y) - w[3] * z),
            z * (w[4] * x + w[5] * y - w[6] * v - w[8]) + w[7] * v,
            v * (w[9] * x / (w[1] + x) + w[10] * z - sum(w[11:])),
        ]
    )


def jacobian(state, w):
    return np.array([rates(state + 1e-20j * step, w).imag / 1e-20 for step in np.eye(4)]).T


def growth(state, w):
    return np.linalg.eigvals(jacobian(np.array(state), w)).real.max()


def run(start, w, t_end):
    """Integrate the logarithms, so that a rare population cannot turn negative."""

    def per_head(t, logs):
        state = np.exp(np.clip(logs, -200, 50))
        return rates(state, w) / state

    return np.exp(solve_ivp(per_head, (0, t_end), np.log(start), "LSODA", rtol=1e-8, atol=1e-8).y)


def changed(**values):
    w = EQ_36.copy()
    for name, value in values.items():
        w[int(name[1:])] = value
    return w


def draws(count, centre=EQ_36, spread=1.0):
    rng = np.random.default_rng(0)
    for _ in range(count):
        w = centre * np.exp(spread * rng.normal(size=14))
        w[11] = w[7] * w[10] / w[6]
        yield w


def equilibrium(guess, w):
    """Return the equilibrium near a guess that has the same species, or None."""
    present = np.array(guess) > 0
    full = np.eye(4)[:, present]
    found, _, status, _ = fsolve(
        lambda u: rates(full @ u, w)[present] / u, np.array(guess)[present], full_output=True
    )
    return full @ found if status == 1 and found.min() > 1e-6 else None


def assert_attracts(point, w):
    assert (rate := growth(point, w)) < 0
    assert run(point * 1.001 + 1e-9, w, -15 / rate)[:, -1] == pytest.approx(point, abs=1e-5)


def test_theorem_1_and_result_a_on_runs():
    for w in draws(12, spread=0.7):
        k = w[6] / w[10]
        a = w[4] + k * w[9]
        total = np.array([a, w[5] / w[3], 1, k]) @ run([2, 2, 2, 2], w, 300)
        bound = (a + w[2] * w[5] / w[3]) / min(1, w[2], w[8], w[12] + w[13])
        assert total.max() <= max(total[0], bound) * (1 + 1e-6)


def test_the_printed_proof_of_theorem_1_needs_one_more_condition():
    def excess(state, w):
        weights = np.array([w[4], w[5] / w[3], 1, w[4] / w[9]])
        gamma = min(1, w[2], w[8], sum(w[11:]) - w[9] * w[7] / w[4])
        return weights @ (rates(state, w) + gamma * state) - 2 * (w[4] + w[2] * w[5] / w[3])

    assert excess(np.array([0.5, 0.5, 5, 1]), EQ_36) > 0
    met = [w for w in draws(400) if w[4] * w[10] <= w[6] * w[9] < w[6] * w[4] * sum(w[11:]) / w[7]]
    states = np.random.default_rng(1).uniform(0, [1, 1, 20, 20], (20, 4))
    assert max(excess(state, w) for w in met for state in states) <= 0


def test_the_scaling_excludes_condition_13a():
    alpha, beta, k, m, p, r, mu = sp.symbols("alpha beta k m p r mu", positive=True)
    w6, w7, w10, b = beta * k / p, alpha * m * k / (r * p), beta / m, (alpha + mu) / r
    assert sp.expand(w7 * w10 - w6 * b).is_negative


def test_theorem_6_holds_once_corrected():
    met = 0
    for w in draws(40, changed(w1=3, w2=0.05, w6=2, w10=2), 0.2):
        if (point := equilibrium([0.89, 0, 0.09, 0.09], w)) is None:
            continue
        x, _, z, v = point
        ratio = w[4] * x * z**2 * (w[1] + x) / ((w[6] * z - w[7]) * w[7] * v)
        if w[2] < w[3] * z and (w[1] + x) ** 2 > max(ratio, v + w[1] * w[9] / w[10]):
            met += 1
            assert_attracts(point, w)
    assert met >= 5


def test_result_b():
    outcomes = set()
    for w in draws(100):
        matrix = [[1, 0, 1], [0, w[2], w[3]], [w[4], w[5], 0]]
        exists = np.linalg.solve(matrix, [1, w[2], w[8]]).min() > 0
        margins = [
            w[4] + w[5] - w[8],
            w[3] * w[5] - w[2] * (w[5] - w[8]),
            w[2] * w[4] - w[3] * (w[4] - w[8]),
        ]
        assert exists == (min(margins) > 0)
        outcomes.add(exists)
    assert outcomes == {True, False}


def test_result_c():
    outcomes = set()
    for w in draws(25, changed(w2=0.8), 0.3):
        z = sum(w[11:]) / w[10]
        y = 1 - w[3] * z / w[2]
        v = z * (w[5] * y - w[8]) / (w[6] * z - w[7])
        assert (min(y, v) > 0) == (w[5] * y > w[8])
        if w[5] * y > w[8]:
            outcomes.add(stable := z + v / w[1] > 1)
            assert (growth([0, y, z, v], w) < 0) == stable
            if stable:
                assert_attracts(np.array([0, y, z, v]), w)
    assert outcomes == {True, False}


def test_result_f():
    met = 0
    for w in draws(25, changed(w3=0.9), 0.15):
        if (point := equilibrium([0.3, 0.19, 0.54, 0.13], w)) is None:
            continue
        a = jacobian(point, w)
        s = -a[0, 2] * a[2, 0] - a[2, 3] * a[3, 2]
        r = a[2, 3] * (a[0, 0] * a[3, 2] - a[0, 2] * a[3, 0]) - a[0, 3] * a[2, 0] * a[3, 2]
        if a[0, 0] < 0 < r < -s * a[0, 0]:
            met += 1
            assert_attracts(point, w)
    assert met >= 5


@pytest.mark.parametrize(
    ("names", "low", "high", "present"),
    [
        ("w2", 0.05, 0.28, [1, 0, 1, 0]),
        ("w2", 0.32, 0.67, [1, 1, 1, 1]),
        ("w2", 0.7, 1, [0, 1, 1, 1]),
        ("w6 w10", 0.3, 0.39, [1, 1, 1, 1]),
        ("w6 w10", 0.42, 0.58, [0, 1, 1, 1]),
        ("w6 w10", 0.62, 0.7, [1, 1, 1, 1]),
    ],
)
def test_results_d_and_e_on_runs(names, low, high, present):
    for value in np.random.default_rng(0).uniform(low, high, 2):
        end = run([0.8, 0.7, 0.4, 0.2], changed(**dict.fromkeys(names.split(), value)), 2e5)[:, -1]
        assert list(end > 1e-6) == present


def test_observation_6_holds_at_its_own_values():
    ends = [run([0.8, 0.7, 0.4, 0.2], changed(w6=v, w10=v), 5e4)[:, -1] for v in (0.3, 0.4, 0.7)]
    assert np.min(ends) > 1e-4
    for end in ends[1:]:
        assert list(np.sign(end - ends[0])) == [-1, 1, -1, 1]


def test_observation_1_on_runs():
    for start in np.random.default_rng(0).uniform(0.01, 3, (5, 4)):
        end = run(start, EQ_36, 5000)[:, -1]
        assert end == pytest.approx([0.06497, 0.37133, 0.62867, 0.17309], abs=1e-5)


def late_run(w):
    """Return evenly spaced times and the states at them, once a run has settled."""

    def per_head(t, logs):
        return rates(np.exp(logs), w) / np.exp(logs)

    times = np.arange(5000, 7000, 0.1)
    start = np.log([0.1, 0.3, 0.6, 0.05])
    found = solve_ivp(per_head, (0, 7000), start, "LSODA", times, rtol=1e-9, atol=1e-9)
    return times, np.exp(found.y)


def test_high_and_low_peaks_alternate_inside_the_hopf_curve():
    _, (x, *_) = late_run(changed(w1=0.1, w2=0.4))
    peaks = x[find_peaks(x)[0]]
    assert peaks[2:] == pytest.approx(peaks[:-2], abs=1e-3)
    assert np.abs(np.diff(peaks)).min() > 0.05


def test_the_near_miss_of_figure_4d_on_runs():
    end = run([0.8, 0.7, 0.4, 0.2], changed(w1=0.497, w2=0.2), 1e6)[:, -1]
    assert list(end > 1e-6) == [1, 0, 1, 1]


# The tests below compare the library's cycles and map with those equations.
def test_the_cycle_slows_and_deepens():
    diagram = ee.find_bifurcations(muhseen.model, "w1", 0.05, 0.5, cycles=True)
    (branch,) = diagram.cycles
    assert set(branch.stability) == {"stable"}
    assert branch.values[-1] == pytest.approx(0.05)
    times, (x, *_) = late_run(changed(w1=0.05))
    assert np.diff(times[find_peaks(x)[0]])[-1] == pytest.approx(branch.periods[-1], abs=0.2)
    assert np.log10(x.min()) == pytest.approx(np.log10(branch.lows[-1, 0]), abs=0.05)
    # At E_xz the infected grow at the rate 0.05/(w1 + 0.5) + 0.15 - 0.2001.
    (entry,) = (point for point in diagram.points if point.kind == "branch")
    assert entry.value == pytest.approx(0.05 / 0.0501 - 0.5)


@pytest.mark.parametrize(
    ("w2", "w1", "community"),
    [
        (0.2, 0.7, "xz"),
        (0.32, 0.95, "xyz"),
        (0.2, 0.4, "xzw"),
        (0.8, 0.25, "yzw"),
        (0.55, 0.8, "xyzw"),
        (0.55, 0.1, ""),
    ],
)
def test_each_region_of_the_map(w2, w1, community):
    stable = ee.find_equilibria(muhseen.model.with_parameters(w1=w1, w2=w2)).stable
    assert " ".join("".join(point.support) for point in stable) == community
    for point in stable:
        assert_attracts(point.state, changed(w1=w1, w2=w2))
