"""The command line. tests/install checks it once installed, and with real builds of the book."""

import json
import os
import re
import signal
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import ecoepi_lib as ee
from ecoepi_lib import cli, papers
from ecoepi_lib.cli import book, sources
from ecoepi_lib.cli.console import Exit
from ecoepi_lib.papers import muhseen

ROOT = Path(__file__).parents[2]
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and links")

# The predator invades at K = 1, and cycles begin at K = 3.
MODEL = "x' = x*(1 - x/K) - x*y/(1 + x)\ny' = y*(x/(1 + x) - d)\npar K=2, d=0.5\n"
START = "init x=0.5, y=0.5\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("m.ode").write_text(MODEL + START)


@pytest.fixture
def run(capsys):
    return lambda line: (cli.main(line.split()), *capsys.readouterr())


def start(line, prelude="", env=None, **streams):
    program = f"{prelude}\nimport sys, _ecoepi\nsys.exit(_ecoepi.main())"
    return subprocess.Popen(
        [sys.executable, "-c", program, *line.split()],
        env={**os.environ, "PYTHONPATH": str(ROOT), **(env or {})},
        **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams},
    )


def test_version_and_help(run):
    assert run("--version") == (0, f"ecoepi {ee.__version__}\n", "")
    code, out, _ = run("--help")
    assert code == 0
    manual = (ROOT / "book/reference/command-line.md").read_text("utf-8")
    assert list(map(int, re.findall(r"^  (\d+) ", out, re.M))) == list(Exit)
    assert list(map(int, re.findall(r"^\| (\d+) \|", manual, re.M))) == list(Exit)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "COMMAND"),
        ("analyze m.ode", "analyse"),
        ("audit muhsen", "Did you mean 'muhseen'?"),
        ("analyse absent.ode", "Cannot read absent.ode"),
        ("analyse .", "Cannot read"),
        ("analyse m.ode --encoding nonsense", "nonsense"),
        ("analyse m.ode --set K", "NAME=VALUE"),
        ("analyse m.ode --set k2=1", "k2"),
        ("analyse m.ode --set K=many", "many"),
        ("analyse m.ode --set K=nan", "nan"),
        ("analyse m.ode --set K=0", "zero"),
        ("analyse m.ode --vary K 1", "3 arguments"),
        ("analyse m.ode --vary K 5 1", "lower end first"),
        ("analyse m.ode --vary z 1 5", "'z'"),
        ("analyse m.ode --vary K 1 5 --vary z 1 5", "'z'"),
        ("analyse m.ode --vary K 1 5 --vary d 0 1 --vary z 1 5", "one or two parameters"),
        ("analyse m.ode --plot out.doc", ".png"),
        ("analyse m.ode --plot absent/out.png", "folder that exists"),
        ("book m.ode", "not a folder"),
        ("book .", "not empty"),
    ],
)
def test_bad_input_is_named_and_changes_nothing(run, line, cause):
    code, out, err = run(line)
    assert (code, out) == (2, "")
    assert cause in err
    assert os.listdir() == ["m.ode"]


def test_the_audit_as_text_and_as_json(run):
    findings = muhseen.audit()
    code, out, _ = run("audit Muhseen")
    assert code == 0
    assert all(repr(finding) in out for finding in findings)
    assert out.split()[-6:] == [str(n) for n in (len(findings), *findings.counts.values())]

    code, out, _ = run("audit muhseen --json")
    document = json.loads(out)
    assert (code, document["format"], out.isascii()) == (0, 1, True)
    for record, finding in zip(document["findings"], findings, strict=True):
        witness = record.pop("witness")
        assert [(c["label"], c["text"]) for c in record.pop("conditions")] == [*finding.conditions]
        assert record.pop("aliases") == [*finding.aliases]
        keys = ("ref", "statement", "verdict", "evidence", "topic", "basis", "cause")
        assert record == {"paper": "muhseen", **{key: getattr(finding, key) for key in keys}}
        assert (witness is None) == (finding.witness is None)
        if witness:
            values = {name: Fraction(value) for name, value in witness["parameters"].items()}
            assert values == finding.witness.model.parameters
            assert witness["code"] == finding.witness.code
            assert tuple((witness["state"] or {}).values()) == (finding.witness.state or ())


def test_equilibria_follow_the_settings(run):
    assert re.search(r"\(1, 1\) +stable", run("analyse m.ode")[1])
    code, out, _ = run("analyse m.ode --set K=4 --set d=2/3")
    assert code == 0
    assert re.search(r"\(2, 1.5\) +stable", out)
    assert "certified complete" in out


