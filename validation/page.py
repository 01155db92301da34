"""The sections and plots of docs/validation.md."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from matplotlib.figure import Figure

from validation.runs import ROOT

PAGE = ROOT / "docs" / "validation.md"


@contextmanager
def plot(name: str, panels: int = 1) -> Iterator[Any]:
    """Gives the axes, and then saves docs/pictures/NAME.png."""
    figure = Figure(figsize=(5.2 * panels, 3.8), layout="constrained")
    yield figure.subplots(1, panels)
    figure.savefig(PAGE.parent / "pictures" / f"{name}.png", dpi=90)


def replace_section(name: str, text: str) -> None:
    """The page's prose stays. What is between a section's markers is replaced."""
    pattern = re.compile(rf"(<!-- {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    page, count = pattern.subn(lambda match: f"{match[1]}{text}\n{match[2]}", PAGE.read_text())
    if count != 1:
        raise RuntimeError(f"{PAGE} needs one marker <!-- {name} -->")
    PAGE.write_text(page)
