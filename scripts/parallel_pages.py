"""A Sphinx extension that reads, and so executes, several pages at once.

``jupyter-book build`` has no option for this. ``BOOK_JOBS`` sets the number of processes
(default 2). Sphinx itself stays with one on Windows, and for five pages or fewer.
"""

import os
import re
from collections.abc import Sequence
from pathlib import Path

import sphinx.builders
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

# These keep no state while pages are read, but do not tell Sphinx so.
_STATELESS = ("sphinx-mathjax-offline", "sphinx_jupyterbook_latex", "sphinx_multitoc_numbering")


def _one_page_each(pages: Sequence[str], processes: int) -> list[list[str]]:
    # Sphinx's own batches are alphabetical, which gives all the slow chapters to one process.
    # It starts one batch in each process, and then takes the waiting ones from the end.
    return [[page] for page in (*pages[:processes], *reversed(pages[processes:]))]


def _turn(page: str, source: str) -> tuple[int, int]:
    """Put the chapters first, and after the other notebooks those that wait for their audits.

    Within each group the longest comes first, and the pages that run nothing come last of all, so
    that no process is left with a slow page at the end.
    """
    if page.startswith("book/papers/"):
        return 0, -len(source)
    if not source.startswith("{"):
        return 3, -len(source)
    return 2 if re.search(r"\.(audit|outline)\(\)", source) else 1, -len(source)


def _start(app: Sphinx, env: BuildEnvironment, pages: list[str]) -> None:
    for name in _STATELESS:
        if name in app.extensions:
            app.extensions[name].parallel_read_safe = True
    app.parallel = int(os.environ.get("BOOK_JOBS", "2"))
    pages.sort(key=lambda page: _turn(page, Path(env.doc2path(page)).read_text("utf-8")))


def _stop(app: Sphinx, env: BuildEnvironment) -> None:
    app.parallel = 1


def setup(app: Sphinx) -> dict[str, bool]:
    """Register the extension."""
    vars(sphinx.builders)["make_chunks"] = _one_page_each
    app.connect("env-before-read-docs", _start)
    app.connect("env-updated", _stop)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