def test_the_diagram_with_its_regimes_and_plot(run):
    code, out, _ = run("analyse m.ode --vary K 0.5 5 --plot out.svg")
    assert code == 0
    assert re.search(r"branch +1 .*hopf +3 .*Regimes.*1 +3 +x, y", out, re.S)
    assert "Hopf point" in Path("out.svg").read_text("utf-8")


@pytest.mark.parametrize("low", ["-2", "-.5", "-1e-3", "-1/2", "−2"])
def test_negative_numbers_are_not_options(run, low):
    Path("m.ode").write_text("x' = x*(r - x)\npar r=1")
    code, out, _ = run(f"analyse m.ode --vary r {low} 1 --set r={low}")
    assert code == 0
    assert f"from {float(Fraction(low.replace('−', '-'))):g} to 1" in out
    assert re.search(r"branch +0 ", out)


def test_a_numerical_search_says_so(run):
    Path("m.ode").write_text("x' = x*(r*exp(-x) - 1)\npar r=2")
    code, out, _ = run("analyse m.ode --vary r 0.5 3")
    assert (code, out.count("(not certified)")) == (0, 2)
    assert "0.6931" in out


def test_the_run_needs_a_start(run):
    assert run("analyse m.ode --plot out.PNG")[0] == 0
    picture = Path("out.PNG").read_bytes()
    assert picture.startswith(b"\x89PNG")
    Path("m.ode").write_text(MODEL)
    code, _, err = run("analyse m.ode --plot out.PNG")
    assert (code, Path("out.PNG").read_bytes()) == (2, picture)
    assert "init x=1" in err


def test_a_forced_model_has_only_its_run(run):
    Path("m.ode").write_text("x' = x*(2 + sin(t) - x)\ninit x=1")
    assert run("analyse m.ode")[0] == 2
    assert run("analyse m.ode --plot out.pdf")[0] == 0
    assert Path("out.pdf").read_bytes().startswith(b"%PDF")


def test_a_diverging_run_is_drawn_with_a_warning(run):
    Path("m.ode").write_text("x' = x\ninit x=1")
    code, _, err = run("analyse m.ode --plot out.png")
    assert (code, Path("out.png").exists()) == (0, True)
    assert "warning" in err


def test_no_equilibrium_and_a_run_that_fails(run):
    Path("m.ode").write_text("x' = -1\ny' = sqrt(x) - y\ninit x=1, y=1")
    code, out, err = run("analyse m.ode --plot out.png")
    assert (code, Path("out.png").exists()) == (1, True)
    assert "None was found." in out
    assert "failed at t = 1" in err


@posix
@pytest.mark.parametrize("plot", ["m.ode", "./m.ode", "soft.png", "hard.png"])
def test_the_plot_never_replaces_the_model(run, plot):
    Path("soft.png").symlink_to("m.ode")
    Path("hard.png").hardlink_to("m.ode")
    code, _, err = run(f"analyse m.ode --plot {plot}")
    assert (code, Path("m.ode").read_text()) == (2, MODEL + START)
    assert "is the model file" in err


def test_an_ascii_console():
    process = start("analyse m.ode", env={"PYTHONIOENCODING": "ascii"})
    out, err = process.communicate(timeout=120)
    assert (process.returncode, err) == (0, b"")
    assert b" +/- " in out


@posix
def test_a_closed_pipe_is_quiet():
    reading, writing = os.pipe()
    os.close(reading)
    process = start("analyse m.ode", stdout=writing)
    os.close(writing)
    assert (process.communicate(timeout=120)[1], process.returncode) == (b"", 141)


@posix
@pytest.mark.parametrize(
    ("moment", "code", "said"),
    [("sympy", -signal.SIGINT, b""), ("m.ode", 130, b"ecoepi: interrupted\n")],
)
def test_ctrl_c_is_quiet_while_importing_and_while_working(moment, code, said):
    prelude = f"""
import signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
def interrupt(event, arguments):
    if event in ("import", "open") and str(arguments[0]) == {moment!r}:
        signal.raise_signal(signal.SIGINT)
sys.addaudithook(interrupt)
"""
    process = start("analyse m.ode", prelude)
    assert (process.communicate(timeout=120)[1], process.returncode) == (said, code)


@pytest.fixture
def quick_build(monkeypatch):
    """Stand in for Jupyter Book, with a program that copies the table of contents."""
    monkeypatch.setattr(book, "_BUILD", "import shutil; shutil.copy('_toc.yml', '_build')")


