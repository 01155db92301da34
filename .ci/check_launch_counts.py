"""Checks what a step asks of the host, from the counts that the CUDA test launcher records."""

import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from pathlib import Path

CASE = """
problem = "bubble"
Bo = 116
Ga = 13.95
mesh.velocity_error = 0.02
mesh.cell_size = "step > 15 && x > 2 ? 0.1 : 100"
time = { end = 100, accuracy = 0.1, max_dt = 0.01 }
"""
MESHES = {
    "2D": "cells_per_diameter = 32",
    "3D": """geometry = "3d"
             cells_per_diameter = 8
             domain = { size = [8, 4, 4], origin = [-4, -2, -2] }""",
}
# The mesh is looked at, and here changed, at step 16. Until then the steps are ordinary: at this
# accuracy and length none of them is checked against the coupled equations.
FIRST, LAST_ORDINARY, ADAPTED = 7, 15, 16
LIMITS = {"launches": 60, "other waits": 2, "bytes": 4000, "allocations": 0}
# Far less than one field, even of the 2D mesh.
MOST_BYTES_TO_ADAPT = 8000
MOST_ALLOCATIONS_TO_LOOK = 5
# On a small mesh a GPU's time goes by the number of kernels, also of those within graphs.
SMALL_CASE = Path(__file__).parent.parent / "bench" / "gerris" / "bubble.toml"
COUNTED_STEPS = range(11, 16)
MOST_KERNELS = 200


def counts(command: list[str], case: str, steps: int) -> dict[str, float]:
    """Of a whole run of that many steps."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "case.toml").write_text(case)
        record = Path(folder, "counts.json")
        subprocess.run(
            [*command, str(Path(folder, "case.toml")), str(steps)],
            env=os.environ | {"PTXRUN_STATS": str(record)},
            check=True,
        )
        found = json.loads(record.read_text())
    # The host waits after each iteration of a solve, so that none is idle.
    iterations = sum(
        kernel["launches"] for name, kernel in found["kernels"].items() if "take_step<" in name
    )
    return {
        "launches": found["kernel_launches"] + found["graph_launches"],
        # The launcher counts a download twice: the copy, and the wait for it.
        "other waits": found["host_synchronisations"] / 2 - iterations,
        "bytes": found["bytes_host_to_device"] + found["bytes_device_to_host"],
        "allocations": found["allocations"],
        "kernels": found["kernels_executed"],
    }


def counts_after(command: list[str], case: str, steps: list[int]) -> list[dict[str, float]]:
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(lambda number: counts(command, case, number), steps))


def is_lean(command: list[str], name: str, case: str) -> bool:
    first, last, adapted = counts_after(command, case, [FIRST, LAST_ORDINARY, ADAPTED])
    step = {key: (last[key] - first[key]) / (LAST_ORDINARY - FIRST) for key in LIMITS}
    adapting = adapted["bytes"] - last["bytes"]
    rebuilt = adapted["allocations"] > last["allocations"] + MOST_ALLOCATIONS_TO_LOOK
    print(f"{name}: a step takes {step}; one that adapts copies {adapting} bytes")
    within = all(step[key] <= limit for key, limit in LIMITS.items())
    return within and step["launches"] > 0 and rebuilt and adapting <= MOST_BYTES_TO_ADAPT


def has_few_kernels(command: list[str]) -> bool:
    totals = counts_after(command, SMALL_CASE.read_text(), [COUNTED_STEPS[0] - 1, *COUNTED_STEPS])
    kernels = [after["kernels"] - before["kernels"] for before, after in pairwise(totals)]
    print(f"{SMALL_CASE.name}: steps {list(COUNTED_STEPS)} execute {kernels} kernels")
    return all(0 < count <= MOST_KERNELS for count in kernels)


if __name__ == "__main__":
    verdicts = [is_lean(sys.argv[1:], name, f"{CASE}\n{mesh}") for name, mesh in MESHES.items()]
    verdicts.append(has_few_kernels(sys.argv[1:]))
    sys.exit(0 if all(verdicts) else "A step asks too much of the host.")
