"""Tables of results, with misses marked in bold."""

import math
from collections.abc import Sequence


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
        *("" if math.isnan(number) else f"{number:.5g}" for number in (reference, value)),
        error(value, reference, goal),
    ]
