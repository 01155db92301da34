"""The manual's commands work, in their order, and its links lead somewhere."""

import os
import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from conftest import BUILD, SOURCE
from nbclient import NotebookClient

import velia

BLOCK = re.compile(r'^```(\w*)(?: title="(.*?)")?\n(.*?)^```', re.DOTALL | re.MULTILINE)


def follow(page, languages):
    """As a reader in the checkout: saves each block that has a title, and runs the commands."""
    for name, target in (
        ("build", BUILD),
        ("cases", SOURCE / "cases"),
        ("examples", SOURCE / "examples"),
    ):
        Path(name).symlink_to(target)
    environment = os.environ | {"HOME": os.getcwd(), "PATH": f"{BUILD}:{os.environ['PATH']}"}
    names = {}
    followed = 0
    for language, title, text in BLOCK.findall((SOURCE / page).read_text()):
        followed += language in languages
        if title:
            Path(title).write_text(text)
        elif language == "sh" and language in languages:
            subprocess.run(["bash", "-e", "-c", text], env=environment, check=True)
        elif language == "python" and language in languages:
            exec(text, names)
    assert followed > 0
    return names


def test_the_tutorial_works_in_its_order():
    blocks = BLOCK.findall((SOURCE / "docs/tutorial.md").read_text())
    assert all(title or language in ("sh", "python") for language, title, _ in blocks)
    follow("docs/tutorial.md", ("sh", "python"))
    for name in ("mine", "film", "slug", "own", "sweep", "long"):
        assert velia.open(f"{name}.out").status in ("steady", "end", "stopped", "finished")
    assert velia.open("mine.out").errors["bubble_velocity"] < 0.003


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_python_of_a_page_runs(page):
    assert isinstance(follow(page, ("python",))["run"], velia.Run)


def test_the_notebook_runs(monkeypatch):
    monkeypatch.delenv("MPLBACKEND")
    monkeypatch.setenv("HOME", os.getcwd())
    notebook = nbformat.read(SOURCE / "examples/bretherton.ipynb", as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell("assert abs(film / fitted - 1).max() < 0.05"))
    NotebookClient(notebook, timeout=900).execute()
    shown = [
        output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])
    ]
    assert sum("image/png" in data for data in shown) == 2
    assert any("Capillary slug" in data.get("text/html", "") for data in shown)
    assert any("5 of 5 done" in data.get("text/plain", "") for data in shown)


def dead_links(top):
    def anchors(page):
        headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text()), re.MULTILINE)
        return {re.sub(r"[^\w\- ]", "", each.lower()).replace(" ", "-") for each in headings}

    pages = [top / "README.md", *(top / "docs").glob("*.md")]
    assert len(pages) > 10
    for page in pages:
        for link in re.findall(r"\]\((?!https?:)([^)]+)\)", BLOCK.sub("", page.read_text())):
            path, _, anchor = link.partition("#")
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                yield f"{page.name}: {link}"


def test_no_link_is_dead_in_the_sources_or_once_installed():
    assert list(dead_links(SOURCE)) == []
    subprocess.run(["cmake", "--install", BUILD, "--prefix", Path("top").absolute()], check=True)
    assert list(dead_links(Path("top/share/doc/velia"))) == []


def test_the_overview_of_the_validation_follows_from_its_tables():
    subprocess.run([sys.executable, "-m", "validation.overview", "--check"], cwd=SOURCE, check=True)


def test_the_citation_has_this_version():
    assert f"\nversion: {velia.__version__}\n" in (SOURCE / "CITATION.cff").read_text()
