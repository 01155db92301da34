"""The quick part of the validation, as a test: it fails if anything is marked as a miss."""

import sys
from functools import partial
from pathlib import Path

from validation.exact.report import a_few
from validation.runs import Runner
from validation.transients import transients


def main(name: str, velia: str) -> int:
    comparison = partial(transients, quick=True) if name == "transients" else a_few
    text = comparison(Runner(Path(velia), jobs=1, reuse=False))
    print(text)
    return int("**" in text)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
