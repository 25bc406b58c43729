"""Bifurcation curves over two parameters, and their special points."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from pytest import approx

import ecoepi_lib as ee
from ecoepi_lib.display import Look
from ecoepi_lib.papers import kadhim

ROSENZWEIG = "x'=x*(1 - x/K) - x*y/(1 + x); y'=y*(x/(1 + x) - d); par K=4, d=0.5"
OXIDATION = (
    "z=1 - x - y - s; x'=5*z^2 - 2*x^2 - 10*x*y; y'=q*z - 0.1*y - 10*x*y; s'=0.0675*(z - k*s);"
    " par q=1, k=0.4"
)
CIRCLES = (
    "s=(x - 3)^2 + (y - 3)^2; g={}; x'=g*(x - 3) - (y - 3); y'=g*(y - 3) + (x - 3); par a=0, b=0"
)
SQUARE = {"a": (-1, 1), "b": (-1, 1)}


def read(text):
    return ee.Model.from_text(text.replace("; ", "\n"))


def special(found, kind):
    return [tuple(point.values) for point in found.points if point.kind == kind]


@pytest.mark.parametrize("capacities", [(0.5, 6), (0.05, 500)])
def test_the_curves_of_the_rosenzweig_model(capacities):
    found = ee.find_boundaries(read(ROSENZWEIG), {"K": capacities, "d": (0.1, 0.9)})
    branch, hopf = found.curves
    assert (branch.kind, hopf.kind, found.points, found.certified) == ("branch", "hopf", (), False)
    K, d = branch.values.T
    assert K * (1 - d) == approx(d, rel=1e-7)
    K, d = hopf.values.T
    assert K * (1 - d) == approx(1 + d, rel=1e-7)
    assert hopf.states[:, 0] == approx(d / (1 - d))
    assert d.min() == 0.1


def test_the_reference_points_of_the_oxidation_model():
    model = read(OXIDATION)
    found = ee.find_boundaries(model, {"q": (0.5, 2), "k": (0.1, 2)})
    assert special(found, "bogdanov-takens") == [
        approx((1.16119871, 0.72233907), abs=1e-8),
        approx((1.41762764, 0.97139757), abs=1e-8),
    ]
    (hopf,) = (curve for curve in found.curves if curve.kind == "hopf")
    assert sorted(map(tuple, hopf.values[[0, -1]])) == list(
        map(approx, special(found, "bogdanov-takens"))
    )
    # The exact diagrams gain two folds past the cusp, and a Hopf point changes its kind.
    ((q, k),) = special(found, "cusp")

    def near(k, kind):
        diagram = ee.find_bifurcations(
            model.with_parameters(k=round(k, 6)), "q", q - 5e-3, q + 5e-3
        )
        return [point for point in diagram.points if point.kind == kind]

    assert [len(near(k + shift, "fold")) for shift in (-1e-5, 1e-5)] == [0, 2]
    assert len(special(found, "bautin")) == 2
    for q, k in special(found, "bautin"):  # noqa: B007 - `near` reads q
        assert near(k - 1e-4, "hopf")[0].lyapunov * near(k + 1e-4, "hopf")[0].lyapunov < 0


def test_a_cusp():
    found = ee.find_boundaries(read("x'=a + b*(x - 2) - (x - 2)^3; par a=0, b=0"), SQUARE)
    assert special(found, "cusp") == [approx((0, 0), abs=1e-8)]
    ((a, b),) = (curve.values.T for curve in found.curves)
    assert 27 * a**2 == approx(4 * b**3, abs=1e-7)


def test_a_bautin_point():
    found = ee.find_boundaries(read(CIRCLES.format("a + (b - 0.3)*s - s^2")), SQUARE)
    assert [(p.kind, tuple(p.values)) for p in found.points] == [
        ("bautin", approx((0, 0.3), abs=1e-8))
    ]


def test_a_closed_curve_is_traced_once():
    (curve,) = ee.find_boundaries(read(CIRCLES.format("0.25 - a^2 - b^2 - s")), SQUARE).curves
    assert (curve.values**2).sum(axis=1) == approx(0.25)
    assert (curve.values[0] == curve.values[-1]).all()
    assert np.ptp(curve.values, axis=0) == approx([1, 1], abs=0.01)


@pytest.mark.parametrize(
    "text",
    [
        "x'=b - 300*a^2 - (x - 2)^2",  # a fold curve with a tight bend, which is smooth
        "x'=x*(a + b*x - x^2)",  # a fold curve that ends on a branch curve
        # The Lyapunov coefficient changes sign through a pole, where z has a zero eigenvalue.
        "s=(x - 3)^2 + (y - 3)^2; g=a + z - 2; x'=g*(x - 3) - (y - 3); y'=g*(y - 3) + (x - 3);"
        " z'=b - (z - 2)^2 + s",
    ],
)
def test_no_special_point_is_invented(text):
    found = ee.find_boundaries(read(f"{text}; par a=0, b=0"), SQUARE)
    assert "fold" in [curve.kind for curve in found.curves]
    assert found.points == ()


def test_a_pole_of_the_lyapunov_coefficient_is_no_bautin_point():
    chart = ee.find_boundaries(kadhim.model, {"u6": (0.002, 0.006), "u7": (0.15, 0.19)})
    ((u6, u7),) = special(chart, "bautin")
    model = kadhim.model.with_parameters(u7=round(u7, 7))
    (hopf,) = ee.find_bifurcations(model, "u6", 0.99 * u6, 1.01 * u6).points
    assert abs(hopf.lyapunov) < 1e-3


def test_a_model_that_is_not_rational():
    found = ee.find_boundaries(
        read("x'=x*(a*exp(-x) - b); par a=1, b=1"), {"a": (1, 2), "b": (0.5, 3)}
    )
    ((a, b),) = (curve.values.T for curve in found.curves)
    assert a == approx(b)


def test_a_closed_population():
    model = read("S'=-b*S*I + R; I'=b*S*I - g*I; R'=g*I - R; par b=1, g=1; init S=1.9, I=0.1, R=0")
    found = ee.find_boundaries(model, {"b": (0.1, 1), "g": (0.1, 1)})
    ((b, g),) = (curve.values.T for curve in found.curves)
    assert 2 * b == approx(g)
    assert "S + I + R" in found.note


def test_regions_follow_the_curves_and_are_named_in_words():
    # Two grid points on each axis could not show the curves.
    chart = ee.map_communities(read(ROSENZWEIG), {"K": [0.5, 6], "d": [0.1, 0.9]})
    figure = chart.plot(look=Look(roles={"x": "prey", "y": "predator"}))
    names = [" ".join(entry.get_text().split()) for entry in figure.legends[0].get_texts()]
    assert names[:3] == [
        "1: prey $x$ alone",
        "2: prey $x$ and predator $y$",
        "3: no stable equilibrium",
    ]
    regions = [fill.get_paths()[0] for fill in figure.axes[0].collections]
    for d in (0.4, 0.5, 0.6):
        invasion, hopf = d / (1 - d), (1 + d) / (1 - d)
        capacities = invasion - 0.04, invasion + 0.04, hopf - 0.04, hopf + 0.04
        inside = [[r.contains_point((K, d)) for r in regions].index(True) for K in capacities]
        assert inside == [0, 1, 1, 2]
    plt.close(figure)


def test_a_border_that_is_no_bifurcation_is_found_by_sampling():
    # The mutualists' equilibrium escapes to infinity at a = 1.
    model = read("x'=x*(r - x + a*y); y'=y*(1 - y + a*x); par r=1, a=0")
    found = ee.find_boundaries(model, {"r": (0.5, 2), "a": (0, 1.7)})
    assert "escapes to infinity" in found.note
    figure = found.plot()
    coexistence = figure.axes[0].collections[0].get_paths()[0]
    for r in np.linspace(0.55, 1.95, 15):
        assert [coexistence.contains_point((r, a)) for a in (0.96, 1.04)] == [True, False]
    plt.close(figure)


def test_a_range_may_begin_where_the_equations_are_undefined():
    figure = ee.find_boundaries(read(ROSENZWEIG), {"K": (0, 2), "d": (0.1, 0.9)}).plot()
    assert figure.axes[0].get_xlim() == (0, 2)
    plt.close(figure)


def test_a_plane_without_curves():
    found = ee.find_boundaries(read(ROSENZWEIG), {"K": (0.1, 0.2), "d": (0.5, 0.9)})
    assert "No curve was found" in repr(found)
    assert len(found.plot().axes[0].collections) == 1
    plt.close("all")


@pytest.mark.parametrize(
    ("ranges", "message"),
    [
        ({"K": (1, 2)}, "two parameters"),
        ([("K", 1, 2), ("d", 0, 1)], "two parameters"),
        ({"K": (1, 2), 3: (0, 1)}, "two parameters"),
        ({"K": (1, 2), "d K": (0, 1)}, "share a parameter"),
        ({"K": (1, 2), "D": (0, 1)}, "Did you mean 'd'"),
        ({"K": (2, 1), "d": (0, 1)}, "empty"),
        ({"K": (1, 2, 3), "d": (0, 1)}, "two ends"),
        ({"K": 2, "d": (0, 1)}, "two ends"),
        ({"K": (1, np.inf), "d": (0, 1)}, "finite"),
    ],
)
def test_bad_input(ranges, message):
    with pytest.raises(ee.ModelError, match=message):
        ee.find_boundaries(read(ROSENZWEIG), ranges)
