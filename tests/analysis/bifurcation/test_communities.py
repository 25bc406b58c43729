import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import matplotlib.pyplot as plt
import numpy as np
import pytest

import ecoepi_lib as ee
from ecoepi_lib.analysis.progress import progress

COMPETITION = ee.Model.from_text("x' = x*(1 - x - a*y)\ny' = y*(1 - y - b*x)\npar a=0.5, b=0.5")
GRID = {"a": [0.5, 1, 2], "b": [0.5, 2]}
LABELS = [["x y", "x"], ["none", "x"], ["y", "several"]]


def test_the_four_outcomes_of_competition_and_a_border():
    found = ee.map_communities(COMPETITION, GRID)
    assert found.labels.tolist() == LABELS
    key = [entry.get_text() for entry in found.plot().legends[0].get_texts()]
    assert [" ".join(entry.split()) for entry in key[:4]] == [
        "1: $x$ alone",
        "2: $y$ alone",
        "3: $x$ and $y$",
        "4: $x$ alone, or $y$ alone, depending on the start",
    ]
    plt.close("all")


def test_a_process_pool_gives_the_same_map():
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        assert ee.map_communities(COMPETITION, GRID, executor=pool).labels.tolist() == LABELS


@pytest.mark.parametrize("grid", [{"a": [1, 2]}, {"a": [1, 2], "c": [1, 2]}, {"a": [1, 2], "b": 3}])
def test_bad_grids(grid):
    with pytest.raises(ee.ModelError):
        ee.map_communities(COMPETITION, grid)


def test_progress_is_shown_only_at_a_terminal(monkeypatch):
    items = [1, 2]
    assert progress(items, "work") is items
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert progress(items, "work") is not items
    assert list(progress(items, "work")) == items


def test_the_map_has_the_colours_of_its_legend():
    figure = ee.map_communities(COMPETITION, GRID).plot()
    figure.canvas.draw()
    drawn = [tuple(cells.get_facecolor()[0]) for cells in figure.axes[0].collections]
    assert drawn == [patch.get_facecolor() for patch in figure.legends[0].get_patches()]
    plt.close(figure)


def test_the_axes_follow_the_spacing_of_the_grid():
    grid = {"a": np.geomspace(0.03, 2, 5), "b": np.linspace(0.001, 2, 5)}
    figure = ee.map_communities(COMPETITION, grid).plot()
    assert (figure.axes[0].get_xscale(), figure.axes[0].get_yscale()) == ("log", "linear")
    plt.close(figure)
