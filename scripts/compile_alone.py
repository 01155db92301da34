"""Checks that each source compiles alone: in a batch it could lean on another's includes."""

import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path


def errors_of(entry: dict[str, str]) -> str:
    command = entry["command"] + " -fsyntax-only"
    done = subprocess.run(command, shell=True, cwd=entry["directory"], capture_output=True)
    return done.stderr.decode() if done.returncode != 0 else ""


def main(commands: str, jobs: str) -> int:
    with ThreadPoolExecutor(int(jobs)) as pool:
        errors = "".join(pool.map(errors_of, json.loads(Path(commands).read_text())))
    print(errors, end="")
    return int(bool(errors))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
