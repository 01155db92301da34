"""The tables and plots of docs/validation.md."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from matplotlib.figure import Figure

from validation.runs import ROOT

PAGE = ROOT / "docs" / "validation.md"


def table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(str(cell) for cell in line) + " |" for line in lines)


def error(value: float, reference: float, goal: float) -> str:
    """In percent, and marked if it is beyond the goal, which is in percent too."""
    if math.isnan(value):
        return "**no answer**"
    percent = 100 * (value / reference - 1)
    return f"{percent:+.2f}%" if abs(percent) <= goal else f"**{percent:+.2f}%, a miss**"


def versus(value: float, reference: float, goal: float) -> list[str]:
    """The cells for a reference, Velia's value and the error."""
    return [
        f"{reference:.5g}",
        "" if math.isnan(value) else f"{value:.5g}",
        error(value, reference, goal),
    ]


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
