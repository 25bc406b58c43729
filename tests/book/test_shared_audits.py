"""The processes of one build compute a result once, and no other call reads or writes a file."""

import os
import pickle
import subprocess
import sys
import time

import parallel_pages
import pytest
from sphinx.util.parallel import ParallelTasks, parallel_available

from ecoepi_lib import papers

ASK = """
import time
from ecoepi_lib.papers import computed_once

@computed_once
def answer():
    with open("calls", "a") as calls:
        calls.write("x")
    time.sleep(1)
    return 42

print(answer(), answer())
"""


def ask_twice_at_once(folder, **variables):
    environment = {k: v for k, v in os.environ.items() if k != papers.SHARED_FOLDER} | variables
    options = {"cwd": folder, "env": environment, "stdout": subprocess.PIPE, "text": True}
    processes = [subprocess.Popen([sys.executable, "-c", ASK], **options) for _ in range(2)]
    assert [process.communicate(timeout=120)[0] for process in processes] == ["42 42\n"] * 2
    return len((folder / "calls").read_text())


def test_two_processes_of_a_build_compute_once(tmp_path):
    assert ask_twice_at_once(tmp_path, **{papers.SHARED_FOLDER: str(tmp_path)}) == 1


def test_outside_a_build_each_process_computes_and_stores_nothing(tmp_path):
    assert ask_twice_at_once(tmp_path) == 2
    assert os.listdir(tmp_path) == ["calls"]


def test_a_failure_is_not_stored(tmp_path, monkeypatch):
    monkeypatch.setenv(papers.SHARED_FOLDER, str(tmp_path))
    divisors = [0, 2]
    half = papers.computed_once(lambda: 1 / divisors.pop(0))
    with pytest.raises(ZeroDivisionError):
        half()
    assert half() == 0.5


@pytest.mark.parametrize("name", papers.names())
def test_an_outline_is_the_same_after_it_is_stored(name):
    outline = papers.load_all()[name].outline()
    restored = pickle.loads(pickle.dumps(outline))
    assert restored == outline
    assert restored.ledger._repr_markdown_() == outline.ledger._repr_markdown_()


def test_pages_that_gather_audits_come_after_the_other_notebooks():
    turn = parallel_pages._turn
    pages = {
        "book/papers/long": "{ long.outline() and more }",
        "book/papers/short": "{ short.audit() }",
        "book/methods/proof": "{ a notebook }",
        "book/beyond/scorecard": "{ the longest of all calls paper.audit() }",
        "book/teaching": "# Teaching",
    }
    assert sorted(sorted(pages), key=lambda page: turn(page, pages[page])) == list(pages)


@pytest.mark.skipif(not parallel_available, reason="Sphinx needs to fork")
def test_sphinx_starts_the_pages_in_their_turn(tmp_path):
    def read(batch):
        while not (tmp_path / "all queued").exists():
            time.sleep(0.01)

    tasks, finished = ParallelTasks(1), []
    for batch in parallel_pages._one_page_each("abcd", 1):
        tasks.add_task(read, batch, lambda batch, _: finished.extend(batch))
    (tmp_path / "all queued").touch()
    tasks.join()
    assert finished == list("abcd")
