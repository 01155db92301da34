"""The quick part of the validation, as a test: it fails if anything is marked as a miss."""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from validation.exact.report import a_few, a_few_invariances
from validation.runs import Runner
from validation.transients import transients

COMPARISONS: dict[str, Callable[[Runner], str]] = {
    "exact": a_few,
    "invariances": a_few_invariances,
    "transients": partial(transients, quick=True),
}


def main(name: str, velia: str, folder: str) -> int:
    text = COMPARISONS[name](Runner(Path(velia), Path(folder), jobs=1, reuse=False))
    print(text)
    return int("**" in text)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
