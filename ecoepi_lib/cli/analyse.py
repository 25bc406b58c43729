"""``ecoepi analyse``: the equilibria, cycles and bifurcations of a model in a file."""

from __future__ import annotations

import io
import os
from collections.abc import Sequence
from pathlib import Path

import ecoepi_lib as ee
from ecoepi_lib.analysis.dynamics.simulation import COMPLETE, FAILED
from ecoepi_lib.analysis.equilibria.totals import confine
from ecoepi_lib.cli.closed import equilibria_within, print_outbreak
from ecoepi_lib.cli.console import Failure, tell
from ecoepi_lib.cli.reproduction import chosen_classes, print_reproduction
from ecoepi_lib.errors import ModelError
from ecoepi_lib.formula import text
from ecoepi_lib.model import uses_time

_PICTURES = (".png", ".pdf", ".svg", ".eps", ".jpg", ".jpeg", ".tif", ".tiff")


def run(
    file: str,
    settings: Sequence[str],
    vary: Sequence[Sequence[str]] | None,
    cycles: bool,
    plot: str | None,
    encoding: str | None,
    infected: str | None,
) -> None:
    """Print a model's equilibria and, on request, its cycles and bifurcations, and save a plot."""
    vary = vary or []
    ranges = {name: ends for name, *ends in vary}  # as with --set, the last word on a name counts
    if len(ranges) > 2:
        raise ModelError(f"--vary takes one or two parameters, but got {text.listing(ranges)}.")
    model = ee.read_model(file, encoding=encoding)
    for setting in settings:
        name, equals, value = map(str.strip, setting.partition("="))
        if not (name and equals and value):
            raise ModelError(f"--set takes NAME=VALUE, as in K=2.5, but got '{setting}'.")
        model = model.with_parameters(**{name: value})
    classes = chosen_classes(model, infected)
    picture = None if plot is None else _picture(plot, file)
    if picture and not vary and (unset := [x for x in model.states if x not in model.start]):
        raise ModelError(
            f"A run needs a start for {text.listing(unset)}. Add a line such as"
            f" 'init {unset[0]}=1' to {file}, or plot a diagram with --vary."
        )
    if uses_time(model) and (vary or cycles or not picture):
        raise ModelError(
            f"The equations in {file} depend on time, so they have no equilibria to find."
            " Replace the forcing by a parameter, or use --plot alone to draw a run."
        )
    if vary and (varied := confine(model, " ".join(ranges).split())).needs_start:
        raise ModelError(text.plain(varied.note))
    diagram = ee.find_bifurcations(model, *vary[-1], cycles=cycles) if len(ranges) == 1 else None
    boundaries = ee.find_boundaries(model, ranges) if len(ranges) == 2 else None

    print(f"States: {', '.join(model.states)}")
    print(f"Parameters: {text.plain(text.assignments(model.parameters)) or 'none'}", flush=True)
    if uses_time(model):
        print("\nThe equations depend on time, so equilibria are not sought.")
    else:
        confined = confine(model)
        if confined.note:
            print(f"\n{text.plain(confined.note)}")
        found = equilibria_within(confined)
        print(f"\nNon-negative equilibria ({_standing(found.certified)})\n{found!r}")
        if not (found.points or found.continua):
            print("There is none." if found.certified else "None was found.")
        if found.continua:
            print_outbreak(confined, model)
        print_reproduction(model, confined, found, classes)
    if cycles:
        print(f"\nCycles (not certified)\n{ee.find_cycles(model)!r}")
    if boundaries:
        print(f"\nBoundaries (not certified)\n{boundaries!r}")
    if diagram:
        low, high = text.number(diagram.low, 7), text.number(diagram.high, 7)
        span = f"{diagram.name} from {low} to {high}"
        print(f"\nBifurcations for {span} ({_standing(diagram.certified)})\n{diagram!r}")
        print(f"\nRegimes\n{diagram.regimes!r}")
        if cycles:
            print(f"\nBranches of cycles (not certified)\n{diagram.cycles!r}")
    if picture:
        print(flush=True)
        _plot(model, diagram or boundaries, picture)


def _standing(certified: bool) -> str:
    return "certified complete" if certified else "not certified"


def _picture(plot: str, file: str) -> Path:
    """Return the path of the plot, after checking it, so that no long analysis is wasted."""
    path = Path(os.path.expanduser(plot))
    if os.path.exists(path) and path.samefile(os.path.expanduser(file)):
        raise ModelError(f"{plot} is the model file. Give the plot another name.")
    if path.suffix.lower() not in _PICTURES:
        endings = text.listing(_PICTURES, "or")
        raise ModelError(f"Cannot tell the format of '{plot}'. End its name in {endings}.")
    if os.path.isdir(path) or not os.path.isdir(path.parent):
        raise ModelError(f"Cannot write {plot}. Name a file in a folder that exists.")
    return path


def _plot(model: ee.Model, diagram: ee.Diagram | ee.Boundaries | None, path: Path) -> None:
    import matplotlib

    matplotlib.use("agg")
    import matplotlib.pyplot as plt

    from ecoepi_lib.display import plot_run
    from ecoepi_lib.display.style import style

    if diagram:
        diagram.plot()
    else:
        run = ee.simulate(model, warn=False)
        plot_run(run)
    # Drawn in memory first, so that an interruption leaves an earlier plot whole.
    drawn = io.BytesIO()
    with style():
        plt.gcf().savefig(drawn, format=path.suffix[1:].lower())
    plt.close()
    path.write_bytes(drawn.getvalue())
    print(f"Wrote {path}")
    if not diagram and run.status != COMPLETE:
        message = f"{text.plain(run.message)} The plot ends there."
        if run.status == FAILED:
            raise Failure(message)
        tell(f"warning: {message}")