def test_the_sources_hold_every_page_and_extension():
    listed = {path.with_suffix("").as_posix() for path in sources.listed(ROOT)}
    pages = re.findall(r"(?:file|root): (\S+)", (ROOT / "_toc.yml").read_text())
    scripts = [p for p in ROOT.glob("scripts/*.py") if "def setup(" in p.read_text("utf-8")]
    assert {*pages, *(f"scripts/{path.stem}" for path in scripts)} <= listed
    assert "scripts/refresh" not in listed


@pytest.mark.usefixtures("quick_build")
def test_the_book_keeps_edits_and_restores_what_is_missing(run):
    assert run("book new/copy")[0] == 0
    copy = Path("new/copy")
    (copy / "_toc.yml").write_text("edited")
    (copy / "notes.txt").write_text("mine")
    (copy / "book/intro.ipynb").unlink()
    code, out, _ = run("book new/copy")
    assert code == 0
    assert "copy: 1. Already" in out
    assert (copy / "_build/_toc.yml").read_text() == (copy / "_toc.yml").read_text() == "edited"
    assert (copy / "notes.txt").read_text() == "mine"
    assert (copy / "book/intro.ipynb").read_bytes() == (ROOT / "book/intro.ipynb").read_bytes()


@pytest.mark.usefixtures("quick_build")
@pytest.mark.parametrize(
    ("marker", "code", "said"),
    [
        ('{"format": 1, "version": "0.0.1"}', 0, "Release 0.0.1"),
        ('{"format": 2, "version": "9"}', 2, "later release"),
        ("[", 2, "damaged"),
    ],
)
def test_a_folder_from_another_release(run, marker, code, said):
    Path("copy").mkdir()
    Path("copy/.ecoepi-book.json").write_text(marker)
    result = run("book copy")
    assert (result[0], Path("copy/book").exists()) == (code, code == 0)
    assert said in result[2]


def test_missing_tools_are_named_before_anything_is_written(run, monkeypatch):
    required = ['absent-tool>=1; extra == "book"', 'absent-too; extra == "lab"']
    monkeypatch.setattr(book.metadata, "requires", lambda _: required)
    code, _, err = run("book copy")
    assert (code, Path("copy").exists()) == (3, False)
    assert "needs absent-tool." in err
    assert "ecoepi-lib[book]" in err


def test_a_failed_build_gives_its_cause_and_its_log(run, monkeypatch):
    monkeypatch.setattr(book, "_BUILD", "1/0")
    code, _, err = run("book copy")
    assert code == 1
    assert "ZeroDivisionError" in err
    assert "Traceback" not in err
    assert "Traceback" in Path("copy/_build/build.log").read_text()


def test_the_example_of_the_contributing_page_is_a_paper(run, tmp_path, monkeypatch):
    import matplotlib.pyplot as plt

    page = (ROOT / "book/reference/contributing.md").read_text("utf-8")
    Path("example.py").write_text(re.search(r"```python\n(.*?)```", page, re.S)[1])
    monkeypatch.setattr(papers, "__path__", [*papers.__path__, str(tmp_path)])
    try:
        code, out, _ = run("audit example --json")
    finally:
        example = sys.modules.pop("ecoepi_lib.papers.example", None)
        vars(papers).pop("example", None)
    assert code == 0
    found = json.loads(out)["findings"]
    assert [f["verdict"] for f in found] == ["corrected", "refuted", "reproduced"]
    rerun = eval(found[1]["witness"]["code"], {"ee": ee, "example": example})
    assert rerun.on("x")[0].stability == "unstable"
    assert example.outline().outcomes == ("can be mended",)
    assert set(example.__all__) == set(muhseen.__all__) - {"dimensional"}
    for figure in (example.diagram(), example.figures[1].plot()):
        assert figure.axes
        plt.close(figure)


def test_cycles_are_found_and_followed(run):
    code, out, _ = run("analyse m.ode --set K=4 --cycles --vary K 0.5 5 --plot out.png")
    assert code == Exit.DONE
    assert re.search(r"Cycles \(not certified\)\n.*\nx, y +18.43629 +stable +0.08692", out)
    assert re.search(r"Branches of cycles.*\n.*\nx, y +stable +3 +5 ", out)
    assert "No cycle was found" in run("analyse m.ode --cycles")[1]


def test_two_parameters_give_boundaries(run):
    code, out, _ = run("analyse m.ode --vary K 0.5 5 --vary d 0.2 0.6 --plot out.svg")
    assert code == Exit.DONE
    assert re.search(r"hopf +x, y +\(1.5, 0.2\) to \(4, 0.6\)", out)
    assert "no stable equilibrium" in Path("out.svg").read_text("utf-8")


def test_the_last_range_of_one_parameter_counts(run):
    assert "K from 2 to 4" in run("analyse m.ode --vary K 0.5 5 --vary K 2 4")[1]
