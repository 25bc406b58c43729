"""The ``ecoepi`` command: its arguments, and how each outcome becomes an exit code."""

from __future__ import annotations

import argparse
import os
import re
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress

from ecoepi_lib import __version__, papers
from ecoepi_lib.cli import analyse, audit, book
from ecoepi_lib.cli.console import Exit, Failure, prepare_streams, tell
from ecoepi_lib.errors import ModelError
from ecoepi_lib.formula import text

_EXIT_CODES = """exit codes:
  0    done, whatever the verdicts are
  1    a run or the book's build failed, or output could not be written
  2    bad arguments or a bad model file
  3    the book's tools are not installed
  130  interrupted
  141  the output pipe was closed"""


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="ecoepi",
        description="Check published eco-epidemiological models, or your own.",
        epilog=_EXIT_CODES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"ecoepi {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)

    sub = command("audit", "Check the claims of the replicated papers.")
    sub.add_argument(
        "paper", nargs="?", metavar="PAPER", help=f"{', '.join(papers.names())} (default: all)"
    )
    sub.add_argument("--json", action="store_true", dest="as_json", help="write JSON")
    sub.set_defaults(run=audit.run)

    sub = command("analyse", "Find a model's equilibria, cycles and bifurcations.")
    # Left to itself, argparse takes -1e-3 and -1/2 for options.
    vars(sub)["_negative_number_matcher"] = re.compile(r"-\.?\d")
    sub.add_argument("file", metavar="FILE", help="an XPPAUT .ode file or an SBML file")
    sub.add_argument(
        "--set",
        action="append",
        default=[],
        dest="settings",
        metavar="NAME=VALUE",
        help="change a parameter; may be repeated",
    )
    sub.add_argument(
        "--vary",
        nargs=3,
        action="append",
        metavar=("NAME", "LOW", "HIGH"),
        help="find the bifurcations as this parameter goes from LOW to HIGH; given twice,"
        " trace their curves over the two parameters",
    )
    sub.add_argument(
        "--cycles",
        action="store_true",
        help="search for cycles, and follow them along one --vary",
    )
    sub.add_argument(
        "--infected",
        metavar="NAMES",
        help="the classes that carry a disease, as in E,I, for its R0 (default: inferred)",
    )
    sub.add_argument(
        "--plot",
        metavar="FILE",
        help="save the picture of --vary, or else the run from the model's start (png, pdf, svg)",
    )
    sub.add_argument("--encoding", metavar="NAME", help="the file's code page, such as cp1253")
    sub.set_defaults(run=analyse.run)

    sub = command("book", "Write the book's sources to a folder, and build the site there.")
    sub.add_argument(
        "directory", metavar="DIR", help="a new or empty folder, or one that this command wrote"
    )
    sub.set_defaults(run=book.run)
    return parser


def _run(arguments: Sequence[str]) -> int:
    try:
        options = vars(_parser().parse_args(arguments))
    except SystemExit as stop:  # after --help, --version or a message on usage
        return Exit.BAD_INPUT if stop.code else Exit.DONE
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: tell(f"warning: {message}")
        options.pop("run")(**options)
    return Exit.DONE


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit code."""
    prepare_streams()
    try:
        code = _run(sys.argv[1:] if arguments is None else arguments)
        print(end="", flush=True)
        return code
    except ModelError as error:
        tell(f"error: {text.plain(str(error))}")
        return Exit.BAD_INPUT
    except Failure as error:
        tell(f"error: {error}")
        return error.code
    except KeyboardInterrupt:
        tell("interrupted")
        return Exit.INTERRUPTED
    except BrokenPipeError:
        _discard_output()
        return Exit.CLOSED_PIPE
    except OSError as error:
        tell(f"error: {error}")
        _discard_output()
        return Exit.FAILED


def _discard_output() -> None:
    """Keep Python from failing again when it flushes the output on exit."""
    try:
        sys.stdout.flush()
    except OSError:
        with suppress(OSError), open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), sys.stdout.fileno())
